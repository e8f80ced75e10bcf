//! The eigenvalues and vectors of small symmetric matrices (Golub and Van Loan, section 8.3).

use super::householder::{Padded, reduce};
use super::{LANES, LaneArithmetic, Lanes, Matrix, Tridiagonal, with_lanes};

/// For one eigenvalue, which usually takes two.
const MOST_SWEEPS: usize = 60;

impl Matrix {
    /// From the lower triangle: the rising eigenvalues, and the eigenvectors as rows.
    ///
    /// # Panics
    /// If an entry is not finite. For every other matrix, Wilkinson's shift makes the iteration converge.
    pub fn symmetric_eigen(&self) -> (Vec<f64>, Self) {
        let (form, reflectors) = reduce(self);
        let mut vectors = reflectors.multiplied_out(self.rows());
        let values = with_lanes!(|simd| diagonalise(simd, form, &mut vectors));
        let mut rising: Vec<usize> = (0..self.rows()).collect();
        assert!(values.iter().all(|value| value.is_finite()), "a symmetric matrix holds an entry that is not finite");
        rising.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
        (rising.iter().map(|&mode| values[mode]).collect(), vectors.to_matrix(rising.into_iter()))
    }

    /// Solves `self · v = λ · mass · v`. The eigenvectors, as rows, are orthonormal under `mass`.
    pub fn generalised_eigen(&self, mass: &Self) -> (Vec<f64>, Self) {
        let basis = mass.orthonormaliser();
        let (values, vectors) = basis.times(self).times_transposed(&basis).symmetric_eigen();
        (values, vectors.times(&basis))
    }
}

/// The implicit QL iteration with Wilkinson's shift.
#[inline(always)]
fn diagonalise(simd: impl LaneArithmetic, form: Tridiagonal, vectors: &mut Padded) -> Vec<f64> {
    // A singular matrix leaves rounding errors of rounding errors, whose squares would underflow in the shift.
    let negligible = (f64::EPSILON.powi(2) * form.eigenvalue_bound()).max(f64::MIN_POSITIVE.sqrt());
    let Tridiagonal { mut diagonal, mut beside } = form;
    let size = diagonal.len();
    beside.push(0.0);
    let below = &mut beside[1..];
    for first in 0..size {
        for sweep in 0.. {
            let splits =
                |&i: &usize| below[i].abs() <= negligible + f64::EPSILON * (diagonal[i].abs() + diagonal[i + 1].abs());
            let last = (first..size - 1).find(splits).unwrap_or(size - 1);
            if last == first {
                break;
            }
            assert!(sweep < MOST_SWEEPS, "a symmetric matrix of {size} rows holds an entry that is not finite");
            let rows = &mut vectors.lanes[first * vectors.width..(last + 1) * vectors.width];
            chase_bulge(simd, &mut diagonal[first..=last], &mut below[first..=last], rows, vectors.width);
        }
    }
    diagonal
}

/// One sweep over a block that does not split, from its last row to its first.
#[inline(always)]
fn chase_bulge(
    simd: impl LaneArithmetic,
    diagonal: &mut [f64],
    below: &mut [f64],
    vectors: &mut [Lanes],
    width: usize,
) {
    let last = diagonal.len() - 1;
    let half = (diagonal[1] - diagonal[0]) / 2.0;
    let shift = diagonal[0] - below[0] * below[0] / (half + (half * half + below[0] * below[0]).sqrt().copysign(half));
    let (mut sin, mut cos, mut moved, mut lead) = (1.0, 1.0, 0.0, diagonal[last] - shift);
    for row in (0..last).rev() {
        let (bulge, kept) = (sin * below[row], cos * below[row]);
        let square = bulge * bulge + lead * lead;
        // The root and the reciprocal run side by side, and this chain sets the pace.
        let (length, inverse) = (square.sqrt(), square.recip());
        below[row + 1] = length;
        if square < f64::MIN_POSITIVE {
            (diagonal[row + 1], below[row + 1], below[last]) = (diagonal[row + 1] - moved, 0.0, 0.0);
            return;
        }
        (sin, cos) = (bulge * inverse * length, lead * inverse * length);
        let lower = diagonal[row + 1] - moved;
        let turned = (diagonal[row] - lower) * sin + 2.0 * kept * cos;
        moved = sin * turned;
        diagonal[row + 1] = lower + moved;
        lead = cos * turned - kept;
        let (upper, lower) = vectors[row * width..][..2 * width].split_at_mut(width);
        for (upper, lower) in upper.iter_mut().zip(lower) {
            (*upper, *lower) = (
                simd.minus_product(&simd.times(upper, &[cos; LANES]), lower, &[sin; LANES]),
                simd.plus_product(&simd.times(upper, &[sin; LANES]), lower, &[cos; LANES]),
            );
        }
    }
    (diagonal[0], below[0], below[last]) = (diagonal[0] - moved, lead, 0.0);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::householder::LARGE;

    /// Full, graded over twelve decades, of rank one, diagonal, and zero.
    fn samples(size: usize) -> [Matrix; 5] {
        let full = |i: usize, j: usize| ((i * j + i + j) as f64).cos();
        let grade = |i: usize| 1e-6f64.powf(i as f64 / size as f64);
        [
            Matrix::from_fn(size, size, full),
            Matrix::from_fn(size, size, |i, j| grade(i) * full(i, j) * grade(j)),
            Matrix::from_fn(size, size, |_, _| 1.0),
            Matrix::from_fn(size, size, |i, j| if i == j { (i % 3) as f64 } else { 0.0 }),
            Matrix::zeros(size, size),
        ]
    }

    fn lower_triangle(matrix: &Matrix) -> Matrix {
        Matrix::from_fn(matrix.rows(), matrix.rows(), |i, j| if j <= i { matrix[(i, j)] } else { f64::NAN })
    }

    fn assert_gives(vectors: &Matrix, matrix: &Matrix, expected: impl Fn(usize, usize) -> f64) {
        let (found, size) = (vectors.times(matrix).times_transposed(vectors), matrix.rows());
        for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
            assert!((found[(i, j)] - expected(i, j)).abs() < 1e-11, "({i}, {j}) of {size}");
        }
    }

    fn identity(i: usize, j: usize) -> f64 {
        f64::from(u8::from(i == j))
    }

    #[test]
    fn orthonormal_vectors_give_the_tridiagonal_form_on_either_side_of_the_switch_to_blocks() {
        for matrix in [1, 2, 3, 8, 9, 17, LARGE - 1, LARGE, 101].into_iter().flat_map(samples) {
            let (form, basis) = lower_triangle(&matrix).tridiagonal_form();
            let vectors = basis.times(&Matrix::from_fn(matrix.rows(), matrix.rows(), identity));
            assert_gives(&basis.transposed_times(&vectors), &matrix, |i, j| matrix[(i, j)]);
            assert_gives(&vectors, &Matrix::from_fn(matrix.rows(), matrix.rows(), identity), identity);
            assert_gives(&vectors, &matrix, |i, j| match i.abs_diff(j) {
                0 => form.diagonal[i],
                1 => form.beside[i.max(j)],
                _ => 0.0,
            });
        }
    }

    #[test]
    fn eigenvalues_rise_and_their_vectors_are_orthonormal() {
        for matrix in (1..20).chain([33, 70, 71]).flat_map(samples) {
            let (values, vectors) = lower_triangle(&matrix).symmetric_eigen();
            assert!(values.is_sorted());
            assert_gives(&vectors, &Matrix::from_fn(matrix.rows(), matrix.rows(), identity), identity);
            assert_gives(&vectors, &matrix, |i, j| identity(i, j) * values[i]);
        }
    }

    #[test]
    #[should_panic(expected = "not finite")]
    fn a_matrix_that_is_not_a_number_has_no_eigenvalues() {
        Matrix::from_fn(3, 3, |_, _| f64::NAN).symmetric_eigen();
    }

    #[test]
    #[should_panic(expected = "pivot 1")]
    fn dependent_functions_are_not_orthonormalised() {
        Matrix::from_fn(2, 2, |_, _| 1.0).orthonormaliser();
    }

    #[test]
    fn generalised_eigenvectors_diagonalise_both_matrices() {
        let stiffness = Matrix::from_fn(5, 5, |i, j| (i * j) as f64 + 1.0 / (1 + i + j) as f64);
        let mass = Matrix::from_fn(5, 5, |i, j| 0.5f64.powi(i.abs_diff(j) as i32));
        let (values, vectors) = stiffness.generalised_eigen(&mass);
        assert_gives(&vectors, &mass, identity);
        assert_gives(&vectors, &stiffness, |i, j| identity(i, j) * values[i]);
    }
}
