"""Checks the `truncation_error` of `coupled` on seeded random 3D machines, against the same job at `fine`.

cargo build --release && python3 scripts/check_error_estimate.py [COUNT [FIRST_SEED]]
"""

import os
import statistics
import sys

from random_machines import draw_job
from update_validation import Json, solve, worst_error


def first_case(job: Json, accuracy: str) -> Json:
    result = solve(job | {"accuracy": accuracy, "detail": "totals"})
    if result is None:
        raise SystemExit(f"refused at {accuracy}: {job}")
    return dict(result["cases"][0])


def main() -> None:
    # At `fine`, the largest machines are estimated to pass the default limit.
    os.environ.setdefault("ROTORLOSS_MAX_MEMORY_MB", "8000")
    count, first = [*map(int, sys.argv[1:]), *[1000, 0][len(sys.argv) - 1 :]]
    found: dict[str, list[tuple[float, float, bool]]] = {"fast": [], "standard": []}
    for seed in range(first, first + count):
        job = draw_job(seed)
        truth = first_case(job, "fine")["loss_w"]
        for accuracy, rows in found.items():
            case = first_case(job, accuracy)
            error, estimate = abs(worst_error(case["loss_w"], truth)), case["truncation_error"]
            rows.append((error, estimate, any(own["code"] == "series_not_converged" for own in case["warnings"])))
            if error > estimate:
                print(f"seed {seed} at {accuracy}: {error:.1%} off, with an estimate of {estimate:.1%}", flush=True)
    has_failed = False
    for accuracy, rows in found.items():
        passed = sum(error > estimate for error, estimate, _ in rows)
        silent = sum(error > 0.05 and not is_warned for error, _, is_warned in rows)
        median = statistics.median(row[1] for row in rows)
        print(f"{accuracy}: {passed} of {count} pass their estimate, whose median is {median:.1%}; ", end="")
        print(f"{silent} are over 5 % off with no warning; {sum(row[2] for row in rows)} are warned of")
        has_failed |= passed > count / 200 or silent > 0 or (accuracy == "standard" and median > 0.03)
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
