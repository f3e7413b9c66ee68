"""Narrows a network so that pinned shipments are in every plan, and barred ones in none."""

from dataclasses import replace

import numpy as np

from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import Shipment
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.allocation.review import ShipmentReview
from supplyroute.solver.allocation.shipments import load_of
from supplyroute.solver.network.evaluator import transport_cost
from supplyroute.solver.network.network import Lane, Network
from supplyroute.solver.network.plan import Plan


def check_pins(instance: AllocationInstance) -> None:
    if instance.pinned:
        pinned_plan(instance, allocation_network(instance))


def pinned_plan(instance: AllocationInstance, network: Network) -> Plan:
    """Raises unless the pins make a valid plan on their own."""
    pins = {row: pin for row, pin in enumerate(instance.pinned) if not _is_enacted(instance, pin)}
    review = ShipmentReview(instance, network, list(pins.values()))
    return review.as_pins([["pinned", row] for row in pins])


def left_open(instance: AllocationInstance, network: Network, pins: Plan) -> Network:
    """The choices that remain, on lanes of the same numbers. A plan costs there what it does with the pins.

    The pins are taken as shipped and paid for, since the search takes no notice of what `Network.pinned`
    uses of a region's cap.
    """
    if not (pins or instance.barred):
        return network
    loads = [load_of(instance, network, *each) for each in pins.transfers.items()]
    rest = allocation_network(instance, settled=[load for load in loads if isinstance(load, Shipment)])

    lanes = [_open_days(instance, lane) for lane in rest.lanes]
    for index, day in pins.transfers:  # a pinned departure takes no further loads
        lanes[index].runs[day] = False
    return replace(rest, lanes=tuple(lanes), sunk_cost=transport_cost(network, pins))


def _is_enacted(instance: AllocationInstance, pin: PlannedMove) -> bool:
    """A pin that has been booked is met, and must not be sent again."""
    return any(
        (move.route, move.depart, move.loads) == (pin.route, pin.depart, pin.loads)
        for move in instance.enacted
    )


def _open_days(instance: AllocationInstance, lane: Lane) -> Lane:
    if lane.type != "shipment":
        return lane
    route = next(route for route in instance.shipping_routes if route.id == lane.name)
    is_barred = [any(bar.covers(route, day) for bar in instance.barred) for day in instance.horizon()]
    return replace(lane, runs=lane.runs & ~np.array(is_barred))
