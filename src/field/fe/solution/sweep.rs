//! The rotor's positions through one window.
//!
//! Positions form runs of a fixed length. The middle of a run starts from no field, and each other position from the
//! solutions next to it, so no digit depends on the number of threads or on what was solved before.

use std::ops::Range;

use num_complex::Complex64;
use rayon::prelude::*;

use super::FieldRecord;
use super::newton::Newton;
use super::reading::Reading;
use crate::control::{Control, SolveError};
use crate::field::fe::FieldModel;

const LONGEST_RUN: usize = 48;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Threads {
    Pool,
    /// For a caller that others may be waiting on, which must not take up their work.
    One,
}

#[derive(Clone, Copy)]
pub(crate) struct PositionSweep<'a> {
    pub model: &'a FieldModel,
    /// i_d + j i_q once the rotor has turned by an angle. It must repeat with each window.
    pub current: &'a (dyn Fn(f64) -> Complex64 + Sync),
    pub threads: Threads,
    pub control: &'a Control,
}

impl PositionSweep<'_> {
    /// Finishes one step of progress for each position.
    pub fn run(self) -> Result<FieldRecord, SolveError> {
        let positions = self.model.positions;
        let runs = positions.div_ceil(LONGEST_RUN);
        let solve = |run: usize| self.solve_run(run * positions / runs..(run + 1) * positions / runs);
        let readings: Result<Vec<_>, _> = match self.threads {
            Threads::Pool => (0..runs).into_par_iter().map(solve).collect(),
            Threads::One => (0..runs).map(solve).collect(),
        };
        Ok(FieldRecord::new(self.model, readings?.into_iter().flatten().collect()))
    }

    fn solve_run(self, run: Range<usize>) -> Result<Vec<Reading>, SolveError> {
        let middle = (run.start + run.end) / 2;
        let mut start = vec![0.0; self.model.system.pattern.size()];
        let mut newton = Newton::new(self.model, self.control);
        let centre = self.solve_position(&mut newton, &mut start, middle)?;
        let twin = newton.clone();
        let backwards = || self.follow(twin, &start, &mut (run.start..middle).rev());
        let forwards = || self.follow(newton, &start, &mut (middle + 1..run.end));
        let (before, after) = match self.threads {
            Threads::Pool => rayon::join(backwards, forwards),
            Threads::One => (backwards(), forwards()),
        };
        Ok(before?.into_iter().rev().chain([centre]).chain(after?).collect())
    }

    fn follow(
        self,
        mut newton: Newton<'_>,
        start: &[f64],
        positions: &mut dyn Iterator<Item = usize>,
    ) -> Result<Vec<Reading>, SolveError> {
        let mut earlier = vec![start.to_vec()];
        let solve = |position: usize| {
            let mut potential = extrapolated(&earlier);
            let reading = self.solve_position(&mut newton, &mut potential, position)?;
            earlier.insert(0, potential);
            earlier.truncate(3);
            Ok(reading)
        };
        positions.map(solve).collect()
    }

    fn solve_position(
        self,
        newton: &mut Newton<'_>,
        potential: &mut [f64],
        position: usize,
    ) -> Result<Reading, SolveError> {
        let travel = self.model.travel(position);
        newton.solve(potential, position, (self.current)(travel))?;
        let reading = Reading::take(self.model, newton, potential, travel, position.is_multiple_of(self.model.stride))?;
        self.control.finish_step();
        Ok(reading)
    }
}

/// The next field by the polynomial through the last few, the latest first.
fn extrapolated(earlier: &[Vec<f64>]) -> Vec<f64> {
    let weights: &[f64] = [&[1.0][..], &[2.0, -1.0], &[3.0, -3.0, 1.0]][earlier.len() - 1];
    let mut next = vec![0.0; earlier[0].len()];
    earlier.iter().zip(weights).for_each(|(field, &weight)| crate::numerics::add_scaled(&mut next, weight, field));
    next
}
