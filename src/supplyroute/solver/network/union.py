"""Several networks side by side as one, joined only by the pools they share."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from supplyroute.solver.demand import Demand
from supplyroute.solver.network.network import NONE, Lane, Network, Routable, SharedLimit
from supplyroute.solver.network.plan import Departure, Plan


class Union:
    """The networks start on one day and charge no fee. Past its own horizon, each stands still."""

    def __init__(self, networks: Sequence[Network]) -> None:
        self._days = max(network.days for network in networks)
        self._first_container = _starts(len(network.containers) for network in networks)
        self._first_lane = _starts(len(network.lanes) for network in networks)
        sites: list[str] = []
        containers: list[Routable] = []
        lanes: list[Lane] = []
        quotas: list[SharedLimit] = []
        fees = 0
        for network in networks:
            containers += [_moved(box, len(sites), len(containers), fees) for box in network.containers]
            lanes += [self._lane(lane, len(sites), len(quotas)) for lane in network.lanes]
            quotas += [
                SharedLimit(quota.name, self._padded(quota.by_day, "edge")) for quota in network.quotas
            ]
            sites += network.sites
            fees += network.fee_count
        demands = [network.demand for network in networks]
        self.network = Network(
            as_of=networks[0].as_of,
            sites=sites,
            demand=Demand.joined(demands, self._stacked),
            stock=np.vstack([network.stock for network in networks]),
            arrivals=self._stacked(network.arrivals for network in networks),
            departures=self._stacked(network.departures for network in networks),
            promised=np.vstack([network.promised for network in networks]),
            containers=containers,
            lanes=tuple(lanes),
            quotas=tuple(quotas),
            pools=max(networks, key=lambda network: network.days).pools,
        )

    def join(self, plans: Sequence[Plan]) -> Plan:
        reroutes: dict[int, int] = {}
        transfers: dict[Departure, int] = {}
        for plan, first_container, first_lane in zip(
            plans, self._first_container, self._first_lane, strict=False
        ):
            reroutes |= {first_container + index: route for index, route in plan.reroutes.items()}
            transfers |= {
                Departure(first_lane + lane, day): units for (lane, day), units in plan.transfers.items()
            }
        return Plan(reroutes, transfers)

    def part(self, plan: Plan, number: int) -> Plan:
        containers, lanes = (
            range(*starts[number : number + 2]) for starts in (self._first_container, self._first_lane)
        )
        return Plan(
            {
                index - containers.start: route
                for index, route in plan.reroutes.items()
                if index in containers
            },
            {
                Departure(lane - lanes.start, day): units
                for (lane, day), units in plan.transfers.items()
                if lane in lanes
            },
        )

    def _lane(self, lane: Lane, first_site: int, first_quota: int) -> Lane:
        quota = NONE if lane.quota == NONE else first_quota + lane.quota
        origin, to = first_site + lane.origin, first_site + lane.to
        return replace(lane, origin=origin, to=to, quota=quota, runs=self._padded(lane.runs))

    def _padded(self, array: NDArray[Any], mode: Any = "constant") -> NDArray[Any]:
        extra = self._days - array.shape[-1]
        return np.pad(array, [(0, 0)] * (array.ndim - 1) + [(0, extra)], mode) if extra else array

    def _stacked(self, arrays: Iterable[NDArray[Any]]) -> NDArray[Any]:
        return np.vstack([self._padded(array) for array in arrays])


def _starts(counts: Iterable[int]) -> list[int]:
    return list(accumulate(counts, initial=0))


def _moved(container: Routable, first_site: int, first_bill: int, first_fee: int) -> Routable:
    routes = tuple(
        route._replace(site=first_site + route.site, fee=NONE if route.fee == NONE else first_fee + route.fee)
        for route in container.routes
    )
    return replace(container, bill=first_bill + container.bill, routes=routes)
