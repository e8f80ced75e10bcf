//! The linear response of a loaded machine, on the permeability that its recorded field left in the steel.

use super::FieldRecord;
use super::newton::{Newton, failure};
use crate::control::{Control, SolveError};
use crate::field::fe::FieldModel;
use crate::field::fe::assembly::scalar::ScalarSystem;
use crate::numerics::{Matrix, SparseCholesky};

/// Right-hand sides that are solved between two looks at whether the job was cancelled.
const BATCH: usize = 256;

/// Loads and responses have a row for each pole of each right-hand side, and a column for each of a pole's samples.
pub(crate) struct FrozenField<'a> {
    model: &'a FieldModel,
    record: &'a FieldRecord,
    control: &'a Control,
    newton: Newton<'a>,
}

impl<'a> FrozenField<'a> {
    pub fn new(model: &'a FieldModel, record: &'a FieldRecord, control: &'a Control) -> Self {
        Self { model, record, control, newton: Newton::new(model, control) }
    }

    /// A_z for loads of μ0 times a current, at one of the record's states.
    pub fn vector_potentials(&mut self, state: usize, loads: &Matrix) -> Result<Matrix, SolveError> {
        self.factorize(state)?;
        self.responses(&self.newton.factor, loads)
    }

    /// Gives `take` the scalar potential for loads of magnetic charge at each axial wave number in turn, with the rotor
    /// turned through this share of a window.
    pub fn scalar_potentials(
        &mut self,
        share: f64,
        wave_numbers: &[f64],
        loads: &Matrix,
        take: &mut dyn FnMut(usize, &Matrix),
    ) -> Result<(), SolveError> {
        let (model, states) = (self.model, self.record.states.len());
        self.freeze(((share * states as f64).round() as usize).min(states - 1));
        let angle = model.section.winding.axis_angle + share * model.symmetry.window;
        let mut system = model.scalar_system.get_or_init(|| ScalarSystem::new(model)).at_angle(model, angle);
        self.newton.equations.add_steel(&mut system, model.section.frozen_permeability);
        for (index, &wave_number) in wave_numbers.iter().enumerate() {
            if !self.newton.factor.factorize(&system.matrix(wave_number)) {
                return Err(failure("as its equations are singular"));
            }
            take(index, &self.responses(&self.newton.factor, loads)?);
        }
        Ok(())
    }

    /// A magnet's mean flux density along its magnetisation per tesla of remanence added to another: by the other magnet,
    /// by the poles that the first is ahead of it, and by the first. It is the mean over a few states.
    pub fn magnet_coupling(&mut self) -> Result<Vec<f64>, SolveError> {
        const MOST_STATES: usize = 3;
        let (model, states) = (self.model, self.record.states.len());
        let (magnets, loads, count) = (&model.section.magnets, &model.magnet_loads, states.min(MOST_STATES));
        let mut coupling = vec![0.0; magnets.len() * magnets.len() * loads.len()];
        for state in (0..count).map(|index| index * states / count) {
            self.factorize(state)?;
            let mut entries = (0..coupling.len()).cycle();
            for (pole, driven) in
                loads.iter().enumerate().flat_map(|(pole, own)| own.iter().map(move |own| (pole, own)))
            {
                let mut field = vec![0.0; model.system.pattern.size()];
                driven.add_to(&mut field, 1.0);
                self.newton.factor.solve(&mut field);
                let ahead = loads[pole..].iter().chain(&loads[..pole]).flat_map(|own| own.iter().zip(magnets));
                for ((load, magnet), entry) in ahead.zip(entries.by_ref()) {
                    let mean = load.read(&field) * magnet.properties.relative_permeability / magnet.outline.area();
                    coupling[entry] += mean / (count * loads.len()) as f64;
                }
            }
        }
        Ok(coupling)
    }

    fn freeze(&mut self, state: usize) {
        let potential: Vec<_> = self.record.states[state].iter().map(|&value| f64::from(value)).collect();
        self.newton.equations.residual(&vec![0.0; potential.len()], &potential);
    }

    fn factorize(&mut self, state: usize) -> Result<(), SolveError> {
        self.freeze(state);
        self.newton.equations.turn_to(state * self.model.stride);
        self.newton.factorize(self.model.section.frozen_permeability)
    }

    fn responses(&self, factor: &SparseCholesky<'_>, loads: &Matrix) -> Result<Matrix, SolveError> {
        let terms: Vec<_> = self.model.samples.iter().flatten().map(|own| (own.index, own.sign)).collect();
        let mut responses = loads.clone();
        for batch in responses.values_mut().chunks_mut(BATCH * terms.len()) {
            self.control.check()?;
            factor.solve_among(&terms, batch);
        }
        Ok(responses)
    }
}
