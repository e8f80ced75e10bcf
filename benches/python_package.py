"""Times the installed package for `cargo bench -- python`.

With `call`, it reads a job and then times a round of calls for each further line, so that the caller can time the
library in between. With `many`, it times `solve_many` on one core and on two.
"""

import json
import os
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import rotorloss


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def time_calls() -> None:
    job: dict[str, Any] = json.loads(sys.stdin.readline())
    for _ in sys.stdin:
        print(statistics.median(seconds(lambda: rotorloss.solve(job)) for _ in range(300)), flush=True)


def time_many() -> None:
    motor = json.loads((Path(__file__).parents[1] / "examples/spm-18s8p.json").read_text()) | {"detail": "totals"}
    jobs = [motor | {"machine": motor["machine"] | {"length_mm": 100 + index / 100}} for index in range(1000)]
    cores = sorted(os.sched_getaffinity(0))

    def on_cores(count: int) -> float:
        # Python's own thread must share those cores, as it would on a machine that had no more.
        os.sched_setaffinity(0, cores[:count])
        return seconds(lambda: rotorloss.solve_many(jobs, threads=count))

    pairs = sorted(((on_cores(1), on_cores(2)) for _ in range(15)), key=lambda pair: pair[0] / pair[1])
    print(json.dumps(pairs[len(pairs) // 2]))


if __name__ == "__main__":
    warnings.simplefilter("ignore", rotorloss.ValidityWarning)
    {"call": time_calls, "many": time_many}[sys.argv[1]]()
