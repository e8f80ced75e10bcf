//! The equations of a magnetic scalar potential that varies along the stack as cos kz: `finite_element.md` (6).
//!
//! Its energy is ∫ μ |∇Ω|² + μ_z k² Ω². In the air gap, of length g, a wave that is uniform round it meets k coth kg on
//! its own side and k / sinh kg across. The links across the gap are scaled, and a term is added on each surface, to
//! give just that.

use super::FieldModel;
use super::system::{add_link, linear_permeability, stiffness};
use crate::field::fe::mesh::element::overlap;
use crate::field::fe::mesh::ring::Unknown;

/// The matrix's parts, each in the slots of the model's pattern.
#[derive(Debug, Clone)]
pub(crate) struct ScalarSystem {
    pub stiffness: Vec<f64>,
    pub mass: Vec<f64>,
    on_surfaces: Vec<f64>,
    across_gap: Vec<f64>,
    gap: f64,
}

impl ScalarSystem {
    /// Without the steel, and without the links across the gap.
    pub fn new(model: &FieldModel) -> Self {
        let (pattern, radius) = (&model.system.pattern, (model.face_radius + model.section.bore_radius()) / 2.0);
        let zeros = || vec![0.0; pattern.slots()];
        let gap = radius * model.gap.height;
        let mut system = Self { stiffness: zeros(), mass: zeros(), on_surfaces: zeros(), across_gap: zeros(), gap };
        model.gap.fixed_links().for_each(|link| add_link(pattern, &mut system.stiffness, &link));
        for ring in [&model.rotor, &model.stator] {
            for (cell, element) in ring.elements() {
                let Some(permeability) = linear_permeability(&model.section, element.medium) else { continue };
                let (unknowns, weight) = (ring.unknowns(cell, element), permeability * element.area());
                add_link(pattern, &mut system.stiffness, &(unknowns, stiffness(element, permeability)));
                let mass = std::array::from_fn(|a| std::array::from_fn(|b| weight * overlap(a, b)));
                add_link(pattern, &mut system.mass, &(unknowns, mass));
            }
        }
        const SIDE_OVERLAPS: [[f64; 3]; 3] = [[4.0, -1.0, 2.0], [-1.0, 4.0, 2.0], [2.0, 2.0, 16.0]];
        for ([a, b, c], angle) in model.gap.sides() {
            let entry =
                |a: usize, b: usize| if a < 3 && b < 3 { radius * angle * SIDE_OVERLAPS[a][b] / 30.0 } else { 0.0 };
            let matrix = std::array::from_fn(|a| std::array::from_fn(|b| entry(a, b)));
            add_link(
                pattern,
                &mut system.on_surfaces,
                &([a, b, c, Unknown::HELD, Unknown::HELD, Unknown::HELD], matrix),
            );
        }
        system
    }

    /// With the centre of the rotor's first pole at `angle`.
    pub fn at_angle(&self, model: &FieldModel, angle: f64) -> Self {
        let mut system = self.clone();
        model.system.across_gap(&model.gap, angle).add_to(&mut system.across_gap);
        system
    }

    pub fn matrix(&self, wave_number: f64) -> Vec<f64> {
        let depth = (wave_number * self.gap).min(100.0);
        let (across, on_surface) = (depth / depth.sinh(), wave_number * (depth / 2.0).tanh());
        let parts = self.stiffness.iter().zip(&self.mass).zip(self.across_gap.iter().zip(&self.on_surfaces));
        parts.map(|((a, b), (c, d))| a + wave_number * wave_number * b + across * c + on_surface * d).collect()
    }
}
