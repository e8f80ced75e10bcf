//! Solutions with a Cholesky factor.

use std::iter::once;

use super::SparseCholesky;
use super::elimination::Supernode;
use super::tile::{Pairs, Tile, column_start};
use crate::numerics::{LANES, LaneArithmetic, Lanes, with_lanes};

impl SparseCholesky<'_> {
    /// Replaces right-hand sides, laid end to end, by their solutions.
    pub fn solve(&self, columns: &mut [f64]) {
        let elimination = &self.pattern.elimination;
        let (size, length) = (self.pattern.size(), elimination.unknowns.len() / LANES);
        let (mut vectors, mut below) = (vec![[0.0; LANES]; columns.len() / size * length], Vec::new());
        for (column, vector) in columns.chunks_exact(size).zip(vectors.chunks_exact_mut(length)) {
            let placed = vector.as_flattened_mut();
            column.iter().zip(&elimination.places).for_each(|(&value, &place)| placed[place as usize] = value);
        }
        // A block serves every right-hand side while it is in the processor's cache.
        with_lanes!(|simd| {
            for block in &elimination.blocks {
                for vector in vectors.chunks_exact_mut(length) {
                    forwards(simd, block, &self.factor[block.tiles.clone()], vector, &mut below);
                }
            }
            for block in elimination.blocks.iter().rev() {
                for vector in vectors.chunks_exact_mut(length) {
                    backwards(simd, block, &self.factor[block.tiles.clone()], vector, &mut below);
                }
            }
        });
        for (column, vector) in columns.chunks_exact_mut(size).zip(vectors.chunks_exact(length)) {
            let placed = vector.as_flattened();
            column.iter_mut().zip(&elimination.places).for_each(|(value, &place)| *value = placed[place as usize]);
        }
    }

    /// As [`Self::solve`], for many right-hand sides that load, and are read at, a few unknowns alone. Each has a value
    /// for each of `terms`, which is an unknown times a factor. Only the blocks that those reach are worked.
    pub fn solve_among(&self, terms: &[(u32, f64)], columns: &mut [f64]) {
        let elimination = &self.pattern.elimination;
        let places: Vec<_> = terms.iter().map(|&(unknown, _)| elimination.places[unknown as usize]).collect();
        let mut is_reached = vec![false; elimination.blocks.len()];
        for &place in &places {
            let mut next = Some(elimination.block_of(place));
            while let Some(block) = next.filter(|&block| !std::mem::replace(&mut is_reached[block], true)) {
                next = elimination.blocks[block].parent;
            }
        }
        let blocks: Vec<_> = elimination.blocks.iter().zip(is_reached).filter(|own| own.1).map(|own| own.0).collect();
        let (mut sides, mut below) = (vec![Tile::ZERO; elimination.unknowns.len() / LANES], Vec::new());
        for batch in columns.chunks_mut(LANES * terms.len()) {
            blocks.iter().for_each(|block| sides[block.pivots.clone()].fill(Tile::ZERO));
            for (term, (&place, (_, factor))) in places.iter().zip(terms).enumerate() {
                let values = batch[term..].iter().step_by(terms.len());
                row_mut(&mut sides, place).iter_mut().zip(values).for_each(|(own, value)| *own += factor * value);
            }
            with_lanes!(|simd| {
                for block in &blocks {
                    forwards_together(simd, block, &self.factor[block.tiles.clone()], &mut sides);
                }
                for block in blocks.iter().rev() {
                    backwards_together(simd, block, &self.factor[block.tiles.clone()], &mut sides, &mut below);
                }
            });
            for (term, (&place, (_, factor))) in places.iter().zip(terms).enumerate() {
                let values = batch[term..].iter_mut().step_by(terms.len());
                row_mut(&mut sides, place).iter().zip(values).for_each(|(own, value)| *value = factor * own);
            }
        }
    }
}

#[inline(always)]
fn row_mut(sides: &mut [Tile], place: u32) -> &mut Lanes {
    &mut sides[place as usize / LANES].0[place as usize % LANES]
}

/// One column of a block's tiles: that on the diagonal, those in the block's own rows, and those below them.
#[inline(always)]
fn column_of<'a>(block: &Supernode, tiles: &'a [Tile], column: usize) -> (&'a Tile, &'a [Tile], &'a [Tile]) {
    let own = &tiles[column_start(block.height(), column)..][..block.height() - column];
    let (within, beyond) = own[1..].split_at(block.pivots.len() - column - 1);
    (&own[0], within, beyond)
}

#[inline(always)]
fn forwards(
    simd: impl LaneArithmetic,
    block: &Supernode,
    tiles: &[Tile],
    vector: &mut [Lanes],
    below: &mut Vec<Lanes>,
) {
    below.clear();
    below.resize(block.below.len().div_ceil(LANES), [0.0; LANES]);
    for column in 0..block.pivots.len() {
        let (diagonal, within, beyond) = column_of(block, tiles, column);
        let (solved, later) = vector[block.pivots.clone()][column..].split_at_mut(1);
        let negated = Tile::transposed_products(simd, &[(std::slice::from_ref(diagonal), solved)]);
        solved[0] = simd.minus(&[0.0; LANES], &negated);
        for (targets, tiles) in [(later, within), (&mut below[..], beyond)] {
            for (target, tile) in targets.iter_mut().zip(tiles) {
                *target = tile.added_to(simd, target, &negated);
            }
        }
    }
    let placed = vector.as_flattened_mut();
    block.below.iter().zip(below.as_flattened()).for_each(|(&place, change)| placed[place as usize] += change);
}

#[inline(always)]
fn backwards(
    simd: impl LaneArithmetic,
    block: &Supernode,
    tiles: &[Tile],
    vector: &mut [Lanes],
    below: &mut Vec<Lanes>,
) {
    below.clear();
    below.resize(block.below.len().div_ceil(LANES), [0.0; LANES]);
    let placed = vector.as_flattened();
    below.as_flattened_mut().iter_mut().zip(&block.below).for_each(|(own, &place)| *own = placed[place as usize]);
    for column in (0..block.pivots.len()).rev() {
        let (diagonal, within, beyond) = column_of(block, tiles, column);
        let (solved, later) = vector[block.pivots.clone()][column..].split_at_mut(1);
        let products = Tile::transposed_products(simd, &[(beyond, below), (within, later)]);
        solved[0] = diagonal.added_to(simd, &[0.0; LANES], &simd.minus(&products, &solved[0]));
    }
}

#[inline(always)]
fn gather(block: &Supernode, sides: &mut [Tile], below: &mut Vec<Tile>) {
    below.resize(below.len().max(block.below.len().div_ceil(LANES)), Tile::ZERO);
    for (row, &place) in (0..).zip(&block.below) {
        *row_mut(below, row) = *row_mut(sides, place);
    }
    // The rows that pad the last tile meet only zeros of the factor, but must be finite.
    for row in block.below.len()..block.below.len().next_multiple_of(LANES) {
        *row_mut(below, row as u32) = [0.0; LANES];
    }
}

#[inline(always)]
fn forwards_together(simd: impl LaneArithmetic, block: &Supernode, tiles: &[Tile], sides: &mut [Tile]) {
    let (height, width) = (block.height(), block.pivots.len());
    let own = &mut sides[block.pivots.clone()];
    // Each solved tile, with the factor's tile in its column and this row.
    fn terms<'a>(solved: &'a [Tile], tiles: &'a [Tile], height: usize, row: usize) -> impl Pairs<'a> {
        solved.iter().enumerate().map(move |(column, own)| [own, &tiles[column_start(height, column) + row - column]])
    }
    for row in 0..width {
        let left = own[row].less_transposed_products(simd, terms(&own[..row], tiles, height, row));
        own[row] = Tile::ZERO.less_products(simd, once([&left, &tiles[column_start(height, row)]]));
    }
    for (row, places) in (width..).zip(block.below.chunks(LANES)) {
        let change = Tile::ZERO.less_transposed_products(simd, terms(&sides[block.pivots.clone()], tiles, height, row));
        for (&place, change) in places.iter().zip(&change.0) {
            let target = row_mut(sides, place);
            *target = simd.plus(target, change);
        }
    }
}

#[inline(always)]
fn backwards_together(
    simd: impl LaneArithmetic,
    block: &Supernode,
    tiles: &[Tile],
    sides: &mut [Tile],
    below: &mut Vec<Tile>,
) {
    gather(block, sides, below);
    for column in (0..block.pivots.len()).rev() {
        let (diagonal, within, beyond) = column_of(block, tiles, column);
        let (own, later) = sides[block.pivots.clone()][column..].split_at_mut(1);
        let left = own[0].less_products(simd, below.iter().zip(beyond).map(Into::into));
        let left = left.less_products(simd, later.iter().zip(within).map(Into::into));
        own[0] = Tile::ZERO.less_transposed_products(simd, once([&left, diagonal]));
    }
}
