//! The Python package, which must be installed in the benchmark's interpreter, beside the library.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::timing::*;

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/python_package.py");

pub fn run(table: &mut Table) {
    let mut job = project_json("examples/spm-18s8p.json");
    job["segmentations"] = json!([{"circumferential": 2, "axial": 4}]);
    (job["method"], job["detail"]) = (json!("subdomain"), json!("totals"));
    let text = job.to_string();
    let with_json = || {
        let answer = || rotorloss::Job::from_json(text.as_bytes()).unwrap().solve().unwrap().to_json();
        on_cores(1, || median_seconds(answer))
    };
    let Some((one_core, two_cores)) = many() else {
        return table.row("The Python package", "not run: `import rotorloss` fails", "");
    };
    let mut call_row = |what: &str, solver: &dyn Fn() -> f64, target: &str| {
        let (call, alone) = call_and_solver(&job, solver).expect("the package solves the job");
        let measured = format!("{} more: {} against {}", duration(call - alone), duration(call), duration(alone));
        table.row(what, &measured, target);
    };
    call_row("`rotorloss.solve` against the solver alone", &|| solve_seconds(&job, 1), "≤ 50 µs more");
    call_row("… against the solver with JSON in and out", &with_json, "");
    let measured = format!("{:.2} ×: {}", one_core / two_cores, duration(two_cores));
    table.row("`solve_many` of 1,000 machines, two cores against one", &measured, "≥ 1.8 ×");
}

fn call_and_solver(job: &Value, solver: &dyn Fn() -> f64) -> Option<(f64, f64)> {
    let mut child = python().args([SCRIPT, "call"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().ok()?;
    let (mut requests, mut answers) = (child.stdin.take()?, BufReader::new(child.stdout.take()?).lines());
    writeln!(requests, "{job}").ok()?;
    let pair = median_pair(15, || {
        writeln!(requests).ok()?;
        Some((answers.next()?.ok()?.parse().ok()?, solver()))
    });
    drop(requests);
    child.wait().ok().and(pair)
}

fn many() -> Option<(f64, f64)> {
    serde_json::from_slice(&python().args([SCRIPT, "many"]).output().ok()?.stdout).ok()
}
