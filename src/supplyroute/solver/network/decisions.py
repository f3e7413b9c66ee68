"""Between plans and the user's terms: dated moves with ids, costs and deadlines."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import TypedDict

from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.ledger import decision_id
from supplyroute.contracts.routing.result import Reroute
from supplyroute.solver.network.network import NONE, Network
from supplyroute.solver.network.plan import Departure, Plan


class Due(TypedDict):
    act_by: date
    days_to_act: int


class Haul(TypedDict):
    id: str
    origin: str
    to: str
    quantity: int
    depart: date
    arrive: date
    cost: float


def deadline(instance: PartInstance, last_chance: date) -> Due:
    day = last_chance if instance.planner.working_days else instance.as_of
    while day > instance.as_of and not instance.planner.works_on(day):
        day -= timedelta(days=1)
    return Due(act_by=day, days_to_act=(day - instance.as_of).days)


def haul(instance: PartInstance, network: Network, departure: Departure, quantity: int) -> Haul:
    lane, depart = network.lanes[departure.lane], network.date_of(departure.day)
    origin, to = network.sites[lane.origin], network.sites[lane.to]
    return Haul(
        id=decision_id(instance.part.id, lane.type, origin, to, lane.name, depart),
        origin=origin,
        to=to,
        quantity=quantity,
        depart=depart,
        arrive=network.date_of(departure.day + lane.lead),
        cost=lane.cost * lane.vehicles(quantity),
    )


def reroutes(instance: PartInstance, network: Network, plan: Plan) -> Iterator[Reroute]:
    by_fee = defaultdict(list)
    for index, number in sorted(plan.reroutes.items()):
        container = network.containers[index]
        by_fee[container.routes[number].fee].append((container, container.routes[number]))
    for fee, sharing in by_fee.items():
        shares = _split(network.fee_due(fee), len(sharing))
        for (container, route), share in zip(sharing, shares, strict=True):
            yield Reroute(
                id=decision_id(instance.part.id, "reroute", container.id),
                container=container.id,
                bol=container.bol,
                origin=network.sites[container.routes[0].site],
                to=network.sites[route.site],
                mode=route.mode,
                quantity=container.quantity,
                arrive=network.date_of(route.arrive),
                cost=route.cost + share,
                cutoff=container.cutoff,
                **deadline(instance, container.cutoff),
            )


def _split(fee: float, count: int) -> list[float]:
    """Shares in whole cents; the first takes what is left over."""
    share = int(fee * 100 / count) / 100
    return [round(fee - share * (count - 1), 9)] + [share] * (count - 1)


def lanes_by_leg(network: Network) -> dict[tuple[str | None, ...], list[int]]:
    """By type, origin, destination and name. A shipment has only a name."""
    lanes: dict[tuple[str | None, ...], list[int]] = defaultdict(list)
    for index, lane in enumerate(network.lanes):
        ends = network.sites[lane.origin], network.sites[lane.to]
        lanes[lane.type, *((None, None) if lane.type == "shipment" else ends), lane.name].append(index)
    return lanes


def plan_of(network: Network, moves: Iterable[PlannedMove]) -> Plan:
    """The plan of those moves that name a container or a departure the network has. It may break rules."""
    lanes = lanes_by_leg(network)
    chosen: dict[int, int] = {}
    sent: dict[Departure, int] = defaultdict(int)
    for move in moves:
        if move.type == "reroute" and (index := network.container_index(move.container or "")) is not None:
            way = network.site_index.get(move.to or "", NONE), move.mode or ""
            if number := network.containers[index].route_numbers.get(way):
                chosen[index] = number
        elif move.depart and 0 <= (day := network.day(move.depart)) < network.days:
            for index in lanes[move.type, move.origin, move.to, move.route or move.mode]:
                if network.lanes[index].runs[day] and (move.quantity or move.loads):
                    sent[Departure(index, day)] += (
                        move.quantity or (move.loads or 0) * network.lanes[index].size
                    )
    return Plan(chosen, dict(sent))


def moves_of(network: Network, plan: Plan) -> list[PlannedMove]:
    """The inverse of `plan_of`."""
    moves: list[dict[str, object]] = []
    for index, number in sorted(plan.reroutes.items()):
        container, route = network.containers[index], network.containers[index].routes[number]
        moves.append(
            {
                "type": "reroute",
                "container": container.id,
                "to": network.sites[route.site],
                "mode": route.mode,
            }
        )
    for (index, day), quantity in sorted(plan.transfers.items()):
        lane = network.lanes[index]
        leg = {
            "from": network.sites[lane.origin],
            "to": network.sites[lane.to],
            "mode": lane.name,
            "route": lane.name,
        }
        amounts = {"quantity": quantity, "loads": lane.vehicles(quantity)}
        moves.append({"type": lane.type, "depart": network.date_of(day), **leg, **amounts})
    return [PlannedMove.model_validate(move) for move in moves]
