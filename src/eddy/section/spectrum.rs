//! From the modes' values at rotor positions through one window to their harmonics over a period, and back.
//!
//! A window on, each pole has the values that another had. So each harmonic belongs to one Bloch class, and within a
//! paired block its sines are ±j times its cosines.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::SectorModes;
use crate::numerics::Matrix;

/// For each of some [`TimeOrders`], the phasors of its block's leading modes.
pub(crate) type Spectrum = Vec<Vec<Complex64>>;

/// It goes as exp(j 2π order · travel / period).
#[derive(Debug, Clone, Copy)]
pub(crate) struct TimeOrder {
    pub order: i64,
    pub block: usize,
    /// A sine's phasor over its cosine's; 0 where the block is not paired.
    sine: Complex64,
}

/// The harmonics that so many positions resolve, rising.
#[derive(Debug, Clone)]
pub(crate) struct TimeOrders {
    pub list: Vec<TimeOrder>,
    positions: usize,
    /// The positions in a period.
    steps: usize,
}

impl TimeOrders {
    /// At standstill there is one position and one order.
    pub fn new(modes: &SectorModes, positions: usize) -> Self {
        let (poles, lead) = (modes.symmetry.sector_poles, modes.symmetry.windows_per_pole_pitch as i64);
        let (positions, steps) = if modes.is_turning { (positions, positions * poles) } else { (1, 1) };
        let order = |order: i64| {
            let class = (order * lead).rem_euclid(poles as i64) as usize;
            let (block, sense) = if 2 * class > poles { (poles - class, -1.0) } else { (class, 1.0) };
            TimeOrder { order, block, sine: Complex64::I * if modes.blocks[block].is_paired { sense } else { 0.0 } }
        };
        // With an even count the highest order cannot tell its direction, and is left out.
        let highest = (steps as i64 - 1) / 2;
        Self { list: (-highest..=highest).map(order).collect(), positions, steps }
    }

    fn turn(&self, order: i64, position: usize) -> Complex64 {
        Complex64::cis(TAU * (order * position as i64) as f64 / self.steps as f64)
    }

    /// Each of `parts`, the real and the imaginary one, has a row for each position, and so many columns for each block.
    pub fn analyse(&self, parts: [&Matrix; 2], counts: &[usize]) -> Spectrum {
        let harmonic = |own: &TimeOrder| {
            let (first, mut sums) =
                (counts[..own.block].iter().sum::<usize>(), vec![Complex64::ZERO; counts[own.block]]);
            for position in 0..self.positions {
                let turn = self.turn(-own.order, position) / self.positions as f64;
                let values = parts[0].row(position)[first..].iter().zip(&parts[1].row(position)[first..]);
                sums.iter_mut().zip(values).for_each(|(sum, (&re, &im))| *sum += turn * Complex64::new(re, im));
            }
            for pair in sums.as_chunks_mut::<2>().0.iter_mut().filter(|_| own.sine != Complex64::ZERO) {
                pair[0] = (pair[0] - own.sine * pair[1]) / 2.0;
                pair[1] = own.sine * pair[0];
            }
            sums
        };
        self.list.iter().map(harmonic).collect()
    }

    /// The values at one position: a row of real parts and one of imaginary parts.
    pub fn synthesise(&self, spectrum: &Spectrum, counts: &[usize], position: usize) -> Matrix {
        let mut values = Matrix::zeros(2, counts.iter().sum());
        for (own, phasors) in self.list.iter().zip(spectrum) {
            let turn = self.turn(own.order, position);
            for (column, phasor) in (counts[..own.block].iter().sum::<usize>()..).zip(phasors) {
                values[(0, column)] += (turn * phasor).re;
                values[(1, column)] += (turn * phasor).im;
            }
        }
        values
    }
}
