//! Sparse symmetric positive definite systems that share one pattern.

mod cholesky;
mod elimination;
mod substitution;
mod tile;

pub(crate) use cholesky::SparseCholesky;

use faer::sparse::SymbolicSparseColMat;

use self::elimination::Elimination;
use self::tile::column_start;
use super::LANES;

/// Where the matrices have entries. A matrix is a slice of values, one to a slot.
#[derive(Debug)]
pub(crate) struct SparsePattern {
    elimination: Elimination,
    /// The lower triangle, in the order of elimination, so that no matrix need be reordered.
    lower: SymbolicSparseColMat<u32>,
    /// Where each slot lies among the entries of its column's block.
    in_block: Vec<u32>,
}

impl SparsePattern {
    /// `columns[c]` lists the rows up to `c` that hold an entry, in any order and with repeats.
    /// `None` when the factor is too large to index or to hold.
    pub fn new(columns: Vec<Vec<u32>>) -> Option<Self> {
        let upper = compressed(columns)?;
        let elimination = Elimination::new(&upper)?;
        let (places, mut lower) = (&elimination.places, vec![Vec::new(); elimination.unknowns.len()]);
        for (column, &own) in places.iter().enumerate() {
            let rows = upper.row_idx_of_col(column).map(|row| places[row]);
            rows.for_each(|row| lower[row.min(own) as usize].push(row.max(own)));
        }
        let (lower, mut in_block) = (compressed(lower)?, Vec::new());
        for block in &elimination.blocks {
            for (column, place) in block.places().enumerate() {
                let entry = |&other: &u32| {
                    let row = block.row_of(other);
                    let tile = column_start(block.height(), column / LANES) + row / LANES - column / LANES;
                    ((tile * LANES + column % LANES) * LANES + row % LANES) as u32
                };
                in_block.extend(lower.row_idx_of_col_raw(place).iter().map(entry));
            }
        }
        Some(Self { elimination, lower, in_block })
    }

    pub fn size(&self) -> usize {
        self.elimination.places.len()
    }

    fn factor_tiles(&self) -> usize {
        self.elimination.blocks.last().map_or(0, |block| block.tiles.end)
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
        self.entries_at((0..).zip(values.iter().copied()))
    }

    /// Likewise, from some slots in rising order and their values.
    pub fn entries_at(&self, values: impl Iterator<Item = (u32, f64)>) -> SparseEntries {
        let unknown = |place: usize| self.elimination.unknowns[place].expect("padding holds no entry");
        let (mut entries, mut place, ends) = (SparseEntries::default(), 0, &self.lower.col_ptr()[1..]);
        for (slot, value) in values.filter(|own| own.1 != 0.0) {
            place += ends[place..].iter().take_while(|&&end| end <= slot).count();
            let (row, column) = (unknown(self.lower.row_idx()[slot as usize] as usize), unknown(place));
            if entries.columns.last().is_none_or(|last| last.0 != column) {
                entries.columns.push((column, 0));
            }
            entries.columns.last_mut().into_iter().for_each(|last| last.1 += 1);
            entries.terms.push(Term { row, slot, value });
        }
        entries.terms.shrink_to_fit();
        entries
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

/// One triangle of a symmetric matrix, by columns.
#[derive(Debug, Clone, Default)]
pub(crate) struct SparseEntries {
    /// Each one's unknown, and how many terms it has. Its diagonal entry comes first.
    columns: Vec<(u32, u32)>,
    terms: Vec<Term>,
}

#[derive(Debug, Clone)]
struct Term {
    row: u32,
    slot: u32,
    value: f64,
}

impl SparseEntries {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.columns[..]) + size_of_val(&self.terms[..])
    }

    /// Takes the matrix times `vector` from `target`.
    pub fn subtract_product(&self, vector: &[f64], target: &mut [f64]) {
        let (mut rest, target) = (&self.terms[..], &mut target[..vector.len()]);
        for &(column, count) in &self.columns {
            let (own, mut sum, mut terms) =
                (vector[column as usize], 0.0, rest.split_off(..count as usize).unwrap_or_default());
            if let [diagonal, beside @ ..] = terms
                && diagonal.row == column
            {
                (sum, terms) = (diagonal.value * own, beside);
            }
            for &Term { row, value, .. } in terms {
                sum += value * vector[row as usize];
                target[row as usize] -= value * own;
            }
            target[column as usize] -= sum;
        }
    }

    /// Adds the matrix to one that has a value for each slot.
    pub fn add_to(&self, values: &mut [f64]) {
        self.terms.iter().for_each(|term| values[term.slot as usize] += term.value);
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
    fn blocks_that_end_anywhere_in_a_tile_leave_no_residual() {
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
    fn loads_on_a_few_unknowns_give_what_a_whole_solution_has_there() {
        let (pattern, values) = grid(40);
        let mut factor = SparseCholesky::new(&pattern);
        assert!(factor.factorize(&values));
        let terms = [(3, 1.0), (44, -1.0), (0, 0.0), (3, 2.0), (1207, 1.0)];
        let loads: Vec<f64> = (0..11 * terms.len()).map(|index| (index as f64).cos()).collect();
        let mut found = loads.clone();
        factor.solve_among(&terms, &mut found);
        for (load, found) in loads.chunks(terms.len()).zip(found.chunks(terms.len())) {
            let mut whole = vec![0.0; pattern.size()];
            terms.iter().zip(load).for_each(|(&(unknown, weight), load)| whole[unknown as usize] += weight * load);
            factor.solve(&mut whole);
            for (&(unknown, weight), found) in terms.iter().zip(found) {
                assert!((found - weight * whole[unknown as usize]).abs() < 1e-12);
            }
        }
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
