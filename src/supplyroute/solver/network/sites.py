"""Builds what every network has. All is put in order of name, so the order of input rows never matters."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.tracking import Booking, TrackedContainer, expected_arrival
from supplyroute.solver.arrays import Floats
from supplyroute.solver.demand import Demand
from supplyroute.solver.network.delays.journeys import passage_by, present_passage
from supplyroute.solver.network.network import NONE, Network, Routable, Route


def sites_and_containers(instance: PartInstance) -> Network:
    """A network with no lanes yet."""
    sites = sorted(instance.planned_sites(), key=lambda site: site.id)
    site_index = {site.id: row for row, site in enumerate(sites)}
    arrivals = np.zeros((len(sites), instance.horizon_days))
    departures = np.zeros((len(sites), instance.horizon_days))
    promised = np.zeros((len(sites), 1))

    def schedule(flow: Floats, site: str, when: date, quantity: int) -> None:
        day = (when - instance.as_of).days
        if 0 <= day < instance.horizon_days:
            flow[site_index[site], day] += quantity

    tracked = instance.tracking().containers
    landings = [_staying_put(instance, each, site_index).landing(each.quantity) for each in tracked]
    for landing in landings:
        landing.add_to_arrivals(arrivals[landing.site])

    for transfer in filter(None, instance.committed()):
        schedule(arrivals, transfer.to, expected_arrival(transfer.arrive, instance.as_of), transfer.quantity)
        schedule(departures, transfer.origin, transfer.depart, transfer.quantity)
        if transfer.depart >= instance.as_of:  # one that has left is already out of the stock
            promised[site_index[transfer.origin]] += transfer.quantity

    return Network(
        as_of=instance.as_of,
        sites=list(site_index),
        demand=Demand.at(sites, instance.horizon()),
        stock=np.array([[site.on_hand - site.backlog] for site in sites]),
        arrivals=arrivals,
        departures=departures,
        promised=promised,
        containers=list(_routable(instance, tracked, site_index)),
        fee=instance.fee,
        uncertain=tuple(landing for landing in landings if landing.passage),
    )


def _staying_put(instance: PartInstance, container: TrackedContainer, site_index: dict[str, int]) -> Route:
    return Route(
        site=site_index[container.site],
        mode=container.journey.mode or "",
        cost=0.0,
        arrive=(container.arrive - instance.as_of).days,
        fee=NONE,
        passage=present_passage(container, instance.as_of),
    )


def _routable(
    instance: PartInstance, tracked: list[TrackedContainer], site_index: dict[str, int]
) -> Iterator[Routable]:
    bill_numbers: dict[tuple[str, str], int] = {}
    ways = _Ways(instance, site_index)
    last: TrackedContainer | None = None
    routes: tuple[Route, ...] = ()

    for container in sorted(tracked, key=_bill_name):
        booking = container.booking
        if not booking:
            continue
        bill = bill_numbers.setdefault(_bill_name(container), len(bill_numbers))

        # A large part has a million routes, and the containers of a bill mostly have the same.
        if not (last and _travel_alike(container, last)):
            routes = (_staying_put(instance, container, site_index), *ways.others(container, booking, bill))
        last = container
        yield Routable(container.id, container.bol, bill, container.quantity, booking.cutoff, routes)


def _travel_alike(one: TrackedContainer, other: TrackedContainer) -> bool:
    return bool(one.bol) and replace(one, id=other.id, quantity=other.quantity) == other


class _Ways:
    """Makes routes, and numbers their fees as they come."""

    def __init__(self, instance: PartInstance, site_index: dict[str, int]) -> None:
        self._as_of = instance.as_of
        self._paid_fees = instance.paid_fees()
        self._fee_numbers: dict[int, dict[tuple[str, str], int]] = defaultdict(dict)  # [bill][site, mode]
        self._fee_count = 0
        self._of_port = {
            port.id: [
                (
                    route,
                    (route.site, route.mode),
                    site_index[route.site],
                    route.cost,
                    route.lead_days,
                    route.delay,
                )
                for route in sorted(port.routes, key=lambda route: (route.site, route.mode))
            ]
            for port in instance.ports
        }

    def others(self, container: TrackedContainer, booking: Booking, bill: int) -> Iterator[Route]:
        """Besides the route that it holds."""
        at_port = (booking.port_eta - self._as_of).days
        held = booking.route
        held_cost = held.cost
        vessel_delay = container.journey.vessel_delay
        fee_numbers = self._fee_numbers[bill]

        for other, way, site, cost, lead_days, delay in self._of_port[booking.port.id]:
            if other is held or not (booking.may_divert or other.site == container.site):
                continue

            fee = fee_numbers.setdefault(way, self._fee_count)
            self._fee_count += fee == self._fee_count
            if self._paid_fees and (container.bol, *way) in self._paid_fees:
                fee = NONE - 1 - fee  # still a number of its own, but below NONE

            extra_cost = cost - held_cost if cost > held_cost else 0.0
            passage = passage_by(other, container, self._as_of) if vessel_delay or delay else None
            yield Route(site, way[1], extra_cost, at_port + lead_days, fee, passage)


def _bill_name(container: TrackedContainer) -> tuple[str, str]:
    """A container with no bill of lading has one of its own."""
    return (container.bol, "") if container.bol else ("", container.id)
