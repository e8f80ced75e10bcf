//! From the modes' values at rotor positions through one window to their harmonics over a period, and back.
//!
//! A window on, each pole has the values that another had. So each harmonic belongs to one Bloch class, and within a
//! paired block its sines are ±j times its cosines.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::SectorModes;
use crate::numerics::{Matrix, vectorised};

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
    /// exp(j 2π travel / period) at each position in a period.
    turns: Vec<Complex64>,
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
        let turns = (0..steps).map(|step| Complex64::cis(TAU * step as f64 / steps as f64)).collect();
        Self { list: (-highest..=highest).map(order).collect(), positions, turns }
    }

    fn turn(&self, order: i64, position: usize) -> Complex64 {
        self.turns[(order * position as i64).rem_euclid(self.turns.len() as i64) as usize]
    }

    /// The harmonics, times `factor`, of the real and the imaginary parts that `at` gives for each position. Those have
    /// so many values for each block.
    pub fn analyse<'a>(&self, at: impl Fn(usize) -> [&'a [f64]; 2], counts: &[usize], factor: f64) -> Spectrum {
        let rows: Vec<_> = (0..self.positions).map(at).collect();
        let harmonic = |own: &TimeOrder| {
            let (first, mut sums) =
                (counts[..own.block].iter().sum::<usize>(), vec![Complex64::ZERO; counts[own.block]]);
            vectorised(
                #[inline(always)]
                || {
                    for (position, [real, imaginary]) in rows.iter().enumerate() {
                        let turn = self.turn(-own.order, position) * (factor / self.positions as f64);
                        for (sum, (&re, &im)) in sums.iter_mut().zip(real[first..].iter().zip(&imaginary[first..])) {
                            *sum += turn * Complex64::new(re, im);
                        }
                    }
                },
            );
            for pair in sums.as_chunks_mut::<2>().0.iter_mut().filter(|_| own.sine != Complex64::ZERO) {
                pair[0] = (pair[0] - own.sine * pair[1]) / 2.0;
                pair[1] = own.sine * pair[0];
            }
            sums
        };
        self.list.iter().map(harmonic).collect()
    }

    /// The values at one position of spectra that are laid end to end: for each, a row of real parts and one of
    /// imaginary parts.
    pub fn synthesise(&self, spectra: &Spectrum, counts: &[usize], position: usize) -> Matrix {
        let columns = counts.iter().sum();
        let mut values = Matrix::zeros(2 * spectra.len() / self.list.len(), columns);
        let term = |own: &TimeOrder| (counts[..own.block].iter().sum::<usize>(), self.turn(own.order, position));
        let terms: Vec<_> = self.list.iter().map(term).collect();
        vectorised(
            #[inline(always)]
            || {
                for (rows, spectrum) in values.values_mut().chunks_mut(2 * columns).zip(spectra.chunks(terms.len())) {
                    let (real, imaginary) = rows.split_at_mut(columns);
                    for (&(first, turn), phasors) in terms.iter().zip(spectrum) {
                        for ((re, im), phasor) in real[first..].iter_mut().zip(&mut imaginary[first..]).zip(phasors) {
                            let value = turn * phasor;
                            (*re, *im) = (*re + value.re, *im + value.im);
                        }
                    }
                }
            },
        );
        values
    }
}
