"""Builds what every network has. All is put in order of name, so the order of input rows never matters."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.tracking import TrackedContainer, expected_arrival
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
    fee_numbers: dict[tuple[int, str, str], int] = {}  # by bill, site and mode
    paid_fees = instance.paid_fees()
    routes_of_port = {
        port.id: sorted(port.routes, key=lambda route: (route.site, route.mode)) for port in instance.ports
    }

    for container in sorted(tracked, key=_bill_name):
        booking = container.booking
        if not booking:
            continue
        bill = bill_numbers.setdefault(_bill_name(container), len(bill_numbers))
        at_port = (booking.port_eta - instance.as_of).days

        routes = [_staying_put(instance, container, site_index)]
        for other in routes_of_port[booking.port.id]:
            is_diversion = other.site != container.site
            if other is booking.route or (is_diversion and not booking.may_divert):
                continue

            fee = fee_numbers.setdefault((bill, other.site, other.mode), len(fee_numbers))
            if (container.bol, other.site, other.mode) in paid_fees:
                fee = NONE - 1 - fee  # still a number of its own, but below NONE
            extra_cost = max(other.cost - booking.route.cost, 0.0)
            arrive = at_port + other.lead_days
            passage = passage_by(other, container, instance.as_of)
            routes.append(Route(site_index[other.site], other.mode, extra_cost, arrive, fee, passage))

        yield Routable(container.id, container.bol, bill, container.quantity, booking.cutoff, tuple(routes))


def _bill_name(container: TrackedContainer) -> tuple[str, str]:
    """A container with no bill of lading has one of its own."""
    return (container.bol, "") if container.bol else ("", container.id)
