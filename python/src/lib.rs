//! `rotorloss._native`. It passes JSON both ways; the Python modules beside it give that its shape.

mod batch;
mod failure;
mod json;
mod threads;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use pyo3::pybacked::PyBackedBytes;
    use rotorloss::{Control, Job, Solution};

    #[pymodule_export]
    use crate::batch::Batch;
    use crate::batch::admit;
    use crate::failure::{Failure, caught};
    use crate::{json, threads};

    /// A job that is estimated to take less is not worth waking another thread for, and does not delay Ctrl-C.
    const BRIEF_SECONDS: f64 = 0.02;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs `work` on this thread without the GIL.
    fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T, Failure> + Send) -> PyResult<T> {
        py.detach(|| caught(|| threads::on_this_thread(work))).map_err(|failure| failure.into_error(py))
    }

    fn named(files: &[(String, PyBackedBytes)]) -> Vec<(&str, &[u8])> {
        files.iter().map(|(name, bytes)| (name.as_str(), &**bytes)).collect()
    }

    #[pyfunction]
    fn plain_json(value: &Bound<'_, PyAny>) -> Option<String> {
        json::plain_json(value)
    }

    /// The result, or None for a job that takes long enough to need a `Batch`.
    #[pyfunction]
    fn solve_brief<'py>(py: Python<'py>, job: &str, max_memory_mb: f64) -> PyResult<Option<Bound<'py, PyAny>>> {
        let result = detached(py, || {
            let (job, seconds) = admit(job, max_memory_mb)?;
            let solution = (seconds < BRIEF_SECONDS).then(|| job.solve_with(&Control::default())).transpose()?;
            Ok(solution.map(|solution| solution.to_json()))
        })?;
        result.map(|result| json::parsed(py, &result)).transpose()
    }

    #[pyfunction]
    fn inline_files(py: Python<'_>, job: &[u8], folder: PathBuf) -> PyResult<String> {
        detached(py, || Ok(rotorloss::inline_files(job, &folder)?))
    }

    #[pyfunction]
    fn convert(
        py: Python<'_>,
        files: Vec<(String, PyBackedBytes)>,
        settings: Vec<(String, String)>,
    ) -> PyResult<String> {
        let settings: Vec<_> = settings.iter().map(|(path, value)| (path.as_str(), value.as_str())).collect();
        detached(py, || Ok(rotorloss::convert(&named(&files), &settings)?))
    }

    #[pyfunction]
    fn import_fields(py: Python<'_>, request: &[u8], files: Vec<(String, PyBackedBytes)>) -> PyResult<String> {
        detached(py, || Ok(threads::pool(None)?.install(|| rotorloss::import_fields(request, &named(&files)))?))
    }

    #[pyfunction]
    fn cross_section_svg(py: Python<'_>, job: &str) -> PyResult<String> {
        detached(py, || Ok(Job::from_json(job.as_bytes())?.cross_section_svg()?))
    }

    #[pyfunction]
    fn segmentation_svg(py: Python<'_>, result: &str) -> PyResult<String> {
        detached(py, || Ok(Solution::from_json(result.as_bytes())?.segmentation_svg()))
    }

    /// No job is known to panic, so the tests cause one with this.
    #[pyfunction]
    fn panic(py: Python<'_>, message: &str) -> PyResult<()> {
        detached(py, || panic!("{message}"))
    }
}
