//! The scalar potential of one space order over the (r, z) half plane, `coupled.md` (17).
//!
//! Within a zone the problem separates, and is diagonal in the products of radial and axial modes (the fast
//! diagonalisation of Lynch, Rice and Thomas 1964). Lagrange multipliers join each zone to the next.

use super::axial_mesh::Zone;
use crate::numerics::{Matrix, add_scaled};

/// Radial functions of unit energy at k = 0, whose energy at other k is `1 + k² · area`.
#[derive(Debug)]
pub(super) struct RadialModes {
    /// In the first so many of the radial mesh's functions.
    vectors: Matrix,
    areas: Vec<f64>,
}

impl RadialModes {
    pub fn new(stiffness: &Matrix, areas: &Matrix, functions: usize) -> Self {
        let leading = |all: &Matrix| Matrix::from_rows(functions, (0..functions).map(|row| all.row(row)));
        let (areas, vectors) = leading(areas).generalised_eigen(&leading(stiffness));
        Self { vectors, areas: areas.into_iter().map(f64::abs).collect() }
    }
}

/// Zones that follow each other from the mid-plane. No flux leaves the last.
pub(super) struct Domain<'a> {
    zones: Vec<ZoneField<'a>>,
    /// Makes the jumps between the zones orthonormal in energy.
    jump_basis: Matrix,
}

struct ZoneField<'a> {
    radial: &'a RadialModes,
    axial: &'a Zone,
    /// The inverse of the energy of each radial mode (row) times each axial mode.
    compliances: Matrix,
    /// At its start and at its end, where another zone meets it: each radial mode's part in the jumps.
    jumps: [Option<Matrix>; 2],
}

/// Every product of a radial load and an axial one, radial by radial, solved in each zone by itself.
pub(super) struct Loads {
    /// By zone, in its modes.
    radial: Vec<Matrix>,
    axial: Vec<Matrix>,
    /// The jumps that each product leaves between the zones.
    jumps: Matrix,
}

impl<'a> Domain<'a> {
    /// A zone has at least the radial functions of the one before. Those that it adds are held at 0 on their border.
    pub fn new(zones: &[(&'a RadialModes, &'a Zone)]) -> Self {
        let sizes: Vec<usize> = zones.iter().skip(1).map(|zone| zone.0.areas.len()).collect();
        let total = sizes.iter().sum();
        let field = |(index, &(radial, axial)): (usize, &(&'a RadialModes, &'a Zone))| {
            let count = radial.areas.len();
            let at_border = |border: usize, sign: f64| {
                let (mut jumps, first) = (Matrix::zeros(count, total), sizes[..border].iter().sum());
                jumps.for_rows(0.., |row, mode| add_scaled(&mut row[first..], sign, radial.vectors.row(mode)));
                jumps
            };
            let compliance = |i: usize, m: usize| 1.0 / (1.0 + radial.areas[i] * axial.wave_numbers_squared[m]);
            ZoneField {
                radial,
                axial,
                compliances: Matrix::from_fn(count, axial.modes.len(), compliance),
                jumps: [
                    (index > 0).then(|| at_border(index - 1, 1.0)),
                    (index < sizes.len()).then(|| at_border(index, -1.0)),
                ],
            }
        };
        let mut zones: Vec<_> = zones.iter().enumerate().map(field).collect();
        let mut compliance = Matrix::zeros(total, total);
        for zone in &zones {
            for (first, left) in zone.borders() {
                for (second, right) in zone.borders() {
                    let ends = Matrix::from_fn(1, first.len(), |_, mode| first[mode] * second[mode]);
                    let mut weighted = right.clone();
                    weighted.scale_rows(zone.compliances.times_transposed(&ends).values());
                    compliance.add_scaled(1.0, &left.transposed_times(&weighted));
                }
            }
        }
        let jump_basis = compliance.orthonormaliser();
        for jumps in zones.iter_mut().flat_map(|zone| zone.jumps.iter_mut().flatten()) {
            *jumps = jumps.times_transposed(&jump_basis);
        }
        Self { zones, jump_basis }
    }

    /// `radial` loads the radial mesh's functions, and `axial` the modes of all zones.
    pub fn loads(&self, radial: &Matrix, axial: &Matrix) -> Loads {
        let jumps = Matrix::zeros(radial.rows() * axial.rows(), self.jump_basis.rows());
        let mut loads = Loads { radial: Vec::new(), axial: Vec::new(), jumps };
        for zone in &self.zones {
            let (vectors, modes) = (&zone.radial.vectors, &zone.axial.modes);
            let radial = radial.column_range(0..vectors.columns()).times_transposed(vectors);
            let axial = axial.column_range(modes.clone());
            for (ends, jumps) in zone.borders().filter(|_| !is_zero(&axial)) {
                let at_border = axial.scaled_columns(ends).times_transposed(&zone.compliances);
                loads.jumps.add_scaled(1.0, &row_products(&radial, &at_border).times(jumps));
            }
            loads.radial.push(radial);
            loads.axial.push(axial);
        }
        loads
    }

    /// Gives each product (row) this potential on the end face of the first zone, where that zone has no functions.
    pub fn set_end_face(&self, loads: &mut Loads, potentials: &Matrix) {
        let basis = self.jump_basis.column_range(0..potentials.columns());
        loads.jumps.add_scaled(-1.0, &potentials.times_transposed(&basis));
    }

    /// Each of the `tests` (row) applied to the potential of each of the `sources`.
    pub fn overlaps(&self, tests: &[Loads], sources: &[Loads]) -> Matrix {
        let count = |all: &[Loads]| all.iter().map(|own| own.jumps.rows()).sum();
        let (mut overlaps, mut first_row) = (Matrix::zeros(count(tests), count(sources)), 0);
        for test in tests {
            let mut first_column = 0;
            for source in sources {
                let block = self.overlap(test, source);
                for row in 0..block.rows() {
                    add_scaled(&mut overlaps.row_mut(first_row + row)[first_column..], 1.0, block.row(row));
                }
                first_column += source.jumps.rows();
            }
            first_row += test.jumps.rows();
        }
        overlaps
    }

    fn overlap(&self, test: &Loads, source: &Loads) -> Matrix {
        let mut overlap = test.jumps.times_transposed(&source.jumps);
        overlap.values_mut().iter_mut().for_each(|value| *value = -*value);
        for (index, zone) in self.zones.iter().enumerate() {
            let [left, right] = [test, source].map(|own| &own.axial[index]);
            if is_zero(left) || is_zero(right) {
                continue;
            }
            let radial = row_products(&test.radial[index], &source.radial[index]).times(&zone.compliances);
            let (products, count) = (radial.times_transposed(&row_products(left, right)), source.radial[index].rows());
            for pair in 0..products.rows() {
                for (along, values) in products.row(pair).chunks(right.rows()).enumerate() {
                    let row = overlap.row_mut(pair / count * left.rows() + along);
                    add_scaled(&mut row[pair % count * right.rows()..], 1.0, values);
                }
            }
        }
        overlap
    }
}

impl ZoneField<'_> {
    /// The axial modes' values at each border with another zone, and the radial modes' part in the jumps there.
    fn borders(&self) -> impl Iterator<Item = (&[f64], &Matrix)> {
        self.axial.ends.iter().zip(&self.jumps).filter_map(|(ends, jumps)| Some((&ends[..], jumps.as_ref()?)))
    }
}

fn is_zero(matrix: &Matrix) -> bool {
    matrix.values().iter().all(|&value| value == 0.0)
}

/// Each row of `left` times each of `right`, entry by entry.
fn row_products(left: &Matrix, right: &Matrix) -> Matrix {
    let mut products = Matrix::zeros(left.rows() * right.rows(), left.columns());
    products.for_rows(0.., |row, pair| {
        let factors = left.row(pair / right.rows()).iter().zip(right.row(pair % right.rows()));
        row.iter_mut().zip(factors).for_each(|(product, (a, b))| *product = a * b);
    });
    products
}
