"""Prices a plan for several parts, and checks it against the rules in docs/reference/joint-routing.md.

It shares no code with the product. Each part's own rules and shortage are those of `referee`, so it reads the
same clean instances. Usage: python -m benchmarks.joint_referee INSTANCE.json RESULT.json
"""

import json
import math
import sys
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

import numpy as np

from benchmarks import referee
from benchmarks.referee import BrokenRule, Json, Part

Vehicle = tuple[str, str, str | None, str]  # from, to, mode and departure; a milk run has no mode


def price(instance: Json, plans: list[list[Json]]) -> Json:
    """`plans` has each part's decisions, in the order of the parts. Raises BrokenRule for an invalid plan."""
    parts = [referee.read(raw) for raw in instance["parts"]]
    alone = [referee.price(part, plan) for part, plan in zip(parts, plans, strict=True)]
    shortage = sum(each["shortage"] for each in alone)
    transport = box_cost(parts, plans) + _vehicle_cost(instance, parts, plans)

    storage = 0.0
    for floor in instance.get("storage", ()):
        pallets = np.zeros(max(part.days for part in parts))
        for part, plan in zip(parts, plans, strict=True):
            pallets[: part.days] += stored_pallets(part, plan, floor["site"])
        overflow = np.maximum(pallets - floor["max_pallets"], 0)
        storage += floor["overflow_cost_per_pallet_day"] * float(overflow.sum())

    return {
        "transport": transport,
        "shortage": shortage,
        "storage": storage,
        "total": transport + shortage + storage,
    }


def plans_of(instance: Json, loads: list[Json]) -> list[list[Json]]:
    """Each part's decisions, from what the carriers are told."""
    plans = []
    for raw in instance["parts"]:
        boxes = {box["id"] for box in raw.get("containers", ())}
        plan = [load for load in loads if load["type"] == "reroute" and load["container"] in boxes]
        for load in loads:
            if load["type"] != "reroute":
                own = [each for each in load["contents"] if each["part"] == raw["part"]["id"]]
                plan += [load | {"quantity": each["quantity"]} for each in own]
        plans.append(plan)
    return plans


def box_cost(parts: list[Part], plans: list[list[Json]]) -> float:
    """A box goes one way and is paid for once. A bill pays a fee for each new site and mode."""
    ways: dict[str, tuple[str, str] | None] = {}
    extra_costs = {}
    fees = {}
    for part, plan in zip(parts, plans, strict=True):
        chosen = {each["container"]: (each["to"], each["mode"]) for each in plan if each["type"] == "reroute"}
        for box in part.raw.get("containers", ()):
            way = chosen.get(box["id"])
            if ways.setdefault(box["id"], way) != way:
                raise BrokenRule(f"{box['id']} goes two ways")
            if way:
                extra_costs[box["id"]], _ = _route(part, box, way)
                fees[box["bol"], way] = part.raw.get("bol_fee", 0)
    return sum(extra_costs.values()) + sum(fees.values())


def vehicle_of(move: Json) -> Vehicle:
    return move["from"], move["to"], move["mode"] if move["type"] == "truck" else None, move["depart"]


def lane_of(part: Part, move: Json) -> Json:
    """The truck lane or the milk run that a valid move goes by."""
    leg = move["from"], move["to"]
    if move["type"] == "truck":
        lanes = [lane for lane in part.raw["truck_lanes"] if lane["mode"] == move["mode"]]
    else:
        lanes = [run for run in part.raw["milk_runs"] if part.runs(run, part.day(move["depart"]))]
    return next(lane for lane in lanes if (lane["from"], lane["to"]) == leg)


def room_of(part: Part, move: Json) -> Fraction:
    """In trucks, or on a milk run in pallets."""
    packing = part.raw["part"]
    pallets = math.ceil(Fraction(move["quantity"], packing["units_per_pallet"]))
    return Fraction(pallets, packing["pallets_per_truck"] if move["type"] == "truck" else 1)


def booked_room(instance: Json, vehicle: Vehicle) -> Fraction:
    """In the units of `room_of`."""
    rows = [row for row in instance.get("booked", ()) if vehicle_of(row) == vehicle]
    if vehicle[2] is None:
        return Fraction(sum(row["pallets"] for row in rows))
    if not all(row.get("pallets_per_truck") for row in rows):
        return Fraction()  # its trucks count as full, which leaves no room to use
    return sum((Fraction(row["pallets"], row["pallets_per_truck"]) for row in rows), Fraction())


def stored_pallets(part: Part, plan: list[Json], site: str) -> np.ndarray:
    """At the close of each day of the part's horizon."""
    if site not in part.sites:
        return np.zeros(part.days)

    # The last day closes with what the day after it opens with.
    row = part.sites.index(site)
    supply = referee.read(part.raw | {"horizon_days": part.days + 1}).supply[row, 1:]

    chosen = {each["container"]: (each["to"], each["mode"]) for each in plan if each["type"] == "reroute"}
    for box in part.routable:
        way = chosen.get(box["id"], (box["site"], box["mode"]))
        if way[0] == site:
            _, arrives = _route(part, box, way)
            supply[arrives:] += box["quantity"]

    for move in plan:
        if move["type"] == "reroute":
            continue
        leaves = part.day(move["depart"])
        if move["from"] == site:
            supply[leaves:] -= move["quantity"]
        if move["to"] == site:
            supply[leaves + lane_of(part, move)["lead_days"] :] += move["quantity"]
    return np.maximum(supply - part.demand[row], 0) / part.raw["part"]["units_per_pallet"]


def _route(part: Part, box: Json, way: tuple[str, str]) -> tuple[float, int]:
    """Its extra cost and its day of arrival."""
    return next(route[2:] for route in part.routes(box) if route[:2] == way)


def _vehicle_cost(instance: Json, parts: list[Part], plans: list[list[Json]]) -> float:
    rooms: dict[Vehicle, Fraction] = defaultdict(Fraction)
    lanes = {}
    for part, plan in zip(parts, plans, strict=True):
        for move in plan:
            if move["type"] != "reroute":
                rooms[vehicle_of(move)] += room_of(part, move)
                lanes[vehicle_of(move)] = lane_of(part, move)

    cost = 0.0
    for vehicle, room in rooms.items():
        lane = lanes[vehicle]
        booked = booked_room(instance, vehicle)
        if "max_pallets" not in lane:
            cost += lane["cost"] * (math.ceil(booked + room) - math.ceil(booked))
        elif booked + room > lane["max_pallets"]:
            raise BrokenRule(f"too many pallets on the milk run {vehicle}")
        else:
            cost += lane["cost_per_pallet"] * int(room)
    return cost


if __name__ == "__main__":
    given, result = (json.loads(Path(name).read_text()) for name in sys.argv[1:3])
    print(json.dumps(price(given, plans_of(given, result["loads"]))))
