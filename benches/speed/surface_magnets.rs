//! `subdomain` and `coupled`: their targets, their finite-element baselines, and how they grow.

use serde_json::{Value, json};

use crate::oracle::against_oracle;
use crate::timing::*;

fn with(job: &Value, changes: &[(&str, Value)]) -> Value {
    let mut job = job.clone();
    for (pointer, value) in changes {
        let (parent, field) = pointer.rsplit_once('/').unwrap();
        job.pointer_mut(parent).unwrap()[field] = value.clone();
    }
    job
}

fn cut(across: usize, along: usize) -> (&'static str, Value) {
    ("/segmentations", json!([{"circumferential": across, "axial": along}]))
}

/// The job's first point at `count` speeds and currents, from its own down to half of them.
fn points(job: &Value, count: usize) -> (&'static str, Value) {
    let point = |index: usize| {
        let (mut point, share) = (job["operating_points"][0].clone(), 1.0 - index as f64 / (2 * count) as f64);
        ["speed_rpm", "current_peak_a"]
            .iter()
            .for_each(|&name| point[name] = json!(share * point[name].as_f64().unwrap()));
        point
    };
    ("/operating_points", (0..count).map(point).collect())
}

fn time_and_memory(table: &mut Table, what: &str, job: &Value, target: &str) -> f64 {
    let (seconds, read) = (solve_seconds(job, 1), read_job(job));
    let megabytes = on_cores(1, || peak_megabytes(|| read.solve().unwrap()));
    table.row(what, &format!("{}, {megabytes:.1} MB", duration(seconds)), target);
    seconds
}

pub fn subdomain(table: &mut Table) {
    let job = with(&project_json("examples/spm-18s8p.json"), &[("/method", json!("subdomain")), cut(2, 4)]);
    time_and_memory(table, "`subdomain`, 18 slots, one case", &job, "1 ms, 50 MB");
    let all: Value = (0..48).map(|index| json!({"circumferential": index / 12 + 1, "axial": index % 12 + 1})).collect();
    time_and_memory(table, "`subdomain`, 4 × 12 segmentations", &with(&job, &[("/segmentations", all)]), "5 ms, 50 MB");
    against_oracle(table, "fe/3d-nair-18s8p", &["slotted_fe.py", "--level", "0"], "300 ×, aim 600 ×");
}

pub fn coupled(table: &mut Table) {
    let bare = with(&project_json("examples/spm-12s8p-inverter-ripple.json"), &[cut(2, 4)]);
    let sleeved =
        with(&bare, &[("/machine/rotor/sleeves", json!([{"thickness_mm": 0.4, "conductivity_s_per_m": 8e5}]))]);
    for (name, job, factor) in [("", &bare, 1), (", with a sleeve", &sleeved, 4)] {
        let target = |milliseconds: usize| format!("{} ms", factor * milliseconds);
        let what = format!("`coupled`, four sidebands, 2 × 4 pieces{name}");
        let first = time_and_memory(table, &what, job, &format!("{}, 200 MB", target(25)));
        let further = (solve_seconds(&with(job, &[points(job, 41)]), 1) - first) / 40.0;
        table.row("… each further point", &duration(further), &target(2));
        time_and_memory(table, "… in 2D", &with(job, &[("/end_effects", json!(false))]), &target(5));
        let by_pieces = [1, 12, 120].map(|along| duration(solve_seconds(&with(job, &[cut(2, along)]), 1)));
        table.row("… in 1, 12 and 120 axial pieces", &by_pieces.join(", "), "slow growth");
    }
    let (with_sleeve, without) =
        median_pair(3, || Some((solve_seconds(&sleeved, 1), solve_seconds(&bare, 1)))).unwrap();
    table.row(
        "`coupled` with a sleeve against without",
        &format!("{:.1} × the time", with_sleeve / without),
        "4 ×, aim 2.5 ×",
    );
    let shielded = with(&project_json("examples/spm-12s4p-sleeve-and-shield.json"), &[cut(1, 4)]);
    time_and_memory(table, "`coupled`, shield and sleeve at 60,000 rpm, 1 × 4 pieces", &shielded, "100 ms, 200 MB");
    let open = with(&sleeved, &[("/machine/rotor/sleeves/0/overhang_mm", json!(8))]);
    let first =
        time_and_memory(table, "`coupled`, four sidebands, 2 × 4 pieces, a sleeve that overhangs", &open, "150 ms");
    let further = (solve_seconds(&with(&open, &[points(&open, 41)]), 1) - first) / 40.0;
    table.row("… each further point", &duration(further), "15 ms");
    let wide = with(&bare, &[("/machine/stator/slot_opening_mm", json!(8))]);
    time_and_memory(table, "`coupled`, four sidebands, 2 × 4 pieces, open slots", &wide, "");
    against_oracle(table, "fe/2d-12s8p-pwm", &["slotted_fe.py", "--level", "0"], "700 ×, aim 1,500 ×");
    against_oracle(table, "fe/3d-reaction-12s8p-pwm", &["smooth_3d.py", "2"], "1,500 ×, aim 3,000 ×");
    against_oracle(table, "ends/3d-open-12s4p-sleeve-overhang", &["slotted_3d.py", "--order", "2"], "50 ×, aim 300 ×");
}

pub fn rotors(table: &mut Table) {
    let outer = with(&project_json("tests/reference/kinds/3d-outer-12s14p.json")["job"], &[cut(2, 4)]);
    let radius = |pointer: &str| outer.pointer(pointer).unwrap().as_f64().unwrap();
    let core = "/machine/rotor/core/radius_mm";
    let mirrored = 2.0 * radius("/machine/stator/bore_radius_mm") - radius(core);
    let inner = with(&outer, &[("/machine/rotor/position", json!("inner")), (core, json!(mirrored))]);
    for method in ["subdomain", "coupled"] {
        let [own, twin] = [&outer, &inner].map(|job| solve_seconds(&with(job, &[("/method", json!(method))]), 1));
        let measured = format!("{:.2} ×: {}", own / twin, duration(own));
        table.row(&format!("`{method}`, an outer rotor against its inner twin"), &measured, "≤ 1.2 ×");
    }
    for (name, target) in [("6s2p-solid-cylinder", "20 ms"), ("12s14p-outrunner", ""), ("24s8p-halbach", "")] {
        let job = project_json(&format!("examples/spm-{name}.json"));
        time_and_memory(table, &format!("`coupled`, the example spm-{name}"), &job, target);
    }
}

pub fn scaling(table: &mut Table) {
    for method in ["subdomain", "coupled"] {
        let job =
            with(&project_json("examples/spm-12s8p-inverter-ripple.json"), &[("/method", json!(method)), cut(2, 4)]);
        // The same slots and poles on a rotor of ten times the circumference.
        let larger = [
            ("/machine/poles", json!(80)),
            ("/machine/stator/slots", json!(120)),
            ("/machine/stator/bore_radius_mm", json!(334.5)),
            ("/machine/rotor/core/radius_mm", json!(330.55)),
            ("/operating_points/0/speed_rpm", json!(450)),
        ];
        let sideband =
            |index: usize| json!({"frequency_hz": 9400 + 290 * index, "current_peak_a": 1, "sequence": "positive"});
        let variants = [
            ("as it is", job.clone()),
            ("10 × the slots and poles", with(&job, &larger)),
            ("10 × the circumferential pieces", with(&job, &[cut(20, 4)])),
            ("10 × the axial pieces", with(&job, &[cut(2, 40)])),
            ("10 × the harmonics", with(&job, &[("/operating_points/0/harmonics", (0..40).map(sideband).collect())])),
            ("10 × the operating points", with(&job, &[points(&job, 10)])),
        ];
        for (name, job) in variants {
            time_and_memory(table, &format!("`{method}`, 12 slots with sidebands, {name}"), &job, "");
        }
    }
}
