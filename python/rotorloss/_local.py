"""Solving in this process."""

from collections.abc import Iterable

from . import _native
from ._errors import Error
from ._jobs import JobLike, job_text, job_texts
from ._progress import Progress, Report, reporting
from ._result import Result, issue_warnings

_MAX_MEMORY_MB = 2000.0
# Python sees Ctrl-C only between two waits.
_WAIT_S = 0.02


def solve(
    job: JobLike, *, progress: Progress = None, threads: int | None = None, max_memory_mb: float = _MAX_MEMORY_MB
) -> Result:
    """Solves a job, given as a dict, JSON text or a path.

    Raises `InvalidInputError` for a job that is wrong or estimated to need more than `max_memory_mb`, and `SolveError`
    when there is no answer to trust. `threads` defaults to one for each core.
    """
    _check_threads(threads)
    text = job_text(job)
    if (brief := _native.solve_brief(text, max_memory_mb)) is not None:
        result = Result(brief, text)
    else:
        with reporting(progress, "steps") as report:
            [outcome] = _solve_in_background([text], report, threads, max_memory_mb, counts_steps=True)
        if isinstance(outcome, Error):
            raise outcome
        result = outcome
    issue_warnings([result])
    return result


def solve_many(
    jobs: Iterable[JobLike],
    *,
    progress: Progress = None,
    threads: int | None = None,
    max_memory_mb: float = _MAX_MEMORY_MB,
) -> list[Result | Error]:
    """Solves jobs side by side. A job that fails has its exception in place of its result."""
    _check_threads(threads)
    with reporting(progress, "jobs") as report:
        outcomes = _solve_in_background(job_texts(jobs), report, threads, max_memory_mb, counts_steps=False)
    issue_warnings(outcomes)
    return outcomes


def _check_threads(threads: int | None) -> None:
    if threads is not None and not 1 <= threads <= 4096:
        raise ValueError(f"threads is {threads}: give 1 to 4096, or None for one on each core")


def _solve_in_background(
    texts: list[str | Error], report: Report, threads: int | None, max_memory_mb: float, *, counts_steps: bool
) -> list[Result | Error]:
    readable = [(place, text) for place, text in enumerate(texts) if isinstance(text, str)]
    outcomes: dict[int, Result | Error] = {place: own for place, own in enumerate(texts) if isinstance(own, Error)}
    batch = _native.Batch([text for _, text in readable], threads, max_memory_mb)
    try:
        while len(outcomes) < len(texts):
            for index, outcome in batch.collect(_WAIT_S):
                place, text = readable[index]
                outcomes[place] = outcome if isinstance(outcome, Error) else Result(outcome, text)
            report(*(batch.progress(0) if counts_steps else (len(outcomes), len(texts))))
    finally:
        batch.cancel()
    return [outcomes[place] for place in range(len(texts))]
