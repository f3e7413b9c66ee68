"""What a region's quick solves claim, against brute force and against full proofs."""

import pytest

from benchmarks.worldwide import allocation
from supplyroute.contracts.kinds import ALLOCATION, PRIORITIZATION, REGION, RERUN
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.reach import plain_bound
from supplyroute.solver.prioritization import region
from supplyroute.solver.prioritization.reruns import after_shipping
from supplyroute.solver.prioritization.shortage_bound import shortage_bound
from tests.instances import day, read, solve
from tests.solver.allocation.brute_force import departures, freight, rebalancings, tiny, with_shipments
from tests.solver.delays.brute_force import tiny_allocation, valid_plans


def unshipped(document):
    return after_shipping(allocation_network(read(document, ALLOCATION)), Plan())


def cheapest(document, shipments):
    """The least total, and the shortage of each plan that has it."""
    costs = rebalancings(with_shipments(document, shipments))
    least = min(cost["total"] for cost in costs)
    return least + freight(shipments), [cost["shortage"] for cost in costs if cost["total"] < least + 0.005]


@pytest.mark.parametrize("searches", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_the_true_values_lie_within_the_stated_errors(seed, searches, monkeypatch):
    """Without a search the values are far out, and the errors must own up to that."""
    if not searches:
        monkeypatch.setattr(region.PlanSearch, "open", lambda *_: None)
        monkeypatch.setattr(region.PlanSearch, "settle", lambda *_: None)
    document = tiny(seed)
    slots = {(route["id"], day(t)): (route, t) for route, t in departures(document)}
    baseline, baseline_shortages = cheapest(document, [])

    for row in solve({"parts": [document]}, kind=PRIORITIZATION)["ranking"]:
        loads = row["loads"]
        rerun, shortages = cheapest(document, [(*slots[row["route"], row["depart"]], loads)])
        assert abs((baseline - rerun) / loads - row["net_saving_per_load"]) <= row["net_saving_error"] + 1e-6

        low, high = row["shortage_reduction_low"] - 1e-6, row["shortage_reduction_high"] + 1e-6
        assert any(low <= (a - b) / loads <= high for a in baseline_shortages for b in shortages)


@pytest.mark.parametrize("seed", range(24))
def test_no_plan_leaves_less_shortage_than_the_bound(seed):
    document = tiny(seed)
    network = unshipped(document)
    least = min(cost["shortage"] for cost in rebalancings(with_shipments(document, [])))
    assert shortage_bound(network, evaluate(network, Plan())) <= least + 1e-9


def with_delays_and_nothing_to_ship(seed):
    return tiny_allocation(seed) | {"warehouse": {"on_hand": 0}}


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_holds_with_delays(seed):
    network = unshipped(with_delays_and_nothing_to_ship(seed))
    least = valid_plans(with_delays_and_nothing_to_ship, seed)[:, 1].min()
    assert shortage_bound(network, evaluate(network, Plan())) <= least + 1e-6


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_on_a_real_region_the_bound_is_true_and_far_above_the_plain_one(seed):
    """With transport free, a full proof finds the least shortage itself."""
    part = allocation(seed, days=35, regions=1, sites_per_region=3)
    for lane in part["transfer_lanes"]:
        lane["cost_per_unit"] = 0
    for route in part["ports"][0]["routes"]:
        route["cost"] = 0
    part["options"] = {"relative_gap": 0.002, "work_limit": 6}
    least = solve({"part": part, "shipments": []}, kind=RERUN)["cost"]["shortage"]

    network = unshipped(part)
    from_a_poor_plan = shortage_bound(network, evaluate(network, Plan()))
    bound = solve({"part": part, "shipments": []}, kind=REGION)["baseline"]["min_shortage"]
    assert max(bound, from_a_poor_plan) <= least
    assert least - bound < (least - plain_bound(network)) / 3
