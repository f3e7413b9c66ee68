"""A plan in the user's terms: dated moves with costs and deadlines."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import TypedDict

from supplyroute.contracts.hashing import digest
from supplyroute.contracts.routing_result import Decision, MilkRunTransfer, Reroute, TruckTransfer
from supplyroute.solver.routing.network import Network
from supplyroute.solver.routing.plan import Departure, Plan


class Due(TypedDict):
    act_by: date
    days_to_act: int


class _Haul(TypedDict):
    id: str
    origin: str
    to: str
    quantity: int
    depart: date
    arrive: date
    cost: float


def decisions(network: Network, plan: Plan) -> list[Decision]:
    transfers = [_transfer(network, *item) for item in sorted(plan.transfers.items())]
    moves: list[Decision] = [*reroutes(network, plan), *transfers]
    return sorted(moves, key=lambda move: move.days_to_act)


def deadline(network: Network, last_chance: date) -> Due:
    planner, as_of = network.instance.planner, network.instance.as_of
    day = last_chance if planner.working_days else as_of
    while day > as_of and not planner.works_on(day):
        day -= timedelta(days=1)
    return {"act_by": day, "days_to_act": network.day(day)}


def decision_id(network: Network, *identity: str | date | None) -> str:
    return digest(network.instance.part.id, *identity)[:16]


def reroutes(network: Network, plan: Plan) -> Iterator[Reroute]:
    by_fee = defaultdict(list)
    for index, number in sorted(plan.reroutes.items()):
        container = network.containers[index]
        by_fee[container.routes[number].fee].append((container, container.routes[number]))
    for sharing in by_fee.values():
        for (container, route), share in zip(sharing, _split(network.fee, len(sharing)), strict=True):
            yield Reroute(
                id=decision_id(network, "reroute", container.id),
                container=container.id,
                bol=container.bol,
                origin=network.sites[container.routes[0].site],
                to=network.sites[route.site],
                mode=route.mode,
                quantity=container.quantity,
                arrive=network.date_of(route.arrive),
                cost=route.cost + share,
                cutoff=container.cutoff,
                **deadline(network, container.cutoff),
            )


def _split(fee: float, count: int) -> list[float]:
    """Shares in whole cents; the first takes what is left over."""
    share = int(fee * 100 / count) / 100
    return [round(fee - share * (count - 1), 9)] + [share] * (count - 1)


def _transfer(network: Network, departure: Departure, quantity: int) -> Decision:
    lane, depart = network.lanes[departure.lane], network.date_of(departure.day)
    origin, to, vehicles = network.sites[lane.origin], network.sites[lane.to], lane.vehicles(quantity)
    haul = _Haul(
        id=decision_id(network, lane.type, origin, to, lane.mode, depart),
        origin=origin,
        to=to,
        quantity=quantity,
        depart=depart,
        arrive=network.date_of(departure.day + lane.lead),
        cost=lane.cost * vehicles,
    )
    if lane.mode is None:
        return MilkRunTransfer(pallets=vehicles, **haul, **deadline(network, depart))
    return TruckTransfer(mode=lane.mode, trucks=vehicles, **haul, **deadline(network, depart))
