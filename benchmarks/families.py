"""Seeded families of parts that share containers, trucks and milk runs, on an invented map with one port."""

import random

from benchmarks.synthetic import routing, site_with_demand
from benchmarks.worldwide import Json, day

MAX_PARTS_FROM_A_SUPPLIER = 5
PALLETS_IN_A_BOX = 20


def family(seed: int, parts: int = 20, sites: int = 4, days: int = 35) -> Json:
    """A supplier ships its parts to each site in mixed boxes. Supply is about right in total."""
    draw = random.Random(seed)
    network = _network(seed, sites, days)
    rail_days = {
        each["site"]: each["lead_days"] for each in network["ports"][0]["routes"] if each["mode"] == "rail"
    }

    members: list[Json] = []
    while len(members) < parts:
        count = min(draw.randint(1, MAX_PARTS_FROM_A_SUPPLIER), parts - len(members))
        supplied = [
            _part(draw, f"F{seed}-{len(members) + each:03}", network, rail_days) for each in range(count)
        ]
        for site, by_rail in rail_days.items():
            _ship(draw, f"V{len(members)}-{site}", supplied, site, by_rail)
        members += supplied
    return {"parts": members}


def _network(seed: int, sites: int, days: int) -> Json:
    """That of a single part, at the dearer of its two tariffs."""
    candidates = (routing(1000 * seed + attempt, sites, days) for attempt in range(1000))
    whole = next(each for each in candidates if each["bol_fee"] == 250)
    return {
        key: whole[key] for key in ("as_of", "horizon_days", "bol_fee", "ports", "truck_lanes", "milk_runs")
    }


def _part(draw: random.Random, name: str, network: Json, rail_days: dict[str, int]) -> Json:
    pallet = draw.choice([24, 34, 40, 54, 60, 84])
    pallets_a_day = draw.lognormvariate(-0.6, 0.8)  # at a site: a few parts move fast, and most slowly
    demand = (pallet * pallets_a_day * draw.uniform(0.4, 1.6) for _ in rail_days)
    return network | {
        "part": {"id": name, "units_per_pallet": pallet, "pallets_per_truck": draw.choice([26, 26, 52])},
        "shortage_cost": round(draw.uniform(80, 320) / pallet, 2),
        "sites": [
            site_with_demand(draw, site, daily, network["horizon_days"])
            for site, daily in zip(rail_days, demand, strict=True)
        ],
        "containers": [],
    }


def _ship(draw: random.Random, name: str, parts: list[Json], site: str, by_rail: int) -> None:
    days = parts[0]["horizon_days"]
    weekly = []  # pallets
    for part in parts:
        [forecast] = (each["forecast"] for each in part["sites"] if each["id"] == site)
        weekly.append(7 * sum(forecast.values()) / days / part["part"]["units_per_pallet"])

    for week in range(-by_rail, days - by_rail + 7, 7):
        lands = week + draw.randint(0, 6)
        pallets = [int(each * draw.uniform(0.6, 1.7) + draw.random()) for each in weekly]
        boxes = -(-sum(pallets) // PALLETS_IN_A_BOX)
        tracked = {"port": "Port", "port_eta": day(lands), "site": site, "mode": "rail"}
        tracked |= {"site_eta": day(lands + by_rail), "bol": f"{name}/{lands}"}
        for part, count in zip(parts, pallets, strict=True):
            for box in range(min(boxes, count)):
                quantity = len(range(box, count, boxes)) * part["part"]["units_per_pallet"]
                part["containers"].append(tracked | {"id": f"{name}/{lands}/{box}", "quantity": quantity})
