//! The multifrontal Cholesky factorisation (Liu 1992).

use std::iter::once;
use std::ops::Range;

use super::SparsePattern;
use super::elimination::{Child, Supernode};
use super::tile::{Pairs, Tile, column_start, triangle};
use crate::numerics::{LANES, LaneArithmetic, with_lanes};

/// The factor of one matrix at a time.
#[derive(Clone)]
pub(crate) struct SparseCholesky<'a> {
    pub(super) pattern: &'a SparsePattern,
    /// Each block's columns of tiles, from the diagonal down. A diagonal tile holds its [`Tile::inverse_root`].
    pub(super) factor: Vec<Tile>,
}

impl<'a> SparseCholesky<'a> {
    pub fn new(pattern: &'a SparsePattern) -> Self {
        Self { pattern, factor: Vec::new() }
    }

    /// False when the matrix is not positive definite.
    #[must_use]
    pub fn factorize(&mut self, values: &[f64]) -> bool {
        let SparsePattern { elimination, lower, in_block } = self.pattern;
        let mut complements = Vec::<Vec<Tile>>::with_capacity(elimination.blocks.len());
        self.factor.resize(self.pattern.factor_tiles(), Tile::ZERO);
        for block in &elimination.blocks {
            let (own, places) = (&mut self.factor[block.tiles.clone()], block.places());
            own.fill(Tile::ZERO);
            let slots = lower.col_range(places.start).start..lower.col_range(places.end - 1).end;
            for (&entry, &value) in in_block[slots.clone()].iter().zip(&values[slots]) {
                own[entry as usize / (LANES * LANES)].0.as_flattened_mut()[entry as usize % (LANES * LANES)] = value;
            }
            let last = &mut own[column_start(block.height(), block.pivots.len() - 1)];
            for lane in (0..LANES).filter(|lane| elimination.unknowns[places.end - LANES + lane].is_none()) {
                last.0[lane][lane] = 1.0;
            }
            for child in &block.children {
                absorb(block, own, 0, &complements[child.block], child, 0..child.among_pivots);
            }
            let Some(mut complement) = with_lanes!(|simd| eliminate(simd, block, own)) else { return false };
            for child in &block.children {
                let source = std::mem::take(&mut complements[child.block]);
                absorb(block, &mut complement, own.len(), &source, child, child.among_pivots..child.rows.len());
            }
            complements.push(complement);
        }
        true
    }
}

/// Adds some columns of a child's complement to `target`, which holds the block's tiles from `first_tile` on.
fn absorb(
    block: &Supernode,
    target: &mut [Tile],
    first_tile: usize,
    source: &[Tile],
    Child { rows, .. }: &Child,
    columns: Range<usize>,
) {
    let (height, source_height) = (block.height(), rows.len().div_ceil(LANES));
    for index in columns {
        let (across, lane) = (rows[index] as usize / LANES, rows[index] as usize % LANES);
        let targets = &mut target[column_start(height, across) - first_tile..];
        let sources = &source[column_start(source_height, index / LANES)..];
        let mut add = |(&row, value): (&u32, &f64)| {
            targets[row as usize / LANES - across].0[lane][row as usize % LANES] += value;
        };
        rows[index..].iter().zip(&sources[0].0[index % LANES][index % LANES..]).for_each(&mut add);
        let later = rows.get((index / LANES + 1) * LANES..).unwrap_or_default();
        let (whole, rest) = later.as_chunks::<LANES>();
        for (rows, source) in whole.iter().zip(&sources[1..]) {
            rows.iter().zip(&source.0[index % LANES]).for_each(&mut add);
        }
        if !rest.is_empty() {
            rest.iter().zip(&sources[1 + whole.len()].0[index % LANES]).for_each(&mut add);
        }
    }
}

/// Turns the block's own columns into those of the factor, and gives minus their product in the rows below.
#[inline(always)]
fn eliminate(simd: impl LaneArithmetic, block: &Supernode, own: &mut [Tile]) -> Option<Vec<Tile>> {
    let (height, width) = (block.height(), block.pivots.len());
    for column in 0..width {
        let (done, later) = own.split_at_mut(column_start(height, column));
        let (diagonal, below) = later[..height - column].split_first_mut()?;
        *diagonal = diagonal.less_transposed_products(simd, factors(done, height, [column; 2])).inverse_root(simd)?;
        for (row, target) in (column + 1..).zip(below) {
            let left = target.less_transposed_products(simd, factors(done, height, [row, column]));
            *target = Tile::ZERO.less_products(simd, once([&left, diagonal]));
        }
    }
    let mut complement = Vec::with_capacity(triangle(height - width));
    for column in width..height {
        for row in column..height {
            complement.push(Tile::ZERO.less_transposed_products(simd, factors(own, height, [row, column])));
        }
    }
    Some(complement)
}

/// The tiles in these two rows of each of the factor's columns `done`.
#[inline(always)]
fn factors(mut done: &[Tile], mut height: usize, [mut row, mut column]: [usize; 2]) -> impl Pairs<'_> {
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let source = done.split_off(..height)?;
            let pair = [&source[row], &source[column]];
            (height, row, column) = (height - 1, row - 1, column - 1);
            Some(pair)
        },
    )
}
