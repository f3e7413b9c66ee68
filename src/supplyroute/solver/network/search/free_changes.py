"""A plan that takes any valid change that costs nothing, judging each on the sites it touches alone."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from supplyroute.solver.incumbent import TIE
from supplyroute.solver.network.evaluator import evaluate, limits_used
from supplyroute.solver.network.network import NONE, ROUNDING, Network, Route
from supplyroute.solver.network.plan import Departure, Plan

# (site, day, units that arrive, units that leave)
Flow = tuple[int, int, int, int]


class FreeChanges:
    """All the changes taken add no more than TIE to the cost."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.count, self.tried = network, 0, 0
        self.reroutes, self.transfers = dict(plan.reroutes), dict(plan.transfers)
        now = evaluate(network, plan)
        self._moved, self._sent = np.rint(now.supply - network.supply), now.departures - network.departures
        self._cost = now.shortage_cost.sum(axis=1)
        self._quota_used, self._space_used = limits_used(network, plan)
        self._on_fee = Counter(self.route(index).fee for index in plan.reroutes)
        self._budget = TIE
        self.changed_at = np.zeros(len(network.sites), dtype=int)  # the count when each site last changed

    def plan(self) -> Plan:
        return Plan().rerouting(self.reroutes).sending(self.transfers)

    def route(self, index: int) -> Route:
        return self.network.containers[index].routes[self.reroutes.get(index, 0)]

    def reroute(self, changes: Mapping[int, int]) -> bool:
        self.tried += 1
        if any(self.network.containers[index].is_pinned for index in changes):
            return False
        transport, flows = 0.0, list[Flow]()
        on_fee: Counter[int] = Counter()
        for index, number in changes.items():
            container = self.network.containers[index]
            for route, sign in ((self.route(index), -1), (container.routes[number], 1)):
                transport += sign * route.cost
                on_fee[route.fee] += sign
                flows.append((route.site, route.arrive, sign * container.quantity, 0))
        for fee, change in on_fee.items():
            before, after = self._on_fee[fee], self._on_fee[fee] + change
            transport += self.network.fee_due(fee) * ((after > 0) - (before > 0))
        if transport > TIE or not self._take(transport, flows):
            return False
        self.reroutes.update(changes)
        self._on_fee.update(on_fee)
        return True

    def send(self, changes: Mapping[Departure, int]) -> bool:
        quota_used, space_used = self._quota_used.copy(), self._space_used.copy()
        for departure, units in changes.items():
            lane, more = self.network.lanes[departure.lane], units - self.transfers.get(departure, 0)
            if units % lane.step or units > lane.max_units or departure in self.network.pinned.transfers:
                return False
            if lane.quota != NONE:
                quota_used[lane.quota, departure.day :] += more
            if lane.pool != NONE:
                space_used[lane.pool, departure.day] += more // lane.size * lane.space
        for lane in (self.network.lanes[departure.lane] for departure in changes):
            if lane.quota != NONE and (quota_used[lane.quota] > self.network.quotas[lane.quota].by_day).any():
                return False
            if (
                lane.pool != NONE
                and (space_used[lane.pool] > self.network.pools[lane.pool].by_day + ROUNDING / 2).any()
            ):
                return False
        if not self._take(*self._effect(changes)):
            return False
        self.transfers.update(changes)
        self._quota_used, self._space_used = quota_used, space_used
        return True

    def costs_nothing(self, changes: Mapping[Departure, int]) -> bool:
        """Whether it is free, be it valid or not."""
        return self._take(*self._effect(changes), only_price=True)

    def _effect(self, changes: Mapping[Departure, int]) -> tuple[float, list[Flow]]:
        self.tried += 1
        transport, flows = 0.0, list[Flow]()
        for departure, units in changes.items():
            lane, old = self.network.lanes[departure.lane], self.transfers.get(departure, 0)
            transport += lane.cost * (lane.vehicles(units) - lane.vehicles(old))
            flows += [
                (lane.origin, departure.day, 0, units - old),
                (lane.to, departure.day + lane.lead, units - old, 0),
            ]
        return transport, flows

    def _take(self, transport: float, flows: list[Flow], *, only_price: bool = False) -> bool:
        network, demand, sites = self.network, self.network.demand, sorted({flow[0] for flow in flows})
        moved, sent = self._moved[sites], self._sent[sites]
        for site, day, arriving, leaving in flows:
            moved[sites.index(site), day + 1 :] += arriving - leaving
            sent[sites.index(site), day : day + 1] += leaving
        cost = demand.price(network.supply[sites] + moved, sites)[1].sum(axis=1)
        change = transport + (shortage_change := float((cost - self._cost[sites]).sum()))
        if network.allowance is not None:
            # Shortage costs nothing here, but may rise only to save transport, and within the allowance.
            is_over = self._cost.sum() + shortage_change > network.allowance
            change = math.inf if is_over else transport if transport else shortage_change
        if change > self._budget or only_price:
            return change <= self._budget
        if (sent > np.maximum(network.spare[sites] + moved, 0)).any():
            return False
        self._moved[sites], self._sent[sites], self._cost[sites] = moved, sent, cost
        self._budget = min(self._budget - change, TIE)
        self.count += 1
        self.changed_at[sites] = self.count
        return True
