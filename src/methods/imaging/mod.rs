//! `imaging`: 3D magnet loss from a 2D field (Nair 2016). `docs/methods/imaging.md` describes it.

mod cost;
mod group;
mod prepare;
mod tables;
mod warnings;

pub(crate) use cost::cost;

use self::group::{GroupLoss, MagnetGroup};
use self::warnings::Findings;
use super::{Accuracy, Context, CutSolver, Options, Output, Solver};
use crate::control::{Control, SolveError};
use crate::eddy::block::ModeResolution;
use crate::machine::{ImportedMachine, OperatingPoint, Segmentation};
use crate::report::{Case, Loss};

/// The modes of a circumferential count are kept for its other axial counts, up to this many bytes in all.
const KEPT_BYTES: f64 = 256e6;

pub(crate) struct ImagingSolver<'a> {
    length: f64,
    /// The name and count of each of the job's magnets.
    magnets: Vec<(String, usize)>,
    field_names: Vec<String>,
    groups: Vec<MagnetGroup>,
    /// What is wrong with the fields themselves, whatever the segmentation.
    findings: Findings,
    options: &'a Options,
    control: &'a Control,
}

impl<'a> ImagingSolver<'a> {
    pub fn new(machine: &ImportedMachine, context: Context<'a>) -> Result<Self, SolveError> {
        let prepared = prepare::prepare(machine, context)?;
        Ok(Self {
            length: machine.length,
            magnets: machine.magnets.iter().map(|magnet| (magnet.name.clone(), magnet.count)).collect(),
            field_names: prepared.field_names,
            groups: prepared.groups,
            findings: prepared.findings,
            options: context.options,
            control: context.control,
        })
    }

    pub fn case(&self, segmentation: Segmentation) -> Result<Case, SolveError> {
        let options = self.options;
        let solve = |group| self.control.check().map(|()| self.solve_group(group, segmentation));
        let losses: Vec<GroupLoss<'_>> = self.groups.iter().map(solve).collect::<Result<_, _>>()?;
        let mut case = Case::new(in_magnets(losses.iter().map(GroupLoss::total).sum()));
        case.warnings = self.warnings(&losses, segmentation);
        case.worst_loss_density_w_per_m3 = losses.iter().map(GroupLoss::worst_density).reduce(f64::max);
        if options.wants_breakdowns() {
            self.add_tables(&losses, segmentation, &mut case);
        }
        if options.wants_breakdowns() || options.wants(Output::SourceShares) {
            case.source_shares = Some(tables::source_shares(&losses));
        }
        if options.wants(Output::LossWaveform) {
            case.loss_waveform = Some(self.waveform(&losses, segmentation)?);
        }
        if options.wants(Output::CurrentDensity) {
            case.current_density = self.current_density(&losses, segmentation)?;
        }
        Ok(case)
    }
}

impl Solver for ImagingSolver<'_> {
    fn cut(&self, segmentation: Segmentation) -> Result<Box<dyn CutSolver + '_>, SolveError> {
        Ok(Box::new((self, segmentation)))
    }
}

/// The field is that of one operating point already.
impl CutSolver for (&ImagingSolver<'_>, Segmentation) {
    fn solve(&self, _point: &OperatingPoint) -> Result<Case, SolveError> {
        self.0.case(self.1)
    }
}

fn resolution(accuracy: Accuracy) -> ModeResolution {
    let (extra_modes, tail_points) = match accuracy {
        Accuracy::Fast => (2, 2),
        Accuracy::Standard => (4, 3),
        Accuracy::Fine => (24, 6),
    };
    ModeResolution { extra_modes, tail_points }
}

fn in_magnets(watts: f64) -> Loss {
    Loss::new(watts, Vec::new(), 0.0)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::field::SlotModel;
    use crate::machine::{CellGrid, FieldSamples, FieldValues, ImportedMagnet, MagnetBlock, MagnetField};
    use crate::methods::{Attachments, Detail};

    /// Time goes as the terms of the series. Four magnets that each hold a quarter of one period are solved once.
    #[test]
    fn work_is_as_recorded() {
        let grid = CellGrid { rows: 6, columns: 22 };
        let block = MagnetBlock {
            width: 0.01,
            thickness: 0.003,
            conductivity: 6e5,
            relative_permeability: 1.05,
            reaction_gap: None,
        };
        let magnet = |quarter: usize| {
            let phase = |index: usize| std::f64::consts::TAU * (index / grid.cells() + 8 * quarter) as f64 / 32.0;
            let by = (0..8 * grid.cells()).map(|index| 0.9 + 0.01 * phase(index).cos().powi(3)).collect();
            let values = FieldValues::Record { period: 1e-3, samples: Arc::new(FieldSamples { bx: Vec::new(), by }) };
            let field = MagnetField { name: String::new(), grid, values, eddy_current_pieces: None };
            ImportedMagnet { name: String::new(), count: 1, block, fields: vec![field] }
        };
        let machine = ImportedMachine { length: 0.03, magnets: (0..4).map(magnet).collect() };
        let options = Options {
            gives_opposing_field: false,
            interpolates_temperatures: false,
            interpolates_fields: false,
            leaves_out_ripple: false,
            end_effects: true,
            slot_model: SlotModel::Auto,
            accuracy: Accuracy::Standard,
            detail: Detail::Full,
            outputs: Vec::new(),
            skew: None,
        };
        let (attachments, control) = (Attachments::new(), Control::default());
        let solver =
            ImagingSolver::new(&machine, Context { options: &options, attachments: &attachments, control: &control })
                .unwrap();
        let work = |group: &MagnetGroup| {
            (group.roles.len(), [1, 4].map(|across| group.source.cut_bytes(across) as usize / 32))
        };
        assert_eq!(solver.groups.iter().map(work).collect::<Vec<_>>(), [(2, [1122, 2312])]);
    }
}
