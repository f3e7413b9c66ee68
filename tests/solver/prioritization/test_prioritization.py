from collections import Counter

import pytest

from benchmarks.joint_mip import lower_bound, small_case
from supplyroute.contracts.kinds import ALLOCATION, PRIORITIZATION
from tests.instances import day, shipping_route, site, solve, two_parts, warehouse_part


def prioritize(document):
    return solve(document, kind=PRIORITIZATION)


def column(result, *fields):
    return [tuple(row[field] for field in fields) for row in result["ranking"]]


def booked(plan):
    return [(each["route"], each["depart"], each["loads"]) for each in plan["shipments"]]


def test_the_two_part_case_worked_by_hand():
    result = prioritize(two_parts())
    assert column(result, "part", "loads", "rank", "loads_granted") == [("A", 2, 1, 2), ("B", 1, 2, 0)]
    assert column(result, "shortage_reduction_per_load", "net_saving_per_load") == [(650, 630), (480, 460)]
    assert max(column(result, "net_saving_error"))[0] <= 0.005
    assert (result["do_nothing"]["total"], result["ranked_cost"]["total"], result["cost"]["total"]) == (
        1780,
        520,
        145,
    )
    assert [booked(plan) for plan in result["plans"]] == [
        [("air", day(0), 1), ("sea", day(0), 1)],
        [("air", day(0), 1)],
    ]
    assert (result["stop_reason"], result["lower_bound"]) == ("gap_reached", pytest.approx(145, abs=0.01))


def test_rank_goes_by_reduction_per_unit_of_capacity_and_a_smaller_load_takes_what_is_left():
    document = two_parts(loads=2.5)
    document["parts"][0]["shipping_routes"][0]["capacity_per_load"] = 1.5
    assert column(prioritize(document), "part", "loads_granted") == [("B", 1), ("A", 1)]


def test_equal_claims_go_by_net_saving_and_then_by_part_number():
    document = two_parts(loads=1)
    first = document["parts"][1]
    dearer = [first["shipping_routes"][0] | {"cost_per_load": 21}]
    document["parts"] = [
        first | {"part": {"id": "Z"}},
        first | {"part": {"id": "A"}, "shipping_routes": dearer},
        first,
    ]
    assert column(prioritize(document), "part", "rank") == [("B", 1), ("Z", 2), ("A", 3)]


@pytest.mark.parametrize(("rerun_loads", "reduction"), [("fixed", 800), ("free", 1200)])
def test_a_free_rerun_lets_a_shipment_grow_to_stand_in_for_the_others(rerun_loads, reduction):
    document = two_parts(loads=9)
    document["parts"][0]["sites"] = [site("Plant", daily=[0, 0, 10, 0, 0, 0, 10, 0, 0, 0])]
    document["options"]["rerun_loads"] = rerun_loads
    assert column(prioritize(document), "part", "route", "shortage_reduction_per_load")[0] == (
        "A",
        "air",
        reduction,
    )


def test_regions_rebalance_in_the_baseline_and_in_the_rerun():
    """Without the load, B is served from C's stock a day late; with it, that transfer is saved."""
    document = warehouse_part(
        site("B", daily=[0, 0, 10, 0, 0]),
        site("C", on_hand=10, days=5),
        site("Far", daily=1, days=5),
        horizon_days=5,
        shortage_cost=10,
        shipping_routes=[shipping_route("air", "B", 10, 20, 1, dates=[day(0)])],
        transfer_lanes=[{"from": "C", "to": "B", "cost_per_unit": 3, "lead_days": 2}],
    )
    result = prioritize({"parts": [document]})
    assert column(result, "shortage_reduction_per_load", "net_saving_per_load") == [(100, 110)]


def test_when_everything_fits_each_plan_is_the_parts_own():
    document = two_parts(loads=3)
    result = prioritize(document)
    assert [booked(plan) for plan in result["plans"]] == [
        booked(solve(part, kind=ALLOCATION)) for part in document["parts"]
    ]
    assert result["cost"] == result["ranked_cost"]


def test_a_dated_capacity_overrides_the_pools_and_an_unlisted_date_draws_a_warning():
    document = two_parts()
    for part in document["parts"]:
        part["shipping_routes"][0]["dates"] = [day(0), day(1)]
    document["capacities"] = [{"pool": "air", "date": day(0), "loads": 0}]
    [warning] = prioritize(document)["warnings"]
    assert (warning["code"], day(1) in warning["message"]) == ("capacity_not_listed", True)

    document["capacities"].append({"pool": "air", "loads": 1})
    result = prioritize(document)
    assert [each for plan in result["plans"] for each in booked(plan) if each[0] == "air"] == [
        ("air", day(1), 1)
    ]
    assert result["warnings"] == []


def test_parts_may_have_different_horizons():
    document = two_parts()
    document["parts"][1]["horizon_days"] = 4
    result = prioritize(document)
    assert [len(plan["projection"]) for plan in result["plans"]] == [10, 4]
    assert result["cost"]["total"] == 145


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_plans_fit_and_are_within_one_percent_of_one_joint_mip(seed):
    case = small_case(seed, parts=2)
    result, bound = prioritize(case | {"options": {"work_limit": 6}}), lower_bound(case)
    taken = Counter()
    for each in (each for plan in result["plans"] for each in plan["shipments"]):
        taken[each["pool"], each["depart"]] += each["loads"]
    limits = {entry["pool"]: entry["loads"] for entry in case["capacities"]}

    assert all(loads <= limits[pool] for (pool, _), loads in taken.items())
    assert bound <= result["cost"]["total"] <= 1.01 * bound
    assert result["lower_bound"] <= 1.004 * bound
    assert result["cost"]["total"] == pytest.approx(sum(plan["cost"]["total"] for plan in result["plans"]))
    assert result["cost"]["total"] < result["ranked_cost"]["total"]


def test_capacity_in_kilograms_does_not_blur_the_ranking():
    document = two_parts(loads=400_000)
    for part in document["parts"]:
        part["shipping_routes"][0]["capacity_per_load"] = 200_000
    document["parts"][0]["shipping_routes"][0]["cost_per_load"] = 90
    document["parts"][1]["shortage_cost"] = 8
    assert column(prioritize(document), "part", "shortage_reduction_per_load") == [("A", 650), ("B", 640)]
