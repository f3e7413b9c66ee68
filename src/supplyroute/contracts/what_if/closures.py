"""Closes a site or a lane for some days. What is booked waits for the day after, and nothing new can go."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from supplyroute.contracts.base.fields import WEEKDAYS
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.tracking import TrackedContainer
from supplyroute.contracts.planning.transport import MilkRun, PortRoute, Transfer, TruckLane
from supplyroute.contracts.routing.controls import Bar
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.what_if.changes import DataChange


class _Closure(NamedTuple):
    first: date
    last: date

    def wait(self, day: date) -> timedelta:
        """For what would pass on that day."""
        return self.last + timedelta(1) - day if self.first <= day <= self.last else timedelta()


def _closure(part: RoutingInstance, change: DataChange) -> _Closure:
    return _Closure(max(change.first or date.min, part.as_of), change.last or part.horizon()[-1])


def with_site_closed(part: RoutingInstance, change: DataChange) -> RoutingInstance:
    """Nothing enters or leaves it. Its demand goes on."""
    closure = _closure(part, change)

    def stops(leg: TruckLane | MilkRun, depart: date) -> bool:
        arrive = depart + timedelta(leg.lead_days)
        return any(
            closure.wait(day) for site, day in ((leg.origin, depart), (leg.to, arrive)) if site == change.site
        )

    def stops_box(box: TrackedContainer, route: PortRoute) -> bool:
        return route.site == change.site and bool(
            closure.wait(box.journey.port_eta + timedelta(route.lead_days))
        )

    def waited(row: Transfer) -> Transfer:
        at_start = closure.wait(row.depart) if row.origin == change.site else timedelta()
        at_end = closure.wait(row.arrive) if row.to == change.site else timedelta()
        return row.model_copy(
            update={"depart": row.depart + at_start, "arrive": row.arrive + at_start + at_end}
        )

    boxes = part.tracking().containers
    waits = {box.id: closure.wait(box.arrive) for box in boxes if box.site == change.site}
    bars = [*_departure_bars(part, stops), *_reroute_bars(part, stops_box)]
    return _with_bars(_with_boxes_later(_with_transfers(part, waited), waits), bars)


def with_lane_closed(part: RoutingInstance, change: DataChange) -> RoutingInstance:
    """Nothing sets out on it. A committed transfer has no mode, so it waits only if every mode is closed."""
    closure = _closure(part, change)

    def is_closed(origin: str | None, to: str, mode: str | None, day: date) -> bool:
        is_lane = (origin, to) == (change.origin, change.to) and change.mode in (None, mode)
        return is_lane and bool(closure.wait(day))

    def stops(leg: TruckLane | MilkRun, depart: date) -> bool:
        return is_closed(leg.origin, leg.to, getattr(leg, "mode", None), depart)

    def stops_box(box: TrackedContainer, route: PortRoute) -> bool:
        return is_closed(box.journey.port, route.site, route.mode, box.journey.port_eta)

    def waited(row: Transfer) -> Transfer:
        wait = closure.wait(row.depart) if is_closed(row.origin, row.to, None, row.depart) else timedelta()
        return row.model_copy(update={"depart": row.depart + wait, "arrive": row.arrive + wait})

    waits = {
        box.id: closure.wait(box.journey.port_eta)
        for box in part.tracking().containers
        if is_closed(box.journey.port, box.site, box.journey.mode, box.journey.port_eta)
    }
    bars = [*_departure_bars(part, stops), *_reroute_bars(part, stops_box)]
    return _with_bars(_with_boxes_later(_with_transfers(part, waited), waits), bars)


def _departure_bars(
    part: RoutingInstance, stops: Callable[[TruckLane | MilkRun, date], bool]
) -> Iterator[Bar]:
    for day in part.horizon():
        for lane in part.truck_lanes:
            if stops(lane, day):
                yield Bar.model_construct(
                    type="truck", origin=lane.origin, to=lane.to, mode=lane.mode, depart=day
                )
        for run in part.milk_runs:
            if WEEKDAYS[day.weekday()] in run.days and stops(run, day):
                yield Bar.model_construct(type="milk_run", origin=run.origin, to=run.to, depart=day)


def _reroute_bars(
    part: RoutingInstance, stops: Callable[[TrackedContainer, PortRoute], bool]
) -> Iterator[Bar]:
    for box in part.tracking().containers:
        if box.booking is None:
            continue
        for route in box.booking.port.routes:
            if route != box.booking.route and stops(box, route):
                yield Bar.model_construct(container=box.id, to=route.site, mode=route.mode)


def _with_bars(part: RoutingInstance, bars: list[Bar]) -> RoutingInstance:
    return part.model_copy(update={"barred": part.barred + bars})


def _with_transfers(part: RoutingInstance, waited: Callable[[Transfer], Transfer]) -> RoutingInstance:
    """A leg's enacted moves become its rows, or with their dates moved they might no longer be matched."""
    committed = list(filter(None, part.committed()))
    legs = {(row.origin, row.to) for row in committed if dict(waited(row)) != dict(row)}
    transfers = [row for row in part.transfers if (row.origin, row.to) not in legs]
    transfers += [waited(row) for row in committed if (row.origin, row.to) in legs]
    enacted = [move for move in part.enacted if move.type == "reroute" or (move.origin, move.to) not in legs]
    return part.model_copy(update={"transfers": transfers, "enacted": enacted})


def _with_boxes_later(part: RoutingInstance, waits: Mapping[str, timedelta]) -> RoutingInstance:
    """A box that the ledger reroutes is written as rerouted, since only then is its own date believed."""
    dates = {
        container_key(box.id): {"port_eta": box.journey.port_eta, "site_eta": box.arrive + waits[box.id]}
        for box in part.tracking().containers
        if waits.get(box.id)
    }
    containers = []
    for row, rerouted in zip(part.containers, part.supply().containers, strict=True):
        later = dates.get(container_key(row.id or ""))
        containers.append(rerouted.model_copy(update=later) if rerouted and later else row)

    enacted = []
    for move in part.enacted:
        later = dates.get(container_key(move.container or ""))
        is_this_voyage = later and move.arrive >= part.as_of
        enacted.append(
            move.model_copy(update={"arrive": later["site_eta"]}) if later and is_this_voyage else move
        )
    return part.model_copy(update={"containers": containers, "enacted": enacted})
