"""What is left to keep of yesterday's plan."""

from collections.abc import Iterable

from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.network.decisions import plan_of
from supplyroute.solver.network.evaluator import Evaluation, evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Plan
from supplyroute.solver.network.search.thresholds import SavingThresholds


def thresholds_of(
    instance: RoutingInstance, network: Network, start: Iterable[PlannedMove]
) -> SavingThresholds:
    """What a move must save to be made, and a change to `start`, the plan of the day before."""
    options = instance.options
    if not options.min_change_saving:
        return SavingThresholds(options.min_saving)

    # A load that has been enacted, even with another quantity, must not be sent again.
    loads = [PlannedMove.copied_from(move) for move in instance.enacted if move.type != "reroute"]
    sent = {_departure(load) for load in loads}
    still_open = [move for move in start if _departure(move) not in sent]

    yesterday = cut_to_fit(network, plan_of(network, still_open).including(network.pinned))
    return SavingThresholds(options.min_saving, options.min_change_saving, yesterday)


def _departure(move: PlannedMove) -> tuple[object, ...]:
    return move.type, move.origin, move.to, move.mode, move.depart


def cut_to_fit(network: Network, plan: Plan) -> Plan:
    """Each load is cut to what its lane takes and its site can now spare, the earliest first."""
    while True:
        now = evaluate(network, plan)
        if not now.violations:
            return plan

        broken = [violation.departure for violation in now.violations]
        first_day = min(load.day for load in broken)
        earliest = [load for load in broken if load.day == first_day]
        unpinned = [load for load in earliest if not network.pinned.choice(load)]
        if unpinned:
            plan = plan.sending({unpinned[0]: _smaller_load(network, plan, now, unpinned[0])})
        else:
            # A pin cannot be cut, so other moves give way. The pins alone are known to be valid.
            yielding = _yielding_to(network, plan, earliest[0])
            plan = network.pinned if yielding == plan else yielding


def _smaller_load(network: Network, plan: Plan, now: Evaluation, load: Departure) -> int:
    """The units that fit. They are always fewer than the plan has, so that the cutting ends."""
    lane = network.lanes[load.lane]
    cell = (lane.origin, load.day)
    planned = plan.choice(load)
    spare = network.spare[cell] + now.moved[cell]
    other_loads = now.departures[cell] - network.departures[cell] - planned
    units = min(planned - 1, lane.max_units, spare - other_loads)
    return max(int(units), 0) // lane.step * lane.step


def _yielding_to(network: Network, plan: Plan, pin: Departure) -> Plan:
    """The plan without the moves that take stock from the site of a pinned load."""
    site = network.lanes[pin.lane].origin
    taking = [index for index in plan.reroutes if network.containers[index].routes[0].site == site]
    sending = [load for load in plan.transfers if network.lanes[load.lane].origin == site]
    return plan.choosing(dict.fromkeys([*taking, *sending], 0)).including(network.pinned)
