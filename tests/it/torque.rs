//! Points, maps and drive cycles that are given by their torque.

use serde_json::{Value, json};

use crate::changes::{quick_motor, quick_section, with};
use crate::input::assert_one_fault;
use crate::support::{assert_close, list, number, solve, warning_codes};

fn limited_motor(changes: Value) -> Value {
    let inverter = json!({"dc_link_v": 200, "switching_frequency_hz": 10000, "resistance_ohm": 0.05});
    let point = json!({"speed_rpm": 0, "max_current_peak_a": 80, "inverter": inverter});
    with(quick_motor(json!({"operating_points": [point]})), changes)
}

fn has_voltage(case: &Value) -> bool {
    number(&case["inverter"]["voltage_peak_v"]) <= number(&case["inverter"]["voltage_limit_v"])
}

/// The torque is met within the voltage, and no current that is 1 % smaller does so at any of these angles from it.
#[track_caller]
fn assert_least_current(job: &Value, speed_rpm: f64, torque: f64, offsets_deg: &[f64]) -> Value {
    let job =
        with(job.clone(), json!({"operating_points.0.speed_rpm": speed_rpm, "operating_points.0.torque_nm": torque}));
    let result = solve(&job);
    let (found, inverter) = (&result["operating_points"][0], &job["operating_points"][0]);
    let point = |share: f64, offset: f64| {
        let (peak, angle) = (share * number(&found["current_peak_a"]), number(&found["current_angle_deg"]) + offset);
        with(
            inverter.clone(),
            json!({"torque_nm": null, "max_current_peak_a": null, "current_peak_a": peak, "current_angle_deg": angle}),
        )
    };
    let points: Vec<_> = [point(1.0, 0.0)].into_iter().chain(offsets_deg.iter().map(|&own| point(0.99, own))).collect();
    let tried = solve(&with(job.clone(), json!({"operating_points": points, "detail": "totals"})));
    let (same, smaller) = list(&tried["cases"]).split_first().unwrap();
    assert_close(number(&same["torque_nm"]), torque, 5e-3);
    assert!(has_voltage(same), "{same}");
    assert!(smaller.iter().all(|case| number(&case["torque_nm"]) / torque < 1.0 || !has_voltage(case)));
    result["cases"][0]["torque_control"]["region"].clone()
}

#[test]
fn surface_magnets_get_the_least_current_in_every_quadrant() {
    let offsets: Vec<f64> = (-40..=40).map(|step| 0.25 * f64::from(step)).collect();
    let job = limited_motor(json!({}));
    for (speed, torque) in [(1000.0, 20.0), (1000.0, -20.0), (-1000.0, 20.0)] {
        assert_eq!(assert_least_current(&job, speed, torque, &offsets), "maximum_torque_per_ampere");
    }
    for (speed, torque) in [(6000.0, 12.0), (6000.0, -12.0), (-6000.0, -12.0)] {
        assert_eq!(assert_least_current(&job, speed, torque, &offsets), "field_weakening");
    }
    let others = json!({"method": "coupled", "machine.winding.connection": "delta", "machine.rotor.skew": {"steps": 2, "angle_deg": 10}});
    assert_eq!(assert_least_current(&with(job, others), 11000.0, 4.0, &[-1.0, -0.3, 0.0, 0.3, 1.0]), "field_weakening");
}

#[test]
fn a_saturated_machine_gets_the_least_current() {
    let job = quick_section(json!({}));
    // So deep in saturation, the linearised machine's own optimum lies far off.
    let deep = with(job.clone(), json!({"operating_points.0.max_current_peak_a": 320}));
    assert_eq!(assert_least_current(&deep, 500.0, 390.0, &[-4.0, 0.0, 4.0]), "maximum_torque_per_ampere");
    assert_eq!(assert_least_current(&job, 4000.0, -70.0, &[-0.6, -0.3, 0.0, 0.3, 0.6]), "field_weakening");
}

#[test]
fn a_map_marks_what_lies_outside_its_envelope() {
    let torques = [-40.0, 0.0, 15.0, 25.0];
    let result = solve(&limited_motor(json!({"loss_map": {"speed_rpm": [1000, 6000], "torque_nm": torques}})));
    let (envelope, map) = (&result["loss_map"]["envelope"], &result["loss_map"]["maps"][0]);
    let at_limit = solve(&quick_motor(json!({"operating_points.0.current_peak_a": 80})));
    assert_close(number(&envelope["max_torque_nm"][0]), number(&at_limit["cases"][0]["torque_nm"]), 1e-9);
    assert_eq!(map["outside_envelope"], json!([[true, false, false, false], [true, false, false, true]]));
    for (index, case) in list(&result["cases"]).iter().enumerate() {
        let [least, most] = ["min_torque_nm", "max_torque_nm"].map(|side| number(&envelope[side][index / 4]));
        let asked = torques[index % 4];
        assert_eq!(warning_codes(case).contains(&"outside_envelope"), !(least..=most).contains(&asked));
        assert!((number(&case["torque_nm"]) - asked.clamp(least, most)).abs() < 1e-3);
        assert!(has_voltage(case) && number(&case["torque_control"]["current_peak_a"]) <= 80.0 + 1e-9);
    }
    let too_fast =
        json!({"operating_points.0.max_current_peak_a": 5, "loss_map": {"speed_rpm": [9000], "torque_nm": [1]}});
    let result = solve(&limited_motor(too_fast));
    assert_eq!(result["cases"][0]["torque_control"]["region"], "beyond_top_speed");
    assert_eq!(result["loss_map"]["envelope"]["max_torque_nm"], json!([null]));
}

#[test]
fn a_map_between_fields_says_so_and_agrees_with_its_points() {
    // In field weakening; and deep in saturation, where the reaction field differs most from one node to the next.
    for (speed, torque, cells) in [(3000, 70, [0, 41]), (300, 300, [3, 41])] {
        let axes = json!({
            "speed_rpm": {"from": speed, "to": speed + 600, "step": 100},
            "torque_nm": {"from": torque, "to": torque + 10, "step": 2},
        });
        let map = solve(&quick_section(json!({"loss_map": axes})));
        assert!(map["interpolation"].is_string());
        for index in cells {
            let alone = solve(&quick_section(json!({
                "operating_points.0.speed_rpm": speed + 100 * (index / 6),
                "operating_points.0.torque_nm": torque + 2 * (index % 6),
            })));
            assert!(alone["interpolation"].is_null());
            for (field, tolerance) in [("/loss_w/total", 0.03), ("/torque_control/current_peak_a", 0.01)] {
                let [found, expected] =
                    [&map["cases"][index], &alone["cases"][0]].map(|case| number(case.pointer(field).unwrap()));
                assert_close(found, expected, tolerance);
            }
        }
    }
}

#[test]
fn a_cycle_file_gives_what_its_rows_give_however_it_was_saved() {
    let rows = [(1500, 20.5, 60), (6000, -8.0, 240), (0, 0.0, 0)];
    let template = limited_motor(json!({}))["operating_points"][0].take();
    let points = rows.map(|(speed, torque, time)| {
        with(template.clone(), json!({"speed_rpm": speed, "torque_nm": torque, "duration_s": time}))
    });
    let expected = number(&solve(&limited_motor(json!({"operating_points": points})))["drive_cycle"][0]["energy_j"]);
    let files = [
        "time_s,speed_rpm,torque_nm\n0,1500,20.5\n60,6000,-8\n300,0,0\n",
        "0,1500,20.5\n60,6000,-8\n300,0,0",
        "\u{FEFF}Bench run 3\r\n\r\nTORQUE [N·m];Time [min];Motor speed [1/min]\r\n20,5;0;1500\r\n-8;1;6000\r\n\r\n0;5;0\r\n",
        "t (s)\tn (rad/s)\tT (kNm)\tCurrent (A)\n10\t157.0796327\t0.0205\t1\n70\t628.3185307\t-0.008\t2\n310\t0\t0\t3\n",
        "Time,Speed,Torque\ns,rpm,Nm\n0,1500,20.5\n60,6000,-8\n300,0,0\n",
    ];
    for csv in files {
        let result = solve(&limited_motor(json!({"drive_cycle": {"csv": csv}})));
        assert_close(number(&result["drive_cycle"][0]["energy_j"]), expected, 1e-6);
    }
    let faulty = [
        ("time,speed (km/h),torque\n0,10,1\n5,20,1\n", "km/h"),
        ("time,speed\n0,10\n5,20\n", "torque"),
        ("time,speed,torque\n5,10,1\n0,20,1\n", "sort"),
        ("time,speed,torque\n0,10,1\n", "no time"),
    ];
    for (csv, word) in faulty {
        assert_one_fault(&limited_motor(json!({"drive_cycle": {"csv": csv}})), "drive_cycle.csv", &[word]);
    }
}

#[test]
fn a_torque_beside_a_current_is_refused() {
    let both = quick_motor(json!({"operating_points.0.torque_nm": 10}));
    assert_one_fault(&both, "operating_points[0].current_peak_a", &["torque_nm"]);
    assert_one_fault(&limited_motor(json!({})), "operating_points[0].max_current_peak_a", &["torque"]);
}
