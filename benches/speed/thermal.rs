//! What the temperature model adds to a case, and maps over torque and speed.

use serde_json::{Value, json};

use crate::timing::*;

/// Of a map, every so many cells are solved alone. That walks through all its speeds and torques.
const CELL_STRIDE: usize = 21;

pub fn run(table: &mut Table) {
    let machines = [
        ("`spm`", "examples/spm-18s8p-thermal-cycle.json", 24.0, 55.0, "1 s"),
        ("Prius-like section", "examples/section-48s8p-torque-map.json", 360.0, 150.0, "30 s"),
    ];
    for (name, file, most_torque, current, target) in machines {
        let example = project_json(file);
        let point = json!({"speed_rpm": 4500, "current_peak_a": current, "current_angle_deg": 45});
        let mut job = json!({"machine": example["machine"], "operating_points": [point]});
        let plain = uncached_seconds(&job, 1);
        job["thermal"] = json!({"stator_temperature_c": 90});
        let heated = uncached_seconds(&job, 1);
        let measured = format!("{} against {}", duration(heated), duration(plain));
        table.row(&format!("One case with `thermal` and without, {name}, one core"), &measured, "5 times, or 10 ms");

        let axes = json!({
            "speed_rpm": {"from": 300, "to": 6000, "count": 20},
            "torque_nm": {"from": most_torque / 20.0, "to": most_torque, "count": 20},
        });
        let map =
            json!({"machine": example["machine"], "operating_points": example["operating_points"], "loss_map": axes});
        let what = format!("20 × 20 torque-speed map with an inverter, {name}");
        let solve = |job: &Value, cores: usize| {
            let job = read_job(&never_solved(job));
            on_cores(cores, || seconds(|| job.solve().unwrap()))
        };
        table.row(&format!("{what}, two cores"), &duration(solve(&map, 2)), target);
        let alone = |cell: usize| {
            let mut point = example["operating_points"][0].clone();
            point.as_object_mut().unwrap().retain(|name, _| name == "inverter" || name == "max_current_peak_a");
            (point["speed_rpm"], point["torque_nm"]) =
                (json!(300 * (cell / 20 + 1)), json!(most_torque / 20.0 * (7 * cell % 20 + 1) as f64));
            solve(&json!({"machine": example["machine"], "operating_points": [point], "detail": "totals"}), 1)
        };
        let cells: Vec<_> = (0..400).step_by(CELL_STRIDE).map(alone).collect();
        let (separate, together) = (400.0 * cells.iter().sum::<f64>() / cells.len() as f64, solve(&map, 1));
        let measured =
            format!("**{:.1} ×**: {} against {}", separate / together, duration(together), duration(separate));
        let what = format!("… on one core, against 400 times the mean of {} cells solved alone", cells.len());
        table.row(&what, &measured, if map["machine"]["type"] == "spm" { "" } else { "10 ×, aim 40 ×" });
    }
}
