"""A days-of-supply rule that stands in for an analyst with the balance tool.

It takes the first day on which a site's projected stock falls below the trigger, and makes the move that
removes most of the shortfall for its cost, if that is within its price limit. It has all the optimiser's
moves, and keeps the same rules.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from supplyroute.contracts.history.backtest_rule import Thresholds
from supplyroute.solver.arrays import Floats
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import ROUNDING, Lane, Network
from supplyroute.solver.network.plan import Departure, Plan

MAX_MOVES_PER_SITE = 20
TIMELY_DEPARTURES_TRIED = 3  # on each lane


class _Remedy(NamedTuple):
    """One move that the rule could make."""

    cost: float
    gain: float  # unit-days below the trigger that it removes
    plan: Plan


def rule_plan(network: Network, thresholds: Thresholds) -> Plan:
    return _Rule(network, thresholds).plan()


class _Rule:
    def __init__(self, network: Network, thresholds: Thresholds) -> None:
        self._network = network
        self._lookahead = min(thresholds.lookahead_days, network.days)

        # The thresholds in units and money, by site. A day of supply is a working day's mean demand.
        working_days = network.demand.working.sum(axis=1, keepdims=True).clip(min=1)
        day_of_supply = network.demand.mean[:, -1:] / working_days
        self._trigger = thresholds.trigger_days * day_of_supply
        self._top_up = thresholds.top_up_days * day_of_supply[:, 0]
        self._kept = self._trigger.clip(min=0) + thresholds.keep_days * day_of_supply
        self._max_price = thresholds.price_limit * network.demand.rate.max(axis=1)

        self._plan = Plan()
        self._project(network.supply)

    def _project(self, supply: Floats) -> None:
        """Both are [site, day], under the plan so far. A list is quicker than an array in short slices."""
        self._closing_stock = supply - self._network.demand.mean
        self._above_kept: list[list[float]] = (self._closing_stock - self._kept).tolist()

    def plan(self) -> Plan:
        network = self._network
        is_watched = network.demand.working[:, : self._lookahead].copy()
        for _ in range(MAX_MOVES_PER_SITE * len(network.sites)):
            below_trigger = (self._trigger - self._closing_stock)[:, : self._lookahead].clip(min=0)
            shortfall = np.where(is_watched, below_trigger, 0.0)
            earliest_first = np.argwhere(shortfall.T > ROUNDING)
            if not earliest_first.size:
                break
            day, site = earliest_first[0].tolist()
            if not self._help(site, day, shortfall[site]):
                is_watched[site] = False
        return self._plan

    def _help(self, site: int, day: int, shortfall: Floats) -> bool:
        """Adds the valid move with the lowest price per unit-day, if any is within the limit."""
        remedies = [*self._reroutes(site, shortfall), *self._transfers(site, day, shortfall)]
        max_price = self._max_price[site]
        worthwhile = [each for each in remedies if each.gain > 0 and each.cost <= max_price * each.gain]

        for remedy in sorted(worthwhile, key=lambda each: (each.cost / each.gain, -each.gain)):
            plan = self._plan.including(remedy.plan)
            after = evaluate(self._network, plan)
            if not after.violations:
                self._plan = plan
                self._project(after.supply)
                return True
        return False

    def _surplus(self, site: int, first: int, last: int) -> float:
        """What a site can do without from one day on, through the lookahead or a week past `last`."""
        return min(self._above_kept[site][first : max(self._lookahead, last + 7)], default=np.inf)

    def _reroutes(self, site: int, shortfall: Floats) -> Iterator[_Remedy]:
        network = self._network
        rerouted = self._plan.reroutes
        paid_fees = {network.containers[index].routes[number].fee for index, number in rerouted.items()}

        for index, container in enumerate(network.containers):
            routes_here = [
                (number, route)
                for number, route in enumerate(container.routes[1:], start=1)
                if route.site == site and route.arrive + 1 < self._lookahead
            ]
            if not routes_here or index in rerouted:
                continue
            home = container.routes[0]
            is_diverted = home.site != site
            if is_diverted and self._surplus(home.site, home.arrive + 1, home.arrive) < container.quantity:
                continue

            # A container that is only sped up helps until it would have come anyway.
            until = None if is_diverted else home.arrive + 1
            for number, route in routes_here:
                gain = shortfall[route.arrive + 1 : until].clip(max=container.quantity).sum()
                fee = 0.0 if route.fee in paid_fees else network.fee_due(route.fee)
                yield _Remedy(route.cost + fee, gain, Plan({index: number}))

    def _transfers(self, site: int, day: int, shortfall: Floats) -> Iterator[_Remedy]:
        """On each lane, the last departure in time that can be spared; or else the first that can be."""
        for index, lane in enumerate(self._network.lanes):
            if lane.to != site:
                continue
            for depart in self._departures(lane, day):
                departure = Departure(index, depart)
                if departure in self._plan.transfers:
                    continue
                helped = shortfall[depart + lane.lead + 1 :]
                if units := self._load(lane, depart, helped):
                    cost = lane.cost * lane.vehicles(units)
                    yield _Remedy(cost, helped.clip(max=units).sum(), Plan(transfers={departure: units}))
                    break

    def _departures(self, lane: Lane, short_day: int) -> list[int]:
        """The last few that come in time, latest first; then those that come late, earliest first."""
        past_the_lookahead = max(self._lookahead - lane.lead - 1, 0)
        days = np.flatnonzero(lane.runs[:past_the_lookahead]).tolist()
        in_time = [day for day in days if day + lane.lead < short_day]
        late = days[len(in_time) :]
        return [*reversed(in_time[-TIMELY_DEPARTURES_TRIED:]), *late]

    def _load(self, lane: Lane, depart: int, helped: Floats) -> int:
        """The need and the top-up, as far as the sender can spare them."""
        spare = min(self._surplus(lane.origin, depart, depart + lane.lead), lane.max_units)
        if spare < lane.step or (needed := helped.max()) <= 0:
            return 0
        wanted = needed + self._top_up[lane.to]
        if lane.type == "truck":  # the top-up goes only in a truck that is hired anyway
            wanted = min(wanted, lane.size * np.ceil(needed / lane.size))
        steps = min(np.ceil(wanted / lane.step), spare // lane.step)
        return lane.step * int(max(steps, 0))
