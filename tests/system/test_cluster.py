"""A front and its workers on three NATS servers."""

import contextlib
import time

import nats
import pytest
from conftest import eventually, refusal, small_job, solved_alone
from jetstream import namespace, with_jetstream

STREAMS = ["tasks", "reports", "objects"]


def holders(site, front):
    """For each stream, its leader and then the servers that are up to date with it."""

    async def ask(jetstream):
        return [(await jetstream.stream_info(f"{namespace(front)}-{name}")).cluster for name in STREAMS]

    with contextlib.suppress(nats.errors.Error):
        return [
            [own.leader, *(peer.name for peer in own.replicas or [] if peer.current)]
            for own in with_jetstream(site, ask)
            if own.leader
        ]
    return []


def await_three_replicas(site, front):
    eventually(lambda: [len(servers) for servers in holders(site, front)] == [3, 3, 3])


@pytest.mark.parametrize("victim", "abc")
def test_any_one_server_may_die(site, victim):
    nodes, front, _ = site.cluster(), site.front(), site.worker()
    await_three_replicas(site, front)
    batch = front.submit("/batches", {"jobs": [small_job(variant) for variant in range(100)]})
    nodes[victim].kill()
    start = time.monotonic()
    late = front.post("/jobs", small_job(100)).json()
    print(f"work resumed after {time.monotonic() - start:.1f} s")
    assert late["result"] == solved_alone(small_job(100))
    assert [job["status"] for job in front.finished(batch)["jobs"]] == 100 * ["succeeded"]
    print(f"the batch was whole after {time.monotonic() - start:.1f} s")
    assert front.total("jobs_finished_total") == 101
    site.worker().await_log("taking work")
    eventually(lambda: front.request("GET", "/readyz").ok)


def test_streams_of_one_replica_are_upgraded_and_a_lost_majority_is_not_ready(site):
    nodes, front = site.cluster(), site.front("--nats-replicas", 1)
    location = front.submit("/jobs", small_job())
    [(only,), _, _] = eventually(lambda: holders(site, front))
    front.kill()

    front = site.front()
    # So soon after the upgrade, the loss of that server leaves consumers that never elect a leader.
    await_three_replicas(site, front)
    nodes.pop(only).kill()
    site.worker()
    assert front.finished(location)["result"] == solved_alone(small_job())

    eventually(lambda: front.request("GET", "/readyz").ok)
    nodes.popitem()[1].kill()
    assert "broker" in front.unready_reason()


def test_more_replicas_than_servers_are_refused(site):
    site.broker()
    reason = refusal(site, "worker", "--nats", site.nats, "--nats-replicas", 3)
    assert "not supported in non-clustered mode" in reason and "--nats-replicas" in reason
