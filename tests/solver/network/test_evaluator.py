import random
from datetime import date

import numpy as np
import pytest

from benchmarks import referee
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.routing.network import routing_network
from tests.instances import day, example, lane, milk_run, part, read, site, solve, transfer
from tests.solver.plans import as_plan
from tests.solver.routing.brute_force import DAYS, tiny


def truck(quantity, depart, kind="truck"):
    mode = "truck" if kind == "truck" else None
    return {"type": kind, "from": "A", "to": "B", "mode": mode, "depart": day(depart), "quantity": quantity}


def judge(document, *decisions):
    network = routing_network(read(document))
    return evaluate(network, as_plan(network, decisions))


def test_expected_shortage_agrees_with_simulated_demand():
    document = example(work_limit=2)
    result, instance = solve(document), read(document)
    random_numbers, runs = np.random.default_rng(7), 200_000
    cost = np.zeros(runs)
    for place in instance.sites:
        forecast, error = place.daily_forecast(), place.forecast_error
        rows = [row for row in result["projection"] if row["site"] == place.id]
        supply, forecast_so_far = place.on_hand - place.backlog, 0
        for t, row in enumerate(rows):
            today = date.fromisoformat(row["date"])
            forecast_so_far += forecast.get(today, 0)
            noise = random_numbers.standard_normal(runs) * error.cv[min(t, len(error.cv) - 1)]
            firm = sum(order.quantity for order in place.firm_orders if order.date <= today)
            demand = forecast_so_far * (1 + error.bias[0] + noise) + firm
            cost += place.works_on(today) * place.shortage_cost * np.maximum(demand - supply, 0)
            supply += row["plan"]["arrivals"] - row["plan"]["departures"]

    assert result["decisions"]
    assert result["cost"]["shortage"] == pytest.approx(cost.mean(), abs=4 * cost.std() / np.sqrt(runs))


def test_what_arrives_is_usable_the_next_day():
    document = part(site("A", 100), site("B", daily=[0, 30] + [0] * 12), truck_lanes=[lane("A", "B")])
    assert judge(document, truck(30, depart=0)).cost.shortage_unit_days == 30


@pytest.mark.parametrize(("quantity", "cost"), [(1, 10), (100, 10), (101, 20)])
def test_a_truck_costs_the_same_full_or_not(quantity, cost):
    document = part(site("A", 500), site("B"), truck_lanes=[lane("A", "B")])
    assert judge(document, truck(quantity, depart=0)).cost.transport == cost


def test_a_site_keeps_back_what_it_has_promised():
    document = part(
        site("A", 100, daily=10),
        site("B"),
        truck_lanes=[lane("A", "B")],
        transfers=[transfer("A", "B", 25, 9, 10)],
    )
    assert not judge(document, truck(55, depart=2)).violations
    [violation] = judge(document, truck(56, depart=2)).violations
    assert violation.message == "A sends 56 units on 2027-03-03 and can spare 55."


@pytest.mark.parametrize(
    ("quantity", "depart", "words"),
    [(20, 1, "Nothing leaves"), (15, 0, "multiple of 10"), (40, 0, "at most 30")],
)
def test_a_milk_run_takes_whole_pallets_on_its_days_up_to_its_limit(quantity, depart, words):
    document = part(site("A", 500), site("B"), milk_runs=[milk_run("A", "B", ["mon"])])
    [violation] = judge(document, truck(quantity, depart, "milk_run")).violations
    assert words in violation.message


def test_the_evaluator_and_the_referee_refuse_the_same_random_plans():
    verdicts = []
    for seed in range(300):
        document, draw = tiny(seed), random.Random(seed)
        legs = [("truck", document["truck_lanes"][0]), ("milk_run", document["milk_runs"][0])]
        decisions = [
            leg | {"type": kind, "depart": day(t), "quantity": draw.randint(1, 3)}
            for t in draw.sample(range(DAYS), 2)
            for kind, leg in draw.choices(legs, weights=[4, 1])
        ]
        try:
            expected = referee.price(referee.read(document), decisions)["total"]
        except referee.BrokenRule:
            expected = np.inf
        assert judge(document, *decisions).price == pytest.approx(expected)
        verdicts.append(expected < np.inf)
    assert 10 < sum(verdicts) < 290
