"""Prices an allocation plan that a person gives. It loads no MIP solver."""

from collections.abc import Iterator

from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.reviews import under_instance
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import Shipment, UnitTransfer
from supplyroute.contracts.warehouse.reviews import AllocationEvaluation, GivenShipments
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.allocation.shipments import load_of
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Move
from supplyroute.solver.network.projection import outlook
from supplyroute.solver.network.review import MoveReview, Unpriced


class ShipmentReview(MoveReview[AllocationInstance, Shipment | UnitTransfer]):
    def __init__(self, instance: AllocationInstance, network: Network, moves: list[PlannedMove]) -> None:
        self._routes = {route.id: route for route in instance.shipping_routes}
        super().__init__(instance, network, moves)

    def _units(self, move: PlannedMove) -> int:
        if move.route is None:
            return super()._units(move)
        return (move.loads or 0) * self._routes[move.route].units_per_load

    def _lanes_for(self, move: PlannedMove) -> list[int]:
        if move.type not in ("shipment", "transfer"):
            raise Unpriced(
                f"A {move.type} is no move of allocation: use a shipment, a transfer or a reroute."
            )

        lanes = self._lanes.get((move.type, move.origin, move.to, move.route), [])
        if not lanes:
            what = f"route {move.route}" if move.route else f"lane from {move.origin} to {move.to}"
            raise Unpriced(f"There is no {what}.")
        return lanes

    def _load(self, departure: Departure, quantity: int) -> Shipment | UnitTransfer:
        return load_of(self._instance, self.network, departure, quantity)

    def _why_barred(self, move: PlannedMove, place: Move) -> Iterator[str]:
        route = self._routes.get(move.route or "")
        if route and move.depart and any(bar.covers(route, move.depart) for bar in self._instance.barred):
            yield "It is barred."


def evaluate_shipments(given: GivenShipments) -> AllocationEvaluation:
    """Prices a plan, even one that breaks rules. The regions make the moves given, and no others."""
    instance = given.instance
    review = ShipmentReview(instance, allocation_network(instance), given.decisions)

    figures = outlook(instance, review.network, review.plan)
    figures["warnings"] = under_instance(figures["warnings"])
    return AllocationEvaluation(
        decisions=review.decisions(),
        violations=review.violations,
        ledger_entries=instance.shipped().applied,
        **figures,
    )
