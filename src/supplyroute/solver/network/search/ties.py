"""Among plans of equal cost, picks the one with fewer diversions, then fewer moves, then later deadlines."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from operator import attrgetter

from supplyroute.solver.network.network import NONE, Network, Route
from supplyroute.solver.network.plan import Departure, Plan
from supplyroute.solver.network.search.free_changes import FreeChanges

# How many bundles on each side, in order of cutoff, are tried as stand-ins for a rerouted one.
STAND_INS = 12
# After so many, the pass only drops moves. A plan of thousands would otherwise take minutes.
MAX_TRIES = 20_000
# Loads that hold each other up can otherwise shed a few units a sweep for ever.
MAX_SWEEPS = 5

Reroutes = Mapping[int, int]


def break_ties(network: Network, plan: Plan) -> Plan:
    """Deterministic, and never adds more than TIE to the cost."""
    trial = FreeChanges(network, plan)
    lanes_on_leg = defaultdict(list)
    for index, lane in enumerate(network.lanes):
        lanes_on_leg[lane.origin, lane.to].append(index)
    before = -1
    for _ in range(MAX_SWEEPS):
        if trial.count == before:
            break
        # After the first sweep, only moves at sites that the last one changed can have become free.
        stirred, before = trial.changed_at > before, trial.count
        bundles = _bundles(trial)
        for place, bundle in enumerate(bundles):
            if stirred[trial.route(bundle[0]).site] or stirred[network.containers[bundle[0]].routes[0].site]:
                others = (
                    bundles[max(place - STAND_INS, 0) : place] + bundles[place + 1 : place + 1 + STAND_INS]
                )
                any(trial.reroute(changes) for changes in _simpler_routes(trial, bundle, others))
        for departure in sorted(
            trial.plan().transfers, key=lambda departure: (-departure.day, departure.lane)
        ):
            lane = network.lanes[departure.lane]
            if (
                trial.transfers[departure]
                and (stirred[lane.origin] or stirred[lane.to])
                and not trial.send({departure: 0})
                and trial.tried < MAX_TRIES
            ):
                _net_off(trial, departure, lanes_on_leg[lane.to, lane.origin])
                if trial.transfers[departure]:
                    _lighten(trial, departure)
                    _postpone(trial, departure, lanes_on_leg[lane.origin, lane.to])
    return trial.plan()


def _bundles(trial: FreeChanges) -> list[list[int]]:
    """Containers of one bill and size that go the same way, in order of cutoff."""
    containers, bundles = trial.network.containers, defaultdict(list)
    for index in sorted(range(len(containers)), key=lambda index: containers[index].cutoff):
        bundles[containers[index].bill, containers[index].quantity, trial.route(index)].append(index)
    return list(bundles.values())


def _simpler_routes(trial: FreeChanges, bundle: list[int], others: list[list[int]]) -> Iterator[Reroutes]:
    chosen, fee = trial.reroutes, trial.route(bundle[0]).fee
    if fee == NONE:
        return
    containers, bill = trial.network.containers, attrgetter("bill")
    on_bill = range(
        *(find(containers, containers[bundle[0]].bill, key=bill) for find in (bisect_left, bisect_right))
    )
    yield {index: 0 for index in on_bill if trial.route(index).fee == fee}
    yield {bundle[0]: 0}
    for changes in _alternatives(trial, bundle, others) if trial.tried < MAX_TRIES else ():
        present = {index: chosen.get(index, 0) for index in changes}
        if _burden(trial.network, changes) < _burden(trial.network, present):
            yield changes


def _alternatives(trial: FreeChanges, bundle: list[int], others: list[list[int]]) -> Iterator[Reroutes]:
    """Ways to keep a bundle at its own site, or to let other containers do its job."""
    containers = trial.network.containers

    def sent(indices: list[int], way: Route) -> dict[int, int]:
        numbers = {index: containers[index].route_numbers.get((way.site, way.mode)) for index in indices}
        return {index: number for index, number in numbers.items() if number is not None}

    home, *routes = containers[bundle[0]].routes
    yield from (sent(bundle, route) for route in routes if route.site == home.site)
    for other in others:
        for count in sorted({1, min(len(bundle), len(other))}, reverse=True):
            ours, theirs = bundle[:count], other[:count]
            if stand_ins := sent(theirs, trial.route(bundle[0])):
                yield stand_ins | sent(ours, trial.route(other[0]))
                yield stand_ins | dict.fromkeys(ours, 0)


def _burden(network: Network, choices: Reroutes) -> tuple[int, int, int]:
    """Diversions, reroutes and how soon they are due. Every accepted change lowers it, so the pass ends."""
    moved = [(network.containers[index], route) for index, route in choices.items() if route]
    diversions = sum(container.routes[route].site != container.routes[0].site for container, route in moved)
    return diversions, len(moved), -sum(container.cutoff.toordinal() for container, _ in moved)


def _net_off(trial: FreeChanges, departure: Departure, lanes_back: list[int]) -> None:
    """Takes out stock that only goes there and back. Neither half of such a trip can be dropped alone."""
    for day, lane in product(range(departure.day, -1, -1), lanes_back):
        back = Departure(lane, day)
        if units := min(trial.transfers[departure], trial.transfers.get(back, 0)):
            trial.send({each: trial.transfers[each] - units for each in (departure, back)})


def _lighten(trial: FreeChanges, departure: Departure) -> None:
    """Takes off a load whatever saves nothing."""
    step = trial.network.lanes[departure.lane].step
    too_few, enough = 0, trial.transfers[departure] // step
    if enough > 1 and trial.costs_nothing({departure: (enough - 1) * step}):
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (
                (too_few, middle) if trial.send({departure: middle * step}) else (middle, enough)
            )


def _postpone(trial: FreeChanges, departure: Departure, lanes: list[int]) -> None:
    """Moves a load to the latest free departure on its leg, looking until its own lane costs something."""
    network, transfers = trial.network, trial.transfers
    free = []
    for day in range(departure.day + 1, network.days):
        running = [Departure(lane, day) for lane in lanes if network.lanes[lane].runs[day]]
        options = [{departure: 0, later: transfers.get(later, 0) + transfers[departure]} for later in running]
        found = [changes for changes in options if trial.costs_nothing(changes)]
        if not found and Departure(departure.lane, day) in running:
            break
        free += found
    any(trial.send(changes) for changes in reversed(free))
