//! Machines with real steel: any cross-section, and saturated surface magnets.

mod ideal_iron;
mod outlines;

use serde_json::{Value, json};

use crate::support::*;

/// What the last refinement of their meshes moved the references by.
const REFERENCE_UNCERTAINTY: f64 = 0.004;

fn reference_job(name: &str) -> Value {
    read_json(&format!("tests/reference/{name}.json"))["job"].take()
}

/// An `spm` in steel with a relative permeability of 120,000.
fn in_near_ideal_steel(mut job: Value) -> Value {
    let machine = &mut job["machine"];
    let [bore, tips, slots] =
        ["bore_radius_mm", "slot_opening_depth_mm", "slot_depth_mm"].map(|name| number(&machine["stator"][name]));
    let is_outer = machine["rotor"]["position"] == "outer";
    machine["stator"]["outer_radius_mm"] =
        json!(if is_outer { (bore - tips - slots) / 2.0 } else { 1.5 * (bore + tips + slots) });
    machine["steel"] = json!({"h_a_per_m": [100], "b_t": [15], "saturation_polarization_t": 20});
    job["method"] = json!("auto");
    job
}

#[test]
fn meets_the_references_within_its_own_estimate() {
    let (given, drawn) = (references("section"), references("drawn"));
    assert_eq!((given.len(), drawn.len()), (15, 20));
    for (name, reference) in given.into_iter().chain(drawn) {
        let result = solve(&reference["job"]);
        assert_eq!(result["method"], "finite_element");
        for (index, case) in list(&result["cases"]).iter().enumerate() {
            let error = case_error(&case["loss_w"], &reference["expected"][index]).abs();
            let estimate = number(&case["truncation_error"]) + REFERENCE_UNCERTAINTY;
            assert!(error <= number(&reference["tolerance"]).min(estimate), "{name}[{index}]: {error}");
            for field in ["torque_nm", "back_emf_peak_v"] {
                if let Some(expected) = reference[format!("expected_{field}")][index].as_f64() {
                    assert_close(number(&case[field]), expected, 0.01);
                }
            }
        }
    }
}

#[test]
fn fast_admits_its_error_on_a_rotor_with_thin_bridges() {
    let mut reference = read_json("tests/reference/section/section-prius-48s8p.json");
    reference["job"]["accuracy"] = json!("fast");
    for (case, expected) in list(&solve(&reference["job"])["cases"]).iter().zip(list(&reference["expected"])) {
        assert!(
            case_error(&case["loss_w"], expected).abs() <= number(&case["truncation_error"]) + REFERENCE_UNCERTAINTY
        );
    }
}

/// 10.88 W is the mean over the rotor's angle of 3D finite elements at standstill.
#[test]
fn the_loss_at_a_crawl_is_the_mean_of_the_standstill_losses() {
    let mut job = reference_job("section/3d-ipm-12s8p-flat");
    let harmonics = job["operating_points"][1]["harmonics"].take();
    job["operating_points"] = [1, 2, 3, 30].map(|speed| json!({"speed_rpm": speed, "harmonics": harmonics})).into();
    job["segmentations"] = json!([{}]);
    totals(&job).into_iter().for_each(|watts| assert_close(watts, 10.88, 0.015));
    job["method"] = json!("imaging");
    assert!(warning_codes(&solve(&job)["cases"][0]).contains(&"reaction_field_matters"));
}

#[test]
fn near_ideal_steel_meets_the_references_of_ideal_iron() {
    let names = [
        "fe/2d-12s10p-open-slots",
        "fe/2d-12s4p-inconel-copper",
        "fe/2d-12s8p-pwm",
        "fe/2d-anglada-24s4p-ring",
        "kinds/2d-cylinder-6s2p",
        "kinds/2d-outer-12s14p-solid-yoke",
        "kinds/2d-outer-12s4p-shield",
        "kinds/3d-halbach-24s8p",
        "kinds/3d-outer-12s14p",
        "kinds/3d-unequal-coils-12s10p",
    ];
    for name in names {
        let mut reference = read_json(&format!("tests/reference/{name}.json"));
        reference["job"] = in_near_ideal_steel(reference["job"].take());
        // The accuracy that is claimed with real steel.
        reference["tolerance"] = json!(0.03);
        assert_meets_reference(name, &reference);
    }
}

/// The two share the static field and nothing else, and `coupled` has references of its own.
#[test]
fn a_sleeve_on_a_section_agrees_with_coupled_under_an_inverter() {
    let [mut drawn, mut round] = ["section/section-twin-12s10p", "section/saturated-12s10p"].map(reference_job);
    for job in [&mut drawn, &mut round] {
        job["machine"]["rotor"]["sleeves"] = json!([{"thickness_mm": 0.3, "material": "stainless_steel"}]);
        let inverter = json!({"dc_link_v": 600, "switching_frequency_hz": 16000});
        job["operating_points"] = json!([{"speed_rpm": 6000, "current_peak_a": 8, "inverter": inverter}]);
        job["segmentations"] = json!([{"axial": 2}]);
    }
    let [exact, rough] = [&drawn, &round].map(|job| solve(job)["cases"][0].take());
    assert!(case_error(&rough["loss_w"], &exact["loss_w"]).abs() < number(&rough["truncation_error"]), "{rough}");
    assert!(warning_codes(&rough).contains(&"reaction_field_matters"));

    // Where the steel does not saturate, `coupled` takes the reaction field in full.
    round = in_near_ideal_steel(round);
    drawn["machine"]["steel"] = round["machine"]["steel"].clone();
    let [drawn, round] = [drawn, round].map(|job| solve(&job));
    assert_eq!([&drawn["method"], &round["method"]], ["finite_element", "coupled"]);
    let [drawn, round] = [&drawn, &round].map(|result| &result["cases"][0]);
    assert!(case_error(&drawn["loss_w"], &round["loss_w"]).abs() < 0.04, "{} {}", drawn["loss_w"], round["loss_w"]);
    assert_close(number(&drawn["inverter"]["ripple_rms_a"]), number(&round["inverter"]["ripple_rms_a"]), 0.01);
}

/// The changes in the loss over three steps of 0.5 % in a dimension.
fn loss_steps(name: &str, dimension: &str, accuracy: &str) -> [f64; 3] {
    let loss = |step: i32| {
        let mut job = example(name);
        let size = job.pointer_mut(dimension).unwrap();
        *size = json!(number(size) * (1.0 + 0.005 * f64::from(step)));
        job["operating_points"] = json!([list(&job["operating_points"]).last()]);
        (job["segmentations"], job["outputs"], job["accuracy"]) = (json!([{"axial": 4}]), json!([]), json!(accuracy));
        totals(&job)[0]
    };
    let losses = [-1, 0, 1, 2].map(loss);
    [0, 1, 2].map(|step| losses[step + 1] - losses[step])
}

#[test]
fn small_steps_in_a_dimension_have_one_slope() {
    let steps = loss_steps("spm-saturated-servo-12s10p", "/machine/stator/slot_opening_mm", "standard");
    steps.iter().for_each(|&step| assert_close(step, steps.iter().sum::<f64>() / 3.0, 0.05));
}

/// The slot ripple's loss rises with this dimension nearly as fast as the current ripple's falls. So the slope itself
/// changes by several per cent in a step, and is judged against its neighbours' mean.
#[test]
fn fine_gives_a_steady_slope_where_the_loss_hardly_changes() {
    let [before, step, after] = loss_steps("ipm-spoke-12s8p", "/machine/rotor/magnets/thickness_mm", "fine");
    assert_close(step, before.midpoint(after), 0.05);
}

#[test]
fn each_magnet_has_its_own_material_and_its_own_row() {
    let mut job = reference_job("section/section-halbach-12s10p");
    (job["accuracy"], job["segmentations"]) = (json!("fast"), json!([{"circumferential": 2}]));
    job["operating_points"] = json!([{"speed_rpm": 30, "current_peak_a": 20}]);
    job["outputs"] = json!(["flux_map", "loss_density_map", "loss_waveform"]);
    let rows = |job: &Value| {
        let result = solve(job);
        let (case, magnets) = (&result["cases"][0], list(&result["cases"][0]["by_magnet"]));
        let rows: Vec<_> = magnets.iter().map(|row| number(&row["loss_w"]["total"])).collect();
        assert_close(rows.iter().sum(), number(&case["loss_w"]["total"]), 1e-9);
        let waveform = list(&case["loss_waveform"]["loss_w"]);
        assert_close(waveform.iter().map(number).sum::<f64>() / waveform.len() as f64, rows.iter().sum(), 1e-3);
        assert!(
            ["flux_map", "loss_density_map"].iter().all(|name| case[name].as_str().unwrap().matches("M").count() > 500)
        );
        rows
    };
    let common = rows(&job);
    let mut own = job["machine"]["rotor"]["magnets"].clone();
    own["conductivity_s_per_m"] = json!(2.0 * number(&own["conductivity_s_per_m"]));
    job["machine"]["rotor"]["regions"][1]["magnet"] = own;
    let mixed = rows(&job);
    assert_close(mixed[0], common[0], 1e-3);
    assert_close(mixed[1], 2.0 * common[1], 1e-3);
}

#[test]
fn methods_with_ideal_iron_refuse_steel_by_name() {
    let mut job = reference_job("section/saturated-12s10p");
    for method in ["subdomain", "helmholtz", "current_sheet", "permeance"] {
        job["method"] = json!(method);
        assert!(refusal(&job).contains("`machine.steel`"));
    }
    job["machine"]["stator"].as_object_mut().unwrap().remove("outer_radius_mm");
    assert!(refusal(&job).contains("machine.stator.outer_radius_mm"));
}
