import random

import pytest

from benchmarks import referee
from supplyroute.solver.mip.backend import Request, Status
from supplyroute.solver.mip.choice import choose_backend
from supplyroute.solver.routing.evaluator import evaluate
from supplyroute.solver.routing.formulation import Formulation
from supplyroute.solver.routing.network import RoutingNetwork
from supplyroute.solver.tangents import Tangents
from tests.instances import read, solve
from tests.solver.routing.brute_force import optimum, tiny, valid_plans
from tests.solver.routing.plans import as_plan

SEEDS = range(40)
on_both_solvers = pytest.mark.parametrize("solver", ["highs", "gurobi"])


@on_both_solvers
@pytest.mark.parametrize("seed", SEEDS)
def test_the_solve_finds_and_proves_the_brute_force_optimum(seed, solver):
    document = tiny(seed)
    document["options"]["solver"] = solver
    result = solve(document)

    assert (result["stop_reason"], result["solver"]) == ("gap_reached", solver)
    assert result["cost"] == pytest.approx(referee.price(referee.read(document), result["decisions"]))
    assert result["cost"]["total"] == pytest.approx(optimum(seed), abs=0.005)
    assert optimum(seed) - 0.01 <= result["lower_bound"] <= optimum(seed) + 1e-6


@on_both_solvers
@pytest.mark.parametrize("seed", SEEDS)
def test_the_mip_alone_never_overstates_the_optimum_and_closes_on_it(seed, solver):
    """A solve caps its bound at its best plan, which would hide a formulation that cuts off valid plans."""
    network = RoutingNetwork(read(tiny(seed)))
    tangents, backend = Tangents(network.demand), choose_backend(solver)
    while True:
        formulation = Formulation(network, tangents, whole_units=True)
        outcome = backend.solve(formulation.model.matrices(), Request())
        assert outcome.status is Status.SOLVED
        assert outcome.bound <= optimum(seed) + 1e-5
        if not tangents.refine(formulation.supply(outcome.values), allowed_error=1e-4):
            break
    assert evaluate(network, formulation.plan(outcome.values)).price == pytest.approx(optimum(seed), abs=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_evaluator_prices_every_valid_plan_as_the_referee_does(seed):
    network, plans = RoutingNetwork(read(tiny(seed))), valid_plans(seed)
    for total, decisions in random.Random(seed).sample(plans, min(len(plans), 100)):
        assert evaluate(network, as_plan(network, decisions)).price == pytest.approx(total)


def test_the_tiny_instances_call_for_every_kind_of_move():
    best = [min(valid_plans(seed), key=lambda priced: priced[0])[1] for seed in SEEDS]
    for kind in ("reroute", "truck", "milk_run"):
        assert sum(any(move["type"] == kind for move in plan) for plan in best) >= 3
