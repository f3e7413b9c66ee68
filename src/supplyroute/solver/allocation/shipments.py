"""An allocation plan's loads as a user reads them."""

from datetime import timedelta

from supplyroute.contracts.routing.ledger import decision_id
from supplyroute.contracts.routing.reasons import Reason
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import Shipment, UnitTransfer
from supplyroute.solver.network.decisions import deadline, haul
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure


def load_of(
    instance: AllocationInstance,
    network: Network,
    departure: Departure,
    quantity: int,
    reason: Reason | None = None,
) -> Shipment | UnitTransfer:
    lane = network.lanes[departure.lane]
    terms = haul(instance, network, departure, quantity)
    depart = terms["depart"]
    if lane.name is None:  # no shipping route, but a lane between sites
        return UnitTransfer(**terms, **deadline(instance, depart))

    route = next(route for route in instance.shipping_routes if route.id == lane.name)
    return Shipment(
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
        reason=reason,
        **deadline(instance, depart - timedelta(days=route.notice_days)),
    )
