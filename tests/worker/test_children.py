"""Jobs made of jobs, on a worker with a single slot."""

import json

import pytest

from benchmarks.joint_mip import small_case
from benchmarks.worldwide import allocation
from tests.instances import quick, two_parts
from tests.processes import run, until

pytestmark = pytest.mark.usefixtures("worker")


@pytest.fixture(autouse=True)
def _empty_store(server):
    server.redis.flushall()


def listed(api, **filters):
    return api.get("/v1/jobs", params=filters | {"limit": 500}).json()["jobs"]


def slow_part(seed):
    return allocation(seed, volume=0.6) | {"options": {"relative_gap": 0, "time_limit_seconds": 100}}


def slow(*seeds):
    return {"parts": [slow_part(seed) for seed in seeds], "options": {"time_limit_seconds": 100}}


def test_one_slot_is_enough_and_only_what_changed_is_redone(server, api):
    document = two_parts()
    job = api.finish(api.submit(document, "prioritization"))
    assert (job["result"]["cost"]["total"], job["attempts"], job["progress"]) == (
        145,
        1,
        {"done": 6, "total": 6},
    )
    assert api.submit(document, "prioritization")["cached"]

    def new_children():
        known = {each["id"] for each in listed(api)}
        assert api.finish(api.submit(document, "prioritization"))["state"] == "succeeded"
        return sorted(
            (each["kind"], each["label"])
            for each in listed(api)
            if each["id"] not in known and not each["progress"]
        )

    document["capacities"][0]["loads"] = 1
    assert new_children() == [("joint-plan", "2 parts"), ("rerun", "A")]
    document["parts"][1]["shortage_cost"] = 5
    assert new_children() == [("allocation", "B"), ("joint-plan", "2 parts"), ("region", "B"), ("rerun", "B")]
    assert not [
        key
        for kind in ("awaited", "foreseen", "outcomes", "parents")
        for key in server.redis.keys(f"*:{kind}:*")
    ]


def test_parts_with_the_usual_options_are_drafted_beside_one_that_asks_for_more(api):
    document = two_parts()
    document["parts"][1]["options"] = {}
    result = api.finish(api.submit(document, "prioritization"))["result"]
    first_solves = [[each["label"] for each in listed(api, kind=kind)] for kind in ("allocation", "draft")]
    assert first_solves == [["A"], ["B"]]
    assert [(plan["part"], len(plan["projection"])) for plan in result["plans"]] == [("A", 10), ("B", 10)]
    assert result["cost"]["total"] == 145


def test_a_part_that_fails_is_named_the_rest_are_ranked_and_nothing_is_cached(api):
    document = two_parts()
    document["parts"].insert(1, allocation(1) | {"options": {"solver": "gurobi", "work_limit": 2}})
    result = api.finish(api.submit(document, "prioritization"))["result"]
    assert [(each["part"], "licence" in each["error"]["detail"]) for each in result["failures"]] == [
        ("W001", True)
    ]
    assert [plan and plan["part"] for plan in result["plans"]] == ["A", None, "B"]
    assert ([row["part"] for row in result["ranking"]], result["cost"]["total"]) == (["A", "B"], 145)
    assert not api.cancel(api.submit(document, "prioritization"))["cached"]


def test_a_cancel_ends_the_children_that_no_one_else_wants(api):
    api.submit(slow_part(1), "allocation")
    in_the_way = api.submit(slow_part(9), "allocation")
    first, second = (api.submit(slow(*seeds), "prioritization") for seeds in ((2, 3, 4), (3,)))
    for job in (*listed(api, label="W001"), in_the_way):
        api.cancel(job)
    until(lambda: listed(api, kind="allocation", label="W002", state="running"))
    posted = api.submit(slow_part(4), "allocation")
    assert (api.poll(first)["state"], api.poll(first)["progress"]) == ("running", {"done": 0, "total": 3})

    assert api.cancel(first)["state"] == "cancelled"
    until(lambda: api.poll(posted)["state"] == "running")
    states = {each["label"]: each["state"] for each in listed(api, kind="allocation")}
    assert (states["W002"], states["W003"]) == ("cancelled", "queued")
    api.cancel(second)
    assert listed(api, kind="allocation", label="W003")[0]["state"] == "cancelled"
    api.cancel(posted)


def test_a_routing_job_goes_ahead_of_children_that_were_queued_first(api):
    parent = api.submit(slow(1, 2, 3), "prioritization")
    [running] = until(lambda: listed(api, kind="allocation", state="running"))
    routing = api.submit(quick())
    api.cancel(running)
    assert api.finish(routing)["state"] == "succeeded"
    assert api.poll(parent)["progress"] == {"done": 1, "total": 3}
    api.cancel(parent)
    until(lambda: not listed(api, state="running"))


def test_cached_warnings_point_into_the_parts_just_posted(api):
    document = two_parts()
    receipts = [{"date": "2027-02-01", "quantity": 0}, {"date": "2027-03-09", "quantity": 0}]
    document["parts"][1]["warehouse"]["receipts"] = receipts
    api.finish(api.submit(document, "prioritization"))
    receipts.reverse()
    job = api.submit(document, "prioritization")
    assert job["cached"]
    assert [warning["path"] for warning in job["result"]["warnings"]] == [
        "parts[1].warehouse.receipts[1].date"
    ]
    assert [warning["path"] for warning in job["result"]["plans"][1]["warnings"]] == [
        "warehouse.receipts[1].date"
    ]


def test_the_command_gives_the_same_ranking_here_and_on_the_service(api):
    here, there = (
        json.loads(run("prioritize", "-", "--json", *url, input=json.dumps(two_parts())).stdout)
        for url in ([], ["--url", api.base_url])
    )
    assert (here["ranking"], here["cost"]) == (there["ranking"], there["cost"])


def test_a_cancel_during_the_joint_plan_keeps_that_plan(api):
    document = small_case(1) | {"options": {"relative_gap": 0, "time_limit_seconds": 100}}
    parent = api.submit(document, "prioritization")
    [joint] = until(lambda: listed(api, kind="joint-plan"))
    by_rank = api.first_plan(parent)["cost"]["total"]
    until(lambda: api.first_plan(joint)["cost"]["total"] < 0.99 * by_rank)

    job = api.cancel(parent)
    assert (job["state"], job["result"]["stop_reason"]) == ("cancelled", "cancelled")
    assert job["result"]["cost"]["total"] == pytest.approx(api.poll(joint)["result"]["cost"]["total"])
    assert job["result"]["ranked_cost"]["total"] == by_rank
