import json
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.instances import container, endless, quick, read
from tests.processes import is_gone, run, until

pytestmark = pytest.mark.usefixtures("worker")


def test_a_posted_part_is_solved_and_can_be_polled_again_and_again(api):
    response = api.post("/v1/routing", json=quick("posted"))
    assert response.status_code == 202
    job = api.get(response.headers["Location"], params={"wait": 60}).json()

    assert (job["kind"], job["state"], job["cached"], job["error"]) == ("routing", "succeeded", False, None)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert (job["result"]["cost"]["total"], job["result"]["decisions"][0]["from"]) == (10, "A")
    assert api.poll(job) == job
    assert read(api.get(f"/v1/jobs/{job['id']}/input").json()) == read(quick("posted"))


def test_the_same_input_in_another_order_comes_from_the_cache_with_its_own_warnings(api):
    landed = container("clean", "A", -5, 9, port=None)
    document = quick("cached") | {"containers": [landed, landed | {"id": None}]}
    first = api.finish(api.submit(document))
    document["containers"].reverse()
    response = api.post("/v1/routing", content=json.dumps(document).encode("utf-16"))
    second = response.json()

    assert (response.status_code, second["cached"], second["input_hash"]) == (200, True, first["input_hash"])
    assert second["result"]["decisions"] == first["result"]["decisions"]
    for job, row in ((first, 1), (second, 0), (api.poll(second), 0)):
        assert f"containers[{row}].id" in [warning["path"] for warning in job["result"]["warnings"]]


def test_identical_submissions_share_one_job_and_a_cancel_keeps_its_best_plan(api):
    with ThreadPoolExecutor(8) as pool:
        jobs = list(pool.map(api.submit, [endless("shared")] * 8))
    assert len({job["id"] for job in jobs}) == 1
    shown = api.first_plan(jobs[0])
    assert (api.poll(jobs[0], wait=0.05)["state"], shown["stop_reason"]) == ("running", None)

    job = api.cancel(jobs[0])
    assert (job["state"], job["result"]["stop_reason"], job["attempts"]) == ("cancelled", "cancelled", 1)
    assert job["result"]["cost"]["total"] <= shown["cost"]["total"] < shown["do_nothing"]["total"]

    again = api.submit(endless("shared"))
    assert (again["id"] != job["id"], again["cached"]) == (True, False)
    api.cancel(again)


def test_a_queued_job_can_be_cancelled_and_an_ended_one_cannot(api):
    running, queued = api.submit(endless("in the way")), api.submit(quick("never solved"))
    cancelled = api.cancel(queued)
    assert (cancelled["state"], cancelled["result"], cancelled["attempts"]) == ("cancelled", None, 0)
    api.cancel(running)

    done = api.finish(api.submit(quick("done")))
    assert api.cancel(done) == done


def test_the_time_limit_holds_when_the_solver_ignores_it(api, worker):
    job = api.submit(endless("frozen", seconds=3))
    api.first_plan(job)
    [solver] = worker.descendants("solve_main")
    solver.send_signal(signal.SIGSTOP)

    job = api.finish(job)
    assert (job["state"], job["result"]["stop_reason"]) == ("succeeded", "time_limit")
    assert job["result"]["decisions"]
    assert until(lambda: is_gone(solver))
    assert api.finish(api.submit(quick("after the freeze")))["state"] == "succeeded"


def test_a_failed_job_polls_as_200_and_is_not_cached(api):
    document = endless("unlicensed")
    document["options"] |= {"solver": "gurobi"}
    job = api.finish(api.submit(document))
    assert (job["state"], job["result"]) == ("failed", None)
    assert "licence" in job["error"]["detail"]
    again = api.submit(document)
    assert again["id"] != job["id"]
    api.cancel(again)


def test_two_apis_on_one_redis_serve_each_others_jobs(server, api):
    with server.api() as process, closing(process.client()) as other:
        job = other.finish(api.submit(quick("two apis")))
        assert job["state"] == "succeeded"
        assert other.submit(quick("two apis"))["cached"]
        assert api.cancel(other.submit(endless("two apis")))["state"] == "cancelled"


def test_jobs_are_listed_newest_first_in_pages_with_filters(api):
    label = "2500/1222 <b>\r\n"
    ids = [api.finish(api.submit(quick(label) | {"bol_fee": fee}))["id"] for fee in range(3)]
    query = {"label": label, "state": "succeeded", "kind": "routing", "limit": 2}
    first = api.get("/v1/jobs", params=query).json()
    second = api.get("/v1/jobs", params=query | {"cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["jobs"] + second["jobs"]] == ids[::-1]
    assert second["next_cursor"] is None
    assert api.get("/v1/jobs", params=query | {"state": "failed"}).json()["jobs"] == []


def test_the_command_solves_many_files_through_the_service(api, tmp_path):
    for name in "abc":
        (tmp_path / name).write_text(json.dumps(quick(f"remote {name}")))
    done = run("route", *(tmp_path / name for name in "abc"), "--json", "--url", api.base_url)
    assert [json.loads(line)["part"] for line in done.stdout.splitlines()] == [
        "remote a",
        "remote b",
        "remote c",
    ]
    assert len(api.get("/v1/jobs", params={"label": "remote b"}).json()["jobs"]) == 1
