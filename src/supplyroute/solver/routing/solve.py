"""Routes a part."""

from supplyroute.contracts.routing import RoutingInstance
from supplyroute.contracts.routing_result import Decision, MilkRunTransfer, RoutingResult, TruckTransfer
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Standing
from supplyroute.solver.network.decisions import deadline, haul, plan_of, reroutes
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.optimise import optimise
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.projection import outlook
from supplyroute.solver.routing.network import routing_network


def solve_routing(instance: RoutingInstance, control: Control) -> RoutingResult:
    network = routing_network(instance)

    def present(plan: Plan, standing: Standing) -> RoutingResult:
        moves = decisions(instance, network, plan)
        return RoutingResult(decisions=moves, **outlook(instance, network, plan), **standing)

    return optimise(network, instance.options, control, present, plan_of(network, instance.start))


def decisions(instance: RoutingInstance, network: Network, plan: Plan) -> list[Decision]:
    moves: list[Decision] = list(reroutes(instance, network, plan))
    for departure, quantity in sorted(plan.transfers.items()):
        lane, terms = network.lanes[departure.lane], haul(instance, network, departure, quantity)
        due = deadline(instance, terms["depart"])
        if lane.name is None:
            moves.append(MilkRunTransfer(pallets=lane.vehicles(quantity), **terms, **due))
        else:
            moves.append(TruckTransfer(mode=lane.name, trucks=lane.vehicles(quantity), **terms, **due))
    return sorted(moves, key=lambda move: move.days_to_act)
