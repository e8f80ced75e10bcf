//! Harmonic balance: the waves between the slots and the rotor's tiers, iterated until they agree.
//!
//! This is `coupled.md` (12). The unknowns form one vector: the amplitudes across the slot openings, then each
//! iterated sideband's reflected waves. A sideband's amplitudes are divided by `exp(j·shift·frame angle)` here, which
//! makes the slots' response real. Bloch class −c uses the model of class c, with its orders reversed.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_complex::Complex64;

use super::CoupledCut;
use super::sidebands::{Sideband, SidebandSet};
use super::slot_response::{Openings, VaryingSlots};
use crate::control::SolveError;
use crate::eddy::{BasisResolution, ClassModel, Drive};
use crate::numerics::fixed_point;

/// Ten steps are usual. GMRES keeps a vector for each, so this bounds the memory too.
const MOST_STEPS: usize = 150;

/// One sideband in balance, in the rotor's frame, with its orders rising.
pub(super) struct BalancedSideband<'a> {
    pub sideband: &'a Sideband,
    /// What the slots add to the sideband's source; empty if nothing.
    pub from_slots: Vec<Complex64>,
    /// The tiers' reflected waves, in the rows of its class's model; empty if it was not iterated.
    pub reflected: Vec<Complex64>,
}

impl<'a> BalancedSideband<'a> {
    /// One that meets the rotor once.
    pub fn untouched(sideband: &'a Sideband) -> Self {
        Self { sideband, from_slots: Vec::new(), reflected: Vec::new() }
    }
}

struct Iterated<'a> {
    set: usize,
    sideband: &'a Sideband,
    mirrored: bool,
}

/// The iterated sidebands that use one class's model.
struct ClassBatch<'a> {
    model: Arc<ClassModel>,
    members: Vec<Iterated<'a>>,
    /// At the members' frequencies, with no waves.
    undriven: Drive,
}

pub(super) struct Balance<'a, 's> {
    cut: &'a CoupledCut<'a>,
    tolerance: f64,
    sets: Vec<&'a SidebandSet>,
    /// Power goes with frequency times amplitude squared, so these make the residual a measure of power.
    scales: Vec<f64>,
    openings: Openings<'s>,
    batches: Vec<ClassBatch<'a>>,
}

impl<'a: 's, 's> Balance<'a, 's> {
    pub fn new(
        cut: &'a CoupledCut<'a>,
        slots: &'s VaryingSlots,
        sets: Vec<&'a SidebandSet>,
        resolution: BasisResolution,
        tolerance: f64,
    ) -> Self {
        let (method, poles) = (cut.method, cut.method.machine.poles());
        let iterated = || {
            let all =
                sets.iter().enumerate().flat_map(|(index, set)| set.sidebands.iter().map(move |own| (index, own)));
            all.filter(|(_, sideband)| sideband.feedback > 0.0)
        };
        let largest_shift = iterated().map(|(_, sideband)| sideband.shift.unsigned_abs() as usize).max().unwrap_or(0);
        let mut classes: BTreeMap<usize, Vec<Iterated<'a>>> = BTreeMap::new();
        for (set, sideband) in iterated() {
            let class = sideband.shift.rem_euclid(poles as i64) as usize;
            classes.entry(class.min(poles - class)).or_default().push(Iterated {
                set,
                sideband,
                mirrored: 2 * class > poles,
            });
        }
        let scale = |set: &&SidebandSet| {
            let iterated = set.sidebands.iter().filter(|sideband| sideband.feedback > 0.0);
            iterated.map(|sideband| sideband.omega.abs()).fold(f64::INFINITY, f64::min).sqrt()
        };
        let batch = |(class, members): (usize, Vec<Iterated<'a>>)| {
            let model = cut.rotor.class(resolution, class);
            let mut undriven = model.drive(members.iter().map(|member| member.sideband.omega).collect());
            undriven.wave_tolerance = Some(tolerance);
            ClassBatch { undriven, model, members }
        };
        Self {
            cut,
            tolerance,
            scales: sets.iter().map(scale).collect(),
            openings: Openings::new(method, slots, sets[0].sidebands[0].shift, largest_shift),
            batches: classes.into_iter().map(batch).collect(),
            sets,
        }
    }

    /// Every sideband of the sets, and the number of rounds it took.
    pub fn converge(&self) -> Result<(Vec<BalancedSideband<'a>>, usize), SolveError> {
        let mut rounds = 1;
        let next_round = |vector: &[Complex64]| {
            rounds += 1;
            self.cut.method.control.check().map(|()| self.round(Some(vector)))
        };
        let message =
            "the reaction field did not converge: the air gap is too small beside the slot openings or the skin depth";
        let solution = fixed_point(&self.round(None), self.tolerance, MOST_STEPS, next_round)?;
        let solution = solution.ok_or_else(|| SolveError::NotConverged(message.to_owned()))?;

        let (openings, mut rest) = solution.split_at(self.sets.len() * self.openings.per_set());
        let mut reflected = BTreeMap::new();
        for (batch, member) in
            self.batches.iter().flat_map(|batch| batch.members.iter().map(move |member| (batch, member)))
        {
            reflected.insert(
                (member.set, member.sideband.shift),
                rest.split_off(..batch.model.reflected_rows()).unwrap_or_default(),
            );
        }
        let balanced = |(set, sideband): (usize, &'a Sideband)| {
            let factor = self.frame_phase(sideband) / self.scales[set];
            let mut from_slots = self.openings.scattered(self.of_set(openings, set), sideband.shift);
            from_slots.iter_mut().for_each(|wave| *wave *= factor);
            let reflected = reflected
                .get(&(set, sideband.shift))
                .into_iter()
                .flat_map(|waves| waves.iter().map(|wave| wave * factor));
            BalancedSideband { sideband, from_slots, reflected: reflected.collect() }
        };
        let sidebands = self
            .sets
            .iter()
            .enumerate()
            .flat_map(|(index, set)| set.sidebands.iter().map(move |sideband| (index, sideband)));
        Ok((sidebands.map(balanced).collect(), rounds))
    }

    /// The unknowns after one pass through the rotor: from earlier ones with no sources, or from the sources alone.
    fn round(&self, earlier: Option<&[Complex64]>) -> Vec<Complex64> {
        let size = self.openings.per_set();
        let mut next = vec![Complex64::ZERO; self.sets.len() * size];
        let mut earlier = earlier.map(|vector| vector.split_at(next.len()));
        for ClassBatch { model, members, undriven } in &self.batches {
            let mut drive = undriven.clone();
            for (column, &Iterated { set, sideband, mirrored }) in members.iter().enumerate() {
                let mut waves = if let Some((openings, reflected)) = &mut earlier {
                    drive.set_reflected(column, reflected.split_off(..model.reflected_rows()).unwrap_or_default());
                    self.openings.scattered(self.of_set(openings, set), sideband.shift)
                } else {
                    let factor = self.frame_phase(sideband).conj() * self.scales[set] * sideband.feedback;
                    sideband.source.iter().map(|wave| wave * factor).collect()
                };
                if mirrored {
                    model.negate_orders(&mut waves);
                }
                drive.bore.set_column(column, waves.into_iter(), false);
            }
            let response = model.respond(&drive);
            for (column, member) in members.iter().enumerate() {
                let mut waves: Vec<_> = response.at_bore.column(column).collect();
                if member.mirrored {
                    model.negate_orders(&mut waves);
                }
                self.openings.add_induced(&mut next[member.set * size..][..size], member.sideband.shift, &waves);
                response.reflected.iter().for_each(|reflection| next.extend(reflection.column(column)));
            }
        }
        next
    }

    fn of_set<'v>(&self, openings: &'v [Complex64], set: usize) -> &'v [Complex64] {
        &openings[set * self.openings.per_set()..][..self.openings.per_set()]
    }

    fn frame_phase(&self, sideband: &Sideband) -> Complex64 {
        Complex64::cis(sideband.shift as f64 * self.cut.method.machine.frame_angle())
    }
}
