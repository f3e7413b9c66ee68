"""Moves that save too little are left out, and yesterday's are kept, with costs and bounds still true."""

import random
from contextlib import suppress
from itertools import combinations

import pytest

from benchmarks import referee
from benchmarks.synthetic import routing
from supplyroute.contracts.kinds import FRONTIER, REPLAY
from tests.instances import (
    EVERY_DAY,
    EXACT,
    day,
    example,
    lane,
    milk_run,
    part,
    quick,
    site,
    solve,
)
from tests.solver.routing.brute_force import optimum, tiny, valid_plans
from tests.solver.routing.test_swaps import EARLY, LATE, crossing, needs


def under(document, **options):
    return solve(document | {"options": document.get("options", {}) | options})


def truck(depart, quantity=100):
    return {
        "type": "truck",
        "from": "A",
        "to": "B",
        "mode": "truck",
        "depart": day(depart),
        "quantity": quantity,
    }


def by_subject(moves):
    """What is done with each container, and with each departure."""
    return {move.get("container") or (move["type"], move["depart"]): move for move in moves}


def choice(move):
    return move and ((move["to"], move["mode"]) if move["type"] == "reroute" else move["quantity"])


def changed(plan, baseline):
    ours, theirs = by_subject(plan), by_subject(baseline)
    return [key for key in ours | theirs if choice(ours.get(key)) != choice(theirs.get(key))]


def least_gain(judged, plan, baseline=()):
    """Of any set of changes to the baseline, by the referee."""
    ours, theirs, changes = by_subject(plan), by_subject(baseline), changed(plan, baseline)
    totals = [float("inf")]
    for undone in (keys for size in range(len(changes)) for keys in combinations(changes, size + 1)):
        moves = [move for key, move in ours.items() if key not in undone]
        moves += [move for key, move in theirs.items() if key in undone]
        with suppress(referee.BrokenRule):
            totals.append(referee.price(judged, moves)["total"])
    return min(totals) - referee.price(judged, plan)["total"]


def assert_true_figures(seed, result):
    priced = referee.price(referee.read(tiny(seed)), result["decisions"])
    assert result["cost"]["total"] == pytest.approx(priced["total"])
    assert result["lower_bound"] == pytest.approx(optimum(seed), abs=0.01)
    assert result["lower_bound"] <= optimum(seed) + 1e-6
    assert result["saving_forgone"] == pytest.approx(priced["total"] - optimum(seed), abs=0.01)


@pytest.mark.parametrize("least", [1.3, 4.7])
@pytest.mark.parametrize("seed", range(20))
def test_the_plan_is_the_best_of_those_whose_moves_all_save_enough(seed, least):
    result = under(tiny(seed), min_saving=least)
    judged = referee.read(tiny(seed))
    assert least_gain(judged, result["decisions"]) >= least
    assert_true_figures(seed, result)

    cheapest_first = sorted(valid_plans(seed), key=lambda each: each[0])
    best = next(total for total, plan in cheapest_first if least_gain(judged, plan) >= least)
    assert best - 1e-6 <= result["cost"]["total"] < best + least


@pytest.mark.parametrize("least", [1.3, 4.7])
@pytest.mark.parametrize("seed", range(20))
def test_every_change_to_yesterdays_plan_saves_enough(seed, least):
    good = sorted(valid_plans(seed), key=lambda each: each[0])[:60]
    _, start = random.Random(seed).choice(good)
    result = under(tiny(seed) | {"start": start}, min_change_saving=least)
    assert least_gain(referee.read(tiny(seed)), result["decisions"], start) >= least
    assert_true_figures(seed, result)

    judged = referee.read(tiny(seed))
    best = next(total for total, plan in good if least_gain(judged, plan, start) >= least)
    assert best - 1e-6 <= result["cost"]["total"] < best + least


@pytest.mark.parametrize("seed", range(4))
def test_no_move_or_swap_of_a_usual_part_is_shown_to_save_less(seed):
    result = under(routing(seed), min_saving=600, work_limit=1)
    worths = [(move["reason"]["swap"] or move["reason"])["cost_if_left_out"] for move in result["decisions"]]
    assert all(worth is None or worth >= 600 for worth in worths)
    priced = referee.price(referee.read(routing(seed)), result["decisions"])
    assert result["cost"]["total"] == pytest.approx(priced["total"])


@pytest.mark.parametrize(("least", "moves", "forgone"), [(280, 2, 0), (281, 0, 280)])
def test_a_swap_is_judged_by_its_own_worth(least, moves, forgone):
    result = under(crossing(EARLY, LATE), min_saving=least)
    assert (len(result["decisions"]), result["saving_forgone"]) == (moves, forgone)


def test_a_swap_that_loses_money_goes_with_no_threshold_set():
    # It saves 300 and costs 360. Each half alone saves more than it costs, and so does the truck to C.
    sites = (
        site("A", 109, daily=needs(day11=100)),
        site("B", daily=needs(day6=100)),
        site("C", daily=needs(day2=9)),
    )
    start = [
        {"type": "reroute", "container": "late", "to": "A", "mode": "rail"},
        truck(4),
        truck(0, 9) | {"to": "C"},
    ]
    lanes = [lane("A", "B", 350), lane("A", "C")]
    document = crossing(LATE, sites=list(sites), truck_lanes=lanes, start=start, bol_fee=10)
    document["sites"][2]["shortage_cost"] = 10
    assert [move["to"] for move in under(document, work_limit=0)["decisions"]] == ["C"]


def test_one_larger_move_does_the_work_of_two_small_ones():
    # Each pallet saves 2 days of 10 units for 1. The truck saves as much as both, for 5.
    sites = site("A", 20), site("B", daily=needs(day12=20))
    runs = [milk_run("A", "B", EVERY_DAY, max_pallets=1)]
    document = part(*sites, milk_runs=runs, truck_lanes=[lane("A", "B", 5)])
    assert [move["type"] for move in solve(document)["decisions"]] == ["milk_run"] * 2
    result = under(document, min_saving=25)
    assert ([move["type"] for move in result["decisions"]], result["saving_forgone"]) == (["truck"], 3)


def test_a_shortage_says_that_its_cure_gains_too_little():
    [shortage] = under(quick(), min_saving=1200)["shortages"]
    assert shortage["message"].endswith("because it gains less than the 1,200.00 asked of a move.")


def test_a_pin_need_not_save_anything():
    assert len(under(quick() | {"pinned": [truck(9)]}, min_saving=5000)["decisions"]) == 1


@pytest.mark.parametrize(("least", "depart"), [(100, 0), (101, 1)])
def test_yesterdays_truck_moves_only_for_enough_gain(least, depart):
    [move] = under(quick() | {"start": [truck(1)]}, min_change_saving=least, min_saving=1150 * depart)[
        "decisions"
    ]
    assert (move["depart"], move["reason"]["message"].startswith("Kept")) == (day(depart), bool(depart))


def test_a_kept_load_is_cut_to_what_its_site_can_now_spare():
    [move] = under(quick() | {"start": [truck(1, 130)]}, min_change_saving=500)["decisions"]
    assert (move["depart"], move["quantity"]) == (day(1), 100)


def test_a_kept_load_yields_its_stock_to_a_pin():
    result = under(quick() | {"start": [truck(1)], "pinned": [truck(5)]}, min_change_saving=5000)
    assert [move["depart"] for move in result["decisions"]] == [day(5)]


def test_a_move_that_has_been_enacted_or_barred_is_not_kept():
    document = quick() | {"start": [truck(1, 40), truck(2, 30), truck(3, 10)], "barred": [{"depart": day(2)}]}
    document["enacted"] = [truck(1, 50) | {"id": "e", "arrive": day(2)}]
    assert [move["depart"] for move in under(document, min_change_saving=5000)["decisions"]] == [day(3)]


def test_a_plan_solved_again_from_itself_stays_as_it_is():
    first = solve(example(work_limit=1))["decisions"]
    again = solve(example(seed=7, min_change_saving=300) | {"start": first})["decisions"]
    assert not changed(again, first)


def test_a_target_for_shortage_is_met_whatever_the_thresholds():
    result = under(quick(), max_shortage_unit_days=0, min_saving=5000, min_change_saving=5000)
    assert (result["service"]["is_met"], result["cost"]["shortage_unit_days"]) == (True, 0)


def test_each_point_of_a_frontier_keeps_to_the_least_saving():
    instance = quick() | {"options": EXACT | {"min_saving": 2000}}
    result = solve({"instance": instance, "shortage_costs": [1, 2]}, kind=FRONTIER)
    assert [len(point["decisions"]) for point in result["points"]] == [0, 1]


@pytest.mark.parametrize(("least", "moves"), [(100, 1), (2000, 0)])
def test_a_replay_keeps_to_the_least_saving(least, moves):
    actual = {"A": {day(0): 0}, "B": {day(t): units for t, units in enumerate(needs(day2=100))}}
    instance = quick() | {"options": {"min_saving": least}}
    job = {"instance": instance, "actual_demand": actual, "shortage_cost": 1}
    assert solve(job, kind=REPLAY)["moves"] == moves
