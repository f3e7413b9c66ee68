"""A days-of-supply rule that stands in for an analyst with the balance tool.

It takes the first day on which a site's projected stock falls below the trigger, and makes the move that
removes most of the shortfall for its cost, if that is within its price limit. It has all the optimiser's
moves, and keeps the same rules.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from supplyroute.contracts.history.backtest import Thresholds
from supplyroute.solver.arrays import Floats
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import ROUNDING, Lane, Network
from supplyroute.solver.network.plan import Departure, Plan

MAX_MOVES_PER_SITE = 20


class Move(NamedTuple):
    cost: float
    gain: float  # unit-days below the trigger that it removes
    plan: Plan


def rule_plan(network: Network, thresholds: Thresholds) -> Plan:
    return _Rule(network, thresholds).plan()


class _Rule:
    def __init__(self, network: Network, thresholds: Thresholds) -> None:
        self._network, self._days = network, min(thresholds.lookahead_days, network.days)
        working = network.demand.working
        self._daily = network.demand.mean[:, -1:] / working.sum(axis=1, keepdims=True).clip(min=1)
        self._trigger = thresholds.trigger_days * self._daily
        self._top_up = thresholds.top_up_days * self._daily[:, 0]
        self._kept = self._trigger.clip(min=0) + thresholds.keep_days * self._daily
        self._most_paid = thresholds.price_limit * network.demand.rate.max(axis=1)
        self._plan, self._closing = Plan(), network.supply - network.demand.mean

    def plan(self) -> Plan:
        network = self._network
        is_open = network.demand.working[:, : self._days].copy()
        for _ in range(MAX_MOVES_PER_SITE * len(network.sites)):
            shortfall = (self._trigger - self._closing)[:, : self._days].clip(min=0) * is_open
            if not (found := np.argwhere(shortfall.T > ROUNDING)).size:
                break
            day, site = found[0].tolist()
            moves = [*self._reroutes(site, shortfall[site]), *self._transfers(site, day, shortfall[site])]
            moves = [
                move for move in moves if move.gain > 0 and move.cost <= self._most_paid[site] * move.gain
            ]
            if not any(map(self._take, sorted(moves, key=lambda move: (move.cost / move.gain, -move.gain)))):
                is_open[site] = False
        return self._plan

    def _take(self, move: Move) -> bool:
        after = evaluate(self._network, plan := self._plan.including(move.plan))
        if not after.violations:
            self._plan, self._closing = plan, after.supply - self._network.demand.mean
        return not after.violations

    def _surplus(self, site: int, first: int, last: int) -> float:
        """What a site can do without from one day on, through the lookahead or a week past `last`."""
        ahead = self._closing[site, first : max(self._days, last + 7)]
        return float((ahead - self._kept[site]).min(initial=np.inf))

    def _reroutes(self, site: int, shortfall: Floats) -> Iterator[Move]:
        network = self._network
        paid = {network.containers[index].routes[number].fee for index, number in self._plan.reroutes.items()}
        for index, container in enumerate(network.containers):
            home, units = container.routes[0], container.quantity
            ways = [
                (number, route)
                for number, route in enumerate(container.routes)
                if number and route.site == site and route.arrive + 1 < self._days
            ]
            if not ways or index in self._plan.reroutes:
                continue
            if home.site != site and self._surplus(home.site, home.arrive + 1, home.arrive) < units:
                continue
            for number, route in ways:
                helped = shortfall[route.arrive + 1 : home.arrive + 1 if home.site == site else None]
                cost = route.cost + network.fee_due(route.fee) * (route.fee not in paid)
                yield Move(cost, helped.clip(max=units).sum(), Plan({index: number}))

    def _transfers(self, site: int, day: int, shortfall: Floats) -> Iterator[Move]:
        """On each lane, the last departure in time that can be spared; or else the first that can be."""
        for index, lane in enumerate(self._network.lanes):
            if lane.to != site:
                continue
            leaving = np.flatnonzero(lane.runs[: max(self._days - lane.lead - 1, 0)]).tolist()
            in_time = [each for each in leaving if each + lane.lead < day]
            for depart in [*in_time[:-4:-1], *leaving[len(in_time) :]]:
                helped = shortfall[depart + lane.lead + 1 :]
                if Departure(index, depart) not in self._plan.transfers and (
                    units := self._load(lane, depart, helped.max())
                ):
                    plan = Plan(transfers={Departure(index, depart): units})
                    yield Move(lane.cost * lane.vehicles(units), helped.clip(max=units).sum(), plan)
                    break

    def _load(self, lane: Lane, depart: int, needed: float) -> int:
        """The top-up goes only in a truck that is hired anyway."""
        wanted = needed + self._top_up[lane.to]
        if lane.type == "truck":
            wanted = min(wanted, lane.size * np.ceil(needed / lane.size))
        spare = min(self._surplus(lane.origin, depart, depart + lane.lead), lane.max_units)
        return lane.step * int(max(min(np.ceil(wanted / lane.step), spare // lane.step), 0)) * (needed > 0)
