//! The whole field at t = 0.

use num_complex::Complex64;

use super::newton::Newton;
use crate::control::{Control, SolveError};
use crate::field::fe::FieldModel;

pub(crate) struct InstantField<'a> {
    pub model: &'a FieldModel,
    /// i_d + j i_q.
    pub current: Complex64,
    pub potential: Vec<f64>,
}

impl<'a> InstantField<'a> {
    pub fn solve(model: &'a FieldModel, current: Complex64, control: &Control) -> Result<Self, SolveError> {
        let mut potential = vec![0.0; model.system.pattern.size()];
        Newton::new(model, control).solve(&mut potential, 0, current)?;
        Ok(Self { model, current, potential })
    }

    /// The flux density towards the stator and that towards rising angle in the air gap, at an angle from the north pole's centre.
    pub fn gap_flux_density(&self, radius: f64, angle: f64) -> (f64, f64) {
        let section = &*self.model.section;
        let (angle, step) =
            (angle + section.winding.axis_angle, 0.02 * (section.bore_radius() - section.rotor_radius()).abs());
        let across = |outward: f64, onward: f64| {
            let at = |sense: f64| self.gap_potential(radius + sense * outward, angle + sense * onward / radius);
            (at(1.0) - at(-1.0)) / (2.0 * step)
        };
        (section.position().sign() * across(0.0, step), across(-step, 0.0))
    }

    pub fn gap_potential(&self, radius: f64, angle: f64) -> f64 {
        let section = &*self.model.section;
        let level = (radius / self.model.face_radius).ln() / (section.bore_radius() / self.model.face_radius).ln();
        self.model.gap.potential_at(&self.potential, section.winding.axis_angle, angle, level)
    }
}
