"""A real worker pauses a batch's proof for a single job."""

import supplyroute
from tests.instances import endless, quick
from tests.processes import is_gone, until


def test_a_paused_proof_gives_the_same_result_as_a_solve_of_its_own(store):
    part = endless()
    part["options"]["work_limit"] = 3
    with store.client() as api, store.worker():
        job = api.submit_batch([part])["items"][0]["job"]
        until(lambda: (now := api.poll(job))["provisional"] and now["state"] == "running")
        single = api.finish(api.submit(quick()))
        job = api.finish(job)
    assert single["started_at"] < job["finished_at"]

    alone = supplyroute.solve(part).model_dump(mode="json")
    assert (job["state"], job["attempts"], job["provisional"]) == ("succeeded", 1, False)
    for field in ("stop_reason", "decisions", "cost", "lower_bound"):
        assert job["result"][field] == alone[field]


def test_a_worker_killed_during_a_pause_loses_neither_job_and_leaves_no_process(store):
    with store.client() as api:
        with store.worker(lease_seconds=1) as worker:
            batch = api.submit_batch([endless("proof") | {"horizon_days": 15}])
            assert (
                api.get(f"/v1/batches/{batch['id']}?wait=60&until=planned").json()["counts"]["planned"] == 1
            )
            proof = batch["items"][0]["job"]
            until(lambda: api.poll(proof)["state"] == "running")
            single = api.submit(endless("single", seconds=2))
            api.first_plan(single)

            family = worker.descendants()
            worker.popen.kill()
            assert until(lambda: all(map(is_gone, family)))
        assert api.poll(proof)["provisional"]

        with store.worker():
            assert api.finish(single)["state"] == "succeeded"
            until(lambda: api.poll(proof)["attempts"] == 2)
            assert api.cancel(proof)["result"]["decisions"]
