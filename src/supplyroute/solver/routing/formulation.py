"""The routing MIP. Its optimum is never above the exact cost of any valid plan."""

from collections import defaultdict

import numpy as np

from supplyroute.solver.arrays import Floats
from supplyroute.solver.mip.model import Model
from supplyroute.solver.routing.balance import StockBalance
from supplyroute.solver.routing.network import Network
from supplyroute.solver.routing.plan import Departure, Plan
from supplyroute.solver.tangents import Tangents


class Formulation:
    def __init__(self, network: Network, tangents: Tangents, *, whole_units: bool) -> None:
        """Truck loads are continuous unless `whole_units`: that is much faster and almost as tight."""
        self._network = network
        self.model = Model()
        self.stock = StockBalance(self.model, network)
        self.stock.shortage_costs_money(tangents)
        self._container_takes_one_route()
        self._transfers_pay_by_the_vehicle(whole_units)

    def plan(self, values: Floats) -> Plan:
        """The plan in a solution. Rounding its loads may overdraw a site by a unit."""
        reroutes: dict[int, int] = {}
        for members, numbers, columns in self._groups:
            routes = np.repeat(numbers, np.rint(values[columns]).astype(int)).tolist()
            reroutes.update(zip(members, routes, strict=False))
        units = np.rint(values[self._loads]) * self._steps
        units = np.minimum(units, np.rint(values[self._vehicles]) * self._sizes)
        return Plan(
            reroutes, {self._departures[index]: int(units[index]) for index in np.flatnonzero(units > 0)}
        )

    def supply(self, values: Floats) -> Floats:
        supply: Floats = self._network.supply + values[self.stock.moved]
        return supply

    def _container_takes_one_route(self) -> None:
        """Identical containers of a bill are counted, not chosen one by one."""
        model, network = self.model, self._network
        identical = defaultdict(list)
        for index, container in enumerate(network.containers):
            identical[container.bill, container.quantity, container.routes].append(index)
        fees = (
            model.columns(network.fee_count, cost=network.fee, upper=1, whole=True) if network.fee else None
        )
        self._groups = []
        for members in identical.values():
            container = network.containers[members[0]]
            numbers = [
                n for n, route in enumerate(container.routes) if n and network.is_useful(container, route)
            ]
            if not numbers:
                continue
            present, routes = container.routes[0], [container.routes[number] for number in numbers]
            counts = model.columns(
                len(routes), cost=[route.cost for route in routes], upper=len(members), whole=True
            )
            model.add(model.rows(1, upper=len(members)), counts)
            self.stock.flow(present.site, present.arrive, counts, -container.quantity)
            self.stock.flow(
                [route.site for route in routes],
                [route.arrive for route in routes],
                counts,
                container.quantity,
            )
            if fees is not None:
                fee_is_due = model.rows(len(routes), upper=0)
                model.add(fee_is_due, counts)
                model.add(fee_is_due, fees[[route.fee or 0 for route in routes]], -len(members))
            self._groups.append((members, numbers, counts))

    def _transfers_pay_by_the_vehicle(self, whole_units: bool) -> None:
        model, network, spare = self.model, self._network, self.stock.most_spare
        self._departures = [
            Departure(index, day)
            for index, lane in enumerate(network.lanes)
            for day in np.flatnonzero(network.useful_days(lane) & (spare[lane.origin] >= lane.step)).tolist()
        ]
        which, day = np.array(self._departures, dtype=int).reshape(-1, 2).T
        places = np.array([(lane.origin, lane.to, lane.lead) for lane in network.lanes], dtype=int)
        terms = np.array(
            [(lane.cost, lane.size, lane.step, lane.most) for lane in network.lanes], dtype=float
        )
        origin, to, lead = places.reshape(-1, 3)[which].T
        cost, self._sizes, self._steps, most = terms.reshape(-1, 4)[which].T
        most = np.minimum(most, spare[origin, day])

        self._vehicles = model.columns(len(day), cost=cost, upper=np.ceil(most / self._sizes), whole=True)
        self._loads = self._vehicles.copy()  # in steps; a pallet is its own vehicle
        partial = self._steps < self._sizes
        self._loads[partial] = model.columns(int(partial.sum()), upper=most[partial], whole=whole_units)
        load_fits = model.rows(int(partial.sum()), upper=0)
        model.add(load_fits, self._loads[partial])
        model.add(load_fits, self._vehicles[partial], -np.minimum(self._sizes, most)[partial])

        self.stock.flow(origin, day, self._loads, -self._steps)
        self.stock.flow(to, day + lead, self._loads, self._steps)
        self.stock.site_cannot_send_what_it_does_not_hold(origin, day, self._loads, self._steps)
