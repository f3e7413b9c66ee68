"""A plan that takes any valid change that costs nothing, judging each on the sites it touches alone."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from supplyroute.solver.arrays import Floats
from supplyroute.solver.incumbent import TIE
from supplyroute.solver.loss import shortage_probability
from supplyroute.solver.network.delays.passage import Landing
from supplyroute.solver.network.delays.underway import Underway
from supplyroute.solver.network.evaluator import evaluate, limits_used
from supplyroute.solver.network.network import NONE, ROUNDING, Network, Route
from supplyroute.solver.network.plan import Departure, Plan

Reroutes = Mapping[int, int]  # container -> its new route
Loads = Mapping[Departure, int]  # -> its new units


class _PricedChange(NamedTuple):
    """Arrays have a row for each of `sites`, and are as they would be after the change."""

    added_cost: float
    sites: list[int]
    moved: Floats
    sent: Floats
    shortage_cost: Floats
    underway: Underway


class FreeChanges:
    """All the changes taken add no more than TIE to the cost."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network = network
        self.reroutes = dict(plan.reroutes)
        self.transfers = dict(plan.transfers)
        self.tried = 0
        self.taken = 0
        self.changed_at = np.zeros(len(network.sites), dtype=int)  # `taken` when each site last changed
        self._budget = TIE

        now = evaluate(network, plan)
        self._moved = now.moved
        self._underway = now.underway
        self._sent = now.departures - network.departures
        self._shortage_cost = now.shortage_cost.sum(axis=1)  # by site
        self._quota_used, self._space_used = limits_used(network, plan)
        self._on_fee = Counter(self.route(index).fee for index in plan.reroutes)

        self._has_slopes = not (network.has_delays or network.demand.late) and network.allowance is None
        self._unit_worth: dict[int, list[float]] = {}  # by site, until it changes

    def plan(self) -> Plan:
        return Plan().rerouting(self.reroutes).sending(self.transfers)

    def route(self, container: int) -> Route:
        return self.network.containers[container].routes[self.reroutes.get(container, 0)]

    def try_reroutes(self, changes: Reroutes) -> bool:
        """Makes the changes if they are valid and free."""
        self.tried += 1
        if any(self.network.containers[index].is_pinned for index in changes):
            return False

        transport = 0.0
        landings = []
        fee_changes: Counter[int] = Counter()
        for index, number in changes.items():
            container = self.network.containers[index]
            for route, sign in ((self.route(index), -1), (container.routes[number], 1)):
                transport += sign * route.cost
                fee_changes[route.fee] += sign
                landings.append(route.landing(sign * container.quantity))
        for fee, change in fee_changes.items():
            transport += self.network.fee_added(fee, self._on_fee[fee], change)

        if transport > TIE or not self._take_if_free(self._priced(transport, landings, [])):
            return False
        self.reroutes.update(changes)
        self._on_fee.update(fee_changes)
        return True

    def try_loads(self, changes: Loads) -> bool:
        """Makes the changes if they are valid and free."""
        if not all(self._may_carry(departure, units) for departure, units in changes.items()):
            return False
        quota_used, space_used = self._limits_used_after(changes)
        if self._is_over_a_limit(changes, quota_used, space_used):
            return False
        if not self._take_if_free(self._priced_loads(changes)):
            return False

        self.transfers.update(changes)
        self._quota_used = quota_used
        self._space_used = space_used
        return True

    def costs_nothing(self, changes: Loads) -> bool:
        """Whether it is free, be it valid or not."""
        change = self._priced_loads(changes)
        return change is not None and change.added_cost <= self._budget

    def _may_carry(self, departure: Departure, units: int) -> bool:
        lane = self.network.lanes[departure.lane]
        is_pinned = departure in self.network.pinned.transfers
        return not is_pinned and units % lane.step == 0 and units <= lane.max_units

    def _limits_used_after(self, changes: Loads) -> tuple[Floats, Floats]:
        quota_used = self._quota_used.copy()
        space_used = self._space_used.copy()
        for departure, units in changes.items():
            lane = self.network.lanes[departure.lane]
            added = units - self.transfers.get(departure, 0)
            if lane.quota != NONE:
                quota_used[lane.quota, departure.day :] += added
            if lane.pool != NONE:
                space_used[lane.pool, departure.day] += added // lane.size * lane.space
        return quota_used, space_used

    def _is_over_a_limit(
        self, departures: Iterable[Departure], quota_used: Floats, space_used: Floats
    ) -> bool:
        network = self.network
        for departure in departures:
            lane = network.lanes[departure.lane]
            if lane.quota != NONE and (quota_used[lane.quota] > network.quotas[lane.quota].by_day).any():
                return True
            if lane.pool != NONE:
                # Stricter than the evaluator, which adds the same space up in another order.
                capacity = network.pools[lane.pool].by_day + ROUNDING / 2
                if (space_used[lane.pool] > capacity).any():
                    return True
        return False

    def _priced_loads(self, changes: Loads) -> _PricedChange | None:
        self.tried += 1
        transport = 0.0
        landings = []
        leaving = []
        for departure, units in changes.items():
            lane = self.network.lanes[departure.lane]
            old = self.transfers.get(departure, 0)
            transport += lane.cost * (lane.vehicles(units) - lane.vehicles(old))
            leaving.append(Landing(lane.origin, departure.day, old - units))
            landings += [leaving[-1], lane.landing(departure.day, units - old)]
        return self._priced(transport, landings, leaving)

    def _priced(
        self, transport: float, landings: list[Landing], leaving: list[Landing]
    ) -> _PricedChange | None:
        """None if it plainly costs something. `leaving` are the landings that stand for a departure."""
        if self._has_slopes and transport - sum(map(self._most_saved, landings)) > 2 * TIE:
            return None

        network = self.network
        sites = sorted({landing.site for landing in landings})
        moved = self._moved[sites]
        sent = self._sent[sites]
        for landing in landings:
            landing.add_to_supply(moved[sites.index(landing.site)])
        for site, day, units, _ in leaving:
            sent[sites.index(site), day] -= units

        underway = self._underway.plus(landings)
        _, cost_by_day = underway.price(network.supply[sites] + moved, sites)
        shortage_cost = cost_by_day.sum(axis=1)
        added_shortage = float((shortage_cost - self._shortage_cost[sites]).sum())
        added_cost = self._added_cost(transport, added_shortage)
        return _PricedChange(added_cost, sites, moved, sent, shortage_cost, underway)

    def _most_saved(self, landing: Landing) -> float:
        """Shortage is convex in supply, so no change saves more than the slopes say. That is quick to ask."""
        site = landing.site
        if site not in self._unit_worth:
            demand = self.network.demand
            excess = demand.mean[site] - self.network.supply[site] - self._moved[site]
            slopes = (
                shortage_probability(excess, demand.sigma[site]) * demand.rate[site] * demand.working[site]
            )
            self._unit_worth[site] = slopes[::-1].cumsum()[::-1].tolist()  # of a unit, from each day on

        worth = self._unit_worth[site]
        usable = landing.arrive + 1
        return landing.units * worth[usable] if usable < len(worth) else 0.0

    def _added_cost(self, transport: float, shortage: float) -> float:
        allowance = self.network.allowance
        if allowance is None:
            return transport + shortage

        # Shortage costs nothing here, but may rise only to save transport, and within the allowance.
        if self._shortage_cost.sum() + shortage > allowance:
            return math.inf
        return transport if transport else shortage

    def _take_if_free(self, change: _PricedChange | None) -> bool:
        if change is None or change.added_cost > self._budget:
            return False
        sites = change.sites
        if (change.sent > np.maximum(self.network.spare[sites] + change.moved, 0)).any():
            return False

        self._moved[sites] = change.moved
        self._sent[sites] = change.sent
        self._shortage_cost[sites] = change.shortage_cost
        self._underway = change.underway
        for site in sites:
            self._unit_worth.pop(site, None)
        self._budget = min(self._budget - change.added_cost, TIE)
        self.taken += 1
        self.changed_at[sites] = self.taken
        return True
