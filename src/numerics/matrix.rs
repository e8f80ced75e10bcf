//! Dense real matrices in row order. faer forms all but the narrow products, instantiated here once.

use std::ops::{Index, IndexMut, Range};

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::{narrow_product, vectorised};

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Matrix {
    rows: usize,
    columns: usize,
    values: Vec<f64>,
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, values: vec![0.0; rows * columns] }
    }

    pub fn from_values(rows: usize, columns: usize, values: Vec<f64>) -> Self {
        assert_eq!(values.len(), rows * columns);
        Self { rows, columns, values }
    }

    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(rows * columns);
        for row in 0..rows {
            values.extend((0..columns).map(|column| entry(row, column)));
        }
        Self { rows, columns, values }
    }

    pub fn from_rows<'a>(columns: usize, rows: impl Iterator<Item = &'a [f64]>) -> Self {
        let mut matrix = Self { rows: 0, columns, values: Vec::with_capacity(rows.size_hint().0 * columns) };
        for row in rows {
            matrix.values.extend_from_slice(&row[..columns]);
            matrix.rows += 1;
        }
        matrix
    }

    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.columns..][..self.columns]
    }

    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.columns..][..self.columns]
    }

    /// Row after row.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    #[inline]
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    pub fn select_rows(&self, rows: impl ExactSizeIterator<Item = usize>) -> Self {
        Self::from_rows(self.columns, rows.map(|row| self.row(row)))
    }

    /// The rows of matrices that have as many columns, one matrix after another.
    pub fn stacked(parts: &[Self]) -> Self {
        let columns = parts.first().map_or(0, Self::columns);
        Self::from_rows(columns, parts.iter().flat_map(|part| (0..part.rows).map(|row| part.row(row))))
    }

    pub fn column_range(&self, columns: Range<usize>) -> Self {
        Self::from_rows(columns.len(), (0..self.rows).map(|row| &self.row(row)[columns.start..]))
    }

    pub fn top_rows(&self, rows: usize) -> Self {
        Self::from_values(rows, self.columns, self.values[..rows * self.columns].to_vec())
    }

    pub fn transposed(&self) -> Self {
        let mut transposed = Self::zeros(self.columns, self.rows);
        for row in 0..self.rows {
            let column = transposed.values.iter_mut().skip(row).step_by(self.rows);
            column.zip(self.row(row)).for_each(|(target, &value)| *target = value);
        }
        transposed
    }

    /// Multiplies each row by its factor.
    pub fn scale_rows(&mut self, factors: &[f64]) {
        self.for_rows(factors, |row, &factor| row.iter_mut().for_each(|value| *value *= factor));
    }

    /// Multiplies each entry by that of a matrix with as many columns.
    pub fn scale_entries(&mut self, factors: &Self) {
        vectorised(
            #[inline(always)]
            || scale(&mut self.values, &factors.values),
        );
    }

    /// Runs vectorised `work` on each row that has a partner.
    #[inline]
    pub fn for_rows<T>(&mut self, partners: impl IntoIterator<Item = T>, mut work: impl FnMut(&mut [f64], T)) {
        vectorised(
            #[inline(always)]
            || {
                for (row, partner) in self.values.chunks_exact_mut(self.columns.max(1)).zip(partners) {
                    work(row, partner);
                }
            },
        );
    }

    /// Each column times its factor.
    pub fn scaled_columns(&self, factors: &[f64]) -> Self {
        let mut scaled = self.clone();
        scaled.for_rows(std::iter::repeat(factors), scale);
        scaled
    }

    /// Each entry of a square matrix times the factor for its distance from the diagonal.
    pub fn scaled_by_distance(&self, factors: &[f64]) -> Self {
        let both_ways: Vec<f64> = factors.iter().skip(1).rev().chain(factors).copied().collect();
        let mut scaled = self.clone();
        scaled.for_rows((0..self.rows).rev().map(|skipped| &both_ways[skipped..]), scale);
        scaled
    }

    pub fn sum(&self) -> f64 {
        sum(&self.values)
    }

    pub fn add_scaled(&mut self, factor: f64, other: &Self) {
        vectorised(
            #[inline(always)]
            || add_scaled(&mut self.values, factor, &other.values),
        );
    }

    /// `self · other`.
    pub fn times(&self, other: &Self) -> Self {
        assert_eq!(self.columns, other.rows);
        self.times_top_rows(other)
    }

    /// `self · otherᵀ`.
    pub fn times_transposed(&self, other: &Self) -> Self {
        product(self.view(), other.view().transpose())
    }

    /// Adds to some of its columns the product of as many of `left`'s as `right` has, from `first` on, and the
    /// transpose of `right`'s top rows.
    pub fn add_product_transposed(&mut self, columns: Range<usize>, left: &Self, first: usize, right: &Self) {
        let target = MatMut::from_row_major_slice_mut(&mut self.values, self.rows, self.columns);
        let (left, right) = (left.view().subcols(first, right.columns), right.view().subrows(0, columns.len()));
        let target = target.subcols_mut(columns.start, columns.len()).transpose_mut();
        matmul(target, Accum::Add, right, left.transpose(), 1.0, Par::Seq);
    }

    /// Itself times as many of `other`'s top rows as it has columns.
    pub fn times_top_rows(&self, other: &Self) -> Self {
        if !narrow_product::is_narrow(self.rows, self.columns, other.columns) {
            return product(self.view(), other.view().subrows(0, self.columns));
        }
        let (mut result, top) = (Self::zeros(self.rows, other.columns), &other.values[..self.columns * other.columns]);
        narrow_product::multiply::<false>(&mut result.values, &self.values, top, other.columns);
        result
    }

    /// Takes `leftᵀ · right` from its top rows.
    pub fn subtract_from_top_rows(&mut self, left: &Self, right: &Self) {
        let top = &mut self.values[..left.columns * self.columns];
        let target = MatMut::from_column_major_slice_mut(top, self.columns, left.columns);
        matmul(target, Accum::Add, right.view().transpose(), left.view(), -1.0, Par::Seq);
    }

    /// `selfᵀ · other`.
    pub fn transposed_times(&self, other: &Self) -> Self {
        if !narrow_product::is_narrow(self.columns, self.rows, other.columns) {
            return product(self.view().transpose(), other.view());
        }
        assert_eq!(self.rows, other.rows);
        let mut result = Self::zeros(self.columns, other.columns);
        narrow_product::multiply::<true>(&mut result.values, &self.values, &other.values, other.columns);
        result
    }

    /// `self · diag(weights) · selfᵀ`.
    pub fn weighted_gram(&self, weights: &[f64]) -> Self {
        self.scaled_columns(weights).times_transposed(self)
    }

    /// For a positive definite `self = L·Lᵀ`, the rows of `L⁻¹`: combinations that are orthonormal under `self`.
    ///
    /// # Panics
    /// If a pivot is not positive. Every caller passes the Gram matrix of independent functions, so that is a bug.
    pub fn orthonormaliser(&self) -> Self {
        let size = self.rows;
        let (mut lower, mut inverse) = (Self::zeros(size, size), Self::zeros(size, size));
        for i in 0..size {
            for j in 0..=i {
                let rest = self[(i, j)] - dot(&lower.row(i)[..j], &lower.row(j)[..j]);
                assert!(i != j || rest > 0.0, "pivot {i} of a Gram matrix of {size} rows is {rest}");
                lower[(i, j)] = if i == j { rest.sqrt() } else { rest / lower[(j, j)] };
            }
            let (done, row) = inverse.values.split_at_mut(i * size);
            row[i] = 1.0 / lower[(i, i)];
            for j in 0..i {
                add_scaled(&mut row[..=j], -lower[(i, j)] / lower[(i, i)], &done[j * size..][..=j]);
            }
        }
        inverse
    }

    fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(&self.values, self.rows, self.columns)
    }
}

fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Matrix {
    let mut result = Matrix::zeros(left.nrows(), right.ncols());
    multiply(&mut result.values, left, right);
    result
}

/// `result = leftᵀ · right`, all in row order, where both factors have `shared` rows.
pub(crate) fn transposed_product(result: &mut [f64], left: &[f64], right: &[f64], shared: usize) {
    let [left, right] = [left, right].map(|values| MatRef::from_row_major_slice(values, shared, values.len() / shared));
    multiply(result, left.transpose(), right);
}

#[inline(never)]
fn multiply(result: &mut [f64], left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    // Transposed, because faer's kernels write columns.
    let target = MatMut::from_column_major_slice_mut(result, right.ncols(), left.nrows());
    matmul(target, Accum::Replace, right.transpose(), left.transpose(), 1.0, Par::Seq);
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.values[row * self.columns + column]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.values[row * self.columns + column]
    }
}

/// In four running sums, which the compiler may keep in one vector; a single one it must add in order.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest), mut sums) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>(), [0.0; 4]);
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

/// As [`dot`] adds.
#[inline]
pub(crate) fn sum(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<4>();
    let sums = chunks.iter().fold([0.0; 4], |sums, chunk| std::array::from_fn(|lane| sums[lane] + chunk[lane]));
    rest.iter().fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, value| sum + value)
}

#[inline]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, values: &[f64]) {
    target.iter_mut().zip(values).for_each(|(target, value)| *target += factor * value);
}

/// Multiplies each value by its factor.
#[inline]
pub(crate) fn scale(values: &mut [f64], factors: &[f64]) {
    values.iter_mut().zip(factors).for_each(|(value, factor)| *value *= factor);
}
