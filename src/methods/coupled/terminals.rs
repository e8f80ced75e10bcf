//! The machine at its terminals, with the rotor's currents.

use std::f64::consts::TAU;

use num_complex::Complex64;
use quick_cache::sync::Cache;

use super::balance::BalancedSideband;
use super::{Coupled, CoupledCut};
use crate::control::SolveError;
use crate::machine::{MU0, PhaseCurrents};
use crate::methods::Terminals;
use crate::methods::spm_results::static_inductance;

/// The points at one speed share a few dozen.
const KEPT_INDUCTANCES: usize = 4096;

impl Terminals for CoupledCut<'_> {
    fn magnet_flux_linkage(&self) -> f64 {
        self.method.field.magnet_linkage
    }

    fn inductance(&self, speed: f64, angular_frequency: f64) -> Result<Complex64, SolveError> {
        let solve = || Ok(static_inductance(&self.method.field)? + self.reaction_inductance(speed, angular_frequency)?);
        let kept = self.inductances.get_or_init(|| Cache::new(KEPT_INDUCTANCES));
        kept.get_or_insert_with(&[speed, angular_frequency].map(f64::to_bits), solve)
    }
}

impl CoupledCut<'_> {
    /// What the rotor's currents add. By reciprocity the winding links their field through its own static waves.
    pub(super) fn reaction_inductance(&self, speed: f64, angular_frequency: f64) -> Result<Complex64, SolveError> {
        let Coupled { machine, grade, .. } = self.method;
        // An inductance is a stationary value, so it needs far less resolution than a loss does.
        let (threshold, phasor) = (100.0 * grade.least_feedback, Complex64::ONE);
        let mut sets = self.sources(speed, threshold).of_ripple(&[PhaseCurrents { angular_frequency, phasor }]);
        self.importance.weigh(&mut sets, threshold);
        let resolution = self
            .method
            .rotor
            .resolution(self.segmentation, speed, angular_frequency.abs(), grade.index - 1)
            .shared_widely();
        self.add_end_sources(&mut sets, resolution);
        let moving = self
            .converge(&sets, resolution, self.method.grade.tolerance)?
            .0
            .into_iter()
            .filter(|balanced| balanced.sideband.omega != 0.0);
        let with_source = |balanced: BalancedSideband<'_>| {
            (
                self.excitation(BalancedSideband::untouched(balanced.sideband), resolution),
                self.excitation(balanced, resolution),
            )
        };
        let mut pairs: Vec<_> = moving.map(|balanced| (balanced.sideband.omega, with_source(balanced))).collect();
        pairs.sort_by_key(|(_, (_, excitation))| excitation.bloch.class);
        let (sources, excitations): (Vec<_>, Vec<_>) =
            pairs.into_iter().map(|(omega, (source, excitation))| ((omega, source), excitation)).unzip();

        let (mut sources, mut linked) = (sources.into_iter(), Complex64::ZERO);
        for (model, drive) in self.drives(&excitations, resolution) {
            let at_bore = model.respond(&drive).at_bore;
            for (column, (omega, source)) in sources.by_ref().take(drive.omegas.len()).enumerate() {
                let own: Complex64 =
                    source.bore.iter().zip(at_bore.column(column)).map(|(wave, sent)| wave.conj() * sent).sum();
                linked += if omega == source.bloch.omega { own } else { own.conj() };
            }
        }
        Ok(TAU * machine.length / (MU0 * machine.winding.phases() as f64) * linked)
    }
}
