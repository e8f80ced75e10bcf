//! Jobs that are solved on other threads while Python waits, and so can see Ctrl-C.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use pyo3::prelude::*;
use rotorloss::{Control, Job};

use crate::failure::{Failure, caught};
use crate::{json, threads};

/// The job and its estimated seconds. Running out of memory would end the interpreter, so that is refused beforehand.
pub fn admit(json: &str, max_memory_mb: f64) -> Result<(Job, f64), Failure> {
    let job = Job::from_json(json.as_bytes())?;
    let estimate = job.estimate();
    let megabytes = (estimate.bytes / 1e6).ceil();
    if megabytes > max_memory_mb {
        let remedy = format!("split it, set `detail` to `totals`, or raise max_memory_mb from {max_memory_mb}");
        return Err(Failure::new("over_limit", format!("the job is estimated to need {megabytes} MB: {remedy}")));
    }
    Ok((job, estimate.seconds))
}

type Outcome = (usize, Result<String, Failure>);

struct Work {
    jobs: Vec<(String, Control)>,
    max_memory_mb: f64,
    next: AtomicUsize,
    finished: Mutex<Finished>,
    all_finished: Condvar,
}

#[derive(Default)]
struct Finished {
    count: usize,
    uncollected: Vec<Outcome>,
}

impl Work {
    /// One of these runs for each thread, which bounds the jobs in memory. A job's own loops use the idle threads.
    fn take_jobs(&self) {
        loop {
            let index = self.next.fetch_add(1, Relaxed);
            let Some((json, control)) = self.jobs.get(index) else { return };
            let outcome = caught(|| Ok(admit(json, self.max_memory_mb)?.0.solve_with(control)?.to_json()));
            let mut finished = self.finished.lock().expect("nothing panics under this lock");
            finished.uncollected.push((index, outcome));
            finished.count += 1;
            if finished.count == self.jobs.len() {
                self.all_finished.notify_all();
            }
        }
    }

    fn collect(&self, longest_wait: Duration) -> Vec<Outcome> {
        let finished = self.finished.lock().expect("nothing panics under this lock");
        let waited = self.all_finished.wait_timeout_while(finished, longest_wait, |own| own.count < self.jobs.len());
        std::mem::take(&mut waited.expect("nothing panics under this lock").0.uncollected)
    }
}

#[pyclass(frozen)]
pub struct Batch(Arc<Work>);

#[pymethods]
impl Batch {
    #[new]
    fn start(py: Python<'_>, jobs: Vec<String>, threads: Option<usize>, max_memory_mb: f64) -> PyResult<Self> {
        let pool = threads::pool(threads).map_err(|failure| failure.into_error(py))?;
        let work = Arc::new(Work {
            jobs: jobs.into_iter().map(|json| (json, Control::default())).collect(),
            max_memory_mb,
            next: AtomicUsize::new(0),
            finished: Mutex::default(),
            all_finished: Condvar::new(),
        });
        // A pool that is dropped still finishes the tasks that it was given.
        for _ in 0..pool.current_num_threads().min(work.jobs.len()) {
            let work = work.clone();
            pool.spawn(move || work.take_jobs());
        }
        Ok(Self(work))
    }

    /// Waits this long, or until the last job ends. Gives the index of each newly finished job, with its result or exception.
    fn collect(&self, py: Python<'_>, seconds: f64) -> PyResult<Vec<(usize, Py<PyAny>)>> {
        let outcomes = py.detach(|| self.0.collect(Duration::from_secs_f64(seconds)));
        let object = |outcome: Result<String, Failure>| match outcome {
            Ok(result) => Ok(json::parsed(py, &result)?.unbind()),
            Err(failure) => PyResult::Ok(failure.into_error(py).into_value(py).into_any()),
        };
        outcomes.into_iter().map(|(index, outcome)| Ok((index, object(outcome)?))).collect()
    }

    /// One job's steps: done, and planned so far.
    fn progress(&self, index: usize) -> (u64, u64) {
        self.0.jobs[index].1.progress()
    }

    fn cancel(&self) {
        self.0.next.store(self.0.jobs.len(), Relaxed);
        self.0.jobs.iter().for_each(|(_, control)| control.cancel());
    }
}
