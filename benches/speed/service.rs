//! What the service adds to the solver. It runs with its default settings, request log included, and shares the
//! machine with the load generator.

use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::oracle::oracle_seconds;
use crate::server::{BINARY, Process, Server};
use crate::timing::*;

pub fn run(table: &mut Table) {
    cached_rate(table);
    uncached_rate(table);
    new_job_against_oracle(table);
    batches(table);
    latency_under_load(table);
    stored_jobs(table);
    front_cost(table);
}

/// Each `variant` has another magnet thickness, so nothing is shared.
fn varied(mut job: Value, variant: usize) -> Value {
    job["machine"]["rotor"]["magnets"]["thickness_mm"] = json!(3.0 - 1e-6 * variant as f64);
    job
}

/// One case of the 18-slot machine.
fn machine(variant: usize, detail: &str) -> Value {
    let mut job = varied(project_json("examples/spm-18s8p.json"), variant);
    job["segmentations"] = json!([{ "circumferential": 2, "axial": 4 }]);
    job["method"] = json!("subdomain");
    job["detail"] = json!(detail);
    job
}

fn machine_by(method: &str, variant: usize, detail: &str) -> Value {
    let mut job = machine(variant, detail);
    job["method"] = json!(method);
    job
}

fn batch(variants: std::ops::Range<usize>, detail: &str) -> Vec<u8> {
    batch_by("subdomain", variants, detail)
}

fn batch_by(method: &str, variants: std::ops::Range<usize>, detail: &str) -> Vec<u8> {
    let jobs: Value = variants.map(|variant| machine_by(method, variant, detail)).collect();
    json!({ "jobs": jobs }).to_string().into_bytes()
}

/// Requests a second and their count, from a second of wrk on 32 connections; `None` without wrk.
fn wrk(server: &Server, path: &str, script: &str) -> Option<(f64, f64)> {
    let file = server.folder.path().join("requests.lua");
    std::fs::write(&file, script).unwrap();
    let mut command = Command::new("wrk");
    command.args(["-t1", "-c32", "-d1s", "-s"]).arg(file).arg(format!("{}{path}", server.url));
    let report = String::from_utf8(command.output().ok()?.stdout).unwrap();
    assert!(!report.contains("Non-2xx"), "{report}");
    let rate = report.split("Requests/sec:").nth(1)?.split_whitespace().next()?.parse().ok()?;
    Some((rate, report.split(" requests in").next()?.split_whitespace().last()?.parse().ok()?))
}

fn posting(job: &Value) -> String {
    format!("wrk.method = 'POST'\nwrk.body = [[{job}]]\n")
}

fn posting_new_machines(mut job: Value) -> String {
    job["machine"]["rotor"]["magnets"]["thickness_mm"] = json!("?");
    let text = job.to_string();
    let (before, after) = text.split_once("\"?\"").unwrap();
    format!(
        "n = 0\nfunction request() n = n + 1; return wrk.format('POST', nil, nil, [[{before}]] .. (3 - 1e-6 * n) .. [[{after}]]) end"
    )
}

fn ratio(rates: impl FnMut() -> Option<(f64, f64)>) -> String {
    let describe =
        |(ours, baseline): (f64, f64)| format!("{:.2} × ({ours:.0} against {baseline:.0} a second)", ours / baseline);
    median_pair(7, rates).map_or_else(|| "needs wrk".to_owned(), describe)
}

fn cached_rate(table: &mut Table) {
    let server = Server::start(&[]);
    let rate = |path, script: &str| wrk(&server, path, script).map(|(rate, _)| rate);
    for detail in ["full", "totals"] {
        let job = machine(0, detail);
        let kilobytes = server.post("/jobs", job.to_string().as_bytes()).len() as f64 / 1e3;
        let measured = ratio(|| rate("/jobs", &posting(&job)).zip(rate("/healthz", "")));
        table.row(
            &format!("Cached POST /jobs ({kilobytes:.1} kB answer) against GET /healthz"),
            &measured,
            "0.4 ×, aim 0.8 ×",
        );
    }
}

fn solve_all(jobs: &[rotorloss::Job]) {
    jobs.par_iter().for_each(|job| drop(job.solve().unwrap()));
}

fn uncached_rate(table: &mut Table) {
    let reference = &project_json("tests/reference/fe/3d-nair-18s8p.json")["job"];
    let kinds = [
        ("`auto`, one case", machine_by("auto", 0, "full")),
        ("`subdomain`, the 12 cases of 3d-nair-18s8p", reference.clone()),
        ("`subdomain`, one case", machine(0, "full")),
    ];
    for (kind, job) in kinds {
        let texts: Vec<_> = (0..1000).map(|variant| varied(job.clone(), variant).to_string()).collect();
        let read = |text: &String| rotorloss::Job::from_json(text.as_bytes()).unwrap();
        let jobs: Vec<_> = texts.iter().map(read).collect();
        let rate = |work: &(dyn Fn() + Sync)| {
            jobs.len() as f64 / on_cores(rayon::current_num_threads(), || median_seconds(work))
        };
        let alone = || rate(&|| solve_all(&jobs));
        let with_json = || rate(&|| texts.par_iter().for_each(|text| drop(read(text).solve().unwrap().to_json())));
        let served = || wrk(&Server::start(&[]), "/jobs", &posting_new_machines(job.clone())).map(|(rate, _)| rate);
        let what = format!("Uncached POST /jobs, {kind}, stored, against the solver alone");
        table.row(&what, &ratio(|| Some((served()?, alone()))), "0.6 ×, aim 0.9 ×");
        table.row("… against the solver with JSON in and out", &ratio(|| Some((served()?, with_json()))), "");
    }
}

fn new_job_against_oracle(table: &mut Table) {
    let (name, what) = ("fe/3d-nair-18s8p", "3d-nair-18s8p as a new job through the service, one core");
    let Some(server) = server_on("0") else { return table.row(what, "needs taskset", "") };
    let job = project_json(&format!("tests/reference/{name}.json"))["job"].take();
    let bodies: Vec<_> = (0..5000).map(|variant| varied(job.clone(), variant).to_string()).collect();
    let mut bodies = bodies.iter();
    let mut served = || median_seconds(|| server.post("/jobs", bodies.next().unwrap().as_bytes()));
    let pair = median_pair(3, || Some((oracle_seconds(name, &["slotted_fe.py", "--level", "0"])?, served())));
    let measured = pair
        .map(|(theirs, ours)| format!("**{:.0} ×**: {} against {}", theirs / ours, duration(ours), duration(theirs)));
    table.row(what, measured.as_deref().unwrap_or("no baseline"), "300 ×, aim 600 ×");
}

/// The whole service, held to the cores listed.
fn server_on(cores: &str) -> Option<Server> {
    let mut command = Command::new("taskset");
    command.args(["-c", cores, BINARY]);
    Server::launch(command, TempDir::new().unwrap(), &[])
}

fn batches(table: &mut Table) {
    for (method, detail) in [("auto", "full"), ("subdomain", "full"), ("subdomain", "totals")] {
        let what = format!("Batch of 1,000 different `{method}` machines, `{detail}`");
        let Some(servers) = server_on("0").zip(server_on("0,1")) else {
            return table.row(&what, "needs taskset and two cores", "1 s");
        };
        let mut bodies = (0..).map(|round| batch_by(method, 1000 * round..1000 * (round + 1), detail));
        let pair = || {
            let body = bodies.next()?;
            Some((seconds(|| servers.0.post("/batches", &body)), seconds(|| servers.1.post("/batches", &body))))
        };
        let (one, two) = median_pair(25, pair).unwrap();
        table.row(&format!("{what}, two cores"), &duration(two), "1 s");
        table.row(&format!("{what}, two cores against one"), &format!("{:.2} ×", one / two), "1.8 ×, aim 1.95 ×");
        let jobs: Vec<_> = (0..1000).map(|variant| read_job(&machine_by(method, variant, detail))).collect();
        let pair = || {
            let body = bodies.next()?;
            Some((on_cores(2, || seconds(|| solve_all(&jobs))), seconds(|| servers.1.post("/batches", &body))))
        };
        let (alone, served) = median_pair(15, pair).unwrap();
        let target = if detail == "totals" { "0.75 ×, aim 0.9 ×" } else { "" };
        table.row(&format!("{what}, against the solver alone"), &format!("{:.2} ×", alone / served), target);
    }
    // What the machine itself gives for a second core.
    let jobs: Vec<_> = (0..1000).map(|variant| read_job(&machine_by("auto", variant, "full"))).collect();
    let alone = |cores| on_cores(cores, || seconds(|| solve_all(&jobs)));
    let (one, two) = median_pair(25, || Some((alone(1), alone(2)))).unwrap();
    table.row("The `auto` machines by the solver alone, two cores against one", &format!("{:.2} ×", one / two), "");
    let (server, body) = (Server::start(&[]), batch(0..1000, "totals"));
    server.post("/batches", &body);
    table.row("The same batch again, from the cache", &duration(median_seconds(|| server.post("/batches", &body))), "");
}

fn study(points: usize, variant: usize) -> Vec<u8> {
    let mut job = machine(variant, "totals");
    let harmonics = |point| {
        (1..=20)
            .map(|order| json!({ "frequency_hz": 1013 * order + point, "current_peak_a": 1, "sequence": "positive" }))
            .collect::<Value>()
    };
    job["operating_points"] =
        (0..points).map(|point| json!({ "speed_rpm": 1000 + point, "harmonics": harmonics(point) })).collect();
    job["segmentations"] = (1..=20).map(|pieces| json!({ "circumferential": pieces })).collect();
    job.to_string().into_bytes()
}

fn latency_under_load(table: &mut Table) {
    let server = Server::start(&["--max-work-s", "1e9"]);
    let long = (0..4).map(|variant| ("/jobs", study(2000, variant)));
    let medium = (0..200).map(|variant| ("/jobs", study(10, variant)));
    for (path, body) in long.chain(medium).chain([("/batches", batch(10_000..20_000, "full"))]) {
        assert_eq!(server.post_preferring("respond-async", path, &body).0, 202);
    }
    let time = |variant| {
        let job = machine(variant, "full").to_string();
        std::thread::sleep(Duration::from_millis(2));
        seconds(|| server.post("/jobs", job.as_bytes()))
    };
    let mut times: Vec<_> = (0..500).map(time).collect();
    times.sort_by(f64::total_cmp);
    assert!(server.get("/jobs?status=running").len() > 100, "the pool fell idle");
    let measured = format!("{} (median {})", duration(times[494]), duration(times[250]));
    table.row("A `subdomain` job, 99th percentile, behind 204 studies and a batch of 10,000", &measured, "100 ms");
}

fn stored_jobs(table: &mut Table) {
    let (mut server, mut stored) = (Server::start(&[]), 0);
    for count in [10_000, 100_000] {
        (stored..count)
            .step_by(10_000)
            .for_each(|first| drop(server.post("/batches", &batch(first..first + 10_000, "totals"))));
        stored = count;
        let (Server { process, folder, .. }, start) = (server, Instant::now());
        drop(process);
        server = Server::launch(Command::new(BINARY), folder, &["--cache-mb", "0"]).unwrap();
        let started = duration(start.elapsed().as_secs_f64());
        let post = |variants: &mut dyn Iterator<Item = usize>| {
            let jobs: Vec<_> = variants.take(500).map(|variant| machine(variant, "totals").to_string()).collect();
            duration(seconds(|| jobs.iter().for_each(|job| drop(server.post("/jobs", job.as_bytes())))) / 500.0)
        };
        let (old, new) = (post(&mut (0..count).step_by(count / 500)), post(&mut (1_000_000 + count..)));
        let page = duration(median_seconds(|| server.get("/jobs")));
        let memory = server.process.resident_megabytes().unwrap_or(f64::NAN);
        let measured = format!("restart {started}, stored job {old}, new job {new}, page {page}, {memory:.0} MB");
        table.row(&format!("With {count} jobs stored and the memory cache off"), &measured, "");
    }
}

fn front_cost(table: &mut Table) {
    let what = "The front's processor time with NATS, for each job";
    let Some((single, batched)) = front_seconds() else { return table.row(what, "needs nats-server and wrk", "") };
    let solving = solve_seconds(&machine(0, "full"), 1);
    for (how, cost) in [("sent singly", single), ("in a compact batch", batched)] {
        let (small, large) = (solving / cost, 0.1 / cost);
        let fed = format!("one core of it feeds {small:.1} worker cores with these, {large:.0} with jobs of 0.1 s");
        table.row(&format!("{what} {how}"), &format!("{}: {fed}", duration(cost)), "");
    }
}

fn front_seconds() -> Option<(f64, f64)> {
    let port = TcpListener::bind("127.0.0.1:0").ok()?.local_addr().ok()?.port().to_string();
    let (folder, url) = (TempDir::new().unwrap(), format!("nats://127.0.0.1:{port}"));
    let start = |command: &mut Command| command.stderr(Stdio::null()).spawn().ok().map(Process);
    let _broker =
        start(Command::new("nats-server").args(["-js", "-a", "127.0.0.1", "-p", &port, "-sd"]).arg(folder.path()))?;
    let front = Server::start(&["--nats", &url]);
    let _worker = start(Command::new(BINARY).args(["worker", "--nats", &url]))?;
    front.post("/jobs", machine(0, "full").to_string().as_bytes());
    let idle = front.process.cpu_seconds()?;
    let (_, singles) = wrk(&front, "/jobs", &posting_new_machines(machine(0, "full")))?;
    let between = front.process.cpu_seconds()?;
    front.post("/batches", &batch(0..5000, "totals"));
    Some(((between - idle) / singles, (front.process.cpu_seconds()? - between) / 5000.0))
}
