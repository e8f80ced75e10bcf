//! A rough forecast of where the loss will be, which decides what is worth iterating and resolving.

use super::sidebands::{Sideband, SidebandSet};
use crate::eddy::{Orders, ResistiveCut, StaticRotor};
use crate::machine::{Layer, MU0, SpmMachine, log_distance};

/// A source with at least this share of the loss has its own frequency resolved. A lesser one may be a few per cent
/// off without moving the total.
const LEADING_SHARE: f64 = 0.1;

/// A sideband with less than this share of the loss, relative to the threshold for the balance, is dropped: a
/// thousand of them would weigh no more than the threshold.
const NEGLIGIBLE: f64 = 1e-3;

#[derive(Clone)]
pub(super) struct Importance {
    poles: usize,
    /// By order: the energy that a unit wave brings to the conductor nearest the bore, and the sum of the conductors' L/R,
    /// each times the share of that energy that reaches it: of the sleeves, with the magnets, and with the hub too.
    by_order: Vec<(f64, [f64; 3])>,
}

/// In arbitrary units.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Forecast {
    /// The loss.
    pub power: f64,
    /// What would be lost if the waves met the rotor once, times how strongly it reacts. That may be far more, since a
    /// tier is then not screened by those behind it.
    reacting: f64,
}

impl Forecast {
    /// `least` is the threshold for the balance times the whole loss. A sideband at rest on the rotor loses nothing, but
    /// is part of the air gap's field.
    pub fn is_kept(self, omega: f64, least: f64) -> bool {
        omega == 0.0 || self.power.max(self.reacting) >= NEGLIGIBLE * least
    }
}

impl Importance {
    pub fn new(machine: &SpmMachine, magnets: &ResistiveCut<'_>, highest_order: usize) -> Self {
        let (rotor, core) = (StaticRotor::new(machine), machine.core_layer());
        let nearest = machine.conducting_radius();
        let entry = |order: usize| {
            let n = order.max(1) as f64;
            let reach = |from: f64, to: f64| (-2.0 * order as f64 * log_distance(from, to)).exp();
            let in_sleeve = |sleeve: Layer| rotor.time_constant(&sleeve, n) * reach(sleeve.front_radius, nearest);
            let sleeves: f64 = machine.sleeve_layers().filter(|sleeve| sleeve.conductivity > 0.0).map(in_sleeve).sum();
            let magnets = magnets.time_constant(order) * reach(machine.magnet_layer().front_radius, nearest);
            let hub =
                MU0 * core.conductivity * (core.front_radius / (2.0 * n)).powi(2) * reach(core.front_radius, nearest);
            (reach(nearest, machine.stator.bore_radius) / n, [sleeves, sleeves + magnets, sleeves + magnets + hub])
        };
        Self { poles: machine.poles(), by_order: (0..=highest_order).map(entry).collect() }
    }

    /// Sets each sideband's `feedback`, and returns the stator frequency that the currents should be resolved for.
    ///
    /// A sideband counts in the balance by its share of the loss times the strength of its reaction. Below
    /// `threshold` it fades out, so that the loss stays smooth in the dimensions.
    pub fn weigh(&self, sets: &mut Vec<SidebandSet>, threshold: f64) -> f64 {
        let forecast =
            |set: &SidebandSet| set.sidebands.iter().map(|sideband| self.forecast(sideband)).collect::<Vec<_>>();
        let forecasts: Vec<_> = sets.iter().map(forecast).collect();
        let powers: Vec<f64> =
            forecasts.iter().map(|sidebands| sidebands.iter().map(|sideband| sideband.power).sum()).collect();
        let total = powers.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        // The error that too low a resolution leaves grows about as the root of the frequency.
        let needed = |(set, power): (&SidebandSet, f64)| {
            set.stator_frequency.abs() * (power / (LEADING_SHARE * total)).min(1.0).powi(2)
        };
        let frequency = sets.iter().zip(powers_above(sets, &powers)).map(needed).fold(0.0, f64::max);
        for (set, forecasts) in sets.iter_mut().zip(forecasts) {
            let mut forecasts = forecasts.into_iter();
            set.sidebands.retain_mut(|sideband| {
                let forecast = forecasts.next().unwrap_or_default();
                sideband.feedback = ((forecast.reacting / (threshold * total) - 0.25) / 0.75).clamp(0.0, 1.0);
                forecast.is_kept(sideband.omega, threshold * total)
            });
        }
        sets.retain(|set| !set.sidebands.is_empty());
        frequency
    }

    /// The forecast loss, in arbitrary units.
    pub fn total(&self, sets: &[SidebandSet]) -> f64 {
        sets.iter().flat_map(|set| &set.sidebands).map(|sideband| self.forecast(sideband).power).sum()
    }

    fn forecast(&self, sideband: &Sideband) -> Forecast {
        let orders = Orders::of_class(sideband.shift, self.poles, self.by_order.len() - 1);
        let waves = orders.sizes().zip(&sideband.source).filter(|(_, wave)| wave.norm_sqr() > 0.0);
        waves.map(|(order, wave)| self.of_wave(order, sideband.omega, wave.norm_sqr())).fold(
            Forecast::default(),
            |sum, own| Forecast { power: sum.power + own.power, reacting: sum.reacting + own.reacting },
        )
    }

    /// For one wave at the bore, of this squared size.
    #[inline]
    pub fn of_wave(&self, order: usize, omega: f64, square: f64) -> Forecast {
        let ((energy, time_constants), omega) = (self.by_order[order], omega.abs());
        // The loss rises as x while resistance limits the currents, and falls as 1/√x in a skin.
        let loss = |x: f64| omega * square * energy * x / ((1.0 + x) * (1.0 + x).sqrt());
        let [sleeves, magnets, all] = time_constants.map(|tau| omega * tau);
        let power = loss(all);
        // The loss is at its highest at x = 2.
        let alone = if all > 2.0 { power.max(loss(sleeves)).max(loss(magnets)) } else { power };
        Forecast { power, reacting: alone * all.min(1.0) }
    }
}

/// For each set, the power of all those at its frequency or above.
fn powers_above(sets: &[SidebandSet], powers: &[f64]) -> Vec<f64> {
    let mut falling: Vec<usize> = (0..sets.len()).collect();
    falling.sort_by(|&a, &b| sets[b].stator_frequency.abs().total_cmp(&sets[a].stator_frequency.abs()));
    let (mut above, mut sum) = (vec![0.0; sets.len()], 0.0);
    for index in falling {
        sum += powers[index];
        above[index] = sum;
    }
    above
}
