//! Products whose right factor has few columns, such as a matrix times the phasors of a dozen frequencies.
//!
//! faer's kernels are twelve columns wide and first copy a factor, which such a product does not repay. Here the last
//! rows and columns are worked twice instead, so that no kernel has a remainder.

use super::{LANES, LaneArithmetic, Lanes, with_lanes};

/// Their sums take twelve of the sixteen registers of a processor whose vectors hold four numbers.
const ROWS: usize = 6;
const MOST_COLUMNS: usize = 64;

/// With wider vectors faer's kernels are the faster.
pub(super) fn is_narrow(rows: usize, shared: usize, columns: usize) -> bool {
    rows >= ROWS && shared > 0 && (LANES..=MOST_COLUMNS).contains(&columns) && with_lanes!(|simd| lanes(simd) == 4)
}

fn lanes<S: LaneArithmetic>(_: S) -> usize {
    S::F64_LANES
}

/// `left · right`, or `leftᵀ · right`, all in row order. The result has at least one block's rows and columns.
pub(super) fn multiply<const TRANSPOSED: bool>(result: &mut [f64], left: &[f64], right: &[f64], columns: usize) {
    let rows = result.len() / columns;
    with_lanes!(|simd| {
        for top in (0..rows).step_by(ROWS).map(|top| top.min(rows - ROWS)) {
            for first in (0..columns).step_by(LANES).map(|first| first.min(columns - LANES)) {
                let sums = block::<TRANSPOSED>(simd, left, right, [rows, columns], [top, first]);
                for (row, sum) in (top..).zip(&sums) {
                    result[row * columns + first..][..LANES].copy_from_slice(sum);
                }
            }
        }
    });
}

#[inline(always)]
fn block<const TRANSPOSED: bool>(
    simd: impl LaneArithmetic,
    left: &[f64],
    right: &[f64],
    [rows, columns]: [usize; 2],
    [top, first]: [usize; 2],
) -> [Lanes; ROWS] {
    let (shared, mut sums) = (right.len() / columns, [[0.0; LANES]; ROWS]);
    let mut own_rows = [left; ROWS];
    if !TRANSPOSED {
        for (row, own) in (top..).zip(&mut own_rows) {
            *own = &left[row * shared..][..shared];
        }
    }
    for inner in 0..shared {
        let values: &Lanes = right[inner * columns + first..].first_chunk().expect("the block lies within the factor");
        let across = if TRANSPOSED { &left[inner * rows + top..][..ROWS] } else { left };
        for (row, sum) in sums.iter_mut().enumerate() {
            let weight = if TRANSPOSED { across[row] } else { own_rows[row][inner] };
            *sum = simd.plus_product(sum, values, &[weight; LANES]);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::multiply;
    use crate::numerics::Matrix;

    #[test]
    fn whole_and_overlapping_blocks_give_the_sums_of_their_terms() {
        for (rows, shared, columns) in [(6, 1, 8), (7, 9, 9), (13, 40, 14), (12, 5, 64)] {
            let left = Matrix::from_fn(rows, shared, |i, j| ((3 * i + j * j) as f64).sin());
            let right = Matrix::from_fn(shared, columns, |i, j| ((i * j + j) as f64).cos());
            let sums = Matrix::from_fn(rows, columns, |i, j| (0..shared).map(|k| left[(i, k)] * right[(k, j)]).sum());
            let mut found = [vec![f64::NAN; rows * columns], vec![f64::NAN; rows * columns]];
            multiply::<false>(&mut found[0], left.values(), right.values(), columns);
            multiply::<true>(&mut found[1], left.transposed().values(), right.values(), columns);
            for own in found {
                assert!(own.iter().zip(sums.values()).all(|(a, b)| (a - b).abs() < 1e-13), "{rows} by {columns}");
            }
        }
    }
}
