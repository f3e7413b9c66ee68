"""Containers in lots. Those of a lot that go one way are one flow, which pays the whole fee."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, product

import numpy as np

from supplyroute.solver.arrays import Flags, Floats, Ints, ranges
from supplyroute.solver.network.native.layout import Records, records
from supplyroute.solver.network.native.structs import CLot, CParcel
from supplyroute.solver.network.network import NONE, Network, Route

# Of a lot, as in lattice.h.
LOT_SIZE = 8  # containers
MAX_PARCELS = 20
MAX_SPLITS = 200
SMALL_LOT = 4  # containers, which are within those limits whatever their sizes
MIN_UNITS_CARRIED = 0.5
# A container goes if the units left to carry fill this share of it. Those that fit well are taken first.
SHARES_TO_FILL = (0.8, 0.5)

Parcel = tuple[int, int]  # units, and containers


class Lots:
    """A way is a lot and one of its useful routes. Pinned containers are in no lot."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.members = list(_lots(network))
        table = network.route_table

        first_rows = table.start[[members[0] for members in self.members]]
        route_counts = np.diff(table.start)[table.container[first_rows]]
        rows = ranges(first_rows, route_counts)
        is_way = table.is_useful[rows]
        self._rows = rows[is_way]  # by way
        self.lot_of_way = np.repeat(np.arange(len(self.members)), route_counts)[is_way]
        self._first_way = np.searchsorted(self.lot_of_way, np.arange(len(self.members) + 1))

        slots = table.site * (network.days + 1) + table.usable
        self.from_slots: Ints = slots[first_rows]
        self.way_slots: Ints = slots[self._rows]
        self.way_costs: Floats = table.cost[self._rows]

        # By way: its fee's number, or NONE if it is paid already.
        fees = table.fee[self._rows]
        paid = table.fee[table.start[list(network.pinned.reroutes)] + 1]
        self.way_fees: Ints = np.where((fees > NONE) & ~np.isin(fees, paid), fees, NONE)

        self._shapes = [
            _parcels_and_splits(tuple(network.containers[index].quantity for index in members))
            for members in self.members
        ]
        self._first_parcel = np.cumsum([0, *(len(parcels) for parcels, _ in self._shapes)])
        parcels = [parcel for parcels, _ in self._shapes for parcel in parcels]
        self.parcel_units, self._parcel_containers = np.array(parcels, dtype=int).reshape(-1, 2).T
        self.lot_of_parcel = np.repeat(np.arange(len(self.members)), np.diff(self._first_parcel))

    def records(self) -> Records:
        first_split = np.cumsum([0, *(len(splits) for _, splits in self._shapes)])
        return records(
            CLot,
            len(self.members),
            **{"from": self.from_slots},
            first_way=self._first_way[:-1],
            end_way=self._first_way[1:],
            first_parcel=self._first_parcel[:-1],
            end_parcel=self._first_parcel[1:],
            first_split=first_split[:-1],
            end_split=first_split[1:],
        )

    def parcels(self, step: float) -> Records:
        return records(
            CParcel,
            len(self.parcel_units),
            steps=self.parcel_units / step,
            containers=self._parcel_containers,
        )

    def splits(self) -> list[tuple[int, ...]]:
        return [split for _, splits in self._shapes for split in splits]

    def landings(self) -> tuple[Ints, Ints]:
        """The slot and the parcel, for each parcel on each of its ways."""
        counts = np.diff(self._first_parcel)[self.lot_of_way]
        return np.repeat(self.way_slots, counts), ranges(self._first_parcel[self.lot_of_way], counts)

    def routes_on(self, ways: Flags) -> Flags:
        """By row of the route table: whether it is one of these ways."""
        table = self._network.route_table
        lots = self.lot_of_way[ways]
        sizes = np.array([len(members) for members in self.members], dtype=int)
        containers = np.fromiter(chain.from_iterable(self.members), int)
        on_way = containers[ranges((sizes.cumsum() - sizes)[lots], sizes[lots])]

        routes = np.zeros(len(table.number), dtype=bool)
        routes[table.start[on_way] + np.repeat(table.number[self._rows[ways]], sizes[lots])] = True
        return routes

    def reroutes(self, carried: Floats) -> dict[int, int]:
        """Whole containers for about so many units on each way.

        Ways with the same two ends are taken together: the carriers spread evenly over lots that are alike.
        """
        used = np.flatnonzero(carried >= MIN_UNITS_CARRIED)
        with_ends: dict[tuple[int, int], list[int]] = defaultdict(list)
        for way in used[np.argsort(-carried[used], kind="stable")].tolist():
            with_ends[self.from_slots[self.lot_of_way[way]], self.way_slots[way]].append(way)

        containers = self._network.containers
        numbers = self._network.route_table.number
        reroutes: dict[int, int] = {}
        for ways in with_ends.values():
            left = carried[ways].sum()
            for needed, way in product(SHARES_TO_FILL, ways):
                for index in self.members[self.lot_of_way[way]]:
                    if index not in reroutes and left > needed * containers[index].quantity:
                        reroutes[index] = int(numbers[self._rows[way]])
                        left -= containers[index].quantity
        return reroutes


def _lots(network: Network) -> Iterator[list[int]]:
    """Each has its largest container first."""
    table = network.route_table
    on_bill: dict[int, list[tuple[tuple[Route, ...], list[int]]]] = defaultdict(list)
    for index in np.unique(table.container[table.is_useful]).tolist():
        container = network.containers[index]
        if container.is_pinned:
            continue
        for routes, members in on_bill[container.bill]:
            if routes == container.routes:
                members.append(index)
                break
        else:
            on_bill[container.bill].append((container.routes, [index]))

    for groups in on_bill.values():
        for _, members in groups:
            members.sort(key=lambda index: -network.containers[index].quantity)
            quantities = tuple(network.containers[index].quantity for index in members)
            count = 1 if _fit_in_a_lot(quantities) else math.ceil(len(members) / SMALL_LOT)
            yield from (members[first::count] for first in range(count))


def _fit_in_a_lot(quantities: tuple[int, ...]) -> bool:
    """One lot is tighter than two, which could each go half the time and pay half a fee between them."""
    subsets = math.prod(count + 1 for count in Counter(quantities).values()) - 1
    if len(quantities) > LOT_SIZE or subsets > MAX_PARCELS:
        return False
    _, splits = _parcels_and_splits(quantities)
    return len(splits) <= MAX_SPLITS


@lru_cache(maxsize=1000)
def _parcels_and_splits(quantities: tuple[int, ...]) -> tuple[list[Parcel], list[tuple[int, ...]]]:
    """A split lists the parcels that leave, by their place among all the parcels, and is padded with NONE."""
    splits: set[tuple[Parcel, ...]] = {()}
    for quantity in quantities:
        for split in list(splits):  # the container stays, joins a parcel or starts one
            for place, (units, containers) in enumerate([*split, (0, 0)]):
                grown = [*split[:place], (units + quantity, containers + 1), *split[place + 1 :]]
                splits.add(tuple(sorted(grown)))
    splits.remove(())

    parcels = sorted({parcel for split in splits for parcel in split})
    return parcels, [
        (*map(parcels.index, split), *[NONE] * (LOT_SIZE - len(split))) for split in sorted(splits)
    ]
