"""What is left to keep of yesterday's plan."""

from collections.abc import Iterable

import numpy as np

from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.network.decisions import plan_of
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Plan
from supplyroute.solver.network.search.thresholds import SavingThresholds


def thresholds_of(
    instance: RoutingInstance, network: Network, start: Iterable[PlannedMove]
) -> SavingThresholds:
    options = instance.options
    if not options.min_change_saving:
        return SavingThresholds(options.min_saving)
    # A load that has been enacted, even with another quantity, must not be sent again.
    enacted = {
        _departure(PlannedMove.copied_from(move)) for move in instance.enacted if move.type != "reroute"
    }
    plan = plan_of(network, (move for move in start if _departure(move) not in enacted))
    yesterday = _cut_to_fit(network, plan.including(network.pinned))
    return SavingThresholds(options.min_saving, options.min_change_saving, yesterday)


def _departure(move: PlannedMove) -> tuple[object, ...]:
    return move.type, move.origin, move.to, move.mode, move.depart


def _cut_to_fit(network: Network, plan: Plan) -> Plan:
    """Each load is cut to what its lane takes and its site can now spare, the earliest first."""
    while (now := evaluate(network, plan)).violations:
        broken = sorted((each.departure for each in now.violations), key=lambda load: load.day)
        load = next((load for load in broken if not network.pinned.choice(load)), None)
        if load is None or load.day > broken[0].day:
            yielding = _yielding_to(network, plan, broken[0])
            plan = network.pinned if yielding == plan else yielding
            continue
        lane = network.lanes[load.lane]
        cell = lane.origin, load.day
        spare = network.spare[cell] + np.rint(now.supply[cell] - network.supply[cell])
        others = now.departures[cell] - network.departures[cell] - plan.choice(load)
        most = min(plan.choice(load) - 1, lane.max_units, spare - others)
        plan = plan.sending({load: max(int(most), 0) // lane.step * lane.step})
    return plan


def _yielding_to(network: Network, plan: Plan, pin: Departure) -> Plan:
    """The plan without the moves that take stock from the site of a pinned load."""
    site = network.lanes[pin.lane].origin
    taking = [index for index in plan.reroutes if network.containers[index].routes[0].site == site]
    sending = [load for load in plan.transfers if network.lanes[load.lane].origin == site]
    return plan.choosing(dict.fromkeys([*taking, *sending], 0)).including(network.pinned)
