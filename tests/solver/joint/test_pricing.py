"""Costs and reasons against the referee, on random plans and on solved ones."""

import random
from functools import cache

import pytest

from benchmarks import joint_referee, referee
from benchmarks.families import family
from benchmarks.referee import BrokenRule
from tests.solver.joint.brute_force import departures, every_rerouting, is_valid, tiny_family
from tests.solver.joint.jobs import loads_of, priced, solved

COSTS = ("transport", "shortage", "storage", "total")


def random_plans(document, draw):
    """Each is valid for its part alone. Together they may overfill a milk run."""
    parts = [referee.read(raw) for raw in document["parts"]]
    plans = draw.choice(list(every_rerouting(parts)))
    for part, plan in zip(parts, plans, strict=True):
        for departure, step in departures(part):
            move = departure | {"quantity": step * draw.randint(1, 2)}
            if draw.random() < 0.6 and is_valid(part, [*plan, move]):
                plan.append(move)
    return plans


def refereed(document, loads):
    """None if the loads break a rule."""
    try:
        return joint_referee.price(document, joint_referee.plans_of(document, loads))
    except BrokenRule:
        return None


@pytest.mark.parametrize("seed", range(20))
def test_any_plan_costs_what_the_referee_says_and_breaks_a_rule_when_it_says(seed):
    document = tiny_family(seed, has_storage=True, is_uneven=seed % 4 > 0)
    draw = random.Random(seed)
    for _ in range(5):
        loads = loads_of(document, random_plans(document, draw))
        result = priced(document, loads)
        expected = refereed(document, loads)
        assert bool(result["violations"]) == (expected is None)
        if expected:
            assert {key: result["cost"][key] for key in COSTS} == pytest.approx(expected)
            assert_adds_up(result)
    assert {key: result["do_nothing"][key] for key in COSTS} == pytest.approx(refereed(document, []))


@cache
def solved_family(seed):
    document = family(seed, parts=6, sites=3, days=28)
    document["storage"] = [{"site": "S00", "max_pallets": 12, "overflow_cost_per_pallet_day": 9}]
    return document, solved(document, work_limit=1, time_limit_seconds=600)


def assert_adds_up(result):
    cost = result["cost"]
    plans = result["plans"]
    assert sum(plan["cost"]["total"] for plan in plans) + cost["storage"] == pytest.approx(cost["total"])
    assert sum(load["cost"] for load in result["loads"]) == pytest.approx(cost["transport"])
    assert sum(each["cost"] for floor in result["storage"] for each in floor["days"]) == pytest.approx(
        cost["storage"]
    )

    shares = {}
    for load in result["loads"]:
        assert sum(each["cost"] for each in load["contents"]) == pytest.approx(load["cost"])
        assert sum(each["pallets"] for each in load["contents"]) == load["pallets"]
        assert load["fill"] is None or 0 < load["fill"] <= 1
        shares |= {each["decision_id"]: (each["quantity"], each["cost"]) for each in load["contents"]}
    decisions = [move for plan in plans for move in plan["decisions"]]
    assert shares == {move["id"]: (move["quantity"], move["cost"]) for move in decisions}
    for plan in plans:
        assert sum(move["cost"] for move in plan["decisions"]) == pytest.approx(plan["cost"]["transport"])


@pytest.mark.parametrize("seed", [1, 2])
def test_a_solved_plan_adds_up_and_is_priced_alike_as_a_what_if(seed):
    document, result = solved_family(seed)
    assert any(len(load["contents"]) > 1 for load in result["loads"])
    assert_adds_up(result)
    assert {key: result["cost"][key] for key in COSTS} == pytest.approx(refereed(document, result["loads"]))

    again = priced(document, result["loads"])
    assert not again["violations"]
    assert again["cost"] == pytest.approx(result["cost"])


def assert_reasons_hold(document, result):
    def shortages(loads):
        plans = joint_referee.plans_of(document, loads)
        return {
            raw["part"]["id"]: referee.price(referee.read(raw), plan)["shortage"]
            for raw, plan in zip(document["parts"], plans, strict=True)
        }

    with_all = shortages(result["loads"])
    for load in result["loads"]:
        reason = load["reason"]
        others = [each for each in result["loads"] if each is not load]
        without = refereed(document, others)
        if without is None:
            assert reason["cost_if_left_out"] is None
            assert reason["needed_by"]
            continue

        change = {key: without[key] - result["cost"][key] for key in COSTS}
        assert reason["cost_if_left_out"] == pytest.approx(change["total"], abs=0.01)
        assert reason["storage_saving"] == pytest.approx(change["storage"], abs=0.01)
        left_short = shortages(others)
        for each in load["contents"]:
            assert each["saving"] == pytest.approx(
                left_short[each["part"]] - with_all[each["part"]], abs=0.01
            )


@pytest.mark.parametrize("seed", [1, 2])
def test_a_solved_loads_reason_is_what_leaving_it_out_would_do(seed):
    assert_reasons_hold(*solved_family(seed))


@pytest.mark.parametrize("seed", range(20))
def test_so_is_that_of_any_load(seed):
    document = tiny_family(seed, has_storage=True, is_uneven=seed % 2 > 0)
    result = priced(document, loads_of(document, random_plans(document, random.Random(seed))))
    if not result["violations"]:
        assert_reasons_hold(document, result)
