//! Timing, memory and the table they are printed in.

use std::alloc::{GlobalAlloc, Layout};
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use mimalloc::MiMalloc;
use serde_json::Value;

/// Prints Markdown rows as they are measured.
pub struct Table;

impl Table {
    pub fn start() -> Self {
        println!("| What | Measured | Target |\n|---|---|---|");
        Self
    }

    pub fn row(&mut self, what: &str, measured: &str, target: &str) {
        println!("| {what} | {measured} | {target} |");
    }
}

/// The median of as many runs as fit in half a second, and at least three.
pub fn median_seconds<T>(mut work: impl FnMut() -> T) -> f64 {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < 3 || start.elapsed() < Duration::from_millis(500) {
        times.push(seconds(&mut work));
    }
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64()
}

/// The median of several pairs, measured in turn so that both of a pair meet the same machine.
pub fn median_pair(count: usize, mut pair: impl FnMut() -> Option<(f64, f64)>) -> Option<(f64, f64)> {
    let mut pairs: Vec<_> = (0..count).map(|_| pair()).collect::<Option<_>>()?;
    pairs.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    Some(pairs[pairs.len() / 2])
}

pub fn on_cores<T: Send>(cores: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(cores).build().unwrap().install(work)
}

pub fn read_job(job: &Value) -> rotorloss::Job {
    rotorloss::Job::from_json(job.to_string().as_bytes()).unwrap_or_else(|error| panic!("{error}"))
}

/// The median time to solve a job that has been read already.
pub fn solve_seconds(job: &Value, cores: usize) -> f64 {
    let job = read_job(job);
    on_cores(cores, || median_seconds(|| job.solve().unwrap()))
}

/// Stands in for that of magnets which are given by their grade.
const GRADE_REMANENCE: f64 = 1.26;

/// The job with a remanence that no earlier one had, so that its field is not in the cache.
pub fn never_solved(job: &Value) -> Value {
    static SOLVED: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(1);
    let change = 1e-12 * f64::from(SOLVED.fetch_add(1, std::sync::atomic::Ordering::Relaxed));
    let mut job = job.clone();
    let remanence = &mut job["machine"]["rotor"]["magnets"]["remanence_t"];
    *remanence = (remanence.as_f64().unwrap_or(GRADE_REMANENCE) + change).into();
    job
}

pub fn uncached_seconds(job: &Value, cores: usize) -> f64 {
    let has_steel = job["machine"]["type"] != "spm" || job["machine"].get("steel").is_some();
    if !has_steel {
        return solve_seconds(job, cores);
    }
    on_cores(cores, || median_seconds(|| read_job(&never_solved(job)).solve().unwrap()))
}

/// The most heap that `work` holds at once, in megabytes.
pub fn peak_megabytes<T>(work: impl FnOnce() -> T) -> f64 {
    HELD.store(0, Relaxed);
    PEAK.store(0, Relaxed);
    COUNTING.store(true, Relaxed);
    black_box(work());
    COUNTING.store(false, Relaxed);
    PEAK.load(Relaxed) as f64 / 1e6
}

pub fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        s if s < 1e-3 => (s * 1e6, "µs"),
        s if s < 1.0 => (s * 1e3, "ms"),
        s => (s, "s"),
    };
    format!("{value:.*} {unit}", usize::from(value < 100.0) + usize::from(value < 10.0))
}

pub fn project_json(relative: &str) -> Value {
    serde_json::from_slice(&std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)).unwrap()).unwrap()
}

/// A file of the folder that `ROTORLOSS_BASELINES` names, which holds `reference/real/`.
pub fn baseline_file(relative: &str) -> Option<PathBuf> {
    Some(Path::new(&std::env::var_os("ROTORLOSS_BASELINES")?).join(relative)).filter(|path| path.exists())
}

/// The interpreter that has the baselines' packages.
pub fn python() -> std::process::Command {
    let mut command = std::process::Command::new(std::env::var_os("ROTORLOSS_PYTHON").unwrap_or("python3".into()));
    command.env("OMP_NUM_THREADS", "1").env("OPENBLAS_NUM_THREADS", "1");
    command
}

static COUNTING: AtomicBool = AtomicBool::new(false);
static HELD: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

/// The binary's allocator, counting only on request so that it does not slow the timed runs.
struct CountingAllocator;

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

fn count(bytes: isize) {
    if COUNTING.load(Relaxed) {
        PEAK.fetch_max(HELD.fetch_add(bytes, Relaxed) + bytes, Relaxed);
    }
}

// SAFETY: every call is passed on unchanged to another global allocator.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { MiMalloc.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { MiMalloc.dealloc(pointer, layout) }
    }
}
