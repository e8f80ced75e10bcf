//! An upper estimate of what a cross-section's fields need, with nothing in the cache.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use super::{discretisations, dq_current};
use crate::field::fe::FieldModel;
use crate::machine::{CrossSection, OperatingPoint, Pitch, Symmetry};
use crate::methods::{Cost, Options, Output};

/// For one unknown at one rotor position, in a mesh of 10,000.
const UNKNOWN_SECONDS: f64 = 2.5e-6;
/// For one unknown, in the model and again in each thread's matrices.
const UNKNOWN_BYTES: f64 = 2e3;
/// A start from no field, in warm starts.
const COLD_START: f64 = 5.0;
/// What the coarser check adds.
const WITH_CHECK: f64 = 1.4;

pub(crate) struct FieldCost {
    pub total: Cost,
    /// The distinct currents.
    pub fields: f64,
    pub unknowns: f64,
    /// The positions in a magnet's period.
    pub steps: usize,
    pub symmetry: Symmetry,
    pub position_seconds: f64,
}

impl FieldCost {
    pub fn of(section: &CrossSection, points: &[OperatingPoint], cuts: usize, options: &Options) -> Self {
        let ([discretisation, _], symmetry) =
            (discretisations(options.accuracy), Symmetry::of(&section.winding, section.poles()));
        let sleeves = section.sleeves.iter().filter(|sleeve| sleeve.conductivity > 0.0).count();
        let (positions, stride) = discretisation.positions(&symmetry, sleeves > 0);
        let gap_sides = TAU * section.bore_radius() / (FieldModel::gap_spacing(section) * symmetry.sectors as f64);
        let corners = |pitch: &Pitch| pitch.regions.iter().map(|region| region.outline.0.len()).sum::<usize>() as f64;
        let (slots, poles) = (symmetry.sector_slots as f64, symmetry.sector_poles as f64);
        let graded = (20.0 + 10.0 * sleeves as f64) * gap_sides + 500.0 * slots + 1500.0 * poles;
        let drawn = 12.0 * (slots * corners(&section.stator.pitch) + poles * corners(&section.rotor.pitch));
        let unknowns = graded / discretisation.element_scale.powf(1.7) + drawn;
        let position_seconds = UNKNOWN_SECONDS * unknowns * (unknowns / 1e4).max(1.0).sqrt();
        let currents = points.iter().map(dq_current).map(|current| [current.re, current.im].map(f64::to_bits));
        let fields = currents.collect::<BTreeSet<_>>().len() as f64;
        let record_bytes = unknowns * positions as f64 * (6.0 + 4.0 / stride as f64);
        // A run of positions keeps two threads busy.
        let threads = (rayon::current_num_threads() as f64).min(fields * (2.0 + positions as f64 / 24.0));
        let wanted = |output: Output| if options.wants(output) { (points.len() * cuts) as f64 } else { 0.0 };
        let snapshots = wanted(Output::FieldMesh).max(wanted(Output::AirGapField)).max(wanted(Output::FluxMap));
        let exported_bytes =
            unknowns * (500.0 * wanted(Output::FieldMesh) * symmetry.sectors as f64 + 300.0 * wanted(Output::FluxMap));
        let starts = (WITH_CHECK * fields + 0.4) * (positions as f64 * (1.0 + COLD_START / 8.0) + COLD_START)
            + snapshots * COLD_START;
        let total = Cost {
            seconds: starts * position_seconds + 2e-8 * exported_bytes,
            bytes: WITH_CHECK * ((1.0 + threads) * UNKNOWN_BYTES * unknowns + (fields + threads) * record_bytes)
                + exported_bytes,
        };
        Self { total, fields, unknowns, steps: positions * symmetry.sector_poles, symmetry, position_seconds }
    }
}
