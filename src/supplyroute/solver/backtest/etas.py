"""Networks in which containers arrive for certain: as tracked, on padded dates, or on any others."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from supplyroute.contracts.planning.delays import if_ever_off
from supplyroute.contracts.planning.tracking import TrackedContainer
from supplyroute.contracts.planning.transport import Container, Port, PortRoute
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.network.delays.passage import Landing
from supplyroute.solver.network.network import Network

# From a container, a site, a mode and the day it is due there, to the day it arrives.
Timetable = Callable[[TrackedContainer, str, str | None, int], int]
Delayed = TypeVar("Delayed", Container, Port, PortRoute)


def believing_etas(instance: RoutingInstance) -> RoutingInstance:
    """Without its delays."""
    ports = [
        _on_time(port).model_copy(update={"routes": [_on_time(route) for route in port.routes]})
        for port in instance.ports
    ]
    return instance.model_copy(
        update={"ports": ports, "containers": [_on_time(row) for row in instance.containers]}
    )


def _on_time(row: Delayed) -> Delayed:
    return row.model_copy(update={"delay": None}) if row.delay else row


def padded(instance: RoutingInstance, network: Network, days: int) -> Network:
    """With so many days added for a vessel still to dock, and as many for a route that has a delay."""
    if not days:
        return network
    unreliable = {
        (port.id, route.site, route.mode)
        for port in instance.ports
        for route in port.routes
        if if_ever_off(route.delay)
    }

    def timetable(container: TrackedContainer, site: str, mode: str | None, due: int) -> int:
        journey = container.journey
        is_at_sea = journey.port_eta >= instance.as_of
        return due + days * (is_at_sea + ((journey.port, site, mode) in unreliable))

    return rescheduled(instance, network, timetable)


def rescheduled(instance: RoutingInstance, network: Network, timetable: Timetable) -> Network:
    """`network` has no delays. Its cutoffs and the numbers of its routes are kept, and so are its plans."""
    tracked = {container.id: container for container in instance.tracking().containers}

    arrivals = network.arrivals.copy()
    for container in tracked.values():
        site = network.site_index[container.site]
        due = network.day(container.arrive)
        arrives = timetable(container, container.site, container.journey.mode, due)
        Landing(site, due, -container.quantity).add_to_arrivals(arrivals[site])
        Landing(site, arrives, container.quantity).add_to_arrivals(arrivals[site])

    containers = []
    for routable in network.containers:
        container = tracked[routable.id]
        routes = [
            route._replace(arrive=timetable(container, network.sites[route.site], route.mode, route.arrive))
            for route in routable.routes
        ]
        containers.append(replace(routable, routes=tuple(routes)))
    return replace(network, arrivals=arrivals, containers=containers)
