"""Allocates a part."""

from datetime import timedelta
from functools import partial
from typing import TypedDict

from supplyroute.contracts.routing.ledger import decision_id
from supplyroute.contracts.routing.reasons import Reason
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import (
    AllocationResult,
    AssumedMove,
    Shipment,
    UnitTransfer,
)
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.allocation.outline import outline
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Standing
from supplyroute.solver.network.decisions import deadline, haul, plan_of, reroutes
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.optimise import optimise
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.projection import outlook
from supplyroute.solver.network.risk.deliveries import Manifest
from supplyroute.solver.network.risk.hedges import Hedges
from supplyroute.solver.network.undoing import Undoing
from supplyroute.solver.routing.reasons import in_words, reason


class Decisions(TypedDict):
    shipments: list[Shipment]
    assumed_moves: list[AssumedMove]


def solve_allocation(instance: AllocationInstance, control: Control) -> AllocationResult:
    """Ships from the warehouse, allowing for how the regions will rebalance (Foreman 2008, section 4.1)."""
    network = allocation_network(instance)
    present = partial(allocation_result, instance, network)
    start = plan_of(network, instance.start)
    return optimise(
        network, instance.options, control, present, start, opening=partial(outline, network, start)
    )


def allocation_result(
    instance: AllocationInstance, network: Network, plan: Plan, standing: Standing
) -> AllocationResult:
    is_final = standing["stop_reason"] is not None
    reasons = _hedges(instance, network, plan) if is_final and network.has_delays else {}
    return AllocationResult(
        **decisions(instance, network, plan, reasons),
        **outlook(instance, network, plan, in_detail=is_final),
        **standing,
    )


def decisions(
    instance: AllocationInstance, network: Network, plan: Plan, reasons: dict[Departure, Reason]
) -> Decisions:
    """The warehouse's shipments, and apart from them the moves that the regions are assumed to make."""
    routes = {route.id: route for route in instance.shipping_routes}
    shipments = []
    assumed: list[AssumedMove] = list(reroutes(instance, network, plan))
    for departure, quantity in sorted(plan.transfers.items()):
        lane = network.lanes[departure.lane]
        terms = haul(instance, network, departure, quantity)
        depart = terms["depart"]
        if lane.name is None:  # no shipping route, but a lane between sites
            assumed.append(UnitTransfer(**terms, **deadline(instance, depart)))
            continue

        route = routes[lane.name]
        shipments.append(
            Shipment(
                id=_id(instance, network, departure),
                route=route.id,
                site=route.site,
                mode=route.mode,
                pool=route.pool_name,
                depart=depart,
                arrive=terms["arrive"],
                loads=lane.vehicles(quantity),
                quantity=quantity,
                cost=terms["cost"],
                reason=reasons.get(departure),
                **deadline(instance, depart - timedelta(days=route.notice_days)),
            )
        )

    return Decisions(
        shipments=sorted(shipments, key=lambda shipment: shipment.days_to_act),
        assumed_moves=sorted(assumed, key=lambda move: move.days_to_act),
    )


def _id(instance: AllocationInstance, network: Network, departure: Departure) -> str:
    lane = network.lanes[departure.lane]
    if lane.type == "shipment":
        return decision_id(instance.part.id, "shipment", lane.name, network.date_of(departure.day))
    return haul(instance, network, departure, 0)["id"]


def _hedges(instance: AllocationInstance, network: Network, plan: Plan) -> dict[Departure, Reason]:
    """The reasons for the shipments that pay mostly because something may be late."""
    undoing = Undoing(network, plan)
    hedges = Hedges(undoing, Manifest(instance, network).deliveries)
    ids: dict[Move, str] = {departure: _id(instance, network, departure) for departure in plan.transfers}

    reasons = {}
    for departure in sorted(plan.transfers, key=network.last_day_for):
        if network.lanes[departure.lane].type == "shipment":
            undone = undoing.undo([departure])
            if hedges.why(undone):
                reasons[departure] = reason(network, undone, hedges, in_words(network, undone, hedges), ids)
    return reasons
