"""Lays a network out in memory as network.h declares it."""

import ctypes
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.network.delays.scenarios import Scenarios
from supplyroute.solver.network.evaluator import Evaluation, evaluate, limits_used, room_taken
from supplyroute.solver.network.native.delay_layout import DelayLayout
from supplyroute.solver.network.native.structs import (
    CCell,
    CContainer,
    CFloor,
    CGroups,
    CLane,
    CNetwork,
    COrders,
    CRoute,
    CShelf,
)
from supplyroute.solver.network.network import NONE, Lane, Network
from supplyroute.solver.network.shortlist import Shortlist

MIN_SIGMA = 1e-9  # the annealer divides by it

Records = NDArray[Any]  # an array of one of the structs


@cache
def _dtype_of(kind: Any) -> np.dtype[Any]:
    """NumPy works a struct's layout out afresh each time, which takes longer than filling a small table."""
    dtype: np.dtype[Any] = np.dtype(kind)
    return dtype


class Memory:
    """Makes the arrays that a struct points to, and keeps them alive."""

    def __init__(self) -> None:
        self._arrays: list[NDArray[Any]] = []

    def pointer(self, kind: Any, values: ArrayLike) -> Any:
        """ctypes refuses it for a field that points to any other kind."""
        array = np.ascontiguousarray(values, dtype=_dtype_of(kind))
        self._arrays.append(array)
        return ctypes.cast(array.ctypes.data, ctypes.POINTER(kind))

    def groups(self, keys: NDArray[Any], count: int) -> CGroups:
        """Item i is in group keys[i], or in none if that is outside 0 .. count - 1."""
        items = np.argsort(keys, kind="stable")
        start = np.searchsorted(keys[items], np.arange(count + 1))
        return CGroups(start=self.pointer(ctypes.c_int32, start), items=self.pointer(ctypes.c_int32, items))


class NetworkLayout:
    """Holds only the choices that can lower the cost, on top of the pins. It keeps the arrays alive."""

    def __init__(
        self, network: Network, scenarios: Scenarios | None = None, shortlist: Shortlist | None = None
    ) -> None:
        """Without `scenarios`, every arrival is laid out as certain."""
        self._memory = memory = Memory()
        self.runs = open_departures(network)
        self.route_rows = _open_routes(network, shortlist)  # of the route table
        is_drawn = np.ones(len(network.lanes), dtype=bool)  # by lane: whether a move may pick it at random
        if shortlist:
            self.runs &= shortlist.departures
            is_drawn &= self.runs.any(axis=1)

        pinned = evaluate(network, network.pinned)
        lanes = _lanes(network)
        routes = _routes(network, self.route_rows)
        late = network.demand.late
        site_count = len(network.sites)
        floors = network.floors
        pool_count = len(network.pools) + len(network.fleets)
        unlimited = [np.full(network.days, np.inf)] * len(network.fleets)
        delays = DelayLayout()
        if scenarios:
            delays.fill(network, self.route_rows, self.runs, pinned.underway, scenarios)

        self.struct = CNetwork(
            sites=site_count,
            days=network.days,
            lane_count=len(network.lanes),
            container_count=len(network.containers),
            fee_count=network.fee_count,
            quota_count=len(network.quotas),
            pool_count=pool_count,
            first_fleet=len(network.pools),
            floor_count=len(floors.names) if floors else 0,
            is_shared=network.is_shared,
            has_delays=scenarios is not None,
            step_count=late.max_days_late if late else 0,
            fee=network.fee,
            cells=memory.pointer(CCell, _cells(network, pinned)),
            lanes=memory.pointer(CLane, lanes),
            runs=memory.pointer(ctypes.c_uint8, self.runs),
            containers=memory.pointer(CContainer, _containers(network, routes)),
            routes=memory.pointer(CRoute, routes),
            quotas=memory.pointer(ctypes.c_double, [quota.by_day for quota in network.quotas]),
            capacities=memory.pointer(ctypes.c_double, [pool.by_day for pool in network.pools] + unlimited),
            booked=memory.pointer(ctypes.c_double, _booked_space(network)),
            truck_costs=memory.pointer(
                ctypes.c_double, [0] * len(network.pools) + [fleet.cost for fleet in network.fleets]
            ),
            floors=memory.pointer(CFloor, _floors(network)),
            floor_of=memory.pointer(ctypes.c_int32, floors.floor_of if floors else []),
            shelves=memory.pointer(CShelf, _shelves(network, pinned.supply)),
            lanes_in_pool=memory.groups(lanes["pool"], pool_count),
            lanes_into=memory.groups(np.where(is_drawn, lanes["to"], NONE), site_count),
            lanes_from=memory.groups(np.where(is_drawn, lanes["origin"], NONE), site_count),
            routes_into=memory.groups(_landing_cells(network, routes), site_count * network.days),
            orders=memory.pointer(COrders, _orders(network, pinned.supply)),
            steps=memory.pointer(ctypes.c_double, late.steps if late else []),
            passage_of_route=memory.pointer(ctypes.c_int32, delays.passage_of_route),
            passage_of_departure=memory.pointer(ctypes.c_int32, delays.passage_of_departure),
            usable_chances=memory.pointer(ctypes.c_double, delays.usable_chances),
            usable_days=memory.pointer(ctypes.c_float, delays.usable_days),
            surprises=memory.pointer(ctypes.c_float, delays.surprises),
        )


def records(struct: Any, shape: int | tuple[int, ...], **fields: ArrayLike) -> Records:
    """Every field must be given, so that a new one cannot be left at zero unnoticed."""
    table: Records = np.zeros(shape, dtype=_dtype_of(struct))
    for name, _ in struct._fields_:
        table[name] = fields[name]
    return table


def open_departures(network: Network) -> Flags:
    """[lane, day]. Pinned loads are part of the cells, and not for the annealer to change."""
    is_open = network.useful_days.copy()
    for departure in network.pinned.transfers:
        is_open[departure] = False
    return is_open


def _open_routes(network: Network, shortlist: Shortlist | None) -> Ints:
    table = network.route_table
    is_wanted = table.is_useful & shortlist.routes if shortlist else table.is_useful
    return np.flatnonzero(np.where(table.is_pinned, table.number > 0, is_wanted | (table.number == 0)))


def _cells(network: Network, pinned: Evaluation) -> Records:
    demand = network.demand
    return records(
        CCell,
        network.supply.shape,
        excess=demand.mean - pinned.supply,
        sigma=np.maximum(demand.sigma, MIN_SIGMA),
        rate=demand.rate,
        spare=network.spare + pinned.moved,
        pinned=pinned.departures - network.departures,
    )


def _orders(network: Network, supply: Floats) -> Records:
    late = network.demand.late
    if late is None:
        return np.zeros(0, dtype=_dtype_of(COrders))
    return records(
        COrders,
        supply.shape,
        through=late.through,
        orders=late.orders,
        sigma=np.maximum(late.sigma, MIN_SIGMA),
        supply=supply,
        quote_cost=late.quote_cost,
    )


def _booked_space(network: Network) -> Floats:
    """[pool, day], with the fleets after the pools."""
    _, in_pools = limits_used(network, network.pinned)
    pinned = room_taken(network, network.pinned.transfers)
    in_fleets = np.zeros((len(network.fleets), network.days))
    for index, fleet in enumerate(network.fleets):
        for day in range(network.days):
            in_fleets[index, day] = fleet.booked.get(day, 0) + pinned.get((index, day), 0)
    return np.vstack([in_pools, in_fleets])


def _floors(network: Network) -> Records:
    floors = network.floors
    if floors is None:
        return np.zeros(0, dtype=_dtype_of(CFloor))
    return records(CFloor, len(floors.names), capacity=floors.capacity[:, 0], rate=floors.rate[:, 0])


def _shelves(network: Network, supply: Floats) -> Records:
    floors = network.floors
    if floors is None:
        return np.zeros(0, dtype=_dtype_of(CShelf))
    return records(CShelf, supply.shape, stock=supply - floors.used, pallets_per_unit=floors.pallets_per_unit)


def _lanes(network: Network) -> Records:
    lanes = network.lanes
    return records(
        CLane,
        len(lanes),
        cost=[lane.cost for lane in lanes],
        size=[lane.size for lane in lanes],
        step=[lane.step for lane in lanes],
        max_units=[lane.max_units for lane in lanes],
        lot=[_lot(network, lane) for lane in lanes],
        space=[lane.space if lane.fleet == NONE else 1 / lane.pallets_per_truck for lane in lanes],
        origin=[lane.origin for lane in lanes],
        to=[lane.to for lane in lanes],
        lead=[lane.lead for lane in lanes],
        quota=[lane.quota for lane in lanes],
        pool=[lane.pool if lane.fleet == NONE else len(network.pools) + lane.fleet for lane in lanes],
        padding=0,
    )


def _lot(network: Network, lane: Lane) -> float:
    """The most to add in one change: a vehicle, or where those are small, a week of demand."""
    if lane.type in ("truck", "shipment") and lane.fleet == NONE:
        return lane.size
    # A part's days past its own horizon have no demand.
    demand = network.demand.mean[lane.to]
    weekly_demand = float(7 * (demand.max() if network.is_shared else demand[-1]) / network.days)
    return max(min(lane.max_units, weekly_demand), lane.size)


def _routes(network: Network, rows: Ints) -> Records:
    table = network.route_table
    return records(
        CRoute,
        len(rows),
        cost=table.cost[rows],
        container=table.container[rows],
        site=table.site[rows],
        usable=table.usable[rows],
        fee=table.fee[rows],
    )


def _landing_cells(network: Network, routes: Records) -> NDArray[Any]:
    """The cell in which each route's stock becomes usable; one past the last, if it never does."""
    cells = routes["site"] * network.days + routes["usable"]
    return np.where(routes["usable"] < network.days, cells, network.supply.size)


def _containers(network: Network, routes: Records) -> Records:
    indices = np.arange(len(network.containers))
    bills = [container.bill for container in network.containers]
    next_in_box = indices.copy()
    for box in network.mixed_boxes:
        next_in_box[list(box)] = np.roll(box, -1)
    return records(
        CContainer,
        len(indices),
        quantity=[container.quantity for container in network.containers],
        first_route=np.searchsorted(routes["container"], indices, side="left"),
        end_route=np.searchsorted(routes["container"], indices, side="right"),
        first_on_bill=np.searchsorted(bills, bills, side="left"),
        end_of_bill=np.searchsorted(bills, bills, side="right"),
        next_in_box=next_in_box,
        padding=0,
    )
