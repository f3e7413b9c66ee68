"""Breaks ties where parts share boxes, trucks or floors, so that one part's change can cost another."""

from collections import defaultdict

from supplyroute.solver.incumbent import TIE
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import NONE, Network
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.undoing import Undoing, Undone

# Postponing is priced on the whole network, so it is done only while loads times site-days are below this.
MAX_POSTPONING_WORK = 200_000


def break_shared_ties(network: Network, plan: Plan) -> Plan:
    """Drops or trims what saves nothing, and sends each vehicle as late as is free. Adds TIE at most."""
    undoing = Undoing(network, plan)
    budget = TIE / 4
    for moves in [*_whole_loads(network, plan), *([move] for move in plan.moves())]:
        left = [move for move in moves if undoing.is_change(move) and not network.pinned.choice(move)]
        undone = undoing.undo(left) if left else None
        if undone and not undone.dependants and undone.total <= budget:
            budget = min(budget - undone.total, TIE / 4)
            undoing.adopt(undone)

    loads = sorted(
        undoing.plan.transfers.keys() - network.pinned.transfers.keys(),
        key=lambda load: (-load.day, load.lane),
    )
    for departure in loads:
        _lighten(undoing, departure, TIE / 4 / len(loads))

    plan = undoing.plan
    vehicles = _vehicles(network, plan)
    if len(vehicles) * network.supply.size <= MAX_POSTPONING_WORK:
        ceiling = evaluate(network, plan).price + TIE / 2
        for departures in vehicles:
            plan = _postponed(network, plan, departures, ceiling)
    return plan


def _lighten(undoing: Undoing, departure: Departure, budget: float) -> None:
    """Takes off a load whatever saves less than the budget, by bisection on its number of steps."""
    step = undoing.network.lanes[departure.lane].step

    def cut_to(steps: int) -> Undone | None:
        undoing.aim_at(Plan(transfers={departure: steps * step}))
        undone = undoing.undo([departure])
        return undone if not undone.dependants and undone.total <= budget else None

    enough = undoing.plan.choice(departure) // step - 1
    if enough < 1 or not cut_to(enough):
        return

    too_few = 0
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if cut_to(middle):
            enough = middle
        else:
            too_few = middle
    if undone := cut_to(enough):
        undoing.adopt(undone)


def _whole_loads(network: Network, plan: Plan) -> list[list[Move]]:
    """Those that share a truck or a fee, which is saved only if they all stay."""
    by_fee: dict[int, list[Move]] = defaultdict(list)
    for index, number in sorted(plan.reroutes.items()):
        by_fee[network.containers[index].routes[number].fee].append(index)
    return [*by_fee.values(), *map(list[Move], _vehicles(network, plan))]


def _vehicles(network: Network, plan: Plan) -> list[list[Departure]]:
    """The departures that go on each, the latest first."""
    vehicles = defaultdict(list)
    for departure in sorted(plan.transfers):
        lane = network.lanes[departure.lane]
        is_own = lane.fleet == NONE and lane.pool == NONE
        vehicles[-departure.day, lane.fleet, lane.pool, departure.lane if is_own else NONE].append(departure)
    return [vehicles[key] for key in sorted(vehicles)]


def _postponed(network: Network, plan: Plan, departures: list[Departure], ceiling: float) -> Plan:
    """It looks a day further each time, until one costs more."""
    latest = plan
    for day in range(departures[0].day + 1, network.days):
        if not all(network.lanes[lane].runs[day] for lane, _ in departures):
            continue
        changes = dict.fromkeys(departures, 0)
        for departure in departures:
            later = Departure(departure.lane, day)
            changes[later] = plan.choice(later) + plan.choice(departure)
        trial = plan.sending(changes)
        if evaluate(network, trial).price > ceiling:
            break
        latest = trial
    return latest
