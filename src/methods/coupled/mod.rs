//! `coupled`: slots, magnets, currents, the reaction field, sleeves, a hub and 3D segments in one solve.

mod balance;
mod closed_ends;
mod cost;
mod end_sources;
mod estimate;
mod importance;
mod losses;
mod outputs;
mod saturated;
mod sidebands;
mod slot_response;
mod steady_state;
mod terminals;

pub(super) use cost::cost;
pub(super) use saturated::{SaturatedCoupled, saturated_cost};

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use num_complex::Complex64;
use quick_cache::sync::Cache;

use self::importance::Importance;
use self::outputs::SteadyState;
use self::sidebands::{SidebandSet, Sources};
use self::slot_response::{Scattering, VaryingSlots};
use super::spm_results as results;
use super::{Accuracy, Context, CutSolver, NOTABLE_ERROR, Options, Output, Solver, Terminals, error_warning};
use crate::control::{Control, SolveError};
use crate::eddy::{BasisResolution, ReactingCut, ReactingRotor};
use crate::field::{SlottedField, Truncation};
use crate::machine::{OperatingPoint, Segmentation, SpmMachine};
use crate::numerics::Memo;
use crate::report::Case;

pub(super) struct Coupled<'a> {
    machine: &'a SpmMachine,
    options: &'a Options,
    control: &'a Control,
    grade: Grade,
    field: SlottedField,
    /// The rate at which `field.magnet_waves` change with the angle of the magnets on the rotor.
    turning_waves: Vec<(i64, Vec<Complex64>)>,
    scattering: Scattering,
    rotor: ReactingRotor<'a>,
    /// To find what closed ends leave out.
    opened: Option<ReactingRotor<'a>>,
}

/// What an accuracy setting means here.
struct Grade {
    index: usize,
    /// Of the harmonic balance, relative to the first response of the slots and tiers.
    tolerance: f64,
    /// See [`Importance::weigh`].
    least_feedback: f64,
    /// Allowed for what the coarser check shares with the answer: the waves, and the remainder.
    shared_error: f64,
    /// An answer whose estimate is above this is solved again, one grade finer.
    accepted_error: f64,
}

impl Grade {
    fn of(accuracy: Accuracy) -> Self {
        match accuracy {
            Accuracy::Fast => Self {
                index: 1,
                tolerance: 1e-2,
                least_feedback: 5e-3,
                shared_error: 0.03,
                accepted_error: NOTABLE_ERROR,
            },
            Accuracy::Standard => {
                Self { index: 2, tolerance: 2e-3, least_feedback: 1e-3, shared_error: 0.01, accepted_error: 0.035 }
            }
            Accuracy::Fine => Self {
                index: 3,
                tolerance: 2e-5,
                least_feedback: 1e-5,
                shared_error: 0.005,
                accepted_error: f64::INFINITY,
            },
        }
    }
}

impl<'a> Coupled<'a> {
    pub fn new(machine: &'a SpmMachine, context: Context<'a>) -> Self {
        Self::with_truncation(machine, results::truncation(machine, context.options.accuracy), context)
    }

    fn with_truncation(
        machine: &'a SpmMachine,
        truncation: Truncation,
        Context { options, control, .. }: Context<'a>,
    ) -> Self {
        let field = SlottedField::new(machine, truncation);
        let rotor = ReactingRotor::new(machine, truncation.highest_order, options.end_effects);
        Self {
            machine,
            options,
            control,
            grade: Grade::of(options.accuracy),
            turning_waves: field.turning_magnet_waves(),
            scattering: Scattering::uniform(machine.poles(), field.truncation.highest_order),
            opened: rotor.opened(),
            rotor,
            field,
        }
    }
}

impl Solver for Coupled<'_> {
    fn cut(&self, segmentation: Segmentation) -> Result<Box<dyn CutSolver + '_>, SolveError> {
        Ok(Box::new(CoupledCut::new(self, segmentation)))
    }
}

struct CoupledCut<'a> {
    method: &'a Coupled<'a>,
    segmentation: Segmentation,
    rotor: ReactingCut<'a>,
    importance: Importance,
    varying_slots: Memo<BasisResolution, VaryingSlots>,
    /// By the bits of the speed and the frequency.
    inductances: OnceLock<Cache<[u64; 2], Complex64>>,
    opened: Option<Box<Self>>,
}

impl<'a> CoupledCut<'a> {
    fn new(method: &'a Coupled<'a>, segmentation: Segmentation) -> Self {
        let rotor = ReactingCut::new(&method.rotor, segmentation, method.control);
        let importance = Importance::new(method.machine, &rotor.resistive, method.field.truncation.highest_order);
        let cut = |rotor, importance, opened| Self {
            method,
            segmentation,
            rotor,
            importance,
            varying_slots: Memo::new(),
            inductances: OnceLock::new(),
            opened,
        };
        let opened = method.opened.as_ref().map(|own| Box::new(cut(rotor.of_opened(own), importance.clone(), None)));
        cut(rotor, importance, opened)
    }

    fn has_open_ends(&self) -> bool {
        self.rotor.rotor.has_open_ends()
    }

    fn varying_slots(&self, resolution: BasisResolution) -> Arc<VaryingSlots> {
        self.varying_slots.get(resolution, || VaryingSlots::new(self.method.machine, self.rotor.bore_waves(resolution)))
    }

    /// The sets must have been weighed.
    fn balance(
        &self,
        point: &OperatingPoint,
        sets: &[SidebandSet],
        resolution: BasisResolution,
        tolerance: f64,
        with_outputs: bool,
    ) -> Result<SteadyState, SolveError> {
        let (options, mut sets) = (self.method.options, Cow::Borrowed(sets));
        if self.has_open_ends() {
            self.add_end_sources(sets.to_mut(), resolution);
        }
        let (balanced, _) = self.converge(&sets, resolution, tolerance)?;
        let with_field = with_outputs && options.wants(Output::AirGapField);
        let from_slots = if with_field { self.slot_waves(&balanced) } else { Vec::new() };
        let excitations = self.excitations(balanced, resolution);
        let turning = if with_outputs { self.turning_waves(point.speed, resolution) } else { Vec::new() };
        let with_pieces = with_outputs && (options.wants_pieces() || options.wants(Output::CurrentDensity));
        Ok(SteadyState {
            losses: self.losses(&excitations, resolution, &turning, with_pieces)?,
            resolution,
            excitations,
            from_slots,
        })
    }

    fn sources(&self, speed: f64, threshold: f64) -> Sources<'_> {
        let Coupled { machine, field, .. } = self.method;
        Sources { machine, field, importance: &self.importance, speed, threshold }
    }

    /// Where the sources are not those of ideal iron, the caller describes their field.
    fn case(
        &self,
        point: &OperatingPoint,
        mut sets: Vec<SidebandSet>,
        has_ideal_iron: bool,
    ) -> Result<Case, SolveError> {
        let Coupled { machine, options, field, .. } = self.method;
        let (state, error) = self.refined(point, &mut sets)?;
        let losses = &state.losses;
        let mut case = Case::new(losses.tally.loss());
        if has_ideal_iron {
            results::describe_field(&mut case, machine, field, point);
            case.torque_nm = case.torque_nm.map(|torque| torque + losses.torque);
        }

        case.truncation_error = Some(error);
        let warning = results::truncation_warning(field.truncation, &losses.tally, case.loss_w.total);
        case.warnings.extend(warning.or_else(|| error_warning(error, options.accuracy)));
        case.warnings.extend(self.closed_ends_warning(point, sets, &losses.tally, has_ideal_iron)?);

        if options.wants_breakdowns() {
            losses.tally.add_tables(&mut case, machine);
        }
        if options.wants_pieces() {
            results::describe_pieces(&mut case, machine, self.segmentation, |across, along| {
                losses.by_piece[(across, along)]
            });
        }
        self.add_outputs(&mut case, point, &state);
        Ok(case)
    }
}

impl CutSolver for CoupledCut<'_> {
    fn solve(&self, point: &OperatingPoint) -> Result<Case, SolveError> {
        self.case(point, self.sources(point.speed, self.method.grade.least_feedback).at(point), true)
    }

    fn terminals(&self) -> Option<&dyn Terminals> {
        Some(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::{ValidStudy, parse_json};
    use crate::machine::Machine;

    /// Highest order, Bloch waves, iterated sidebands, rounds, and circuits in the working harmonic's class.
    fn work(example: &[u8]) -> [usize; 5] {
        let job = ValidStudy::read(parse_json(example).unwrap()).unwrap().variants.remove(0);
        let Machine::Spm(machine) = &job.machine else { unreachable!() };
        let (attachments, control) = Default::default();
        let method =
            Coupled::new(machine, Context { options: &job.options, attachments: &attachments, control: &control });
        let (cut, point) =
            (CoupledCut::new(&method, Segmentation { circumferential: 2, axial: 4 }), &job.duties[0].point);
        let mut sets = cut.sources(point.speed, method.grade.least_feedback).at(point);
        let state = cut.refined(point, &mut sets.clone()).unwrap().0;
        cut.importance.weigh(&mut sets, method.grade.least_feedback);
        [
            method.field.truncation.highest_order,
            state.excitations.len(),
            sets.iter().flat_map(|set| &set.sidebands).filter(|sideband| sideband.feedback > 0.0).count(),
            cut.converge(&sets, state.resolution, method.grade.tolerance).unwrap().1,
            cut.rotor.class(state.resolution, machine.pole_pairs).circuit_count(),
        ]
    }

    /// A rise here is a slowdown, of `subdomain` too for the first two.
    #[test]
    fn the_work_stays_as_it_was() {
        let bare = work(include_bytes!("../../../examples/spm-12s8p-inverter-ripple.json"));
        let shielded = work(include_bytes!("../../../examples/spm-12s4p-sleeve-and-shield.json"));
        assert_eq!([bare, shielded], [[142, 31, 12, 3, 32], [101, 15, 11, 9, 2292]]);
    }
}
