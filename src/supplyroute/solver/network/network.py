"""The choices open to a plan, and the supply and demand they act on."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import Literal, NamedTuple

import numpy as np

from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.demand import Demand, total_before
from supplyroute.solver.network.delays.passage import Landing, Passage, Wait
from supplyroute.solver.network.delays.underway import Underway
from supplyroute.solver.network.floors import Floors
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.route_table import RouteTable

# Sums of fractions may fall a hair short of the whole number they stand for.
ROUNDING = 5e-7
NONE = -1  # in place of any index


class Route(NamedTuple):
    """One way for a container to go inland."""

    site: int
    mode: str
    cost: float  # beyond the route it holds now
    arrive: int  # the day; its stock is usable the day after
    # Routes that share a fee have the same number. It is NONE for staying put, and lower if the fee is paid.
    fee: int
    passage: Passage | None = None  # None if it is sure to arrive on that day

    def landing(self, units: int) -> Landing:
        return Landing(self.site, self.arrive, units, self.passage)


@dataclass(frozen=True)
class Routable:
    """A container before its cutoff."""

    id: str
    bol: str | None
    bill: int  # the same for containers on one bill of lading
    quantity: int
    cutoff: date
    routes: tuple[Route, ...]  # staying put comes first
    is_pinned: bool = False  # to the one other route that it then has

    def pinned_to(self, number: int) -> "Routable":
        return replace(self, routes=(self.routes[0], self.routes[number]), is_pinned=True)

    def is_diverted_by(self, number: int) -> bool:
        """Whether that route takes it to another site."""
        return self.routes[number].site != self.routes[0].site

    @cached_property
    def route_numbers(self) -> dict[tuple[int, str], int]:
        """By site and mode."""
        return {(route.site, route.mode): number for number, route in enumerate(self.routes)}


@dataclass(frozen=True, eq=False)
class Lane:
    """A way to send stock, charged by the vehicle: a truck, a pallet, a warehouse's load or a single unit."""

    type: Literal["truck", "milk_run", "transfer", "shipment"]
    origin: int
    to: int
    name: str | None  # a truck's mode, or a shipping route's id
    lead: int  # days
    cost: float  # per vehicle
    size: int  # units per vehicle
    runs: Flags  # by day
    max_units: float = np.inf  # units per departure
    quota: int = NONE  # indices into the network's
    pool: int = NONE
    space: float = 0.0  # of the pool, per vehicle
    # On trucks that parts share, a lane's own vehicle is a pallet, and its fleet is charged for the trucks.
    fleet: int = NONE
    pallets_per_truck: int = 0
    transit: Wait | None = None  # None if it is sure to take `lead` days

    @property
    def shortest_lead(self) -> int:
        return self.transit.shortest if self.transit else self.lead

    def landing(self, day: int, units: int) -> Landing:
        """Of a load that leaves on that day. Each departure has its own luck."""
        passage = Passage(repr((self.name, day)), "", Wait(day), self.transit) if self.transit else None
        return Landing(self.to, day + self.lead, units, passage)

    @property
    def step(self) -> int:
        """Loads are multiples of this. Only a truck leaves part full."""
        return 1 if self.type == "truck" else self.size

    def vehicles(self, quantity: int) -> int:
        return (quantity + self.size - 1) // self.size

    def room(self, quantity: int) -> Fraction:
        """The trucks' worth that a load takes of its fleet."""
        return Fraction(self.vehicles(quantity), self.pallets_per_truck)


@dataclass(frozen=True, eq=False)
class SharedLimit:
    """A quota limits the units its lanes send through each day; a pool, the space they take on each day."""

    name: str
    by_day: Floats


@dataclass(frozen=True, eq=False)
class Fleet:
    """The trucks of one lane and mode, which several parts fill together."""

    cost: float  # per truck
    booked: Mapping[int, Fraction]  # by day: the trucks' worth of room that is taken, and paid for

    def to_hire(self, day: int, room: Fraction) -> int:
        """The further trucks that so many trucks' worth of room needs. Room on booked ones is free."""
        booked = self.booked.get(day, 0)
        return math.ceil(booked + room) - math.ceil(booked)


@dataclass(frozen=True, eq=False)
class Network:
    """Arrays are indexed [site, day] and describe doing nothing. A warehouse is a site with no demand.

    With several parts, a site is one part's stock at one plant, and a container is one part's share of a box.
    """

    as_of: date
    sites: list[str]
    demand: Demand
    stock: Floats  # one column
    arrivals: Floats  # expected
    departures: Floats
    promised: Floats  # one column: committed departures, those after the horizon too
    containers: list[Routable]  # in order of bill
    fee: float = 0.0  # for each new site and mode on a bill
    lanes: tuple[Lane, ...] = ()
    quotas: tuple[SharedLimit, ...] = ()
    pools: tuple[SharedLimit, ...] = ()
    sunk_cost: float = 0.0
    pinned: Plan = field(default_factory=Plan)  # moves that every plan has
    # If given, only transport counts as cost, and the cost of shortage may be no more than this.
    allowance: float | None = None
    # The containers of each mixed box. They number their routes alike, and a plan gives them all the same.
    # The first pays for the route.
    mixed_boxes: tuple[tuple[int, ...], ...] = ()
    fleets: tuple[Fleet, ...] = ()
    floors: Floors | None = None
    uncertain: tuple[Landing, ...] = ()  # those of `arrivals` that have a passage
    booked: tuple[tuple[str, date, Landing], ...] = ()  # enacted shipments among them, by route and departure

    @cached_property
    def has_delays(self) -> bool:
        """Whether any plan has an arrival whose date is uncertain."""
        passages = map(attrgetter("passage"), chain.from_iterable(self.distinct_routes.values()))
        return bool(self.uncertain or any(lane.transit for lane in self.lanes) or any(passages))

    @cached_property
    def distinct_routes(self) -> dict[int, tuple[Route, ...]]:
        """By identity. The containers of a bill mostly share one tuple, which need be read only once."""
        return {id(container.routes): container.routes for container in self.containers}

    @cached_property
    def underway(self) -> Underway:
        return Underway(self.demand).plus(self.uncertain)

    @property
    def is_shared(self) -> bool:
        """Whether it has anything that ties parts together, besides pools and fees."""
        return bool(self.mixed_boxes or self.fleets or self.floors)

    def in_box(self, container: int) -> tuple[int, ...]:
        """The containers that go wherever this one goes, itself included."""
        return self._mixed_box_of.get(container, (container,))

    @cached_property
    def _mixed_box_of(self) -> dict[int, tuple[int, ...]]:
        return {container: box for box in self.mixed_boxes for container in box}

    @property
    def may_want_less_supply(self) -> bool:
        """Less supply can cost less: by lengthening a quote for late orders, or by clearing a floor."""
        return bool(self.demand.late or self.floors)

    @property
    def days(self) -> int:
        return int(self.arrivals.shape[1])

    def day(self, when: date) -> int:
        return (when - self.as_of).days

    def date_of(self, day: int) -> date:
        return self.as_of + timedelta(days=day)

    def last_day_for(self, move: Move) -> int:
        """Its departure, or its container's cutoff."""
        return move.day if isinstance(move, Departure) else self.day(self.containers[move].cutoff)

    @cached_property
    def site_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.sites)}

    def container_index(self, name: str) -> int | None:
        """By any spelling of its number."""
        return self._container_keys.get(container_key(name))

    @cached_property
    def _container_keys(self) -> dict[str, int]:
        return {container_key(container.id): index for index, container in enumerate(self.containers)}

    def fee_due(self, fee: int) -> float:
        """Money for the first container that takes a route with this fee number."""
        return self.fee if fee > NONE else 0.0

    def fee_added(self, fee: int, sharing: int, joining: int) -> float:
        """Money, when `joining` containers (fewer than none, if they leave) join those that share a fee."""
        was_due = sharing > 0
        is_due = sharing + joining > 0
        return self.fee_due(fee) * (int(is_due) - int(was_due))

    @cached_property
    def fee_count(self) -> int:
        return int(self.route_table.fee.max(initial=NONE)) + 1

    @cached_property
    def supply(self) -> Floats:
        """Expected at the start of each day, before any demand."""
        supply: Floats = self.stock + total_before(self.arrivals - self.departures)
        return supply

    @cached_property
    def spare(self) -> Floats:
        """Expected opening stock less what is promised to other sites. May be negative.

        It is in whole units, unless there are delays: then a plan can add a fraction to it.
        """
        promised = self.promised - total_before(self.departures)
        spare: Floats = self.supply - self.demand.before - promised + ROUNDING
        return spare if self.has_delays else np.floor(spare)

    @cached_property
    def useful_days(self) -> Flags:
        """[lane, day]: departures that are pinned, or of use within the horizon. No other lowers the cost."""
        useful = np.zeros((len(self.lanes), self.days), dtype=bool)
        for index, lane in enumerate(self.lanes):
            if lane.max_units > 0:
                days_to_effect = 1 if self.may_want_less_supply else lane.shortest_lead + 1
                end = max(self.days - days_to_effect, 0)
                useful[index, :end] = lane.runs[:end]

        for departure in self.pinned.transfers:
            useful[departure] = True
        return useful

    @cached_property
    def regions(self) -> list[int]:
        """For each site, the first site that it can trade stock or containers with, however indirectly."""
        links = {(lane.origin, lane.to) for lane in self.lanes if lane.type != "shipment"}
        table = self.route_table
        homes = table.site[table.start[table.container]]
        pairs = np.unique(homes * len(self.sites) + table.site)
        links.update(divmod(pair, len(self.sites)) for pair in pairs.tolist())
        return connected(len(self.sites), links)

    @cached_property
    def route_table(self) -> RouteTable:
        return RouteTable.of(self)

    def routes_in(self, rows: Ints) -> list[Route]:
        """Those rows of the route table."""
        table = self.route_table
        choices = zip(table.container[rows].tolist(), table.number[rows].tolist(), strict=True)
        return [self.containers[container].routes[number] for container, number in choices]

    @cached_property
    def choices(self) -> int:
        """The number of departures and routes, as a measure of size."""
        return int(self.useful_days.sum()) + sum(len(container.routes) for container in self.containers)

    def is_useful(self, container: Routable, route: Route) -> bool:
        """Whether a route is pinned, or brings stock anywhere sooner. No other lowers the cost."""
        if container.is_pinned or self.may_want_less_supply:
            return True
        present = container.routes[0]
        if route.passage or present.passage:  # even a slower one may be surer, or spread the risk
            return (route.passage.soonest if route.passage else route.arrive) + 1 < self.days
        is_in_time = route.arrive + 1 < self.days
        return is_in_time and (route.site != present.site or route.arrive < present.arrive)


def connected(count: int, links: Iterable[tuple[int, int]]) -> list[int]:
    """For each of `count` things, the first that it is linked with, however indirectly."""
    earlier = list(range(count))  # a thing that each is linked with; itself, if it is the first

    def first(thing: int) -> int:
        while earlier[thing] != thing:
            earlier[thing] = earlier[earlier[thing]]
            thing = earlier[thing]
        return thing

    for ends in links:
        low, high = sorted(map(first, ends))
        earlier[high] = low
    return list(map(first, range(count)))
