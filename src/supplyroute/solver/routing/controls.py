"""Narrows a network to what the analyst allows: pinned moves are in every plan, and barred ones in none."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from supplyroute.contracts.base.problems import Location
from supplyroute.contracts.planning.container_numbers import is_same_container
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.controls import Bar
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.network.network import Lane, Network, Routable, Route
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.routing.review import Review


def pinned_plan(instance: RoutingInstance, network: Network, places: Sequence[Location] = ()) -> Plan:
    """Raises unless the pins make a valid plan on their own. `places` say where each is in the input."""
    places = places or [["pinned", row] for row in range(len(instance.pinned))]
    open_rows = [row for row, pin in enumerate(instance.pinned) if not _is_enacted(instance, pin)]
    review = Review(instance, network, [instance.pinned[row] for row in open_rows])
    return review.as_pins([places[row] for row in open_rows])


def controlled(instance: RoutingInstance, network: Network, pin_places: Sequence[Location] = ()) -> Network:
    """The network with the instance's pins fixed in it, and its barred routes and departures taken out."""
    bars = instance.barred + instance.kept_bars()
    if not (instance.pinned or bars):
        return network
    pins = pinned_plan(instance, network, pin_places)

    containers = []
    for index, container in enumerate(network.containers):
        if index in pins.reroutes:
            containers.append(container.pinned_to(pins.reroutes[index]))
        else:
            containers.append(_open_routes(network, container, bars))
    lanes = tuple(_open_days(network, lane, bars) for lane in network.lanes)

    # A pinned container has one route left besides staying put, which is now its route 1.
    pinned = Plan(dict.fromkeys(pins.reroutes, 1), pins.transfers)
    return replace(network, containers=containers, lanes=lanes, pinned=pinned)


def _is_enacted(instance: RoutingInstance, pin: PlannedMove) -> bool:
    """A pin that has been carried out is met, and must not be sent again."""
    given = {name: value for name, value in pin if value is not None and name != "container"}
    for move in instance.enacted:
        has_given_fields = given.items() <= dict(move).items()
        if has_given_fields and (pin.container is None or is_same_container(pin.container, move.container)):
            return True
    return False


def _open_routes(network: Network, container: Routable, bars: list[Bar]) -> Routable:
    """The container without its barred routes. Staying put cannot be barred."""
    home, *others = container.routes
    reroute = {
        "type": "reroute",
        "container": container.id,
        "bol": container.bol,
        "origin": network.sites[home.site],
    }
    # Most bars are about other containers, and need not be tried on each route.
    own_bars = [bar for bar in bars if bar.covers(**reroute, to=bar.to, mode=bar.mode)]

    def is_barred(route: Route) -> bool:
        return any(bar.covers(**reroute, to=network.sites[route.site], mode=route.mode) for bar in own_bars)

    open_routes = [route for route in others if not is_barred(route)]
    return replace(container, routes=(home, *open_routes))


def _open_days(network: Network, lane: Lane, bars: list[Bar]) -> Lane:
    """The lane without its barred departures. A bar with no date closes it on every day."""
    origin = network.sites[lane.origin]
    to = network.sites[lane.to]
    runs = lane.runs
    for bar in bars:
        if not bar.covers(type=lane.type, mode=lane.name, depart=bar.depart, origin=origin, to=to):
            continue
        if bar.depart:
            runs = runs & (np.arange(network.days) != network.day(bar.depart))
        else:
            runs = np.zeros_like(runs)
    return replace(lane, runs=runs)
