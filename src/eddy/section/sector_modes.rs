//! The modes of all the poles of a sector, combined into Bloch waves.
//!
//! In a turning rotor the poles are alike in the mean, so only waves of one Bloch class and its twin couple. Together
//! they are a block, of real cosines and sines over the poles. At standstill the poles differ, and there is one block.

use std::f64::consts::TAU;

use crate::machine::{MU0, Symmetry};
use crate::numerics::Matrix;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ModeConductor {
    /// By its place among all the pieces across one pole.
    Piece(usize),
    Sleeve(usize),
}

/// A mode within one pole.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PoleMode {
    pub part: ModeConductor,
    pub kappa_squared: f64,
    pub conductivity: f64,
    pub permeability: f64,
    /// For a sleeve: its thickness, and its distance from the bore.
    pub sheet: Option<[f64; 2]>,
    /// For the cosine of a sleeve's wave, whose sine is the next mode: its order.
    pub ring_order: Option<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct SectorMode {
    pub pole_mode: usize,
    /// Which pattern over the poles it has. Modes with different ones are orthogonal pole by pole.
    pub pattern: usize,
    /// Decides whether its own field counts: its time constant, raised for magnets under a sleeve.
    pub priority: f64,
    /// Pole modes, each with its weight in each pole.
    terms: Vec<(usize, Vec<f64>)>,
}

#[derive(Debug)]
pub(crate) struct BlochBlock {
    pub class: usize,
    /// Each cosine is followed by its sine.
    pub is_paired: bool,
    /// By falling priority.
    pub modes: Vec<SectorMode>,
}

#[derive(Debug)]
pub(crate) struct SectorModes {
    pub pole_modes: Vec<PoleMode>,
    pub blocks: Vec<BlochBlock>,
    pub symmetry: Symmetry,
    pub is_turning: bool,
}

impl PoleMode {
    /// About L/R, and seldom less, with an axial shape of this mean square slope.
    pub fn time_constant(&self, q_squared: f64) -> f64 {
        let square = self.kappa_squared + q_squared;
        let filling =
            self.sheet.map_or(1.0, |[thickness, gap]| (thickness * square.sqrt().hypot(gap.recip())).min(1.0));
        MU0 * self.permeability * self.conductivity * filling / square
    }
}

impl SectorModes {
    pub fn new(pole_modes: Vec<PoleMode>, symmetry: Symmetry, is_turning: bool) -> Self {
        let (poles, priority) = (symmetry.sector_poles, priorities(&pole_modes));
        let block =
            |class: usize| BlochBlock { class, is_paired: !(2 * class).is_multiple_of(poles), modes: Vec::new() };
        let mut blocks: Vec<_> = (0..=poles / 2).map(block).collect();
        let weights = |class: usize, wave: fn(f64) -> f64, size: f64| {
            (0..poles)
                .map(|pole| size * wave(TAU * (class * pole) as f64 / poles as f64) / (poles as f64).sqrt())
                .collect::<Vec<_>>()
        };
        for (index, own) in pole_modes.iter().enumerate() {
            let mode = |pole_mode, pattern, terms| SectorMode { pole_mode, pattern, priority: priority[index], terms };
            if let Some(order) = own.ring_order {
                let class = (order + symmetry.sectors * poles / 2) / symmetry.sectors % poles;
                let sense = if 2 * class > poles { -1.0 } else { 1.0 };
                let terms = |[a, b]: [usize; 2], [cos, sin]: [f64; 2]| {
                    vec![(a, weights(class, f64::cos, cos)), (b, weights(class, f64::sin, sin))]
                };
                let pair = [
                    mode(index, 0, terms([index, index + 1], [1.0, -1.0])),
                    mode(index + 1, 0, terms([index + 1, index], [sense; 2])),
                ];
                blocks[class.min(poles - class)].modes.extend(pair);
            } else if own.sheet.is_none() {
                for BlochBlock { class, is_paired, modes } in &mut blocks {
                    let size = if *is_paired { 2f64.sqrt() } else { 1.0 };
                    modes.push(mode(index, 2 * *class, vec![(index, weights(*class, f64::cos, size))]));
                    modes.extend(
                        is_paired.then(|| mode(index, 2 * *class + 1, vec![(index, weights(*class, f64::sin, size))])),
                    );
                }
            }
        }
        if !is_turning {
            blocks = vec![BlochBlock {
                class: 0,
                is_paired: false,
                modes: blocks.into_iter().flat_map(|block| block.modes).collect(),
            }];
        }
        blocks.iter_mut().for_each(|block| block.modes.sort_by(|a, b| b.priority.total_cmp(&a.priority)));
        Self { pole_modes, blocks, symmetry, is_turning }
    }

    pub fn has_sleeve(&self) -> bool {
        self.pole_modes.iter().any(|own| own.sheet.is_some())
    }

    /// How many modes each block has.
    pub fn counts(&self) -> Vec<usize> {
        self.blocks.iter().map(|block| block.modes.len()).collect()
    }

    /// So many of each block's first modes, block after block.
    pub fn leading<'a>(&'a self, counts: &'a [usize]) -> impl Iterator<Item = &'a SectorMode> + Clone {
        self.blocks.iter().zip(counts).flat_map(|(block, &count)| &block.modes[..count])
    }

    /// From a row for each pole of each field and a column for each pole mode, to a row for each field and a column for
    /// each of the leading modes.
    pub fn combined(&self, by_pole: &Matrix, counts: &[usize]) -> Matrix {
        let poles = self.symmetry.sector_poles;
        // Each term's column, pole mode and weights, so that the loop over the fields follows no pointers.
        let terms = self.leading(counts).enumerate().flat_map(|(column, mode)| {
            mode.terms.iter().map(move |(pole_mode, weights)| ([column, *pole_mode], weights))
        });
        let (places, weights): (Vec<_>, Vec<_>) = terms.unzip();
        let weights = Matrix::from_rows(poles, weights.into_iter().map(Vec::as_slice)).transposed();
        let mut combined = Matrix::zeros(by_pole.rows() / poles, counts.iter().sum());
        for row in 0..by_pole.rows() {
            let (sums, values) = (combined.row_mut(row / poles), by_pole.row(row));
            for (&[column, pole_mode], weight) in places.iter().zip(weights.row(row % poles)) {
                sums[column] += weight * values[pole_mode];
            }
        }
        combined
    }

    /// A row for each pole of each leading mode. `add` adds a pole mode, times a weight, to a row.
    pub fn spread(&self, counts: &[usize], columns: usize, add: impl Fn(&mut [f64], usize, f64)) -> Matrix {
        let poles = self.symmetry.sector_poles;
        let mut rows = Matrix::zeros(poles * counts.iter().sum::<usize>(), columns);
        for (index, mode) in self.leading(counts).enumerate() {
            for (pole_mode, weights) in &mode.terms {
                (index * poles..).zip(weights).for_each(|(row, &weight)| add(rows.row_mut(row), *pole_mode, weight));
            }
        }
        rows
    }
}

impl BlochBlock {
    /// The mean over a period of a matrix between this block's modes, from its mean over one window.
    pub fn over_period(&self, matrix: Matrix) -> Matrix {
        if !self.is_paired {
            return matrix;
        }
        let sign = |row: usize, column: usize| if (row + column).is_multiple_of(2) { 1.0 } else { -1.0 };
        Matrix::from_fn(matrix.rows(), matrix.columns(), |row, column| {
            (matrix[(row, column)] + sign(row, column) * matrix[(row ^ 1, column ^ 1)]) / 2.0
        })
    }
}

/// The flux that passes a sleeve's ends drives the magnets' smoothest modes, however weak their own field is.
fn priorities(modes: &[PoleMode]) -> Vec<f64> {
    let of_sleeves =
        modes.iter().filter(|own| own.sheet.is_some()).map(|own| own.time_constant(0.0)).fold(0.0, f64::max);
    let pieces = modes.iter().filter(|own| own.sheet.is_none());
    let smoothest = pieces.map(|own| own.kappa_squared).fold(f64::INFINITY, f64::min);
    let priority = |own: &PoleMode| {
        let is_screened = own.sheet.is_none() && own.conductivity > 0.0;
        own.time_constant(0.0).max(if is_screened { of_sleeves * (smoothest / own.kappa_squared).powi(2) } else { 0.0 })
    };
    modes.iter().map(priority).collect()
}
