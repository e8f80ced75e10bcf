//! Our solver beside the finite-element programs of `tests/oracle`.

use serde_json::Value;

use crate::timing::*;

/// Runs a finite-element program on a whole reference file, beside our solver on the same file.
pub fn against_oracle(table: &mut Table, name: &str, command: &[&str], target: &str) {
    let reference = project_json(&format!("tests/reference/{name}.json"));
    let worst_error = |losses: &[f64]| {
        let expected = reference["expected"].as_array().unwrap();
        assert_eq!(losses.len(), expected.len());
        100.0
            * losses
                .iter()
                .zip(expected)
                .map(|(loss, truth)| (loss / truth["magnets"].as_f64().unwrap() - 1.0).abs())
                .fold(0.0, f64::max)
    };
    let mut their_losses = Vec::new();
    let pair = median_pair(3, || {
        let theirs;
        (theirs, their_losses) = run_oracle(name, command)?;
        Some((theirs, uncached_seconds(&reference["job"], 1)))
    });
    let seconds = pair.map_or_else(|| uncached_seconds(&reference["job"], 1), |pair| pair.1);
    let result: Value = serde_json::from_str(&read_job(&reference["job"]).solve().unwrap().to_json()).unwrap();
    let losses: Vec<_> =
        result["cases"].as_array().unwrap().iter().filter_map(|own| own["loss_w"]["magnets"].as_f64()).collect();
    let ours = format!("{} (error {:.2} %)", duration(seconds), worst_error(&losses));
    let measured = match pair {
        Some((theirs, _)) => format!(
            "**{:.1} ×**: {ours} against {} (error {:.2} %)",
            theirs / seconds,
            duration(theirs),
            worst_error(&their_losses)
        ),
        None => format!("{ours}; no baseline"),
    };
    table.row(&format!("{name}, against `{}`", command.join(" ")), &measured, target);
}

pub fn oracle_seconds(name: &str, command: &[&str]) -> Option<f64> {
    run_oracle(name, command).map(|run| run.0)
}

/// The program's own wall time, which leaves out starting Python, and its magnet loss in each case.
fn run_oracle(name: &str, command: &[&str]) -> Option<(f64, Vec<f64>)> {
    let file = format!("{}/tests/reference/{name}.json", env!("CARGO_MANIFEST_DIR"));
    let output = python()
        .arg("-B")
        .arg(format!("{}/tests/oracle/{}", env!("CARGO_MANIFEST_DIR"), command[0]))
        .arg(file)
        .args(&command[1..])
        .output()
        .ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    let (cases, timing) = text.trim_end().rsplit_once('\n')?;
    let loss = |line: &str| match serde_json::from_str::<Value>(line) {
        Ok(case) => case["loss_w"]["magnets"].as_f64(),
        Err(_) => line.rsplit_once('[')?.1.trim_end_matches(']').trim().parse().ok(),
    };
    Some((
        timing.split_whitespace().find_map(|word| word.parse().ok())?,
        cases.lines().map(loss).collect::<Option<_>>()?,
    ))
}
