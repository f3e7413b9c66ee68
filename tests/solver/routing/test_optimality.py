import random

import pytest

from benchmarks import referee
from benchmarks.synthetic import routing
from supplyroute.solver.mip.backend import Request, Status
from supplyroute.solver.mip.choice import choose_backend
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.proof.formulation import Formulation
from supplyroute.solver.network.reach import plain_bound
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.tangents import Tangents
from tests.instances import read, solve
from tests.solver.plans import as_plan, assert_site_bound_nears, tree_alone
from tests.solver.routing.brute_force import optimum, tiny, valid_plans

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
    network = routing_network(read(tiny(seed)))
    tangents, backend = Tangents(network.demand, 1), choose_backend(solver)
    while True:
        formulation = Formulation(network, tangents, whole_units=True)
        outcome = backend.solve(formulation.model.matrices().for_backend(), Request())
        assert outcome.status is Status.SOLVED
        assert outcome.bound <= optimum(seed) + 1e-5
        if not tangents.refine(formulation.supply(outcome.values), allowed_error=1e-4):
            break
    assert evaluate(network, formulation.plan(outcome.values)).price == pytest.approx(optimum(seed), abs=1e-3)


def test_the_bound_by_site_alone_nears_the_optimum_and_goes_no_further():
    assert_site_bound_nears((routing_network(read(tiny(seed))), optimum(seed)) for seed in SEEDS)


def test_the_tree_and_its_cuts_alone_reach_the_optimum_and_no_further():
    cuts_made = 0
    for seed in SEEDS:
        network = routing_network(read(tiny(seed)))
        bound, best, cuts = tree_alone(network, cutoff=optimum(seed) + 0.5)
        assert plain_bound(network) <= optimum(seed) + 1e-9
        assert bound <= optimum(seed) + 1e-5
        assert best == pytest.approx(optimum(seed), abs=1e-3)
        cuts_made += cuts
    assert cuts_made > len(SEEDS)


@pytest.mark.parametrize("seed", range(1, 7))
def test_on_parts_of_real_shape_the_tree_alone_never_bounds_above_the_searchs_plan(seed):
    document = routing(seed, sites=3, days=21) | {"options": {"work_limit": 1}}
    total = referee.price(referee.read(document), solve(document)["decisions"])["total"]
    assert (
        tree_alone(routing_network(read(document)), total + 1, whole_units=False, error=5, work=20_000)[0]
        <= total + 1e-4
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_evaluator_prices_every_valid_plan_as_the_referee_does(seed):
    network, plans = routing_network(read(tiny(seed))), valid_plans(seed)
    for total, decisions in random.Random(seed).sample(plans, min(len(plans), 100)):
        assert evaluate(network, as_plan(network, decisions)).price == pytest.approx(total)


def test_the_tiny_instances_call_for_every_kind_of_move():
    best = [min(valid_plans(seed), key=lambda priced: priced[0])[1] for seed in SEEDS]
    for kind in ("reroute", "truck", "milk_run"):
        assert sum(any(move["type"] == kind for move in plan) for plan in best) >= 3
