"""The bound of a network with delays is true, and on small ones it closes."""

import json
import random

import numpy as np
import pytest

from benchmarks.families import family
from benchmarks.synthetic import routing
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.kinds import ALLOCATION, JOINT_ROUTING, ROUTING
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.joint.controls import controlled_family
from supplyroute.solver.network import optimise
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.native.binding import Annealer
from supplyroute.solver.network.proof.delays import patterns
from supplyroute.solver.network.proof.delays.branch_and_cut import BranchAndCut
from supplyroute.solver.network.proof.delays.shortage_columns import ShortageColumns
from supplyroute.solver.network.proof.formulation import Formulation
from supplyroute.solver.network.reach import plain_bound
from supplyroute.solver.routing.controls import controlled
from supplyroute.solver.routing.network import routing_network
from tests.instances import EXACT, read, solve
from tests.solver.delays.brute_force import optimum, tiny, tiny_allocation, valid_plans
from tests.solver.delays.simulation import messy, with_delays

SEEDS = range(24)


class Uncapped(Incumbent):
    """A solve caps its bound at its best plan, which would hide a false one. This one takes no plans."""

    def __init__(self, network, total):
        options = SolveOptions(time_limit_seconds=600, **EXACT)
        super().__init__(network.pinned, lambda _: total, None, options, Control())
        self.network = network
        self.least_offered = total

    def adopt(self, plan):
        self.least_offered = min(self.least_offered, evaluate(self.network, plan).price)


def proof_alone(network, cutoff, work=10**9):
    """The bound, and the cost of the best plan that it came upon."""
    incumbent = Uncapped(network, cutoff)
    BranchAndCut(network, incumbent, search=incumbent).advance(work)
    return incumbent.bound, incumbent.least_offered


def network_of(document):
    instance = read(document)
    return controlled(instance, routing_network(instance))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_proof_alone_reaches_the_optimum_and_no_further(seed):
    least = optimum(tiny, seed)
    bound, best = proof_alone(network_of(tiny(seed)), least + 0.02)
    assert least - 0.001 <= bound <= least + 1e-6
    assert best == pytest.approx(least, abs=0.001)


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_so_it_does_with_late_shipments(seed):
    least = optimum(tiny_allocation, seed)
    bound, best = proof_alone(allocation_network(read(tiny_allocation(seed), ALLOCATION)), least + 0.02)
    assert least - 0.001 <= bound <= least + 1e-6
    assert best == pytest.approx(least, abs=0.001)


@pytest.mark.parametrize(("make", "kind"), [(tiny, ROUTING), (tiny_allocation, ALLOCATION)])
@pytest.mark.parametrize("seed", SEEDS[:10])
def test_a_solve_finds_the_optimum_and_stops(make, kind, seed):
    result = solve(make(seed), kind=kind)
    assert result["stop_reason"] == "gap_reached"
    assert result["cost"]["total"] == pytest.approx(optimum(make, seed), abs=0.005)


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_a_target_is_met_at_the_least_transport_cost_or_proved_out_of_reach(seed):
    transport, _, unit_days = valid_plans(tiny, seed).T
    document = tiny(seed)

    def within(target):
        return solve(document | {"options": EXACT | {"max_shortage_unit_days": target}})

    target = 0.7 * unit_days.min() + 0.3 * unit_days[transport.argmin()] + 0.001
    result = within(target)
    assert result["stop_reason"] == "gap_reached"
    assert result["cost"]["transport"] == transport[unit_days <= target].min()

    if unit_days.min() > 0.1:
        result = within(unit_days.min() - 0.01)
        assert result["stop_reason"] == "target_unattainable"
        assert result["service"]["lower_bound"] == pytest.approx(unit_days.min(), abs=0.01)


def solution_of(network, formulation, plan, column_count):
    """A plan as the MIP's columns, with each cell's exact cost at the end."""
    evaluation = evaluate(network, plan)
    assert not evaluation.violations
    values = np.zeros(column_count)
    values[formulation.stock.moved] = evaluation.moved
    for site, inbound in enumerate(formulation.inbound):
        cargo = dict(evaluation.underway.cargo.get(site, ()))
        values[inbound.added] = [cargo.get(passage, 0) for passage in inbound.passages] - inbound.idle_units

    reroutes, loads = formulation._reroutes, formulation.loads
    for choice, column in zip(reroutes._choices, reroutes._counts, strict=True):
        values[column] = sum(plan.choice(box) == choice["route"] for box in reroutes._groups[choice["group"]])
    sent = [plan.transfers.get(departure, 0) for departure in zip(loads._lanes, loads._days, strict=True)]
    values[loads.columns] = vehicles = sent / loads._units
    is_truck = loads._empty >= 0
    values[loads._empty[is_truck]] = (-vehicles % 1)[is_truck]

    costs = evaluation.shortage_cost[network.demand.rate > 0]
    values[-len(costs) :] = costs
    return values


@pytest.mark.parametrize(("seed", "max_patterns"), [(0, 64), (1, 64), (2, 64), (3, 4)])
def test_at_real_sizes_a_cut_is_exact_at_its_own_plan_and_true_of_others(seed, max_patterns, monkeypatch):
    monkeypatch.setattr(patterns, "MAX_PATTERNS", max_patterns)
    network = network_of(messy(seed, days=21))
    formulation = Formulation(network, None, whole_units=False)
    shortage = ShortageColumns(network, formulation, should_stop=lambda: False)

    annealer = Annealer(network, seed)
    plans = []
    for temperature in np.geomspace(5000, 5, 12):
        annealer.restart(network.pinned)
        annealer.run(300, temperature, temperature)
        plans.append(solution_of(network, formulation, annealer.best(), shortage.model.column_count))
    plans = np.array(plans)

    draw = random.Random(seed)
    for share in (0, 0.1, 0.3, 0.5, 0.5, 0.7):
        one, other = draw.sample(list(plans), 2)
        relaxed = (1 - share) * one + share * other
        relaxed[shortage.costs] = -1
        cuts = shortage.cuts_against(relaxed, min_violation=0)
        assert (plans @ cuts.matrix.T - cuts.lower).min() > -1e-6
        if share == 0 and max_patterns == 64:
            assert cuts.matrix @ one == pytest.approx(cuts.lower, abs=0.5)


def test_it_holds_for_parts_that_share_trucks_and_floors():
    document = family(1, parts=3, sites=3, days=21) | {"options": {"work_limit": 1}}
    document["storage"] = [{"site": "S00", "max_pallets": 15, "overflow_cost_per_pallet_day": 8}]
    for each in document["parts"]:
        with_delays(each)
    best = solve(document, kind=JOINT_ROUTING)
    total = best["cost"]["total"]

    # With the loads pinned there is next to nothing left to gain, so a false bound would show.
    assert best["loads"]
    job = JOINT_ROUTING.read(json.dumps(document | {"pinned": best["loads"]}).encode())
    bound, _ = proof_alone(controlled_family(job, job.boxes()).network, 2 * total, work=5000)
    assert 0.9 * total < bound <= total + 1e-6


def test_a_network_too_large_for_a_tree_is_bounded_by_its_expected_supply(monkeypatch):
    document = with_delays(routing(1, sites=3, days=21)) | {"options": {"work_limit": 2}}
    by_tree = solve(document)
    monkeypatch.setattr(optimise, "MAX_CELLS_FOR_A_TREE", 0)
    assert plain_bound(network_of(document)) < solve(document)["lower_bound"] < by_tree["lower_bound"]


def test_a_work_limit_repeats_the_plan_and_the_bound_and_one_turn_proves_nothing():
    document = messy(4, days=21)
    opening, first, second = (solve(document | {"options": EXACT | {"work_limit": n}}) for n in (1, 3, 3))
    assert (first["decisions"], first["lower_bound"]) == (second["decisions"], second["lower_bound"])
    assert opening["lower_bound"] == plain_bound(network_of(document)) < first["lower_bound"]
