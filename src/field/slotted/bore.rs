//! The slotted bore: the tangential field that currents and incident waves set up across the slot openings.
//!
//! This is the subdomain model of Nair 2017, section 2, with the field in the openings as the unknown. A transform
//! over the slots splits it into one small block for each space order modulo the slot count. Amplitudes are in
//! the stator's frame, with θ from the centre of slot 0.

use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

use num_complex::Complex64;

use super::aperture::{ApertureRule, transforms};
use super::slot::{leakage, mouth_energy, mouth_stiffening};
use crate::eddy::{Orders, StaticRotor};
use crate::machine::{MU0, SpmMachine};
use crate::numerics::{Matrix, add_scaled, dot, sinc};

#[derive(Debug)]
pub(crate) struct SlottedBore {
    slots: usize,
    side_by_side: bool,
    /// The rotor's A over ∂A/∂u at the bore, by order.
    impedances: Vec<f64>,
    /// The aperture functions' transforms, by order.
    transforms: Matrix,
    /// The energy between one opening and each that follows it, up to half way round, if the rotor were absent.
    /// Each is one row.
    neighbours: Matrix,
    mouth: Matrix,
    leakage: [[f64; 2]; 2],
    blocks: Vec<OnceLock<SlotBlock>>,
}

/// The orders that are equal modulo the slot count.
#[derive(Debug)]
pub(crate) struct SlotBlock {
    pub orders: Orders,
    /// With rows U_n: a wave that would have A_m on a smooth bore sets up `∂A_n/∂u = −(U_n · U_m) A_m`,
    /// `subdomain.md` (9).
    pub scattering: Matrix,
    /// ∂A_n/∂u for a unit of the slot's total current, and for one of the step between its layers.
    sources: Matrix,
    /// The energy as a quadratic form in those two.
    energy: Matrix,
    /// The energy as a quadratic form in the functions that carry no current.
    stiffness: Matrix,
}

impl SlottedBore {
    pub fn new(machine: &SpmMachine, impedances: Vec<f64>, functions: usize) -> Self {
        let (stator, winding) = (&machine.stator, &machine.winding);
        let mut bore = Self {
            slots: stator.slots,
            side_by_side: winding.side_by_side,
            transforms: Matrix::from_fn(impedances.len(), 1, |_, _| 1.0),
            impedances,
            neighbours: Matrix::zeros(0, 1),
            mouth: Matrix::zeros(2, 2),
            leakage: [[f64::INFINITY; 2]; 2],
            blocks: (0..stator.slots).map(|_| OnceLock::new()).collect(),
        };
        if !stator.is_smooth() {
            bore.transforms = transforms(functions, stator.opening_angle() / 2.0, bore.impedances.len() - 1);
            bore.neighbours = neighbour_energies(stator.slots, stator.opening_angle(), functions);
            bore.mouth = mouth_energy(stator, functions, winding.side_by_side);
            bore.leakage = leakage(stator, winding.layout.len() == 2 && !winding.side_by_side);
        }
        bore
    }

    pub fn is_smooth(&self) -> bool {
        self.neighbours.rows() == 0
    }

    pub fn block(&self, member: i64) -> &SlotBlock {
        let residue = member.rem_euclid(self.slots as i64);
        self.blocks[residue as usize].get_or_init(|| self.reduce(residue))
    }

    /// ∂A_n/∂u at the bore for each order of a block, when its two layers carry these ampere-turn waves.
    pub fn driven_by(&self, member: i64, layers: [Complex64; 2]) -> impl Iterator<Item = (i64, Complex64)> + '_ {
        let (block, [total, step]) = (self.block(member), self.total_and_step(layers));
        let wave =
            move |(row, order)| (order, MU0 * (total * block.sources[(row, 0)] + step * block.sources[(row, 1)]));
        block.orders.iter().enumerate().filter(|&(_, order)| order != 0).map(wave)
    }

    /// ∫ A · conj(J) over the cross-section for those ampere-turn waves. Infinite for line currents.
    pub fn linkage(&self, member: i64, layers: [Complex64; 2]) -> f64 {
        let form = |x: [Complex64; 2], entry: &dyn Fn(usize, usize) -> f64| {
            entry(0, 0) * x[0].norm_sqr() + entry(1, 1) * x[1].norm_sqr() + 2.0 * entry(0, 1) * (x[0] * x[1].conj()).re
        };
        if self.is_smooth() {
            return f64::INFINITY;
        }
        let energy = &self.block(member).energy;
        let per_slot =
            form(self.total_and_step(layers), &|i, j| energy[(i, j)]) + form(layers, &|i, j| self.leakage[i][j]);
        MU0 * self.slots as f64 * per_slot
    }

    fn total_and_step(&self, [first, second]: [Complex64; 2]) -> [Complex64; 2] {
        [first + second, if self.side_by_side { -Complex64::I * (second - first) } else { Complex64::ZERO }]
    }

    fn reduce(&self, residue: i64) -> SlotBlock {
        let orders = Orders::of_class(residue, self.slots, self.impedances.len() - 1);
        let (functions, density) = (self.transforms.columns(), self.slots as f64 / TAU);
        let waves = self.signed_transforms(orders);
        let of_rotor = |order: usize| if order == 0 { 0.0 } else { self.impedances[order] - 1.0 / order as f64 };
        let mut weighted = waves.clone();
        weighted.scale_rows(&orders.sizes().map(|order| density * of_rotor(order)).collect::<Vec<_>>());
        let (mut energy, mut outside) = (self.mouth.clone(), weighted.transposed_times(&waves));
        self.add_free_space(&mut outside, residue);
        (0..functions).for_each(|k| add_scaled(energy.row_mut(k), 1.0, outside.row(k)));

        // The currents are given; the other functions take the values of least energy, `subdomain.md` (7).
        let (given, free) = ([0, functions], functions - 1);
        let stiffness = Matrix::from_fn(free, free, |k, l| energy[(k + 1, l + 1)]);
        let basis = stiffness.orthonormaliser();
        let loads = Matrix::from_fn(2, free, |i, l| energy[(given[i], l + 1)]).times_transposed(&basis);
        let scattering =
            Matrix::from_fn(orders.len(), free, |row, l| density.sqrt() * waves[(row, l + 1)]).times_transposed(&basis);
        let source = |row: usize, i: usize| {
            let direct = if i == 0 { density * waves[(row, 0)] } else { 0.0 };
            direct - density.sqrt() * dot(scattering.row(row), loads.row(i))
        };
        SlotBlock {
            orders,
            sources: Matrix::from_fn(orders.len(), 2, source),
            energy: Matrix::from_fn(2, 2, |i, j| energy[(given[i], given[j])] - dot(loads.row(i), loads.row(j))),
            scattering,
            stiffness,
        }
    }

    fn signed_transforms(&self, orders: Orders) -> Matrix {
        let mut waves = self.transforms.select_rows(orders.sizes());
        for row in (0..orders.len()).take_while(|&row| orders.at(row) < 0) {
            waves.row_mut(row).iter_mut().skip(1).step_by(2).for_each(|odd| *odd = -*odd);
        }
        waves
    }

    /// [`SlotBlock::scattering`] for waves that vary along the stack with this wave number, `coupled.md` (16). They
    /// are waves of the scalar potential times their order, and order 0 counts as 1.
    pub fn varying_scattering(&self, machine: &SpmMachine, member: i64, wave_number: f64) -> Matrix {
        const NEARLY_ZERO: f64 = 1e-6;
        let (block, stator, rotor) = (self.block(member), &machine.stator, StaticRotor::new(machine));
        let (functions, density) = (self.transforms.columns(), self.slots as f64 / TAU);
        let mut all = self.signed_transforms(block.orders);
        if let Some(row) = block.orders.iter().position(|order| order == 0) {
            let limit = transforms(functions, NEARLY_ZERO * stator.opening_angle() / 2.0, 1);
            all.row_mut(row).iter_mut().zip(limit.row(1)).for_each(|(own, limit)| *own = limit / NEARLY_ZERO);
        }
        let waves = Matrix::from_fn(functions - 1, all.rows(), |k, row| density.sqrt() * all[(row, k + 1)]);
        let axial_order = wave_number * stator.bore_radius;
        let gain = |order: usize| {
            let whole = axial_order.hypot(order as f64);
            (whole / order.max(1) as f64).powi(2) * rotor.order(whole).bore_impedance() - self.impedances[order]
        };
        let mut energy = waves.weighted_gram(&block.orders.sizes().map(gain).collect::<Vec<_>>());
        energy.add_scaled(1.0, &block.stiffness);
        let in_slot = mouth_stiffening(stator, functions, axial_order);
        (1..functions).for_each(|k| add_scaled(energy.row_mut(k - 1), 1.0, &in_slot.row(k)[1..]));
        energy.orthonormaliser().times(&waves).transposed()
    }

    fn add_free_space(&self, energy: &mut Matrix, residue: i64) {
        let turn = Complex64::cis(TAU * residue as f64 / self.slots as f64);
        let (mut phases, mut phase) = (Matrix::zeros(2, self.neighbours.rows()), Complex64::ONE);
        for apart in 0..self.neighbours.rows() {
            // Each slot ahead stands for the one as far behind, too.
            let count = if apart == 0 || 2 * apart == self.slots { 1.0 } else { 2.0 };
            (phases[(0, apart)], phases[(1, apart)]) = (count * phase.re, count * phase.im);
            phase *= turn;
        }
        let (sums, functions) = (phases.times(&self.neighbours), energy.rows());
        for k in 0..functions {
            let [cos, sin] = [0, 1].map(|part| &sums.row(part)[k * functions..][..functions]);
            for (l, entry) in energy.row_mut(k).iter_mut().enumerate() {
                *entry += [[cos[l], -sin[l]], [sin[l], cos[l]]][k % 2][l % 2];
            }
        }
    }
}

/// Σ_n exp(jnδ)/|n| = −2 ln|2 sin(δ/2)| in closed form, `subdomain.md` (8): the series itself converges too
/// slowly for singular functions.
fn neighbour_energies(slots: usize, opening: f64, functions: usize) -> Matrix {
    let pitch = TAU / slots as f64;
    let energy = |apart: usize| {
        let nearest = 2.0 * apart.max(1) as f64 * pitch / opening - 1.0;
        let rule = ApertureRule::new(functions, functions + (4.0 / nearest.acosh()) as usize);
        let half_angles: Vec<f64> = rule.nodes.iter().map(|x| x * opening / 4.0).collect();
        if apart == 0 {
            let mut own = rule.integrate(|i, j| -(opening / 2.0 * sinc(half_angles[i] - half_angles[j])).ln() / PI);
            own.add_scaled(1.0 / PI, &rule.log_kernel);
            return own;
        }
        let here: Vec<_> = half_angles.iter().map(|&angle| Complex64::cis(angle)).collect();
        let offset = Complex64::cis(apart as f64 * pitch / 2.0);
        rule.integrate(|i, j| -(2.0 * (offset * here[j] * here[i].conj()).im).ln() / PI)
    };
    let energies: Vec<_> = (0..=slots / 2).map(energy).collect();
    Matrix::from_rows(functions * functions, energies.iter().map(Matrix::values))
}
