//! The tridiagonal form of a symmetric matrix, by Householder's reflections (Golub and Van Loan, section 8.3.1).
//!
//! A job reduces hundreds of matrices with a dozen to a few hundred rows. faer spends most of such a call on setting up
//! and on the ends of its loops, which rows that are padded to whole vectors do not have.

use std::ops::Range;

use super::{LANES, LaneArithmetic, Lanes, Matrix, add_scaled, with_lanes};

/// From this many rows, the reflections are cheaper to apply than to multiply out.
pub(super) const LARGE: usize = 48;
/// Reflections that are applied together.
const MOST_IN_BLOCK: usize = 32;

#[derive(Debug, Clone, Default)]
pub(crate) struct Tridiagonal {
    pub diagonal: Vec<f64>,
    /// Entry i joins rows i − 1 and i; the first is 0.
    pub beside: Vec<f64>,
}

impl Tridiagonal {
    /// No eigenvalue is larger in size (Gershgorin).
    pub fn eigenvalue_bound(&self) -> f64 {
        let beside = |row: usize| self.beside.get(row).map_or(0.0, |own| own.abs());
        self.diagonal.iter().enumerate().map(|(row, own)| own.abs() + beside(row) + beside(row + 1)).fold(0.0, f64::max)
    }

    pub fn times(&self, other: &Matrix) -> Matrix {
        let mut product = other.clone();
        product.scale_rows(&self.diagonal);
        for (row, &beside) in self.beside.iter().enumerate().skip(1) {
            add_scaled(product.row_mut(row), beside, other.row(row - 1));
            add_scaled(product.row_mut(row - 1), beside, other.row(row));
        }
        product
    }
}

#[derive(Debug)]
pub(crate) enum Orthogonal {
    Dense(Matrix),
    /// Their product, from left to right.
    Reflections(Vec<BlockReflection>),
}

/// The product of several reflections, as 1 − VᵀTV (Schreiber and Van Loan 1989). It acts on a matrix's top rows.
#[derive(Debug)]
pub(crate) struct BlockReflection {
    reflectors: Matrix,
    triangle: Matrix,
}

/// A square matrix whose rows are padded with zeros to whole vectors.
pub(super) struct Padded {
    pub width: usize,
    pub lanes: Vec<Lanes>,
}

impl Orthogonal {
    pub fn times(&self, other: &Matrix) -> Matrix {
        match self {
            Self::Dense(own) => own.times(other),
            Self::Reflections(blocks) => reflect(blocks.iter().rev(), other, Matrix::times),
        }
    }

    pub fn transposed_times(&self, other: &Matrix) -> Matrix {
        match self {
            Self::Dense(own) => own.transposed_times(other),
            Self::Reflections(blocks) => reflect(blocks.iter(), other, Matrix::transposed_times),
        }
    }

    pub fn bytes(&self) -> usize {
        let bytes = |matrix: &Matrix| size_of_val(matrix.values());
        match self {
            Self::Dense(own) => bytes(own),
            Self::Reflections(blocks) => blocks.iter().map(|own| bytes(&own.reflectors) + bytes(&own.triangle)).sum(),
        }
    }
}

fn reflect<'a>(
    blocks: impl Iterator<Item = &'a BlockReflection>,
    matrix: &Matrix,
    weigh: fn(&Matrix, &Matrix) -> Matrix,
) -> Matrix {
    let mut result = matrix.clone();
    for BlockReflection { reflectors, triangle } in blocks {
        result.subtract_from_top_rows(reflectors, &weigh(triangle, &reflectors.times_top_rows(&result)));
    }
    result
}

impl BlockReflection {
    fn new(all: &Padded, rows: Range<usize>) -> Self {
        let reflectors = Matrix::from_rows(rows.end - 1, rows.map(|row| all.row(row).as_flattened()));
        let (overlaps, count) = (reflectors.times_transposed(&reflectors), reflectors.rows());
        // T is the inverse of 1 plus the part of VVᵀ above its diagonal.
        let mut triangle = Matrix::zeros(count, count);
        for row in (0..count).rev() {
            let (own, later) = triangle.values_mut()[row * count..].split_at_mut(count);
            own[row] = 1.0;
            for (other, overlap) in later.chunks_exact(count).zip(&overlaps.row(row)[row + 1..]) {
                add_scaled(own, -overlap, other);
            }
        }
        Self { reflectors, triangle }
    }
}

impl Matrix {
    /// From the lower triangle: `vectors · self · vectorsᵀ`, and those orthonormal `vectors`.
    pub fn tridiagonal_form(&self) -> (Tridiagonal, Orthogonal) {
        let ((form, reflectors), size) = (reduce(self), self.rows());
        if size < LARGE {
            return (form, Orthogonal::Dense(reflectors.multiplied_out(size).to_matrix(0..size)));
        }
        let count = (size - 2).div_ceil(MOST_IN_BLOCK);
        let start = |block: usize| 2 + (size - 2) * block / count;
        let blocks = (0..count).map(|block| BlockReflection::new(&reflectors, start(block)..start(block + 1)));
        (form, Orthogonal::Reflections(blocks.collect()))
    }
}

impl Padded {
    fn zeros(size: usize) -> Self {
        let width = size.div_ceil(LANES).max(1);
        Self { width, lanes: vec![[0.0; LANES]; width * size] }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[Lanes] {
        &self.lanes[row * self.width..][..self.width]
    }

    pub fn to_matrix(&self, rows: impl ExactSizeIterator<Item = usize>) -> Matrix {
        Matrix::from_rows(rows.len(), rows.map(|row| self.row(row).as_flattened()))
    }

    /// The product of the reflections that [`reduce`] left in its rows.
    pub fn multiplied_out(&self, size: usize) -> Self {
        let mut vectors = Self::zeros(size);
        (0..size).for_each(|row| vectors.lanes[row * self.width..].as_flattened_mut()[row] = 1.0);
        with_lanes!(|simd| {
            for last in 2..size {
                let reflector = &self.row(last)[..last.div_ceil(LANES)];
                for row in vectors.lanes.chunks_exact_mut(self.width).take(last) {
                    let along = product(simd, row, reflector);
                    subtract_multiple(simd, row, along, reflector);
                }
            }
        });
        vectors
    }
}

/// From the last row up. Each row from the third on is left holding its reflection, as v in 1 − v·vᵀ.
pub(super) fn reduce(matrix: &Matrix) -> (Tridiagonal, Padded) {
    let size = matrix.rows();
    let mut work = Padded::zeros(size);
    let (width, entries) = (work.width, work.lanes.as_flattened_mut());
    // The lower triangle is kept, and the squares of one vector's width along the diagonal are kept whole.
    for row in 0..size {
        entries[LANES * width * row..][..=row].copy_from_slice(&matrix.row(row)[..=row]);
        (row / LANES * LANES..row).for_each(|column| entries[LANES * width * column + row] = matrix[(row, column)]);
    }
    let mut form = Tridiagonal { diagonal: vec![0.0; size], beside: vec![0.0; size] };
    let mut scratch = vec![[0.0; LANES]; 3 * width];
    let (earlier, images) = scratch.split_at_mut(width);
    let (mut earlier_image, mut image) = images.split_at_mut(width);
    with_lanes!(|simd| {
        for last in (0..size).rev() {
            let (above, own) = work.lanes.split_at_mut(last * width);
            let own = &mut own[..=last / LANES];
            subtract_multiple(simd, own, earlier_image.as_flattened()[last], earlier);
            subtract_multiple(simd, own, earlier.as_flattened()[last], earlier_image);
            form.diagonal[last] = own.as_flattened()[last];
            own.as_flattened_mut()[last..].fill(0.0);
            form.beside[last] = make_reflector(simd, own, last);
            image.fill([0.0; LANES]);
            update_and_multiply(simd, above, width, [earlier, earlier_image], own, image);
            image.as_flattened_mut()[last..].fill(0.0);
            let half = product(simd, image, own) / 2.0;
            subtract_multiple(simd, image, half, own);
            earlier[..own.len()].copy_from_slice(own);
            std::mem::swap(&mut earlier_image, &mut image);
        }
    });
    (form, work)
}

/// Turns the first `count` entries into the v that leaves only the last of them, and gives what is left there.
#[inline(always)]
fn make_reflector(simd: impl LaneArithmetic, row: &mut [Lanes], count: usize) -> f64 {
    let square = product(simd, row, row);
    let Some(pivot) = row.as_flattened_mut()[..count].last_mut() else { return 0.0 };
    if count == 1 || square < f64::MIN_POSITIVE {
        return std::mem::take(pivot);
    }
    let left = -square.sqrt().copysign(*pivot);
    let scale = (square - *pivot * left).sqrt().recip();
    *pivot -= left;
    for entries in row {
        *entries = simd.times(entries, &[scale; LANES]);
    }
    left
}

/// Takes v·wᵀ + w·vᵀ of the last reflection from the rows, and in the same pass multiplies them by the next one.
#[inline(always)]
fn update_and_multiply(
    simd: impl LaneArithmetic,
    rows: &mut [Lanes],
    width: usize,
    [v, w]: [&[Lanes]; 2],
    next: &[Lanes],
    image: &mut [Lanes],
) {
    for (index, row) in rows.chunks_exact_mut(width).enumerate() {
        let (square, lane) = (index / LANES, index % LANES);
        let [v_row, w_row, next_row] = [v[square][lane], w[square][lane], next[square][lane]];
        let (row, v, w, next, image) =
            (&mut row[..=square], &v[..=square], &w[..=square], &next[..=square], &mut image[..=square]);
        let mut sum = [0.0; LANES];
        for part in 0..square + 1 {
            let entries = simd.minus_product(&row[part], &v[part], &[w_row; LANES]);
            let entries = simd.minus_product(&entries, &w[part], &[v_row; LANES]);
            (row[part], sum) = (entries, simd.plus_product(&sum, &entries, &next[part]));
            if part < square {
                image[part] = simd.plus_product(&image[part], &entries, &[next_row; LANES]);
            }
        }
        image[square][lane] += simd.total(&sum);
    }
}

#[inline(always)]
fn product(simd: impl LaneArithmetic, a: &[Lanes], b: &[Lanes]) -> f64 {
    let mut sum = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        sum = simd.plus_product(&sum, a, b);
    }
    simd.total(&sum)
}

#[inline(always)]
fn subtract_multiple(simd: impl LaneArithmetic, target: &mut [Lanes], factor: f64, values: &[Lanes]) {
    for (target, values) in target.iter_mut().zip(values) {
        *target = simd.minus_product(target, values, &[factor; LANES]);
    }
}
