//! The fields of one machine, each solved once: taken from the process's cache, or put there.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use num_complex::Complex64;
use rayon::prelude::*;

use super::lattice::{Lattice, NodeWeight, interpolated_linkage, interpolated_record};
use crate::control::{Control, SolveError};
use crate::field::fe::{Discretisation, FieldKey, FieldModel, FieldRecord, PositionSweep, Threads};
use crate::machine::{CrossSection, FrozenPermeability, OperatingPoint};
use crate::numerics::Memo;

type Solved = Result<Arc<FieldRecord>, SolveError>;

pub(crate) struct Fields<'a> {
    section: CrossSection,
    pub discretisation: Discretisation,
    pub control: &'a Control,
    key: FieldKey,
    /// Whether only the currents of a [`Lattice`] are solved.
    interpolates: bool,
    model: OnceLock<Result<Arc<FieldModel>, SolveError>>,
    /// Held for the whole job, whatever the cache lets go.
    records: Memo<FieldKey, Solved>,
}

/// The fundamental's i_d + j i_q.
pub(crate) fn dq_current(point: &OperatingPoint) -> Complex64 {
    point.fundamental(1).phasor.conj()
}

impl<'a> Fields<'a> {
    pub fn new(
        section: &CrossSection,
        discretisation: Discretisation,
        interpolates: bool,
        control: &'a Control,
    ) -> Self {
        let key = FieldKey::of_section(section, discretisation);
        Self {
            section: section.clone(),
            discretisation,
            control,
            key,
            interpolates,
            model: OnceLock::new(),
            records: Memo::new(),
        }
    }

    pub fn model(&self) -> Result<&FieldModel, SolveError> {
        self.model.get_or_init(|| self.key.model(&self.section, self.discretisation)).as_deref().map_err(Clone::clone)
    }

    pub fn key(&self, current: Complex64) -> FieldKey {
        self.key.with_current(current)
    }

    /// The currents whose steel stands for that at this one, with their weights. `None` if each current is solved.
    pub fn corners(&self, current: Complex64) -> Result<Option<Vec<(f64, Complex64)>>, SolveError> {
        Ok(self.lattice()?.map(|lattice| lattice.corners(current)))
    }

    /// The current at which the mesh's error is found for this one. Many that are interpolated share it.
    pub fn checked_current(&self, current: Complex64) -> Result<Complex64, SolveError> {
        Ok(self.lattice()?.map_or(current, |lattice| lattice.nearest_even(current)))
    }

    fn lattice(&self) -> Result<Option<Lattice>, SolveError> {
        self.interpolates.then(|| Ok(Lattice::new(&*self.solved(Complex64::ZERO)?))).transpose()
    }

    fn nodes(&self, lattice: Lattice, current: Complex64) -> Result<Vec<(NodeWeight, Arc<FieldRecord>)>, SolveError> {
        // Threads start at different nodes, so that they do not all wait for one.
        let weights = lattice.weights(current);
        if rayon::current_thread_index().is_some_and(|thread| thread % 2 == 1) {
            weights.iter().rev().try_for_each(|weight| self.solved(weight.current).map(drop))?;
        }
        weights.into_iter().map(|weight| Ok((weight, self.solved(weight.current)?))).collect()
    }

    pub fn record(&self, current: Complex64) -> Solved {
        let Some(lattice) = self.lattice()? else { return self.solved(current) };
        let (nodes, nearest) = (self.nodes(lattice, current)?, self.solved(lattice.nearest(current))?);
        let are_differential = self.section.frozen_permeability == FrozenPermeability::Differential;
        Ok(Arc::new(interpolated_record(&nodes, &nearest, are_differential)))
    }

    /// The flux linkage and the inductance of [`Self::record`].
    pub fn linkage(&self, current: Complex64) -> Result<([f64; 2], [[f64; 2]; 2]), SolveError> {
        match self.lattice()? {
            Some(lattice) => Ok(interpolated_linkage(&self.nodes(lattice, current)?)),
            None => self.solved(current).map(|record| (record.flux_linkage, record.inductance)),
        }
    }

    pub fn prepare(&self, currents: impl Iterator<Item = Complex64>) -> Result<(), SolveError> {
        let currents: BTreeMap<_, _> = currents.map(|current| (self.key(current), current)).collect();
        let mut missing = Vec::new();
        for (key, current) in currents {
            match key.cached() {
                Some(record) => drop(self.records.get(key, || Ok(record))),
                None => missing.push((key, current)),
            }
        }
        if !missing.is_empty() {
            self.control.plan_steps(missing.len() * self.model()?.positions);
        }
        missing.par_iter().try_for_each(|&(key, current)| {
            // Solved outside the memo, which must not wait on the pool.
            let record = self.solve(key, current, Threads::Pool)?;
            self.records.get(key, || Ok(record));
            Ok(())
        })
    }

    /// Never interpolated.
    pub fn solved(&self, current: Complex64) -> Solved {
        let key = self.key(current);
        let unprepared = || {
            self.control.plan_steps(self.model()?.positions);
            self.solve(key, current, Threads::One)
        };
        Solved::clone(&self.records.get(key, || key.cached().map_or_else(unprepared, Ok)))
    }

    fn solve(&self, key: FieldKey, current: Complex64, threads: Threads) -> Solved {
        let sweep = PositionSweep { model: self.model()?, current: &move |_| current, threads, control: self.control };
        let located = |error| match error {
            SolveError::NotConverged(why) => {
                SolveError::NotConverged(format!("at {} A in the winding, {why}", current.norm() as f32))
            }
            other => other,
        };
        Ok(key.keep(sweep.run().map_err(located)?))
    }
}
