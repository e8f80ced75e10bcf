"""The service when the operating system says no."""

import resource
import sqlite3
from pathlib import Path

from conftest import eventually, small_job


def test_a_full_disk_gives_a_clear_error_and_loses_nothing(site):
    # Python ignores SIGXFSZ and the child inherits that, so a write past the limit fails as on a full disk.
    service = site.service(restore_signals=False)
    resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (1_600_000, resource.RLIM_INFINITY))
    acknowledged = []
    while (reply := service.post("/jobs", small_job(len(acknowledged)))).ok:
        acknowledged.append(reply.headers["Location"])
        assert len(acknowledged) < 100
    assert acknowledged and reply.status_code in (503, 507) and "space" in reply.json()["detail"]
    assert service.request("GET", "/readyz").status_code == 503
    assert service.post("/jobs", small_job(0)).json()["cached"]

    resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    eventually(lambda: service.request("GET", "/readyz").ok)
    acknowledged.append(service.post("/jobs", small_job(1000)).headers["Location"])
    answers = [service.finished(location) for location in acknowledged]
    assert {answer["status"] for answer in answers} == {"succeeded"}
    service.kill()
    assert sqlite3.connect(site.folder / "rotorloss.db").execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    service.start()
    assert [service.finished(location) for location in acknowledged] == answers


def peak_mb(service):
    status = Path(f"/proc/{service.process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def test_the_largest_job_within_the_memory_limit_stays_within_it(site):
    limit_mb = 150
    service = site.service("--max-memory-mb", limit_mb, "--cache-mb", 0, "--threads", 2)

    def load_sweep(points):
        return small_job() | {
            "operating_points": [{"speed_rpm": 900 + i, "current_peak_a": 50} for i in range(points)],
            "detail": "full",
        }

    service.post("/jobs", small_job())
    idle_mb, points = peak_mb(service), 5000
    while (reply := service.post("/jobs", load_sweep(points))).status_code == 422:
        points = min(points - 1, int(points * limit_mb / reply.json()["errors"][0]["found"]))
    assert points < 5000 and reply.json()["status"] == "succeeded"
    assert peak_mb(service) - idle_mb < limit_mb


def assert_within_memory_estimate(site, job):
    strict = site.service("--threads", 2, "--max-memory-mb", 1)
    estimate_mb = strict.post("/jobs", job).json()["errors"][0]["found"]
    strict.kill()

    service = site.service("--threads", 2)
    idle_mb = peak_mb(service)
    assert service.post("/jobs", job).json()["status"] == "succeeded"
    assert peak_mb(service) - idle_mb < estimate_mb


def test_sleeves_close_to_the_bore_stay_within_their_memory_estimate(site):
    job = small_job() | {"segmentations": [{"circumferential": count} for count in range(1, 7)]}
    rotor = job["machine"]["rotor"]
    gap_mm = job["machine"]["stator"]["bore_radius_mm"] - rotor["core"]["radius_mm"] - rotor["magnets"]["thickness_mm"]
    rotor["sleeves"] = [{"thickness_mm": (gap_mm - 0.06) / 16, "conductivity_s_per_m": 8e5}] * 16
    assert_within_memory_estimate(site, job)


def test_a_harmonic_far_above_any_switching_frequency_stays_within_its_memory_estimate(site):
    job = small_job() | {"method": "coupled", "segmentations": [{"circumferential": 1, "axial": 1}]}
    job["operating_points"][0]["harmonics"] = [{"frequency_hz": 1e8, "current_peak_a": 1, "sequence": "positive"}]
    assert_within_memory_estimate(site, job)
