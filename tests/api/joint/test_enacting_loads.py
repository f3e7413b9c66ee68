"""A load is entered whole, and holds for every part on it."""

import json

import pytest

from tests.api.joint.families import (
    BOX,
    enact,
    entries,
    family,
    in_box,
    on_run,
    on_truck,
    only_load,
    plan,
    standing,
)
from tests.instances import day, port, site
from tests.processes import problem_in, run

TRUCK = {"type": "truck", "from": "A", "to": "B", "mode": "truck", "depart": day(2)}


def test_a_truck_is_entered_once_for_each_part_and_applies_to_each_alone(api):
    job = plan(api, on_truck("P"), on_truck("Q", 3))
    load = only_load(job)
    assert [enact(api, job, load["id"]).status_code for _ in range(2)] == [201, 200]
    assert [(each["part"], each["pallets"], each["load_id"]) for each in entries(api)] == [
        ("P", 2, load["id"]),
        ("Q", 3, load["id"]),
    ]

    alone = api.finish(api.submit(on_truck("Q", 3)))["result"]
    assert (alone["decisions"], alone["cost"]["total"]) == ([], 0)


def test_one_parts_share_of_a_box_enacts_the_box(api):
    job = plan(api, in_box("P"), in_box("Q", needs_it=False))
    assert enact(api, job, only_load(job)["contents"][0]["decision_id"]).json()["added"] == 2
    for name in ("Q", "never planned"):
        alone = api.finish(api.submit(in_box(name)))["result"]
        assert (alone["decisions"], alone["ledger_entries"][0]["effect"]) == ([], "rerouted")


def test_one_parts_pallets_can_be_booked_ahead_of_the_rest(api):
    job = plan(api, on_truck("P"), on_truck("Q"))
    load = only_load(job)
    enact(api, job, load["contents"][0]["decision_id"])
    [entry] = standing(api, job)["loads"]
    assert (entry["status"], entry["enacted"], len(entry["entries"])) == ("open", None, 1)
    assert enact(api, job, load["id"]).json()["added"] == 1


def test_a_conflict_for_one_part_enters_nothing(api):
    job = plan(api, on_truck("P"), on_truck("Q"))
    api.post("/v1/ledger", json={"part": "Q", "decisions": [TRUCK | {"quantity": 5, "arrive": day(3)}]})
    problem_in(enact(api, job, only_load(job)["id"]), 409)
    assert [(entry["part"], entry["pallets"]) for entry in entries(api)] == [("Q", 1)]


@pytest.mark.parametrize("make", [on_truck, in_box])
def test_a_load_is_taken_back_whole(api, make):
    job = plan(api, make("P"), make("Q"))
    load_id = only_load(job)["id"]
    enact(api, job, load_id)
    taken = api.delete(f"/v1/ledger/{load_id}").json()
    assert (taken["load_id"], len(taken["entries"]), entries(api)) == (load_id, 2, [])
    assert standing(api, job)["loads"][0]["status"] == "open"
    problem_in(api.delete(f"/v1/ledger/{load_id}"), 404)


@pytest.mark.parametrize(("make", "left"), [(on_truck, 1), (in_box, 0)])
def test_an_entry_takes_its_box_with_it_but_not_its_truck(api, make, left):
    job = plan(api, make("P"), make("Q"))
    first, _ = enact(api, job, only_load(job)["id"]).json()["entries"]
    api.delete(f"/v1/ledger/{first['id']}")
    assert len(entries(api)) == left


def test_taking_back_a_top_up_leaves_the_truck_booked(api):
    first = plan(api, on_truck("P"))
    load_id = only_load(first)["id"]
    enact(api, first, load_id)
    second = plan(api, on_truck("Q"))
    enact(api, second, load_id)

    api.delete(f"/v1/ledger/{load_id}")
    problem_in(api.delete(f"/v1/ledger/{load_id}", params={"job_id": second["id"]}), 404)
    assert [entry["part"] for entry in entries(api)] == ["P"]


@pytest.mark.parametrize(
    "edit",
    [
        {"depart": day(1)},
        {"contents": [{"part": "P", "quantity": 20}]},
        {"contents": [{"part": "P", "quantity": 10}, {"part": "Q", "quantity": 20}]},
        {"contents": [{"part": "R", "quantity": 10}]},
    ],
)
def test_an_edited_load_stands_for_its_original(api, edit):
    job = plan(api, on_truck("P"), on_truck("Q"), on_truck("R", 0))
    edited = only_load(job) | edit
    assert [enact(api, job, loads=[edited]).status_code for _ in range(2)] == [201, 200]
    assert len(entries(api)) == len(edited["contents"])

    now = standing(api, job)
    assert [(entry["status"], entry["edited"]) for entry in now["loads"]] == [("enacted", True)]
    assert [each["stale_reasons"] for each in now["parts"]] == [["ledger_changed"]] * 3


def test_a_box_that_is_sent_by_hand_goes_for_every_part(api):
    job = plan(api, in_box("P"), in_box("Q"), on_truck("R", 0))
    enact(api, job, loads=[{"type": "reroute", "container": BOX.lower(), "to": "B", "mode": "air"}])
    assert [(each["part"], each["from"], each["arrive"]) for each in entries(api)] == [
        ("P", "A", day(5)),
        ("Q", "A", day(5)),
    ]


def test_a_part_that_lacks_the_new_site_loses_the_box_and_cannot_ride_there(api):
    only_at_a = in_box("Q") | {"sites": [site("A", daily=1)], "ports": [port(("A", "rail", 0, 3))]}
    job = plan(api, in_box("P"), only_at_a, on_truck("R"))
    enact(api, job, loads=[{"type": "reroute", "container": BOX, "to": "B", "mode": "air"}])
    alone = api.finish(api.submit(only_at_a))["result"]
    assert sum(row["plan"]["arrivals"] for row in alone["projection"]) == 0

    contents = [{"part": name, "quantity": 10} for name in "QR"]
    [fault] = problem_in(enact(api, job, loads=[TRUCK | {"contents": contents}]), 422)["errors"]
    assert fault["message"] == "has no site B"


def test_every_fault_of_a_request_is_named(api):
    job = plan(api, on_truck("P"), on_truck("Q"))
    share = {"part": "P", "quantity": 10}
    loads = [
        TRUCK | {"contents": [share, {"part": "X", "quantity": 10}]},
        TRUCK | {"mode": "barge", "contents": [share]},
    ]
    refusal = problem_in(enact(api, job, "nothing", loads=loads, decisions=[TRUCK | {"quantity": 1}]), 422)
    paths = [fault["path"] for fault in refusal["errors"]]
    assert (paths, entries(api)) == (
        ["decisions", "decision_ids[0]", "loads[0].contents[1].part", "loads[1]"],
        [],
    )

    alone = api.finish(api.submit(on_truck("P")))
    assert problem_in(enact(api, alone, loads=loads[:1]), 422)["errors"][0]["path"] == "loads"


@pytest.mark.parametrize("fellows", [[], [on_truck("P")], [on_truck("P") | {"horizon_days": -1}]])
def test_room_on_a_booked_truck_is_free(api, fellows):
    """Whether its first part is outside the new job, in it, or left out of it."""
    alone = api.finish(api.submit(on_truck("P")))
    enact(api, alone, alone["result"]["decisions"][0]["id"])

    load = only_load(plan(api, on_truck("Q", 3), on_truck("R", 4), *fellows))
    assert (load["trucks"], load["cost"], load["places_taken"]) == (0, 0, 9)


def test_a_jobs_own_input_is_given_the_bookings_of_now(api):
    first = plan(api, on_truck("P"))
    enact(api, first, only_load(first)["id"])
    stored = api.get(f"/v1/jobs/{plan(api, on_truck('Q', 7))['id']}/input").json()
    assert only_load(api.finish(api.submit(stored, "joint-routing")))["places_taken"] == 9

    api.delete(f"/v1/ledger/{only_load(first)['id']}")
    assert only_load(api.finish(api.submit(stored, "joint-routing")))["trucks"] == 1


def test_a_truck_with_pallets_of_unknown_size_has_no_free_room(api):
    api.post("/v1/ledger", json={"part": "X", "decisions": [TRUCK | {"quantity": 5, "arrive": day(3)}]})
    assert only_load(plan(api, on_truck("P")))["trucks"] == 1


def test_a_milk_run_counts_every_parts_pallets(api):
    first = plan(api, on_run("P"))
    enact(api, first, only_load(first)["id"])
    load = plan(api, on_run("Q"))["result"]["loads"][0]
    assert (load["pallets"], load["places_taken"], load["places"]) == (1, 3, 3)


def test_a_ledger_file_gives_the_same_room(api, tmp_path):
    first = plan(api, on_truck("P"))
    enact(api, first, only_load(first)["id"])
    (tmp_path / "ledger.json").write_text(api.get("/v1/ledger/export").text)
    (tmp_path / "parts.json").write_text(json.dumps(family(on_truck("Q"))))
    answer = run("route-together", tmp_path / "parts.json", "--ledger", tmp_path / "ledger.json", "--json")
    assert [load["trucks"] for load in json.loads(answer.stdout)["loads"]] == [0]


def test_a_what_if_is_priced_on_the_ledger(api):
    first = plan(api, on_truck("P"))
    given = {
        "instance": family(on_truck("Q")),
        "loads": [TRUCK | {"contents": [{"part": "Q", "quantity": 20}]}],
    }
    assert api.post("/v1/joint-routing/evaluate", json=given).json()["cost"]["total"] == 50
    enact(api, first, only_load(first)["id"])
    assert api.post("/v1/joint-routing/evaluate", json=given).json()["cost"]["total"] == 0

    marks = {"format": "xlsx", "job_id": first["id"]}
    assert api.post("/v1/joint-routing/evaluate/export", json=given, params=marks).status_code == 200
    problem_in(api.post("/v1/joint-routing/evaluate", json=given | {"loads": [TRUCK]}), 422)


def test_free_room_that_two_plans_count_on_is_a_warning_when_the_second_is_enacted(api):
    first = plan(api, on_truck("P", 5))
    enact(api, first, only_load(first)["id"])
    rivals = [plan(api, on_truck(name, 5)) for name in "QR"]
    assert [only_load(job)["trucks"] for job in rivals] == [0, 0]

    fits, overfills = (enact(api, job, only_load(job)["id"]).json() for job in rivals)
    assert "warnings" not in fits
    assert [warning["code"] for warning in overfills["warnings"]] == ["load_overfull"]
