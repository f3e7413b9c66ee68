"""Lays a network out in memory as network.h declares it."""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Lane, Network


def _record(doubles: str, integers: str = "") -> np.dtype[Any]:
    fields = [(name, "f8") for name in doubles.split()] + [(name, "i4") for name in integers.split()]
    return np.dtype(fields, align=True)


LANE = _record("cost size step most lot space", "origin to lead quota pool")
ROUTE = _record("cost", "container site usable fee")
CONTAINER = _record("quantity", "first_route end_route first_on_bill end_of_bill")
SMALLEST_SIGMA = 1e-9


class _Struct(ctypes.Structure):
    _fields_ = (
        *(
            (name, ctypes.c_int32)
            for name in (
                "sites",
                "days",
                "lane_count",
                "container_count",
                "fee_count",
                "quota_count",
                "pool_count",
                "step_count",
            )
        ),
        ("fee", ctypes.c_double),
        ("arrays", ctypes.c_void_p * 17),
    )


class NetworkLayout:
    """Holds only the choices that can lower the cost, on top of the pins. It keeps the arrays alive."""

    def __init__(self, network: Network) -> None:
        demand, sites, days = network.demand, len(network.sites), network.days
        sigma = np.maximum(demand.sigma, SMALLEST_SIGMA)
        pins = evaluate(network, network.pinned)
        spare, sent = (
            network.spare + np.rint(pins.supply - network.supply),
            pins.departures - network.departures,
        )
        cells = np.stack([demand.mean - pins.supply, sigma, demand.rate, spare, sent], axis=-1)
        lanes = np.array([_lane(network, lane) for lane in network.lanes], dtype=LANE)
        self.runs = network.useful_days.astype(np.uint8)
        for departure in network.pinned.transfers:
            self.runs[departure] = 0
        # (container, route number) of each route laid out
        self.choices = [
            (index, number)
            for index, container in enumerate(network.containers)
            for number, route in enumerate(container.routes)
            if (network.is_useful(container, route) if number else not container.is_pinned)
        ]
        routes = self._routes(network)
        containers = _containers(network, routes)
        in_sight = np.where(routes["usable"] < days, routes["site"] * days + routes["usable"], sites * days)
        self._arrays = [
            *(cells, lanes, self.runs, containers, routes),
            *(
                np.array([limit.by_day for limit in limits], dtype=float)
                for limits in (network.quotas, network.pools)
            ),
            *_groups(lanes["pool"], len(network.pools)),
            *_groups(lanes["to"], sites),
            *_groups(lanes["origin"], sites),
            *_groups(in_sight, sites * days),
            *_late_orders(network, pins.supply),
        ]
        addresses = tuple(array.ctypes.data for array in self._arrays)
        self.struct = _Struct(
            sites,
            days,
            len(lanes),
            len(containers),
            network.fee_count,
            len(network.quotas),
            len(network.pools),
            demand.late.steps.shape[1] if demand.late else 0,
            network.fee,
            addresses,
        )

    def _routes(self, network: Network) -> NDArray[Any]:
        chosen = [(index, network.containers[index].routes[number]) for index, number in self.choices]
        rows = [
            (
                route.cost,
                index,
                route.site,
                min(route.arrive + 1, network.days),
                route.fee,
            )
            for index, route in chosen
        ]
        return np.array(rows, dtype=ROUTE)


def _late_orders(network: Network, supply: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    if (late := network.demand.late) is None:
        return np.zeros(0), np.zeros(0)
    columns = late.through, late.orders, np.maximum(late.sigma, SMALLEST_SIGMA), supply, late.quote_cost
    return np.stack(np.broadcast_arrays(*columns), axis=-1), np.ascontiguousarray(late.steps)


def _lane(network: Network, lane: Lane) -> tuple[float, ...]:
    a_week_of_demand = 7 * network.demand.mean[lane.to, -1] / network.days
    lot = (
        lane.size
        if lane.type in ("truck", "shipment")
        else max(min(lane.max_units, a_week_of_demand), lane.size)
    )
    terms = lane.cost, lane.size, lane.step, lane.max_units, lot, lane.space
    return *terms, lane.origin, lane.to, lane.lead, lane.quota, lane.pool


def _containers(network: Network, routes: NDArray[Any]) -> NDArray[Any]:
    containers = np.zeros(len(network.containers), dtype=CONTAINER)
    indices, bills = np.arange(len(containers)), [container.bill for container in network.containers]
    containers["quantity"] = [container.quantity for container in network.containers]
    containers["first_route"] = np.searchsorted(routes["container"], indices, side="left")
    containers["end_route"] = np.searchsorted(routes["container"], indices, side="right")
    containers["first_on_bill"] = np.searchsorted(bills, bills, side="left")
    containers["end_of_bill"] = np.searchsorted(bills, bills, side="right")
    return containers


def _groups(keys: NDArray[Any], count: int) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    items = np.argsort(keys, kind="stable")
    return np.searchsorted(keys[items], np.arange(count + 1)).astype(np.int32), items.astype(np.int32)
