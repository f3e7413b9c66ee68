"""A network's routes as arrays. A large one has a million, which is too many to go through one by one."""

from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from supplyroute.solver.arrays import Flags, Floats, Ints, ranges

if TYPE_CHECKING:
    from supplyroute.solver.network.network import Network


@dataclass(frozen=True, eq=False)
class RouteTable:
    """A row for each route of each container, in order. The fields are those of `Route`."""

    start: Ints  # by container: the row of its present route; and then the number of rows
    container: Ints
    number: Ints  # among the container's routes
    site: Ints
    cost: Floats
    arrive: Ints
    usable: Ints  # the day after it arrives, or the length of the horizon
    fee: Ints
    is_pinned: Flags  # its container
    is_useful: Flags  # as `Network.is_useful`; never for a present route

    @classmethod
    def of(cls, network: "Network") -> "RouteTable":
        containers = network.containers
        counts = np.array([len(container.routes) for container in containers], dtype=int)
        start = np.r_[0, counts.cumsum()]
        container = np.repeat(np.arange(len(containers)), counts)
        number = np.arange(start[-1]) - start[container]

        distinct = network.distinct_routes
        first_of = dict(zip(distinct, np.cumsum([0, *map(len, distinct.values())]).tolist(), strict=False))
        routes = list(chain.from_iterable(distinct.values()))
        rows = ranges(np.array([first_of[id(each.routes)] for each in containers], dtype=int), counts)

        def column(name: str, kind: type = int) -> NDArray[Any]:
            values: NDArray[Any] = np.fromiter(map(attrgetter(name), routes), kind, len(routes))
            return values[rows]

        site = column("site")
        arrive = column("arrive")
        usable = np.minimum(arrive + 1, network.days)
        is_pinned = np.array([each.is_pinned for each in containers], dtype=bool)[container]
        if network.has_delays or network.may_want_less_supply:
            useful = (network.is_useful(each, route) for each in containers for route in each.routes)
            is_useful = np.fromiter(useful, bool, start[-1])
        else:
            present = start[container]
            is_useful = is_pinned | (usable < np.where(site == site[present], usable[present], network.days))

        return cls(
            start=start,
            container=container,
            number=number,
            site=site,
            cost=column("cost", float),
            arrive=arrive,
            usable=usable,
            fee=column("fee"),
            is_pinned=is_pinned,
            is_useful=is_useful & (number > 0),
        )
