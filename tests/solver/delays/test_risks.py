"""The risk that a result shows, against a simulation and against cases worked by hand."""

from copy import deepcopy
from functools import cache

import numpy as np
import pytest

from benchmarks.families import family
from supplyroute.contracts.kinds import ALLOCATION, ROUTING
from supplyroute.solver.control import Control
from supplyroute.solver.joint import account
from supplyroute.solver.network.risk.words import odds
from supplyroute.solver.routing.solve import solve_routing
from tests.instances import (
    container,
    day,
    lane,
    part,
    port,
    read,
    shipping_route,
    site,
    solve,
    warehouse_part,
)
from tests.solver.delays.simulation import Simulation, messy, with_delays
from tests.solver.joint.jobs import priced, solved
from tests.solver.routing.test_review import evaluated

QUICK = {"options": {"work_limit": 1}}
TWO_IN_FIVE = {"days": {"0": 0.6, "4": 0.4}}
SEEDS = (1, 2)
RUNS = 8000
EXPEDITE = {"type": "reroute", "container": "BOX", "to": "A", "mode": "truck"}


@cache
def messy_plan(seed):
    document = messy(seed) | QUICK
    return document, solve(document)


def without_delays(value):
    if isinstance(value, dict):
        return {key: without_delays(each) for key, each in value.items() if key != "delay"}
    return list(map(without_delays, value)) if isinstance(value, list) else value


def column(result, name, key, case=None):
    return np.array(
        [(row[case] if case else row)[key] for row in result["projection"] if row["site"] == name]
    )


def works(document):
    return np.arange(document["horizon_days"]) % 7 < 5


class OneOnTime(Simulation):
    """With the same luck for all else."""

    def __init__(self, document, vessel):
        super().__init__(document, RUNS)
        self._vessel = vessel

    def wait(self, due, delay, *carrier):
        usual = super().wait(due, delay, *carrier)
        return super().wait(due, None, *carrier) if carrier[0] == self._vessel else usual


def waiting_for_a_box(vessels=TWO_IN_FIVE, trains=None, need=100, **fields):
    """The box comes on day 7 by rail and is needed on day 8. By truck, for 50, it is four days sooner."""
    sites = [site("A", daily=[0] * 8 + [need] + [0] * 5)]
    ports = [port(("A", "rail", 0, 5), ("A", "truck", 50, 1))]
    document = part(*sites, ports=ports, containers=[container("BOX", "A", 2, 7)], **QUICK, **fields)
    return with_delays(document, vessels, trains)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_days_chance_is_what_a_simulation_finds_and_the_peak_is_the_highest(seed):
    document, result = messy_plan(seed)
    cases = {
        "plan": Simulation(document, RUNS).shortfalls(result["decisions"]),
        "do_nothing": Simulation(document, RUNS).shortfalls([]),
        "plan_on_time": Simulation(without_delays(document), RUNS).shortfalls(result["decisions"]),
    }
    for case, shortfalls in cases.items():
        for risk in result["risks"]:
            is_short = (shortfalls[risk["site"]] > 0) & works(document)
            assert risk[case]["peak_chance"] == pytest.approx(is_short.mean(axis=0).max(), abs=0.022)
            assert risk[case]["peak_chance"] <= is_short.any(axis=1).mean() + 0.022
            assert risk[case]["expected_days_short"] == pytest.approx(is_short.sum(axis=1).mean(), abs=0.1)
            if case != "plan_on_time":
                by_day = column(result, risk["site"], "chance_short", case)
                assert by_day == pytest.approx(is_short.mean(axis=0), abs=0.022)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_band_holds_four_fifths_of_simulated_closing_stock(seed):
    document, result = messy_plan(seed)
    # With no demand, the shortfall at the start of the next day is minus the supply at the close.
    longer = deepcopy(document) | {"horizon_days": document["horizon_days"] + 1}
    for each in longer["sites"]:
        each["forecast"] = {}
    supplies = Simulation(longer, RUNS).shortfalls(result["decisions"])

    noise = np.random.default_rng(2).standard_normal((RUNS, 1))
    certain = evaluated(without_delays(document), [])
    for name, shortfall in supplies.items():
        demand = column(certain, name, "demand").cumsum() + noise * column(certain, name, "closing_sd")
        closing = -shortfall[:, 1:] - demand
        assert column(result, name, "closing_sd") == pytest.approx(closing.std(axis=0), rel=0.06)
        for key, share in (("closing_p10", 0.1), ("closing_p90", 0.9)):
            percentile = column(result, name, key)
            assert (closing < percentile - 1).mean(axis=0).max() < share + 0.015
            assert (closing < percentile + 1).mean(axis=0).min() > share - 0.015


def test_the_late_arrivals_are_those_whose_being_on_time_saves_most_in_a_simulation():
    document, result = messy_plan(1)
    vessel_of = {box["id"]: box.get("vessel") or box["port_eta"] for box in document["containers"]}

    def unit_days(simulation):
        shortfalls = simulation.shortfalls(result["decisions"])
        return {name: short.clip(min=0) @ works(document) for name, short in shortfalls.items()}

    usual = unit_days(Simulation(document, RUNS))
    if_on_time = {vessel: unit_days(OneOnTime(document, vessel)) for vessel in set(vessel_of.values())}
    assert any(risk["late_arrivals"] for risk in result["risks"])
    for risk in result["risks"]:
        name = risk["site"]
        saved = {vessel: usual[name] - each[name] for vessel, each in if_on_time.items()}
        for late in risk["late_arrivals"]:
            (vessel,) = {vessel_of[box] for box in late["containers"]}
            runs = saved.pop(vessel)
            assert late["unit_days"] == pytest.approx(runs.mean(), abs=4 * runs.std() / len(runs) ** 0.5)

        listed = [late["unit_days"] for late in risk["late_arrivals"]]
        least = listed[-1] if len(listed) == 3 else max(0.05 * usual[name].mean(), 0.5)
        assert all(runs.mean() < 1.1 * least + 4 * runs.std() / len(runs) ** 0.5 for runs in saved.values())


def test_one_late_box_by_hand():
    result = evaluated(waiting_for_a_box(), [])
    (risk,) = result["risks"]

    expected = {"peak_chance": 0.4, "peak_date": day(8), "at_risk_from": day(8), "expected_days_short": 1.6}
    assert risk["plan"] == risk["do_nothing"] == expected
    assert list(risk["plan_on_time"].values()) == [0, None, None, 0]
    (late,) = risk["late_arrivals"]
    assert (late["containers"], late["arrive"], late["chance_late"]) == (["BOX"], day(7), 0.4)
    assert (late["unit_days"], late["peak_chance_if_on_time"]) == (pytest.approx(160), 0)
    assert late["message"] == "BOX may be late: its vessel is late two times in five."

    assert column(result, "A", "tracked_arrivals", "plan")[6:12].tolist() == [0, 100, 0, 0, 0, 0]
    assert column(result, "A", "arrivals", "plan")[6:12] == pytest.approx([0, 60, 0, 0, 0, 40])
    assert column(result, "A", "closing_p10")[6:12].tolist() == [0, 0, -100, -100, -100, 0]
    assert column(result, "A", "closing_p90")[6:12].tolist() == [0, 100, 0, 0, 0, 0]


def test_with_no_delays_a_result_has_chances_and_none_of_the_fields_for_delays():
    result = solve(without_delays(messy(0)) | QUICK)

    assert max(risk["do_nothing"]["peak_chance"] for risk in result["risks"]) > 0.1
    assert [word for word in ("on_time", "closing_p", "tracked_", "Worth") if word in str(result)] == []


@pytest.mark.parametrize(
    ("delays", "cause"),
    [
        ({}, "its vessel is late two times in five"),
        ({"vessels": None, "trains": TWO_IN_FIVE}, "its rail leg is late two times in five"),
    ],
)
def test_an_expedite_that_pays_only_for_a_delay_says_so(delays, cause):
    (move,) = solve(waiting_for_a_box(**delays))["decisions"]

    reason = move["reason"]
    assert reason["message"].startswith(
        f"Worth expediting because {cause}. If everything were on time, it would not pay. It removes 160 "
    )
    assert (reason["cost_if_left_out"], reason["cost_if_left_out_on_time"]) == pytest.approx((110, -50))


def test_a_move_that_pays_anyway_or_never_does_not_blame_a_delay():
    needed_sooner = waiting_for_a_box()
    needed_sooner["sites"] = [site("A", daily=[0] * 4 + [100] + [0] * 9)]
    for document, worth_on_time in ((needed_sooner, 350), (waiting_for_a_box(need=10), -50)):
        reason = evaluated(document, [EXPEDITE])["decisions"][0]["reason"]
        assert reason["message"].startswith("It removes")
        assert reason["cost_if_left_out_on_time"] == pytest.approx(worth_on_time)


def test_a_truck_names_the_box_that_it_stands_in_for_and_not_another():
    document = waiting_for_a_box(truck_lanes=[lane("B", "A", cost=20)])
    document["sites"].append(site("B", on_hand=100))
    document["containers"][0]["vessel"] = "Anna"
    document["containers"].append(container("LATER", "A", 7, 12))
    (move,) = solve(document)["decisions"]

    assert move["reason"]["message"].startswith("Worth sending because BOX on Anna may be late: its vessel")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_moves_worth_on_time_is_what_a_what_if_with_no_delays_gives(seed):
    document, result = messy_plan(seed)
    punctual = evaluated(without_delays(document), result["decisions"])
    if punctual["violations"]:  # a load counts on a box that may be early
        assert "-2" in str(document["ports"]) + str(document["containers"])
        return

    for move, same in zip(result["decisions"], punctual["decisions"], strict=True):
        reason = move["reason"]
        if (worth := reason.get("cost_if_left_out_on_time")) is not None:
            assert worth == pytest.approx(same["reason"]["cost_if_left_out"], abs=1e-6)
            is_hedge = reason["cost_if_left_out"] > 0 and worth <= reason["cost_if_left_out"] / 2
            assert reason["swap"] or reason["message"].startswith("Worth") == is_hedge


def test_shortage_after_the_tracked_date_is_put_down_to_delay_and_has_a_cure():
    (shortage,) = solve(waiting_for_a_box(need=10))["shortages"]

    assert (shortage["cause"], shortage["unit_days_on_time"]) == ("late_arrivals", 0)
    assert shortage["message"] == (
        "Late arrivals cause all of it. "
        "The cheapest cure, sending BOX here by truck, costs 50.00 and saves 16.00."
    )


def test_a_route_that_is_no_faster_but_surer_is_a_cure():
    document = waiting_for_a_box(vessels=None, trains=TWO_IN_FIVE, need=10)
    document["ports"][0]["routes"][1]["lead_days"] = 6
    later, first_day = solve(document)["shortages"]

    assert later["cure"]["saves"] == pytest.approx(16 - 10)
    assert first_day["message"] == "Late arrivals cause all of it. No more supply can arrive in time."


def test_the_network_is_called_short_only_if_it_would_be_with_no_delays():
    document = waiting_for_a_box(need=1000)
    document["ports"][0]["routes"][1]["cost"] = 5000
    first, *_ = solve(document)["shortages"]

    assert first["cause"] == "network_short"
    assert first["message"].startswith(
        "Even with everything on time, the network as a whole is short by up to 900 "
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_shortages_are_few_and_hold_most_of_the_cost_and_their_cures_do_as_they_say(seed):
    document, result = messy_plan(seed)
    shortages = result["shortages"]

    assert len(shortages) <= 4 * len(document["sites"])
    assert sum(each["cost"] for each in shortages) >= 0.75 * result["cost"]["shortage"]
    for cure in filter(None, (each["cure"] for each in shortages)):
        cured = evaluated(document, [*result["decisions"], cure["decision"]])
        assert cured["violations"] == []
        assert result["cost"]["shortage"] - cured["cost"]["shortage"] == pytest.approx(
            cure["saves"], abs=1e-6
        )


def test_pollers_get_the_chances_but_not_the_dearer_explanations():
    reports = []
    final = solve_routing(
        read(messy(1) | {"options": {"work_limit": 2}}, ROUTING), Control(publish=reports.append)
    )

    assert any(risk.late_arrivals for risk in final.risks)
    assert reports
    for report in reports:
        assert [risk.late_arrivals for risk in report.risks] == [[]] * 3
        assert report.projection[0].closing_p10 is None


def test_a_shipment_that_stands_in_for_a_late_one_says_so():
    routes = [
        shipping_route("sea", "A", 100, 5, 5, dates=[day(0)], delay=TWO_IN_FIVE),
        shipping_route("air", "A", 20, 20, 1, dates=[day(4)]),
    ]
    demand = [0] * 6 + [20] + [0] * 3 + [80, 0, 0, 0]
    document = warehouse_part(site("A", daily=demand), shipping_routes=routes, warehouse={"on_hand": 200})
    document |= QUICK
    sea, air = solve(document, kind=ALLOCATION)["shipments"]

    assert "reason" not in sea
    assert air["reason"]["message"].startswith(
        f"Worth sending because the sea shipment of {day(0)} is late two times in five."
    )

    routes.pop()
    (risk,) = solve(document, kind=ALLOCATION)["risks"]
    (late,) = risk["late_arrivals"]
    assert (late["route"], late["depart"], late["containers"]) == ("sea", day(0), [])
    assert late["unit_days"] == pytest.approx(0.4 * 20 * 4)


def test_a_mixed_box_is_expedited_because_of_its_vessel():
    parts = [waiting_for_a_box(need=20, part={"id": name}) for name in ("BOLT", "NUT")]
    document = {"parts": [{key: each[key] for key in each if key != "options"} for each in parts]}
    (load,) = solved(document, work_limit=1)["loads"]

    assert load["reason"]["message"].startswith(
        "Worth expediting because its vessel is late two times in five."
    )
    assert load["reason"]["cost_if_left_out_on_time"] == pytest.approx(-50)
    for plan in priced(document, [])["plans"]:
        assert plan["risks"][0]["late_arrivals"][0]["unit_days"] == pytest.approx(32)


def test_of_many_parts_only_the_dearest_get_their_late_arrivals(monkeypatch):
    monkeypatch.setattr(account, "MAX_PARTS_IN_DETAIL", 1)
    document = family(1, 3)
    for each in document["parts"]:
        with_delays(each)
    dearest, *others = sorted(priced(document, [])["plans"], key=lambda plan: -plan["cost"]["shortage"])

    assert any(risk["late_arrivals"] for risk in dearest["risks"])
    assert all(
        risk["plan_on_time"] and not risk["late_arrivals"] for each in others for risk in each["risks"]
    )


@pytest.mark.parametrize(
    ("chance", "words"),
    [
        (0.38, "about two times in five"),
        (0.5, "one time in two"),
        (0.45, "45% of the time"),
        (0.04, "4% of the time"),
        (0.9, "nine times in ten"),
        (0.98, "98% of the time"),
        (1, "every time"),
    ],
)
def test_odds_in_words(chance, words):
    assert odds(chance) == words
