//! The waves that one source sets up, sorted into the frequencies at which the rotor sees them.
//!
//! The rotor turns a wave into others of its Bloch class at the same rotor frequency: together they are a sideband.
//! The slots turn it into others that differ by multiples of the slot count, at the same stator frequency. A set of
//! sidebands whose shifts are equal modulo the slot count is closed under both. Wave n of the sideband with shift s has
//! the frequency `ω₀ − s·speed` on the rotor and `ω₀ + (n − s)·speed` on the stator, `coupled.md` (11).

use num_complex::Complex64;

use super::importance::{Forecast, Importance};
use crate::eddy::{Orders, rotor_frequency};
use crate::field::SlottedField;
use crate::machine::{OperatingPoint, PhaseCurrents, SpmMachine};

/// The sidebands of one source that the slots couple to each other.
#[derive(Debug, Clone)]
pub(super) struct SidebandSet {
    /// ω₀.
    pub stator_frequency: f64,
    pub sidebands: Vec<Sideband>,
    /// What sets them up, which matters with open ends only: the phasor of the winding's currents, and the magnets.
    pub current: Complex64,
    pub has_magnets: bool,
}

/// The waves of one source that share a rotor frequency and a Bloch class.
#[derive(Debug, Clone)]
pub(super) struct Sideband {
    pub shift: i64,
    pub omega: f64,
    /// ∂A/∂u at the bore with no currents in the rotor, for the orders of the shift's class. With open ends,
    /// the waves that vary along the stack follow, once the resolution is known.
    pub source: Vec<Complex64>,
    /// From 0 to 1: how much of the source takes part in the balance. The rest meets the rotor once.
    pub feedback: f64,
}

pub(super) struct Sources<'a> {
    pub machine: &'a SpmMachine,
    pub field: &'a SlottedField,
    pub importance: &'a Importance,
    pub speed: f64,
    /// The lowest that [`Importance::weigh`] will be given.
    pub threshold: f64,
}

impl Sources<'_> {
    pub fn at(&self, point: &OperatingPoint) -> Vec<SidebandSet> {
        let (SlottedField { magnet_waves, current_waves, .. }, fundamental) =
            (self.field, point.fundamental(self.machine.pole_pairs));
        let mut sets = self.sideband_sets(fundamental, current_waves.iter(), magnet_waves);
        sets.extend(self.of_ripple(&point.ripple().collect::<Vec<_>>()));
        sets
    }

    /// Most of a harmonic's waves are too slight to keep, and are left out before they take any room.
    pub fn of_ripple(&self, ripple: &[PhaseCurrents]) -> Vec<SidebandSet> {
        let waves = &self.field.current_waves;
        let of_source = |currents: &PhaseCurrents| {
            let forecast = |&(order, wave): &(i64, Complex64)| {
                let omega = rotor_frequency(currents.angular_frequency, order, self.speed);
                let square = wave.norm_sqr() * currents.phasor.norm_sqr();
                (omega, self.importance.of_wave(order.unsigned_abs() as usize, omega, square))
            };
            waves.iter().map(forecast).collect::<Vec<_>>()
        };
        let forecasts: Vec<_> = ripple.iter().map(of_source).collect();
        let least = self.threshold * forecasts.iter().flatten().map(|(_, own)| own.power).sum::<f64>();
        let sets = |(&currents, forecasts): (&PhaseCurrents, Vec<(f64, Forecast)>)| {
            let kept = waves.iter().zip(forecasts).filter(|(_, (omega, own))| own.is_kept(*omega, least));
            self.sideband_sets(currents, kept.map(|own| own.0), &[])
        };
        ripple.iter().zip(forecasts).flat_map(sets).collect()
    }

    /// Of these currents in some of the winding's waves, and of the magnets' waves if they share the currents' frequency.
    fn sideband_sets<'w>(
        &self,
        currents: PhaseCurrents,
        current_waves: impl Iterator<Item = &'w (i64, Complex64)>,
        magnet_waves: &[(i64, Vec<Complex64>)],
    ) -> Vec<SidebandSet> {
        let mut sidebands = magnet_waves.to_vec();
        for &(order, wave) in current_waves.filter(|_| currents.phasor != Complex64::ZERO) {
            let orders = Orders::of_class(order, self.machine.poles(), self.field.truncation.highest_order);
            let (_, sideband) = match magnet_waves.binary_search_by_key(&order, |own| own.0) {
                Ok(index) => &mut sidebands[index],
                Err(_) => sidebands.push_mut((order, vec![Complex64::ZERO; orders.len()])),
            };
            sideband[orders.index_of(order).expect("sources stop at the highest order")] += wave * currents.phasor;
        }
        let frequency = currents.angular_frequency;
        let sideband = |(shift, source)| Sideband {
            shift,
            omega: rotor_frequency(frequency, shift, self.speed),
            source,
            feedback: 1.0,
        };
        let slots = self.machine.stator.slots;
        let mut sets = SidebandSet::of(sidebands.into_iter().map(sideband).collect(), frequency, slots);
        for set in &mut sets {
            let is_of_set = |shift: i64| (shift - set.sidebands[0].shift) % slots as i64 == 0;
            set.has_magnets = magnet_waves.first().is_some_and(|waves| is_of_set(waves.0));
            set.current = currents.phasor;
        }
        sets
    }
}

impl SidebandSet {
    /// One source's sidebands, sorted into the sets that move over the rotor, each by rising shift.
    pub fn of(mut sidebands: Vec<Sideband>, stator_frequency: f64, slots: usize) -> Vec<Self> {
        let residue = |sideband: &Sideband| sideband.shift.rem_euclid(slots as i64);
        sidebands.sort_by_cached_key(|own| (residue(own), own.shift));
        let mut sets: Vec<Self> = Vec::new();
        for sideband in sidebands {
            match sets.last_mut().filter(|set| residue(&set.sidebands[0]) == residue(&sideband)) {
                Some(set) => set.sidebands.push(sideband),
                None => sets.push(Self {
                    stator_frequency,
                    sidebands: vec![sideband],
                    current: Complex64::ZERO,
                    has_magnets: false,
                }),
            }
        }
        sets.retain(|set| set.sidebands.iter().any(|sideband| sideband.omega != 0.0));
        sets
    }
}
