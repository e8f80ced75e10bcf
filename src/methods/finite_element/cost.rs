//! An upper estimate of what a `finite_element` job needs.

use std::collections::BTreeSet;

use super::rotor::{KEPT_BYTES, KEPT_CORNER_BYTES};
use crate::machine::{Machine, OperatingPoint, Segmentation};
use crate::methods::section_field::FieldCost;
use crate::methods::{Cost, Options, Output, ipm};

/// Modes in a piece, and the most circuits in a block, at standard accuracy.
const PIECE_MODES: f64 = 150.0;
const CIRCUITS: f64 = 900.0;
/// One cut's inductances, in rotor positions.
const REACTION_POSITIONS: f64 = 25.0;

pub(in crate::methods) fn cost(
    machine: &Machine,
    points: &[OperatingPoint],
    segmentations: &[Segmentation],
    options: &Options,
) -> Cost {
    let Some(section) = machine.cross_section() else { return Cost::default() };
    let field = FieldCost::of(&section, points, segmentations.len(), options);
    let (poles, fineness) = (field.symmetry.sector_poles as f64, [0.7, 1.0, 2.0][options.accuracy as usize]);
    let sleeves = section.sleeves.iter().filter(|sleeve| sleeve.conductivity > 0.0).count() as f64;
    let pole_modes = |across: usize| {
        fineness * (section.magnets.len() as f64 * (PIECE_MODES + 15.0 * across as f64) + 600.0 * sleeves)
    };
    let counts: BTreeSet<_> = segmentations.iter().map(|cut| cut.circumferential).collect();
    // Points at different speeds may each need a resolution of their own.
    let builds = (points.len() as f64).min(4.0 * field.fields);
    let lines = |point: &OperatingPoint| ((1 + point.harmonics.len()) * field.steps) as f64;
    let (all_lines, most_lines) = (points.iter().map(lines).sum::<f64>(), points.iter().map(lines).fold(0.0, f64::max));
    let has_ripple = points.iter().any(|point| !point.harmonics.is_empty());
    let of_count = |&across: &usize| {
        2e-4 * pole_modes(across) + builds * REACTION_POSITIONS * (1.0 + 3.0 * sleeves) * field.position_seconds
    };
    let of_cut = |cut: &Segmentation| {
        let circuits = (if has_ripple { 1.0 } else { 0.3 } * pole_modes(cut.circumferential)).min(CIRCUITS * fineness);
        builds * poles * 5e-10 * circuits.powi(3)
            + all_lines * (1e-7 * pole_modes(cut.circumferential) + 2e-9 * circuits * circuits)
    };
    let largest = counts.last().map_or(0.0, |&across| pole_modes(across));
    let at_once = (points.len() * segmentations.len()).min(rayon::current_num_threads()) as f64;
    let working = 100.0 * most_lines * largest + 8.0 * poles * largest * (field.unknowns / 4.0).min(2e4);
    let most_kept = 3 * KEPT_BYTES + if options.interpolates_fields { KEPT_CORNER_BYTES } else { 0 };
    let kept = (builds * segmentations.len() as f64 * 20.0 * poles * largest * largest).min(most_kept as f64);
    let own = Cost {
        seconds: field.total.seconds
            + counts.iter().map(of_count).sum::<f64>()
            + segmentations.iter().map(of_cut).sum::<f64>(),
        bytes: field.total.bytes
            + at_once * working
            + kept
            + counts.iter().map(|&across| 1e4 * pole_modes(across)).sum::<f64>(),
    };
    match machine {
        Machine::Ipm(machine) if options.wants(Output::ImportedFieldJob) || options.wants(Output::CurrentDensity) => {
            let blocks = ipm::cost(machine, points, segmentations, options);
            Cost {
                seconds: own.seconds + blocks.seconds - field.total.seconds,
                bytes: own.bytes + blocks.bytes - field.total.bytes,
            }
        }
        _ => own,
    }
}
