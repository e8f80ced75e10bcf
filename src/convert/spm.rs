//! A job of type `spm`, for what a `section` cannot hold: a magnet that is one ring.

use std::f64::consts::PI;

use serde_json::{Value, json};

use super::cell::{Layers, PieceKind};
use super::design::Design;
use super::findings::Findings;
use super::rounding::{dimension, short};

pub(super) fn machine(design: &Design, findings: &mut Findings) -> Result<Value, String> {
    let Design { stator, rotor, .. } = design;
    let [magnet] = rotor.magnets().collect::<Vec<_>>()[..] else {
        return Err("a magnet that is one ring must be the only one".to_owned());
    };
    let [inner, outer] = magnet.outline.radii();
    let ratio = short(magnet.outline.area() / (rotor.pitch() / 2.0 * (outer * outer - inner * inner))).min(1.0);
    let mut magnets = design.magnets.clone();
    magnets["thickness_mm"] = dimension(outer - inner).into();
    magnets["pole_arc_ratio"] = ratio.into();
    magnets["magnetization"] =
        if matches!(magnet.medium, PieceKind::Magnet { radial: true, .. }) { "radial" } else { "parallel" }.into();
    magnets["continuous_ring"] = true.into();

    let depth = |radius: f64| (radius - stator.gap_radius).abs();
    let depths = || stator.coils().flat_map(|coil| coil.outline.radii().map(depth));
    let [neck, bottom] = [depths().fold(f64::INFINITY, f64::min), depths().fold(0.0, f64::max)];
    let middle = stator.gap_radius + stator.inwards() * (neck + bottom) / 2.0;
    let width = stator.coils().map(|coil| coil.outline.area()).sum::<f64>() / (bottom - neck);
    let edges = stator.pieces.iter().flat_map(|piece| &piece.outline.0);
    let opening: f64 = edges
        .filter(|edge| depth(edge.radii()[0]).max(depth(edge.radii()[1])) < stator.tolerance)
        .map(|edge| edge.length())
        .sum();
    let mut winding = design.winding.clone();
    if stator.coil_order().1 == Layers::SideBySide && winding.get("coil_span").is_none() {
        winding["coil_span"] = 1.into();
    }
    findings.assume(
        "Only a job of type `spm` holds a magnet that is one ring. Its slot has parallel teeth and the file's opening, \
         depth and area.",
    );
    Ok(json!({
        "type": "spm",
        "stator": {
            "bore_radius_mm": dimension(stator.gap_radius),
            "outer_radius_mm": dimension(stator.back_radius),
            "slot_opening_mm": short(opening),
            "slot_opening_depth_mm": short(neck),
            "slot_depth_mm": short(bottom - neck),
            "tooth_width_mm": short(2.0 * middle * (PI / stator.count as f64 - width / (2.0 * middle)).sin()),
        },
        "rotor": {
            "core": { "radius_mm": dimension(if rotor.gap_is_outside() { inner } else { outer }) },
            "magnets": magnets,
        },
        "winding": winding,
    }))
}
