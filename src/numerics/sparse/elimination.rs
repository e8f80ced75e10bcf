//! The order in which a sparse Cholesky factorisation eliminates its unknowns, and the dense blocks that it works in.
//!
//! faer finds both, by minimum degree. That leaves thousands of blocks of one or two columns, which cost more to start
//! than to eliminate. So small blocks join their parents, wherever those stand in the order. Each block's columns are
//! then padded to whole tiles, with places that hold no unknown.

use std::ops::Range;

use faer::Side;
use faer::sparse::SymbolicSparseColMat;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, SymbolicSupernodalParams};

use super::tile::column_start;
use crate::numerics::LANES;

/// In products of two tiles: what a block costs, what a tile of the factor costs in the solutions that follow, and what
/// a tile costs that a block hands to its parent.
const BLOCK_COST: f64 = 20.0;
const TILE_COST: f64 = 12.0;
const HANDOVER_COST: f64 = 3.0;

#[derive(Debug)]
pub(super) struct Elimination {
    /// The unknown at each place in the order.
    pub unknowns: Vec<Option<u32>>,
    /// Each unknown's place in the order.
    pub places: Vec<u32>,
    /// Each after its children.
    pub blocks: Vec<Supernode>,
}

#[derive(Debug, Default)]
pub(super) struct Supernode {
    /// Its places, in tiles.
    pub pivots: Range<usize>,
    /// The later places that its columns reach, rising.
    pub below: Vec<u32>,
    /// Its part of the factor.
    pub tiles: Range<usize>,
    pub parent: Option<usize>,
    pub children: Vec<Child>,
}

#[derive(Debug)]
pub(super) struct Child {
    pub block: usize,
    /// The parent's rows that are its `below`.
    pub rows: Vec<u32>,
    /// How many of those are the parent's own columns.
    pub among_pivots: usize,
}

impl Supernode {
    /// In tiles: its own columns' rows, and then those below.
    pub fn height(&self) -> usize {
        self.pivots.len() + self.below.len().div_ceil(LANES)
    }

    pub fn places(&self) -> Range<usize> {
        self.pivots.start * LANES..self.pivots.end * LANES
    }

    pub fn row_of(&self, place: u32) -> usize {
        match self.below.binary_search(&place) {
            Ok(index) => self.places().len() + index,
            Err(_) => place as usize - self.places().start,
        }
    }
}

impl Elimination {
    /// `upper` is the matrix's upper triangle. `None` when the factor is too large to index.
    pub fn new(upper: &SymbolicSparseColMat<u32>) -> Option<Self> {
        let params = CholeskySymbolicParams {
            // `FORCE_SUPERNODAL` does not hold for a diagonal matrix.
            supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0),
            supernodal_params: SymbolicSupernodalParams { relax: None },
            ..Default::default()
        };
        let plain = factorize_symbolic_cholesky(upper.as_ref(), Side::Upper, SymmetricOrdering::Amd, params).ok()?;
        let SymbolicCholeskyRaw::Supernodal(small) = plain.raw() else { unreachable!("blocks were asked for") };
        let unknown_at = plain.perm().expect("an order was asked for").arrays().0;
        let (mut unknowns, mut blocks, mut tiles) = (Vec::new(), Vec::new(), 0);
        for (top, members) in joined(small).into_iter().enumerate().filter(|(_, members)| !members.is_empty()) {
            let below = small.supernode(top).pattern().iter().map(|&place| unknown_at[place as usize]).collect();
            let first = unknowns.len() / LANES;
            unknowns.extend(members.iter().map(|&place| Some(unknown_at[place as usize])));
            unknowns.resize(unknowns.len().next_multiple_of(LANES), None);
            let block =
                blocks.push_mut(Supernode { pivots: first..unknowns.len() / LANES, below, ..Default::default() });
            block.tiles = tiles..tiles + column_start(block.height(), block.pivots.len());
            tiles = block.tiles.end;
        }
        u32::try_from(tiles * LANES * LANES).ok()?;
        let mut places = vec![0; upper.ncols()];
        for (place, unknown) in (0..).zip(&unknowns) {
            unknown.iter().for_each(|&unknown| places[unknown as usize] = place);
        }
        for block in &mut blocks {
            block.below.iter_mut().for_each(|unknown| *unknown = places[*unknown as usize]);
            block.below.sort_unstable();
        }
        adopt_children(&mut blocks);
        Some(Self { unknowns, places, blocks })
    }

    pub fn block_of(&self, place: u32) -> usize {
        block_of(&self.blocks, place)
    }
}

/// For each block, its own columns and those that joined it; none if it joined another.
fn joined(blocks: &SymbolicSupernodalCholesky<u32>) -> Vec<Vec<u32>> {
    let (begins, ends) = (blocks.supernode_begin(), blocks.supernode_end());
    let mut members: Vec<Vec<u32>> = begins.iter().zip(ends).map(|(&begin, &end)| (begin..end).collect()).collect();
    let cost = |columns: usize, block: usize| {
        // Padding adds half a tile in the mean. The true count would keep small blocks from ever filling one.
        let [width, below] =
            [columns, blocks.supernode(block).pattern().len()].map(|own| own as f64 / LANES as f64 + 0.5);
        let products = width * (width * width / 3.0 + width * below + below * below) / 2.0;
        BLOCK_COST + products + TILE_COST * width * (width / 2.0 + 0.5 + below) + HANDOVER_COST * below * below / 2.0
    };
    for child in 0..members.len() {
        let Some(next) = blocks.supernode(child).pattern().first() else { continue };
        let parent = ends.partition_point(|end| end <= next);
        let (own, parents) = (members[child].len(), members[parent].len());
        if cost(own + parents, parent) < cost(own, child) + cost(parents, parent) {
            let moved = std::mem::take(&mut members[child]);
            members[parent].extend(moved);
        }
    }
    members
}

fn adopt_children(blocks: &mut [Supernode]) {
    for child in 0..blocks.len() {
        let Some(&next) = blocks[child].below.first() else { continue };
        let parent = block_of(blocks, next);
        blocks[child].parent = Some(parent);
        let (below, own) = (&blocks[child].below, &blocks[parent]);
        let rows = below.iter().map(|&place| own.row_of(place) as u32).collect();
        let among_pivots = below.partition_point(|&place| (place as usize) < own.places().end);
        blocks[parent].children.push(Child { block: child, rows, among_pivots });
    }
}

fn block_of(blocks: &[Supernode], place: u32) -> usize {
    blocks.partition_point(|block| block.places().end <= place as usize)
}
