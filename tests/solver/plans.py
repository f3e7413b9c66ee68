"""Between tests' documents and the solver's networks and plans."""

import math
from datetime import date
from unittest.mock import Mock

import numpy as np

from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.mip.tree import Tree
from supplyroute.solver.network.decisions import plan_of
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.plan import Departure, Plan
from supplyroute.solver.network.proof.by_site.proof import SiteBound
from supplyroute.solver.network.proof.cuts import rounding_cuts, tangent_cuts
from supplyroute.solver.network.proof.formulation import Formulation
from supplyroute.solver.tangents import Tangents


def as_plan(network, decisions):
    """Unlike `plan_of`, it keeps departures on days when nothing runs."""
    transfers = {}
    for move in decisions:
        if move["type"] in ("truck", "milk_run"):
            legs = [(network.sites[lane.origin], network.sites[lane.to], lane.name) for lane in network.lanes]
            depart = network.day(date.fromisoformat(move["depart"]))
            transfers[Departure(legs.index((move["from"], move["to"], move.get("mode"))), depart)] = move[
                "quantity"
            ]
    known = plan_of(
        network,
        [PlannedMove.model_validate(move) for move in decisions if move["type"] in ("reroute", "shipment")],
    )
    return Plan(known.reroutes, {**known.transfers, **transfers})


def tree_alone(network, cutoff, *, whole_units=True, error=1e-4, work=math.inf):
    """The bound and the best plan's cost from the tree and its cuts, with no search to hide a false bound."""
    tangents, best, cuts_made = Tangents(network.demand, 1), cutoff, 0
    while True:
        formulation = Formulation(network, tangents, whole_units=whole_units)

        def cut(model, values, stock=formulation.stock):
            nonlocal cuts_made
            found = [
                *rounding_cuts(network, stock, values, error, 50),
                tangent_cuts(network, stock, values, error),
            ]
            cuts_made += (count := sum(len(cuts.lower) for cuts in found))
            return model.with_cuts(found) if count else None

        tree, refined = Tree(formulation.model.matrices(), lambda: cutoff, lambda: 60, cut), False
        while tree.is_open and tree.work < work:
            if (solution := tree.advance()) is not None:
                best = min(best, evaluate(network, formulation.plan(solution)).price)
                refined |= tangents.refine(formulation.supply(solution), error)
        if not refined or tree.is_open:
            return tree.bound, best, cuts_made


def site_bound_alone(network, cutoff, work=3000):
    """With no search, and told that the best plan costs `cutoff`, so that no plan hides a false bound."""
    options = SolveOptions(relative_gap=0, absolute_gap=0.25, time_limit_seconds=600)
    incumbent = Incumbent(network.pinned, lambda _: cutoff, Mock(), options, Control())
    SiteBound(network, incumbent, Mock(typical_cost=3.0)).advance(work)
    return incumbent.bound


def assert_site_bound_nears(cases):
    """`cases` are networks, each with its optimum."""
    shortfalls = [optimum - site_bound_alone(network, optimum + 1) for network, optimum in cases]
    assert min(shortfalls) >= -1e-9
    assert np.median(shortfalls) < 0.05
