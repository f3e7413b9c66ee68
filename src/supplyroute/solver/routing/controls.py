"""Narrows a network to what the analyst allows: pinned moves are in every plan, and barred ones in none."""

from dataclasses import replace

import numpy as np

from supplyroute.contracts.base.problems import Location
from supplyroute.contracts.planning.container_numbers import is_same_container
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.controls import Bar
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.network.network import Lane, Network, Routable
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.routing.review import Review, refuse


def pinned_plan(instance: RoutingInstance, network: Network, within: Location = ()) -> Plan:
    """Raises unless the pins make a valid plan on their own. `within` leads to the instance."""
    places = [place for place, pin in enumerate(instance.pinned) if not _is_enacted(instance, pin)]
    review = Review(instance, network, [instance.pinned[place] for place in places])
    broken = [
        (each.index or 0, each.message.removesuffix(" It is left out of the cost."))
        for each in review.violations
    ]
    broken += [(index, "An earlier pin has this departure: give one quantity.") for index in review.repeats()]
    refuse(
        "invalid-pins",
        "The pinned moves",
        [([*within, "pinned", places[index]], text) for index, text in broken],
    )
    return review.plan


def controlled(instance: RoutingInstance, network: Network) -> Network:
    if not (instance.pinned or instance.barred):
        return network
    pins, bars = pinned_plan(instance, network), instance.barred
    containers = [
        container.pinned_to(pins.reroutes[index])
        if index in pins.reroutes
        else _open_routes(network, container, bars)
        for index, container in enumerate(network.containers)
    ]
    lanes = tuple(_open_days(network, lane, bars) for lane in network.lanes)
    pinned = Plan(dict.fromkeys(pins.reroutes, 1), pins.transfers)
    return replace(network, containers=containers, lanes=lanes, pinned=pinned)


def _is_enacted(instance: RoutingInstance, pin: PlannedMove) -> bool:
    """A pin that has been carried out is met, and must not be sent again."""
    fields = {name: value for name, value in pin if value is not None and name != "container"}
    return any(
        fields.items() <= dict(move).items()
        and (pin.container is None or is_same_container(pin.container, move.container))
        for move in instance.enacted
    )


def _open_routes(network: Network, container: Routable, bars: list[Bar]) -> Routable:
    home, *routes = container.routes
    box = {
        "type": "reroute",
        "container": container.id,
        "bol": container.bol,
        "origin": network.sites[home.site],
    }
    for bar in bars:
        if bar.covers(**box, to=bar.to, mode=bar.mode):
            routes = [
                way for way in routes if not bar.covers(**box, to=network.sites[way.site], mode=way.mode)
            ]
    return replace(container, routes=(home, *routes))


def _open_days(network: Network, lane: Lane, bars: list[Bar]) -> Lane:
    runs, ends = lane.runs, {"origin": network.sites[lane.origin], "to": network.sites[lane.to]}
    for bar in bars:
        if bar.covers(type=lane.type, mode=lane.name, depart=bar.depart, **ends):
            runs = runs & (np.arange(network.days) != network.day(bar.depart) if bar.depart else False)
    return replace(lane, runs=runs)
