//! The error estimate, and the refinement that it calls for: "Accuracy" in `docs/methods/coupled.md`.

use super::CoupledCut;
use super::outputs::SteadyState;
use super::sidebands::SidebandSet;
use super::steady_state::Excitation;
use crate::control::SolveError;
use crate::eddy::FINEST_GRADE;
use crate::machine::OperatingPoint;
use crate::methods::loss_change::{largest_change, scales};
use crate::report::Loss;

/// A Bloch wave is checked on the coarser basis if it holds this share of some conductor's loss.
const CHECKED_SHARE: f64 = 1e-3;
/// A whole case that is solved at the coarser grade has its threshold for the balance raised by this factor.
const CHECK_FEEDBACK: f64 = 5.0;
/// In skin depths through the magnets.
const THIN_SKIN: f64 = 3.0;
/// A solid hub has a thin skin of its own, so in 3D it raises the allowance by at least this factor.
const HUB_ALLOWANCE: f64 = 1.6;

impl CoupledCut<'_> {
    /// The steady state at the first grade, from the job's own on, whose estimate is accepted; and that estimate.
    pub(super) fn refined(
        &self,
        point: &OperatingPoint,
        sets: &mut Vec<SidebandSet>,
    ) -> Result<(SteadyState, f64), SolveError> {
        let (rotor, grade) = (&self.method.rotor, &self.method.grade);
        let frequency = self.importance.weigh(sets, grade.least_feedback);
        let resolution = |index: usize| rotor.resolution(self.segmentation, point.speed, frequency, index);
        let solve = |index: usize| self.balance(point, sets, resolution(index), grade.tolerance, true);
        let mut state = solve(grade.index)?;
        // Neighbouring grades converge alike, and so hide more, as the skin gets thin beside the magnets.
        let thinness = (rotor.skin_depths(state.resolution) / THIN_SKIN).max(1.0);
        let has_hub = self.method.machine.core.conductivity > 0.0 && self.method.options.end_effects;
        let allowance = grade.shared_error * if has_hub { thinness.max(HUB_ALLOWANCE) } else { thinness };
        let loss = state.losses.tally.loss();
        let mut change = if rotor.has_varying_surroundings() {
            let mut sets = sets.clone();
            self.importance.weigh(&mut sets, CHECK_FEEDBACK * grade.least_feedback);
            let coarser = self.balance(point, &sets, resolution(grade.index - 1), grade.tolerance, false)?;
            largest_change(&loss, &coarser.losses.tally.loss(), &loss)
        } else {
            self.basis_error(&state, &loss)?
        };
        for finer in grade.index + 1..=FINEST_GRADE {
            // No grade lessens the allowance.
            if change + allowance <= grade.accepted_error || change <= allowance / 2.0 {
                break;
            }
            let coarser = std::mem::replace(&mut state, solve(finer)?).losses.tally.loss();
            let loss = state.losses.tally.loss();
            change = largest_change(&loss, &coarser, &loss);
        }
        Ok((state, (change + allowance).hypot(self.slot_end_error())))
    }

    /// With open ends, the slots still respond as if their own ends were closed. No grade shows that, and its share
    /// of the loss grows with an opening's width over the stack's length.
    fn slot_end_error(&self) -> f64 {
        let machine = self.method.machine;
        let slenderness = machine.stator.opening_width / machine.length;
        if self.has_open_ends() { (0.012 + 0.1 * slenderness).min(0.032) } else { 0.0 }
    }

    /// How far the leading waves' loss moves on a coarser basis, whose error is several times the answer's.
    fn basis_error(&self, state: &SteadyState, loss: &Loss) -> Result<f64, SolveError> {
        let leads = |(_, own): &(&Excitation, &Loss)| {
            own.parts().zip(scales(loss)).any(|(part, scale)| part > CHECKED_SHARE * scale)
        };
        let (mut leading, mut finer) = (Vec::new(), Loss::zero(loss.sleeves.len()));
        for (excitation, own) in state.excitations.iter().zip(&state.losses.by_excitation).filter(leads) {
            leading.push(excitation.clone());
            finer += own;
        }
        let coarser = self.losses(&leading, state.resolution.coarser(), &[], false)?.tally.loss();
        // The waves that were not checked are taken to move alike.
        let checked = if finer.total > 0.0 { finer.total / loss.total } else { 1.0 };
        Ok(largest_change(&finer, &coarser, loss) / checked)
    }
}
