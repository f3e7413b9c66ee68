"""Ranks shipments within each pool and date, grants capacity in that order, and says what is in doubt."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, groupby

from supplyroute.contracts.warehouse.prioritization_result import RankedShipment
from supplyroute.solver.network.network import ROUNDING
from supplyroute.solver.prioritization.capacity import Capacities

# Where a shipment stands among its rivals. The least comes first.
Place = tuple[float, float, str, str]


def ranked(shipments: Iterable[RankedShipment], capacities: Capacities) -> list[RankedShipment]:
    """Each shipment with its rank among those of its pool and date, and the loads that still fit."""
    ranking = []
    for rivals in _by_departure(shipments):
        rivals.sort(key=_found_place)
        capacity = capacities.on(rivals[0].pool, rivals[0].depart)
        room = capacity
        certainties = _certainties(rivals, capacity)
        for rank, (shipment, is_certain) in enumerate(zip(rivals, certainties, strict=True), start=1):
            granted = _loads_within(room, shipment)
            room -= granted * shipment.capacity_per_load
            update = {"rank": rank, "loads_granted": granted, "grant_certain": is_certain}
            ranking.append(shipment.model_copy(update=update))
    return ranking


def close_calls(ranking: Iterable[RankedShipment]) -> list[RankedShipment]:
    """The uncertain grants, starting with those whose value need change least to pass a rival's."""
    margins = []
    for rivals in _by_departure(ranking):
        for shipment in rivals:
            if not shipment.grant_certain:
                margins.append((_margin(shipment, rivals), shipment))
    return [shipment for _, shipment in sorted(margins, key=lambda pair: pair[0])]


def _by_departure(shipments: Iterable[RankedShipment]) -> Iterator[list[RankedShipment]]:
    def departure(shipment: RankedShipment) -> tuple[object, ...]:
        return shipment.pool, shipment.depart

    for _, rivals in groupby(sorted(shipments, key=departure), key=departure):
        yield list(rivals)


def _place(shipment: RankedShipment, reduction: float, net_saving: float) -> Place:
    """Most reduction per unit of capacity, then most net saving, then by name."""
    # In whole cents and exact fractions, so that rounding noise does not decide a tie.
    numerator, denominator = _as_written(shipment.capacity_per_load)
    per_capacity = round(100 * reduction) * denominator / numerator
    return -per_capacity, -round(net_saving, 2), shipment.part, shipment.route


@lru_cache
def _as_written(size: float) -> tuple[int, int]:
    return Fraction(str(size)).as_integer_ratio()


def _found_place(shipment: RankedShipment) -> Place:
    return _place(shipment, shipment.shortage_reduction_per_load, shipment.net_saving_per_load)


def _best_and_worst_place(shipment: RankedShipment) -> tuple[Place, Place]:
    """Were both its solves optimal."""
    low = shipment.shortage_reduction_low
    high = shipment.shortage_reduction_high
    assert low is not None  # only an earlier release's results lack them
    assert high is not None
    error = shipment.net_saving_error if low < high else 0.0
    saving = shipment.net_saving_per_load
    return _place(shipment, high, saving + error), _place(shipment, low, saving - error)


def _loads_within(room: float, shipment: RankedShipment) -> int:
    loads_that_fit = (room + ROUNDING / 2) / shipment.capacity_per_load
    return max(math.floor(min(shipment.loads, loads_that_fit)), 0)


def _space(shipment: RankedShipment) -> float:
    return shipment.loads * shipment.capacity_per_load


def _certainties(rivals: list[RankedShipment], capacity: float) -> Iterator[bool]:
    """In order of rank: whether each would get the same loads wherever in their ranges the values lay."""
    if sum(map(_space, rivals)) <= capacity:
        yield from [True] * len(rivals)
        return

    best_places, worst_places = zip(*map(_best_and_worst_place, rivals), strict=True)
    at_best = _Queue(best_places, rivals)
    at_worst = _Queue(worst_places, rivals)
    largest_load = max(shipment.capacity_per_load for shipment in rivals)

    is_order_settled = True  # of this shipment and all above it
    for rank, (shipment, best, worst) in enumerate(zip(rivals, best_places, worst_places, strict=True), 1):
        is_order_settled = is_order_settled and bisect_right(at_best.places, worst) == rank

        maybe_ahead = at_best.space[bisect_right(at_best.places, worst)] - _space(shipment)
        surely_ahead = at_worst.space[bisect_left(at_worst.places, best)]
        # Those ahead get all that they want, or else leave too little for one of their loads.
        max_room = max(capacity - surely_ahead, min(largest_load - ROUNDING * 0.75, capacity))
        fewest = _loads_within(capacity - maybe_ahead, shipment)
        yield is_order_settled or fewest == _loads_within(max_room, shipment)


class _Queue:
    """Rivals in some order. `space[n]` is what the first n of them want."""

    def __init__(self, places: Iterable[Place], rivals: list[RankedShipment]) -> None:
        in_order = sorted(zip(places, map(_space, rivals), strict=True))
        self.places = [place for place, _ in in_order]
        self.space = [0.0, *accumulate(space for _, space in in_order)]


def _margin(shipment: RankedShipment, rivals: list[RankedShipment]) -> float:
    """Money a load, to the nearest rival with which a change of places would move any capacity."""
    size = shipment.capacity_per_load
    margins = [math.inf]
    for rival in rivals:
        above, below = (rival, shipment) if rival.rank < shipment.rank else (shipment, rival)
        if rival is not shipment and above.loads_granted and below.loads_granted < below.loads:
            to_match = rival.shortage_reduction_per_load * size / rival.capacity_per_load
            margins.append(abs(to_match - shipment.shortage_reduction_per_load))
    return min(margins)
