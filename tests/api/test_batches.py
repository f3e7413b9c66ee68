import json

import pytest

from supplyroute.examples import example
from tests.instances import day, endless, lane, part, quick, site, two_parts
from tests.processes import problem_in, until


@pytest.fixture(autouse=True)
def _empty_store(server):
    server.redis.flushall()


def due_on(name, offset):
    """One truck, which can wait until day `offset`."""
    demand = [0] * (offset + 2) + [100] + [0] * (11 - offset)
    document = part(site("A", on_hand=100), site("B", daily=demand), truck_lanes=[lane("A", "B")])
    document["part"]["id"] = name
    return document


def states(batch):
    return {state: count for state, count in batch["counts"].items() if count}


def test_bad_parts_are_named_and_the_rest_give_one_worklist_by_deadline(server, api):
    bad = quick("bad") | {"shortage_cost": -1}
    documents = [due_on("late", 4), bad, due_on("now", 0), 7, due_on("soon", 2), due_on("now", 0)]
    response = api.post("/v1/batches", json={"name": "<Monday>", "instances": documents})
    assert (response.status_code, states(response.json())) == (202, {"total": 6, "refused": 2, "queued": 4})
    with server.worker():
        batch = api.get(response.headers["Location"], params={"wait": 60}).json()

    assert (batch["name"], states(batch)) == (
        "<Monday>",
        {"total": 6, "refused": 2, "succeeded": 4, "planned": 4},
    )
    assert [item["label"] for item in batch["items"]] == ["late", "bad", "now", None, "soon", "now"]
    assert [fault["path"] for fault in batch["items"][1]["error"]["errors"]] == ["shortage_cost"]
    assert batch["items"][0]["job"]["headline"]["cost"]["total"] == 10
    due = [(entry["part"], entry["decision"]["act_by"]) for entry in batch["worklist"]]
    assert due == [("now", day(0)), ("soon", day(2)), ("late", day(4))]
    for entry in batch["worklist"]:
        assert api.poll({"id": entry["job_id"]})["result"]["decisions"] == [entry["decision"]]

    again = api.post("/v1/batches", json={"instances": documents})
    assert again.status_code == 200
    assert [entry["decision"] for entry in again.json()["worklist"]] == [
        entry["decision"] for entry in batch["worklist"]
    ]
    first = api.get("/v1/batches", params={"limit": 1}).json()
    second = api.get("/v1/batches", params={"limit": 1, "cursor": first["next_cursor"]}).json()
    assert [page["batches"][0]["id"] for page in (first, second)] == [again.json()["id"], batch["id"]]
    assert second["next_cursor"] is None


def test_single_jobs_and_their_children_go_first_and_then_batches_by_priority(server, api):
    batches = [api.submit_batch([quick(name)], priority=name) for name in ("low", "normal", "high")]
    api.submit_batch([quick("wanted now")], priority="low")
    api.submit(two_parts(), "prioritization")
    api.submit(quick("wanted now"))
    with server.worker():
        api.poll_batch(batches[0])
    jobs = sorted(api.get("/v1/jobs").json()["jobs"], key=lambda job: job["finished_at"])
    labels = [job["label"] for job in jobs]
    assert (labels[0], labels[-4:]) == ("wanted now", ["2 parts", "high", "normal", "low"])


def test_the_cache_can_be_bypassed_for_a_job_its_children_and_a_batch(server, api):
    afresh = {"use_cache": False}
    with server.worker():
        api.finish(api.submit(quick()))
        api.finish(api.submit(two_parts(), "prioritization"))
        solves = api.metric("solve_seconds_count")
        for path, document in (("/v1/routing", quick()), ("/v1/prioritization", two_parts())):
            assert not api.finish(api.post(path, json=document, params=afresh).json())["cached"]
        assert api.metric("solve_seconds_count") == 2 * solves
        batch = api.poll_batch(api.post("/v1/batches", json={"instances": [quick()]}, params=afresh).json())
        assert not batch["items"][0]["job"]["cached"]

        allocations = api.poll_batch(api.submit_batch([example("allocation")], kind="allocation"))
        assert {entry["decision"]["type"] for entry in allocations["worklist"]} == {"shipment"}


def test_a_cancelled_batch_lists_only_the_decisions_of_finished_solves(server, api):
    with server.worker():
        batch = api.submit_batch([quick("done"), endless()])
        api.finish(batch["items"][0]["job"])
        api.first_plan(batch["items"][1]["job"])
        api.delete(f"/v1/batches/{batch['id']}")
        batch = api.poll_batch(batch)
    assert states(batch) == {"total": 2, "succeeded": 1, "cancelled": 1, "planned": 2}
    assert [entry["part"] for entry in batch["worklist"]] == ["done"]


def test_jobs_stay_as_long_as_their_batch_and_then_everything_expires(server):
    brief = {"job_ttl_seconds": 1, "cache_ttl_seconds": 1}
    with server.client(**brief) as api, server.worker(**brief):
        alone = api.submit(two_parts(), "prioritization")
        batch = api.submit_batch([quick(), endless()])
        until(lambda: api.poll_batch(batch, 0)["counts"]["succeeded"])
        later = api.cancel(api.submit(quick("ends later, in no batch")))
        for job in (alone, later):
            until(lambda job=job: api.get(f"/v1/jobs/{job['id']}").status_code == 404)
        assert len(api.poll_batch(batch, 0)["worklist"]) == 1

        api.delete(f"/v1/batches/{batch['id']}")
        until(lambda: api.get(f"/v1/batches/{batch['id']}").status_code == 404)
        lasting = {f"supplyroute:{name}" for name in ("sequence", "metrics", "workers", "audit")}
        assert until(lambda: set(server.redis.keys("supplyroute:*")) == lasting)


def test_validating_a_batch_answers_for_each_part_and_stores_nothing(server, api):
    twice = json.dumps(quick("twice"))[:-1] + ', "horizon_days": 14}'
    body = f'{{"instances": [{json.dumps(quick())}, {twice}]}}'
    good, bad = api.post("/v1/batches/validate", content=body).json()["items"]
    assert good["validation"] == api.post("/v1/routing/validate", json=quick()).json()
    assert (bad["label"], bad["error"]["errors"][0]["path"]) == ("twice", "horizon_days")

    wrong = {"instances": [], "priority": "urgent", "kind": "rerun", "nam": "x"}
    faults = problem_in(api.post("/v1/batches", json=wrong), 422)["errors"]
    assert {fault["path"] for fault in faults} == set(wrong)
    assert server.redis.keys("supplyroute:*") == []
    assert states(api.submit_batch([{}])) == {"total": 1, "refused": 1}
