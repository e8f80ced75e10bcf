//! Sparse symmetric positive definite systems that share one pattern.

mod cholesky;
mod elimination;
mod front;

pub(crate) use cholesky::SparseCholesky;

use faer::sparse::SymbolicSparseColMat;

use elimination::Elimination;

/// Where the matrices have entries. A matrix is a slice of values, one to a slot.
#[derive(Debug)]
pub(crate) struct SparsePattern {
    elimination: Elimination,
    /// The lower triangle, in the order of elimination, so that no matrix need be reordered.
    lower: SymbolicSparseColMat<u32>,
    /// Each slot's row in its column's block.
    block_rows: Vec<u32>,
}

impl SparsePattern {
    /// `columns[c]` lists the rows up to `c` that hold an entry, in any order and with repeats.
    /// `None` when the factor is too large to index or to hold.
    pub fn new(columns: Vec<Vec<u32>>) -> Option<Self> {
        let upper = compressed(columns)?;
        let elimination = Elimination::new(&upper)?;
        let (places, mut lower) = (&elimination.places, vec![Vec::new(); upper.ncols()]);
        for (column, &own) in places.iter().enumerate() {
            let rows = upper.row_idx_of_col(column).map(|row| places[row]);
            rows.for_each(|row| lower[row.min(own) as usize].push(row.max(own)));
        }
        let (lower, mut block_rows) = (compressed(lower)?, Vec::new());
        for block in &elimination.blocks {
            let rows = block.columns.clone().flat_map(|column| lower.row_idx_of_col_raw(column));
            block_rows.extend(rows.map(|&place| block.row_of(place)));
        }
        Some(Self { elimination, lower, block_rows })
    }

    pub fn size(&self) -> usize {
        self.lower.ncols()
    }

    pub fn slots(&self) -> usize {
        self.lower.row_idx().len()
    }

    /// The slot of an entry that the pattern holds, given from either side of the diagonal.
    pub fn slot(&self, a: u32, b: u32) -> usize {
        let [a, b] = [a, b].map(|unknown| self.elimination.places[unknown as usize]);
        let range = self.lower.col_range(a.min(b) as usize);
        let rows = &self.lower.row_idx()[range.clone()];
        range.start + rows.binary_search(&a.max(b)).expect("the pattern holds every entry that is assembled")
    }

    /// The entries that are not zero, for a matrix that fills little of the pattern and is applied often.
    pub fn entries(&self, values: &[f64]) -> SparseEntries {
        let (unknowns, mut entries) = (&self.elimination.unknowns, Vec::new());
        for (place, &column) in unknowns.iter().enumerate() {
            let range = self.lower.col_range(place);
            for (&row, &value) in self.lower.row_idx()[range.clone()].iter().zip(&values[range]) {
                let row = unknowns[row as usize];
                if value != 0.0 {
                    entries.push((row, column, if row == column { value / 2.0 } else { value }));
                }
            }
        }
        SparseEntries(entries)
    }
}

/// From each column's rows, in any order and with repeats.
fn compressed(columns: Vec<Vec<u32>>) -> Option<SymbolicSparseColMat<u32>> {
    let (size, mut starts, mut rows) = (columns.len(), vec![0], Vec::new());
    for mut column in columns {
        column.sort_unstable();
        column.dedup();
        rows.append(&mut column);
        starts.push(u32::try_from(rows.len()).ok()?);
    }
    Some(SymbolicSparseColMat::new_checked(size, size, starts, None, rows))
}

/// A symmetric matrix as these entries plus their mirror images.
#[derive(Debug, Default)]
pub(crate) struct SparseEntries(Vec<(u32, u32, f64)>);

impl SparseEntries {
    /// Takes the matrix times `vector` from `target`.
    pub fn subtract_product(&self, vector: &[f64], target: &mut [f64]) {
        for entries in self.0.chunk_by(|a, b| a.1 == b.1) {
            let (column, mut sum) = (entries[0].1 as usize, 0.0);
            for &(row, _, value) in entries {
                sum += value * vector[row as usize];
                target[row as usize] -= value * vector[column];
            }
            target[column] -= sum;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The graph's Laplacian with unequal weights, plus a little on the diagonal.
    fn matrix(size: u32, is_linked: impl Fn(u32, u32) -> bool) -> (SparsePattern, Vec<f64>) {
        let before = |node: u32| (0..node).filter(|&other| is_linked(other, node)).collect::<Vec<_>>();
        let pattern = SparsePattern::new((0..size).map(|node| [before(node), vec![node]].concat()).collect()).unwrap();
        let mut values = vec![0.0; pattern.slots()];
        for node in 0..size {
            values[pattern.slot(node, node)] += 0.1;
            for other in before(node) {
                let weight = 1.5 + f64::from(3 * node + other).sin();
                values[pattern.slot(node, other)] = -weight;
                [node, other].into_iter().for_each(|end| values[pattern.slot(end, end)] += weight);
            }
        }
        (pattern, values)
    }

    fn assert_solved((pattern, values): &(SparsePattern, Vec<f64>)) {
        let (size, mut factor) = (pattern.size(), SparseCholesky::new(pattern));
        assert!(factor.factorize(values));
        let mut loads: Vec<f64> = (0..3 * size).map(|index| (index as f64).cos()).collect();
        let mut solutions = loads.clone();
        factor.solve(&mut solutions);
        for (load, solution) in loads.chunks_mut(size).zip(solutions.chunks(size)) {
            pattern.entries(values).subtract_product(solution, load);
        }
        assert!(loads.iter().all(|residual| residual.abs() < 1e-12), "{size} unknowns");
    }

    fn grid(side: u32) -> (SparsePattern, Vec<f64>) {
        matrix(side * side, |other, node| (other + 1 == node && node % side > 0) || other + side == node)
    }

    #[test]
    fn blocks_that_end_anywhere_in_a_tile_or_a_panel_leave_no_residual() {
        for size in (1..=20).chain([63, 64, 65, 131]) {
            assert_solved(&matrix(size, |_, _| true));
        }
    }

    #[test]
    fn trees_and_forests_of_blocks_leave_no_residual() {
        assert_solved(&grid(60));
        assert_solved(&matrix(30, |_, _| false));
        assert_solved(&matrix(600, |other, node| (node - other) % 3 == 0 && (other * 31 + node * node) % 23 == 0));
    }

    #[test]
    fn small_blocks_are_joined() {
        assert!((10..360).contains(&grid(60).0.elimination.blocks.len()));
    }

    #[test]
    fn a_matrix_that_is_not_positive_definite_is_refused() {
        let (pattern, mut values) = grid(10);
        for entry in [-4.0, f64::NAN] {
            values[pattern.slot(7, 7)] = entry;
            assert!(!SparseCholesky::new(&pattern).factorize(&values));
        }
    }
}
