//! The most torque that the limits allow at each of a map's speeds.

use super::cases::Bench;
use super::heating;
use crate::control::{Control, SolveError};
use crate::input::{Duty, MapAxes, ValidJob};
use crate::methods::{Attachments, Context, Detail, Options};
use crate::report::{Case, ControlRegion, Envelope};

/// `None` for a map over currents, and for one with no limits. `cases` are the job's own.
pub(super) fn of_map(
    job: &ValidJob,
    axes: &MapAxes,
    cases: &[Case],
    attachments: &Attachments,
    control: &Control,
) -> Result<Option<Envelope>, SolveError> {
    let template = &job.duties[0];
    let Some(demand) = template.torque.filter(|own| own.current_limit.is_finite() || template.inverter.is_some())
    else {
        return Ok(None);
    };
    // The ripple's drag is slight, so it counts only where it heats the magnets.
    let leaves_out_ripple = job.cooling.is_none();
    let options = Options { detail: Detail::Totals, outputs: Vec::new(), leaves_out_ripple, ..job.options.clone() };
    let bench = Bench {
        job,
        temperatures: template.temperatures,
        context: Context { options: &options, attachments, control },
    };
    let reached = |case: &Case| {
        case.torque_nm.filter(|_| case.torque_control.is_some_and(|own| own.region == ControlRegion::OutsideEnvelope))
    };
    let side = |sign: f64| {
        let farthest =
            (0..axes.columns()).max_by(|&a, &b| (sign * axes.torque_nm[a]).total_cmp(&(sign * axes.torque_nm[b])));
        let Some(column) = farthest.filter(|&column| sign * axes.torque_nm[column] > 0.0) else {
            return Ok(Vec::new());
        };
        // A cell that asks for too much holds the envelope already.
        let last = |row: usize| &cases[(row * axes.columns() + column) * job.segmentations.len()];
        let mut torques: Vec<_> = (0..axes.speed_rpm.len()).map(|row| reached(last(row))).collect();
        let is_open = |&row: &usize| !last(row).is_outside_envelope() && demand.current_limit.is_finite();
        let open: Vec<usize> = (0..torques.len()).filter(is_open).collect();
        if !open.is_empty() {
            let duties: Vec<Duty> =
                open.iter().map(|&row| template.at_torque(axes.speed_rpm[row], sign * f64::INFINITY)).collect();
            control.plan_steps(duties.len());
            let (solved, _) = heating::solve(bench, &duties.iter().collect::<Vec<_>>(), &job.segmentations[..1])?;
            open.into_iter().zip(solved).for_each(|(row, case)| torques[row] = reached(&case));
        }
        Ok::<_, SolveError>(torques)
    };
    Ok(Some(Envelope { max_torque_nm: side(1.0)?, min_torque_nm: side(-1.0)? }))
}
