//! One pass of waves through the rotor, at many frequencies at once.

use std::borrow::Cow;
use std::sync::Arc;

use num_complex::Complex64;

use super::circuit_set::CircuitSet;
use super::class_model::{MAGNETS, OpenRows, TierModel};
use super::{ClassModel, Phasors};
use crate::numerics::Matrix;

/// The waves that drive the rotor in one pass.
#[derive(Debug, Clone)]
pub(crate) struct Drive {
    pub omegas: Vec<f64>,
    /// ∂A/∂u at the bore, by order, and then any [`super::BoreWaves`].
    pub bore: Phasors,
    /// The waves that reach each tier from behind, as the last pass left them; no rows for a tier that takes none.
    pub reflected: Vec<Phasors>,
    /// Given if only the waves that leave the rotor are wanted, and not its currents: how far they may be off.
    pub wave_tolerance: Option<f64>,
    /// How much of each uniform wave the magnets' fine currents feel, as in one circuit with its time constant
    /// (`coupled.md` (9)). The real and the imaginary part each have an entry.
    dampings: Arc<Matrix>,
}

#[derive(Debug)]
pub(crate) struct RotorResponse {
    /// The A that the currents would give on a smooth bore, by order.
    pub at_bore: Phasors,
    pub reflected: Vec<Phasors>,
    pub(super) by_tier: Vec<TierResponse>,
}

/// One tier's response to the waves on its faces.
#[derive(Debug)]
pub(super) struct TierResponse {
    pub incident: Phasors,
    /// The uniform waves as the magnets' fine currents feel them.
    pub damped: Phasors,
    /// What its own currents send through the front face and the back one; no rows where nothing is sent.
    pub sent: [Phasors; 2],
    /// The circuits' currents, by body and set.
    pub currents: Vec<Vec<Phasors>>,
}

impl Drive {
    /// From the tiers' reflected waves, one tier after another.
    pub fn set_reflected(&mut self, column: usize, mut waves: &[Complex64]) {
        for reflection in &mut self.reflected {
            reflection.set_column(
                column,
                waves.split_off(..reflection.rows()).unwrap_or_default().iter().copied(),
                false,
            );
        }
    }
}

impl ClassModel {
    /// A drive with no waves yet.
    pub fn drive(&self, omegas: Vec<f64>) -> Drive {
        let reflection = |tier_model: &TierModel| {
            Phasors::zeros(if tier_model.takes_reflection { self.waves.len() } else { 0 }, omegas.len())
        };
        let time_constants = self.tiers[MAGNETS].remainder.as_ref().map_or(&[][..], |fine| &fine.time_constants);
        Drive {
            dampings: Arc::new(dampings(time_constants, &omegas)),
            bore: Phasors::zeros(self.bore_rows, omegas.len()),
            reflected: self.tiers.iter().map(reflection).collect(),
            omegas,
            wave_tolerance: None,
        }
    }

    /// The number of reflected waves at one frequency, all tiers together.
    pub fn reflected_rows(&self) -> usize {
        self.waves.len() * self.tiers.iter().filter(|tier_model| tier_model.takes_reflection).count()
    }

    /// Moves each wave of one frequency, reflected or at the bore, to the opposite order: from the twin class to this.
    pub fn negate_orders(&self, waves: &mut [Complex64]) {
        if waves.len() == self.waves.uniform.len() {
            return waves.reverse();
        }
        for reflection in waves.chunks_mut(self.waves.len()) {
            let moved: Vec<_> = (0..reflection.len())
                .map(|row| self.waves.twin(row))
                .map(|(twin, sign)| sign * reflection[twin])
                .collect();
            reflection.copy_from_slice(&moved);
        }
    }

    pub fn respond(&self, drive: &Drive) -> RotorResponse {
        let (rows, columns) = (self.waves.len(), drive.omegas.len());
        let mut by_tier: Vec<TierResponse> = Vec::new();
        for (index, (tier_model, reflection)) in self.tiers.iter().zip(&drive.reflected).enumerate() {
            let incident = by_tier.last().map_or_else(
                || drive.bore.clone(),
                |outer| self.tiers[index - 1].leaving(1, &outer.sent[1], &outer.incident, rows),
            );
            by_tier.push(tier_model.respond(drive, incident, reflection));
        }
        let none = Phasors::zeros(0, columns);
        let (mut reflected, mut outgoing) = (vec![none.clone(); self.tiers.len()], none);
        for ((tier_model, own), reflection) in self.tiers.iter().zip(&by_tier).zip(&mut reflected).rev() {
            let total = tier_model.leaving(0, &own.sent[0], &outgoing, own.incident.rows());
            let from_inside = std::mem::replace(&mut outgoing, total);
            if tier_model.takes_reflection {
                *reflection = from_inside;
            }
        }
        RotorResponse { at_bore: outgoing, reflected, by_tier }
    }
}

impl TierModel {
    /// The waves out of one face: what the tier's own currents send, and what passes from the other face.
    fn leaving(&self, side: usize, sent: &Phasors, passing: &Phasors, rows: usize) -> Phasors {
        let mut leaving = if sent.rows() == 0 { Phasors::zeros(rows, passing.columns()) } else { sent.clone() };
        leaving.add_rows(passing, self.through.iter().copied());
        for OpenRows { order, bore, outline } in &self.open_orders {
            if side == 0 {
                let waves = order.transmitted.transposed_times(&passing.0.select_rows(outline.clone()));
                leaving.add_to_rows(bore.iter().copied(), &waves);
            } else {
                leaving.add_to_rows(
                    outline.clone(),
                    &order.transmitted.times(&passing.0.select_rows(bore.iter().copied())),
                );
            }
        }
        leaving
    }

    fn respond(&self, drive: &Drive, incident: Phasors, reflection: &Phasors) -> TierResponse {
        let (omegas, conducts) =
            (&drive.omegas, !self.bodies.is_empty() || self.remainder.is_some() || !self.open_orders.is_empty());
        let mut sent = [&incident, reflection]
            .map(|incoming| Phasors::zeros(if conducts { incoming.rows() } else { 0 }, omegas.len()));
        let felt = [&incident, reflection].map(|waves| {
            let mut felt = Cow::Borrowed(waves);
            if !self.skipped_rows.is_empty() {
                felt.to_mut().clear_rows(self.skipped_rows.clone());
            }
            felt
        });
        // One term of the series leaves out (ωτ)² of the incident wave, and two leave out (ωτ)³.
        let fastest = omegas.iter().fold(0.0, |fastest, omega| omega.abs().max(fastest));
        let limits = drive.wave_tolerance.map_or([0.0; 2], |own| [own.sqrt() / fastest, own.cbrt() / fastest]);
        let mut respond = |set: &CircuitSet| set.respond(omegas, limits, [&felt[0], &felt[1]], &mut sent);
        let currents = self.bodies.iter().map(|part| part.sets.iter().map(&mut respond).collect()).collect();
        sent.iter_mut().for_each(|waves| waves.clear_rows(self.skipped_rows.clone()));
        for OpenRows { order, outline, .. } in &self.open_orders {
            sent[1].add_to_rows(outline.clone(), &order.returned.times(&reflection.0.select_rows(outline.clone())));
        }
        let mut damped = Phasors::default();
        if let Some(remainder) = &self.remainder {
            damped = Phasors(incident.0.top_rows(drive.dampings.rows()));
            damped.add_rows(reflection, remainder.of_reflected.iter().copied());
            damped.0.scale_entries(&drive.dampings);
            let mut fine = Phasors(remainder.form.times(&damped.0));
            fine.0.scale_entries(&drive.dampings);
            fine.differentiate(omegas);
            sent[0].0.add_scaled(1.0, &fine.0);
            sent[1].add_rows(&fine, remainder.of_reflected.iter().copied());
        }
        TierResponse { incident, damped, sent, currents }
    }
}

fn dampings(time_constants: &[f64], omegas: &[f64]) -> Matrix {
    let mut dampings = Matrix::zeros(time_constants.len(), 2 * omegas.len());
    dampings.for_rows(time_constants, |row, tau| {
        let (real, imaginary) = row.split_at_mut(omegas.len());
        for ((re, im), omega) in real.iter_mut().zip(imaginary).zip(omegas) {
            *re = (1.0 + (omega * tau).powi(2)).sqrt().recip();
            *im = *re;
        }
    });
    dampings
}
