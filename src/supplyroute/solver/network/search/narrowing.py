"""A short search in which some moves are held as they are and others are ruled out."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network, Routable
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.search.rounds import MAX_OPENING_MOVES, PlanSearch
from supplyroute.solver.network.search.ties import break_ties


def searched(
    network: Network,
    start: Plan,
    options: SolveOptions,
    control: Control,
    *,
    held: Plan,
    closed: Collection[Move] = (),
    max_moves: int = MAX_OPENING_MOVES,
) -> Plan:
    """A plan no dearer than `start`, with the moves of `held` as they are and none of `closed`."""
    narrow = _narrowed(network, held, closed)
    incumbent = Incumbent(
        start.including(narrow.pinned),
        price=lambda plan: evaluate(narrow, plan).price,
        report=lambda _: Output(),  # never called: nothing is published
        options=options,
        control=replace(control, publish=None),
    )
    PlanSearch(narrow, incumbent).open(max_moves)

    found = if_valid(narrow, break_ties(narrow, incumbent.plan), incumbent.plan)
    return found.including(held)  # which gives the pinned routes their own numbers back


def if_valid(network: Network, plan: Plan, otherwise: Plan) -> Plan:
    """Changes are checked piecemeal; the evaluator has the last word."""
    return plan if plan is otherwise or evaluate(network, plan).price < np.inf else otherwise


def _narrowed(network: Network, held: Plan, closed: Collection[Move]) -> Network:
    """The network with `held` pinned, and `closed` taken out."""
    is_open = np.ones((len(network.lanes), network.days), dtype=bool)
    for move in closed:
        if isinstance(move, Departure) and not held.choice(move):
            is_open[move] = False
    lanes = tuple(
        replace(lane, runs=lane.runs & days) for lane, days in zip(network.lanes, is_open, strict=True)
    )

    def narrowed(index: int, container: Routable) -> Routable:
        if held.choice(index):
            return container.pinned_to(held.choice(index))
        return replace(container, routes=container.routes[:1]) if index in closed else container

    containers = [narrowed(index, container) for index, container in enumerate(network.containers)]
    pinned = Plan(dict.fromkeys(held.reroutes, 1), held.transfers)  # a pinned container has only route 1
    return replace(network, containers=containers, lanes=lanes, pinned=pinned)


def choices(network: Network) -> set[Move]:
    departures = (Departure(lane, day) for lane, day in np.argwhere(network.useful_days).tolist())
    return {*range(len(network.containers)), *departures}
