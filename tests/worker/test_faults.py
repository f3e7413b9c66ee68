"""No accepted job is lost."""

import signal
from contextlib import closing

import httpx
import pytest

from benchmarks.synthetic import routing
from supplyroute.store.broker import QUEUE
from tests.instances import endless, quick
from tests.processes import is_gone, until
from tests.tripwire import Tripwire


@pytest.fixture(autouse=True)
def _empty_store(server):
    server.redis.flushall()


def test_a_job_whose_message_is_lost_is_still_solved(server, api):
    job = api.submit(quick())
    assert server.redis.delete(QUEUE) == 1
    with server.worker():
        assert api.finish(job)["state"] == "succeeded"


def test_a_killed_workers_job_is_taken_over_and_its_solver_exits(server, api):
    with server.worker(lease_seconds=1) as first:
        job = api.submit(endless(seconds=2))
        api.first_plan(job)
        family = first.descendants()
        first.popen.kill()
        assert until(lambda: all(map(is_gone, family)))
    with server.worker():
        job = api.finish(job)
    assert (job["state"], job["attempts"]) == ("succeeded", 2)


def test_a_job_that_keeps_killing_its_solver_fails_with_the_reason(server, api):
    with server.worker(max_attempts=2) as worker:
        job = api.submit(endless())
        for attempt in (1, 2):
            until(lambda attempt=attempt: api.poll(job)["attempts"] == attempt)
            [solver] = worker.descendants("solve_main")
            solver.kill()
        job = api.finish(job)
    assert (job["state"], job["attempts"]) == ("failed", 2)
    assert "SIGKILL" in job["error"]["detail"]


def test_sigterm_hands_a_running_job_back_with_its_best_plan(server, api):
    with server.worker() as worker:
        job = api.submit(endless())
        api.first_plan(job)
        worker.popen.send_signal(signal.SIGTERM)
        assert worker.popen.wait(60) == 0
    assert (api.poll(job)["state"], api.poll(job)["attempts"]) == ("queued", 0)
    assert api.cancel(job)["result"]["stop_reason"] == "cancelled"


def test_a_worker_frozen_past_its_lease_cannot_overwrite_the_result(server, api):
    with server.worker(lease_seconds=1) as frozen:
        job = api.submit(endless(seconds=2))
        api.first_plan(job)
        family = frozen.descendants()
        for process in family:
            process.suspend()
        with server.worker():
            ended = api.finish(job)
        for process in family:
            process.resume()
        assert api.finish(api.submit(quick()))["state"] == "succeeded"
    assert (ended["state"], api.poll(job)) == ("succeeded", ended)


def test_the_api_and_the_worker_ride_out_a_redis_restart(server, api):
    with server.worker():
        job = api.submit(endless(seconds=2))
        api.first_plan(job)
        server.process.kill()
        refused = api.post("/v1/routing", json=quick())
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")
        assert (api.get("/readyz").status_code, api.get("/healthz").status_code) == (503, 200)

        server.start()
        until(lambda: api.get("/readyz").is_success)
        assert api.finish(job)["state"] == "succeeded"
        assert api.finish(api.submit(quick()))["state"] == "succeeded"


def test_an_api_killed_between_its_write_and_its_message_loses_nothing(server, api):
    with (
        Tripwire(server.port, b"LPUSH") as wire,
        server.api(redis_url=wire.url) as doomed,
        closing(doomed.client()) as client,
    ):
        wire.on_trip = doomed.popen.kill
        with pytest.raises(httpx.TransportError):
            client.submit(quick())
    [job] = api.get("/v1/jobs").json()["jobs"]
    assert (job["state"], server.redis.llen(QUEUE)) == ("queued", 0)
    assert api.submit(quick())["id"] == job["id"]  # the client heard nothing, and tries again
    with server.worker():
        assert api.finish(job)["state"] == "succeeded"


def test_a_solve_past_its_memory_cap_fails_with_the_reason_and_the_worker_goes_on(server, api):
    with server.worker(max_solve_bytes=200 * 2**20, max_attempts=2):
        job = api.finish(api.submit(routing(1, sites=50, days=366, boxes_per_week=2)))
        assert (job["state"], job["attempts"]) == ("failed", 2)
        assert "SUPPLYROUTE_MAX_SOLVE_BYTES" in job["error"]["detail"]
        assert api.finish(api.submit(quick()))["state"] == "succeeded"


def test_a_killed_slot_is_replaced_and_its_job_taken_over(server, api):
    with server.worker(lease_seconds=1) as worker:
        job = api.submit(endless(seconds=2))
        api.first_plan(job)
        [solver] = worker.descendants("solve_main")
        solver.parent().kill()
        assert until(lambda: is_gone(solver))
        job = api.finish(job)
    assert (job["state"], job["attempts"]) == ("succeeded", 2)
    assert api.metric("retries_total", reason="worker_lost") == 1
