"""The joint plan's method for many parts, forced onto cases small enough for one independent MIP."""

from collections import Counter
from itertools import count

import pytest

from benchmarks.joint_mip import lower_bound, small_case
from supplyroute.contracts.kinds import JOINT_PLAN
from supplyroute.solver.allocation import pool_prices
from supplyroute.solver.mip.relaxation import Unsolved
from supplyroute.solver.prioritization import joint
from tests.instances import solve, two_parts


@pytest.fixture(autouse=True)
def _a_group_for_each_part(monkeypatch):
    monkeypatch.setattr(joint, "MAX_CELLS_FOR_A_TREE", 0)
    monkeypatch.setattr(pool_prices, "CELLS_PER_GROUP", 1)


def plan_together(case):
    return solve(case | {"known_bound": 0, "options": {"work_limit": 2}}, kind=JOINT_PLAN)


def test_the_plans_fit_and_the_bound_from_prices_is_true_and_close():
    case = small_case(1, parts=2)
    result, bound = plan_together(case), lower_bound(case)

    pools = {route["id"]: route["pool"] for route in case["parts"][0]["shipping_routes"]}
    limits = {entry["pool"]: entry["loads"] for entry in case["capacities"]}
    taken = Counter()
    for move in (move for moves in result["moves"] for move in moves if move["type"] == "shipment"):
        taken[pools[move["route"]], move["depart"]] += move["loads"]

    assert taken
    assert all(loads <= limits[pool] for (pool, _), loads in taken.items())
    assert 0.85 * bound <= result["lower_bound"] <= bound <= result["cost"]["total"] <= 1.01 * bound


def test_parts_may_differ_in_horizon_and_need_not_use_a_limited_pool():
    case = two_parts()
    case["parts"][1]["horizon_days"] = 4
    by_sea = {"part": {"id": "C"}, "shipping_routes": case["parts"][0]["shipping_routes"][1:]}
    case["parts"].append(case["parts"][0] | by_sea)
    result = plan_together(case)
    # C is 10 short on days 2 to 4 and 20 on day 5, at 10 a unit-day, and pays 5 for each of two loads.
    assert result["lower_bound"] <= result["cost"]["total"] == 145 + 510


def test_without_a_relaxation_the_search_still_plans(monkeypatch):
    monkeypatch.setattr(pool_prices, "MAX_CHOICES", 0)
    assert plan_together(two_parts())["cost"]["total"] == 145


@pytest.mark.parametrize("solves", [1, 2, 4])
def test_relaxations_that_run_out_of_time_keep_what_they_have(solves, monkeypatch):
    solve_group = pool_prices._Group._solve
    calls = count()

    def in_time(group):
        if next(calls) >= solves:
            raise Unsolved
        return solve_group(group)

    monkeypatch.setattr(pool_prices._Group, "_solve", in_time)
    monkeypatch.setattr(joint.PlanSearch, "open", None)  # which is for when they have nothing
    result = plan_together(two_parts())
    assert result["lower_bound"] <= result["cost"]["total"] == 145
