"""Delays that are given, and that have no effect for a reason which is easy to miss."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.planning.delays import Delay, if_ever_off
from supplyroute.contracts.planning.tracking import TrackedContainer
from supplyroute.contracts.planning.transport import Container, Port

UNUSED = "delay_unused"


class _Case(NamedTuple):
    path: str
    message: str


def unused_delay_warnings(
    ports: Sequence[Port], rows: Sequence[Container], tracked: Sequence[TrackedContainer], as_of: date
) -> Iterator[InputWarning]:
    """One for each reason, at the first field that it holds for."""
    is_any_port_delayed = any(port.delay or any(route.delay for route in port.routes) for port in ports)
    if not (is_any_port_delayed or any(row.delay for row in rows)):
        return

    indexes = {row.id: index for index, row in reversed(list(enumerate(rows)))}
    boxes = [(indexes[box.id], box) for box in tracked if box.id in indexes]
    reasons = (
        _docked_containers(boxes, rows, as_of),
        _ports_with_none_at_sea(ports, tracked, as_of),
        _containers_of_no_port(boxes, ports, as_of),
        _containers_of_no_route(boxes, ports),
        _routes_earlier_than_possible(ports),
    )
    for cases in map(list, reasons):
        if cases:
            more = f" There are {len(cases) - 1:,} more like it." if cases[1:] else ""
            yield InputWarning(code=UNUSED, path=cases[0].path, message=cases[0].message + more)


Boxes = list[tuple[int, TrackedContainer]]  # each with the index of its row


def _docked_containers(boxes: Boxes, rows: Sequence[Container], as_of: date) -> Iterator[_Case]:
    for index, box in boxes:
        if if_ever_off(rows[index].delay) and box.journey.port_eta < as_of <= box.journey.site_eta:
            message = (
                f"The delay of container {box.id} has no effect. It says how late the vessel docks, and one "
                f"that was due on {box.journey.port_eta} is taken to have docked. "
                "If it has not, update port_eta."
            )
            yield _Case(f"containers[{index}].delay", message)


def _ports_with_none_at_sea(
    ports: Sequence[Port], tracked: Sequence[TrackedContainer], as_of: date
) -> Iterator[_Case]:
    for index, port in enumerate(ports):
        journeys = [box.journey for box in tracked if box.journey.port == port.id]
        is_certain = all(each.port_eta < as_of and not each.route_delay for each in journeys)
        if if_ever_off(port.delay) and journeys and is_certain:
            message = (
                f"The delay of {port.id} has no effect, since all its containers were due there before "
                f"{as_of} and are taken to have docked. Only a route's delay holds them up after that."
            )
            yield _Case(f"ports[{index}].delay", message)


def _containers_of_no_port(boxes: Boxes, ports: Sequence[Port], as_of: date) -> Iterator[_Case]:
    if not any(if_ever_off(port.delay) for port in ports):
        return
    for index, box in boxes:
        journey = box.journey
        if journey.port is None and journey.port_eta >= as_of and not journey.vessel_delay:
            message = (
                f"No port's delay reaches container {box.id}, which has no port. It is taken to be on time."
            )
            yield _Case(f"containers[{index}].port", message)


def _containers_of_no_route(boxes: Boxes, ports: Sequence[Port]) -> Iterator[_Case]:
    routes = {port.id: {(route.site, route.mode) for route in port.routes} for port in ports}
    delayed = {port.id for port in ports if any(if_ever_off(route.delay) for route in port.routes)}
    for index, box in boxes:
        port = box.journey.port
        if port and port in delayed and (box.site, box.journey.mode) not in routes[port]:
            message = (
                f"No route's delay reaches container {box.id}, whose route is not one of {port}'s. "
                "It is taken to be on time inland."
            )
            yield _Case(f"containers[{index}].mode", message)


def _routes_earlier_than_possible(ports: Sequence[Port]) -> Iterator[_Case]:
    for index, port in enumerate(ports):
        for number, route in enumerate(port.routes):
            if (early := _most_days_early(route.delay)) > route.lead_days:
                message = (
                    f"The route from {port.id} to {route.site} by {route.mode} cannot be {early} days early, "
                    f"since its lead_days is {route.lead_days}. That chance is shared among the other days."
                )
                yield _Case(f"ports[{index}].routes[{number}].delay", message)


def _most_days_early(delay: Delay | None) -> int:
    table = delay.days if delay else None
    return -min((days for days, chance in (table or {}).items() if chance), default=0)
