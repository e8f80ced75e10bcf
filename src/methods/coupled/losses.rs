//! A case's losses and drag torque, from a last pass of the balanced waves through the rotor.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::CoupledCut;
use super::steady_state::Excitation;
use crate::control::SolveError;
use crate::eddy::{BasisResolution, BlochWave, ClassModel, Drive, RotorResponse, WaveGroup};
use crate::machine::{Conductor, MU0};
use crate::methods::spm_results::Tally;
use crate::numerics::{Matrix, add_scaled, dot};
use crate::report::Loss;

pub(super) struct CaseLosses {
    pub tally: Tally,
    pub by_excitation: Vec<Loss>,
    /// `[(circumferential, axial)]`, all poles together; empty unless it was asked for.
    pub by_piece: Matrix,
    /// What the rotor's currents add to the torque.
    pub torque: f64,
}

impl CoupledCut<'_> {
    /// `turning` is how the magnets' waves change with the rotor's angle, in order of class and frequency.
    pub(super) fn losses(
        &self,
        excitations: &[Excitation],
        resolution: BasisResolution,
        turning: &[WaveGroup],
        with_pieces: bool,
    ) -> Result<CaseLosses, SolveError> {
        let by_piece = if with_pieces {
            Matrix::zeros(self.method.machine.pieces_across(self.segmentation), self.segmentation.axial)
        } else {
            Matrix::default()
        };
        let mut losses =
            CaseLosses { tally: Tally::new(self.method.machine), by_excitation: Vec::new(), by_piece, torque: 0.0 };
        for (model, drive) in self.drives(excitations, resolution) {
            self.method.control.check()?;
            let response = model.respond(&drive);
            self.add_losses(&model, &drive, &response, &mut losses);
            losses.torque += self.torque_on_magnets(&model, &drive, &response, turning);
            if with_pieces {
                self.rotor.add_piece_losses(&model, &drive, &response, &mut losses.by_piece);
            }
        }
        Ok(losses)
    }

    fn add_losses(&self, model: &ClassModel, drive: &Drive, response: &RotorResponse, losses: &mut CaseLosses) {
        let periods: Vec<f64> = drive.omegas.iter().map(|omega| omega.recip()).collect();
        let mut by_conductor: Vec<(Conductor, Vec<f64>)> = Vec::new();
        self.rotor.report_losses(model, drive, response, &mut |conductor, order, watts| {
            losses.tally.add_order(conductor, order.unsigned_abs() as usize, watts.iter().sum());
            // A wave that slips past the rotor drags it with a torque of n/ω times its power, `coupled.md` (14).
            losses.torque += order as f64 * dot(watts, &periods);
            match by_conductor.iter_mut().find(|entry| entry.0 == conductor) {
                Some(entry) => add_scaled(&mut entry.1, 1.0, watts),
                None => by_conductor.push((conductor, watts.to_vec())),
            }
        });
        for (column, &omega) in drive.omegas.iter().enumerate() {
            let mut loss = Loss::zero(self.method.machine.sleeves.len());
            for (conductor, watts) in &by_conductor {
                losses.tally.add_frequency(*conductor, omega, watts[column]);
                loss += &losses.tally.in_conductor(*conductor, watts[column]);
            }
            losses.by_excitation.push(loss);
        }
    }

    /// The slots send part of the reaction field back at rest on the rotor, where it pulls on the magnets.
    /// By reciprocity that is the reaction's overlap with the change of the magnets' own waves.
    fn torque_on_magnets(
        &self,
        model: &ClassModel,
        drive: &Drive,
        response: &RotorResponse,
        turning: &[WaveGroup],
    ) -> f64 {
        let overlap = |(column, &omega): (usize, &f64)| {
            let group = WaveGroup::find(turning, BlochWave { class: model.class, omega })?;
            Some(
                response
                    .at_bore
                    .column(column)
                    .zip(&group.amplitudes)
                    .map(|(reaction, change)| reaction * change.conj())
                    .sum::<Complex64>()
                    .re,
            )
        };
        -PI * self.method.machine.length / MU0 * drive.omegas.iter().enumerate().filter_map(overlap).sum::<f64>()
    }
}
