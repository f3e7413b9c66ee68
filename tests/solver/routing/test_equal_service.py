import math
import random
from functools import cache
from itertools import pairwise

import pytest

from benchmarks import referee
from benchmarks.synthetic import routing
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import BEAT_PLAN, FRONTIER
from supplyroute.solver.network.equal_service import within_target
from supplyroute.solver.routing.network import routing_network
from tests.instances import example, read, solve
from tests.solver.plans import tree_alone
from tests.solver.routing.brute_force import tiny, valid_plans

SEEDS = range(40)


@cache
def outcomes(seed):
    """(shortage, transport, plan) of every valid plan."""
    judged = referee.read(tiny(seed))
    priced = ((referee.price(judged, plan), plan) for _, plan in valid_plans(seed))
    return [(cost["shortage_unit_days"], cost["transport"], plan) for cost, plan in priced]


def cheapest_within(seed, target):
    return min((spent for short, spent, _ in outcomes(seed) if short <= target + 1e-7), default=math.inf)


def some_target(seed):
    least, idle = min(short for short, *_ in outcomes(seed)), outcomes(seed)[0][0]
    return least + random.Random(seed).choice([0, 0.05, 0.3, 0.6]) * (idle - least)


def with_target(document, target, **options):
    return document | {"options": document.get("options", {}) | {"max_shortage_unit_days": target} | options}


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_least_transport_within_a_target_matches_brute_force(seed, solver):
    target = some_target(seed)
    result = solve(with_target(tiny(seed), target, solver=solver))
    assert (result["stop_reason"], result["objective"], result["service"]["is_met"]) == (
        "gap_reached",
        "transport",
        True,
    )
    assert result["cost"] == pytest.approx(referee.price(referee.read(tiny(seed)), result["decisions"]))
    assert result["cost"]["shortage_unit_days"] <= target + 1e-6
    assert result["cost"]["transport"] == pytest.approx(cheapest_within(seed, target), abs=0.005)
    assert result["lower_bound"] == pytest.approx(result["cost"]["transport"], abs=0.01)


def test_the_tree_alone_never_bounds_above_the_least_transport():
    proved = 0
    for seed in SEEDS:
        optimum = cheapest_within(seed, some_target(seed))
        bound, *_ = tree_alone(
            within_target(routing_network(read(tiny(seed))), some_target(seed)), optimum + 0.5
        )
        assert bound <= optimum + 1e-5
        proved += optimum > 0 and bound > optimum - 0.01
    assert proved >= 10


@pytest.mark.parametrize("seed", SEEDS)
def test_a_target_out_of_reach_says_what_can_be_met(seed):
    least = min(short for short, *_ in outcomes(seed))
    result = solve(with_target(tiny(seed), max(0.9 * least - 0.001, 0)))
    assert result["cost"]["shortage_unit_days"] == pytest.approx(least, abs=1e-4)
    if least > 1e-3:
        assert (result["stop_reason"], result["lower_bound"]) == ("target_unattainable", None)
        assert least - 1e-3 <= result["service"]["lower_bound"] <= least + 1e-6
        assert f"This one leaves {least:,.2f}" in result["warnings"][-1]["message"]


def test_a_solve_stopped_before_it_meets_the_target_does_not_call_it_out_of_reach():
    reachable = solve(example(work_limit=2))["cost"]["shortage_unit_days"]
    result = solve(with_target(example(), reachable, work_limit=0))
    assert (result["stop_reason"], result["service"]["is_met"]) == ("work_limit", False)
    assert result["warnings"][-1]["message"].startswith("No plan was found")


@pytest.mark.parametrize("seed", SEEDS)
def test_beating_a_random_plan_matches_brute_force(seed):
    short, spent, plan = random.Random(seed).choice(sorted(outcomes(seed), key=lambda each: each[0])[:30])
    result = solve({"instance": tiny(seed), "decisions": plan}, kind=BEAT_PLAN)
    assert (result["given"]["transport"], result["given"]["shortage_unit_days"]) == pytest.approx(
        (spent, short)
    )
    assert result["cost"]["shortage_unit_days"] <= short + 1e-6
    assert spent - cheapest_within(seed, short + 5e-7) - 0.005 <= result["transport_saving"]
    assert result["transport_saving"] <= spent - cheapest_within(seed, short + 1e-6) + 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_on_parts_of_real_shape_the_bound_never_passes_a_plan_known_to_meet_the_target(seed):
    document = routing(seed, sites=3, days=21) | {"options": {"work_limit": 3}}
    known = solve(document)["cost"]
    result = solve(with_target(document, known["shortage_unit_days"] * 1.01, work_limit=5))
    assert result["cost"] == pytest.approx(referee.price(referee.read(document), result["decisions"]))
    assert result["lower_bound"] <= known["transport"] + 1e-6
    assert result["cost"]["transport"] <= 1.1 * known["transport"]


def test_a_plan_that_breaks_a_rule_cannot_be_beaten():
    move = {"type": "reroute", "container": "BOX-101", "to": "Memphis", "mode": "rail"}
    with pytest.raises(ProblemError) as raised:
        solve({"instance": example(), "decisions": [move]}, kind=BEAT_PLAN)
    assert [fault.path for fault in raised.value.problem.errors] == ["decisions[0]"]


@pytest.mark.parametrize("seed", range(10))
def test_each_point_of_the_frontier_is_the_brute_force_optimum_at_its_rate(seed):
    result = solve({"instance": tiny(seed), "shortage_costs": [4, 0.1, 1, 4]}, kind=FRONTIER)
    judged = referee.read(tiny(seed))
    costs = [referee.price(judged, plan) for _, plan in valid_plans(seed)]
    assert [point["shortage_cost"] for point in result["points"]] == [0.1, 1, 4]
    for point in result["points"]:
        best = min(cost["transport"] + point["shortage_cost"] * cost["shortage"] for cost in costs)
        assert point["cost"]["total"] == pytest.approx(best, abs=0.005)
        assert referee.price(judged, point["decisions"])["transport"] == point["cost"]["transport"]


def test_the_frontier_rises_even_when_its_solves_are_rough():
    points = solve({"instance": routing(2) | {"options": {"work_limit": 1}}}, kind=FRONTIER)["points"]
    assert len(points) == 7
    for low, high in pairwise(point["cost"] for point in points):
        assert low["transport"] <= high["transport"]
        assert low["shortage_unit_days"] >= high["shortage_unit_days"]
