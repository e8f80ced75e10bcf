use std::fs;
use std::path::{Path, PathBuf};

use crate::app::App;
use crate::support::{example, list, project_path};

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn the_page_and_all_its_files_need_no_key() {
    let app = App::with(&["--api-key", "a-key-that-is-long-enough"]);
    let page = app.get("/");
    assert_eq!((page.status, page.header("content-type")), (200, "text/html; charset=utf-8"));
    let policy = page.header("content-security-policy");
    assert!(policy.starts_with("default-src 'none'; script-src 'self';") && !policy.contains("unsafe"), "{policy}");
    assert_eq!(app.send("GET", "/", &[("if-none-match", page.header("etag"))], b"").status, 304);
    let listed = format!("\"older\", {}", page.header("etag"));
    assert_eq!(app.send("GET", "/", &[("if-none-match", &listed)], b"").status, 304);
    assert_eq!(app.send("GET", "/", &[("if-none-match", "\"older\"")], b"").status, 200);

    let web = project_path("web");
    for file in files_under(&web.join("assets")) {
        let path = format!("/{}", file.strip_prefix(&web).unwrap().display()).replace('\\', "/");
        assert!(app.get(&path).body == fs::read(&file).unwrap(), "list {path} in src/http/page.rs");
    }
    app.get("/examples").expect(200);
    app.get("/jobs/unknown/segmentation.svg").expect(401);
}

#[test]
fn every_example_is_served() {
    let served = App::start().get("/examples").expect(200);
    let files = fs::read_dir(project_path("examples")).unwrap().map(|entry| entry.unwrap().file_name());
    for id in files.filter_map(|name| Some(name.to_str()?.strip_suffix(".json")?.to_owned())) {
        let entry = list(&served["examples"]).iter().find(|entry| entry["id"] == id);
        assert!(entry.is_some_and(|entry| entry["job"] == example(&id)), "list {id} in src/http/examples.rs");
    }
}
