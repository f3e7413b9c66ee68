"""A routing plan as the decisions that a user reads."""

from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.result import Decision, MilkRunTransfer, TruckTransfer
from supplyroute.solver.network.decisions import deadline, haul, reroutes
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Plan


def decisions(instance: RoutingInstance, network: Network, plan: Plan) -> list[Decision]:
    """The most urgent first."""
    moves: list[Decision] = list(reroutes(instance, network, plan))
    for departure, quantity in sorted(plan.transfers.items()):
        moves.append(transfer(instance, network, departure, quantity))
    return sorted(moves, key=lambda move: move.days_to_act)


def transfer(instance: RoutingInstance, network: Network, departure: Departure, quantity: int) -> Decision:
    lane = network.lanes[departure.lane]
    terms = haul(instance, network, departure, quantity)
    due = deadline(instance, terms["depart"])
    if lane.name is None:
        return MilkRunTransfer(pallets=lane.vehicles(quantity), **terms, **due)
    return TruckTransfer(mode=lane.name, trucks=lane.vehicles(quantity), **terms, **due)
