"""Pins, bars, starts and what-ifs, and the boxes that must be left alone."""

import pytest

from supplyroute.contracts.base.problems import ProblemError
from tests.solver.joint.brute_force import day
from tests.solver.joint.jobs import priced, solved
from tests.solver.joint.small import DIVERSION, LEG, milk_run, truck, two_parts


def of_type(result, type):
    return [load for load in result["loads"] if load["type"] == type]


def quantities(load):
    return {each["part"]: each["quantity"] for each in load["contents"]}


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def test_the_parts_share_one_truck_and_one_diversion():
    result = solved(two_parts())
    [box] = of_type(result, "reroute")
    [shared] = of_type(result, "truck")
    assert (box["cost"], quantities(box)) == (50, {"BOLT": 20, "NUT": 20})
    assert (shared["cost"], shared["trucks"], set(quantities(shared))) == (300, 1, {"BOLT", "NUT"})


def test_a_pinned_truck_stays_and_another_part_fills_it():
    [load] = of_type(solved(two_parts(pinned=[truck(depart=1, BOLT=50)])), "truck")[-1:]
    assert (load["depart"], load["is_pinned"]) == (day(1), True)
    assert quantities(load)["BOLT"] >= 50
    assert quantities(load)["NUT"] > 0


def test_a_box_that_one_part_pins_goes_that_way_for_all():
    document = two_parts()
    for part in document["parts"]:
        part["shortage_cost"] = 0
    document["parts"][1]["pinned"] = [DIVERSION]
    [box] = solved(document)["loads"]
    assert (box["is_pinned"], set(quantities(box))) == (True, {"BOLT", "NUT"})


def test_pins_that_overfill_a_run_only_together_are_refused():
    with pytest.raises(ProblemError) as refusal:
        solved(two_parts(pinned=[milk_run(BOLT=20, NUT=20)]))
    assert refusal.value.problem.type.endswith("invalid-pins")


def test_the_jobs_bar_holds_for_every_part_and_a_parts_own_for_itself():
    assert not of_type(solved(two_parts(barred=[{"mode": "van"}])), "truck")

    document = two_parts()
    document["parts"][0]["barred"] = [{"mode": "van"}]
    assert {name for load in of_type(solved(document), "truck") for name in quantities(load)} == {"NUT"}


def test_a_box_that_one_part_bars_stays_for_all():
    document = two_parts()
    document["parts"][1]["barred"] = [{"container": "BOX"}]
    assert not of_type(solved(document), "reroute")


def test_a_start_is_never_made_worse_and_what_does_not_fit_is_dropped():
    best = solved(two_parts())
    assert solved(two_parts(start=best["loads"]), work_limit=0)["cost"]["total"] <= best["cost"]["total"]

    stale = [truck(depart=-7, BOLT=10), milk_run(BOLT=30, NUT=30), DIVERSION | {"container": "GONE"}]
    result = solved(two_parts(start=stale))
    assert result["cost"]["total"] == pytest.approx(best["cost"]["total"])


def test_room_on_a_booked_truck_is_free():
    booked = LEG | {"type": "truck", "mode": "van", "depart": day(0), "pallets": 7, "pallets_per_truck": 10}
    [load] = priced(two_parts(booked=[booked]), [truck(BOLT=20, NUT=10)])["loads"]
    assert (load["trucks"], load["cost"], load["fill"]) == (0, 0, 1)
    [load] = priced(two_parts(booked=[booked]), [truck(BOLT=20, NUT=11)])["loads"]
    assert (load["trucks"], load["cost"]) == (1, 300)


@pytest.mark.parametrize(
    ("load", "part"),
    [
        (milk_run(BOLT=20, NUT=20), None),
        (milk_run(BOLT=10, NUT=5), "NUT"),
        (truck(BOLT=10, NUT=61), "NUT"),
        (truck(depart=5, BOLT=10), "BOLT"),
        (DIVERSION | {"container": "GONE"}, None),
        (DIVERSION | {"mode": "air"}, None),
    ],
)
def test_a_what_if_names_the_load_and_the_part_that_break_a_rule(load, part):
    result = priced(two_parts(), [truck(depart=2, BOLT=10), load])
    assert (1, part) in {(rule["index"], rule["part"]) for rule in result["violations"]}


def test_a_disputed_box_is_left_alone():
    document = two_parts()
    document["parts"][1]["containers"][0]["site_eta"] = day(4)
    result = solved(document)
    assert not of_type(result, "reroute")
    assert "container_disputed" in codes(result)
    assert "disagree" in priced(document, [DIVERSION])["violations"][0]["message"]


def test_a_faulty_part_is_left_out_and_its_box_left_alone():
    document = two_parts()
    document["parts"][0]["shortage_cost"] = -1
    result = solved(document)
    [failure] = result["failures"]
    assert (failure["index"], failure["part"]) == (0, "BOLT")
    assert [fault["path"] for fault in failure["error"]["errors"]] == ["shortage_cost"]
    assert [plan and plan["part"] for plan in result["plans"]] == [None, "NUT"]
    assert of_type(result, "truck")
    assert not of_type(result, "reroute")
    assert "part_left_out" in codes(result)


def test_a_box_does_not_go_to_a_site_that_one_of_its_parts_lacks():
    document = two_parts()
    nut = document["parts"][1]
    del nut["sites"][1], nut["ports"][0]["routes"][1], nut["truck_lanes"], nut["milk_runs"]
    assert not of_type(solved(document), "reroute")


def test_a_box_whose_number_is_the_fault_is_left_alone():
    document = two_parts()
    document["parts"][0]["containers"][0]["id"] = "12345"
    document["parts"][1]["containers"][0]["id"] = 12345
    assert "reroute" not in [load["type"] for load in solved(document)["loads"]]


def test_two_spellings_of_a_name_that_is_no_iso_number_draw_a_warning():
    document = two_parts()
    document["parts"][1]["containers"][0]["id"] = "box"
    assert "containers_alike" in [warning["code"] for warning in solved(document)["warnings"]]
