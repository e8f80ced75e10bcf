//! The balanced waves of every source, added as phasors where they share a rotor frequency.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use num_complex::Complex64;

use super::CoupledCut;
use super::balance::{Balance, BalancedSideband};
use super::sidebands::SidebandSet;
use crate::control::SolveError;
use crate::eddy::{BasisResolution, BlochWave, ClassModel, Drive};

/// So many are solved at a time: enough to fill a matrix product, and no more memory.
const SETS_AT_ONCE: usize = 8;
const FREQUENCIES_AT_ONCE: usize = 64;

/// The waves incident on the tiers at one rotor frequency and in one Bloch class, in the rows of that class's model.
#[derive(Debug, Clone)]
pub(super) struct Excitation {
    pub bloch: BlochWave,
    pub bore: Vec<Complex64>,
    /// As in [`BalancedSideband`].
    reflected: Vec<Complex64>,
}

impl CoupledCut<'_> {
    /// Every sideband of the sets in balance, and the number of rounds it took.
    pub(super) fn converge<'a>(
        &'a self,
        sets: &'a [SidebandSet],
        resolution: BasisResolution,
        tolerance: f64,
    ) -> Result<(Vec<BalancedSideband<'a>>, usize), SolveError> {
        let (iterated, weak): (Vec<_>, Vec<_>) =
            sets.iter().partition(|set| set.sidebands.iter().any(|sideband| sideband.feedback > 0.0));
        let (mut balanced, mut rounds): (Vec<_>, _) =
            (weak.into_iter().flat_map(|set| &set.sidebands).map(BalancedSideband::untouched).collect(), 0);
        let slots = self.varying_slots(resolution);
        for sets in iterated.chunks(SETS_AT_ONCE) {
            self.method.control.check()?;
            let (sidebands, taken) = Balance::new(self, &slots, sets.to_vec(), resolution, tolerance).converge()?;
            balanced.extend(sidebands);
            rounds += taken;
        }
        Ok((balanced, rounds))
    }

    /// One for each Bloch wave, in order of class and frequency.
    pub(super) fn excitations(
        &self,
        balanced: Vec<BalancedSideband<'_>>,
        resolution: BasisResolution,
    ) -> Vec<Excitation> {
        let moving = balanced.into_iter().filter(|balanced| balanced.sideband.omega != 0.0);
        let mut excitations: Vec<Excitation> = moving.map(|balanced| self.excitation(balanced, resolution)).collect();
        BlochWave::merge(&mut excitations, |excitation| excitation.bloch, Excitation::add);
        excitations
    }

    /// A sideband's waves, turned to the opposite frequency and class where [`BlochWave::of`] asks for that.
    pub(super) fn excitation(&self, balanced: BalancedSideband<'_>, resolution: BasisResolution) -> Excitation {
        let (BalancedSideband { sideband, from_slots: mut bore, reflected }, poles) =
            (balanced, self.method.machine.poles());
        add_waves(&mut bore, &sideband.source);
        let (bloch, flipped) = BlochWave::of(sideband.shift, sideband.omega, poles);
        let mut excitation = Excitation { bloch, bore, reflected };
        if flipped && bloch.is_own_twin(poles) {
            excitation.turn_to_twin(&self.rotor.class(resolution, bloch.class));
        } else if flipped {
            self.rotor.class(resolution, bloch.class).negate_orders(&mut excitation.bore);
            excitation.waves().for_each(|wave| *wave = wave.conj());
        }
        excitation
    }

    /// Excitations that are in order of class, as drives for their models.
    pub(super) fn drives<'s>(
        &'s self,
        excitations: &'s [Excitation],
        resolution: BasisResolution,
    ) -> impl Iterator<Item = (Arc<ClassModel>, Drive)> + 's {
        let classes = excitations.chunk_by(|a, b| a.bloch.class == b.bloch.class);
        classes
            .flat_map(|class| class.chunks(FREQUENCIES_AT_ONCE))
            .map(move |excitations| self.drive(excitations, resolution))
    }

    /// For excitations of one class.
    pub(super) fn drive(&self, excitations: &[Excitation], resolution: BasisResolution) -> (Arc<ClassModel>, Drive) {
        let model = self.rotor.class(resolution, excitations[0].bloch.class);
        let mut drive = model.drive(excitations.iter().map(|excitation| excitation.bloch.omega).collect());
        for (sideband, excitation) in excitations.iter().enumerate() {
            drive.bore.set_column(sideband, excitation.bore.iter().copied(), false);
            drive.set_reflected(sideband, &excitation.reflected);
        }
        (model, drive)
    }
}

/// An empty list stands for zeros.
fn add_waves(sum: &mut Vec<Complex64>, waves: &[Complex64]) {
    sum.resize(sum.len().max(waves.len()), Complex64::ZERO);
    sum.iter_mut().zip(waves).for_each(|(sum, wave)| *sum += wave);
}

impl Excitation {
    fn waves(&mut self) -> impl Iterator<Item = &mut Complex64> {
        self.bore.iter_mut().chain(&mut self.reflected)
    }

    fn add(&mut self, other: &Self) {
        add_waves(&mut self.bore, &other.bore);
        add_waves(&mut self.reflected, &other.reflected);
    }

    /// Rewrites the waves for the opposite frequency, in a class that is its own twin.
    fn turn_to_twin(&mut self, model: &ClassModel) {
        model.negate_orders(&mut self.bore);
        model.negate_orders(&mut self.reflected);
        self.waves().for_each(|wave| *wave = wave.conj());
    }

    /// This wave and its twin, each at 1/√2 of its size.
    pub fn halves(&self, model: &ClassModel) -> [Self; 2] {
        let mut own = self.clone();
        own.waves().for_each(|wave| *wave *= FRAC_1_SQRT_2);
        let mut twin = Self { bloch: BlochWave { omega: -self.bloch.omega, ..self.bloch }, ..own.clone() };
        twin.turn_to_twin(model);
        [own, twin]
    }
}
