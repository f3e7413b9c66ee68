"""Allocates a part."""

from datetime import timedelta
from functools import partial

from supplyroute.contracts.routing.ledger import decision_id
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import (
    AllocationResult,
    AssumedMove,
    Shipment,
    UnitTransfer,
)
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Standing
from supplyroute.solver.network.decisions import deadline, haul, plan_of, reroutes
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.optimise import optimise
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.projection import outlook


def solve_allocation(instance: AllocationInstance, control: Control) -> AllocationResult:
    """Ships from the warehouse, allowing for how the regions will rebalance (Foreman 2008, section 4.1)."""
    network = allocation_network(instance)
    present = partial(allocation_result, instance, network)
    return optimise(network, instance.options, control, present, plan_of(network, instance.start))


def allocation_result(
    instance: AllocationInstance, network: Network, plan: Plan, standing: Standing
) -> AllocationResult:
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
                id=decision_id(instance.part.id, "shipment", route.id, depart),
                route=route.id,
                site=route.site,
                mode=route.mode,
                pool=route.pool_name,
                depart=depart,
                arrive=terms["arrive"],
                loads=lane.vehicles(quantity),
                quantity=quantity,
                cost=terms["cost"],
                **deadline(instance, depart - timedelta(days=route.notice_days)),
            )
        )

    return AllocationResult(
        shipments=sorted(shipments, key=lambda shipment: shipment.days_to_act),
        assumed_moves=sorted(assumed, key=lambda move: move.days_to_act),
        **outlook(instance, network, plan),
        **standing,
    )
