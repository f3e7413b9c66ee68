"""Advice for someone who plans again tomorrow."""

import threading

import pytest

from benchmarks import referee
from benchmarks.synthetic import routing
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import REPLAY
from supplyroute.solver.control import Control
from supplyroute.solver.routing.solve import solve_routing
from tests.instances import container, day, lane, part, port, read, site, solve
from tests.solver.delays.simulation import EITHER_WAY, VESSELS, Simulation, with_delays
from tests.solver.routing.test_swaps import EARLY, LATE, crossing, swaps_of

DAILY = {"options": {"replan": "daily"}}


def using(daily, weeks=4):
    """Consumption that wavers a little about that many units a day."""
    return {day(-age): daily + age % 3 - 1 for age in range(1, 7 * weeks + 1)}


def covered_until_its_box(consumption=None, cv=0.1):
    """By the forecast, stock just lasts until the box comes by rail. Its cutoff is today."""
    plant = site("A", on_hand=1060, daily=100, cv=cv, **{"consumption": consumption} if consumption else {})
    ports = [port(("A", "rail", 0, 7), ("A", "truck", 60, 2))]
    return part(plant, ports=ports, containers=[container("C", "A", 2, 9, quantity=1000)]) | DAILY


def for_now(result):
    return [move for move in result["decisions"] if move["timing"] == "now"]


def test_each_move_is_for_now_or_expected_and_the_cost_is_exact():
    document = routing(1) | DAILY
    result = solve(document)

    assert {move["timing"] for move in result["decisions"]} == {"now", "expected"}
    assert all((move["timing"] == "now") == (move["days_to_act"] == 0) for move in result["decisions"])
    priced = referee.price(referee.read(document), result["decisions"])
    assert result["cost"]["total"] == pytest.approx(priced["total"])
    assert (result["stop_reason"], result["lower_bound"], result["gap"]) == ("work_limit", None, None)


@pytest.mark.parametrize("vessels", [VESSELS, EITHER_WAY])
def test_with_delays_the_cost_is_that_of_the_delays_as_given(vessels):
    document = with_delays(routing(2, sites=3, days=28), vessels) | DAILY
    result = solve(document)
    mean, error = Simulation(document).shortage_cost(result["decisions"])
    assert result["cost"]["shortage"] == pytest.approx(mean, abs=error)
    assert result["cost"]["total"] < result["do_nothing"]["total"]


def test_without_the_option_decisions_have_no_timing():
    result = solve(routing(2) | {"options": {"work_limit": 1}})
    assert result["decisions"]
    assert not any("timing" in move for move in result["decisions"])


def with_a_distant_risk():
    """The box must be expedited today or never, against a shortage five weeks off that barely pays for it."""
    plant = site("A", daily=[0] * 35 + [100] + [0] * 6, days=42)
    ports = [port(("A", "rail", 0, 7), ("A", "truck", 80, 2))]
    return part(plant, horizon_days=42, ports=ports, containers=[container("C", "A", 2, 35)])


def test_it_does_not_pay_today_for_a_risk_that_lies_far_ahead():
    document = with_a_distant_risk()
    assert [move["days_to_act"] for move in solve(document)["decisions"]] == [0]
    assert solve(document | DAILY)["decisions"] == []


def test_a_backtest_chooses_its_moves_as_the_option_does():
    document = with_a_distant_risk() | {"shortage_half_life_days": 0}
    demand = {day(offset): 100 * (offset == 35) for offset in range(42)}
    history = {"actual_demand": {"A": demand}, "replay_days": 42, "shortage_cost": document["shortage_cost"]}

    assert solve(history | {"instance": document}, kind=REPLAY)["moves"] == 1
    assert solve(history | {"instance": document | DAILY}, kind=REPLAY)["moves"] == 0


def test_a_site_that_has_lately_used_less_than_its_forecast_is_spared_an_expedite():
    document = covered_until_its_box()
    document["ports"][0]["routes"][1]["cost"] = 8
    assert len(for_now(solve(document))) == 1

    document["sites"][0]["consumption"] = using(88)
    assert for_now(solve(document)) == []


@pytest.mark.parametrize(
    "consumption",
    [
        using(30),  # so far off that the forecast must know better
        using(88, weeks=1),
        dict(list(using(88, weeks=8).items())[21:]),  # it ended three weeks ago
        {day(-age): 600 * (age % 9 == 0) for age in range(1, 57)},  # lumps
        using(100) | {day(-2): 0, day(-3): 0},  # a closure
    ],
)
def test_consumption_that_says_little_leaves_the_forecast_alone(consumption):
    document = covered_until_its_box(consumption)
    document["ports"][0]["routes"][1]["cost"] = 8
    assert len(for_now(solve(document))) == 1


def test_consumption_does_not_talk_a_firm_order_away():
    document = covered_until_its_box(using(100))
    document["ports"][0]["routes"][1]["cost"] = 250
    document["sites"][0]["firm_orders"] = [{"date": day(1), "quantity": 250}]
    assert len(for_now(solve(document))) == 1


def test_no_plan_costs_more_than_doing_nothing_whatever_consumption_says():
    result = solve(covered_until_its_box(using(118)))
    assert result["cost"]["total"] <= result["do_nothing"]["total"]


def test_a_pin_stays_though_recent_use_would_leave_no_stock_for_it():
    sites = site("A", on_hand=1000, daily=100, cv=0.1, consumption=using(115)), site("B")
    pin = {"type": "truck", "from": "A", "to": "B", "mode": "truck", "depart": day(8), "quantity": 200}
    result = solve(part(*sites, truck_lanes=[lane("A", "B")], pinned=[pin]) | DAILY)
    assert [(move["quantity"], move["timing"]) for move in result["decisions"]] == [(200, "expected")]


def test_the_expected_half_of_a_swap_is_not_tied_to_the_half_that_is_due():
    result = solve_routing(read(crossing(EARLY, LATE) | DAILY), Control())
    now, expected = result.decisions

    assert (now.timing, expected.timing, result.due()) == ("now", "expected", [now])
    assert now.reason.swap is expected.reason.swap is None
    assert "Leaving the swap out would cost 280.00. Make this move now." in now.reason.message
    assert expected.reason.message.endswith("This move is left to a later day's plan.")


@pytest.mark.parametrize(("cutoff_days", "timing"), [(2, "now"), (0, "expected")])
def test_a_swap_that_is_all_due_or_all_expected_stays_whole(cutoff_days, timing):
    document = crossing(EARLY, container("late", "B", 2, 8, port="Far")) | DAILY
    document["ports"] = [port(("A", "rail", 0, 6), ("B", "rail", 0, 3), cutoff_days=cutoff_days)]
    document["ports"].append(
        port(("A", "rail", 0, 6), ("B", "rail", 0, 6), name="Far", cutoff_days=cutoff_days)
    )
    result = solve(document)

    assert [move["timing"] for move in result["decisions"]] == [timing] * 2
    assert len(swaps_of(result)) == 1


def test_a_move_that_is_only_kept_is_not_said_to_pay():
    start = [{"type": "reroute", "container": "C", "to": "A", "mode": "truck"}]
    document = covered_until_its_box() | {
        "start": start,
        "options": {"replan": "daily", "min_change_saving": 99},
    }
    [move] = for_now(solve(document))

    assert move["reason"]["cost_if_left_out"] < 0
    assert "It pays" not in move["reason"]["message"]


@pytest.mark.parametrize("field", ["start", "pinned", "enacted"])
def test_its_decisions_can_be_given_back_as_they_are(field):
    document = crossing(EARLY, LATE) | DAILY
    result = solve(document)
    assert solve(document | {field: result["decisions"]})["cost"]["shortage"] == result["cost"]["shortage"]


def test_min_saving_holds_by_the_exact_cost():
    result = solve(routing(4) | {"options": {"replan": "daily", "min_saving": 500}})
    savings = [(move["reason"]["swap"] or move["reason"])["cost_if_left_out"] for move in result["decisions"]]
    assert savings
    assert all(saving is None or saving >= 500 for saving in savings)


def test_a_cancelled_solve_says_so():
    cancelled = threading.Event()
    cancelled.set()
    result = solve_routing(read(routing(1) | DAILY), Control(cancelled=cancelled))
    assert (result.stop_reason, result.decisions) == ("cancelled", [])


def test_it_cannot_go_with_a_target_for_shortage():
    with pytest.raises(ProblemError) as raised:
        read(part(site("A"), options={"replan": "daily", "max_shortage_unit_days": 5}))
    assert [fault.path for fault in raised.value.problem.errors] == ["options.replan"]
