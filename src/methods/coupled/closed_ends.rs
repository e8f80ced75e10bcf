//! The warning that real stack ends would change a loss that was solved with closed ones.
//!
//! No formula tells that well: flux that goes round a shield's end may double the magnets' loss, or leave it. So a
//! generous bound clears the long machines, and the others are solved once more, roughly, with open ends.

use super::sidebands::SidebandSet;
use super::{CoupledCut, Grade};
use crate::control::SolveError;
use crate::eddy::{StaticRotor, screened_share};
use crate::machine::{OperatingPoint, SpmMachine};
use crate::methods::Accuracy;
use crate::methods::loss_change::{SMALL_PART, largest_change};
use crate::methods::spm_results::Tally;
use crate::report::{Warning, WarningCode};

/// The change in a conductor's loss that must not go unsaid.
const NOTABLE_CHANGE: f64 = 0.1;
/// What is taken off that for the rough solution's own error.
const ROUGH_ERROR: f64 = 0.025;
/// The rough solution's grade, and its threshold for [`super::importance::Importance::weigh`].
const ROUGH_GRADE: usize = 1;
const ROUGH_FEEDBACK: f64 = 1e-2;
/// Of a conductor's loss: an order with less is left out of the bound.
const SLIGHT_ORDER: f64 = 1e-3;

impl CoupledCut<'_> {
    pub(super) fn closed_ends_warning(
        &self,
        point: &OperatingPoint,
        mut sets: Vec<SidebandSet>,
        tally: &Tally,
        has_ideal_iron: bool,
    ) -> Result<Option<Warning>, SolveError> {
        let may_matter = |_: &_| end_effect_bound(self.method.machine, tally) > NOTABLE_CHANGE;
        let Some(opened) = self.opened.as_ref().filter(may_matter) else { return Ok(None) };
        let frequency = self.importance.weigh(&mut sets, ROUGH_FEEDBACK);
        let resolution = opened.rotor.rotor.resolution(self.segmentation, point.speed, frequency, ROUGH_GRADE);
        let tolerance = Grade::of(Accuracy::Fast).tolerance;
        let (open, closed) = (
            opened.balance(point, &sets, resolution.with_fewest_waves(), tolerance, false)?.losses.tally.loss(),
            tally.loss(),
        );
        let change = largest_change(&open, &closed, &closed);
        Ok((change > NOTABLE_CHANGE - ROUGH_ERROR).then(|| {
            let advice = if has_ideal_iron { "" } else { ", without `steel`" };
            let message = format!(
                "The stack's ends are taken as closed. With air beyond them, a conductor's loss would change by about \
                 {:.0} %. Set `stack_ends` to `open`{advice}, and give any `overhang_mm`.",
                100.0 * change
            );
            Warning::new(WarningCode::StackEndsMatter, message)
        }))
    }
}

/// The length over which an end disturbs each conductor's waves, over the stack's: `coupled.md` (18). That is the
/// magnetic gap, but a wave's own length where a sleeve or a core pushes its flux round the end.
fn end_effect_bound(machine: &SpmMachine, tally: &Tally) -> f64 {
    let (rotor, radius, total) = (StaticRotor::new(machine), machine.stator.bore_radius, tally.loss().total);
    if total == 0.0 {
        return 0.0;
    }
    let omega = tally.frequencies().map(|(omega, watts)| omega * watts).sum::<f64>() / total;
    let gap = |order: f64| radius / (order * order * rotor.order(order).bore_impedance());
    let in_core = if machine.core.relative_permeability.is_some() { 2.0 } else { 0.0 };
    let reach = |order: f64| {
        let time_constant: f64 = machine.sleeve_layers().map(|sleeve| rotor.time_constant(&sleeve, order)).sum();
        gap(order) + (screened_share(omega * time_constant) + in_core) * radius / order
    };
    let of_conductor = |by_order: &[f64]| {
        let (own, mut sum, mut weights): (f64, _, _) = (by_order.iter().sum(), 0.0, f64::MIN_POSITIVE);
        for (order, watts) in by_order.iter().enumerate().skip(1).filter(|(_, watts)| watts.abs() > SLIGHT_ORDER * own)
        {
            (sum, weights) = (sum + watts.abs() * reach(order as f64), weights + watts.abs());
        }
        // The magnets' own flux, which the slots turn into ripple, falls off over the working wave's gap.
        let length = (sum / weights).max(gap(machine.pole_pairs as f64) / 3.0);
        1.3 * (own / own.max(SMALL_PART * total)).max(0.0).sqrt() * length / machine.length
    };
    tally.orders().map(of_conductor).fold(0.0, f64::max)
}
