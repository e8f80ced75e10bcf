//! The slow end of `coupled`: the hardest known jobs, and the spread of time over random machines.

use serde_json::Value;

use crate::oracle::oracle_seconds;
use crate::timing::*;

const MACHINES: usize = 500;

pub fn run(table: &mut Table) {
    for (name, target) in [("slow-1", "1, aim 0.2"), ("slow-2", "0.15, aim 0.05")] {
        let job = project_json(&format!("benches/jobs/{name}.json"));
        let clock = || oracle_seconds("fe/2d-12s8p-pwm", &["slotted_fe.py", "--level", "0"]);
        let measured = match median_pair(3, || Some((solve_seconds(&job, 1), clock()?))) {
            Some((ours, clock)) => format!("**{:.2}**: {} against {}", ours / clock, duration(ours), duration(clock)),
            None => format!("{}; no baseline", duration(solve_seconds(&job, 1))),
        };
        table.row(&format!("{name}, in units of `slotted_fe.py --level 0` on 2d-12s8p-pwm"), &measured, target);
    }
    let what = format!("{MACHINES} seeded random machines: the 50th and 99th percentile, and the slowest");
    let Some(jobs) = random_jobs() else { return table.row(&what, "needs Python", "") };
    let mut times: Vec<_> =
        on_cores(1, || jobs.iter().map(read_job).map(|job| seconds(|| job.solve().unwrap())).collect());
    times.sort_by(f64::total_cmp);
    table.row(&what, &[50, 99, 100].map(|percent| duration(times[percent * MACHINES / 100 - 1])).join("; "), "");
}

fn random_jobs() -> Option<Vec<Value>> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/random_machines.py");
    let output =
        python().args(["-B", script, &MACHINES.to_string()]).output().ok().filter(|own| own.status.success())?;
    serde_json::Deserializer::from_slice(&output.stdout).into_iter().map(Result::ok).collect()
}
