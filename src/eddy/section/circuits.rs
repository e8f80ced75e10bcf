//! The currents of a cut rotor as coupled circuits, `finite_element.md` (4), and their loss.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::axial_weights::{AxialWeights, StackShape};
use super::{ModeConductor, PoleMode, SectorModes, Spectrum};
use crate::eddy::axial::AxialBasis;
use crate::eddy::phasors::Phasors;
use crate::eddy::{end_factor, end_layers};
use crate::machine::MU0;
use crate::numerics::{Matrix, Orthogonal, Tridiagonal, dot};

/// A mode gets circuits if it is less than this many times finer than the skin. Leaving out the reaction of one that
/// is finer errs by under 1/reach⁴ of its loss.
const MODE_REACH: f64 = 4.0;
/// Likewise for an axial shape, which is an end layer and so matters further.
const SHAPE_REACH: f64 = 9.0;
/// The thinnest end layer against the skin, and the step from one end layer's depth to the next.
const END_LAYER_REACH: f64 = 1.7;
const AXIAL_RATIO: f64 = 3.0;
/// In one block at standard accuracy; the decomposition's time grows as the cube.
const MOST_CIRCUITS: f64 = 900.0;
/// A block of a turning rotor without sleeves holds one pole's magnets, or two.
const MOST_MAGNET_CIRCUITS: f64 = 700.0;
/// Of many modes of the magnets, only this share reacts, or so many in each pole. The rest are there for the field at
/// the corners, and their own field moves the loss by under 0.1 %.
const SMOOTH_SHARE: f64 = 0.36;
const LEAST_CAP: f64 = 90.0;
/// In all blocks; each costs a solution of the field at each state.
const MOST_MODES: f64 = 700.0;
/// A shape that differs from piece to piece is driven only by a sleeve's ends, so it yields to the others.
const UNEQUAL_PIECES_PRIORITY: f64 = 0.3;

/// The frequency that is resolved, and how finely: 1 at standard accuracy.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SkinResolution {
    pub omega: f64,
    pub fineness: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Stack {
    pub length: f64,
    pub pieces: usize,
    pub end_effects: bool,
}

/// For the modes whose own field counts, by block, as means over a period.
#[derive(Debug, Clone, Default)]
pub(crate) struct Inductances {
    pub counts: Vec<usize>,
    /// A_z in every mode (column) for μ0 times a current density of each of them (row).
    pub potentials: Vec<Matrix>,
    /// The axial wave numbers, and W of `finite_element.md` (6) between them at each.
    pub wave_numbers: Vec<f64>,
    pub energies: Vec<Vec<Matrix>>,
}

#[derive(Debug)]
pub(crate) struct SectionCircuits {
    stack: Stack,
    axial: AxialWeights,
    blocks: Vec<BlockCircuits>,
}

#[derive(Debug)]
struct BlockCircuits {
    functions: Vec<BasisFunction>,
    inductance: Tridiagonal,
    /// One circuit to a row, in the functions.
    vectors: Orthogonal,
    /// The flux through each circuit (row) from a unit A_z in each reacting mode. By reciprocity it is also the mean
    /// current density that the circuit gives the mode.
    couplings: Matrix,
    /// For every mode: σ times the share of its 2D loss that no circuit has, and a time constant that damps that.
    remainders: Vec<(f64, f64)>,
}

#[derive(Debug, Clone, Copy)]
struct BasisFunction {
    mode: usize,
    shape: usize,
    /// Makes its resistance 1.
    scale: f64,
}

/// One block at one frequency. Everything is the real part of its phasor times exp(jωt).
#[derive(Debug)]
pub(crate) struct LineCurrents {
    pub block: usize,
    pub omega: f64,
    /// In the basis functions.
    currents: Vec<Complex64>,
    /// In every mode, that of the currents included.
    potentials: Vec<Complex64>,
}

impl SkinResolution {
    /// How many of each block's modes react.
    pub fn reacting(self, modes: &SectorModes) -> Vec<usize> {
        let priorities: Vec<_> = modes.blocks.iter().flat_map(|block| &block.modes).map(|mode| mode.priority).collect();
        let mut most = if modes.is_turning { MOST_MODES } else { MOST_CIRCUITS / 2.0 };
        if !modes.has_sleeve() {
            most =
                most.min((SMOOTH_SHARE * priorities.len() as f64).max(LEAST_CAP * modes.symmetry.sector_poles as f64));
        }
        let most = self.fineness * most;
        let least = self.least(MODE_REACH, priorities, most);
        modes.blocks.iter().map(|block| block.modes.partition_point(|mode| mode.priority > least)).collect()
    }

    /// The priority to pass: that of this reach, or a higher one if too many would pass.
    fn least(self, reach: f64, mut priorities: Vec<f64>, most: f64) -> f64 {
        priorities.sort_by(|a, b| b.total_cmp(a));
        (self.omega * (reach * self.fineness).powi(2))
            .recip()
            .max(priorities.get(most as usize).copied().unwrap_or(0.0))
    }

    fn axial_basis<'a>(
        self,
        stack: Stack,
        modes: impl Iterator<Item = &'a PoleMode> + Clone,
        with_odd: bool,
        ripples: &[usize],
    ) -> AxialBasis {
        let slowest = modes.clone().map(|own| own.kappa_squared).fold(f64::INFINITY, f64::min).sqrt();
        let skin = (self.omega * MU0 * modes.map(|own| own.permeability * own.conductivity).fold(0.0, f64::max)).sqrt();
        let rates = (slowest, END_LAYER_REACH * self.fineness * skin.max(2.0 * slowest));
        AxialBasis::new(stack.length, stack.pieces, rates, AXIAL_RATIO.powf(self.fineness.recip()), with_odd, ripples)
    }
}

impl SectionCircuits {
    /// `inductances` may be for a finer resolution than this.
    pub fn new(modes: &SectorModes, inductances: &Inductances, stack: Stack, resolution: SkinResolution) -> Self {
        let counts: Vec<_> =
            resolution.reacting(modes).iter().zip(&inductances.counts).map(|(own, known)| *own.min(known)).collect();
        let of_kind = |is_sleeve: bool| modes.pole_modes.iter().filter(move |own| own.sheet.is_some() == is_sleeve);
        let has_sleeve = modes.leading(&counts).any(|mode| modes.pole_modes[mode.pole_mode].sheet.is_some());
        let axial = if !stack.end_effects || counts.iter().all(|&count| count == 0) {
            AxialWeights::new(stack.length, AxialBasis::uniform(), has_sleeve.then(AxialBasis::uniform).as_ref(), &[])
        } else {
            let ripples: Vec<_> =
                [1, 2].into_iter().filter(|_| (2..=50).contains(&stack.pieces)).map(|own| own * stack.pieces).collect();
            let of_sleeves = has_sleeve
                .then(|| resolution.axial_basis(Stack { pieces: 1, ..stack }, of_kind(true), false, &ripples));
            let of_magnets = resolution.axial_basis(stack, of_kind(false), has_sleeve && stack.pieces > 1, &[]);
            AxialWeights::new(stack.length, of_magnets, of_sleeves.as_ref(), &inductances.wave_numbers)
        };
        let mut circuits = Self { stack, axial, blocks: Vec::new() };
        for (block, &count) in counts.iter().enumerate() {
            let functions = circuits.functions(modes, block, count, resolution);
            circuits.blocks.push(circuits.block(modes, inductances, block, functions));
        }
        circuits
    }

    pub fn bytes(&self) -> usize {
        self.blocks.iter().map(|own| own.vectors.bytes() + size_of_val(own.couplings.values())).sum()
    }

    fn functions(
        &self,
        modes: &SectorModes,
        block: usize,
        count: usize,
        resolution: SkinResolution,
    ) -> Vec<BasisFunction> {
        let mut ranked = Vec::new();
        for (mode, own) in modes.blocks[block].modes[..count].iter().enumerate() {
            let pole_mode = &modes.pole_modes[own.pole_mode];
            let shapes =
                self.axial.shapes.iter().enumerate().filter(|(_, shape)| shape.is_sleeve == pole_mode.sheet.is_some());
            for (shape, &StackShape { class, q_squared, shape: within, .. }) in shapes {
                let kept = pole_mode.time_constant(q_squared) / pole_mode.time_constant(0.0);
                let priority = own.priority * kept * if class > 0 { UNEQUAL_PIECES_PRIORITY } else { 1.0 };
                let scale = (pole_mode.conductivity / (pole_mode.kappa_squared + q_squared)).sqrt();
                // The smoothest shape carries most of the current, so it yields last.
                ranked.push((
                    if class == 0 && within == 0 { 10.0 * own.priority } else { priority },
                    BasisFunction { mode, shape, scale },
                ));
            }
        }
        let least = resolution.least(
            SHAPE_REACH,
            ranked.iter().map(|own| own.0).collect(),
            resolution.fineness
                * if modes.is_turning && !modes.has_sleeve() { MOST_MAGNET_CIRCUITS } else { MOST_CIRCUITS },
        );
        ranked.into_iter().filter(|own| own.0 > least).map(|own| own.1).collect()
    }

    fn block(
        &self,
        modes: &SectorModes,
        inductances: &Inductances,
        block: usize,
        functions: Vec<BasisFunction>,
    ) -> BlockCircuits {
        let pole_modes: Vec<_> = modes.blocks[block].modes.iter().map(|own| modes.pole_modes[own.pole_mode]).collect();
        let kappas: Vec<_> = pole_modes.iter().map(|own| own.kappa_squared.sqrt()).collect();
        let mut remainders: Vec<_> = pole_modes.iter().map(|own| self.without_circuits(own)).collect();
        let mut couplings = Matrix::zeros(functions.len(), inductances.counts[block]);
        for (row, own) in functions.iter().enumerate() {
            couplings[(row, own.mode)] = own.scale * kappas[own.mode] * self.axial.shapes[own.shape].mean;
            remainders[own.mode] = ((remainders[own.mode].0 - couplings[(row, own.mode)].powi(2)).max(0.0), 0.0);
        }
        if functions.is_empty() {
            return BlockCircuits {
                functions,
                inductance: Tridiagonal::default(),
                vectors: Orthogonal::Dense(Matrix::default()),
                couplings,
                remainders,
            };
        }
        let (inductance, vectors) = self.inductance(inductances, block, &kappas, &functions).tridiagonal_form();
        BlockCircuits { couplings: vectors.times(&couplings), functions, inductance, vectors, remainders }
    }

    /// The lower triangle of `finite_element.md` (7).
    fn inductance(
        &self,
        inductances: &Inductances,
        block: usize,
        kappas: &[f64],
        functions: &[BasisFunction],
    ) -> Matrix {
        let mut uniform =
            inductances.potentials[block].column_range(0..inductances.counts[block]).scaled_columns(kappas);
        uniform.scale_rows(kappas);
        let mut inductance = Matrix::zeros(functions.len(), functions.len());
        for (index, own) in functions.iter().enumerate() {
            let row = &mut inductance.row_mut(index)[..=index];
            let energies = std::iter::once(&uniform).chain(inductances.energies.iter().map(|own| &own[block]));
            for (energies, weights) in energies.zip(&self.axial.weights) {
                let (energies, weights) = (energies.row(own.mode), weights.row(own.shape));
                row.iter_mut()
                    .zip(functions)
                    .for_each(|(entry, other)| *entry += energies[other.mode] * weights[other.shape]);
            }
            row.iter_mut().zip(functions).for_each(|(entry, other)| *entry *= MU0 * own.scale * other.scale);
        }
        inductance
    }

    fn piece_length(&self, mode: &PoleMode) -> f64 {
        let pieces = if mode.sheet.is_some() { 1 } else { self.stack.pieces };
        if self.stack.end_effects { self.stack.length / pieces as f64 } else { f64::INFINITY }
    }

    /// `finite_element.md` (3).
    fn without_circuits(&self, mode: &PoleMode) -> (f64, f64) {
        let length = self.piece_length(mode);
        (mode.conductivity * end_factor(mode.kappa_squared.sqrt(), length), mode.time_constant((PI / length).powi(2)))
    }

    /// The flux through the circuits from each line's A_z in the modes.
    fn fluxes<'a>(&self, block: usize, lines: impl ExactSizeIterator<Item = &'a [Complex64]>) -> Phasors {
        let couplings = &self.blocks[block].couplings;
        let mut potentials = Phasors::zeros(couplings.columns(), lines.len());
        for (column, line) in lines.enumerate() {
            potentials.set_column(column, line[..couplings.columns()].iter().copied(), false);
        }
        Phasors(couplings.times(&potentials.0))
    }

    /// The circuits' currents at each frequency, for these A_z in the modes.
    fn currents(&self, block: usize, lines: &[(f64, &[Complex64])]) -> Phasors {
        let mut currents = self.fluxes(block, lines.iter().map(|line| line.1));
        // The Thomas algorithm is written for exp(−jωt).
        currents
            .solve_tridiagonal(&self.blocks[block].inductance, &lines.iter().map(|line| -line.0).collect::<Vec<_>>());
        currents
    }

    /// At each frequency, the mean current density that `driving` sets up in a block, summed over the modes with the
    /// weights `conj(driving)` and with the weights `other`.
    pub fn linkages(&self, block: usize, [driving, other]: [&[Complex64]; 2], omegas: &[f64]) -> Vec<[Complex64; 2]> {
        let (own, count) = (&self.blocks[block], omegas.len());
        if own.functions.is_empty() {
            return vec![Default::default(); count];
        }
        let fluxes = self.fluxes(block, [driving, other].into_iter());
        let mut currents = Phasors::zeros(fluxes.rows(), count);
        currents.0.for_rows(fluxes.column(0), |row, flux| {
            row[..count].fill(flux.re);
            row[count..].fill(flux.im);
        });
        currents.solve_tridiagonal(&own.inductance, &omegas.iter().map(|omega| -omega).collect::<Vec<_>>());
        // The rows are for the real parts of the two weights, and then for their imaginary parts.
        let sums = Phasors(fluxes.0.transposed_times(&currents.0));
        let at = |column: usize| {
            let [re, other_re, im, other_im] = [0, 1, 2, 3].map(|row| sums.get(row, column));
            [re - Complex64::I * im, other_re + Complex64::I * other_im]
        };
        (0..count).map(at).collect()
    }

    /// For each `(block, ω, A_z)`, the current density of each reacting mode, as its mean along the stack.
    pub fn mean_densities(&self, lines: &[(usize, f64, &[Complex64])]) -> Spectrum {
        let mut densities: Spectrum =
            lines.iter().map(|line| vec![Complex64::ZERO; self.blocks[line.0].couplings.columns()]).collect();
        for (block, own) in self.blocks.iter().enumerate().filter(|(_, own)| !own.functions.is_empty()) {
            let (places, members): (Vec<_>, Vec<_>) = lines
                .iter()
                .enumerate()
                .filter(|(_, line)| line.0 == block)
                .map(|(place, line)| (place, (line.1, line.2)))
                .unzip();
            if !members.is_empty() {
                let found = Phasors(own.couplings.transposed_times(&self.currents(block, &members).0));
                places
                    .into_iter()
                    .enumerate()
                    .for_each(|(column, place)| densities[place] = found.column(column).collect());
            }
        }
        densities
    }

    /// For each `(ω, A_z)` of one block.
    pub fn solve(&self, inductances: &Inductances, block: usize, lines: &[(f64, &[Complex64])]) -> Vec<LineCurrents> {
        let (mut solved, currents) = self.react(inductances, block, lines);
        if let Some(currents) = currents {
            let currents = Phasors(self.blocks[block].vectors.transposed_times(&currents.0));
            solved.iter_mut().enumerate().for_each(|(column, line)| line.currents = currents.column(column).collect());
        }
        solved
    }

    /// The sum of all [`Self::squares`] of these lines, which is the same in any orthonormal circuits.
    pub fn total_square(&self, inductances: &Inductances, block: usize, lines: &[(f64, &[Complex64])]) -> f64 {
        let (solved, currents) = self.react(inductances, block, lines);
        let in_circuits = currents.map_or(0.0, |own| dot(own.0.values(), own.0.values()));
        in_circuits + solved.iter().flat_map(|line| self.squares(line)).map(|own| own.1).sum::<f64>()
    }

    /// The lines with the field of their currents but without those, and the currents in the circuits if there are any.
    fn react(
        &self,
        inductances: &Inductances,
        block: usize,
        lines: &[(f64, &[Complex64])],
    ) -> (Vec<LineCurrents>, Option<Phasors>) {
        let own = &self.blocks[block];
        let line = |&(omega, potentials): &(f64, &[Complex64])| LineCurrents {
            block,
            omega,
            currents: Vec::new(),
            potentials: potentials.to_vec(),
        };
        let mut solved: Vec<_> = lines.iter().map(line).collect();
        let currents = (!own.functions.is_empty() && !lines.is_empty()).then(|| self.currents(block, lines));
        if let Some(currents) = &currents {
            let reaction =
                Phasors(inductances.potentials[block].transposed_times(&own.couplings.transposed_times(&currents.0)));
            for (column, line) in solved.iter_mut().enumerate() {
                line.potentials.iter_mut().zip(reaction.column(column)).for_each(|(own, added)| *own += MU0 * added);
            }
        }
        (solved, currents)
    }

    /// The squared sizes of [`Self::loss_roots`].
    pub fn squares<'a>(&'a self, line: &'a LineCurrents) -> impl Iterator<Item = (usize, f64)> + 'a {
        let (own, rate) = (&self.blocks[line.block], line.omega * line.omega);
        let fine = own.remainders.iter().zip(&line.potentials);
        let fine =
            fine.map(move |((weight, tau), potential)| rate * weight * potential.norm_sqr() / (1.0 + rate * tau * tau));
        own.functions
            .iter()
            .zip(&line.currents)
            .map(|(own, current)| (own.mode, current.norm_sqr()))
            .chain(fine.enumerate())
    }

    /// Each independent current of a line, with its mode. Half its squared size is its mean loss in one sector, per
    /// metre of stack.
    pub fn loss_roots<'a>(&'a self, line: &'a LineCurrents) -> impl Iterator<Item = (usize, Complex64)> + 'a {
        let own = &self.blocks[line.block];
        let fine = own.remainders.iter().zip(&line.potentials).map(|(&(weight, tau), potential)| {
            let rate = Complex64::new(0.0, -line.omega) * potential;
            rate * (weight / (1.0 + (line.omega * tau).powi(2))).sqrt()
        });
        own.functions.iter().map(|function| function.mode).zip(line.currents.iter().copied()).chain(fine.enumerate())
    }

    /// Adds to `[(piece across, piece along)]` how far the squared currents there are above their mean along the stack.
    pub fn add_unevenness(&self, modes: &SectorModes, line: &LineCurrents, squares: &mut Matrix) {
        let (own, basis) = (&self.blocks[line.block], &self.axial.of_magnets);
        if self.axial.shapes.iter().all(|shape| shape.class == 0) {
            return;
        }
        let functions: Vec<_> = own.functions.iter().zip(&line.currents).collect();
        for members in functions.chunk_by(|a, b| a.0.mode == b.0.mode) {
            let part = modes.pole_modes[modes.blocks[line.block].modes[members[0].0.mode].pole_mode].part;
            let is_uneven = members.iter().any(|own| self.axial.shapes[own.0.shape].class > 0);
            let (ModeConductor::Piece(across), true) = (part, is_uneven) else { continue };
            let mean: f64 = members.iter().map(|own| own.1.norm_sqr()).sum();
            for along in 0..basis.pieces {
                let mut by_shape = vec![Complex64::ZERO; basis.q_squared.len()];
                for &(function, &current) in members {
                    let StackShape { class, shape, .. } = self.axial.shapes[function.shape];
                    by_shape[shape] += basis.weight_in_piece(class, shape, along) * current;
                }
                squares[(across, along)] += by_shape.iter().map(Complex64::norm_sqr).sum::<f64>() - mean;
            }
        }
    }

    /// At a height from a magnet piece's centre, for each mode: what φ is multiplied by in J_z, and what ∇φ is in the
    /// current across the stack.
    pub fn profile(&self, modes: &SectorModes, line: &LineCurrents, height: f64) -> Vec<[Complex64; 2]> {
        let (own, members) = (&self.blocks[line.block], &modes.blocks[line.block].modes);
        let resistive = |(mode, &(_, tau)): (usize, &(f64, f64))| {
            let pole_mode = &modes.pole_modes[members[mode].pole_mode];
            let (kappa, length) = (pole_mode.kappa_squared.sqrt(), self.piece_length(pole_mode));
            let (cosh, sinh) = if length.is_finite() { end_layers(kappa, length, height) } else { (0.0, 0.0) };
            let density = pole_mode.conductivity * line.potentials[mode] * Complex64::new(0.0, -line.omega)
                / (line.omega * tau).hypot(1.0);
            [density * (1.0 - cosh), -density * sinh / kappa]
        };
        let mut profile: Vec<_> = own.remainders.iter().enumerate().map(resistive).collect();
        own.functions.iter().for_each(|function| profile[function.mode] = [Complex64::ZERO; 2]);
        for (function, current) in own.functions.iter().zip(&line.currents) {
            if let StackShape { is_sleeve: false, class: 0, shape, .. } = self.axial.shapes[function.shape] {
                let kappa = modes.pole_modes[members[function.mode].pole_mode].kappa_squared.sqrt();
                let (value, slope) = self.axial.of_magnets.at(shape, height);
                profile[function.mode][0] += current * function.scale * kappa * value;
                profile[function.mode][1] += current * function.scale * slope / kappa;
            }
        }
        profile
    }
}
