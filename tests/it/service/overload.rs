use std::io::{Read, Write};

use serde_json::{Value, json};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;

use super::{ONE_THREAD, endless_job, one_thread_and, under_way};
use crate::app::{App, small_job, text};

#[test]
fn a_small_job_is_answered_while_a_study_holds_every_thread() {
    let app = App::with(&ONE_THREAD);
    let study = app.post_async("/jobs", &endless_job(0));
    under_way(&app, &study);
    assert_eq!(app.post("/jobs", &small_job(0)).expect(200)["status"], "succeeded");
    assert_eq!(app.get(&study).expect(200)["status"], "running");
}

#[test]
fn a_full_queue_answers_429_but_still_serves_what_it_knows() {
    let app = App::with(&one_thread_and(&["--max-queue", "2"]));
    app.post("/jobs", &small_job(0)).expect(200);
    let first = app.post_async("/jobs", &endless_job(0));
    app.post("/batches", &json!({ "jobs": [small_job(1), small_job(2)] })).expect(429);
    app.post_async("/jobs", &endless_job(1));
    let refused = app.post("/jobs", &small_job(1));
    assert_eq!(refused.expect(429)["type"], "urn:rotorloss:queue_full");
    assert!((1..=60).contains(&refused.header("retry-after").parse::<u32>().unwrap()));
    assert_eq!(app.post("/jobs", &small_job(0)).expect(200)["cached"], true);
    assert_eq!(app.post_async("/jobs", &endless_job(0)), first);
    app.delete(&first).expect(200);
    assert_eq!(app.post("/jobs", &small_job(1)).expect(200)["cached"], false);
}

#[test]
fn a_job_past_the_limits_is_refused_before_any_work() {
    let app = App::with(&["--max-work-s", "1", "--max-memory-mb", "50"]);
    let problem = app.post("/jobs", &endless_job(0)).expect(422);
    assert_eq!(problem["type"], "urn:rotorloss:over_limit");
    assert_eq!(
        [&problem["errors"][0]["allowed"], &problem["errors"][1]["allowed"]],
        ["up to 1 s of one core", "up to 50 MB"]
    );
    assert_eq!(app.metric("cache_misses_total"), 0.0);
}

#[test]
fn a_job_that_runs_too_long_fails() {
    let app = App::with(&one_thread_and(&["--max-run-s", "0.05"]));
    let job = app.post("/jobs", &endless_job(0)).expect(200);
    assert_eq!([&job["status"], &job["error"]["type"]], ["failed", "urn:rotorloss:timed_out"]);
}

#[test]
fn the_limit_on_running_counts_from_each_jobs_own_start() {
    let app = App::with(&one_thread_and(&["--max-run-s", "0.05"]));
    let batch = app.post("/batches", &json!({ "jobs": (0..3).map(endless_job).collect::<Vec<_>>() })).expect(200);
    let time = |text: &Value| OffsetDateTime::parse(text.as_str().unwrap(), &Rfc3339).unwrap();
    for job in batch["jobs"].as_array().unwrap() {
        assert_eq!(job["error"]["type"], "urn:rotorloss:timed_out");
        // Times are stored in whole milliseconds.
        assert!((time(&job["finished_at"]) - time(&job["started_at"])).whole_milliseconds() >= 49, "{job}");
    }
}

/// Everything that the service sends until it hangs up.
fn answer_to(app: &App, request: &str) -> String {
    let (mut stream, mut answer) = (app.connect(), Vec::new());
    stream.write_all(request.as_bytes()).unwrap();
    stream.read_to_end(&mut answer).unwrap();
    text(&answer)
}

const POST: &str = "POST /jobs HTTP/1.1\r\nhost: localhost\r\n";

#[test]
fn an_oversized_body_is_refused_before_its_end() {
    let app = App::with(&["--max-body-mb", "0.001"]);
    let declared = answer_to(&app, &format!("{POST}content-length: 1001\r\n\r\n"));
    let chunked = answer_to(&app, &format!("{POST}transfer-encoding: chunked\r\n\r\n3e9\r\n{}\r\n", " ".repeat(1001)));
    let sent_whole = answer_to(&app, &format!("{POST}content-length: 20000000\r\n\r\n{}", " ".repeat(20_000_000)));
    for answer in [declared, chunked, sent_whole] {
        assert!(answer.starts_with("HTTP/1.1 413") && answer.contains("--max-body-mb"), "{answer}");
    }
}

#[test]
fn a_slow_client_is_dropped() {
    let app = App::with(&["--client-timeout-s", "0.5"]);
    assert!(answer_to(&app, &format!("{POST}content-length: 100\r\n\r\n{{")).starts_with("HTTP/1.1 408"));
    assert_eq!(answer_to(&app, POST), "");
}
