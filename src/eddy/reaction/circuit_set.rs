//! One set of circuits among the waves of its Bloch class.

use std::sync::Arc;

use super::Phasors;
use super::circuits::Circuits;
use super::class_model::WaveRows;
use crate::numerics::{Matrix, add_scaled, vectorised};

/// Smaller couplings are not worth folding.
const LEAST_FOLDED_ENTRIES: usize = 2000;

/// Circuits that couple to each other and to no others.
#[derive(Debug)]
pub(super) struct CircuitSet {
    pub circuits: Arc<Circuits>,
    /// The rows of the waves that they couple to, on the front face and on the back one.
    pub rows: [Vec<usize>; 2],
    folded: Option<Folded>,
}

/// Circuits that are all even, or all odd, meet the orders n and −n only in their sum or their difference.
#[derive(Debug)]
struct Folded {
    /// For each column of the couplings: the face, the rows of the two orders, and the weight of the second.
    pairs: Vec<(usize, [usize; 2], f64)>,
    couplings: Matrix,
}

impl CircuitSet {
    pub fn new(circuits: Arc<Circuits>, rows: [Vec<usize>; 2]) -> Self {
        Self { circuits, rows, folded: None }
    }

    /// For circuits of one parity, in a class that is its own twin.
    pub fn fold(&mut self, waves: &WaveRows) {
        let couplings = &self.circuits.couplings;
        if couplings.values().len() < LEAST_FOLDED_ENTRIES {
            return;
        }
        let (mut pairs, mut columns) = (Vec::new(), Vec::new());
        for (side, rows) in self.rows.iter().enumerate() {
            let first = side * self.rows[0].len();
            for (column, &row) in (first..).zip(rows) {
                let twin = waves.twin(row).0;
                let other = first + rows.binary_search(&twin).expect("a face has both orders or neither");
                if column <= other {
                    let overlap: f64 =
                        (0..couplings.rows()).map(|own| couplings[(own, column)] * couplings[(own, other)]).sum();
                    pairs.push((side, [row, twin], if column == other { 0.0 } else { overlap.signum() }));
                    columns.push(column);
                }
            }
        }
        let couplings = Matrix::from_fn(couplings.rows(), columns.len(), |row, own| couplings[(row, columns[own])]);
        self.folded = Some(Folded { pairs, couplings });
    }

    /// The rows of the uniform waves on the front face, and the circuits' coupling to them.
    pub fn uniform_couplings(&self, uniform_rows: usize) -> (&[usize], Matrix) {
        let count = self.rows[0].iter().take_while(|&&row| row < uniform_rows).count();
        (&self.rows[0][..count], self.circuits.couplings.column_range(0..count))
    }

    /// Adds the waves that they emit to `sent`, and gives their currents. It gives none where a [`Circuits::series`]
    /// within these `limits` does for the waves.
    pub fn respond(
        &self,
        omegas: &[f64],
        limits: [f64; 2],
        incoming: [&Phasors; 2],
        sent: &mut [Phasors; 2],
    ) -> Phasors {
        let couplings = self.folded.as_ref().map_or(&self.circuits.couplings, |own| &own.couplings);
        let incoming = self.gather(incoming, couplings.columns(), 2 * omegas.len());
        if let Some([first, later @ ..]) = self.folded.is_none().then(|| self.circuits.series(limits)).flatten() {
            let mut waves = Phasors(first.times(&incoming));
            if let [second] = later {
                let mut reaction = Phasors(second.times(&incoming));
                reaction.differentiate(omegas);
                waves.0.add_scaled(1.0, &reaction.0);
            }
            waves.differentiate(omegas);
            self.scatter(&waves.0, sent);
            return Phasors::default();
        }
        let mut currents = Phasors(couplings.times(&incoming));
        currents.solve_tridiagonal(&self.circuits.inductance, omegas);
        self.scatter(&couplings.transposed_times(&currents.0), sent);
        currents
    }

    /// The face and the entries of each run of rows that follow each other, and so move as one.
    #[inline(always)]
    fn for_runs(&self, width: usize, mut work: impl FnMut(usize, std::ops::Range<usize>)) {
        for (side, rows) in self.rows.iter().enumerate() {
            for run in rows.chunk_by(|row, next| row + 1 == *next) {
                work(side, run[0] * width..(run[0] + run.len()) * width);
            }
        }
    }

    fn gather(&self, incoming: [&Phasors; 2], rows: usize, width: usize) -> Matrix {
        let Some(Folded { pairs, .. }) = &self.folded else {
            let mut gathered = Vec::with_capacity(rows * width);
            self.for_runs(width, |side, run| gathered.extend_from_slice(&incoming[side].0.values()[run]));
            return Matrix::from_values(rows, width, gathered);
        };
        let mut gathered = Matrix::zeros(rows, width);
        gathered.for_rows(pairs, |sums, &(side, [row, twin], weight)| {
            let waves = incoming[side].0.row(row).iter().zip(incoming[side].0.row(twin));
            sums.iter_mut().zip(waves).for_each(|(sum, (own, other))| *sum = own + weight * other);
        });
        gathered
    }

    fn scatter(&self, waves: &Matrix, sent: &mut [Phasors; 2]) {
        vectorised(
            #[inline(always)]
            || {
                if let Some(Folded { pairs, .. }) = &self.folded {
                    for (index, &(side, [row, twin], weight)) in pairs.iter().enumerate() {
                        add_scaled(sent[side].0.row_mut(row), 1.0, waves.row(index));
                        add_scaled(sent[side].0.row_mut(twin), weight, waves.row(index));
                    }
                } else {
                    let mut rest = waves.values();
                    self.for_runs(waves.columns(), |side, run| {
                        let own = rest.split_off(..run.len()).unwrap_or_default();
                        add_scaled(&mut sent[side].0.values_mut()[run], 1.0, own);
                    });
                }
            },
        );
    }
}
