"""Several networks side by side as one, joined only by the pools they share."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from supplyroute.solver.demand import Demand
from supplyroute.solver.network.delays.passage import Landing
from supplyroute.solver.network.network import NONE, Lane, Network, Routable, SharedLimit
from supplyroute.solver.network.plan import Departure, Plan


class Offsets(NamedTuple):
    """What to add to one network's indices to get the union's."""

    site: int
    container: int
    lane: int
    quota: int
    fee: int


class Union:
    """The networks start on one day and list the same pools. Past its own horizon, each stands still.

    Their fees, pins, sunk costs, allowances and late-order costs are not carried over.
    """

    def __init__(self, networks: Sequence[Network], extra_days: int = 0) -> None:
        longest = max(networks, key=lambda network: network.days)
        self._days = longest.days + extra_days
        self.offsets: list[Offsets] = []

        sites: list[str] = []
        containers: list[Routable] = []
        lanes: list[Lane] = []
        quotas: list[SharedLimit] = []
        uncertain: list[Landing] = []
        fee_count = 0
        for network in networks:
            offsets = Offsets(len(sites), len(containers), len(lanes), len(quotas), fee_count)
            self.offsets.append(offsets)
            sites += network.sites
            containers += [_renumbered_container(container, offsets) for container in network.containers]
            lanes += [self._renumbered_lane(lane, offsets) for lane in network.lanes]
            quotas += [replace(quota, by_day=self._padded(quota.by_day, "edge")) for quota in network.quotas]
            uncertain += [each._replace(site=offsets.site + each.site) for each in network.uncertain]
            fee_count += network.fee_count

        self.network = Network(
            as_of=networks[0].as_of,
            sites=sites,
            demand=Demand.joined([network.demand for network in networks], self._stacked),
            stock=np.vstack([network.stock for network in networks]),
            arrivals=self._stacked(network.arrivals for network in networks),
            departures=self._stacked(network.departures for network in networks),
            promised=np.vstack([network.promised for network in networks]),
            containers=containers,
            lanes=tuple(lanes),
            quotas=tuple(quotas),
            pools=longest.pools,
            uncertain=tuple(uncertain),
        )

    def join(self, plans: Sequence[Plan]) -> Plan:
        """The union's plan, from one for each network."""
        reroutes = {}
        transfers = {}
        for plan, offsets in zip(plans, self.offsets, strict=True):
            for container, route in plan.reroutes.items():
                reroutes[offsets.container + container] = route
            for (lane, day), units in plan.transfers.items():
                transfers[Departure(offsets.lane + lane, day)] = units
        return Plan(reroutes, transfers)

    def split(self, plan: Plan) -> list[Plan]:
        """Each network's share of the union's plan."""
        reroutes: list[dict[int, int]] = [{} for _ in self.offsets]
        for container, route in plan.reroutes.items():
            number = self.owner_of_container(container)
            reroutes[number][container - self.offsets[number].container] = route

        transfers: list[dict[Departure, int]] = [{} for _ in self.offsets]
        for (lane, day), units in plan.transfers.items():
            number = self.owner_of_lane(lane)
            transfers[number][Departure(lane - self.offsets[number].lane, day)] = units
        return list(map(Plan, reroutes, transfers))

    # A network with no containers, or no lanes, has the same offset as the next. So these take the last.

    def owner_of_container(self, container: int) -> int:
        return bisect_right(self.offsets, container, key=attrgetter("container")) - 1

    def owner_of_lane(self, lane: int) -> int:
        return bisect_right(self.offsets, lane, key=attrgetter("lane")) - 1

    def owner_of_site(self, site: int) -> int:
        return bisect_right(self.offsets, site, key=attrgetter("site")) - 1

    def _renumbered_lane(self, lane: Lane, offsets: Offsets) -> Lane:
        return replace(
            lane,
            origin=offsets.site + lane.origin,
            to=offsets.site + lane.to,
            quota=_shifted(lane.quota, offsets.quota),
            runs=self._padded(lane.runs),
        )

    def _padded(self, array: NDArray[Any], mode: Any = "constant") -> NDArray[Any]:
        """To the union's horizon, along its last axis."""
        missing = self._days - array.shape[-1]
        if not missing:
            return array
        other_axes = [(0, 0)] * (array.ndim - 1)
        return np.pad(array, [*other_axes, (0, missing)], mode)

    def _stacked(self, arrays: Iterable[NDArray[Any]]) -> NDArray[Any]:
        return np.vstack([self._padded(array) for array in arrays])


def _renumbered_container(container: Routable, offsets: Offsets) -> Routable:
    routes = tuple(
        route._replace(site=offsets.site + route.site, fee=_shifted(route.fee, offsets.fee))
        for route in container.routes
    )
    # A network has no more bills than containers, so that offset keeps bills apart and in order.
    return replace(container, bill=offsets.container + container.bill, routes=routes)


def _shifted(index: int, offset: int) -> int:
    return NONE if index == NONE else offset + index
