"""An instance as arrays and choices. All is in order of name, so the order of input rows never matters."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

import numpy as np

from supplyroute.contracts.fields import WEEKDAYS
from supplyroute.contracts.instance import PartInstance
from supplyroute.contracts.routing import RoutingInstance
from supplyroute.contracts.tracking import Booking, TrackedContainer, expected_arrival
from supplyroute.solver.arrays import Flags, Floats
from supplyroute.solver.demand import Demand, total_before

# Sums of fractional forecasts may fall a hair short of the whole number they stand for.
ROUNDING = 5e-7


@dataclass(frozen=True)
class Route:
    """One way for a container to go inland."""

    site: int
    mode: str
    cost: float  # beyond the route it holds now
    arrive: int
    fee: int | None  # routes that share a fee have the same number; None for staying put


@dataclass(frozen=True)
class Routable:
    """A container before its cutoff."""

    id: str
    bol: str | None
    bill: int
    quantity: int
    cutoff: date
    routes: tuple[Route, ...]  # staying put comes first


@dataclass(frozen=True, eq=False)
class Lane:
    """A way to send stock between sites, charged by the vehicle: a truck, or a pallet on a milk run."""

    type: Literal["truck", "milk_run"]
    origin: int
    to: int
    mode: str | None
    lead: int
    cost: float  # per vehicle
    size: int  # units per vehicle
    step: int  # loads are multiples of this
    most: float  # units per departure
    runs: Flags  # by day

    def vehicles(self, quantity: int) -> int:
        return -(-quantity // self.size)


class Network:
    """Arrays are indexed [site, day] and describe doing nothing."""

    def __init__(self, instance: PartInstance) -> None:
        sites = sorted(instance.sites, key=lambda site: site.id)
        self.instance = instance
        self.sites = [site.id for site in sites]
        self.site_index = {name: index for index, name in enumerate(self.sites)}
        self.days = instance.horizon_days
        self.fee = instance.fee
        self.demand = Demand.at(sites, instance.horizon())
        self.stock = np.array([[site.on_hand - site.backlog] for site in sites])
        self.arrivals = np.zeros((len(sites), self.days))
        self.departures = np.zeros_like(self.arrivals)

        tracked = instance.tracking().containers
        for container in tracked:
            self._schedule(self.arrivals, container.site, container.arrive, container.quantity)
        for transfer in instance.transfers:
            arrive = expected_arrival(transfer.arrive, instance.as_of)
            self._schedule(self.arrivals, transfer.to, arrive, transfer.quantity)
            self._schedule(self.departures, transfer.origin, transfer.depart, transfer.quantity)
        self._fees: dict[tuple[int, int, str], int] = {}
        self.containers = self._routable(tracked)
        self.lanes = self._lanes()

    def day(self, when: date) -> int:
        return (when - self.instance.as_of).days

    def date_of(self, day: int) -> date:
        return self.instance.as_of + timedelta(days=day)

    @property
    def fee_count(self) -> int:
        return len(self._fees)

    @cached_property
    def supply(self) -> Floats:
        """At the start of each day, before any demand."""
        supply: Floats = self.stock + total_before(self.arrivals - self.departures)
        return supply

    @cached_property
    def spare(self) -> Floats:
        """Expected opening stock less what is promised to other sites, in whole units. May be negative."""
        promised = self.departures[:, ::-1].cumsum(axis=1)[:, ::-1]
        spare: Floats = np.floor(self.supply - self.demand.before - promised + ROUNDING)
        return spare

    def is_useful(self, container: Routable, route: Route) -> bool:
        """Whether a route brings stock anywhere sooner than staying put. The others never lower the cost."""
        present = container.routes[0]
        return route.arrive + 1 < self.days and (route.site != present.site or route.arrive < present.arrive)

    def useful_days(self, lane: Lane) -> Flags:
        """Departures whose load can be used within the horizon. The others never lower the cost."""
        useful: Flags = lane.runs & (np.arange(self.days) + lane.lead + 1 < self.days) & (lane.most > 0)
        return useful

    def _schedule(self, flow: Floats, site: str, when: date, quantity: int) -> None:
        if 0 <= self.day(when) < self.days:
            flow[self.site_index[site], self.day(when)] += quantity

    def _routable(self, tracked: list[TrackedContainer]) -> list[Routable]:
        bills: dict[tuple[str, str], int] = {}
        routable = []
        for container in sorted(tracked, key=_bill_name):
            if booking := container.booking:
                bill = bills.setdefault(_bill_name(container), len(bills))
                routes = self._routes(container, booking, bill)
                routable.append(
                    Routable(container.id, container.bol, bill, container.quantity, booking.cutoff, routes)
                )
        return routable

    def _routes(self, container: TrackedContainer, booking: Booking, bill: int) -> tuple[Route, ...]:
        present = Route(
            self.site_index[container.site], booking.route.mode, 0.0, self.day(container.arrive), None
        )
        # Out of sight, the model cannot tell what the container's site would lose.
        may_divert = present.arrive + 1 < self.days
        routes, lands = [present], self.day(booking.port_eta)
        for other in sorted(booking.port.routes, key=lambda route: (route.site, route.mode)):
            site = self.site_index[other.site]
            if other is not booking.route and (may_divert or site == present.site):
                fee = self._fees.setdefault((bill, site, other.mode), len(self._fees))
                extra = max(other.cost - booking.route.cost, 0.0)
                routes.append(Route(site, other.mode, extra, lands + other.lead_days, fee))
        return tuple(routes)

    def _lanes(self) -> list[Lane]:
        return []


class RoutingNetwork(Network):
    instance: RoutingInstance

    def _lanes(self) -> list[Lane]:
        part, working = self.instance.part, self.demand.working
        pallet = part.units_per_pallet or 0
        truck = pallet * (part.pallets_per_truck or 0)
        weekdays = [WEEKDAYS[day.weekday()] for day in self.instance.horizon()]
        lanes = []
        for hire in sorted(self.instance.truck_lanes, key=lambda lane: (lane.origin, lane.to, lane.mode)):
            origin, to = self.site_index[hire.origin], self.site_index[hire.to]
            lanes.append(
                Lane(
                    "truck",
                    origin,
                    to,
                    hire.mode,
                    hire.lead_days,
                    hire.cost,
                    truck,
                    1,
                    np.inf,
                    working[origin],
                )
            )
        for run in sorted(self.instance.milk_runs, key=lambda run: (run.origin, run.to, run.days)):
            origin, to = self.site_index[run.origin], self.site_index[run.to]
            runs = working[origin] & np.array([weekday in run.days for weekday in weekdays])
            most = run.max_pallets * pallet
            lanes.append(
                Lane(
                    "milk_run",
                    origin,
                    to,
                    None,
                    run.lead_days,
                    run.cost_per_pallet,
                    pallet,
                    pallet,
                    most,
                    runs,
                )
            )
        return lanes


def _bill_name(container: TrackedContainer) -> tuple[str, str]:
    return (container.bol, "") if container.bol else ("", container.id)
