"""Replays against hand calculation, against a plain simulation, and for any sight of the future."""

import copy
import random
from collections import Counter
from datetime import date

import pytest
from scipy.optimize import linprog

from benchmarks.synthetic import routing
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import BACKTEST, REPLAY
from supplyroute.examples import example
from supplyroute.solver.backtest.world import World
from supplyroute.solver.control import Control
from supplyroute.solver.tradeoff import Outcome, efficient
from tests.instances import EVERY_DAY, container, day, lane, part, port, read, site, solve

RULE = {
    "thresholds": {
        "trigger_days": 0,
        "top_up_days": 0,
        "keep_days": 0,
        "lookahead_days": 28,
        "price_limit": 100,
    }
}
POLICIES = pytest.mark.parametrize("policy", [RULE, {"shortage_cost": 40}], ids=["rule", "optimiser"])


def history(instance, **fields):
    """Demand is as forecast."""
    return {
        "instance": instance,
        "actual_demand": {each["id"]: dict(each["forecast"]) for each in instance["sites"]},
    } | fields


def replay(document, policy):
    swept = ("shortage_costs", "rule")
    return solve({key: value for key, value in document.items() if key not in swept} | policy, kind=REPLAY)


def two_sites(**fields):
    """B runs out on day 6, and is 10, 20, ... 80 short. A truck takes a day, and is of use the day after."""
    sites = site("A", on_hand=500), site("B", on_hand=60, daily=10)
    return history(part(*sites, truck_lanes=[lane("A", "B", 50, 1)], **fields))


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def ending_in_zeros(first):
    document = two_sites()
    for demand in document["actual_demand"].values():
        demand |= {day(offset): 0 for offset in range(first, 24)}
    return document


@pytest.mark.parametrize("asked", [{}, {"replay_days": 20}])
def test_the_replay_stops_at_the_last_real_day(asked):
    padded = ending_in_zeros(14) | asked
    assert replay(padded, RULE)["cost"] == replay(two_sites(), RULE)["cost"]
    assert len(read(padded, BACKTEST).dates()) == 14
    assert "history_ends_in_zeros" in [each.code for each in read(padded, BACKTEST).warnings()]

    kept = read(padded | {"keep_zeros": True}, BACKTEST)
    assert len(kept.dates()) == asked.get("replay_days", 24)
    assert "history_ends_in_zeros" not in [each.code for each in kept.warnings()]


def test_a_replay_of_coming_days_alone_is_refused():
    document = ending_in_zeros(0)
    document["actual_demand"]["B"] |= {day(offset): 10 for offset in range(-14, 0)}
    with pytest.raises(ProblemError) as refusal:
        solve(document, kind=BACKTEST)
    assert "keep_zeros" in refusal.value.problem.errors[0].message


def test_by_hand():
    sweep = {
        "trigger_days": [0],
        "top_up_days": [0],
        "keep_days": [0],
        "lookahead_days": [3, 28],
        "price_limit": [100],
    }
    result = solve(two_sites() | {"rule": sweep, "shortage_costs": [0.01, 1]}, kind=BACKTEST)
    assert result["do_nothing"] == {"transport": 0, "shortage": 360, "total": 360, "shortage_unit_days": 360}
    [truck] = result["best_rule"]["enacted"]
    assert (truck["act_by"], truck["quantity"], truck["cost"]) == (day(4), 80, 50)
    assert [each["cost"]["total"] for each in result["optimiser"]] == [360, 50]
    assert result["rule"][0]["cost"]["transport"] > 50  # it sees too little to fill a truck
    assert (result["saving"], result["replay_days"], result["warnings"]) == (0, 14, [])


def test_the_saving_is_interpolated_at_the_rules_shortage():
    """The rule tolerates two days' backlog and hires two trucks; the optimiser, one for no shortage."""
    sweep = {
        "trigger_days": [-2],
        "top_up_days": [2],
        "keep_days": [0],
        "lookahead_days": [3],
        "price_limit": [100],
    }
    result = solve(two_sites() | {"rule": sweep, "shortage_costs": [1]}, kind=BACKTEST)
    rule = result["best_rule"]["cost"]
    assert 0 < rule["shortage"] < 360 - rule["transport"]
    assert result["saving"] == pytest.approx(1 - 50 * (1 - rule["shortage"] / 360) / rule["transport"])


def test_it_says_when_there_is_nothing_to_compare():
    sweep = {
        "trigger_days": [0],
        "top_up_days": [0],
        "keep_days": [0],
        "lookahead_days": [28],
        "price_limit": [100],
    }
    timid = solve(two_sites() | {"rule": sweep, "shortage_costs": [0.01]}, kind=BACKTEST)
    assert (timid["saving"], codes(timid)) == (None, ["shortage_not_reached"])
    idle = solve(two_sites(shortage_cost=0.01) | {"rule": sweep, "shortage_costs": [1]}, kind=BACKTEST)
    assert (idle["saving"], codes(idle)) == (None, ["nothing_to_compare"])


@pytest.mark.parametrize("seed", range(2))
def test_with_a_perfect_forecast_the_replay_costs_what_the_first_plan_did(seed):
    instance = routing(seed, sites=3, days=16, boxes_per_week=1)
    for each, times in zip(instance["sites"], (0, 3, 0), strict=True):
        each |= {"forecast_error": {"cv": 0}, "on_hand": each["on_hand"] * times}
    instance["containers"] = instance["containers"][::3]
    instance["options"] = {"relative_gap": 0, "absolute_gap": 0, "work_limit": 50}
    instance["shortage_half_life_days"] = 0
    planned, document = solve(instance), history(instance, replay_days=16)
    document["actual_demand"]["S00"].setdefault(day(15, date.fromisoformat(instance["as_of"])), 0)
    assert len(planned["decisions"]) > 1
    assert replay(document, {})["cost"] == pytest.approx(planned["do_nothing"])
    realised = replay(document, {"shortage_cost": instance["shortage_cost"]})["cost"]
    assert realised["total"] == pytest.approx(planned["cost"]["total"])


def uncertain(seed, days=42):
    instance, draw = routing(seed, sites=3, days=days, boxes_per_week=2), random.Random(seed)
    document = history(instance | {"horizon_days": 21, "options": {"work_limit": 1}}, ocean_days=14)
    for series in document["actual_demand"].values():
        level = draw.uniform(0.7, 1.4)
        series.update({when: round(units * level * draw.uniform(0.5, 1.5)) for when, units in series.items()})
    return document


@POLICIES
def test_realised_cost_agrees_with_a_plain_simulation_of_what_was_enacted(policy):
    result = replay(document := uncertain(3), policy)
    instance, moves = document["instance"], result["enacted"]
    boxes = {box["id"]: (box["site"], box["site_eta"], box["quantity"]) for box in instance["containers"]}
    change = Counter()
    for move in moves:
        if move["type"] == "reroute":
            boxes[move["container"]] = move["to"], move["arrive"], move["quantity"]
        else:
            change[move["from"], move["depart"]] -= move["quantity"]
            change[move["to"], move["arrive"]] += move["quantity"]
    for name, arrive, units in boxes.values():
        change[name, arrive] += units
    short = 0
    for each in instance["sites"]:
        demand = document["actual_demand"][each["id"]]
        for today in demand:
            supply = sum(
                units for (name, when), units in change.items() if name == each["id"] and when < today
            )
            used = sum(units for when, units in demand.items() if when <= today)
            short += max(used + each["backlog"] - each["on_hand"] - supply, 0)
    assert len({move["type"] for move in moves}) > 1
    assert result["cost"]["shortage_unit_days"] == pytest.approx(short)
    assert result["cost"]["transport"] == pytest.approx(sum(move["cost"] for move in moves))
    for move in moves:  # on the last working day before its deadline, and no sooner
        acted, due = (
            date.fromisoformat(each) for each in (move["act_by"], move.get("cutoff") or move["depart"])
        )
        assert acted.weekday() == min(due.weekday(), 4)
        assert 0 <= (due - acted).days <= 2


@POLICIES
def test_changing_future_demand_changes_no_earlier_decision(policy):
    document = example("backtest")
    document["instance"]["options"] = {"work_limit": 1}
    changed, turn = copy.deepcopy(document), "2026-10-08"
    for name, series in changed["actual_demand"].items():
        series.update(
            {when: 0 if name == "Reno" else 3 * units for when, units in series.items() if when >= turn}
        )
    changed["past_forecasts"] = [
        {"site": "Reno", "made_on": "2026-10-09", "date": "2026-10-12", "forecast": 9000}
    ]
    one, other = (replay(each, policy)["enacted"] for each in (document, changed))
    earlier = [move for move in one if move["act_by"] <= turn]
    assert len(earlier) > 2
    assert earlier == [move for move in other if move["act_by"] <= turn]
    assert one != other


def test_a_planner_sees_only_the_past_and_the_containers_that_have_sailed():
    boxes = [container("near", "B", 3, 5), container("far", "B", 4, 6)]
    instance = part(site("B", days=1, daily=7), ports=[port(("B", "rail", 0, 2))], containers=boxes)
    demand = {day(-14): 10, day(-7): 20, day(-6): 60} | {day(t): 1000 for t in range(14)}
    editions = [{"site": "B", "made_on": day(t), "date": day(3), "forecast": 100 + t} for t in (-1, 1, 2)]
    job = read(
        {"instance": instance, "actual_demand": {"B": demand}, "ocean_days": 3, "past_forecasts": editions},
        REPLAY,
    )
    world = World(job)
    first = world.view(job.instance)
    world.pass_day({"B": 30})
    second = world.view(job.instance)
    assert [[box.id for box in each.containers] for each in (first, second)] == [["near"], ["far", "near"]]
    assert list(first.sites[0].forecast.values()) == [7, 30, 0, 99, 0, 0, 0]
    assert list(second.sites[0].forecast.values()) == [30, 0, 101, 0, 0, 0, 20]
    assert (second.sites[0].backlog, second.horizon_days) == (30, 7)


def test_purchasing_keeps_up_with_demand_and_shares_by_forecast():
    sites = site("A", on_hand=300, daily=30, days=140), site("B", on_hand=100, daily=10, days=140)
    instance = part(*sites, ports=[port(("A", "rail", 0, 9), ("A", "air", 9, 1), ("B", "rail", 0, 4))])
    job = read(history(instance, replenishment={"container_quantity": 20}), REPLAY)
    world, stocks = World(job), []
    for _ in range(90):
        stocks.append([each.on_hand for each in world.view(job.instance).sites])
        assert world.pass_day({"A": 30, "B": 10}) == {"A": 0, "B": 0}
    mean_days = [
        sum(own[50:85]) / 35 / daily for own, daily in zip(zip(*stocks, strict=True), (30, 10), strict=True)
    ]
    assert mean_days == pytest.approx([10.5, 10.5], abs=2.5)  # the safety days and half an order


def test_a_truck_booked_ahead_takes_only_what_is_there():
    booked = {"from": "A", "to": "B", "quantity": 100, "depart": day(1), "arrive": day(1)}
    document = history(
        part(site("A", on_hand=100, daily=[70, 0, 0]), site("B", daily=[0, 0, 100]), transfers=[booked])
    )
    assert replay(document, {})["cost"]["shortage_unit_days"] == 70


def test_a_planner_without_working_days_acts_daily_and_bars_hold():
    daily = replay(two_sites(planner={"working_days": []}), RULE)
    assert [move["depart"] for move in daily["enacted"]] == [day(4)] == [daily["enacted"][0]["act_by"]]
    assert (
        replay(two_sites(barred=[{"type": "truck"}], planner={"working_days": EVERY_DAY}), RULE)["moves"] == 0
    )


def test_the_rule_pays_no_more_than_its_price_limit():
    """The truck costs 50 for 360 unit-days."""
    moves = [
        replay(two_sites(), {"thresholds": RULE["thresholds"] | {"price_limit": limit}})["moves"]
        for limit in (0.13, 0.14)
    ]
    assert moves == [0, 1]


def test_a_container_that_has_not_sailed_changes_nothing():
    document = example("backtest") | {"replay_days": 30, "ocean_days": 14}
    later = copy.deepcopy(document)
    later["instance"]["containers"] = [{"id": "far", "quantity": 1, "site": "Reno", "port_eta": "2027-06-01"}]
    assert replay(later, RULE)["enacted"] == replay(document, RULE)["enacted"] != []


def test_a_cancelled_replay_says_so():
    (control := Control()).cancelled.set()
    assert solve(two_sites() | RULE, control, REPLAY)["stop_reason"] == "cancelled"


@pytest.mark.parametrize("seed", range(10))
def test_the_efficient_outcomes_are_those_that_no_mixture_beats(seed):
    draw = random.Random(seed)
    points = [Outcome(draw.random(), draw.random()) for _ in range(12)]
    transports, shortages = zip(*points, strict=True)
    unbeaten = [
        each
        for each in points
        if linprog(transports, [shortages], [each.shortage], [[1] * 12], [1]).fun > each.transport - 1e-9
    ]
    assert efficient(points) == sorted(unbeaten)


def test_gaps_in_the_demand_draw_warnings():
    document = two_sites()
    del document["actual_demand"]["B"][day(3)], document["instance"]["sites"][1]["forecast"]
    assert [each.code for each in read(document, BACKTEST).warnings()] == [
        "demand_missing",
        "forecast_missing",
    ]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (two_sites() | {"actual_demand": {"A": {day(0): 1}}}, "has nothing for B"),
        (two_sites() | {"actual_demand": {"A": {}, "b": {}}}, "did you mean 'B'?"),
        (two_sites() | {"actual_demand": {"A": {day(-1): 1}, "B": {}}}, "has no date on or after"),
        (two_sites() | {"replay_days": 15}, "at most 14"),
        (two_sites() | {"replenishment": {"container_quantity": 5}}, "needs a port with a route to A"),
        (two_sites() | {"rule": {"keep_days": list(range(99))}}, "combinations; the limit is 500"),
        (two_sites(shortage_cost=0), "should be above 0"),
        (two_sites(shortage_model="late_orders"), "should be linear"),
    ],
)
def test_bad_input_names_its_cause(document, words):
    with pytest.raises(ProblemError) as refused:
        read(document, BACKTEST)
    assert words in " ".join(each.message for each in refused.value.problem.errors)
