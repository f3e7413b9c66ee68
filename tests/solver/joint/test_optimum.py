"""The solve against brute force, against routing, and against itself."""

import copy

import pytest

from benchmarks import joint_referee
from benchmarks.families import family
from supplyroute.contracts.base.validation import validate
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.control import Control
from supplyroute.solver.routing.solve import solve_routing
from tests.solver.joint.brute_force import EXACT, optimum, tiny_family
from tests.solver.joint.jobs import solved

CENT = 0.01


@pytest.mark.parametrize("is_uneven", [False, True])
@pytest.mark.parametrize("has_storage", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_with_no_gap_allowed_the_plan_is_the_best_there_is(seed, has_storage, is_uneven):
    document = tiny_family(seed, has_storage=has_storage, is_uneven=is_uneven)
    best = optimum(document)
    result = solved(document)

    refereed = joint_referee.price(document, joint_referee.plans_of(document, result["loads"]))
    assert result["cost"]["total"] == pytest.approx(refereed["total"])
    assert result["cost"]["total"] == pytest.approx(best, abs=CENT)
    assert result["stop_reason"] == "gap_reached"
    assert all((point["lower_bound"] or 0) <= best + 1e-6 for point in [*result["progress"], result])


@pytest.mark.parametrize("seed", range(10, 14))
def test_a_solve_that_stops_early_has_a_true_bound(seed):
    document = tiny_family(seed)
    result = solved(document, work_limit=1)
    assert (result["lower_bound"] or 0) - 1e-6 <= optimum(document) <= result["cost"]["total"] + 1e-6


@pytest.mark.parametrize("seed", range(5))
def test_one_part_costs_what_it_does_in_routing(seed):
    document = tiny_family(seed, parts=1, has_storage=False)
    alone = solve_routing(validate(RoutingInstance, document["parts"][0] | {"options": EXACT}), Control())
    result = solved(document)
    assert result["cost"]["total"] == pytest.approx(alone.cost.total, abs=CENT)
    assert result["do_nothing"]["total"] == pytest.approx(alone.do_nothing.total)


def test_a_work_limit_gives_the_same_plan_every_time():
    document = family(3, parts=5, sites=3, days=21)
    first, second = (solved(document, work_limit=2, time_limit_seconds=600) for _ in range(2))
    assert first["loads"]
    assert [first[key] for key in ("loads", "cost", "lower_bound")] == [
        second[key] for key in ("loads", "cost", "lower_bound")
    ]


def elsewhere(node):
    """The same family, with other names for everything."""
    if isinstance(node, dict):
        names = ("id", "site", "from", "to", "port", "bol")
        return {key: f"far {value}" if key in names else elsewhere(value) for key, value in node.items()}
    return list(map(elsewhere, node)) if isinstance(node, list) else node


def test_groups_that_share_nothing_cost_the_sum_of_their_own_solves():
    near = tiny_family(0, parts=2, has_storage=True)
    far = elsewhere(tiny_family(4, parts=2, has_storage=True))
    for part in far["parts"]:
        part["bol_fee"] = near["parts"][0]["bol_fee"]
    mixed = [part for pair in zip(near["parts"], far["parts"], strict=True) for part in pair]

    both = solved(near | {"parts": mixed, "storage": near["storage"] + far["storage"]})
    assert both["cost"]["total"] == pytest.approx(optimum(near) + optimum(far), abs=CENT)
    assert both["lower_bound"] <= both["cost"]["total"] + 1e-6
    assert [plan["part"] for plan in both["plans"]] == ["P0", "far P0", "P1", "far P1"]


def test_the_order_of_the_parts_changes_no_cost():
    document = tiny_family(5, parts=3, has_storage=True)
    backwards = copy.deepcopy(document)
    backwards["parts"].reverse()
    assert solved(backwards)["cost"]["total"] == pytest.approx(solved(document)["cost"]["total"], abs=CENT)


@pytest.mark.parametrize("seed", range(3))
def test_planning_part_by_part_is_never_cheaper(seed):
    result = solved(tiny_family(seed), compare_part_by_part=True)
    assert result["part_by_part"]["total"] >= result["cost"]["total"] - CENT
