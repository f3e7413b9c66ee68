"""The bound by site against the costs of plans. Its tests by brute force are beside those of the MIP."""

import math
import random
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest

from benchmarks.synthetic import routing
from benchmarks.worldwide import allocation
from supplyroute.contracts.kinds import ALLOCATION
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.network.evaluator import evaluate, transport_cost
from supplyroute.solver.network.native.binding import Annealer
from supplyroute.solver.network.network import SharedLimit
from supplyroute.solver.network.plan import Departure, Plan
from supplyroute.solver.network.proof.by_site.lattice import Lattice
from supplyroute.solver.network.proof.by_site.lots import Lots
from supplyroute.solver.network.proof.by_site.proof import SiteBound
from supplyroute.solver.network.proof.by_site.steps import Steps
from supplyroute.solver.routing.controls import controlled
from supplyroute.solver.routing.network import routing_network
from tests.instances import container, part, port, read, site, solve
from tests.solver.plans import site_bound_alone
from tests.solver.routing import brute_force as tiny_routing


def routed(document):
    instance = read(document)
    return controlled(instance, routing_network(instance))


def awkward_network(seed):
    """Of real shape, with odd sizes, large bills, sure demand, pools and pins."""
    draw = random.Random(seed)
    if seed % 3:
        document = routing(
            seed, sites=draw.randint(2, 4), days=draw.randint(12, 24), boxes_per_week=draw.choice([1, 5])
        )
        for box in document["containers"]:
            box["quantity"] += draw.choice([0, 0, draw.randint(-300, 900)])
            box["bol"] = draw.choice([box["bol"], "Shared"])
        document["sites"][0]["forecast_error"]["cv"] = draw.choice([0, 0.3])
        network = routed(document)
    else:
        document = allocation(
            seed, draw.choice([0.6, 2]), days=42, regions=draw.randint(1, 2), sites_per_region=2
        )
        pools = [
            SharedLimit(name, np.full(42, draw.choice([1.0, 2.5])))
            for name in ("air-Americas", "ocean-Americas")
        ]
        network = allocation_network(read(document, ALLOCATION), pools)

    pins = some_plan(network, draw, share=draw.choice([0, 0.05]))
    containers = [
        each.pinned_to(pins.choice(index)) if pins.choice(index) else each
        for index, each in enumerate(network.containers)
    ]
    return replace(
        network, containers=containers, pinned=Plan(dict.fromkeys(pins.reroutes, 1), pins.transfers)
    )


def some_plan(network, draw, share, moves=0):
    """Random moves, cut down until they keep the rules, and then annealed."""
    reroutes = {
        index: draw.randrange(len(each.routes))
        for index, each in enumerate(network.containers)
        if draw.random() < 3 * share
    }
    loads = {
        Departure(lane, day): draw.randint(1, 3000)
        for lane, day in np.argwhere(network.useful_days).tolist()
        if draw.random() < share
    }
    annealer = Annealer(network, draw.getrandbits(32))
    annealer.restart(Plan(reroutes, loads))
    if moves:
        annealer.run(moves, 300, 3)
    return annealer.best()


def bound_around_a_plan(seed):
    """The best bound on the plans whose levels are those of one plan, and that plan's cost."""
    draw = random.Random(seed)
    network = awkward_network(seed)
    plan = some_plan(network, draw, share=draw.choice([0.02, 0.2]), moves=draw.choice([0, 300, 10_000]))
    centre = draw.choice([plan, plan, network.pinned])  # from the pins alone, the plan may leave the windows
    largest = Steps(network, centre).largest
    lattice = Lattice(network, Lots(network), centre, largest / draw.choice([1, 2, 4, 6.5, 7.3]), largest)

    levels = (evaluate(network, plan).supply - evaluate(network, network.pinned).supply) / lattice.step
    places = np.stack([np.floor(levels), np.ceil(levels)], axis=-1) - lattice.levels.lowest[:, None, None]
    lattice.auction.allowed[:] = places.clip(0, lattice.levels.counts[:, None, None] - 1)

    bounds = []
    lattice.open_at(1000)
    for temperature in np.geomspace(1000, 1, 8):
        for _ in range(40):
            lattice.run(temperature)
        bounds.append(lattice.auction.bound())
    return transport_cost(network, network.pinned) + max(bounds), evaluate(network, plan).price


def test_held_to_the_levels_of_a_plan_it_nears_that_plans_cost_and_never_passes_it():
    bounds, costs = np.array([bound_around_a_plan(seed) for seed in range(45)]).T
    assert np.isfinite(costs).all()
    assert (bounds <= costs * (1 + 1e-9) + 1e-9).all()
    assert np.mean(bounds > 0.97 * costs) > 0.25


def test_a_bill_of_six_containers_pays_a_whole_fee_for_the_one_that_is_diverted():
    boxes = [container(f"C{number}", "A", 2, 4, quantity=2, bol="B") for number in range(6)]
    document = part(
        site("A"),
        site("B", daily=[0] * 8 + [2] + [0] * 5, cv=0),
        ports=[port(("A", "rail", 0, 2), ("B", "rail", 0, 2))],
        containers=boxes,
        bol_fee=3,
    )
    network = routed(document)
    assert 2.9 < site_bound_alone(network, cutoff=4) <= 3


@pytest.mark.parametrize(
    "fields",
    [
        {"allowance": 5.0},
        {"mixed_boxes": ((0, 1),)},
        {"uncertain": (Mock(),)},
        {"demand": Mock(late=True)},
    ],
)
def test_it_declines_what_it_does_not_model(fields):
    network = routed(tiny_routing.tiny(1))
    assert SiteBound.models(network)
    assert not SiteBound.models(replace(network, **fields))


def test_it_declines_a_plan_of_very_many_tiny_vehicles():
    document = allocation(1, regions=1, sites_per_region=2) | {"containers": []}
    for route in document["shipping_routes"]:
        route |= {"units_per_load": 1, "cost_per_load": 1}
    network = allocation_network(read(document, ALLOCATION))
    plan = some_plan(network, random.Random(1), share=1)
    assert Steps(network, network.pinned).has_any
    assert not Steps(network, plan).has_any


def test_prices_that_are_no_numbers_prove_nothing():
    network = routed(tiny_routing.tiny(1))
    lattice = Lattice(network, Lots(network), Plan(), 1, Steps(network, Plan()).largest)
    lattice.auction.rents[3] = math.nan
    assert lattice.auction.bound() == -math.inf


def test_ten_sites_come_within_three_percent_and_repeat_under_a_work_limit():
    document = routing(1, sites=10, days=35, boxes_per_week=1) | {
        "options": {"work_limit": 5, "solver": "highs"}
    }
    first, second = solve(document), solve(document)
    assert first["gap"] < 0.03
    assert (first["decisions"], first["lower_bound"]) == (second["decisions"], second["lower_bound"])
