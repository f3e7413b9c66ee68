"""The moves to which a search is confined."""

from typing import NamedTuple

from supplyroute.solver.arrays import Flags
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan


class Shortlist(NamedTuple):
    """Staying put and the pinned moves are always open, whatever it says."""

    routes: Flags  # by row of the route table
    departures: Flags  # [lane, day]

    def including(self, network: Network, plan: Plan) -> "Shortlist":
        routes = self.routes.copy()
        for container, number in plan.reroutes.items():
            routes[network.route_table.start[container] + number] = True

        departures = self.departures.copy()
        for departure in plan.transfers:
            departures[departure] = True
        return Shortlist(routes, departures)
