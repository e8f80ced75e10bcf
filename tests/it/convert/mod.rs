//! Other programs' machine files, from the small ones in `examples/machine-files`.

mod damaged;
mod drawings;
mod pyleecan_shapes;

use serde_json::{Value, json};

use crate::app::{run, text};
use crate::changes::with;
use crate::support::*;

/// What a drawing lacks.
const ANSWERS: [(&str, &str); 3] = [
    ("machine.length_mm", "60"),
    ("machine.winding.turns_per_coil", "20"),
    ("machine.rotor.magnets.material", "ndfeb"),
];

fn file(name: &str) -> String {
    std::fs::read_to_string(project_path("examples/machine-files").join(name)).unwrap()
}

fn try_convert(contents: &[&str], settings: &[(&str, &str)]) -> Result<Value, String> {
    let files: Vec<_> = contents.iter().map(|content| ("machine", content.as_bytes())).collect();
    let answer = rotorloss::convert(&files, settings).map_err(|error| error.to_string())?;
    Ok(serde_json::from_str(&answer).unwrap())
}

#[track_caller]
fn job(contents: &[&str], settings: &[(&str, &str)]) -> Value {
    let mut answer = try_convert(contents, settings).unwrap();
    assert_eq!(answer["missing"], json!([]));
    answer["job"].take()
}

fn missing_paths(content: &str) -> Vec<Value> {
    list(&try_convert(&[content], &[]).unwrap()["missing"]).iter().map(|missing| missing["path"].clone()).collect()
}

fn pyleecan(changes: Value) -> String {
    with(serde_json::from_str(&file("motor.json")).unwrap(), changes).to_string()
}

#[test]
fn one_motor_gives_one_loss_from_each_format() {
    let point = json!([{"speed_rpm": 6000, "current_peak_a": 30, "current_angle_deg": 25}]);
    let from_pyleecan = job(&[&file("motor.json")], &[]);
    let materials = json!({
        "machine.steel": from_pyleecan["machine"]["steel"],
        "machine.rotor.magnets": from_pyleecan["machine"]["rotor"]["magnets"],
    });
    let jobs = [from_pyleecan, job(&[&file("motor.fem")], &[]), with(job(&[&file("motor.dxf")], &ANSWERS), materials)];
    let [first, others @ ..] =
        jobs.map(|job| solve(&with(job, json!({"operating_points": point, "accuracy": "fast"}))));
    for other in others {
        assert_eq!(other["winding"]["series_turns"], first["winding"]["series_turns"]);
        for (pointer, within) in [("/cases/0/loss_w/magnets", 0.02), ("/cases/0/torque_nm", 0.01)] {
            assert_close(number(other.pointer(pointer).unwrap()), number(first.pointer(pointer).unwrap()), within);
        }
    }
}

#[test]
fn the_command_asks_for_all_that_is_lacking_at_once() {
    let asked = run(&["convert", "-"], file("motor.dxf").as_bytes());
    assert_eq!((asked.status.code(), asked.stdout.len()), (Some(1), 0));
    assert!(ANSWERS.iter().all(|(path, _)| text(&asked.stderr).contains(&format!("--set {path}="))));
    let flags = ANSWERS.map(|(path, value)| format!("--set={path}={value}"));
    let given = run(&["convert", "-", &flags[0], &flags[1], &flags[2]], file("motor.dxf").as_bytes());
    assert_eq!(serde_json::from_slice::<Value>(&given.stdout).unwrap()["machine"]["poles"], 8);
    assert!(text(&given.stderr).contains("inferred: By their shapes, the magnets are"));
}

#[test]
fn a_surface_magnet_needs_no_recess() {
    let mut machine: Value =
        serde_json::from_str(&pyleecan(json!({"rotor.__class__": "LamSlotMag", "rotor.Rext": 0.035}))).unwrap();
    machine["rotor"]["magnet"] = machine["rotor"]["hole"][0]["magnet_0"].take();
    for arc in [0.5, 0.6048, 0.7] {
        machine["rotor"]["slot"] = json!({"__class__": "SlotM11", "Zs": 8, "H0": 0, "H1": 0.004, "W0": arc, "W1": arc});
        assert_eq!(job(&[&machine.to_string()], &[])["machine"]["rotor"]["radius_mm"], 39.0);
    }
}

#[test]
fn a_magnet_with_no_conductivity_is_asked_for() {
    let insulating = file("motor.fem").replace("<Sigma> = 0.66666667", "<Sigma> = 0");
    assert_eq!(missing_paths(&insulating), ["machine.rotor.magnets.conductivity_s_per_m"]);
}

#[test]
fn a_region_can_be_turned_or_changed() {
    let drawing = file("motor.dxf");
    let regions = try_convert(&[&drawing], &ANSWERS).unwrap()["regions"].take();
    let magnet = list(&regions).iter().find(|region| region["kind"] == "magnet").unwrap();
    let path = format!("regions.{}", magnet["number"]);
    let magnets_with = |kind: &str| {
        let job = job(&[&drawing], &[ANSWERS.as_slice(), &[(&path, kind)]].concat());
        list(&job["machine"]["rotor"]["regions"])
            .iter()
            .filter(|own| own["kind"] == "magnet")
            .cloned()
            .collect::<Vec<_>>()
    };
    assert_eq!(magnets_with("air").len(), 1);
    assert_eq!(magnets_with("magnet:radial").iter().filter(|own| own["magnetization"] == "radial").count(), 1);
    assert!(try_convert(&[&drawing], &[(&path, "coil")]).unwrap_err().contains("may be steel, air, magnet"));
}

#[test]
fn motor_cad_gives_the_operating_point_the_cuts_and_the_banding() {
    let banded = file("surface-motor.mot")
        .replace("[Dimensions]", "Banding_ResistivityAt20C=1.25E-6\n[Dimensions]\nBanding_Thickness=0,4");
    let job = job(&[&banded], &[]);
    let point =
        json!({"speed_rpm": 4500.0, "current_rms_a": 20.0, "current_angle_deg": 10.0, "magnet_temperature_c": 60.0});
    assert_eq!((&job["operating_points"][0], &job["segmentations"][0]["axial"]), (&point, &json!(2)));
    let result = solve(&with(job, json!({"accuracy": "fast"})));
    assert_eq!(number(&result["winding"]["series_turns"]), 80.0);
    assert!(number(&result["cases"][0]["loss_w"]["sleeves"][0]) > 0.0);
}

#[test]
fn what_a_job_cannot_hold_is_refused_with_the_reason() {
    let cases = [
        (pyleecan(json!({"stator.slot.__class__": "SlotW99"})), "\"SlotW99\" is not handled"),
        (pyleecan(json!({"rotor.__class__": "LamSquirrelCageMag"})), "cage"),
        (pyleecan(json!({"stator.winding.Nlayer": 1e25})), "layers and no wind_mat"),
        (pyleecan(json!({"__class__": "MachineSCIM"})), "no permanent magnets"),
        (file("motor.fem").replace("planar", "axisymmetric"), "axisymmetric"),
        (file("surface-motor.mot").replace("Surface_Radial", "Interior_VShape"), "export the geometry"),
        (example("spm-18s8p").to_string(), "needs no converting"),
        ("AC1032".to_owned(), "save it as DXF"),
    ];
    for (content, words) in cases {
        let message = try_convert(&[&content], &[]).unwrap_err();
        assert!(message.contains(words), "{words:?} is not in: {message}");
    }
}

#[test]
fn a_name_stays_text_in_the_picture() {
    let answer = try_convert(&[&pyleecan(json!({"name": "<script>1</script>"}))], &[]).unwrap();
    let picture = answer["picture_svg"].as_str().unwrap();
    assert!(picture.contains("&lt;script") && !picture.contains("<script"));
}

#[cfg(feature = "service")]
#[test]
fn the_route_gives_the_same_job() {
    let app = crate::app::App::start();
    let send = |content: &str| {
        let part = |name: &str, content: &str| {
            format!("--b\r\nContent-Disposition: form-data; name={name}\r\n\r\n{content}\r\n")
        };
        let settings = ANSWERS.map(|(path, value)| part("\"set\"", &format!("{path}={value}"))).concat();
        let form = part("\"files\"; filename=\"machine\"", content) + &settings + "--b--\r\n";
        app.send("POST", "/convert", &[("content-type", "multipart/form-data; boundary=b")], form.as_bytes())
    };
    assert_eq!(send(&file("motor.dxf")).expect(200)["job"], job(&[&file("motor.dxf")], &ANSWERS));
    assert!(send("words").expect(422)["detail"].as_str().unwrap().contains("not a pyleecan machine"));
}

#[test]
fn a_radius_does_not_show_the_rounding_of_the_drawings_points() {
    assert_eq!(job(&[&file("motor.fem")], &[])["machine"]["stator"]["bore_radius_mm"], 40.0);
}
