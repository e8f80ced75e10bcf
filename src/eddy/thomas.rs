//! The batched Thomas algorithm: one tridiagonal system of circuits, solved at many frequencies side by side.

use super::phasors::Phasors;
use crate::numerics::{LANES, LaneArithmetic, Lanes, Tridiagonal, with_lanes};

/// The real parts, and the imaginary ones.
type ComplexLanes = [Lanes; 2];

const ZERO: ComplexLanes = [[0.0; LANES]; 2];
/// The determinants are scaled down after so many rows. The square of the last is then finite up to ωL = 10¹⁸.
const ROWS_PER_SCALING: usize = 8;

impl Phasors {
    /// Turns the flux f through circuits of unit resistance into their currents: (1 − jωL)·x = jω·f, `coupled.md` (7).
    pub(super) fn solve_tridiagonal(&mut self, inductance: &Tridiagonal, omegas: &[f64]) {
        let mut rows = Vec::with_capacity(self.rows());
        with_lanes!(|simd| {
            for first in (0..omegas.len()).step_by(LANES) {
                self.eliminate(simd, inductance, omegas, first, &mut rows);
            }
        });
    }

    /// `coupled.md` (8). No pivoting is needed: the real part of each pivot is at least 1. Each is taken as the ratio of
    /// two leading determinants, so that no row waits for the division of the row before.
    #[inline(always)]
    fn eliminate(
        &mut self,
        simd: impl LaneArithmetic,
        inductance: &Tridiagonal,
        omegas: &[f64],
        first: usize,
        rows: &mut Vec<[ComplexLanes; 2]>,
    ) {
        let (count, omega) = (omegas.len(), simd.load(&omegas[first..]));
        let (mut earlier, mut last, mut current) = (ZERO, [[1.0; LANES], [0.0; LANES]], ZERO);
        rows.clear();
        let links = inductance.diagonal.iter().zip(&inductance.beside);
        for (index, (row, (&own, &mutual))) in self.0.values().chunks_exact(2 * count).zip(links).enumerate() {
            let (reactance, link) = (simd.times(&omega, &[own; LANES]), simd.times(&omega, &[mutual; LANES]));
            let square = simd.times(&link, &link);
            let next = [
                simd.plus_product(&simd.plus_product(&last[0], &square, &earlier[0]), &reactance, &last[1]),
                simd.minus_product(&simd.plus_product(&last[1], &square, &earlier[1]), &reactance, &last[0]),
            ];
            // The gain is jω over the pivot.
            let scale = simd.over(&omega, &simd.plus_product(&simd.times(&next[0], &next[0]), &next[1], &next[1]));
            let gain = product_added(simd, &ZERO, &last, &[simd.times(&scale, &next[1]), simd.times(&scale, &next[0])]);
            let flux = [
                simd.plus_product(&simd.load(&row[first..count]), &[mutual; LANES], &current[0]),
                simd.plus_product(&simd.load(&row[count + first..]), &[mutual; LANES], &current[1]),
            ];
            current = product_added(simd, &ZERO, &gain, &flux);
            rows.push([gain, current]);
            (earlier, last) = (last, next);
            if index % ROWS_PER_SCALING == ROWS_PER_SCALING - 1 {
                let size = simd.plus_product(&simd.times(&last[0], &last[0]), &last[1], &last[1]);
                let inverse = [simd.over(&last[0], &size), simd.over(&simd.minus(&ZERO[0], &last[1]), &size)];
                (earlier, last) = (product_added(simd, &ZERO, &earlier, &inverse), [[1.0; LANES], [0.0; LANES]]);
            }
        }
        let (links, mut link) = (rows.iter().zip(&inductance.beside), [0.0; LANES]);
        for (row, ([gain, own], &mutual)) in self.0.values_mut().chunks_exact_mut(2 * count).zip(links).rev() {
            current = product_added(simd, own, &[simd.times(&link, &gain[0]), simd.times(&link, &gain[1])], &current);
            simd.store(&mut row[first..count], &current[0]);
            simd.store(&mut row[count + first..], &current[1]);
            link = [mutual; LANES];
        }
    }
}

/// `sum + a · b`.
#[inline(always)]
fn product_added(simd: impl LaneArithmetic, sum: &ComplexLanes, a: &ComplexLanes, b: &ComplexLanes) -> ComplexLanes {
    [
        simd.minus_product(&simd.plus_product(&sum[0], &a[0], &b[0]), &a[1], &b[1]),
        simd.plus_product(&simd.plus_product(&sum[1], &a[0], &b[1]), &a[1], &b[0]),
    ]
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    #[test]
    fn the_currents_leave_no_residual_from_rest_to_the_thinnest_skin() {
        let size = 300;
        let diagonal: Vec<_> = (0..size).map(|row| 0.97f64.powi(row)).collect();
        let beside = (0..size).map(|row| if row == 0 { 0.0 } else { 0.4 * 0.97f64.powi(row) }).collect();
        let inductance = Tridiagonal { diagonal, beside };
        let omegas = [0.0, 1e-9, -0.3, 1.0, 7.0, -1e2, 1e4, 1e6, 1e9, -1e12, 5.0];
        let flux = |row: usize, column: usize| Complex64::cis((row * row + column) as f64);
        let mut currents = Phasors::zeros(size as usize, omegas.len());
        for column in 0..omegas.len() {
            currents.set_column(column, (0..size as usize).map(|row| flux(row, column)), false);
        }
        currents.solve_tridiagonal(&inductance, &omegas);
        for (column, omega) in omegas.into_iter().enumerate() {
            let own: Vec<_> = currents.column(column).collect();
            for row in 0..own.len() {
                let before = own[row.saturating_sub(1)] * inductance.beside[row];
                let after = own.get(row + 1).map_or(Complex64::ZERO, |next| next * inductance.beside[row + 1]);
                let linked = flux(row, column) + before + inductance.diagonal[row] * own[row] + after;
                assert!((own[row] - Complex64::I * omega * linked).norm() <= 1e-12 * omega.abs(), "{omega} {row}");
            }
        }
    }
}
