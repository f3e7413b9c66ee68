"""A batch plans every part before it proves any, and its proofs make way for more urgent work."""

import csv
import json

import pytest

import supplyroute
from supplyroute.contracts.service.audit import Actor
from supplyroute.contracts.service.settings import Settings
from supplyroute.store.connection import Connection
from supplyroute.store.jobs import Jobs
from supplyroute.store.leases import Leases
from tests.instances import quick
from tests.processes import problem_in


@pytest.fixture(autouse=True)
def _empty_store(server):
    server.redis.flushall()


@pytest.fixture
def leases(server):
    """The tests take a worker's place, so that each step happens when they say."""
    return Leases(Connection(Settings(redis_url=server.url)))


@pytest.fixture(scope="module")
def solved():
    return supplyroute.solve(quick()).model_dump(mode="json")


@pytest.fixture
def plan(solved):
    def with_figures(total=10.0, gap=0.5, quantity=100, seconds=0.3, stop_reason=None):
        figures = {"gap": gap, "seconds": seconds, "stop_reason": stop_reason}
        decisions = [solved["decisions"][0] | {"quantity": quantity}]
        return json.dumps(
            solved | figures | {"cost": solved["cost"] | {"total": total}, "decisions": decisions}
        )

    return with_figures


def slow(name):
    return quick(name) | {"options": {"time_limit_seconds": 30}}


def label(claim):
    return json.loads(claim.input)["part"]["id"]


def read(api, batch, **terms):
    return api.get(f"/v1/batches/{batch['id']}", params=terms).json()


def test_proofs_follow_every_first_plan_with_the_most_money_in_doubt_first(api, leases, plan):
    figures = {"wide": (100, 0.9), "unbounded": (500, None), "narrow": (90_000, 0.002), "dear": (9_000, 0.1)}
    api.submit_batch([slow("low")], priority="low")
    api.submit_batch(list(map(slow, figures)))
    api.submit_batch([slow("later")])
    figures |= {"later": (1e9, 0.5), "low": (1e9, 0.5)}

    turns = []
    while claim := leases.claim():
        turns.append(f"{'plan' if claim.is_for_first_plan else 'prove'} {label(claim)}")
        if claim.is_for_first_plan:
            leases.await_proof(claim, plan(*figures[label(claim)]))
    assert turns == [
        *("plan wide", "plan unbounded", "plan narrow", "plan dear", "plan later"),
        *("prove dear", "prove unbounded", "prove narrow", "prove wide", "prove later"),
        *("plan low", "prove low"),
    ]


def test_a_provisional_plan_is_listed_only_when_asked_for_and_is_never_cached(server, api, leases, plan):
    batch = api.submit_batch([slow("planned"), slow("waiting"), {}])
    leases.await_proof(leases.claim(), plan())

    plain = read(api, batch)
    counts = {state: count for state, count in plain["counts"].items() if count}
    assert counts == {"total": 3, "refused": 1, "queued": 2, "planned": 1}
    job = plain["items"][0]["job"]
    for path in (f"/v1/batches/{batch['id']}", "/v1/worklist", f"/v1/jobs/{job['id']}/worklist"):
        assert api.get(path).json()["worklist"] == []
        [entry] = api.get(path, params={"provisional": True}).json()["worklist"]
        assert (entry["part"], entry["status"], entry["provisional"]) == ("planned", "open", True)

    for path in (f"/v1/batches/{batch['id']}/export", "/v1/worklist/export"):
        text = api.get(path, params={"provisional": True, "format": "csv"}).content.decode("utf-8-sig")
        rows = [(row["part"], row["status"], row["provisional"]) for row in csv.DictReader(text.splitlines())]
        assert [row for row in rows if row[0]] == [("planned", "", "yes"), ("waiting", "queued", "")]

    # Someone who wants the full solve joins the job, and it is then a single job in all but its id.
    assert server.redis.keys("supplyroute:cached:*") == []
    joined = api.submit(slow("planned"))
    assert (joined["id"], joined["state"], joined["cached"]) == (job["id"], "queued", False)
    claim = leases.claim()
    assert (claim.id, claim.is_for_first_plan, leases.heartbeat(claim)) == (job["id"], False, "held")


def test_a_provisional_decision_is_enacted_only_as_it_was_seen(api, leases, plan):
    batch = api.submit_batch([slow("enacted")])
    leases.await_proof(leases.claim(), plan())
    [entry] = read(api, batch, provisional=True)["worklist"]
    request = {"job_id": entry["job_id"], "decision_ids": [entry["decision"]["id"]]}
    assert problem_in(api.post("/v1/ledger", json=request), 409)["type"].endswith("job-unfinished")

    request["plan_id"] = entry["plan_id"]
    assert api.post("/v1/ledger", json=request).json()["entries"][0]["quantity"] == 100
    assert read(api, batch, provisional=True)["worklist"][0]["status"] == "enacted"

    leases.succeed(leases.claim(), plan(total=9, quantity=80, stop_reason="gap_reached"), reusable=True)
    assert problem_in(api.post("/v1/ledger", json=request), 409)["type"].endswith("plan-changed")
    ended = read(api, batch)
    assert (ended["worklist"][0]["provisional"], ended["worklist"][0]["edited"]) == (False, True)
    assert ended["parts"][0]["stale_reasons"] == ["ledger_changed"]
    assert ended["items"][0]["job"]["attempts"] == 1


def test_a_proof_never_shows_or_leaves_a_dearer_plan_than_the_first(server, api, leases, plan):
    batch = api.submit_batch([slow("proving"), slow("waiting")])
    for total in (20, 10):
        leases.await_proof(leases.claim(), plan(total))
    proof = leases.claim()
    for shown, kept in ((50, 20), (15, 15)):
        leases.heartbeat(proof, plan(shown, seconds=0.1))
        assert api.poll({"id": proof.id})["result"]["cost"]["total"] == kept

    api.delete(f"/v1/jobs/{batch['items'][1]['job']['id']}")
    Jobs(Connection(Settings(redis_url=server.url))).cancel(proof.id, Actor())  # the route would wait for it
    leases.succeed(proof, plan(50, stop_reason="cancelled"), reusable=True)
    stopped = read(api, batch, provisional=True)
    kept = [(item["job"]["state"], item["job"]["headline"]["cost"]["total"]) for item in stopped["items"]]
    assert kept == [("cancelled", 15), ("cancelled", 10)]
    assert (stopped["counts"]["planned"], len(stopped["worklist"])) == (2, 2)
    assert (read(api, batch)["worklist"], server.redis.keys("supplyroute:cached:*")) == ([], [])


def test_cancelling_a_batch_that_waits_for_its_proofs_leaves_the_earlier_plans_listed(api, leases, plan):
    earlier = api.submit(slow("part"))
    leases.succeed(leases.claim(), plan(stop_reason="gap_reached"), reusable=True)
    wrong = api.submit_batch([slow("part") | {"shortage_cost": 999}])
    leases.await_proof(leases.claim(), plan(quantity=7))

    api.delete(f"/v1/batches/{wrong['id']}")

    listed = api.get("/v1/worklist").json()["worklist"]
    assert [(each["job_id"], each["decision"]["quantity"]) for each in listed] == [(earlier["id"], 100)]
    assert [each["decision"]["quantity"] for each in read(api, wrong, provisional=True)["worklist"]] == [7]


def test_a_worker_lost_in_either_solve_costs_only_that_solve(server, api, leases, plan):
    def lose(claim):
        server.redis.zadd("supplyroute:leases", {claim.id: 0})
        leases.reconcile("another worker")

    batch = api.submit_batch([slow("unlucky")])
    lose(lost := leases.claim())
    again = leases.claim()
    assert again.is_for_first_plan
    assert (leases.await_proof(lost, plan(99)), leases.await_proof(again, plan())) == (False, True)

    lose(leases.claim())
    job = read(api, batch)["items"][0]["job"]
    assert (job["state"], job["provisional"], job["headline"]["cost"]["total"]) == ("queued", True, 10)

    proof = leases.claim()
    assert not proof.is_for_first_plan
    leases.succeed(proof, plan(9, stop_reason="gap_reached"), reusable=True)
    job = read(api, batch)["items"][0]["job"]
    assert (job["state"], job["provisional"], job["attempts"]) == ("succeeded", False, 3)


def test_a_proof_makes_way_only_for_work_that_is_ahead_of_it_and_is_no_proof(api, leases, plan):
    api.submit_batch([slow("proof")])
    leases.await_proof(leases.claim(), plan())
    proof = leases.claim()
    api.submit_batch([slow("low")], priority="low")
    assert (leases.heartbeat(proof), leases.claim(ahead_of=proof)) == ("held", None)

    api.submit_batch([slow("high")], priority="high")
    assert leases.heartbeat(proof) == "make_way"
    leases.await_proof(leases.claim(ahead_of=proof), plan())
    assert (leases.heartbeat(proof), leases.claim(ahead_of=proof)) == ("held", None)


def test_waiting_proofs_count_against_the_limit_of_the_queue(server, leases, plan):
    with server.client(max_queue_depth=1) as api:
        api.submit_batch([slow("proof")])
        leases.await_proof(leases.claim(), plan())
        refused = api.post("/v1/batches", json={"instances": [slow("one too many")]})
        assert problem_in(refused, 429)["type"].endswith("queue-full")
        assert api.submit(slow("single"))["state"] == "queued"
