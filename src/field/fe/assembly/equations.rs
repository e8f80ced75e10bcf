//! The field's equations at one rotor position, linearised about one field.

use std::borrow::Cow;

use super::FieldModel;
use super::scalar::ScalarSystem;
use super::steel::SteelState;
use crate::machine::FrozenPermeability;
use crate::numerics::{SparseEntries, with_lanes};

#[derive(Clone)]
pub(crate) struct Equations<'a> {
    model: &'a FieldModel,
    across_gap: Cow<'a, SparseEntries>,
    /// For each of the system's batches of steel.
    states: [Vec<SteelState>; 2],
}

impl<'a> Equations<'a> {
    pub fn new(model: &'a FieldModel) -> Self {
        let states = model.system.steel.each_ref().map(|batches| vec![SteelState::default(); batches.len()]);
        Self { model, across_gap: Cow::default(), states }
    }

    pub fn turn_to(&mut self, position: usize) {
        self.across_gap = self.model.across_gap(position);
    }

    /// Also linearises the equations about `potential`.
    pub fn residual(&mut self, load: &[f64], potential: &[f64]) -> Vec<f64> {
        let (FieldModel { system, section, .. }, mut residual) = (self.model, load.to_vec());
        self.subtract_linear_part(potential, &mut residual);
        let steels = [&section.rotor.steel, &section.stator.steel];
        for ((batches, states), steel) in system.steel.iter().zip(&mut self.states).zip(steels) {
            with_lanes!(|simd| {
                for (batch, state) in batches.iter().zip(states) {
                    batch.subtract_forces(simd, steel, state, potential, &mut residual);
                }
            });
        }
        residual
    }

    /// Minus the Jacobian times `step`.
    pub fn residual_change(&self, step: &[f64]) -> Vec<f64> {
        let mut change = vec![0.0; step.len()];
        self.subtract_linear_part(step, &mut change);
        for (batches, states) in self.model.system.steel.iter().zip(&self.states) {
            with_lanes!(|simd| {
                for (batch, state) in batches.iter().zip(states) {
                    batch.subtract_product(simd, state, step, &mut change);
                }
            });
        }
        change
    }

    fn subtract_linear_part(&self, vector: &[f64], target: &mut [f64]) {
        self.model.system.fixed.subtract_product(vector, target);
        self.across_gap.subtract_product(vector, target);
    }

    /// With the differential permeability, it is the Jacobian.
    pub fn matrix(&self, permeability: FrozenPermeability) -> Vec<f64> {
        let (system, is_differential) = (&self.model.system, permeability == FrozenPermeability::Differential);
        let mut matrix = vec![0.0; system.pattern.slots()];
        system.fixed.add_to(&mut matrix);
        self.across_gap.add_to(&mut matrix);
        for (batches, states) in system.steel.iter().zip(&self.states) {
            with_lanes!(|simd| {
                for (batch, state) in batches.iter().zip(states) {
                    batch.add_stiffness(simd, state, &state.reluctivities(is_differential), &mut matrix);
                }
            });
        }
        matrix
    }

    /// Adds the steel, whose permeability is the inverse of what [`Self::matrix`] takes.
    pub fn add_steel(&self, scalar: &mut ScalarSystem, permeability: FrozenPermeability) {
        let (FieldModel { system, section, .. }, is_differential) =
            (self.model, permeability == FrozenPermeability::Differential);
        let steels = [&section.rotor.steel, &section.stator.steel];
        for ((batches, states), steel) in system.steel.iter().zip(&self.states).zip(steels) {
            for (batch, state) in batches.iter().zip(states) {
                let permeabilities = state.permeabilities(is_differential);
                with_lanes!(|simd| batch.add_stiffness(simd, state, &permeabilities, &mut scalar.stiffness));
                batch.add_axial_mass(steel, state, &mut scalar.mass);
            }
        }
    }
}
