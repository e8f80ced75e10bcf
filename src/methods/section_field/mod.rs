//! What the methods for real steel share: a cross-section's field at each current, and what a case says of it.

mod cost;
mod fields;
mod lattice;
mod opposing;
mod outputs;
mod sources;
mod warnings;

pub(super) use cost::FieldCost;
pub(super) use fields::{Fields, dq_current};
pub(super) use sources::{FieldSource, field_sources};

use std::sync::OnceLock;

use num_complex::Complex64;

use self::opposing::MagnetProbes;
use self::outputs::StartOutputs;
use super::{Accuracy, Context, LoadedTerminals, Options};
use crate::control::SolveError;
use crate::field::fe::Discretisation;
use crate::machine::{CrossSection, OperatingPoint};
use crate::numerics::Memo;
use crate::report::{Case, FieldSolution, PeakFluxDensity};

/// What interpolating between currents may add: `docs/torque.md`.
const INTERPOLATION_ERROR: f64 = 0.025;

pub(super) struct SectionField<'a> {
    pub section: CrossSection,
    pub fine: Fields<'a>,
    /// One step coarser in mesh and in rotor position. It gives the error estimate and the back-EMF.
    pub coarse: Fields<'a>,
    options: &'a Options,
    probes: OnceLock<MagnetProbes>,
    at_start: Memo<[u64; 2], Result<StartOutputs, SolveError>>,
}

/// The discretisation of an accuracy, and that of its check.
pub(super) fn discretisations(accuracy: Accuracy) -> [Discretisation; 2] {
    match accuracy {
        Accuracy::Fast => [Discretisation::FAST, Discretisation::COARSE],
        Accuracy::Standard => [Discretisation::STANDARD, Discretisation::FAST],
        Accuracy::Fine => [Discretisation::FINE, Discretisation::STANDARD],
    }
}

impl<'a> SectionField<'a> {
    pub fn new(section: CrossSection, Context { options, control, .. }: Context<'a>) -> Self {
        let [fine, coarse] = discretisations(options.accuracy);
        let (fine, coarse) = (
            Fields::new(&section, fine, options.interpolates_fields, control),
            Fields::new(&section, coarse, false, control),
        );
        Self { section, fine, coarse, options, probes: OnceLock::new(), at_start: Memo::new() }
    }

    pub fn prepare(&self, points: &[OperatingPoint]) -> Result<(), SolveError> {
        let currents = || points.iter().map(dq_current);
        let (fine, coarse) =
            rayon::join(|| self.fine.prepare(currents()), || self.coarse.prepare(currents().chain([Complex64::ZERO])));
        fine.and(coarse)
    }

    pub fn terminals(&self, point: &OperatingPoint) -> Result<LoadedTerminals, SolveError> {
        Ok(self.terminals_of(self.fine.linkage(dq_current(point))?))
    }

    fn terminals_of(&self, (flux_linkage, inductance): ([f64; 2], [[f64; 2]; 2])) -> LoadedTerminals {
        let over_stack = |per_metre: [f64; 2]| per_metre.map(|value| value * self.section.length);
        LoadedTerminals { flux_linkage: over_stack(flux_linkage), inductance: inductance.map(over_stack) }
    }

    /// The error that the mesh and the rotor's step leave, from the `change` in the loss on the coarser ones.
    pub fn discretisation_error(&self, change: f64) -> f64 {
        // The errors of mesh and step can cancel in the change, which the allowance covers.
        let allowance = match self.options.accuracy {
            Accuracy::Fast => 0.04,
            Accuracy::Standard => 0.02,
            Accuracy::Fine => 0.005,
        };
        // The loss converges at least as the square of the elements' size, which the check has 1.6 to 2 times.
        // The check on `fast` is too coarse to have reached that rate.
        let of_mesh = change * if self.options.accuracy == Accuracy::Fast { 1.0 } else { 0.5 } + allowance;
        if self.options.interpolates_fields { of_mesh.hypot(INTERPOLATION_ERROR) } else { of_mesh }
    }

    /// Adds torque, back-EMF, flux densities, the field's warnings, and the outputs that show the whole field.
    pub fn describe(&self, point: &OperatingPoint, case: &mut Case) -> Result<(), SolveError> {
        let (section, current) = (&self.section, dq_current(point));
        let record = self.fine.record(current)?;
        let LoadedTerminals { flux_linkage: [flux_d, flux_q], inductance } =
            self.terminals_of((record.flux_linkage, record.inductance));
        // With sinusoidal currents, the energy converted in a period depends on the fundamental flux linkage alone.
        let phase_pairs = (section.winding.phases() * section.pole_pairs) as f64 / 2.0;
        case.torque_nm = Some(phase_pairs * (flux_d * current.im - flux_q * current.re) + 0.0);
        let [no_load_d, no_load_q] = self.terminals_of(self.coarse.linkage(Complex64::ZERO)?).flux_linkage;
        case.back_emf_peak_v = Some(no_load_d.hypot(no_load_q) * section.pole_pairs as f64 * point.speed.abs());
        let [bridges, teeth, yoke] = record.peak_flux_densities;
        case.peak_flux_density_t = Some(PeakFluxDensity { bridges, teeth, yoke });
        case.field_solution = self.options.wants_breakdowns().then(|| {
            Box::new(FieldSolution {
                flux_linkage_d_wb: flux_d,
                flux_linkage_q_wb: flux_q,
                inductance_d_h: inductance[0][0],
                inductance_q_h: inductance[1][1],
                reaction_gap_mm: None,
                unknowns: record.unknowns,
                rotor_positions: record.positions,
                factorizations: record.factorizations,
            })
        });
        if self.options.gives_opposing_field {
            let model = self.fine.model()?;
            let probes = self.probes.get_or_init(|| MagnetProbes::new(model));
            case.opposing_field = Some(probes.opposing(&section.magnets, &record, point.ripple_peak()));
        }
        case.warnings.extend(warnings::of_field(section, point, &record));
        self.add_start_outputs(point, case)
    }
}
