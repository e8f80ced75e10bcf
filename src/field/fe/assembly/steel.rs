//! The elements in steel, worked side by side in the lanes of the processor's vectors.
//!
//! Steel is isotropic, so every copy of an element works in its cell's own frame.

use super::system::{UPPER, factor, slot};
use crate::field::fe::mesh::cell::Element;
use crate::field::fe::mesh::element::overlap;
use crate::field::fe::mesh::ring::Unknown;
use crate::machine::{Reluctivity, Steel};
use crate::numerics::{LANES, LaneArithmetic, Lanes, SparsePattern};

const POINTS: usize = 3;

/// The two parts of a vector in the plane.
type Vectors = [Lanes; 2];

/// Lanes that hold no element have no area.
#[derive(Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct SteelBatch {
    /// At each quadrature point, of each node's shape function times the sign of its unknown.
    gradients: [[Vectors; 6]; POINTS],
    areas: [Lanes; POINTS],
    unknowns: [[u32; 6]; LANES],
    /// For each of [`UPPER`]: its slot, and its [`factor`].
    slots: [[u32; UPPER.len()]; LANES],
    factors: [[i8; UPPER.len()]; LANES],
}

/// A batch in some field, at each quadrature point.
#[derive(Debug, Clone, Default)]
#[repr(C, align(64))]
pub(crate) struct SteelState {
    /// The direction of ∇A, which is that of B turned by a right angle; nothing where there is no field.
    directions: [Vectors; POINTS],
    apparent: [Lanes; POINTS],
    differential: [Lanes; POINTS],
    curve_pieces: [[u32; LANES]; POINTS],
}

/// A coefficient at each point: across ∇A, and along it.
pub(crate) type Coefficients = [[Lanes; POINTS]; 2];

impl SteelState {
    /// Along ∇A the reluctivity is the differential one, or else the apparent one too.
    #[inline(always)]
    pub fn reluctivities(&self, is_differential: bool) -> Coefficients {
        [self.apparent, if is_differential { self.differential } else { self.apparent }]
    }

    /// For a scalar potential, whose gradient lies along the flux.
    pub fn permeabilities(&self, is_differential: bool) -> Coefficients {
        let [across, along] = self.reluctivities(is_differential);
        [along, across].map(|points| points.map(|own| own.map(f64::recip)))
    }
}

impl SteelBatch {
    pub fn new(elements: &[(&Element, [Unknown; 6])], pattern: &SparsePattern) -> Self {
        let mut batch = Self::default();
        for (lane, (element, unknowns)) in elements.iter().enumerate() {
            batch.unknowns[lane] = unknowns.map(|unknown| unknown.index);
            batch.slots[lane] = UPPER.map(|(a, b)| slot(pattern, unknowns[a], unknowns[b]) as u32);
            batch.factors[lane] = UPPER.map(|pair| factor(unknowns, pair) as i8);
            for (point, sample) in element.samples.iter().enumerate() {
                batch.areas[point][lane] = sample.area;
                for (([x, y], own), unknown) in batch.gradients[point].iter_mut().zip(sample.gradients).zip(unknowns) {
                    (x[lane], y[lane]) = (unknown.sign * own.re, unknown.sign * own.im);
                }
            }
        }
        batch
    }

    /// Takes the batch's part from the residual of `potential`, and brings its state up to date.
    #[inline(always)]
    pub fn subtract_forces(
        &self,
        simd: impl LaneArithmetic,
        steel: &Steel,
        state: &mut SteelState,
        potential: &[f64],
        residual: &mut [f64],
    ) {
        let (nodal, mut forces) = (self.gather(potential), [[0.0; LANES]; 6]);
        for point in 0..POINTS {
            let [x, y] = self.gradient(simd, point, &nodal);
            let mut size = simd.plus_product(&simd.times(&x, &x), &y, &y);
            size.iter_mut().for_each(|own| *own = own.sqrt());
            for (lane, hint) in state.curve_pieces[point].iter_mut().enumerate() {
                Reluctivity { apparent: state.apparent[point][lane], differential: state.differential[point][lane] } =
                    steel.reluctivity_near(size[lane], hint);
            }
            let reciprocal = simd.over(&[1.0; LANES], &simd.plus(&size, &[f64::MIN_POSITIVE; LANES]));
            state.directions[point] = [simd.times(&x, &reciprocal), simd.times(&y, &reciprocal)];
            let weight = simd.times(&self.areas[point], &state.apparent[point]);
            self.add_forces(simd, point, &[simd.times(&x, &weight), simd.times(&y, &weight)], &mut forces);
        }
        self.subtract(&forces, residual);
    }

    /// Takes the batch's part of the Jacobian times `vector` from `target`.
    #[inline(always)]
    pub fn subtract_product(&self, simd: impl LaneArithmetic, state: &SteelState, vector: &[f64], target: &mut [f64]) {
        let (nodal, mut forces) = (self.gather(vector), [[0.0; LANES]; 6]);
        for point in 0..POINTS {
            let coefficients = [&state.apparent[point], &state.differential[point]];
            let field = self.field(simd, point, state, coefficients, &self.gradient(simd, point, &nodal));
            self.add_forces(simd, point, &field, &mut forces);
        }
        self.subtract(&forces, target);
    }

    #[inline(always)]
    pub fn add_stiffness(
        &self,
        simd: impl LaneArithmetic,
        state: &SteelState,
        [across, along]: &Coefficients,
        matrix: &mut [f64],
    ) {
        let mut local = [[0.0; LANES]; UPPER.len()];
        for (point, gradients) in self.gradients.iter().enumerate() {
            for (b, gradient) in gradients.iter().enumerate() {
                let field = self.field(simd, point, state, [&across[point], &along[point]], gradient);
                for (entry, [x, y]) in local[b * (b + 1) / 2..][..=b].iter_mut().zip(gradients) {
                    *entry = simd.plus_product(&simd.plus_product(entry, x, &field[0]), y, &field[1]);
                }
            }
        }
        // The gradients hold the signs.
        for (lane, (slots, factors)) in self.slots.iter().zip(&self.factors).enumerate() {
            for ((entry, &slot), factor) in local.iter().zip(slots).zip(factors) {
                matrix[slot as usize] += f64::from(factor.unsigned_abs()) * entry[lane];
            }
        }
    }

    /// The integrals of the shape functions' products, times the permeability across the sheets.
    pub fn add_axial_mass(&self, steel: &Steel, state: &SteelState, matrix: &mut [f64]) {
        let overlaps = UPPER.map(|(a, b)| overlap(a, b));
        for (lane, (slots, factors)) in self.slots.iter().zip(&self.factors).enumerate() {
            let at =
                |point: usize| self.areas[point][lane] * steel.axial_permeability(state.apparent[point][lane].recip());
            let weight: f64 = (0..POINTS).map(at).sum();
            for ((overlap, &slot), &factor) in overlaps.iter().zip(slots).zip(factors) {
                matrix[slot as usize] += f64::from(factor) * weight * overlap;
            }
        }
    }

    #[inline(always)]
    fn gather(&self, vector: &[f64]) -> [Lanes; 6] {
        let mut nodal = [[0.0; LANES]; 6];
        for (node, values) in nodal.iter_mut().enumerate() {
            values.iter_mut().zip(&self.unknowns).for_each(|(value, own)| *value = vector[own[node] as usize]);
        }
        nodal
    }

    #[inline(always)]
    fn gradient(&self, simd: impl LaneArithmetic, point: usize, nodal: &[Lanes; 6]) -> Vectors {
        let [mut x, mut y] = [[0.0; LANES]; 2];
        for (own, values) in self.gradients[point].iter().zip(nodal) {
            x = simd.plus_product(&x, &own[0], values);
            y = simd.plus_product(&y, &own[1], values);
        }
        [x, y]
    }

    /// A gradient times the point's area and its coefficients.
    #[inline(always)]
    fn field(
        &self,
        simd: impl LaneArithmetic,
        point: usize,
        state: &SteelState,
        [across, along]: [&Lanes; 2],
        [x, y]: &Vectors,
    ) -> Vectors {
        let ([u, v], area) = (&state.directions[point], &self.areas[point]);
        let excess = simd.times(&simd.minus(along, across), &simd.plus_product(&simd.times(u, x), v, y));
        [
            simd.times(area, &simd.plus_product(&simd.times(across, x), &excess, u)),
            simd.times(area, &simd.plus_product(&simd.times(across, y), &excess, v)),
        ]
    }

    #[inline(always)]
    fn add_forces(&self, simd: impl LaneArithmetic, point: usize, field: &Vectors, forces: &mut [Lanes; 6]) {
        for (force, [x, y]) in forces.iter_mut().zip(&self.gradients[point]) {
            *force = simd.plus_product(&simd.plus_product(force, x, &field[0]), y, &field[1]);
        }
    }

    #[inline(always)]
    fn subtract(&self, forces: &[Lanes; 6], target: &mut [f64]) {
        for (lane, unknowns) in self.unknowns.iter().enumerate() {
            unknowns.iter().zip(forces).for_each(|(&unknown, force)| target[unknown as usize] -= force[lane]);
        }
    }
}
