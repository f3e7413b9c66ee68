"""Tiny seeded families and their optimum, found by trying every plan. Only the referees price them."""

import math
import random
from datetime import date, timedelta
from functools import reduce
from itertools import product

import numpy as np

from benchmarks import joint_referee, referee
from benchmarks.referee import WEEKDAYS, BrokenRule

MONDAY = date(2027, 3, 1)
EXACT = {"relative_gap": 0, "absolute_gap": 0, "solver": "highs", "time_limit_seconds": 600}
# Few days on which anything can leave keep the plans few.
CALENDARS = {"A": ["mon", "wed"], "B": WEEKDAYS, "C": ["tue", "thu", "fri", "sat"]}


def day(number):
    return (MONDAY + timedelta(days=number)).isoformat()


def tiny_family(seed, *, parts=None, has_storage=None, is_uneven=False):
    """Two or three parts in mixed boxes, with two pallet sizes on one lane, and a milk run.

    In an uneven family the horizons differ, a part may lack a site or a lane, and some room is booked.
    """
    draw = random.Random(seed)
    count = parts or draw.choice([2, 2, 3])
    network = _network(draw)
    members = [_part(draw, f"P{number}", network, 7 - count, is_uneven) for number in range(count)]
    for number in range(2):
        _ship(draw, f"BOX{number}", members)

    document = {"parts": members, "options": dict(EXACT)}
    if draw.random() < 0.5 if has_storage is None else has_storage:
        document["storage"] = [
            {
                "site": site,
                "max_pallets": draw.choice([0, 1, 2.5, 4]),
                "overflow_cost_per_pallet_day": draw.randint(1, 6),
            }
            for site in draw.choice(["A", "B", "AB"])
        ]
    if is_uneven:
        leg = {"from": "A", "to": "B", "pallets": 1}
        document["booked"] = [
            leg | {"type": "truck", "mode": "van", "depart": day(0), "pallets_per_truck": 3},
            leg | {"type": "milk_run", "depart": day(WEEKDAYS.index(network["milk_runs"][0]["days"][0]))},
        ]
    return document


def _network(draw):
    routes = [
        {"site": "A", "mode": "rail", "cost": 0, "lead_days": 1},
        {"site": "B", "mode": "rail", "cost": draw.randint(0, 8), "lead_days": 3},
        {"site": draw.choice("BC"), "mode": "road", "cost": draw.randint(5, 30), "lead_days": 1},
    ]
    leg = {"from": "A", "to": "B"}
    run = {"days": [draw.choice(CALENDARS["A"])], "cost_per_pallet": draw.randint(1, 8), "lead_days": 1}
    return {
        "as_of": day(0),
        "bol_fee": draw.choice([0, 6, 15]),
        "ports": [{"id": "Port", "cutoff_days": 0, "routes": routes}],
        "truck_lanes": [leg | {"mode": "van", "cost": draw.randint(8, 40), "lead_days": draw.randint(0, 1)}],
        "milk_runs": [leg | run | {"max_pallets": draw.randint(1, 3)}],
    }


def _part(draw, name, network, max_stock, is_uneven):
    days = draw.randint(4, 7) if is_uneven else 6
    sites = "AB" if is_uneven and draw.random() < 0.4 else "ABC"
    [port] = network["ports"]
    part = network | {
        "part": {"id": name, "units_per_pallet": draw.randint(1, 2), "pallets_per_truck": draw.randint(2, 4)},
        "horizon_days": days,
        "shortage_cost": draw.randint(2, 9),
        "sites": [_site(draw, site, days, max_stock) for site in sites],
        "ports": [port | {"routes": [route for route in port["routes"] if route["site"] in sites]}],
        "containers": [],
    }
    if is_uneven and draw.random() < 0.3:
        part[draw.choice(["truck_lanes", "milk_runs"])] = []
    return part


def _site(draw, name, days, max_stock):
    """A has stock to spare, and the others run short."""
    daily = draw.uniform(0, 0.7) if name == "A" else draw.uniform(0.2, 1.5)
    return {
        "id": name,
        "on_hand": draw.randint(1, max_stock) if name == "A" else draw.randint(0, 3),
        "forecast": {day(number): round(daily, 2) for number in range(days)},
        "forecast_error": {"cv": draw.choice([0, 0.2, 0.5])},
        "working_days": CALENDARS[name],
    }


def _ship(draw, name, parts):
    site, by_rail = draw.choice([("A", 1), ("B", 3)])
    lands = draw.randint(0, 1)
    box = {"id": name, "bol": draw.choice(["BL1", "BL1", "BL2"]), "site": site, "mode": "rail"}
    box |= {"port": "Port", "port_eta": day(lands), "site_eta": day(lands + by_rail)}
    for part in draw.sample(parts, draw.randint(1, len(parts))):
        part["containers"].append(box | {"quantity": draw.randint(1, 3)})


def optimum(document):
    """The least total of any valid plan."""
    return joint_referee.price(document, best_plans(document))["total"]


def best_plans(document):
    parts = [referee.read(raw) for raw in document["parts"]]
    candidates = (_best_with(document, parts, reroutes) for reroutes in every_rerouting(parts))
    return min(candidates, key=lambda plans: joint_referee.price(document, plans)["total"])


def every_rerouting(parts):
    """Each part's reroutes, for every way in which the boxes can go."""
    open_ways = {}
    for part in parts:
        for box in part.routable:
            ways = {route[:2] for route in part.routes(box)[1:]}
            open_ways[box["id"]] = open_ways.get(box["id"], ways) & ways

    for ways in product(*([None, *sorted(each)] for each in open_ways.values())):
        moves = {
            name: {"type": "reroute", "container": name, "to": way[0], "mode": way[1]}
            for name, way in zip(open_ways, ways, strict=True)
            if way
        }
        yield [[moves[box["id"]] for box in part.routable if box["id"] in moves] for part in parts]


def every_plan(part, reroutes):
    """With these reroutes. Departures are taken in order, so once one is too large, so is any larger."""
    plans = [reroutes]
    for departure, step in departures(part):
        for plan in list(plans):
            quantity = step
            while is_valid(part, longer := [*plan, departure | {"quantity": quantity}]):
                plans.append(longer)
                quantity += step
    return plans


def departures(part):
    """Each with the least that it can carry."""
    for number in range(part.days):
        for lane in part.raw.get("truck_lanes", ()):
            way = {key: lane[key] for key in ("from", "to", "mode")}
            yield way | {"type": "truck", "depart": day(number)}, 1
        for run in part.raw.get("milk_runs", ()):
            move = {"type": "milk_run", "from": run["from"], "to": run["to"], "depart": day(number)}
            yield move, part.raw["part"]["units_per_pallet"]


def is_valid(part, plan):
    try:
        referee.price(part, plan)
    except BrokenRule:
        return False
    return True


def _best_with(document, parts, reroutes):
    """The totals are an array with an axis for each part, and a place on it for each of that part's plans."""
    plans = [every_plan(part, own) for part, own in zip(parts, reroutes, strict=True)]

    def of_each(measure):
        """Summed over the parts. The measure's own figures are along a last axis."""
        each_part = [
            np.array([np.atleast_1d(measure(part, plan)) for plan in own], float)
            for part, own in zip(parts, plans, strict=True)
        ]
        return reduce(lambda earlier, own: earlier[..., None, :] + own, each_part)

    totals = of_each(lambda part, plan: referee.price(part, plan)["shortage"])[..., 0]
    for vehicle, lane in _vehicles(parts, plans).items():
        room = of_each(lambda part, plan, vehicle=vehicle: _room_on(vehicle, part, plan))[..., 0]
        booked = float(joint_referee.booked_room(document, vehicle))
        if "max_pallets" in lane:
            fits = (room == 0) | (booked + room <= lane["max_pallets"])
            totals = totals + np.where(fits, lane["cost_per_pallet"] * room, math.inf)
        else:
            totals = totals + lane["cost"] * (np.ceil(booked + room - 1e-9) - math.ceil(booked))

    days = max(part.days for part in parts)
    for floor in document.get("storage", ()):
        pallets = of_each(lambda part, plan, site=floor["site"]: _stored(part, plan, site, days))
        overflow = np.maximum(pallets - floor["max_pallets"], 0).sum(axis=-1)
        totals = totals + floor["overflow_cost_per_pallet_day"] * overflow

    best = np.unravel_index(totals.argmin(), totals.shape)
    return [own[index] for own, index in zip(plans, best, strict=True)]


def _vehicles(parts, plans):
    """The lane of each."""
    return {
        joint_referee.vehicle_of(move): joint_referee.lane_of(part, move)
        for part, own in zip(parts, plans, strict=True)
        for plan in own
        for move in plan
        if move["type"] != "reroute"
    }


def _room_on(vehicle, part, plan):
    transfers = [move for move in plan if move["type"] != "reroute"]
    on_it = [move for move in transfers if joint_referee.vehicle_of(move) == vehicle]
    return float(sum(joint_referee.room_of(part, move) for move in on_it))


def _stored(part, plan, site, days):
    return np.pad(joint_referee.stored_pallets(part, plan, site), (0, days - part.days))
