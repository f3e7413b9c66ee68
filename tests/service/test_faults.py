"""No accepted job is lost."""

import signal

import pytest

from supplyroute.store.broker import QUEUE
from tests.instances import endless, quick
from tests.processes import is_gone, until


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


def test_ended_jobs_and_cached_results_expire(server, api):
    with server.worker(job_ttl_seconds=2, cache_ttl_seconds=1):
        job = api.submit(quick())
        until(lambda: api.get(f"/v1/jobs/{job['id']}").status_code == 404)
        assert until(lambda: server.redis.keys("supplyroute:*") == ["supplyroute:sequence"])
