//! The dense matrix of one block of a multifrontal factorisation (Liu 1992).
//!
//! Most have a few dozen rows. faer's own factorisation and solves, which call its general kernels for every pair of
//! such blocks, make a whole field take a fifth to a third longer.

use std::ops::Range;

use crate::numerics::vectorised;

/// A tile of this many rows and columns stays in the processor's registers.
const TILE_ROWS: usize = 8;
const TILE_COLUMNS: usize = 4;
/// The columns whose product is taken from the rest at one time, so that they stay in its cache.
const PANEL: usize = 64;

/// Symmetric, by columns. Only the lower triangle means anything: whole tiles are worked, whatever they overlap.
#[derive(Default)]
pub(super) struct Front {
    size: usize,
    stride: usize,
    values: Vec<f64>,
}

impl Front {
    /// Makes it the zero matrix of this size.
    pub fn reset(&mut self, size: usize) {
        (self.size, self.stride) = (size, (size + TILE_COLUMNS - 1).next_multiple_of(TILE_ROWS));
        self.values.clear();
        self.values.resize(self.stride * size, 0.0);
    }

    pub fn column_mut(&mut self, column: usize) -> &mut [f64] {
        &mut self.values[column * self.stride..][..self.size]
    }

    /// Appends these columns, each from its diagonal down.
    pub fn pack(&self, columns: Range<usize>, packed: &mut Vec<f64>) {
        columns.for_each(|column| packed.extend_from_slice(&self.values[column * self.stride..][column..self.size]));
    }

    /// Adds a packed matrix, whose rows and columns are `rows` here.
    pub fn absorb(&mut self, mut packed: &[f64], rows: &[u32]) {
        for (index, &column) in rows.iter().enumerate() {
            let (target, entries) = (self.column_mut(column as usize), &packed[..rows.len() - index]);
            rows[index..].iter().zip(entries).for_each(|(&row, entry)| target[row as usize] += entry);
            packed = &packed[entries.len()..];
        }
    }

    /// Turns the first `pivots` columns into those of the Cholesky factor, with the reciprocal of its diagonal, and
    /// the rest into their Schur complement. `None` when the matrix is not positive definite.
    pub fn eliminate(&mut self, pivots: usize) -> Option<()> {
        vectorised(
            #[inline(always)]
            || {
                for panel in spans(0..pivots, PANEL) {
                    for strip in spans(panel.clone(), TILE_COLUMNS) {
                        self.subtract_products(strip.clone(), panel.start..strip.start);
                        self.factorize_strip(strip)?;
                    }
                    for strip in spans(panel.end..self.size, TILE_COLUMNS) {
                        self.subtract_products(strip, panel.clone());
                    }
                }
                Some(())
            },
        )
    }

    /// Takes from `strip` what the factor's columns `done` add to it.
    #[inline(always)]
    fn subtract_products(&mut self, strip: Range<usize>, done: Range<usize>) {
        if done.is_empty() {
            return;
        }
        let (stride, (before, targets)) = (self.stride, self.values.split_at_mut(strip.start * self.stride));
        let sources = &before[done.start * stride..done.end * stride];
        for tile in strip.start / TILE_ROWS..self.size.div_ceil(TILE_ROWS) {
            let (mut sums, mut rest) = ([[0.0; TILE_ROWS]; TILE_COLUMNS], sources);
            while let Some((source, later)) = rest.split_at_checked(stride) {
                let (entries, weights) =
                    (source.as_chunks::<TILE_ROWS>().0[tile], &source[strip.start..][..TILE_COLUMNS]);
                for column in 0..TILE_COLUMNS {
                    sums[column] = std::array::from_fn(|row| sums[column][row] + entries[row] * weights[column]);
                }
                rest = later;
            }
            for (column, sums) in sums.into_iter().enumerate() {
                if column < strip.len() {
                    let target = &mut targets[column * stride..].as_chunks_mut::<TILE_ROWS>().0[tile];
                    *target = std::array::from_fn(|row| target[row] - sums[row]);
                }
            }
        }
    }

    #[inline(always)]
    fn factorize_strip(&mut self, strip: Range<usize>) -> Option<()> {
        let rows = strip.start / TILE_ROWS * TILE_ROWS..self.size.next_multiple_of(TILE_ROWS);
        for column in strip.clone() {
            let (own, later) = self.values[column * self.stride..].split_at_mut(self.stride);
            let reciprocal = (own[column] > 0.0).then(|| own[column].sqrt().recip())?;
            for tile in own[rows.clone()].as_chunks_mut::<TILE_ROWS>().0 {
                *tile = std::array::from_fn(|row| tile[row] * reciprocal);
            }
            for (index, other) in (column + 1..strip.end).enumerate() {
                let targets = later[index * self.stride..][rows.clone()].as_chunks_mut::<TILE_ROWS>().0;
                for (target, tile) in targets.iter_mut().zip(own[rows.clone()].as_chunks::<TILE_ROWS>().0) {
                    *target = std::array::from_fn(|row| target[row] - tile[row] * own[other]);
                }
            }
            own[column] = reciprocal;
        }
        Some(())
    }
}

#[inline(always)]
fn spans(whole: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    whole.clone().step_by(length).map(move |start| start..whole.end.min(start + length))
}
