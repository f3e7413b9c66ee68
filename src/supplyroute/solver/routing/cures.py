"""Tries single moves on top of a plan, to find what it would take to ease a shortage."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from heapq import nsmallest
from typing import NamedTuple

import numpy as np

from supplyroute.contracts.routing.reasons import Cure
from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.network.decisions import moves_of
from supplyroute.solver.network.evaluator import Evaluation
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Plan

# Of each kind of move; on a large part, those that arrive nearest to the shortage are tried.
MAX_TRIED = 120
MAX_TRIED_ON_A_LARGE_PART, LARGE_CELLS = 20, 2000
# A cure removes at least this share of the most that any one move can.
ENOUGH = 0.5


class _Trial(NamedTuple):
    arrive: int
    source: int
    leaves: int  # the source has less from the day after
    units: int
    cost: float
    container: int  # or -1
    way: int  # its route, or else the lane


class Cures:
    def __init__(self, network: Network, plan: Plan, now: Evaluation) -> None:
        self._network, self._plan, self._now = network, plan, now
        sent = now.departures - network.departures
        self._left_over = network.spare + np.rint(now.supply - network.supply) - sent
        # What a site can lose from the day after, and still fill the plan's later departures.
        later = np.where(sent > 0, self._left_over, np.inf)[:, :0:-1]
        self._room = np.c_[np.minimum.accumulate(later, axis=1)[:, ::-1], np.full(len(sent), np.inf)]
        self._paid = Counter(
            network.containers[index].routes[way].fee for index, way in plan.reroutes.items()
        )
        self._most = MAX_TRIED if sent.size <= LARGE_CELLS else MAX_TRIED_ON_A_LARGE_PART

    def best(self, site: int, days: Ints) -> Cure | None:
        """Of the moves that remove enough of the shortage on those days, the nearest to paying."""
        first, last = int(days[0]), int(days[-1])
        trials = [
            trial
            for found in (
                self._transfers(site, days),
                (each for each in self._reroutes[site] if each.arrive < last),
            )
            for trial in nsmallest(self._most, found, key=lambda trial: abs(trial.arrive + 1 - first))
        ]
        if not trials:
            return None
        arrive, source, leaves, units, cost = np.array([trial[:5] for trial in trials]).T[:, :, None]
        sources, horizon = source[:, 0].astype(int), np.arange(self._network.days)
        lost = units * (horizon > leaves)
        here, cost_here = self._change(
            np.full_like(sources, site), units * (horizon > arrive) - lost * (source == site)
        )
        _, cost_there = self._change(sources, -lost * (source != site))
        removed, saves = -here[:, days].sum(axis=1), -(cost_here + cost_there).sum(axis=1)
        if removed.max() <= 0:
            return None
        choice = int(np.where(removed >= ENOUGH * removed.max(), saves - cost[:, 0], -np.inf).argmax())
        trial = trials[choice]
        plan = (
            Plan({trial.container: trial.way})
            if trial.container >= 0
            else Plan(transfers={Departure(trial.way, trial.leaves): trial.units})
        )
        return Cure(decision=moves_of(self._network, plan)[0], cost=trial.cost, saves=saves[choice])

    def _change(self, sites: Ints, supply: Floats) -> tuple[Floats, Floats]:
        """In shortage and in its cost."""
        now = self._now
        shortage, cost = self._network.demand.price(now.supply[sites] + supply, sites)
        return shortage - now.shortage[sites], cost - now.shortage_cost[sites]

    @cached_property
    def _reroutes(self) -> dict[int, list[_Trial]]:
        """By the site they lead to. Containers that the plan reroutes are left as it has them."""
        network, found = self._network, defaultdict(list)
        for index, container in enumerate(network.containers):
            home = container.routes[0]
            can_go = self._room[home.site, min(home.arrive, network.days - 1)] >= container.quantity
            for number, way in enumerate(() if index in self._plan.reroutes else container.routes):
                if way.arrive < home.arrive if way.site == home.site else can_go:
                    cost = way.cost + network.fee_due(way.fee) * (way.fee not in self._paid)
                    found[way.site].append(
                        _Trial(way.arrive, home.site, home.arrive, container.quantity, cost, index, number)
                    )
        return found

    def _transfers(self, site: int, days: Ints) -> Iterator[_Trial]:
        network = self._network
        need = (network.demand.mean - self._now.supply + network.demand.sigma)[site, days].max()
        for index, lane in enumerate(network.lanes):
            if lane.to != site:
                continue
            most = np.minimum(np.minimum(self._left_over, self._room)[lane.origin], lane.max_units)
            in_time = np.flatnonzero((lane.runs & (most >= lane.step))[: max(days[-1] - lane.lead, 0)])
            # The last two that come before the shortage does, and the first two that come during it.
            middle = int(np.searchsorted(in_time, days[0] - lane.lead))
            for day in in_time[max(middle - 2, 0) : middle + 2].tolist():
                if Departure(index, day) in network.pinned.transfers:
                    continue
                fits = min(most[day], lane.max_units - self._plan.transfers.get(Departure(index, day), 0))
                wanted = {lane.size, need / 2, need, lane.size * lane.vehicles(int(max(need, 1)))}
                for units in sorted({int(min(each, fits)) // lane.step * lane.step for each in wanted}):
                    if units > 0:
                        cost = lane.cost * lane.vehicles(units)
                        yield _Trial(day + lane.lead, lane.origin, day, units, cost, -1, index)
