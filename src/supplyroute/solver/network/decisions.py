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
    """The fields that give a decision's deadline."""

    act_by: date
    days_to_act: int


class Haul(TypedDict):
    """The fields that every kind of load has."""

    id: str
    origin: str
    to: str
    quantity: int
    depart: date
    arrive: date
    cost: float


def deadline(instance: PartInstance, last_chance: date) -> Due:
    """The planner's last working day on or before the last chance, and never before today."""
    day = last_chance if instance.planner.working_days else instance.as_of
    while day > instance.as_of and not instance.planner.works_on(day):
        day -= timedelta(days=1)
    return Due(act_by=day, days_to_act=(day - instance.as_of).days)


def haul(instance: PartInstance, network: Network, departure: Departure, quantity: int) -> Haul:
    lane = network.lanes[departure.lane]
    depart = network.date_of(departure.day)
    origin = network.sites[lane.origin]
    to = network.sites[lane.to]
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
    """A fee is split among the containers that cause it."""
    by_fee = defaultdict(list)
    for index, number in sorted(plan.reroutes.items()):
        container = network.containers[index]
        route = container.routes[number]
        by_fee[route.fee].append((container, route))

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
    others = [share] * (count - 1)
    return [round(fee - share * len(others), 9), *others]


def lanes_by_leg(network: Network) -> dict[tuple[str | None, ...], list[int]]:
    """By type, origin, destination and name. A shipment has only a name."""
    lanes: dict[tuple[str | None, ...], list[int]] = defaultdict(list)
    for index, lane in enumerate(network.lanes):
        if lane.type == "shipment":
            lanes[lane.type, None, None, lane.name].append(index)
        else:
            lanes[lane.type, network.sites[lane.origin], network.sites[lane.to], lane.name].append(index)
    return lanes


def plan_of(network: Network, moves: Iterable[PlannedMove]) -> Plan:
    """The plan of those moves that name a container or a departure the network has. It may break rules."""
    lanes = lanes_by_leg(network)
    chosen: dict[int, int] = {}
    sent: dict[Departure, int] = defaultdict(int)
    for move in moves:
        if move.type == "reroute":
            chosen |= _reroute_of(network, move)
            continue
        for index in lanes[move.type, move.origin, move.to, move.route or move.mode]:
            for departure, units in _load_of(network, move, index).items():
                sent[departure] += units
    return Plan(chosen, dict(sent))


def _reroute_of(network: Network, move: PlannedMove) -> dict[int, int]:
    """Empty unless the network has the container, and that is a new route for it."""
    index = network.container_index(move.container or "")
    if index is None:
        return {}
    site = network.site_index.get(move.to or "", NONE)
    number = network.containers[index].route_numbers.get((site, move.mode or ""))
    return {index: number} if number else {}


def _load_of(network: Network, move: PlannedMove, lane_index: int) -> dict[Departure, int]:
    """Empty unless the lane runs that day, and the move carries something."""
    if not move.depart:
        return {}
    lane = network.lanes[lane_index]
    day = network.day(move.depart)
    runs = 0 <= day < network.days and lane.runs[day]
    units = move.quantity or (move.loads or 0) * lane.size
    return {Departure(lane_index, day): units} if runs and units else {}


def moves_of(network: Network, plan: Plan) -> list[PlannedMove]:
    """The inverse of `plan_of`."""
    moves: list[dict[str, object]] = []
    for index, number in sorted(plan.reroutes.items()):
        container = network.containers[index]
        route = container.routes[number]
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
        # Each type of move reads the fields it knows.
        moves.append(
            {
                "type": lane.type,
                "depart": network.date_of(day),
                "from": network.sites[lane.origin],
                "to": network.sites[lane.to],
                "mode": lane.name,
                "route": lane.name,
                "quantity": quantity,
                "loads": lane.vehicles(quantity),
            }
        )
    return [PlannedMove.model_validate(move) for move in moves]
