"""Seeded random surface-magnet machines in 3D: sleeves, shields, solid hubs, thick magnets and fast ripple.

python3 scripts/random_machines.py COUNT     # prints one job to a line
"""

import json
import math
import random
import sys

from update_validation import Json

WINDINGS = [(3, 2), (6, 2), (6, 4), (9, 6), (9, 8), (12, 2), (12, 4), (12, 8), (12, 10), (12, 14), (18, 4), (18, 6)]
WINDINGS += [(18, 12), (24, 4), (24, 8), (24, 22), (36, 6)]


def draw_job(seed: int) -> Json:
    rng = random.Random(seed)

    def between(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    def sleeve() -> Json:
        if rng.random() < 0.7:
            return {"thickness_mm": bore * between(0.005, 0.04), "conductivity_s_per_m": between(1e5, 2e6)}
        return {"thickness_mm": bore * between(0.003, 0.015), "conductivity_s_per_m": between(1e7, 5.8e7)}

    def ripple() -> Json:
        size = {"frequency_hz": between(2e3, 6e4), "current_peak_a": current * between(0.01, 0.1)}
        return size | {"phase_deg": rng.uniform(0, 360), "sequence": rng.choice(["positive", "negative"])}

    slots, poles = rng.choice(WINDINGS)
    bore = between(12, 100)
    gap, thickness, pitch = bore * between(0.012, 0.06), bore * between(0.04, 0.3), 2 * math.pi * bore / slots
    sleeves = [sleeve() for _ in range(rng.choice([0, 0, 0, 1, 1, 2]))]
    core = {"radius_mm": bore - gap - thickness - sum(own["thickness_mm"] for own in sleeves)}
    if rng.random() < 0.3:
        core |= {"conductivity_s_per_m": between(1e6, 7e6), "relative_permeability": between(1, 1000)}
    is_ring, length = rng.random() < 0.12, bore * between(0.6, 4)
    stator = {
        "slots": slots,
        "bore_radius_mm": bore,
        "slot_opening_mm": pitch * between(0.06, 0.45),
        "slot_opening_depth_mm": bore * between(0.015, 0.05),
        "slot_depth_mm": 0.35 * bore,
        "tooth_width_mm": min(0.45 * pitch, 0.8 * bore),
    }
    magnets = {
        "thickness_mm": thickness,
        "pole_arc_ratio": 1 if is_ring else rng.uniform(0.7, 1),
        "remanence_t": rng.uniform(0.6, 1.2),
        "relative_permeability": rng.uniform(1.01, 1.15),
        "conductivity_s_per_m": between(4e5, 1.4e6),
        "magnetization": rng.choice(["radial", "parallel"]),
        "continuous_ring": is_ring,
    }
    current = between(10, 60) * pitch / 20
    harmonics = [ripple() for _ in range(rng.choice([0, 1, 1, 2]))]
    point = {
        "speed_rpm": 9550 * between(15, 200) / bore,
        "current_peak_a": current * rng.choice([0, 1, 1]),
        "current_angle_deg": rng.uniform(0, 90),
        "harmonics": harmonics,
    }
    cut = {"circumferential": 1 if is_ring else rng.choice([1, 1, 2, 3]), "axial": rng.choice([1, 1, 2, 3, 4, 6, 10])}
    rotor = {"core": core, "magnets": magnets, "sleeves": sleeves}
    machine = {"type": "spm", "poles": poles, "length_mm": length, "stator": stator, "rotor": rotor}
    machine["winding"] = {"layers": 2, "turns_per_coil": 10}
    return {"machine": machine, "operating_points": [point], "segmentations": [cut], "method": "coupled"}


if __name__ == "__main__":
    for seed in range(int(sys.argv[1])):
        print(json.dumps(draw_job(seed)))
