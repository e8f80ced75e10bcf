//! A whole job as it is sent.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::advise::{AdviseSpec, Search};
use super::drive_cycle::DriveCycleSpec;
use super::duties::{Setting, Spread};
use super::ipm::IpmSpec;
use super::loss_map::{LossMapSpec, MapAxes};
use super::operating_point::OperatingPointSpec;
use super::ranges::{CutRules, SegmentationSpec, build_segmentations};
use super::section::SectionSpec;
use super::skew::SkewSpec;
use super::spm::SpmSpec;
use super::sweep::SweepSpec;
use super::thermal::ThermalSpec;
use super::{Duty, Faults, ImportedFieldSpec, duties};
use crate::field::SlotModel;
use crate::machine::{Cooling, Machine, Materials, Segmentation, Skew};
use crate::methods::{self, Accuracy, Detail, FieldKind, FittedMethod, Options, Output};
use crate::report::{Method, Warning, WarningCode};

/// Operating points times segmentations, the advisor's included, over all the variants of a sweep.
pub(super) const MOST_CASES: usize = 100_000;
/// A job with more cases leaves their tables out unless it asks for them.
const MOST_CASES_IN_FULL: usize = 200;
/// Without their tables, more points than this share their temperatures.
const MOST_POINTS_ALONE: usize = 15;
/// Likewise for the fields of a saturated machine. Up to here, searching for each current alone is no slower.
const MOST_TORQUES_ALONE: usize = 40;

/// A machine, the points to run it at, and the ways to cut its magnets.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct JobSpec {
    /// A label of your own, shown in lists of jobs.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200, example = "18-slot 8-pole motor")]
    pub name: Option<String>,
    /// The machine; its `type` says which kind.
    pub machine: MachineSpec,
    /// Speeds and currents. An imported field takes none.
    #[serde(default)]
    #[schema(max_items = 100000)]
    pub operating_points: Vec<OperatingPointSpec>,
    /// The ways to cut the magnets. Default: uncut.
    #[serde(default = "uncut")]
    #[schema(min_items = 1, max_items = 10000)]
    pub segmentations: Vec<SegmentationSpec>,
    /// Default: `auto`.
    #[serde(default)]
    pub method: Method,
    /// For `permeance`. Default: `auto`.
    #[serde(default)]
    pub slot_model: SlotModel,
    /// `false` gives the 2D result: axial currents only, and a loss proportional to length.
    #[serde(default = "yes")]
    #[schema(default = true, example = true)]
    pub end_effects: bool,
    /// Default: `standard`.
    #[serde(default)]
    pub accuracy: Accuracy,
    /// Default: `totals` for a loss map, a `drive_cycle` or more than 200 cases, and otherwise `full`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<Detail>,
    /// Further outputs for each case.
    #[serde(default)]
    #[schema(max_items = 16, example = json!(["current_density"]))]
    pub outputs: Vec<Output>,
    /// Runs a grid of speeds, and currents or torques.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_map: Option<LossMapSpec>,
    /// Runs the rows of a file of time, speed and torque.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drive_cycle: Option<DriveCycleSpec>,
    /// Works out the rotor's temperature, and the loss at that temperature.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thermal: Option<ThermalSpec>,
    /// Asks how to cut the magnets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advise: Option<AdviseSpec>,
    /// Runs the job for every combination of values in up to four of its numeric fields.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(max_items = 4)]
    pub sweep: Vec<SweepSpec>,
}

/// A machine of one of the kinds that can be solved.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub(crate) enum MachineSpec {
    Spm(Box<SpmSpec>),
    Ipm(Box<IpmSpec>),
    Section(Box<SectionSpec>),
    ImportedField(ImportedFieldSpec),
}

impl MachineSpec {
    pub(super) fn build(&mut self, faults: &mut Faults, warnings: &mut Vec<Warning>) -> Option<Machine> {
        match self {
            Self::Spm(spec) => spec.build(faults, warnings).map(Machine::Spm),
            Self::Ipm(spec) => spec.build(faults, warnings).map(Machine::Ipm),
            Self::Section(spec) => spec.build(faults, warnings).map(Machine::Section),
            Self::ImportedField(spec) => spec.build(faults, warnings).map(Machine::Imported),
        }
    }

    /// Valid after [`Self::build`].
    fn materials(&self) -> Materials {
        match self {
            Self::Spm(spec) => spec.rotor.materials(),
            Self::Ipm(spec) => spec.rotor.materials(),
            Self::Section(spec) => spec.rotor.materials(),
            Self::ImportedField(spec) => spec.materials(),
        }
    }

    pub(super) fn has_operating_points(&self) -> bool {
        !matches!(self, Self::ImportedField(_))
    }

    pub(super) fn skew(&self) -> Option<SkewSpec> {
        match self {
            Self::Spm(spec) => spec.rotor.skew,
            Self::Ipm(spec) => spec.rotor.skew,
            Self::Section(spec) => spec.rotor.skew,
            Self::ImportedField(_) => None,
        }
    }

    pub(super) fn cut_rules(&self) -> CutRules {
        let magnets = if let Self::Spm(spec) = self { Some(&spec.rotor.magnets) } else { None };
        CutRules {
            is_ring: magnets.is_some_and(|magnets| magnets.continuous_ring),
            blocks_per_pole: magnets.and_then(|magnets| magnets.blocks_per_pole).unwrap_or(1),
            skew_steps: self.skew().map_or(1, |skew| skew.steps),
        }
    }
}

fn uncut() -> Vec<SegmentationSpec> {
    vec![SegmentationSpec::default()]
}

fn yes() -> bool {
    true
}

/// A job without a sweep, or one variant of a sweep, that passed every check.
#[derive(Debug)]
pub(crate) struct ValidJob {
    pub machine: Machine,
    pub materials: Materials,
    pub cooling: Option<Cooling>,
    pub method: Method,
    pub options: Options,
    pub duties: Vec<Duty>,
    pub segmentations: Vec<Segmentation>,
    pub map: Option<MapAxes>,
    pub search: Option<Search>,
    /// These hold for every case.
    pub warnings: Vec<Warning>,
}

impl ValidJob {
    pub fn fitted_method(&self) -> Box<dyn FittedMethod<'_> + '_> {
        methods::fit(self.method, &self.machine).expect("a job is valid only if its method fits")
    }

    /// `None` unless the job is a drive cycle.
    pub fn durations(&self) -> Option<Vec<f64>> {
        self.duties.iter().map(|duty| duty.duration).collect()
    }

    /// The advisor's are counted too.
    pub fn cases(&self) -> usize {
        self.duties.len() * cuts(&self.segmentations, self.search.as_ref())
    }
}

fn cuts(segmentations: &[Segmentation], search: Option<&Search>) -> usize {
    segmentations.len() + search.map_or(0, Search::count)
}

impl JobSpec {
    /// Also fills in every default. The job is one of so many `variants`, and its own `sweep` is not looked at.
    pub(super) fn build(&mut self, variants: usize, faults: &mut Faults) -> Option<ValidJob> {
        let (mut warnings, rules) = (Vec::new(), self.machine.cut_rules());
        let machine = self.machine.build(faults, &mut warnings);
        let pole_pairs = machine.as_ref().and_then(Machine::armature).map(|armature| armature.pole_pairs);
        let skew = self.machine.skew().and_then(|skew| skew.build(pole_pairs, faults, &mut warnings));
        let materials = self.machine.materials();
        let segmentations = build_segmentations(&mut self.segmentations, rules, faults);
        let asked = self.advise.as_ref().zip(machine.as_ref());
        let search =
            asked.map(|(advise, machine)| advise.build(machine.magnet_sizes(), rules, self.end_effects, faults));
        let map = self.loss_map.as_mut().map(|map| map.build(&self.operating_points, faults));
        let cycle = self.drive_cycle.as_ref().map(|cycle| cycle.build(&self.operating_points, faults));
        if map.is_some() && cycle.is_some() {
            faults.add(
                "drive_cycle",
                "an object",
                "without a loss map",
                "this and loss_map both give the points: remove one",
            );
        }
        let spread = map.as_ref().map(Spread::Map).or(cycle.as_deref().map(Spread::Cycle));
        let points = spread.map_or(self.operating_points.len().max(1), Spread::points);
        self.check_size(variants, points, cuts(&segmentations, search.as_ref()), faults)?;
        let takes_points = self.machine.has_operating_points();
        let has_thermal = self.thermal.is_some();
        let setting = Setting { takes_points, machine: machine.as_ref(), materials: &materials, has_thermal, spread };
        let duties = duties::build(&mut self.operating_points, &setting, faults);
        let machine = machine?;
        let is_cycle = duties.iter().all(|duty| duty.duration.is_some());
        let cooling =
            self.thermal.as_ref().and_then(|own| own.build(&machine, &materials, is_cycle, faults, &mut warnings));
        let has_margin = materials.have_coercivity() && machine.winding().is_some();
        if materials.have_coercivity() && !has_margin {
            let message = "There is no `demagnetization`: given waves do not say what the whole field is.";
            warnings.push(Warning::new(WarningCode::OutputUnavailable, message));
        }
        self.advise.iter().for_each(|advise| advise.check_budgets(has_thermal, has_margin, faults));
        if !self.end_effects && methods::open_ends(&machine).is_some() {
            let message = "a 2D result has no ends, so it cannot take open `stack_ends` or `overhang_mm`";
            faults.add("end_effects", false, "true with open ends", message);
        }
        let properties = self.choose_method(&machine, faults)?.properties();
        if self.slot_model != SlotModel::Auto && !properties.uses_slot_model {
            warnings.push(Warning::new(WarningCode::InputIgnored, "Only `permeance` uses `slot_model`."));
        }
        let is_large = spread.is_some() || variants * points * segmentations.len() > MOST_CASES_IN_FULL;
        let mut options = self.options(skew, is_large, has_margin);
        let may_share = !options.wants_breakdowns() && options.outputs.is_empty();
        options.interpolates_temperatures = may_share && points > MOST_POINTS_ALONE;
        let is_saturated = properties.field == FieldKind::FiniteElement;
        let torques = duties.iter().filter(|duty| duty.torque.is_some()).count();
        options.interpolates_fields = may_share && is_saturated && torques == points && torques > MOST_TORQUES_ALONE;
        Some(ValidJob {
            machine,
            materials,
            cooling,
            method: self.method,
            options,
            duties,
            segmentations,
            map,
            search,
            warnings,
        })
    }

    fn check_size(&self, variants: usize, points: usize, cuts: usize, faults: &mut Faults) -> Option<()> {
        let cases = (variants * points).saturating_mul(cuts);
        if cases <= MOST_CASES {
            return Some(());
        }
        let causes = [
            ("sweep", variants > 1),
            ("advise", self.advise.is_some()),
            ("loss_map", self.loss_map.is_some()),
            ("drive_cycle", self.drive_cycle.is_some()),
        ];
        let path = causes.iter().find(|cause| cause.1).map_or("operating_points", |cause| cause.0);
        let sweep = if variants > 1 { format!("{variants} variants times ") } else { String::new() };
        let advisor = if self.advise.is_some() { ", the advisor's included," } else { "" };
        let message = format!(
            "{sweep}{points} operating points times {cuts} segmentations{advisor} make {cases} cases: split the job"
        );
        faults.add(path, cases, format!("up to {MOST_CASES} cases"), message);
        None
    }

    fn options(&mut self, skew: Option<Skew>, is_large: bool, has_margin: bool) -> Options {
        self.outputs.sort_unstable();
        self.outputs.dedup();
        Options {
            end_effects: self.end_effects,
            slot_model: self.slot_model,
            accuracy: self.accuracy,
            detail: *self.detail.get_or_insert(if is_large { Detail::Totals } else { Detail::Full }),
            outputs: self.outputs.clone(),
            skew,
            gives_opposing_field: has_margin,
            interpolates_temperatures: false,
            interpolates_fields: false,
            leaves_out_ripple: false,
        }
    }

    fn choose_method<'a>(
        &mut self,
        machine: &'a Machine,
        faults: &mut Faults,
    ) -> Option<Box<dyn FittedMethod<'a> + 'a>> {
        if self.method == Method::Auto {
            // Only given waves can leave no method, and then the one that takes them says why.
            self.method = methods::fitting(machine).next().unwrap_or(Method::Helmholtz);
        }
        let fitted = methods::fit(self.method, machine);
        if let Err(reason) = &fitted
            && faults.trusts(&["machine.type"])
        {
            let names: Vec<_> = methods::fitting(machine).map(Method::name).collect();
            let none = "any, with a `winding` in place of `waves`".to_owned();
            let allowed = if names.is_empty() { none } else { format!("one of auto, {}", names.join(", ")) };
            faults.add("method", self.method.name(), allowed, reason.to_string());
        }
        fitted.ok()
    }
}
