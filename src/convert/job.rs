//! The job that a design becomes.

use serde_json::{Value, json};

use super::cell::{Cell, Piece, PieceKind};
use super::design::Design;
use super::findings::Findings;
use super::rounding::{dimension, rounded, short, tidy};
use super::settings::{LENGTH, POLES, POSITION, SLOTS, Settings};
use super::spm;
use crate::input::abridged;

/// For a file that has no speed.
const PLACEHOLDER_RPM: f64 = 3000.0;

pub(super) fn job(design: &Design, settings: &Settings, findings: &mut Findings) -> Result<Value, String> {
    check_fit(design, settings)?;
    let mut job = json!({
        "name": abridged(&design.name.replace(char::is_control, " "), 150),
        "machine": machine(design, findings)?,
        "operating_points": [operating_point(design, settings, findings)],
    });
    if design.segments != [1, 1] {
        job["segmentations"] = json!([{ "circumferential": design.segments[0], "axial": design.segments[1] }]);
    }
    Ok(job)
}

fn position(rotor: &Cell) -> &'static str {
    if rotor.gap_is_outside() { "inner" } else { "outer" }
}

/// The outlines must leave an air gap, and bear out the settings that describe them.
fn check_fit(Design { stator, rotor, .. }: &Design, settings: &Settings) -> Result<(), String> {
    for (path, own) in [(POLES, json!(rotor.count)), (SLOTS, json!(stator.count)), (POSITION, json!(position(rotor)))] {
        let agrees = |given: &Value| {
            given.as_f64() == own.as_f64()
                && (own.is_number() || given.to_string().eq_ignore_ascii_case(&own.to_string()))
        };
        if let Some(given) = settings.get(path).filter(|given| !agrees(given)) {
            return Err(format!(
                "{path} cannot be {}, since the file's outlines are for {own}",
                abridged(&given.to_string(), 40)
            ));
        }
    }
    if (stator.gap_radius - rotor.gap_radius) * stator.inwards() <= 0.0 || stator.inwards() == rotor.inwards() {
        let [rotor, stator] = [rotor, stator].map(|cell| short(cell.gap_radius));
        return Err(format!(
            "there is no air gap: the rotor's surface is at {rotor} mm and the stator's at {stator} mm"
        ));
    }
    Ok(())
}

fn machine(design: &Design, findings: &mut Findings) -> Result<Value, String> {
    let Design { stator, rotor, .. } = design;
    let is_section = !design.is_ring;
    let mut machine = if is_section { section(design) } else { spm::machine(design, findings)? };
    machine["poles"] = rotor.count.into();
    machine["stator"]["slots"] = stator.count.into();
    machine["rotor"]["position"] = position(rotor).into();
    machine["steel"] = design.steel.clone();
    match design.length.filter(|&length| length > 0.0) {
        Some(length) => machine["length_mm"] = tidy(length).into(),
        None => findings.ask(LENGTH, "The file does not give the stack's length."),
    }
    if !design.rotor_steel.is_null() && design.rotor_steel != design.steel {
        if is_section {
            machine["rotor"]["steel"] = design.rotor_steel.clone();
        } else {
            findings.assume("The rotor's steel is the stator's.");
        }
    }
    if !design.sleeves.is_empty() {
        machine["rotor"]["sleeves"] = design.sleeves.clone().into();
    }
    if !design.skew.is_null() {
        machine["rotor"]["skew"] = design.skew.clone();
    }
    Ok(machine)
}

fn section(Design { stator, rotor, magnets, winding, .. }: &Design) -> Value {
    json!({
        "type": "section",
        "stator": {
            "bore_radius_mm": dimension(stator.gap_radius),
            "outer_radius_mm": dimension(stator.back_radius),
            "regions": regions(stator),
        },
        "rotor": {
            "radius_mm": dimension(rotor.gap_radius),
            "back_radius_mm": dimension(rotor.back_radius),
            "magnets": magnets,
            "regions": regions(rotor),
        },
        "winding": winding,
    })
}

fn operating_point(design: &Design, settings: &Settings, findings: &mut Findings) -> Value {
    let mut point = design.operating_point.clone();
    if point.get("speed_rpm").is_none() {
        point["speed_rpm"] = PLACEHOLDER_RPM.into();
        if !settings.mentions("speed_rpm") {
            findings.assume(format!(
                "The file gives no speed: `operating_points.speed_rpm` is a placeholder of {PLACEHOLDER_RPM}."
            ));
        }
    }
    let has_current = ["current_peak_a", "current_rms_a"].iter().any(|field| point.get(field).is_some());
    if !has_current && !["current", "torque", "waveform"].iter().any(|word| settings.mentions(word)) {
        findings
            .assume("The file gives no current, so the loss is that at no load: set `operating_points.current_rms_a`.");
    }
    point
}

fn regions(cell: &Cell) -> Value {
    let region = |Piece { medium, outline }: &Piece| {
        let mut region = match *medium {
            PieceKind::Steel => return None,
            PieceKind::Air => json!({ "kind": "air" }),
            PieceKind::Coil { layer } => json!({ "kind": "coil", "layer": layer }),
            PieceKind::Magnet { radial: true, direction }
                if (direction * outline.centroid().conj()).re * cell.inwards() < 0.0 =>
            {
                json!({ "kind": "magnet", "magnetization": "radial" })
            }
            PieceKind::Magnet { direction, .. } => {
                json!({ "kind": "magnet", "magnetization_deg": short(direction.arg().to_degrees()) })
            }
        };
        let corners = outline.0.iter().map(|edge| {
            let bulge = (!edge.is_line()).then(|| ((edge.sweep / 4.0).tan() * 1e10).round() / 1e10);
            [rounded(edge.from.re), rounded(edge.from.im)].into_iter().chain(bulge).collect::<Value>()
        });
        region["outline_mm"] = corners.collect();
        Some(region)
    };
    cell.pieces.iter().filter_map(region).collect()
}
