//! Runs one solver over operating points and segmentations.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::drive::{self, Drive};
use super::torque::CurrentSearch;
use crate::control::SolveError;
use crate::drawing::field_map_svg;
use crate::field::FieldInMagnets;
use crate::input::{Duty, Temperatures, ValidJob};
use crate::machine::{Armature, Machine, OperatingPoint, OpposingField, Segmentation};
use crate::methods::{self, Context, CutSolver, Options, Output};
use crate::report::{Case, JobResult, Warning, WarningCode};

/// A job's machine at one pair of temperatures, with the settings to solve it by.
#[derive(Clone, Copy)]
pub(super) struct Bench<'a> {
    pub job: &'a ValidJob,
    pub temperatures: Temperatures,
    pub context: Context<'a>,
}

impl Bench<'_> {
    /// Every duty for the first cut, then for the second; and what the method says of the machine.
    /// Each case finishes one step of the progress, which the caller has planned, and is handed to `finish`.
    pub fn solve<T: Send>(
        &self,
        duties: &[&Duty],
        cuts: &[Segmentation],
        finish: impl Fn(&Duty, Case) -> T + Sync,
    ) -> Result<(Vec<T>, JobResult), SolveError> {
        let (method, context) = (self.job.method, self.context);
        context.control.check()?;
        let machine = self.machine();
        let armature = machine.armature();
        let fitted = methods::fit(method, &machine)?;
        let solver = fitted.build(context)?;
        let points: Vec<_> = duties.iter().map(|duty| in_winding(&duty.point, armature).into_owned()).collect();
        solver.prepare(&points)?;
        let needs_terminals = duties.iter().any(|duty| duty.inverter.is_some() || duty.torque.is_some());
        let lender = fitted.properties().terminals_from.filter(|_| needs_terminals);
        let lender = lender.map(|method| methods::fit(method, &machine)?.build(context)).transpose()?;
        let lent = lender.as_ref().map(|lender| lender.cut(Segmentation::WHOLE)).transpose()?;
        // With real steel the method gives that field itself.
        let ideal = machine.surface_magnets().filter(|own| own.laminations.is_none());
        let in_magnets = ideal.filter(|_| context.options.gives_opposing_field).map(FieldInMagnets::new);
        let solve_column = |&segmentation: &Segmentation| {
            context.control.check()?;
            let cut = solver.cut(segmentation)?;
            let drive = armature.map(|armature| Drive { armature, machine: lent.as_deref().unwrap_or(cut.as_ref()) });
            let column = Column { cut: cut.as_ref(), drive, in_magnets: in_magnets.as_ref(), context };
            let solve_case = |duty: &&Duty| {
                context.control.check()?;
                let case = column.solve(duty)?;
                context.control.finish_step();
                Ok(finish(duty, checked(Case { segmentation, ..case }, duty, context.options)?))
            };
            duties.par_iter().map(solve_case).collect::<Result<Vec<_>, SolveError>>()
        };
        let columns = in_parallel(cuts, solve_column)?;
        let mut described = JobResult { method, ..JobResult::default() };
        described.interpolation = context.options.interpolates_fields.then(|| {
            "Each field is interpolated between solutions at fixed currents. `detail: full` solves each alone."
                .to_owned()
        });
        solver.describe(&mut described);
        Ok((columns.into_iter().flatten().collect(), described))
    }

    fn machine(&self) -> Cow<'_, Machine> {
        let (mut machine, materials) = (Cow::Borrowed(&self.job.machine), &self.job.materials);
        if self.temperatures != Temperatures::default() {
            machine.to_mut().set_temperatures(materials, self.temperatures.magnets, self.temperatures.sleeves);
        }
        machine
    }
}

/// The cuts with one count of pieces across share a set-up, which the first of them makes while any other waits. So one
/// of each count is started first, the finest before the others.
fn in_parallel<T: Send>(
    cuts: &[Segmentation],
    solve: impl Fn(&Segmentation) -> Result<T, SolveError> + Sync,
) -> Result<Vec<T>, SolveError> {
    if let [only] = cuts {
        return Ok(vec![solve(only)?]);
    }
    let (mut order, mut counts): (Vec<_>, _) = (cuts.iter().enumerate().collect(), BTreeSet::new());
    order.sort_by_cached_key(|(_, cut)| (!counts.insert(cut.circumferential), Reverse(cut.circumferential)));
    let solved = order.into_iter().par_bridge().map(|(place, cut)| Ok((place, solve(cut)?)));
    Ok(solved.collect::<Result<BTreeMap<_, _>, _>>()?.into_values().collect())
}

fn in_winding<'a>(terminal: &'a OperatingPoint, armature: Option<Armature<'_>>) -> Cow<'a, OperatingPoint> {
    armature.map_or(Cow::Borrowed(terminal), |own| drive::connection(own).phase_currents(terminal, own.pole_pairs))
}

/// What the cases of one segmentation share.
struct Column<'a> {
    cut: &'a dyn CutSolver,
    drive: Option<Drive<'a>>,
    in_magnets: Option<&'a FieldInMagnets>,
    context: Context<'a>,
}

impl Column<'_> {
    fn solve(&self, duty: &Duty) -> Result<Case, SolveError> {
        let Some((mut search, drive)) = CurrentSearch::new(duty).zip(self.drive) else {
            return self.at_current(duty, duty.point.clone());
        };
        loop {
            let mut case = self.at_current(duty, search.settle(&drive, self.context.control)?)?;
            if search.accepts(case.torque_nm) {
                search.describe(&mut case);
                return Ok(case);
            }
        }
    }

    /// `point` holds the currents at the terminals.
    fn at_current(&self, duty: &Duty, mut point: OperatingPoint) -> Result<Case, SolveError> {
        let (options, armature) = (self.context.options, self.drive.map(|own| own.armature));
        let supplied = duty.inverter.as_ref().filter(|_| !options.leaves_out_ripple).zip(self.drive);
        let mut supply =
            supplied.map(|(inverter, drive)| drive::supply(inverter, &point, drive, options)).transpose()?;
        supply.iter_mut().for_each(|own| point.harmonics.append(&mut own.ripple));
        let point = in_winding(&point, armature);
        let mut case = self.cut.solve(&point)?;
        if let Some(supply) = supply {
            case.warnings.extend(supply.warning);
            case.inverter = Some(Box::new(supply.report));
        }
        if let Some((field, armature)) = self.in_magnets.zip(armature) {
            let offsets = options.skew.map_or(vec![0.0], |skew| skew.offsets().collect());
            let steps =
                offsets.iter().map(|&offset| field.opposing(&point.seen_from_step(offset, armature.pole_pairs)));
            case.opposing_field = Some(OpposingField::joined(steps));
        }
        Ok(case)
    }
}

/// The last guard against a loss that is not a number, a silent zero, and a request that went unanswered.
fn checked(mut case: Case, duty: &Duty, options: &Options) -> Result<Case, SolveError> {
    if !case.loss_w.parts().all(|part| part.is_finite() && part >= 0.0) {
        return Err(SolveError::NotConverged(format!(
            "the point at {} rpm and {} A gave no usable loss: the machine is outside what this method can resolve",
            duty.speed_rpm, duty.point.current_peak
        )));
    }
    case.imported_field_job = case.imported_magnets.take().map(|magnets| {
        serde_json::json!({
            "machine": crate::input::ImportedFieldSpec::from(&magnets),
            "segmentations": [case.segmentation],
            "end_effects": options.end_effects,
            "accuracy": options.accuracy,
        })
    });
    case.flux_map =
        case.undrawn.flux.take().map(|map| field_map_svg(&map, "Flux density at t = 0, in tesla, with flux lines"));
    case.loss_density_map =
        case.undrawn.loss_density.take().map(|map| field_map_svg(&map, "Mean loss density in the magnets, in W/m³"));
    if case.loss_w.total == 0.0 && case.warnings.is_empty() {
        let message =
            "The loss is exactly 0: either nothing in the rotor conducts, or no field moves over it at this point.";
        case.warnings.push(Warning::new(WarningCode::NoLoss, message));
    }
    for &output in &options.outputs {
        let given = match output {
            Output::LossWaveform => case.loss_waveform.is_some(),
            Output::SourceShares => case.source_shares.is_some(),
            Output::AirGapField => case.air_gap_field.is_some(),
            Output::CurrentDensity => case.current_density.is_some(),
            Output::FieldMesh => case.field_mesh.is_some(),
            Output::ImportedFieldJob => case.imported_field_job.is_some(),
            Output::FluxMap => case.flux_map.is_some(),
            Output::LossDensityMap => case.loss_density_map.is_some(),
        };
        let explained = |warning: &Warning| {
            warning.code == WarningCode::OutputUnavailable && warning.message.contains(output.name())
        };
        if !given && !case.warnings.iter().any(explained) {
            let message = format!("This method does not give `{}`.", output.name());
            case.warnings.push(Warning::new(WarningCode::OutputUnavailable, message));
        }
    }
    case.warnings.extend(duty.warnings.iter().cloned());
    Ok(case)
}
