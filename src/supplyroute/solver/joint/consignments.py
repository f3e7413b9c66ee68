"""A joint plan as the loads that carriers are told of, each with its cost split among its parts."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from supplyroute.contracts.base.fields import WEEKDAYS
from supplyroute.contracts.joint.loads import load_id
from supplyroute.contracts.routing.result import Decision
from supplyroute.solver.joint.family import Family, way_of
from supplyroute.solver.network.decisions import reroutes
from supplyroute.solver.network.network import NONE
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.routing.decisions import transfer


@dataclass
class Share:
    """One part's place on a load."""

    part: int  # its number in the family
    move: Move  # in the family's network
    decision: Decision  # as if the part were alone, until the load is priced
    pallets: int | None
    room: Fraction | None  # in trucks


@dataclass
class Consignment:
    """A load, before it has its reason."""

    id: str
    shares: list[Share] = field(default_factory=list)
    cost: float = 0.0
    terms: dict[str, Any] = field(default_factory=dict)  # those of `Load` that only its kind has

    @property
    def moves(self) -> list[Move]:
        return [share.move for share in self.shares]


def consignments_of(family: Family, plan: Plan) -> list[Consignment]:
    """Every share's decision has its part of the cost."""
    consignments: dict[str, Consignment] = {}
    for number, own_plan in enumerate(family.split(plan)):
        for share in _shares(family, number, own_plan):
            key = _load_id(share.decision)
            consignments.setdefault(key, Consignment(key)).shares.append(share)

    boxes = [each for each in consignments.values() if not isinstance(each.moves[0], Departure)]
    _price_boxes(family, plan, boxes)
    for consignment in consignments.values():
        if isinstance(consignment.moves[0], Departure):
            _price_vehicle(family, plan, consignment, consignment.moves[0])
        costs = split_money(consignment.cost, _weights(consignment.shares))
        for share, cost in zip(consignment.shares, costs, strict=True):
            changes = {"cost": cost} | {
                key: consignment.terms[key] for key in ("trucks",) if key in consignment.terms
            }
            share.decision = share.decision.model_copy(update=changes)
    return list(consignments.values())


def split_money(amount: float, weights: Sequence[Fraction | int]) -> list[float]:
    """Shares in whole cents; the first takes what is left over."""
    total = sum(weights)
    others = [math.floor(amount * 100 * weight / total) / 100 if total else 0.0 for weight in weights[1:]]
    return [round(amount - math.fsum(others), 9), *others]


def _shares(family: Family, number: int, own_plan: Plan) -> list[Share]:
    part = family.parts[number]
    network = family.own[number]
    offsets = family.union.offsets[number]

    decisions: dict[Move, Decision] = {}
    for decision in reroutes(part, network, own_plan):
        decisions[offsets.container + (network.container_index(decision.container) or 0)] = decision
    for (lane, day), units in sorted(own_plan.transfers.items()):
        decisions[Departure(offsets.lane + lane, day)] = transfer(part, network, Departure(lane, day), units)

    shares = []
    for move, each in decisions.items():
        packing = part.part
        pallets = -(-each.quantity // packing.units_per_pallet) if packing.units_per_pallet else None
        has_size = pallets is not None and packing.pallets_per_truck
        room = Fraction(pallets or 0, packing.pallets_per_truck) if has_size else None
        shares.append(Share(number, move, each, pallets, room))
    return shares


def _load_id(decision: Decision) -> str:
    if decision.type == "reroute":
        return load_id(decision.type, decision.container)
    mode = decision.mode if decision.type == "truck" else None
    return load_id(decision.type, decision.origin, decision.to, mode, decision.depart)


def _weights(shares: list[Share]) -> Sequence[Fraction | int]:
    """The room that each takes, by the best measure that all of them have. A milk run sells pallets."""
    rooms = [share.room for share in shares if share.room is not None]
    pallets = [share.pallets for share in shares if share.pallets is not None]
    if len(rooms) == len(shares) and shares[0].decision.type != "milk_run":
        return rooms
    return pallets if len(pallets) == len(shares) else [share.decision.quantity for share in shares]


def _price_boxes(family: Family, plan: Plan, boxes: list[Consignment]) -> None:
    """A fee is split among the boxes that cause it."""
    network = family.network
    by_fee = defaultdict(list)
    for box in boxes:
        indices = [move for move in box.moves if not isinstance(move, Departure)]
        routes = [network.containers[index].routes[plan.choice(index)] for index in indices]
        first = network.containers[indices[0]]
        box.cost = math.fsum(route.cost for route in routes)
        box.terms = {"container": first.id, "bol": first.bol, "cutoff": first.cutoff}
        for fee in dict.fromkeys(route.fee for route in routes):
            by_fee[fee].append(box)

    for fee, sharing in by_fee.items():
        for box, share in zip(sharing, split_money(network.fee_due(fee), [1] * len(sharing)), strict=True):
            box.cost += share


def _price_vehicle(family: Family, plan: Plan, consignment: Consignment, first: Departure) -> None:
    network = family.network
    lane = network.lanes[first.lane]
    pallets = sum(share.pallets or 0 for share in consignment.shares)
    depart = network.date_of(first.day)

    if lane.type == "milk_run":
        _, origin, to, _ = way_of(network, lane)
        places = family.run_places(origin, to).get(WEEKDAYS[depart.weekday()], 0)
        free = network.pools[lane.pool].by_day[first.day] if lane.pool != NONE else places
        consignment.cost = lane.cost * pallets
        consignment.terms = {"depart": depart, "places": places, "places_taken": places - free + pallets}
        return

    room = sum((share.room or Fraction() for share in consignment.shares), Fraction())
    booked = network.fleets[lane.fleet].booked.get(first.day, 0) if lane.fleet != NONE else 0
    trucks = math.ceil(booked + room) - math.ceil(booked)
    # Its fill is told in the largest of its pallets, which are those of which a truck takes fewest.
    per_truck = min(family.parts[share.part].part.pallets_per_truck or 0 for share in consignment.shares)
    consignment.cost = trucks * (lane.cost if lane.fleet == NONE else network.fleets[lane.fleet].cost)
    consignment.terms = {
        "depart": depart,
        "trucks": trucks,
        "places": math.ceil(booked + room) * per_truck,
        "places_taken": float((booked + room) * per_truck),
    }
