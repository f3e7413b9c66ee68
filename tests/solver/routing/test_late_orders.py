"""The late-order cost against a queue of orders, and its solve against brute force."""

import random

import numpy as np
import pytest

from benchmarks import referee
from benchmarks.synthetic import routing
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import FRONTIER
from supplyroute.solver.late_orders import LateOrders
from supplyroute.solver.mip.backend import Request, Status
from supplyroute.solver.mip.highs import Highs
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.proof.formulation import Formulation
from supplyroute.solver.network.proof.late_rows import WaitingCurves, late_orders_cost_money
from supplyroute.solver.routing.network import routing_network
from tests.instances import lane, part, read, site, solve
from tests.solver.plans import as_plan
from tests.solver.routing.brute_force import tiny, valid_plans


def late(document, draw):
    for each in document["sites"]:
        each |= {"quote_cost": draw.choice([0.2, 2, 5]), "late_costs": draw.choice([[4], [1, 6], [3, 5, 14]])}
    return document | {"shortage_model": "late_orders"}


def quote(supply, through, day):
    return next(
        (wait for wait, units in enumerate(supply[day:]) if units >= through - 1e-7), len(supply) - day
    )


def thesis_cost(supply, mean, sigma, quote_cost, late_costs):
    """Each day's orders by the day on which they are built, as in the thesis."""
    total, mean = 0, np.maximum.accumulate(mean)
    for day, through in enumerate(mean):
        before, spread = (mean[day - 1], sigma[day - 1]) if day else (0, 0)
        ahead = np.array([through, before])[:, None] - np.maximum.accumulate(supply[day:])
        waiting = np.subtract(*referee.loss(ahead, np.array(spread)))
        quoted, orders = quote(supply, through, day), through - before
        total += quote_cost * orders * quoted
        for wait, built in enumerate(np.diff(np.r_[0, orders - waiting, orders])):
            total += built * late_costs[min(wait - quoted, len(late_costs)) - 1] if wait > quoted else 0
    return total


def test_by_hand():
    """Day 0's orders are quoted the 2 days that a truck takes, and day 1's one day. Without it: 14 and 13."""
    terms = {"quote_cost": 3, "late_costs": [50]}
    sites = site("A", on_hand=20, **terms), site("B", daily=[10, 10] + [0] * 12, **terms)
    document = part(*sites, truck_lanes=[lane("A", "B")], shortage_model="late_orders")
    del document["shortage_cost"]
    result = solve(document)
    assert (result["cost"]["shortage"], result["do_nothing"]["shortage"]) == (3 * 10 * 3, 3 * 10 * 27)
    assert result["decisions"][0]["reason"]["cost_if_left_out"] == 720 - 10
    points = solve({"instance": document, "shortage_costs": [0.01, 2]}, kind=FRONTIER)["points"]
    assert [point["cost"]["total"] for point in points] == pytest.approx([8.1, 190])


@pytest.mark.parametrize("is_days_own_demand_random", [False, True])
def test_it_agrees_with_a_simulated_queue(is_days_own_demand_random):
    """Exactly if a day's own orders equal their mean, which is the thesis's concession; and nearly if not."""
    days, runs, quote_cost, late_costs = 25, 40_000, 0.5, np.array([0, 2, 5, 9])
    supply = np.repeat([800.0, 1150, 1100, 1750, 2300], 5)
    mean, sigma = 100.0 * np.arange(1, days + 1), 15 * np.sqrt(np.arange(1, days + 1))
    orders = np.random.default_rng(0).normal(100, 15, (runs, days))
    simulated = 0
    for day in range(days):
        own = orders[:, day] if is_days_own_demand_random else np.full(runs, 100)
        quoted, ahead, open_orders = quote(supply, mean[day], day), orders[:, :day].sum(axis=1), own
        simulated += quote_cost * quoted * own.mean()
        for wait, units in enumerate([*supply[day:], np.inf]):
            built = np.clip(units - ahead - (own - open_orders), 0, open_orders)
            simulated += built.mean() * late_costs[min(max(wait - quoted, 0), 3)]
            open_orders = open_orders - built
    model = LateOrders.of(mean[None], sigma[None], [quote_cost], [[2, 5, 9]])
    cost = model.cost(supply[None], np.array([0])).sum()
    assert cost == pytest.approx(simulated, rel=0.04 if is_days_own_demand_random else 0.005)
    assert (
        cost
        > 1.3
        * LateOrders.of(mean[None], sigma[None], [quote_cost], [[0]]).cost(supply[None], np.array([0])).sum()
    )


@pytest.mark.parametrize("seed", range(24))
def test_tiny_cases_match_brute_force(seed):
    document = late(tiny(seed), random.Random(seed))
    document["options"]["solver"] = "gurobi" if seed % 4 == 0 else "highs"
    plain, priced = routing_network(read(tiny(seed))), {}
    judged, best = referee.read(tiny(seed)), np.inf
    for _, decisions in valid_plans(seed):
        now = evaluate(plain, as_plan(plain, decisions))  # for its supply and transport, tested elsewhere
        for at, each in enumerate(document["sites"]):
            if (key := (at, now.supply[at].tobytes())) not in priced:
                priced[key] = thesis_cost(
                    now.supply[at],
                    judged.demand[at],
                    judged.sigma[at],
                    each["quote_cost"],
                    each["late_costs"],
                )
        best = min(
            best, now.cost.transport + sum(priced[at, row.tobytes()] for at, row in enumerate(now.supply))
        )

    result = solve(document)
    assert result["stop_reason"] == "gap_reached"
    assert result["cost"]["total"] == pytest.approx(best, abs=0.005)

    network = routing_network(read(document))  # a solve caps its bound at its plan, so the MIP is tried alone
    curves = WaitingCurves(network.demand.late)
    while True:
        formulation = Formulation(network, None, whole_units=True)
        late_orders_cost_money(formulation.model, network, formulation.stock, curves)
        outcome = Highs().solve(formulation.model.matrices().for_backend(), Request())
        assert (outcome.status, outcome.bound <= best + 1e-4) == (Status.SOLVED, True)
        if not curves.refine(formulation.supply(outcome.values)):
            break
    assert outcome.bound == pytest.approx(best, abs=1e-3)


def test_a_usual_part_is_searched_but_has_no_bound_and_says_why():
    document = late(routing(2), random.Random(0)) | {"options": {"work_limit": 3}}
    result, linear = solve(document), solve(document | {"shortage_model": "linear"})
    assert (result["lower_bound"], result["gap"]) == (None, None)
    assert "binaries" in next(
        each["message"] for each in result["warnings"] if each["code"] == "late_orders_unbounded"
    )
    network = routing_network(read(document))
    assert result["cost"]["total"] < evaluate(network, as_plan(network, linear["decisions"])).cost.total


@pytest.mark.parametrize(
    ("terms", "words"),
    [({}, "is required when"), ({"quote_cost": 1, "late_costs": [5, 2]}, "should never fall")],
)
def test_bad_costs_are_named(terms, words):
    with pytest.raises(ProblemError) as refused:
        read(part(site("A", **terms), shortage_model="late_orders"))
    assert words in refused.value.problem.errors[0].message
