//! The field of the modes' currents in the loaded machine: every conductor's coupling to every other.

use std::sync::Arc;

use super::conductors::Conductors;
use crate::control::SolveError;
use crate::eddy::section::{Inductances, SectorModes, Spectrum, TimeOrders};
use crate::field::fe::{FieldModel, FieldRecord, FrozenField};
use crate::machine::{MU0, Symmetry};
use crate::numerics::{Matrix, gcd};

/// The field that varies along the stack is averaged over at least this many places within a slot pitch.
const PLACES_PER_SLOT: usize = 3;

#[derive(Debug, Clone)]
pub(super) struct Reaction {
    pub mean: Inductances,
    /// The harmonics that the kept states resolve.
    pub orders: TimeOrders,
    /// At each state, how far [`Inductances::potentials`] of all blocks together is from its mean: in the reacting modes
    /// alone, and in all. Empty at standstill.
    pub variation: [Vec<Matrix>; 2],
}

pub(super) struct ReactionProblem<'a> {
    pub model: &'a FieldModel,
    pub record: &'a FieldRecord,
    pub conductors: &'a Conductors,
    pub modes: &'a SectorModes,
}

impl Reaction {
    pub fn none(modes: &SectorModes) -> Self {
        let mean = Inductances { counts: vec![0; modes.blocks.len()], ..Inductances::default() };
        Self { mean, orders: TimeOrders::new(modes, 1), variation: Default::default() }
    }

    pub fn new(
        problem: &ReactionProblem<'_>,
        field: &mut FrozenField<'_>,
        counts: Vec<usize>,
        wave_numbers: Vec<f64>,
    ) -> Result<Self, SolveError> {
        let &ReactionProblem { record, conductors, modes, .. } = problem;
        let (all, currents) = (modes.counts(), conductors.currents());
        let (loads, states) =
            (conductors.loads(&currents, modes, &counts), if modes.is_turning { record.states.len() } else { 1 });
        let at_state =
            |state: usize| Ok(conductors.read(&currents, &field.vector_potentials(state, &loads)?, modes, &all));
        let mut by_state: Vec<Matrix> = (0..states).map(at_state).collect::<Result<_, SolveError>>()?;
        let potentials = mean_blocks(modes, &by_state, [&counts, &all]);
        if !modes.is_turning {
            by_state.clear();
        }
        for (block, mean) in potentials.iter().enumerate() {
            let [top, left] = [&counts, &all].map(|own| own[..block].iter().sum::<usize>());
            for (state, row) in (0..by_state.len()).flat_map(|state| (0..mean.rows()).map(move |row| (state, row))) {
                crate::numerics::add_scaled(&mut by_state[state].row_mut(top + row)[left..], -1.0, mean.row(row));
            }
        }
        let reacting: Vec<_> =
            (0..all.len()).flat_map(|block| (all[..block].iter().sum::<usize>()..).take(counts[block])).collect();
        let square = |own: &Matrix| Matrix::from_fn(own.rows(), own.rows(), |row, column| own[(row, reacting[column])]);
        let energies = energies(problem, field, &counts, &wave_numbers)?;
        Ok(Self {
            mean: Inductances { counts, potentials, wave_numbers, energies },
            orders: TimeOrders::new(modes, states),
            variation: [by_state.iter().map(square).collect(), by_state],
        })
    }

    /// The weighted sum of some that differ only in the state of the steel.
    pub fn blended(parts: &[(f64, Arc<Self>)]) -> Self {
        let mut sum = Self::clone(&parts[0].1);
        for (index, (weight, own)) in parts.iter().enumerate() {
            let Self { mean, variation, .. } = &mut sum;
            let sums = variation.iter_mut().chain(&mut mean.energies).flatten().chain(&mut mean.potentials);
            // The sum starts as the whole of the first.
            let weight = if index == 0 { weight - 1.0 } else { *weight };
            sums.zip(own.matrices()).for_each(|(sum, own)| sum.add_scaled(weight, own));
        }
        sum
    }

    fn matrices(&self) -> impl Iterator<Item = &Matrix> {
        self.variation.iter().chain(&self.mean.energies).flatten().chain(&self.mean.potentials)
    }

    pub fn bytes(&self) -> usize {
        self.matrices().map(|own| size_of_val(own.values())).sum()
    }

    /// The A_z that the passing slots make of some sources' current densities, in `columns` modes of each block. Both
    /// have each order of the first source, and then of the next.
    pub fn scattered(&self, variation: &[Matrix], densities: &Spectrum, columns: &[usize]) -> Spectrum {
        let at_state =
            |(state, own): (usize, &Matrix)| self.orders.synthesise(densities, &self.mean.counts, state).times(own);
        let by_state: Vec<_> = variation.iter().enumerate().map(at_state).collect();
        let of_source = |source: usize| {
            self.orders.analyse(|state| [0, 1].map(|part| by_state[state].row(2 * source + part)), columns, MU0)
        };
        (0..densities.len() / self.orders.list.len()).flat_map(of_source).collect()
    }
}

/// W of `finite_element.md` (6), by wave number and then by block.
fn energies(
    problem: &ReactionProblem<'_>,
    field: &mut FrozenField<'_>,
    counts: &[usize],
    wave_numbers: &[f64],
) -> Result<Vec<Vec<Matrix>>, SolveError> {
    let &ReactionProblem { model, conductors, modes, .. } = problem;
    if wave_numbers.is_empty() {
        return Ok(Vec::new());
    }
    let charges = conductors.charges(model);
    let charges = charges.iter().collect();
    let (loads, positions) =
        (conductors.loads(&charges, modes, counts), if modes.is_turning { few_positions(&model.symmetry) } else { 1 });
    let mut by_wave_number = vec![Vec::new(); wave_numbers.len()];
    for position in 0..positions {
        field.scalar_potentials(
            position as f64 / positions as f64,
            wave_numbers,
            &loads,
            &mut |index, potentials| {
                let mut energy = conductors.read(&charges, potentials, modes, counts);
                energy.values_mut().iter_mut().for_each(|relief| *relief = -*relief);
                modes
                    .leading(counts)
                    .enumerate()
                    .for_each(|(own, mode)| energy[(own, own)] += modes.pole_modes[mode.pole_mode].permeability);
                by_wave_number[index].push(energy);
            },
        )?;
    }
    Ok(by_wave_number.iter().map(|by_position| mean_blocks(modes, by_position, [counts, counts])).collect())
}

/// The fewest positions in a window that put the sector's poles at enough different places against the slots.
fn few_positions(symmetry: &Symmetry) -> usize {
    let slots_in_period = symmetry.sector_slots / symmetry.windows_per_pole_pitch;
    let places =
        |positions: usize| positions * symmetry.sector_poles / gcd(positions * symmetry.sector_poles, slots_in_period);
    (1..).find(|&positions| places(positions) >= PLACES_PER_SLOT).unwrap_or(1)
}

/// The mean over a period of each block on the diagonal, which has so many rows and so many columns.
fn mean_blocks(modes: &SectorModes, by_position: &[Matrix], [rows, columns]: [&[usize]; 2]) -> Vec<Matrix> {
    let mean = |block: usize| {
        let [top, left] = [rows, columns].map(|own| own[..block].iter().sum::<usize>());
        let entry =
            |row: usize, column: usize| by_position.iter().map(|own| own[(top + row, left + column)]).sum::<f64>();
        modes.blocks[block].over_period(Matrix::from_fn(rows[block], columns[block], |row, column| {
            entry(row, column) / by_position.len() as f64
        }))
    };
    (0..modes.blocks.len()).map(mean).collect()
}
