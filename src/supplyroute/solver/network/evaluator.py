"""Prices and checks any plan. Every cost that a user sees comes from here."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from supplyroute.contracts.planning.results import Cost
from supplyroute.solver.arrays import Floats
from supplyroute.solver.demand import total_before
from supplyroute.solver.network.delays.passage import Landing
from supplyroute.solver.network.delays.underway import Underway
from supplyroute.solver.network.network import NONE, ROUNDING, Network
from supplyroute.solver.network.plan import Departure, Plan


@dataclass(frozen=True)
class Violation:
    departure: Departure
    message: str


@dataclass(frozen=True)
class Evaluation:
    """Arrays are indexed [site, day]. Where there are delays, they are expectations."""

    cost: Cost  # its total includes `storage`
    storage: float
    arrivals: Floats
    departures: Floats
    supply: Floats  # at the start of the day
    moved: Floats  # the plan's effect on that
    underway: Underway
    shortage: Floats  # expected units
    shortage_cost: Floats
    violations: list[Violation]
    price: float  # what a solve minimises; infinity for a plan that it may not choose


def evaluate(network: Network, plan: Plan) -> Evaluation:
    landings = list(landings_of(network, plan))
    received, sent = _flows(network, plan, landings)
    moved = total_before(received - sent)
    supply = network.supply + moved

    underway = network.underway.plus(landings)
    shortage, shortage_cost = underway.price(supply)
    transport = transport_cost(network, plan)
    total_shortage_cost = float(shortage_cost.sum())
    floors = network.floors
    storage = float(floors.cost(floors.pallets(supply)).sum()) if floors else 0.0
    cost = Cost(
        transport=transport,
        shortage=total_shortage_cost,
        total=transport + total_shortage_cost + storage,
        shortage_unit_days=float(shortage.sum()),
    )

    violations = [
        *_unavailable(network, plan),
        *_overdrawn(network, plan, sent, network.spare + moved),
        *_over_limits(network, plan),
    ]
    return Evaluation(
        cost=cost,
        storage=storage,
        arrivals=network.arrivals + received,
        departures=network.departures + sent,
        supply=supply,
        moved=moved,
        underway=underway,
        shortage=shortage,
        shortage_cost=shortage_cost,
        violations=violations,
        price=math.inf if violations else _price(network, plan, cost),
    )


def _price(network: Network, plan: Plan, cost: Cost) -> float:
    has_pinned_reroutes = network.pinned.reroutes.items() <= plan.reroutes.items()
    has_pinned_loads = network.pinned.transfers.items() <= plan.transfers.items()
    if not (has_pinned_reroutes and has_pinned_loads):
        return math.inf
    for container, route in plan.reroutes.items():
        if any(plan.reroutes.get(mate) != route for mate in network.in_box(container)):
            return math.inf

    if network.allowance is None:
        return cost.total
    return cost.transport if cost.shortage <= network.allowance else math.inf


def transport_cost(network: Network, plan: Plan) -> float:
    routes = [network.containers[container].routes[route] for container, route in plan.reroutes.items()]
    fees_due = {route.fee for route in routes if route.fee > NONE}

    costs = [network.sunk_cost, network.fee * len(fees_due)]
    costs += [route.cost for route in routes]
    for departure, units in plan.transfers.items():
        lane = network.lanes[departure.lane]
        costs.append(lane.cost * lane.vehicles(units))
    for (index, day), room in room_taken(network, plan.transfers).items():
        fleet = network.fleets[index]
        costs.append(fleet.cost * fleet.to_hire(day, room))
    return math.fsum(costs)  # the same in any order


def room_taken(network: Network, transfers: Mapping[Departure, int]) -> dict[tuple[int, int], Fraction]:
    """By fleet and day, in trucks. It is exact, since a hair over a whole number hires another."""
    room: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
    for (index, day), units in transfers.items() if network.fleets else ():
        lane = network.lanes[index]
        if lane.fleet != NONE:
            room[lane.fleet, day] += lane.room(units)
    return room


def landings_of(network: Network, plan: Plan) -> Iterator[Landing]:
    """What the plan brings to each site, and what it keeps from arriving."""
    for index, route in plan.reroutes.items():
        container = network.containers[index]
        yield container.routes[0].landing(-container.quantity)
        yield container.routes[route].landing(container.quantity)
    for (index, day), quantity in plan.transfers.items():
        yield network.lanes[index].landing(day, quantity)


def _flows(network: Network, plan: Plan, landings: list[Landing]) -> tuple[Floats, Floats]:
    """What the plan adds to each day's arrivals and departures."""
    received = np.zeros(network.supply.shape)
    for landing in landings:
        landing.add_to_arrivals(received[landing.site])

    sent = np.zeros(network.supply.shape)
    for (index, day), quantity in plan.transfers.items():
        sent[network.lanes[index].origin, day] += quantity
    return received, sent


def _unavailable(network: Network, plan: Plan) -> Iterator[Violation]:
    """Loads that their lane does not offer."""
    for departure, quantity in plan.transfers.items():
        lane = network.lanes[departure.lane]
        if not lane.runs[departure.day]:
            is_open = network.demand.working[lane.origin, departure.day] or lane.type == "shipment"
            why = "Nothing leaves on this lane" if is_open else f"{network.sites[lane.origin]} does not work"
            yield Violation(departure, f"{why} on {network.date_of(departure.day)}.")
        if quantity <= 0 or quantity % lane.step:
            yield Violation(departure, f"The quantity must be a positive multiple of {lane.step}.")
        if quantity > lane.max_units:
            yield Violation(departure, f"The run takes at most {lane.max_units:.0f} units.")


def _overdrawn(network: Network, plan: Plan, sent: Floats, spare: Floats) -> Iterator[Violation]:
    """Loads from a site that sends more that day than it can spare."""
    is_overdrawn = sent > np.maximum(spare, 0)
    if not is_overdrawn.any():
        return

    for departure in plan.transfers:
        origin = network.lanes[departure.lane].origin
        at = origin, departure.day
        if is_overdrawn[at]:
            sender = network.sites[origin] or "The warehouse"
            yield Violation(
                departure,
                f"{sender} sends {sent[at]:.0f} units on {network.date_of(departure.day)} "
                f"and can spare {math.floor(max(spare[at], 0))}.",
            )


def limits_used(network: Network, plan: Plan) -> tuple[Floats, Floats]:
    """[quota, day] units sent through the day, and [pool, day] space taken on it."""
    units = np.zeros((len(network.quotas), network.days))
    space = np.zeros((len(network.pools), network.days))
    for (index, day), quantity in plan.transfers.items():
        lane = network.lanes[index]
        if lane.quota != NONE:
            units[lane.quota, day] += quantity
        if lane.pool != NONE:
            space[lane.pool, day] += lane.space * lane.vehicles(quantity)
    return units.cumsum(axis=1), space


def _over_limits(network: Network, plan: Plan) -> Iterator[Violation]:
    if not (network.quotas or network.pools):
        return
    units, space = limits_used(network, plan)

    for departure in plan.transfers:
        lane = network.lanes[departure.lane]
        day = departure.day
        if lane.quota != NONE:
            quota = network.quotas[lane.quota]
            if units[lane.quota, day] > quota.by_day[day]:
                yield Violation(departure, f"{quota.name} is over its cap by {network.date_of(day)}.")
        if lane.pool != NONE:
            pool = network.pools[lane.pool]
            if space[lane.pool, day] > pool.by_day[day] + ROUNDING:
                yield Violation(departure, f"{pool.name} is over its capacity on {network.date_of(day)}.")
