//! `finite_element`: any cross-section with real steel, and 3D currents with their own field in all its conductors.
//! `docs/methods/finite_element.md` describes it.

mod balance;
#[cfg(test)]
mod checks;
mod conductors;
mod cost;
mod density_map;
mod reaction;
mod rotor;
mod tables;

pub(super) use cost::cost;

use std::sync::Arc;

use self::balance::{ModeLine, balance, merged};
use self::rotor::{DrivenRotor, RotorModels};
use super::ipm::IpmSolver;
use super::loss_change::largest_change;
use super::section_field::{FieldSource, SectionField, field_sources};
use super::{Context, CutSolver, LoadedTerminals, Options, Screening, Solver, error_warning};
use crate::control::{Control, SolveError};
use crate::machine::{Machine, OperatingPoint, RotorWave, Segmentation};
use crate::report::{Case, Loss};

/// A source with at least this share of the squared voltage has its own frequency resolved.
const LEADING_SHARE: f64 = 0.1;

pub(super) struct FiniteElement<'a> {
    field: Arc<SectionField<'a>>,
    models: RotorModels,
    /// For the outputs that only rectangular magnets have.
    blocks: Option<IpmSolver<'a>>,
    options: &'a Options,
    control: &'a Control,
}

/// The machine, if it has real steel.
pub(super) fn with_steel(machine: &Machine) -> Option<&Machine> {
    match machine {
        Machine::Spm(own) => own.laminations.is_some().then_some(machine),
        Machine::Ipm(_) | Machine::Section(_) => Some(machine),
        Machine::Imported(_) => None,
    }
}

/// What `coupled` resolves better, as it needs no mesh for the currents.
pub(super) fn lacks(machine: &Machine) -> Option<&'static str> {
    let Machine::Spm(machine) = machine else { return None };
    let features = [
        (machine.has_conducting_sleeve(), "the conducting sleeves of an `spm` (`rotor.sleeves`)"),
        (machine.core.conductivity > 0.0, "a solid core (`core.conductivity_s_per_m`)"),
        (machine.magnets.continuous_ring, "a continuous ring (`magnets.continuous_ring`)"),
    ];
    features.into_iter().find_map(|(is_present, name)| is_present.then_some(name))
}

impl<'a> FiniteElement<'a> {
    pub fn new(machine: &'a Machine, context: Context<'a>) -> Self {
        let field =
            Arc::new(SectionField::new(machine.cross_section().expect("the method fits only real steel"), context));
        let blocks = if let Machine::Ipm(machine) = machine {
            Some(IpmSolver::on_field(machine, Arc::clone(&field), context))
        } else {
            None
        };
        Self { field, models: RotorModels::default(), blocks, options: context.options, control: context.control }
    }

    /// `ripple` holds each source's frequency in the rotor's frame, and its squared voltage.
    fn rotor(
        &self,
        point: &OperatingPoint,
        cut: Segmentation,
        mut ripple: Vec<(f64, f64)>,
    ) -> Result<DrivenRotor<'_>, SolveError> {
        ripple.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (total, mut above, mut resolved) = (ripple.iter().map(|own| own.1).sum::<f64>(), 0.0, 0f64);
        for (frequency, square) in ripple.into_iter().filter(|_| total > 0.0) {
            above += square;
            resolved = resolved.max(frequency * (above / (LEADING_SHARE * total)).min(1.0).powi(2));
        }
        let passing = point.speed.abs() * self.field.section.stator.pitch.count as f64;
        self.models.driven(&self.field, self.options, point, cut, resolved + 1.5 * passing)
    }

    fn case(&self, point: &OperatingPoint, cut: Segmentation) -> Result<Case, SolveError> {
        let sources = field_sources(point, self.field.section.pole_pairs, &self.field.fine.model()?.symmetry);
        let voltages = sources.iter().map(|own| (own.shift.abs(), (own.factor * own.shift).norm_sqr()));
        let rotor = self.rotor(point, cut, voltages.collect())?;
        let mut by_source: Vec<_> = sources.iter().map(|source| rotor.spectra.lines(source)).collect();
        balance(&mut by_source, rotor.modes(), &rotor.reaction, &rotor.circuits, self.control)?;
        let lines = merged(by_source.concat());
        let mut case = rotor.case(&lines, point);
        if self.options.wants_breakdowns() {
            case.by_field = Some(rotor.by_field(&sources, by_source));
        }
        let error = self.error(&rotor, &sources, &lines, &case.loss_w)?;
        case.truncation_error = Some(error);
        case.warnings.extend(error_warning(error, self.options.accuracy));
        self.field.describe(point, &mut case)?;
        if let Some(blocks) = &self.blocks {
            blocks.add_block_outputs(point, cut, &mut case)?;
        }
        Ok(case)
    }

    /// From the loss on fewer circuits, and from the resistance-limited loss on a coarser field and coarser modes.
    fn error(
        &self,
        rotor: &DrivenRotor<'_>,
        sources: &[FieldSource],
        lines: &[ModeLine],
        loss: &Loss,
    ) -> Result<f64, SolveError> {
        self.control.check()?;
        let in_circuits =
            rotor.with_fewer_circuits().map_or(0.0, |coarser| largest_change(loss, &coarser.loss(lines), loss));
        let [fine, coarse] = [false, true].map(|is_check| {
            let rotor = rotor.resistance_limited(is_check)?;
            Ok::<_, SolveError>(
                rotor.loss(&merged(sources.iter().flat_map(|source| rotor.spectra.lines(source)).collect())),
            )
        });
        let fine = fine?;
        Ok(self.field.discretisation_error(largest_change(&fine, &coarse?, &fine))
            + in_circuits
            + rotor.allowance_for_sleeves())
    }

    /// By reciprocity the winding links the eddy currents through its own field in them.
    fn screening(
        &self,
        point: &OperatingPoint,
        cut: Segmentation,
        waves: &[RotorWave],
    ) -> Result<Vec<[Screening; 2]>, SolveError> {
        let rotor = self.rotor(
            point,
            cut,
            waves.iter().map(|wave| (wave.angular_frequency.abs(), wave.mean_square())).collect(),
        )?;
        let (section, symmetry, response) = (&self.field.section, rotor.modes().symmetry, &rotor.spectra.ripple);
        let scale = section.length * symmetry.sectors as f64 / section.winding.phases() as f64;
        let fundamental = field_sources(point, section.pole_pairs, &symmetry)[0];
        let shifts = || waves.iter().flat_map(|wave| [wave.angular_frequency, -wave.angular_frequency]);
        let mut screening = vec![[Screening::default(); 2]; waves.len()];
        for (own, (driving, mirror)) in rotor.spectra.orders.list.iter().zip(response.iter().zip(response.iter().rev()))
        {
            let omegas: Vec<_> =
                shifts().map(|shift| FieldSource { shift, ..fundamental }.frequency(own.order)).collect();
            let linkages = rotor.circuits.linkages(own.block, [driving, mirror], &omegas);
            for (sum, [own, mirror]) in screening.as_flattened_mut().iter_mut().zip(linkages) {
                *sum = Screening { own: sum.own + scale * own.conj(), mirror: sum.mirror + scale * mirror };
            }
        }
        Ok(screening)
    }
}

impl Solver for FiniteElement<'_> {
    fn prepare(&self, points: &[OperatingPoint]) -> Result<(), SolveError> {
        self.field.prepare(points)
    }

    fn cut(&self, segmentation: Segmentation) -> Result<Box<dyn CutSolver + '_>, SolveError> {
        Ok(Box::new((self, segmentation)))
    }
}

impl CutSolver for (&FiniteElement<'_>, Segmentation) {
    fn solve(&self, point: &OperatingPoint) -> Result<Case, SolveError> {
        self.0.case(point, self.1)
    }

    fn loaded_terminals(&self, point: &OperatingPoint) -> Result<Option<LoadedTerminals>, SolveError> {
        self.0.field.terminals(point).map(Some)
    }

    fn screening(&self, point: &OperatingPoint, waves: &[RotorWave]) -> Result<Vec<[Screening; 2]>, SolveError> {
        self.0.screening(point, self.1, waves)
    }
}
