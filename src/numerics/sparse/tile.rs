//! Square tiles of a dense matrix, each of which fits in the processor's registers.
//!
//! Most blocks of a sparse factor have a few dozen rows. A library's general kernels spend longer setting up such a
//! product than forming it.

use crate::numerics::{LANES, LaneArithmetic, Lanes};

/// Of a matrix, its columns. Of right-hand sides, one row of each to a vector.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(super) struct Tile(pub [Lanes; LANES]);

/// The left and the right factor of each of some products.
pub(super) trait Pairs<'a>: Iterator<Item = [&'a Tile; 2]> + Clone {}

impl<'a, I: Iterator<Item = [&'a Tile; 2]> + Clone> Pairs<'a> for I {}

impl Tile {
    pub const ZERO: Self = Self([[0.0; LANES]; LANES]);

    /// Itself less `left · right` for each pair.
    #[inline(always)]
    pub fn less_products<'a>(&self, simd: impl LaneArithmetic, pairs: impl Pairs<'a>) -> Self {
        self.less_terms::<false, _>(simd, pairs)
    }

    /// Itself less `left · rightᵀ` for each pair.
    #[inline(always)]
    pub fn less_transposed_products<'a>(&self, simd: impl LaneArithmetic, pairs: impl Pairs<'a>) -> Self {
        self.less_terms::<true, _>(simd, pairs)
    }

    /// As many columns are summed at once as leave registers for the factors.
    #[inline(always)]
    fn less_terms<'a, const TRANSPOSED: bool, S: LaneArithmetic>(&self, simd: S, pairs: impl Pairs<'a>) -> Self {
        if S::F64_LANES == LANES {
            return Self(self.columns_less_terms::<TRANSPOSED, 0, LANES>(simd, pairs));
        }
        let [a, b, c, d] = self.columns_less_terms::<TRANSPOSED, 0, 4>(simd, pairs.clone());
        let [e, f, g, h] = self.columns_less_terms::<TRANSPOSED, 4, 4>(simd, pairs);
        Self([a, b, c, d, e, f, g, h])
    }

    #[inline(always)]
    fn columns_less_terms<'a, const TRANSPOSED: bool, const FIRST: usize, const COUNT: usize>(
        &self,
        simd: impl LaneArithmetic,
        pairs: impl Pairs<'a>,
    ) -> [Lanes; COUNT] {
        let mut sums = [[0.0; LANES]; COUNT];
        sums.copy_from_slice(&self.0[FIRST..][..COUNT]);
        for [left, right] in pairs {
            for (inner, column) in left.0.iter().enumerate() {
                for (outer, sum) in (FIRST..).zip(&mut sums) {
                    let weight = if TRANSPOSED { right.0[inner][outer] } else { right.0[outer][inner] };
                    *sum = simd.minus_product(sum, column, &[weight; LANES]);
                }
            }
        }
        sums
    }

    /// `sum` plus the tile times `vector`.
    #[inline(always)]
    pub fn added_to(&self, simd: impl LaneArithmetic, sum: &Lanes, vector: &Lanes) -> Lanes {
        let mut halves = [*sum, [0.0; LANES]];
        for (index, (column, &weight)) in self.0.iter().zip(vector).enumerate() {
            halves[index % 2] = simd.plus_product(&halves[index % 2], column, &[weight; LANES]);
        }
        simd.plus(&halves[0], &halves[1])
    }

    /// The sum of each tile's transpose times its vector.
    #[inline(always)]
    pub fn transposed_products<S: LaneArithmetic>(simd: S, parts: &[(&[Self], &[Lanes])]) -> Lanes {
        let mut sums = [simd.splat_f64s(0.0); LANES];
        for (tiles, vectors) in parts {
            for (tile, vector) in tiles.iter().zip(*vectors) {
                for (sum, column) in sums.iter_mut().zip(&tile.0) {
                    for (&a, &b) in S::as_simd_f64s(column).0.iter().zip(S::as_simd_f64s(vector).0) {
                        *sum = simd.mul_add_e_f64s(a, b, *sum);
                    }
                }
            }
        }
        let mut totals = [0.0; LANES];
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total = simd.reduce_sum_f64s(sum);
        }
        totals
    }

    /// −L⁻ᵀ, where the lower triangle is that of L·Lᵀ. `None` when that is not positive definite.
    #[inline(always)]
    pub fn inverse_root(mut self, simd: impl LaneArithmetic) -> Option<Self> {
        let mut inverse = Self::ZERO;
        (0..LANES).for_each(|own| inverse.0[own][own] = -1.0);
        for pivot in 0..LANES {
            let (column, inverted) = (self.0[pivot], inverse.0[pivot]);
            let reciprocal = (column[pivot] > 0.0).then(|| column[pivot].recip())?;
            for later in pivot + 1..LANES {
                let weight = [column[later] * reciprocal; LANES];
                self.0[later] = simd.minus_product(&self.0[later], &column, &weight);
                inverse.0[later] = simd.minus_product(&inverse.0[later], &inverted, &weight);
            }
            inverse.0[pivot] = simd.times(&inverted, &[reciprocal.sqrt(); LANES]);
        }
        Some(inverse)
    }
}

/// The tiles in the lower triangle of a matrix that is so many tiles wide.
pub(super) fn triangle(width: usize) -> usize {
    width * (width + 1) / 2
}

/// Where a column of tiles starts in such a triangle, which is stored by columns, each from its diagonal down.
#[inline(always)]
pub(super) fn column_start(width: usize, column: usize) -> usize {
    column * (2 * width + 1 - column) / 2
}
