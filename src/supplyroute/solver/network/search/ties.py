"""Among plans of equal cost, picks the one with fewer diversions, then fewer moves, then later deadlines."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter

from supplyroute.solver.arrays import Flags
from supplyroute.solver.network.network import NONE, Network, Route
from supplyroute.solver.network.plan import Departure, Plan
from supplyroute.solver.network.search.free_changes import FreeChanges, Loads, Reroutes

# How many bundles on each side, in order of cutoff, are tried as stand-ins for a rerouted one.
STAND_INS = 12
# After so many, the pass only drops moves. A plan of thousands would otherwise take minutes.
MAX_TRIES = 20_000
# Loads that hold each other up can otherwise shed a few units a sweep for ever.
MAX_SWEEPS = 5

Bundle = list[int]  # containers of one bill and size that go the same way


def break_ties(network: Network, plan: Plan) -> Plan:
    """Deterministic, and never adds more than TIE to the cost."""
    trial = FreeChanges(network, plan)
    taken_before = -1
    for _ in range(MAX_SWEEPS):
        if trial.taken == taken_before:
            break
        # After the first sweep, only moves at sites that the last one changed can have become free.
        has_changed = trial.changed_at > taken_before
        taken_before = trial.taken
        _sweep_reroutes(trial, has_changed)
        _sweep_loads(trial, has_changed)
    return trial.plan()


def _sweep_reroutes(trial: FreeChanges, has_changed: Flags) -> None:
    bundles = _bundles(trial)
    for place, bundle in enumerate(bundles):
        home = trial.network.containers[bundle[0]].routes[0]
        if not (has_changed[trial.route(bundle[0]).site] or has_changed[home.site]):
            continue

        earlier = bundles[max(place - STAND_INS, 0) : place]
        later = bundles[place + 1 : place + 1 + STAND_INS]
        stand_ins = earlier + later
        if trial.network.has_delays:  # another vessel has other risks, and is slow to price
            cutoff = trial.network.containers[bundle[0]].cutoff
            stand_ins = [each for each in stand_ins if trial.network.containers[each[0]].cutoff == cutoff]
        for changes in _simpler_routes(trial, bundle, stand_ins):
            if trial.try_reroutes(changes):
                break


def _bundles(trial: FreeChanges) -> list[Bundle]:
    """In order of cutoff."""
    containers = trial.network.containers
    bundles = defaultdict(list)
    for index in sorted(range(len(containers)), key=lambda index: containers[index].cutoff):
        container = containers[index]
        bundles[container.bill, container.quantity, trial.route(index)].append(index)
    return list(bundles.values())


def _simpler_routes(trial: FreeChanges, bundle: Bundle, others: list[Bundle]) -> Iterator[Reroutes]:
    """Changes that would ask less of the planner, the largest first. They may not be free."""
    network = trial.network
    fee = trial.route(bundle[0]).fee
    if fee == NONE:
        return

    # A fee is saved only if all that share it stay put.
    yield {index: 0 for index in _on_same_bill(network, bundle[0]) if trial.route(index).fee == fee}
    yield {bundle[0]: 0}

    if trial.tried >= MAX_TRIES:
        return
    for changes in _alternatives(trial, bundle, others):
        present = {index: trial.reroutes.get(index, 0) for index in changes}
        if _burden(network, changes) < _burden(network, present):
            yield changes


def _on_same_bill(network: Network, container: int) -> range:
    bill = network.containers[container].bill
    start = bisect_left(network.containers, bill, key=attrgetter("bill"))
    end = bisect_right(network.containers, bill, key=attrgetter("bill"))
    return range(start, end)


def _alternatives(trial: FreeChanges, bundle: Bundle, others: list[Bundle]) -> Iterator[Reroutes]:
    """Ways to keep a bundle at its own site, or to let other containers do its job."""
    network = trial.network
    home, *routes = network.containers[bundle[0]].routes
    for route in routes:
        if route.site == home.site:
            yield _sent_by(network, bundle, route)

    for other in others:
        max_count = min(len(bundle), len(other))
        for count in sorted({1, max_count}, reverse=True):
            ours = bundle[:count]
            stand_ins = _sent_by(network, other[:count], trial.route(bundle[0]))
            if stand_ins:
                yield stand_ins | _sent_by(network, ours, trial.route(other[0]))  # they trade places
                yield stand_ins | dict.fromkeys(ours, 0)  # ours stay put


def _sent_by(network: Network, containers: list[int], way: Route) -> dict[int, int]:
    """The routes to that site by that mode, for those of the containers that have one."""
    reroutes = {}
    for index in containers:
        number = network.containers[index].route_numbers.get((way.site, way.mode))
        if number is not None:
            reroutes[index] = number
    return reroutes


def _burden(network: Network, choices: Reroutes) -> tuple[int, int, int]:
    """Diversions, reroutes and how soon they are due. Every accepted change lowers it, so the pass ends."""
    moved = [(network.containers[index], route) for index, route in choices.items() if route]
    diversions = sum(container.is_diverted_by(route) for container, route in moved)
    urgency = -sum(container.cutoff.toordinal() for container, _ in moved)
    return diversions, len(moved), urgency


def _sweep_loads(trial: FreeChanges, has_changed: Flags) -> None:
    lanes_on_leg = defaultdict(list)
    for index, lane in enumerate(trial.network.lanes):
        lanes_on_leg[lane.origin, lane.to].append(index)

    latest_first = sorted(trial.plan().transfers, key=lambda departure: (-departure.day, departure.lane))
    for departure in latest_first:
        lane = trial.network.lanes[departure.lane]
        if not trial.transfers[departure] or not (has_changed[lane.origin] or has_changed[lane.to]):
            continue

        is_dropped = trial.try_loads({departure: 0})
        if is_dropped or trial.tried >= MAX_TRIES:
            continue

        _net_off(trial, departure, lanes_on_leg[lane.to, lane.origin])
        if trial.transfers[departure]:
            _lighten(trial, departure)
            _postpone(trial, departure, lanes_on_leg[lane.origin, lane.to])


def _net_off(trial: FreeChanges, departure: Departure, lanes_back: list[int]) -> None:
    """Takes out stock that only goes there and back. Neither half of such a trip can be dropped alone."""
    loads = trial.transfers
    for day in range(departure.day, -1, -1):
        for lane in lanes_back:
            back = Departure(lane, day)
            units = min(loads[departure], loads.get(back, 0))
            if units:
                trial.try_loads({departure: loads[departure] - units, back: loads[back] - units})


def _lighten(trial: FreeChanges, departure: Departure) -> None:
    """Takes off a load whatever saves nothing, by bisection on its number of steps."""
    step = trial.network.lanes[departure.lane].step
    enough = trial.transfers[departure] // step
    if enough <= 1 or not trial.costs_nothing({departure: (enough - 1) * step}):
        return

    too_few = 0
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if trial.try_loads({departure: middle * step}):
            enough = middle
        else:
            too_few = middle


def _postpone(trial: FreeChanges, departure: Departure, lanes: list[int]) -> None:
    """Moves a load to the latest free departure on its leg, looking until its own lane costs something."""
    network = trial.network
    loads = trial.transfers

    free: list[Loads] = []
    for day in range(departure.day + 1, network.days):
        running = [Departure(lane, day) for lane in lanes if network.lanes[lane].runs[day]]
        options = [{departure: 0, later: loads.get(later, 0) + loads[departure]} for later in running]
        found = [changes for changes in options if trial.costs_nothing(changes)]
        if not found and Departure(departure.lane, day) in running:
            break
        free += found

    for changes in reversed(free):
        if trial.try_loads(changes):
            return
