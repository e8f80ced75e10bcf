"""How well steps of 0.5 % in a dimension give the slope of the loss, on machines with real steel.

    python scripts/check_smoothness.py target/release/rotorloss [ACCURACY]

The true slope is that of a cubic through eleven such steps. Slopes are relative: per cent of loss per cent of dimension.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
STEPS = 0.005 * np.arange(-5, 6)
DIMENSIONS = [
    ("ipm-v-18s8p", "stator.slot_opening_mm"),
    ("ipm-v-18s8p", "rotor.magnets.width_mm"),
    ("ipm-v-18s8p", "rotor.magnets.thickness_mm"),
    ("ipm-flat-12s10p", "rotor.magnets.width_mm"),
    ("ipm-spoke-12s8p", "rotor.magnets.thickness_mm"),
    ("ipm-spoke-12s8p", "rotor.pockets.barrier_width_mm"),
    ("spm-saturated-servo-12s10p", "stator.slot_opening_mm"),
    ("spm-saturated-servo-12s10p", "stator.tooth_width_mm"),
    ("spm-saturated-servo-12s10p", "rotor.magnets.pole_arc_ratio"),
]


def loss(binary: str, accuracy: str, example: str, path: str, step: float) -> float:
    job = json.loads((EXAMPLES / f"{example}.json").read_text())
    *parents, name = path.split(".")
    parent = job["machine"]
    for key in parents:
        parent = parent[key]
    parent[name] *= 1 + step
    job |= {"operating_points": job["operating_points"][-1:], "segmentations": [{"axial": 4}], "outputs": []}
    job["accuracy"] = accuracy
    done = subprocess.run([binary, "solve", "-"], input=json.dumps(job), capture_output=True, text=True, check=True)
    return float(json.loads(done.stdout)["cases"][0]["loss_w"]["total"])


def main() -> None:
    binary, accuracy = [*sys.argv[1:], "standard"][:2]
    print("| Example | Dimension | Slope | Worst step's slope is off by |\n|---|---|---|---|")
    for example, path in DIMENSIONS:
        logarithms = np.log([loss(binary, accuracy, example, path, step) for step in STEPS])
        cubic = np.polyfit(STEPS, logarithms, 3)
        slope = cubic[-2]
        worst = np.abs(np.diff(logarithms - np.polyval(cubic, STEPS)) / np.diff(STEPS)).max()
        print(f"| {example} | `{path}` | {slope:+.2f} | {100 * worst / abs(slope):.1f} % |", flush=True)


if __name__ == "__main__":
    main()
