//! The interior-magnet machine's field and loss. `scripts/ipm_check` holds the check against another solver.

use num_complex::Complex64;
use serde_json::{Value, json};

use crate::support::{assert_close, example, list, number, refusal, solve, totals, warning_codes};

/// `name` is that of an example.
pub fn quick(name: &str) -> Value {
    let mut job = example(&format!("ipm-{name}"));
    job["accuracy"] = "fast".into();
    job["segmentations"] = json!([{ "axial": 4 }]);
    job
}

pub fn first_case(job: &Value) -> Value {
    solve(job)["cases"][0].take()
}

fn field_losses(case: &Value) -> Vec<f64> {
    list(&case["by_field"]).iter().map(|field| number(&field["loss_w"]["total"])).collect()
}

#[test]
fn the_work_for_each_example_is_pinned() {
    let work = ["v-18s8p", "flat-12s10p", "spoke-12s8p"].map(|name| {
        let case = first_case(&quick(name));
        ["unknowns", "rotor_positions", "factorizations"]
            .map(|counter| case["field_solution"][counter].as_u64().unwrap())
    });
    assert_eq!(work, [[3546, 12, 36], [2861, 5, 21], [1359, 6, 27]]);
}

#[test]
fn torque_and_loss_match_ngsolve() {
    // What `scripts/ipm_check/check.py` prints for NGSolve on the example: the torque, then each field's loss in four axial pieces.
    let (torque, losses) = (13.79, [3.087, 30.59, 125.5]);
    let mut job = quick("v-18s8p");
    job["machine"]["rotor"]["magnets"]["conductivity_s_per_m"] = 55.5556.into();
    let case = first_case(&job);
    assert_close(number(&case["torque_nm"]), torque, 0.02);
    assert_eq!(field_losses(&case).len(), losses.len());
    for (found, expected) in field_losses(&case).into_iter().zip(losses) {
        assert_close(1e4 * found, expected, 0.05);
    }
}

#[test]
fn a_finer_mesh_and_step_move_the_loss_by_under_three_per_cent() {
    let mut job = quick("flat-12s10p");
    let coarse = first_case(&job);
    job["accuracy"] = "standard".into();
    for (coarse, finer) in field_losses(&coarse).into_iter().zip(field_losses(&first_case(&job))) {
        assert_close(coarse, finer, 0.03);
    }
}

#[test]
fn the_tangential_source_is_slight_and_ripple_outweighs_the_fundamental() {
    let case = first_case(&quick("v-18s8p"));
    let fields = field_losses(&case);
    assert!(number(&case["source_shares"]["tangential_w"]) < 0.01 * number(&case["loss_w"]["total"]));
    assert!(fields[1] > 3.0 * fields[0] && fields[2] > fields[1], "{fields:?}");
    let peaks = &case["peak_flux_density_t"];
    assert!(number(&peaks["bridges"]) > 2.0 && (0.8..1.8).contains(&number(&peaks["teeth"])), "{peaks}");
}

#[test]
fn harmonics_read_low_in_steel_that_is_not_saturated() {
    let mut job = quick("v-18s8p");
    let loaded = field_losses(&first_case(&job))[1];
    job["operating_points"][0]["current_peak_a"] = 0.into();
    job["machine"]["rotor"]["magnets"]["remanence_t"] = 0.into();
    let alone = first_case(&job)["by_field"]
        .as_array()
        .unwrap()
        .iter()
        .find(|field| field["name"] == "10000 Hz positive")
        .cloned();
    assert!(number(&alone.unwrap()["loss_w"]["total"]) < 0.5 * loaded);
}

#[test]
fn one_sector_and_one_window_give_what_the_whole_machine_does() {
    let mut job = quick("flat-12s10p");
    job["operating_points"][0]["current_peak_a"] = 10.into();
    let mut layout = solve(&job)["winding"]["layout"].take();
    job["machine"]["winding"] = json!({ "layout": layout, "turns_per_coil": 20 });
    let symmetric = first_case(&job);
    // Swapping the two layers of one slot takes away every symmetry and hardly changes the field.
    let slot = (0..12).find(|&slot| layout[0][slot] != layout[1][slot]).unwrap();
    (layout[0][slot], layout[1][slot]) = (layout[1][slot].clone(), layout[0][slot].clone());
    job["machine"]["winding"]["layout"] = layout;
    let whole = first_case(&job);
    assert_eq!(whole["field_solution"]["rotor_positions"], 16);
    assert!(number(&whole["field_solution"]["unknowns"]) > 1.99 * number(&symmetric["field_solution"]["unknowns"]));
    assert_close(number(&symmetric["torque_nm"]), number(&whole["torque_nm"]), 0.002);
    for (part, all) in field_losses(&symmetric).into_iter().zip(field_losses(&whole)) {
        assert_close(part, all, 0.005);
    }
}

#[test]
fn the_mirror_image_of_a_point_has_its_loss_and_the_opposite_torque() {
    let mut job = quick("spoke-12s8p");
    job["accuracy"] = "standard".into();
    let forward = first_case(&job);
    let point = &mut job["operating_points"][0];
    (point["speed_rpm"], point["current_angle_deg"]) = ((-6000).into(), 165.into());
    point["harmonics"][0]["sequence"] = "negative".into();
    let backward = first_case(&job);
    assert_close(number(&backward["torque_nm"]), -number(&forward["torque_nm"]), 1e-3);
    assert_close(field_losses(&backward)[1], field_losses(&forward)[1], 1e-3);
}

#[test]
fn at_standstill_only_harmonics_cause_loss_and_the_poles_differ() {
    let mut job = quick("flat-12s10p");
    job["end_effects"] = false.into();
    job["operating_points"][0]["speed_rpm"] = 0.into();
    assert_close(totals(&job)[0], 10.78, 0.03);
    (job["method"], job["operating_points"][0]["speed_rpm"]) = ("imaging".into(), 10.into());
    let creeping = first_case(&job);
    job["operating_points"][0]["speed_rpm"] = 0.into();
    let still = first_case(&job);
    assert_eq!((list(&creeping["by_magnet"]).len(), list(&still["by_magnet"]).len()), (1, 5));
    assert_eq!(list(&still["by_frequency"]).len(), 1);
    // NGSolve with eddy currents (`eddy_loss` in scripts/ipm_check): at t = 0, and the mean over the window.
    assert_close(number(&still["loss_w"]["total"]), 10.78, 0.03);
    assert_close(number(&creeping["loss_w"]["total"]), 10.18, 0.03);
    assert!(number(&still["worst_loss_density_w_per_m3"]) > 1.1 * number(&creeping["worst_loss_density_w_per_m3"]));
    job["operating_points"][0]["harmonics"] = json!([]);
    job["outputs"] = json!(["imported_field_job"]);
    assert_eq!((totals(&job), totals(&first_case(&job)["imported_field_job"])), (vec![0.0], vec![0.0]));
}

#[test]
fn harmonics_of_one_rotor_frequency_add_as_phasors() {
    let mut job = quick("spoke-12s8p");
    // `finite_element` picks its circuits by the harmonics, so there the sums hold only to its own accuracy.
    job["method"] = "imaging".into();
    let harmonic =
        |phase: f64| json!({ "frequency_hz": 9000, "current_peak_a": 1, "phase_deg": phase, "sequence": "positive" });
    let mut loss = |harmonics: Value| {
        job["operating_points"][0]["harmonics"] = harmonics;
        totals(&job)[0]
    };
    let (none, one) = (loss(json!([])), loss(json!([harmonic(0.0)])));
    assert_close(loss(json!([harmonic(0.0), harmonic(0.0)])) - none, 4.0 * (one - none), 1e-6);
    assert_close(loss(json!([harmonic(0.0), harmonic(180.0)])), none, 1e-6);
}

#[test]
fn no_digit_depends_on_the_threads_or_the_cache() {
    let mut job = quick("spoke-12s8p");
    job["operating_points"][0]["current_peak_a"] = 21.into();
    let mut slower = job.clone();
    slower["operating_points"][0]["speed_rpm"] = 100.into();
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| solve(&slower));
    let from_cache = solve(&job);
    let fresh = crate::app::run(&["solve", "-"], job.to_string().as_bytes());
    assert_eq!(serde_json::from_slice::<Value>(&fresh.stdout).unwrap(), from_cache);
}

#[test]
fn the_exported_job_gives_the_same_loss() {
    let mut job = quick("spoke-12s8p");
    (job["method"], job["outputs"]) = (json!("imaging"), json!(["imported_field_job"]));
    let case = first_case(&job);
    assert_close(totals(&case["imported_field_job"])[0], number(&case["loss_w"]["total"]), 1e-9);
}

#[test]
fn the_exported_mesh_covers_the_machine_and_carries_its_currents() {
    let mut job = quick("spoke-12s8p");
    job["operating_points"][0] = json!({ "speed_rpm": 0, "current_peak_a": 10, "current_angle_deg": -90 });
    job["outputs"] = json!(["field_mesh", "air_gap_field"]);
    let case = first_case(&job);
    let text = case["field_mesh"].as_str().unwrap();
    let rows = |after: &str| -> Vec<Vec<f64>> {
        let lines = text.split(after).nth(1).unwrap().lines().take_while(|line| !line.starts_with('$'));
        lines
            .map(|line| line.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<_>>())
            .filter(|row| row.len() > 1)
            .collect()
    };
    let nodes = rows("$Nodes");
    let area = |element: &Vec<f64>| {
        let [a, b, c] = [5, 6, 7].map(|corner| &nodes[element[corner] as usize - 1]);
        ((b[1] - a[1]) * (c[2] - a[2]) - (b[2] - a[2]) * (c[1] - a[1])) / 2.0
    };
    let areas: Vec<_> = rows("$Elements").iter().filter(|element| element[1] == 9.0).map(area).collect();
    assert!(areas.iter().all(|&area| area > 0.0));
    assert_close(areas.iter().sum(), std::f64::consts::PI * 0.064 * 0.064, 0.01);
    let sizes = |name: &str| {
        rows(name).iter().zip(&areas).map(|(row, area)| area * row[1].hypot(*row.get(2).unwrap_or(&0.0))).sum()
    };
    // Eight coil sides of 20 turns to a phase, with 10 A in phase A and −5 A in the others.
    assert_close(sizes("\"current_density_a_per_m2\""), 8.0 * 20.0 * 20.0, 0.01);
    assert_close(sizes("\"remanence_t\""), 8.0 * 1.1 * 0.015 * 0.005, 1e-5);
    let radial = list(&case["air_gap_field"]["radial_t"]);
    // Ten degrees on from the centre of a north pole, and of the next south pole.
    let [north, south] = [10, 55].map(|degrees| number(&radial[radial.len() * degrees / 360]));
    assert!((0.7..1.2).contains(&north) && (-1.2..-0.7).contains(&south), "{north} T, {south} T");
}

#[test]
fn a_large_ripple_and_a_short_table_earn_warnings() {
    let mut job = quick("flat-12s10p");
    assert_eq!(warning_codes(&first_case(&job)), [""; 0]);
    job["accuracy"] = "standard".into();
    job["operating_points"][0]["harmonics"][0]["current_peak_a"] = 20.into();
    job["machine"]["steel"] = json!({ "h_a_per_m": [100, 250, 950], "b_t": [0.5, 1.0, 1.3] });
    assert_eq!(warning_codes(&first_case(&job)), ["ripple_not_small", "steel_extrapolated"]);
}

#[test]
fn an_inverter_and_a_temperature_act_on_the_machine() {
    let mut job = quick("spoke-12s8p");
    job["machine"]["rotor"]["magnets"] = json!({ "width_mm": 15, "thickness_mm": 5, "material": "ndfeb" });
    let point = json!({ "speed_rpm": 3000, "current_rms_a": 10, "inverter": { "dc_link_v": 400, "switching_frequency_hz": 10000 } });
    job["operating_points"] = json!([point, point]);
    job["operating_points"][1]["magnet_temperature_c"] = 120.into();
    let result = solve(&job);
    let [cold, hot] = [0, 1].map(|point| &result["cases"][point]);
    assert!(list(&cold["by_field"]).len() > 4);
    assert!((0.8..0.97).contains(&(number(&hot["torque_nm"]) / number(&cold["torque_nm"]))));
}

#[test]
fn the_rotor_s_loss_repeats_after_sixty_electrical_degrees_though_a_magnet_s_does_not() {
    let mut job = quick("v-18s8p");
    job["operating_points"][0]["harmonics"] = json!([]);
    job["outputs"] = json!(["loss_waveform"]);
    let case = first_case(&job);
    let [angles, losses] = ["rotor_angle_deg", "loss_w"].map(|name| list(&case["loss_waveform"][name]));
    let turns = |order: f64| {
        let phasors = angles
            .iter()
            .zip(losses)
            .map(|(at, loss)| Complex64::from_polar(number(loss), order * number(at).to_radians()));
        phasors.sum::<Complex64>().norm() / losses.len() as f64
    };
    assert_close(turns(0.0), number(&case["loss_w"]["total"]), 0.01);
    assert!(turns(24.0) > 0.01 * turns(0.0) && turns(12.0) < 1e-3 * turns(0.0), "{} {}", turns(24.0), turns(12.0));
}

#[test]
fn a_field_that_does_not_converge_is_a_failure() {
    let mut job = quick("spoke-12s8p");
    job["machine"]["steel"] =
        json!({ "h_a_per_m": [1, 1.001, 1.1, 1e4, 1.00001e4, 1e5], "b_t": [0.5, 0.5000001, 1, 1.02, 2, 2.2] });
    assert!(refusal(&job).contains("at 25 A in the winding, the magnetic field did not converge"));
}
