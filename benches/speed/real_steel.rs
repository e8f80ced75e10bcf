//! Machines with real steel: from the drawing to the loss, from the field cache, and beside other finite elements.

use std::path::Path;

use serde_json::{Value, json};

use crate::oracle::against_oracle;
use crate::timing::*;

const EXAMPLE: &str = "examples/ipm-v-18s8p.json";

pub fn section(table: &mut Table) {
    against_oracle(table, "section/section-prius-48s8p", &["section_fe.py", "--level", "0"], "10 ×, aim 30 ×");
    let folder = baseline_file("reference/machines/as-section").and_then(|path| path.read_dir().ok());
    let mut files: Vec<_> = folder.into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    files.push(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reference/section/section-prius-48s8p.json"));
    files.sort();
    for file in files {
        let job = with_inverter(serde_json::from_slice::<Value>(&std::fs::read(&file).unwrap()).unwrap()["job"].take());
        let start = std::time::Instant::now();
        let megabytes = on_cores(2, || peak_megabytes(|| read_job(&job).solve().unwrap()));
        let first = start.elapsed().as_secs_f64();
        on_cores(2, || read_job(&job).solve().unwrap());
        let (name, again) = (file.file_stem().unwrap().display(), start.elapsed().as_secs_f64() - first);
        let measured = format!("{}, {megabytes:.0} MB; {} with the field cached", duration(first), duration(again));
        table.row(&format!("{name}, loaded, an inverter and 12 cuts, two cores"), &measured, "3 s, 400 MB");
    }
}

/// The job's last point at a running speed, on a link that has twice the voltage that it needs.
fn with_inverter(mut job: Value) -> Value {
    let mut point = job["operating_points"].as_array_mut().unwrap().pop().unwrap();
    point["speed_rpm"] = (24_000.0 / job["machine"]["poles"].as_f64().unwrap()).into();
    point["inverter"] = json!({ "dc_link_v": 100_000, "switching_frequency_hz": 10_000 });
    (job["operating_points"], job["segmentations"]) = (json!([point]), json!([{}]));
    let probe: Value = serde_json::from_str(&read_job(&never_solved(&job)).solve().unwrap().to_json()).unwrap();
    let index = probe["cases"][0]["inverter"]["modulation_index"].as_f64().unwrap();
    job["operating_points"][0]["inverter"]["dc_link_v"] = (200_000.0 * index).into();
    job["segmentations"] = json!([{ "circumferential": [1, 2, 3], "axial": [1, 4, 8, 12] }]);
    job
}

/// The Prius-like section at one loaded point, with ten times one thing at a time.
pub fn section_scaling(table: &mut Table) {
    let mut job = project_json("tests/reference/section/section-prius-48s8p.json")["job"].take();
    (job["operating_points"], job["segmentations"]) = (json!([job["operating_points"][1]]), json!([{ "axial": 4 }]));
    let regions = job["machine"]["rotor"]["regions"].as_array().unwrap().clone();
    let with_regions = |regions: Vec<Value>| {
        let mut job = job.clone();
        job["machine"]["rotor"]["regions"] = regions.into();
        job
    };
    let each_magnet = |change: fn(&Value) -> Vec<Value>| {
        with_regions(
            regions
                .iter()
                .flat_map(|own| if own["kind"] == "magnet" { change(own) } else { vec![own.clone()] })
                .collect(),
        )
    };
    let vents = (0..9 * regions.len())
        .map(|index| vent(56.5 + 1.5 * (index / 15) as f64, 0.05 * ((index % 15) as f64 - 7.0), 0.4, 4));
    let with_cut = |across: usize, along: usize| {
        let mut job = job.clone();
        job["segmentations"] = json!([{ "circumferential": across, "axial": along }]);
        job
    };
    let variants = [
        ("as it is", job.clone()),
        ("10 × the regions", with_regions(regions.iter().cloned().chain(vents).collect())),
        ("10 × the magnets", each_magnet(strips)),
        ("10 × the outlines' points", with_regions([&regions[..], &[vent(59.0, 0.0, 2.0, 162)]].concat())),
        ("10 × the pieces across", with_cut(10, 4)),
        ("10 × the pieces along", with_cut(1, 40)),
    ];
    for (what, job) in variants {
        time_and_memory(table, &format!("The Prius-like section, one point, {what}, one core"), &job, 1);
    }
}

/// A regular polygon of air, whose centre is at this radius and angle.
fn vent(radius: f64, angle: f64, size: f64, corners: u32) -> Value {
    let corner = |index: u32| {
        let turn = std::f64::consts::TAU * f64::from(index) / f64::from(corners);
        json!([radius * angle.cos() + size * turn.cos(), radius * angle.sin() + size * turn.sin()])
    };
    json!({ "kind": "air", "outline_mm": (0..corners).map(corner).collect::<Value>() })
}

/// A four-sided magnet as ten magnets side by side.
fn strips(magnet: &Value) -> Vec<Value> {
    let between = |from: usize, to: usize, tenths: u32| {
        let along = |axis: usize| {
            let [from, to] = [from, to].map(|corner| magnet["outline_mm"][corner][axis].as_f64().unwrap());
            from + (to - from) * f64::from(tenths) / 10.0
        };
        [along(0), along(1)]
    };
    let strip = |index: u32| {
        let mut strip = magnet.clone();
        strip["outline_mm"] =
            json!([between(0, 1, index), between(0, 1, index + 1), between(3, 2, index + 1), between(3, 2, index)]);
        strip
    };
    (0..10).map(strip).collect()
}

fn time_and_memory(table: &mut Table, what: &str, job: &Value, cores: usize) {
    let megabytes = on_cores(cores, || peak_megabytes(|| read_job(&never_solved(job)).solve().unwrap()));
    table.row(what, &format!("{}, {megabytes:.0} MB", duration(uncached_seconds(job, cores))), "");
}

pub fn ipm(table: &mut Table) {
    let example = project_json(EXAMPLE);
    table.row("`ipm`, the example, two cores", &duration(uncached_seconds(&example, 2)), "5 s");
    let megabytes = on_cores(2, || peak_megabytes(|| read_job(&never_solved(&example)).solve().unwrap()));
    table.row("`ipm`, the example, memory", &format!("{megabytes:.0} MB"), "500 MB");
    let ours = uncached_seconds(&example, 1);
    table.row("`ipm`, the example, one core", &duration(ours), "");
    let ratio = ngsolve_seconds().map_or("NGSolve is not installed".to_owned(), |theirs| {
        format!("{:.1} × ({})", theirs / ours, duration(theirs))
    });
    table.row("`ipm` against NGSolve, same mesh and positions, one core", &ratio, "5 ×, aim 30 ×");
    table.row("`ipm`, the example with its field cached, one core", &duration(solve_seconds(&example, 1)), "");
    for (what, job) in scaled(&example) {
        time_and_memory(table, &format!("`ipm`, {what}, two cores"), &job, 2);
    }
}

fn scaled(example: &Value) -> Vec<(&'static str, Value)> {
    let changed = |change: &dyn Fn(&mut Value)| {
        let mut job = example.clone();
        change(&mut job);
        job
    };
    let point = |index: u32| json!({ "speed_rpm": 4500, "current_peak_a": 17 * index, "current_angle_deg": 45 });
    let harmonic = |index: u32| json!({ "frequency_hz": 2000 * index, "current_peak_a": 1, "sequence": "positive" });
    let more_slots = |job: &mut Value| {
        let machine = &mut job["machine"];
        (machine["poles"], machine["stator"]["slots"]) = (80.into(), 180.into());
        (machine["stator"]["bore_radius_mm"], machine["stator"]["outer_radius_mm"]) = (369.5.into(), 407.5.into());
        (machine["rotor"]["radius_mm"], machine["rotor"]["shaft_radius_mm"]) = (369.into(), 350.into());
    };
    vec![
        ("ten times the slots and poles", changed(&more_slots)),
        (
            "ten times the harmonics",
            changed(&|job| job["operating_points"][0]["harmonics"] = (1..=20).map(harmonic).collect()),
        ),
        (
            "ten times the segmentations",
            changed(&|job| job["segmentations"] = (1..=120).map(|axial| json!({ "axial": axial })).collect()),
        ),
        ("ten different currents", changed(&|job| job["operating_points"] = (1..=10).map(point).collect())),
    ]
}

fn ngsolve_seconds() -> Option<f64> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut script = python();
    script.arg("-B").arg(root.join("scripts/ipm_check/check.py"));
    let output = script.arg(env!("CARGO_BIN_EXE_rotorloss")).arg(root.join(EXAMPLE)).arg("--time").output().ok()?;
    String::from_utf8(output.stdout).ok()?.trim().parse().ok()
}
