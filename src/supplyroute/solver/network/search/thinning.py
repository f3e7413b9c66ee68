"""Holds a plan to its thresholds, and mends what is left of it with a few short searches."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import TIE, Incumbent
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network, Routable
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.search.rounds import PlanSearch
from supplyroute.solver.network.search.thresholds import SavingThresholds, without_idle_swaps
from supplyroute.solver.network.search.ties import break_ties

MAX_ROUNDS = 3
TIME_SHARE = 0.15  # of the time limit, kept back from the solve


class Thinning:
    """The solve itself knows no thresholds, so its bound holds for every valid plan."""

    def __init__(self, thresholds: SavingThresholds, options: SolveOptions, control: Control) -> None:
        self.thresholds = thresholds
        self.reserved_seconds = TIME_SHARE * options.time_limit_seconds if thresholds else 0.0
        self.saving_forgone = 0.0  # by the plan given last

        # The other half of the reserve is for writing the result.
        seconds = options.time_limit_seconds - self.reserved_seconds / 2
        self._options = options.model_copy(update={"time_limit_seconds": seconds})
        self._control = replace(control, publish=None)

    def thinned(self, network: Network, plan: Plan, *, is_final: bool) -> Plan:
        """The plan less the moves that save too little. Only a final one is mended, which takes time."""
        if not self.thresholds:
            return _if_valid(network, without_idle_swaps(network, plan), plan)

        thin = self.thresholds.applied(network, plan)
        if is_final and network.allowance is None:
            thin = self._mended(network, plan, thin)
            thin = self._unless_yesterdays_will_do(network, thin)

        thin = _if_valid(network, thin, plan)
        self.saving_forgone = max(_price(network, thin) - _price(network, plan), 0.0)
        return thin

    def _mended(self, network: Network, full: Plan, thin: Plan) -> Plan:
        """The loads that remain, or one larger move, may do the work of several small ones that went."""
        best = thin
        dropped: set[Move] = set()
        for earlier_rounds in range(MAX_ROUNDS):
            if thin == full or self._is_over:
                break

            dropped |= {move for move in full.moves() if not thin.choice(move)}
            if earlier_rounds:  # or a small load would only move to the next day
                dropped |= _same_lanes(network, dropped) - set(thin.moves())

            # One search may only resize the moves that are left. The other may add any that has not gone.
            kept = self.thresholds.kept(network, thin)
            unused = _choices(network) - set(thin.moves())
            resized = self._searched(network, thin, held=kept, closed=unused)
            full = self._searched(network, thin, held=kept, closed=dropped)

            thin = self.thresholds.applied(network, full)
            for candidate in (self.thresholds.applied(network, resized), thin):
                if _price(network, candidate) < _price(network, best) - TIE:
                    best = candidate
        return best

    def _unless_yesterdays_will_do(self, network: Network, plan: Plan) -> Plan:
        """Adding to yesterday's plan may gain nearly as much as reshaping it."""
        thresholds = self.thresholds
        yesterday = thresholds.yesterday
        if not thresholds.min_change_saving or thresholds.kept(network, plan) == yesterday or self._is_over:
            return plan

        searched = self._searched(network, yesterday, held=yesterday, closed=())
        added_to = thresholds.applied(network, searched)
        gain = _price(network, added_to) - _price(network, plan)
        return added_to if gain < thresholds.min_change_saving else plan

    @property
    def _is_over(self) -> bool:
        return self._control.cancelled.is_set() or self._control.seconds >= self._options.time_limit_seconds

    def _searched(self, network: Network, start: Plan, held: Plan, closed: Collection[Move]) -> Plan:
        """A plan no dearer than `start`, with the moves of `held` as they are and none of `closed`."""
        narrow = _narrowed(network, held, closed)
        first = start.including(narrow.pinned)
        incumbent = Incumbent(
            first,
            price=lambda plan: _price(narrow, plan),
            report=lambda _: Output(),  # never called: nothing is published
            options=self._options,
            control=self._control,
        )
        PlanSearch(narrow, incumbent).open()

        found = _if_valid(narrow, break_ties(narrow, incumbent.plan), incumbent.plan)
        return found.including(held)  # which gives the pinned routes their own numbers back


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


def _choices(network: Network) -> set[Move]:
    departures = (Departure(lane, day) for lane, day in np.argwhere(network.useful_days).tolist())
    return {*range(len(network.containers)), *departures}


def _same_lanes(network: Network, moves: Collection[Move]) -> set[Move]:
    lanes = {move.lane for move in moves if isinstance(move, Departure)}
    return {Departure(lane, day) for lane in lanes for day in range(network.days)}


def _price(network: Network, plan: Plan) -> float:
    return evaluate(network, plan).price


def _if_valid(network: Network, plan: Plan, otherwise: Plan) -> Plan:
    """Changes are checked piecemeal; the evaluator has the last word."""
    return plan if plan is otherwise or _price(network, plan) < np.inf else otherwise
