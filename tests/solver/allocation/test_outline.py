"""The outline is for large parts. Here it is given tiny ones too, whose optimum is known."""

import math

import pytest

from benchmarks.worldwide import allocation
from supplyroute.contracts.kinds import ALLOCATION
from supplyroute.solver.allocation import outline as outlining
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.kinds import SOLVERS
from supplyroute.solver.mip.relaxation import Unsolved
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.plan import Plan
from tests.instances import read
from tests.solver.allocation.brute_force import optimum, tiny


class Uncapped(Incumbent):
    """An incumbent caps its bound at its plan, which would hide a false one."""

    claimed = -math.inf

    def raise_bound(self, bound):
        self.claimed = max(self.claimed, bound)
        super().raise_bound(bound)


def outlined(document):
    part = read(document, ALLOCATION)
    network = allocation_network(part)
    incumbent = Uncapped(Plan(), lambda plan: evaluate(network, plan).price, None, part.options, Control())
    outlining.outline(network, Plan(), incumbent)
    return incumbent


@pytest.mark.parametrize("seed", range(12))
def test_its_bound_and_its_plan_lie_on_either_side_of_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(outlining, "MIN_CELLS", 0)
    incumbent = outlined(tiny(seed))
    assert 0 <= incumbent.claimed <= optimum(seed) + 1e-6 <= incumbent.total + 2e-6


def test_it_brings_a_usual_part_within_two_percent_of_its_bound():
    incumbent = outlined(allocation(103) | {"options": {"work_limit": 1, "time_limit_seconds": 600}})
    assert 0.98 * incumbent.total <= incumbent.claimed <= incumbent.total


def test_a_part_whose_shortage_costs_nothing_ships_nothing():
    document = allocation(103) | {"shortage_cost": 0}
    for site in document["sites"]:
        site.pop("shortage_cost", None)

    result = SOLVERS["allocation"](read(document, ALLOCATION), Control())
    assert (result.stop_reason, result.cost.total, result.shipments) == ("gap_reached", 0, [])


def test_a_solve_whose_time_runs_out_in_the_outline_keeps_that_plan(monkeypatch):
    control = Control()

    def use_up_the_time(*_):
        control.started -= 600
        raise Unsolved

    monkeypatch.setattr(outlining, "relaxed_plans", use_up_the_time)
    part = read(allocation(103) | {"options": {"time_limit_seconds": 600}}, ALLOCATION)
    result = SOLVERS["allocation"](part, control)

    assert result.stop_reason == "time_limit"
    assert result.cost.total < result.do_nothing.total
    assert control.pace.has_begun.is_set()  # or a batch could not cut a first plan short
