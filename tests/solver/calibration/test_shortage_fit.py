"""The fitted shortage cost against the one that made the data, and ranges of rates against brute force."""

import numpy as np
import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import SHORTAGE_FIT
from supplyroute.solver.kinds import check
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.routing.network import routing_network
from tests.instances import day, lane, part, read, site, solve
from tests.solver.plans import as_plan
from tests.solver.routing.brute_force import tiny, valid_plans


def history(costs, reductions):
    return {
        "history": [
            {"transport_cost": x, "shortage_reduction": y} for x, y in zip(costs, reductions, strict=True)
        ]
    }


def fitted(document):
    return solve(document, kind=SHORTAGE_FIT)


def test_nists_certified_regression_through_the_origin():
    """NoInt1 of the Statistical Reference Datasets."""
    result = fitted(history(range(60, 71), range(130, 141)))
    assert (1 / result["shortage_cost"], result["r_squared"]) == pytest.approx(
        (2.07438016528926, 0.999365492298663)
    )


def test_a_known_rate_is_recovered_and_the_interval_covers_it_as_often_as_it_says():
    draw, results = np.random.default_rng(0), []
    for _ in range(400):
        costs = draw.uniform(100, 9000, 30)
        results.append(fitted(history(costs, costs / 4 * draw.normal(1, 0.3, 30))))
    assert np.mean([each["shortage_cost"] for each in results]) == pytest.approx(4, rel=0.015)
    covered = [each["shortage_cost_low"] <= 4 <= each["shortage_cost_high"] for each in results]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.03)


def test_thin_or_scattered_evidence_draws_warnings():
    alone, scattered = fitted(history([10], [5])), fitted(history([1, 1, 1, 1, 9], [90, 80, 70, -5, 1]))
    assert (alone["shortage_cost"], alone["shortage_cost_low"], alone["centred_r_squared"]) == (2, None, None)
    assert [[each["code"] for each in result["warnings"]] for result in (alone, scattered)] == [
        ["few_observations"],
        ["weak_fit"],
    ]


def test_reductions_that_do_not_rise_with_spending_draw_the_warning():
    falling = fitted(history(range(1000, 4000, 100), range(1000, 400, -20)))
    assert (falling["r_squared"] > 0.6, falling["warnings"][0]["code"]) == (True, "weak_fit")
    assert fitted(history([1, 2, 3, 4, 5], [2, 5, 6, 7, 11]))["warnings"] == []


def case(*loads):
    """B is 150 short for the last 4 days. A first truck removes 400 unit-days for 80, and a second 200."""
    instance = part(
        site("A", on_hand=500),
        site("B", daily=[0] * 10 + [150, 0, 0, 0]),
        truck_lanes=[lane("A", "B", 80, 1)],
    )
    del instance["shortage_cost"]
    truck = {"type": "truck", "from": "A", "to": "B", "mode": instance["truck_lanes"][0]["mode"]}
    return {
        "instance": instance,
        "decisions": [truck | {"depart": day(t), "quantity": units} for t, units in enumerate(loads)],
    }


def test_a_reduction_is_in_plain_unit_days_and_sites_rates_stand_for_the_parts():
    document = case(100)
    for each in document["instance"]["sites"]:
        each["shortage_cost"] = 5
    [plain] = fitted({"cases": [document]})["observations"]
    document["instance"]["shortage_half_life_days"] = 10
    [discounted] = fitted({"cases": [document]})["observations"]
    assert plain["shortage_reduction"] == discounted["shortage_reduction"] == 400
    assert discounted["rates"]["lowest"] > 2 * plain["rates"]["lowest"] == pytest.approx(0.4)


def test_cases_by_hand():
    result = fitted({"cases": [case(), case(100), case(100, 50), case(50, 50, 50)]})
    points = result["observations"]
    assert [(each["transport_cost"], each["shortage_reduction"]) for each in points] == [
        (0, 0),
        (80, 400),
        (160, 600),
        (240, 600),
    ]
    ranges = [tuple(each["rates"][key] for key in ("lowest", "highest", "is_matched")) for each in points]
    assert ranges == [(0, 0.2, True), (0.2, 0.4, True), (0.4, None, True), (None, None, False)]
    assert result["matching_rate"] == pytest.approx(0.08**0.5)
    assert result["shortage_cost"] == pytest.approx((80**2 + 160**2 + 240**2) / (80 * 400 + 400 * 600))


@pytest.mark.parametrize("seed", [1, 4, 5, 6, 8, 10])
def test_the_range_of_rates_matches_brute_force(seed):
    document = tiny(seed)
    network, plans = routing_network(read(document)), [decisions for _, decisions in valid_plans(seed)]
    costs = [evaluate(network, as_plan(network, each)).cost for each in plans]
    transport, shortage = np.array(
        [(each.transport, each.shortage / document["shortage_cost"]) for each in costs]
    ).T
    chosen = np.argmin(transport + document["shortage_cost"] * shortage)
    assert transport[chosen] > 0
    result = fitted({"cases": [{"instance": document, "decisions": plans[chosen]}], "spend_tolerance": 0})
    rates = result["observations"][0]["rates"]
    assert rates["lowest"] <= document["shortage_cost"] <= (rates["highest"] or np.inf)

    def spent(rate):
        return round(transport[np.argmin(transport + rate * shortage)] - transport[chosen], 6)

    assert (spent(rates["lowest"] * 0.98) < 0, spent(rates["lowest"] * 1.02)) == (True, 0)
    if rates["highest"]:
        assert (spent(rates["highest"] * 0.98), spent(rates["highest"] * 1.02) > 0) == (0, True)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ({}, "history: should have a row"),
        (history([0, 0], [1, 2]), "nothing was spent"),
        (history([1, 2], [1, -2]), "removed no shortage"),
        ({"cases": [case(100), case(900)]}, "cases[1].decisions[0]: A sends 900"),
    ],
)
def test_bad_input_names_its_cause(document, words):
    with pytest.raises(ProblemError) as refused:
        check(read(document, SHORTAGE_FIT))
    assert words in " ".join(f"{each.path}: {each.message}" for each in refused.value.problem.errors)
