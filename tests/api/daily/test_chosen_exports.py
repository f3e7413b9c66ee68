"""Exports of chosen moves, and the carrier's sheet."""

import io

import openpyxl
import pytest

from tests.api.daily.mornings import csv_rows, enact, on_day, plan, rows_by_part, shipped, trucked
from tests.api.joint import families
from tests.instances import day, lane
from tests.processes import problem_in
from tests.solver.routing.test_swaps import EARLY, LATE, crossing

CARRIER_CSV = {"view": "carrier", "format": "csv"}


@pytest.fixture
def batch(api):
    boxed, by_road = shipped("boxed"), trucked("by road")
    boxed["part"]["description"] = "=1+1"
    boxed["ports"][0]["routes"][1]["carrier"] = "Rail: North/South [and the rest of a long name]"
    return plan(api, boxed, by_road)


def test_the_carrier_gets_what_it_needs_to_book_and_no_more(api, batch):
    enact(api, rows_by_part(api)["boxed"], booking_reference="+BK-7", note="We are desperate")
    box, truck = csv_rows(api.get("/v1/worklist/export", params=CARRIER_CSV))
    assert {name: cell for name, cell in box.items() if cell} == {
        "carrier": "Rail: North/South [and the rest of a long name]",
        "status": "confirmed",
        "type": "reroute",
        "mode": "rail",
        "container": "box of boxed",
        "bol": "bill of box of boxed",
        "vessel": "Aurora",
        "port": "Port",
        "port_eta": day(4),
        "cutoff": day(2),
        "from": "A",
        "to": "B",
        "arrive": day(5),
        "part": "boxed",
        "description": "'=1+1",
        "quantity": "100",
        "pallets": "10",
        "booking_reference": "'+BK-7",
    }
    assert [truck[name] for name in ("status", "depart", "trucks", "pallets")] == [
        "requested",
        day(4),
        "1",
        "10",
    ]

    book = openpyxl.load_workbook(io.BytesIO(api.get("/v1/worklist/export?view=carrier").content))
    assert book.sheetnames == ["Rail  North South  and the rest", "truck"]
    cells = {cell.value: cell.data_type for sheet in book for row in sheet for cell in row}
    assert cells["=1+1"] == cells["+BK-7"] == "s"


@pytest.mark.parametrize("view", ["plan", "carrier"])
def test_every_export_keeps_to_the_choice(api, batch, view):
    rows = rows_by_part(api)
    terms = {"view": view, "format": "csv"}
    choices = {
        "boxed": [
            {"id": [rows["boxed"]["decision"]["id"]]},
            {"due_within": 2},
            {"q": "BILL OF"},
            {"mode": ["rail"]},
        ],
        "by road": [
            {"type": ["truck", "milk_run"]},
            {"part": ["by road"], "site": ["A"], "status": ["open"]},
        ],
    }
    for part, ways in choices.items():
        for path in ("worklist", f"batches/{batch['id']}", f"jobs/{rows[part]['job_id']}"):
            for choice in ways:
                asked = api.get(f"/v1/{path}/export", params=terms | choice)
                posted = api.post(f"/v1/{path}/export", params=terms, json=choice)
                assert [row["part"] for row in csv_rows(asked)] == [part], (path, choice)
                assert posted.content == asked.content
    assert csv_rows(api.get("/v1/worklist/export", params=terms | {"site": "C"})) == []


def test_a_choice_that_cannot_be_met_is_refused(api, batch):
    for choice, path in (({"id": ["nothing"]}, "id[0]"), ({"id": []}, "id"), ({"parts": ["boxed"]}, "parts")):
        [fault] = problem_in(api.post("/v1/worklist/export", json=choice), 422)["errors"]
        assert fault["path"] == path

    plan(api, on_day(1, trucked("tuesday")))
    stale = rows_by_part(api)["boxed"]["decision"]["id"]
    refusal = problem_in(api.get("/v1/worklist/export", params=CARRIER_CSV | {"id": stale}), 409)
    assert refusal["errors"][0]["message"] == "is a move of part boxed that is stale"
    assert [row["part"] for row in csv_rows(api.get("/v1/worklist/export", params=CARRIER_CSV))] == [
        "tuesday"
    ]


def swap_of_two_carriers():
    """North takes a box to A by rail, and South a truck to B."""
    document = crossing(LATE, truck_lanes=[lane("A", "B") | {"carrier": "South"}])
    document["sites"][0]["on_hand"] = 100
    document["ports"][0]["routes"][0]["carrier"] = "North"
    return document


def test_a_swap_is_exported_whole(api):
    one, _ = plan(api, crossing(EARLY, LATE))["worklist"]
    assert (
        len(csv_rows(api.get("/v1/worklist/export", params=CARRIER_CSV | {"id": one["decision"]["id"]}))) == 2
    )


def test_a_shared_truck_is_exported_whole_and_counted_once(api):
    job = families.plan(api, families.on_truck("one"), families.on_truck("two", 3))
    rows = csv_rows(api.get(f"/v1/jobs/{job['id']}/export", params=CARRIER_CSV | {"part": "two"}))
    assert [(row["part"], row["pallets"], row["trucks"]) for row in rows] == [
        ("one", "2", "1"),
        ("two", "3", ""),
    ]


@pytest.mark.parametrize("choice", [{"carrier": "North"}, {"mode": "rail"}])
def test_a_carrier_gets_only_its_own_half_of_a_swap(api, choice):
    plan(api, swap_of_two_carriers())
    terms = {"format": "csv"} | choice
    assert len(csv_rows(api.get("/v1/worklist/export", params=terms))) == 2
    [row] = csv_rows(api.get("/v1/worklist/export", params=terms | CARRIER_CSV))
    assert (row["carrier"], row["container"]) == ("North", "late")
