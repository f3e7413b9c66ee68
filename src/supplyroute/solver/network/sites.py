"""Builds what every network has. All is put in order of name, so the order of input rows never matters."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.tracking import TrackedContainer, expected_arrival
from supplyroute.solver.arrays import Floats
from supplyroute.solver.demand import Demand
from supplyroute.solver.network.network import NONE, Network, Routable, Route


def sites_and_containers(instance: PartInstance) -> Network:
    sites = sorted(instance.planned_sites(), key=lambda site: site.id)
    index = {site.id: row for row, site in enumerate(sites)}
    arrivals, departures = np.zeros((2, len(sites), instance.horizon_days))

    def schedule(flow: Floats, site: str, when: date, quantity: int) -> None:
        if 0 <= (day := (when - instance.as_of).days) < instance.horizon_days:
            flow[index[site], day] += quantity

    tracked = instance.tracking().containers
    for container in tracked:
        schedule(arrivals, container.site, container.arrive, container.quantity)
    promised = np.zeros((len(sites), 1))
    for transfer in filter(None, instance.committed()):
        promised[index[transfer.origin]] += transfer.quantity * (transfer.depart >= instance.as_of)
        schedule(arrivals, transfer.to, expected_arrival(transfer.arrive, instance.as_of), transfer.quantity)
        schedule(departures, transfer.origin, transfer.depart, transfer.quantity)
    return Network(
        as_of=instance.as_of,
        sites=list(index),
        demand=Demand.at(sites, instance.horizon()),
        stock=np.array([[site.on_hand - site.backlog] for site in sites]),
        arrivals=arrivals,
        departures=departures,
        promised=promised,
        containers=list(_routable(instance, tracked, index)),
        fee=instance.fee,
    )


def _routable(
    instance: PartInstance, tracked: list[TrackedContainer], index: dict[str, int]
) -> Iterator[Routable]:
    bills: dict[tuple[str, str], int] = {}
    fees: dict[tuple[int, str, str], int] = {}
    paid = instance.paid_fees()
    ways = {
        port.id: sorted(port.routes, key=lambda route: (route.site, route.mode)) for port in instance.ports
    }
    for container in sorted(tracked, key=_bill_name):
        if not (booking := container.booking):
            continue
        bill = bills.setdefault(_bill_name(container), len(bills))
        arrives, lands = ((when - instance.as_of).days for when in (container.arrive, booking.port_eta))
        routes = [Route(index[container.site], booking.route.mode, 0.0, arrives, NONE)]
        for other in ways[booking.port.id]:
            if other is not booking.route and (booking.may_divert or other.site == container.site):
                fee = fees.setdefault((bill, other.site, other.mode), len(fees))
                if (container.bol, other.site, other.mode) in paid:
                    fee = NONE - 1 - fee
                extra = max(other.cost - booking.route.cost, 0.0)
                routes.append(Route(index[other.site], other.mode, extra, lands + other.lead_days, fee))
        yield Routable(container.id, container.bol, bill, container.quantity, booking.cutoff, tuple(routes))


def _bill_name(container: TrackedContainer) -> tuple[str, str]:
    return (container.bol, "") if container.bol else ("", container.id)
