"""The MIP. Its optimum is never above the exact cost of any valid plan."""

import math
from collections import defaultdict

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.model import Model, Role
from supplyroute.solver.network.balance import StockBalance
from supplyroute.solver.network.hints import RunningTotals
from supplyroute.solver.network.network import NONE, ROUNDING, Network
from supplyroute.solver.network.plan import Departure, Plan
from supplyroute.solver.tangents import Tangents


class Formulation:
    def __init__(
        self, network: Network, tangents: Tangents, *, whole_units: bool, hints: bool = True
    ) -> None:
        """Loads may split a unit unless `whole_units`: that is much faster and almost as tight."""
        self._network, self._totals = network, RunningTotals()
        self.model = Model()
        self.model.offset = network.sunk_cost
        self.stock = StockBalance(self.model, network)
        self._container_takes_one_route()
        self._transfers_pay_by_the_vehicle(whole_units)
        self._regions_stay_within_their_caps()
        self._loads_fit_their_pools()
        if hints:
            self._totals.add_to(self.model)
        self.stock.shortage_costs_money(tangents)

    def plan(self, values: Floats) -> Plan:
        """The plan nearest to a solution. Rounding may leave it breaking a rule."""
        reroutes: dict[int, int] = {}
        for members, numbers, columns in self._groups:
            routes = np.repeat(numbers, np.rint(values[columns]).astype(int).clip(min=0)).tolist()
            reroutes.update(zip(members, routes, strict=False))
        units = (np.rint(values[self._loads] * self._units / self._steps) * self._steps).astype(int).tolist()
        lanes, days = self._lanes.tolist(), self._days.tolist()
        return Plan(
            reroutes, {Departure(lanes[i], days[i]): load for i, load in enumerate(units) if load > 0}
        )

    def supply(self, values: Floats) -> Floats:
        return self.stock.supply(values)

    def _container_takes_one_route(self) -> None:
        """Identical containers of a bill are counted, not chosen one by one."""
        model, network, totals = self.model, self._network, self._totals
        identical = defaultdict(list)
        for index, container in enumerate(network.containers):
            identical[container.bill, container.quantity, container.routes].append(index)
        self._groups: list[tuple[list[int], list[int], Ints]] = []
        choices: list[tuple[float, ...]] = []
        for members in identical.values():
            container = network.containers[members[0]]
            numbers = [
                n for n, route in enumerate(container.routes) if n and network.is_useful(container, route)
            ]
            if numbers:
                first = model.column_count + len(choices)
                present = (
                    len(self._groups),
                    len(members),
                    container.quantity,
                    container.routes[0].site,
                    container.routes[0].arrive,
                )
                self._groups.append((members, numbers, np.arange(first, first + len(numbers))))
                choices += [
                    (route.cost, *present, route.site, route.arrive, route.fee)
                    for route in map(container.routes.__getitem__, numbers)
                ]
        if not choices:
            return
        table = np.array(choices).T
        group, members, quantity, old_site, old_day, site, day, fee = table[1:].astype(int)
        counts = model.columns(len(choices), cost=table[0], upper=members, whole=True)
        one_route = model.rows(len(self._groups), upper=[len(members) for members, *_ in self._groups])
        model.add(one_route[group], counts)
        self.stock.flow(old_site, old_day, counts, -quantity, whole=True)
        self.stock.flow(site, day, counts, quantity, whole=True)
        if network.fee:
            used, fee = np.unique(fee, return_inverse=True)
            fees = model.columns(len(used), cost=network.fee, upper=1, whole=True)
            fee_is_due = model.rows(len(counts), upper=0, role=Role.SELDOM_BINDS)
            model.add(fee_is_due, counts)
            model.add(fee_is_due, fees[fee], -members)
            totals.count("fees", 0, fees)
        for place in np.unique(np.r_[site, old_site]).tolist():
            come, go = site == place, old_site == place
            unit = max(math.gcd(*quantity[come | go].tolist()), 1)
            totals.count(("boxes", place), day[come], counts[come], quantity[come] // unit)
            totals.count(("boxes", place), old_day[go], counts[go], -quantity[go] // unit)
            dear = come & (table[0] > 0)
            totals.count(("expedites", place), day[dear], counts[dear])
            totals.count("expedites", 0, counts[dear])

    def _transfers_pay_by_the_vehicle(self, whole_units: bool) -> None:
        """A truck is its full part plus its empty part, and the two add up to a whole number."""
        model, network, spare = self.model, self._network, self.stock.most_spare
        places = np.array([(lane.origin, lane.to, lane.lead) for lane in network.lanes], dtype=int).reshape(
            -1, 3
        )
        terms = np.array([(lane.cost, lane.size, lane.step, lane.most) for lane in network.lanes]).reshape(
            -1, 4
        )
        self._lanes, self._days = np.nonzero(network.useful_days & (spare[places[:, 0]] >= terms[:, 2:3]))
        (origin, to, lead), day = places[self._lanes].T, self._days
        cost, size, self._steps, most = terms[self._lanes].T
        most = np.minimum(most, spare[origin, day])
        self._units = np.minimum(size, most)
        by_truck = np.array([lane.type == "truck" for lane in network.lanes], dtype=bool)[self._lanes]

        whole = ~by_truck & (whole_units | (size > 1))
        vehicles = np.where(by_truck, most / self._units, most // self._units)
        self._loads = model.columns(len(day), cost=cost, upper=vehicles, whole=whole)
        empty = np.full(len(day), NONE)
        empty[by_truck] = model.columns(int(by_truck.sum()), cost=cost[by_truck], upper=1)
        trucks = model.rows(int(by_truck.sum()), upper=np.ceil(vehicles[by_truck]), role=Role.WHOLE)
        model.add(trucks, [self._loads[by_truck], empty[by_truck]])
        if whole_units:
            model.add(model.rows(len(trucks), role=Role.WHOLE), self._loads[by_truck], self._units[by_truck])

        self.stock.flow(origin, day, self._loads, -self._units, whole, empty)
        self.stock.flow(to, day + lead, self._loads, self._units, whole, empty)
        self.stock.site_cannot_send_what_it_does_not_hold(origin, day, self._loads, self._units)
        starts = np.searchsorted(self._lanes, np.arange(len(network.lanes) + 1))
        for index, lane in enumerate(network.lanes):
            on = slice(starts[index], starts[index + 1])
            if lane.type == "truck":
                both = np.array([self._loads[on], empty[on]])
                self._totals.count(("trucks to", lane.to), day[on] + lane.lead, both)
                self._totals.count(("trucks from", lane.origin), day[on], both)
                self._totals.count(("trucks", lane.origin, lane.to), 0, both)
                self._totals.count("trucks", 0, both)
            elif lane.type == "shipment":
                self._totals.count(("loads to", lane.to, lane.size), day[on] + lane.lead, self._loads[on])
                self._totals.count(
                    ("loads to region", network.regions[lane.to], lane.size), day[on], self._loads[on]
                )
                self._totals.count(("loads from", lane.origin, lane.size), day[on], self._loads[on])

    def _regions_stay_within_their_caps(self) -> None:
        quota_of = np.array([lane.quota for lane in self._network.lanes], dtype=int)[self._lanes]
        for index, quota in enumerate(self._network.quotas):
            for last in np.flatnonzero(np.diff(quota.by_day, append=np.inf)):
                counted = (quota_of == index) & (self._days <= last)
                self.model.add(
                    self.model.rows(1, upper=quota.by_day[last]), self._loads[counted], self._units[counted]
                )

    def _loads_fit_their_pools(self) -> None:
        pool_of = np.array([lane.pool for lane in self._network.lanes], dtype=int)[self._lanes]
        space = np.array([lane.space for lane in self._network.lanes])[self._lanes]
        for index, pool in enumerate(self._network.pools):
            counted = (pool_of == index) & np.isfinite(pool.by_day[self._days])
            days, row = np.unique(self._days[counted], return_inverse=True)
            rows = self.model.rows(len(days), upper=pool.by_day[days] + ROUNDING)
            self.model.add(rows[row], self._loads[counted], space[counted])
