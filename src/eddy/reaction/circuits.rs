//! A conductor's currents as coupled circuits.
//!
//! Galerkin's method gives (R − jωL)·x = jω·f, `coupled.md` (7). The basis makes R the identity, and L is real and
//! symmetric and depends on neither frequency nor load. So one orthogonal change of basis, which makes L
//! tridiagonal, serves every operating point.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use super::Tier;
use super::angular::NEARLY_ZERO_ORDER;
use super::body::Body;
use super::radial_field::{BORE, RadialField};
use crate::eddy::axial::AxialClass;
use crate::numerics::{Matrix, Orthogonal, Tridiagonal, add_scaled, scale, triangle_index, triangle_pairs};

/// Bounds the memory that assembly takes, however many orders it sums.
const BATCH_ENTRIES: usize = 2_000_000;

/// The waves through one face that a set of circuits couples to.
#[derive(Debug, Clone, Default)]
pub(super) struct FaceWaves {
    /// The orders of the waves that are uniform along the stack.
    pub uniform: Vec<i64>,
    /// The others: each of these orders with each of these axial harmonics, order by order.
    pub varying: Vec<i64>,
    pub harmonics: Vec<usize>,
}

/// Basis functions that couple to each other, combined into circuits whose inductance matrix is tridiagonal.
#[derive(Debug)]
pub(super) struct Circuits {
    pub axial_class: usize,
    /// `(local mode, combination of pieces)` of each basis function.
    pub functions: Vec<(usize, usize)>,
    pub inductance: Tridiagonal,
    /// One circuit to a row, in the basis functions.
    pub vectors: Orthogonal,
    /// The flux through each circuit (row) from each unit wave on the front face, then on the back face. By
    /// reciprocity it is also the wave that a unit current emits there.
    pub couplings: Matrix,
    /// No eigenvalue of the inductance is above it.
    longest_time_constant: f64,
    series: OnceLock<[Matrix; 2]>,
}

impl Circuits {
    /// `fluxes` has a row for each function, and `inductance` is a lower triangle.
    pub fn new(axial_class: usize, functions: Vec<(usize, usize)>, inductance: &Matrix, fluxes: &Matrix) -> Self {
        let (inductance, vectors) = inductance.tridiagonal_form();
        Self {
            axial_class,
            functions,
            longest_time_constant: inductance.eigenvalue_bound(),
            inductance,
            couplings: vectors.times(fluxes),
            vectors,
            series: OnceLock::new(),
        }
    }

    /// The waves that they emit, as the matrices of jω and, if that is not enough, of (jω)²: `coupled.md` (13). Each
    /// count of terms serves up to its time constant in `limits`. `None` beyond those, or if the circuits are less work.
    pub fn series(&self, limits: [f64; 2]) -> Option<&[Matrix]> {
        let last = limits.iter().position(|&limit| self.longest_time_constant < limit)?;
        let couplings = &self.couplings;
        let terms = || [couplings, &self.inductance.times(couplings)].map(|own| couplings.transposed_times(own));
        (couplings.columns() < couplings.rows()).then(|| &self.series.get_or_init(terms)[..=last])
    }
}

/// The waves that one set of circuits is assembled for.
pub(super) struct Assembly<'a> {
    pub field: &'a RadialField,
    pub stack_length: f64,
    /// The orders that the inductance is summed over.
    pub orders: &'a [i64],
    pub axial_class: usize,
    /// Of the body's functions in one pole, the smoothest so many are taken.
    pub most_functions: usize,
    pub faces: &'a [FaceWaves; 2],
    /// Whether even and odd functions do not couple, as in a Bloch class that is its own twin.
    pub split_by_parity: bool,
    /// With open ends: for each of the front's varying orders, the waves on the magnets' outline from each radial
    /// function (row), axial shape after axial shape.
    pub outline: Option<&'a [&'a Matrix]>,
}

/// `(local mode, combination of pieces)` of basis functions, in order of axial shape.
type Functions = [(usize, usize)];

/// A body in one axial class.
struct Assembler<'a> {
    body: &'a Body,
    assembly: &'a Assembly<'a>,
    class: AxialClass,
    /// Each cross mode's τ and t. A piece's τ is times its wave number here, and is yet to be divided by the order.
    shapes: Matrix,
}

/// The Fourier transforms of a body's angular functions, one column for each space order.
struct AngularTransforms {
    /// By angular shape.
    transforms: Matrix,
    /// By combination of pieces.
    combinations: Matrix,
    /// What τ is multiplied by.
    per_order: Vec<f64>,
}

impl Body {
    pub fn circuits(&self, assembly: &Assembly<'_>) -> Vec<Circuits> {
        let (class, basis) = (self.axial.class(assembly.axial_class), &assembly.field.basis);
        let sets = self.coupled_sets(&class, assembly);
        if sets.is_empty() {
            return Vec::new();
        }
        let mut shapes = Matrix::from_rows(basis.len(), self.cross.iter().map(|cross| &cross.radial.shape[..]));
        shapes.for_rows(self.cross.iter().filter(|_| self.angular.is_some()), |shape, cross| {
            shape[..basis.sizes.0].iter_mut().for_each(|tau| *tau *= cross.wave_number);
        });
        let assembler = Assembler { body: self, assembly, class, shapes };
        let (inductances, couplings) = (assembler.inductances(&sets), assembler.couplings(&sets));
        let reduce =
            |((functions, inductance), fluxes)| Circuits::new(assembly.axial_class, functions, inductance, fluxes);
        sets.into_iter().zip(&inductances).zip(&couplings).map(reduce).collect()
    }

    fn coupled_sets(&self, class: &AxialClass, assembly: &Assembly<'_>) -> Vec<Vec<(usize, usize)>> {
        let (angular, mut sets) = (self.angular.as_ref().filter(|_| assembly.split_by_parity), vec![Vec::new(); 2]);
        let locals = &self.locals[..self.locals.len().min((assembly.most_functions / self.pieces()).max(3))];
        for axial in class.shapes.clone() {
            for (index, local) in locals.iter().enumerate().filter(|(_, local)| local.axial == axial) {
                for combination in 0..self.pieces() {
                    let shape = self.cross[local.cross].angular_shape;
                    let odd = angular.is_some_and(|angular| angular.is_odd(shape, combination));
                    sets[usize::from(odd)].push((index, combination));
                }
            }
        }
        sets.retain(|set| !set.is_empty());
        sets
    }

    fn spectra(&self, orders: &[i64]) -> AngularTransforms {
        let Some(angular) = &self.angular else {
            let ones = Matrix::from_fn(1, orders.len(), |_, _| 1.0);
            return AngularTransforms {
                transforms: ones.clone(),
                combinations: ones,
                per_order: vec![1.0; orders.len()],
            };
        };
        AngularTransforms {
            transforms: angular.transforms(orders),
            combinations: angular.combinations(orders),
            per_order: orders.iter().map(|order| (order.abs() as f64).max(NEARLY_ZERO_ORDER).recip()).collect(),
        }
    }

    /// The angular factor of each function (row) in each order, with its scale.
    fn factors(&self, functions: &Functions, spectra: &AngularTransforms) -> Matrix {
        let mut factors = Matrix::zeros(functions.len(), spectra.per_order.len());
        factors.for_rows(functions, |row, &(local, combination)| {
            let local = self.locals[local];
            let transforms = spectra.transforms.row(self.cross[local.cross].angular_shape);
            let parts = transforms.iter().zip(spectra.combinations.row(combination));
            row.iter_mut().zip(parts).for_each(|(factor, (transform, part))| *factor = local.scale * transform * part);
        });
        factors
    }
}

impl Assembler<'_> {
    /// The lower triangle of each set's inductance, summed over a bounded batch of orders at a time.
    fn inductances(&self, sets: &[Vec<(usize, usize)>]) -> Vec<Matrix> {
        let (assembly, radial) = (self.assembly, self.shapes.columns());
        // Within a parity, order −n adds what order n does.
        let orders: Vec<i64> =
            assembly.orders.iter().copied().filter(|&order| order >= 0 || !assembly.split_by_parity).collect();
        let rows = (self.shapes.rows() + radial) * self.class.pairs() + 2 * sets.iter().map(Vec::len).sum::<usize>();
        let mut inductances: Vec<_> = sets.iter().map(|set| Matrix::zeros(set.len(), set.len())).collect();
        for orders in orders.chunks((BATCH_ENTRIES / (rows * radial)).max(1)) {
            let spectra = self.body.spectra(orders);
            let weighted = self.shapes.times(&self.energies(orders, &spectra));
            for (set, inductance) in sets.iter().zip(&mut inductances) {
                self.add_inductance(inductance, set, &self.body.factors(set, &spectra), &weighted);
            }
        }
        inductances
    }

    /// The orders' energies as forms in two of `shapes`. The columns run by pair of axial shapes, by the second
    /// shape's entry, and then by order, so that the long loops are over the orders.
    fn energies(&self, orders: &[i64], spectra: &AngularTransforms) -> Matrix {
        let (radial, taus, pairs) = (self.shapes.columns(), self.assembly.field.basis.sizes.0, self.class.pairs());
        let mut energies = Matrix::zeros(radial, pairs * radial * orders.len());
        for (column, (&order, &per_order)) in orders.iter().zip(&spectra.per_order).enumerate() {
            let count = if self.assembly.split_by_parity && order > 0 { 2.0 } else { 1.0 };
            let factor = |entry: usize| if entry < taus { per_order } else { 1.0 };
            let energy = energy(self.assembly.field, order.unsigned_abs() as usize, &self.class);
            for (first, second) in (0..radial).flat_map(|first| (0..radial).map(move |second| (first, second))) {
                let (factor, targets) = (count * factor(first) * factor(second), energies.row_mut(first));
                for (pair, value) in energy.row(triangle_index(first, second)).iter().enumerate() {
                    targets[(pair * radial + second) * orders.len() + column] = factor * value;
                }
            }
        }
        energies
    }

    /// `weighted` is `shapes` times [`Self::energies`].
    fn add_inductance(&self, inductance: &mut Matrix, functions: &Functions, factors: &Matrix, weighted: &Matrix) {
        let (locals, orders) = (&self.body.locals, factors.columns());
        let width = self.shapes.columns() * orders;
        let axial = |function: usize| locals[functions[function].0].axial - self.class.shapes.start;
        let cross = |function: usize| locals[functions[function].0].cross;
        // Only the lower triangle is formed, one axial shape's columns at a time.
        let mut first = 0;
        for run in functions.chunk_by(|a, b| locals[a.0].axial == locals[b.0].axial) {
            let mut plain = Matrix::zeros(run.len(), width);
            plain.for_rows(first.., |row, function| {
                for (entries, &value) in row.chunks_exact_mut(orders).zip(self.shapes.row(cross(function))) {
                    add_scaled(entries, value, factors.row(function));
                }
            });
            let of_function = |function: usize| {
                &weighted.row(cross(function))[triangle_index(axial(function), axial(first)) * width..]
            };
            let mut fluxes = Matrix::from_rows(width, (first..functions.len()).map(of_function));
            fluxes.for_rows(first.., |row, function| {
                row.chunks_exact_mut(orders).for_each(|entries| scale(entries, factors.row(function)));
            });
            let columns = fluxes.times_transposed(&plain);
            (0..columns.rows())
                .for_each(|row| add_scaled(&mut inductance.row_mut(first + row)[first..], 1.0, columns.row(row)));
            first += run.len();
        }
    }

    /// For each set, one row for each basis function and one column for each wave on the faces.
    fn couplings(&self, sets: &[Vec<(usize, usize)>]) -> Vec<Matrix> {
        let faces = self.assembly.faces;
        let count = faces.iter().map(|face| face.uniform.len() + face.varying.len() * face.harmonics.len()).sum();
        let mut couplings: Vec<_> = sets.iter().map(|set| Matrix::zeros(set.len(), count)).collect();
        let mut first = 0;
        for (side, face) in faces.iter().enumerate() {
            if !face.uniform.is_empty() {
                self.add_uniform_couplings(side, sets, &mut couplings, first);
            }
            first += face.uniform.len();
            if let Some(outline) = self.assembly.outline.filter(|_| side == 0) {
                self.add_outline_couplings(outline, sets, &mut couplings, first);
            } else if !face.varying.is_empty() {
                self.add_varying_couplings(side, sets, &mut couplings, first);
            }
            first += face.varying.len() * face.harmonics.len();
        }
        couplings
    }

    fn add_uniform_couplings(&self, side: usize, sets: &[Vec<(usize, usize)>], couplings: &mut [Matrix], first: usize) {
        let (body, field, orders) = (self.body, self.assembly.field, &self.assembly.faces[side].uniform);
        let fields: Vec<_> = orders.iter().map(|order| field.uniform(order.unsigned_abs() as usize)).collect();
        let waves = Matrix::from_rows(field.basis.sizes.0, fields.iter().map(|field| &field.couplings[side][..]));
        let currents = body.cross.iter().map(|cross| &cross.radial.axial_current[..]);
        let (overlaps, spectra) =
            (Matrix::from_rows(waves.columns(), currents).times_transposed(&waves), body.spectra(orders));
        for (set, couplings) in sets.iter().zip(couplings) {
            let factors = body.factors(set, &spectra);
            couplings.for_rows(set.iter().enumerate(), |row, (function, &(local, _))| {
                let (local, row) = (body.locals[local], &mut row[first..]);
                add_scaled(row, self.class.means[local.axial], overlaps.row(local.cross));
                scale(row, factors.row(function));
            });
        }
    }

    fn add_outline_couplings(
        &self,
        outline: &[&Matrix],
        sets: &[Vec<(usize, usize)>],
        couplings: &mut [Matrix],
        first: usize,
    ) {
        let (body, face) = (self.body, &self.assembly.faces[0]);
        let (spectra, width) = (body.spectra(&face.varying), face.harmonics.len());
        let factors: Vec<_> = sets.iter().map(|set| body.factors(set, &spectra)).collect();
        for (column, (&waves, per_order)) in outline.iter().zip(&spectra.per_order).enumerate() {
            let mut waves = waves.clone();
            waves.scale_rows(&vec![*per_order; self.assembly.field.basis.sizes.0]);
            let overlaps = self.shapes.times(&waves);
            for ((set, factors), couplings) in sets.iter().zip(&factors).zip(&mut *couplings) {
                couplings.for_rows(set.iter().enumerate(), |row, (function, &(local, _))| {
                    let (local, row) = (body.locals[local], &mut row[first + column * width..][..width]);
                    add_scaled(row, factors[(function, column)], &overlaps.row(local.cross)[local.axial * width..]);
                });
            }
        }
    }

    fn add_varying_couplings(&self, side: usize, sets: &[Vec<(usize, usize)>], couplings: &mut [Matrix], first: usize) {
        let (body, assembly) = (self.body, self.assembly);
        let FaceWaves { varying: orders, harmonics, .. } = &assembly.faces[side];
        let wave_numbers: Vec<f64> = harmonics.iter().map(|&j| TAU * j as f64 / assembly.stack_length).collect();
        let face = if assembly.field.tier == Tier::Sleeves && side == 0 { BORE } else { side };
        let (amplitudes, spectra) = (body.axial.amplitudes(harmonics), body.spectra(orders));
        let factors: Vec<_> = sets.iter().map(|set| body.factors(set, &spectra)).collect();
        for (column, (order, per_order)) in orders.iter().zip(&spectra.per_order).enumerate() {
            let Some(field) = assembly.field.varying(order.unsigned_abs() as usize) else { continue };
            let mut waves = field.couplings(face, &wave_numbers);
            waves.scale_rows(&vec![*per_order; assembly.field.basis.sizes.0]);
            let overlaps = self.shapes.times(&waves);
            for ((set, factors), couplings) in sets.iter().zip(&factors).zip(&mut *couplings) {
                couplings.for_rows(set.iter().enumerate(), |row, (function, &(local, _))| {
                    let (local, row) = (body.locals[local], &mut row[first + column * harmonics.len()..]);
                    add_scaled(row, factors[(function, column)], overlaps.row(local.cross));
                    scale(row, amplitudes.row(local.axial));
                });
            }
        }
    }
}

/// One order's energy, `coupled.md` (6), summed over k:
/// a row for each pair of radial functions, and a column for each pair of axial shapes.
fn energy(field: &RadialField, order: usize, class: &AxialClass) -> Matrix {
    let (uniform, radial) = (field.uniform(order), field.basis.len());
    let Some(varying) = field.varying(order) else {
        let entries: Vec<f64> = triangle_pairs(radial).map(|pair| uniform.energy[pair]).collect();
        return Matrix::from_values(entries.len(), 1, entries);
    };
    let mut stiffening = Matrix::zeros(varying.areas.len(), class.wave_numbers_squared.len());
    stiffening.for_rows(&varying.areas, |row, area| {
        row.iter_mut().zip(&class.wave_numbers_squared).for_each(|(entry, k2)| *entry = 1.0 - 1.0 / (1.0 + k2 * area));
    });
    let mut products = Matrix::zeros(triangle_index(radial, 0), varying.areas.len());
    products.for_rows(triangle_pairs(radial), |row, (first, second)| {
        let loads = varying.loads.row(first).iter().zip(varying.loads.row(second));
        row.iter_mut().zip(loads).for_each(|(product, (a, b))| *product = a * b);
    });
    let mut energy = products.times(&stiffening.times_transposed(&class.products));
    energy.for_rows(triangle_pairs(radial), |row, pair| {
        add_scaled(row, uniform.energy[pair], &class.in_mean);
        add_scaled(row, varying.energy[pair], &class.in_rest);
    });
    energy
}
