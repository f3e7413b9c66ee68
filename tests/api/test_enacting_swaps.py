"""A swap is enacted whole."""

import json

import pytest

from tests.processes import problem_in, run
from tests.solver.routing.test_swaps import EARLY, LATE, crossing

pytestmark = pytest.mark.usefixtures("worker", "empty_ledger")


@pytest.fixture
def job(api, request):
    document = crossing(EARLY, LATE, part={"id": request.node.name})
    return api.finish(api.submit(document))


def swap_of(job):
    return job["result"]["decisions"][0]["reason"]["swap"]


def enact(api, job, *ids):
    return api.post("/v1/ledger", json={"job_id": job["id"], "decision_ids": ids})


def entered(api, job):
    page = api.get("/v1/ledger", params={"part": job["result"]["part"]}).json()
    return sorted(entry["container"] for entry in page["entries"])


def test_a_swaps_id_enacts_all_its_moves(api, job):
    swap = swap_of(job)
    answer = enact(api, job, swap["id"], swap["decision_ids"][0]).json()
    assert (answer["added"], "warnings" in answer) == (2, False)
    assert entered(api, job) == ["early", "late"]


def test_a_swap_is_not_entered_in_part_if_one_move_conflicts(api, job):
    other = {"type": "reroute", "container": "late", "to": "B", "mode": "air", "arrive": "2027-03-08"}
    api.post("/v1/ledger", json={"part": job["result"]["part"], "decisions": [other]})
    problem_in(enact(api, job, swap_of(job)["id"]), 409)
    assert entered(api, job) == ["late"]


def test_half_a_swap_draws_a_warning_until_the_rest_follows(api, job):
    first, second = swap_of(job)["decision_ids"]
    [warning] = enact(api, job, first).json()["warnings"]
    assert (warning["code"], second in warning["message"]) == ("swap_split", True)
    assert "still lacks" in run("ledger", "enact", job["id"], first, "--url", api.base_url).stderr
    assert "warnings" not in enact(api, job, second).json()


def test_a_swap_is_due_whole_when_its_first_move_is(api, job, tmp_path):
    assert [move["days_to_act"] for move in job["result"]["decisions"]] == [0, 4]
    (tmp_path / "part.json").write_text(json.dumps(crossing(EARLY, LATE)))
    today = run("route", tmp_path / "part.json").stdout.partition("Expected cost")[0]
    for words in ("Swap: make these 2 moves together, which saves 280.00", "+ Divert early", "+ Divert late"):
        assert words in today

    run("ledger", "enact", job["id"], "--due", "--url", api.base_url)
    assert entered(api, job) == ["early", "late"]
