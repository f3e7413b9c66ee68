"""A real worker pauses a batch's proof for a single job."""

import json
from contextlib import closing

import supplyroute
from supplyroute.worker.solve_process import SolveProcess
from tests.instances import endless, quick
from tests.processes import is_gone, until


def test_a_single_job_overtakes_a_proof_which_goes_on_afterwards(store):
    with store.client() as api, store.worker():
        proof = api.submit_batch([endless()])["items"][0]["job"]
        until(lambda: (now := api.poll(proof))["provisional"] and now["state"] == "running")

        assert api.finish(api.submit(quick()))["state"] == "succeeded"

        proof = api.poll(proof)
        assert (proof["state"], proof["attempts"]) == ("running", 1)
        api.cancel(proof)


def test_a_paused_solve_gives_the_same_result_as_one_left_alone():
    part = endless()
    part["options"]["work_limit"] = 3
    pauses = [True] * 15  # a tick each, from before the solve has begun

    def pause_at_first(_):
        process.set_paused(bool(pauses) and pauses.pop())
        return False

    with closing(SolveProcess()) as process:
        paused = json.loads(process.solve("routing", json.dumps(part), {}, pause_at_first).result)
    assert not pauses

    alone = supplyroute.solve(part).model_dump(mode="json")
    for field in ("stop_reason", "decisions", "cost", "lower_bound"):
        assert paused[field] == alone[field]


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
