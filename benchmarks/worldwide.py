"""Seeded allocation parts on an invented worldwide network: three regions, ten sites, 70 days."""

import random
from collections import Counter
from datetime import date, timedelta
from itertools import permutations
from typing import Any

Json = dict[str, Any]

AS_OF = date(2027, 3, 1)
# region: port, days at sea, sailing day, flight days, cost of a box, cost of an air load, sites
REGIONS = {
    "Americas": (
        "Oakland",
        18,
        "wed",
        ["tue", "fri"],
        3400,
        5600,
        ["Columbus", "Memphis", "Tucson", "Monterrey"],
    ),
    "Europe": ("Rotterdam", 27, "thu", ["mon", "thu"], 3000, 5200, ["Brno", "Cork", "Poznan"]),
    "Asia": ("Singapore", 7, "mon", ["wed", "sat"], 1300, 2900, ["Chennai", "Penang", "Bangkok"]),
}
INLAND_DAYS = {site: 3 + 2 * place for *_, sites in REGIONS.values() for place, site in enumerate(sites)}


def day(offset: int) -> str:
    return (AS_OF + timedelta(days=offset)).isoformat()


def allocation(
    seed: int, volume: float = 3, days: int = 70, regions: int = 3, sites_per_region: int = 4
) -> Json:
    """`volume` is the mean number of boxes a site uses in a week."""
    draw = random.Random(seed)
    box = draw.choice([1200, 1600, 2000, 2400])
    part: Json = {"part": {"id": f"W{seed:03}"}, "as_of": day(0), "horizon_days": days}
    part["shortage_cost"] = draw.choice([2, 3, 4, 6])
    for key in ("sites", "shipping_routes", "transfer_lanes", "ports", "containers"):
        part[key] = []
    for region, (*terms, sites) in list(REGIONS.items())[:regions]:
        _add_region(part, draw, box, volume, region, sites[:sites_per_region], *terms)

    demand = sum(sum(site["weekly_forecast"].values()) for site in part["sites"])
    supply = demand * draw.uniform(0.45, 0.8)
    weeks = range(7, days - 20, 7)
    receipts = [{"date": day(t), "quantity": round(0.6 * supply / len(weeks))} for t in weeks]
    part["warehouse"] = {"on_hand": round(0.4 * supply), "receipts": receipts}
    part["allocation_caps"] = [{"region": "Americas", "share": 0.6, "every_days": 14}]
    return part


def _add_region(
    part: Json, draw: random.Random, box: int, volume: float, region: str, sites: list[str], *terms: Any
) -> None:
    port, at_sea, sails, flies, box_cost, air_cost = terms
    routes = []
    for site in sites:
        weekly, inland = round(box * volume * draw.uniform(0.4, 1.6)), INLAND_DAYS[site]
        forecast = {
            day(t): round(weekly * draw.uniform(0.75, 1.25)) for t in range(0, part["horizon_days"], 7)
        }
        spread = draw.uniform(0.8, 1.3)
        part["sites"].append(
            {
                "id": site,
                "region": region,
                "on_hand": round(weekly * draw.uniform(1.2, 3.2)),
                "weekly_forecast": forecast,
                "forecast_error": {
                    "cv": [round(spread * cv, 2) for cv in (0.35, 0.3, 0.26, 0.22, 0.19, 0.17, 0.15)]
                },
                "shortage_cost": part["shortage_cost"] * draw.choice([1, 1, 1, 1.5]),
            }
        )
        sea = {
            "mode": "ocean",
            "units_per_load": box,
            "cost_per_load": box_cost + 100 * inland,
            "days": [sails],
        }
        air = {"mode": "air", "units_per_load": box // 4, "cost_per_load": air_cost, "days": flies}
        for route, lead, notice in ((sea, at_sea + inland, 2), (air, 3, 1)):
            names = {"id": f"{route['mode']}-{site}", "site": site, "pool": f"{route['mode']}-{region}"}
            part["shipping_routes"].append(names | route | {"lead_days": lead, "notice_days": notice})
        routes.append({"site": site, "mode": "rail", "cost": 0, "lead_days": inland})
        routes.append({"site": site, "mode": "truck", "cost": 350 * inland, "lead_days": 1 + inland // 3})
        for count in range(round(at_sea / 7 * weekly / box * draw.uniform(0.6, 1.2))):
            lands = 1 + int(count * box / weekly) * 7 % at_sea
            tracked = {
                "port": port,
                "port_eta": day(lands),
                "site": site,
                "mode": "rail",
                "site_eta": day(lands + inland),
            }
            number = f"{site[:3].upper()}-{count}"
            part["containers"].append({"id": number, "bol": number, "quantity": box} | tracked)
    part["ports"].append({"id": port, "cutoff_days": 2 + at_sea // 10, "routes": routes})
    for origin, to in permutations(sites, 2):
        apart = abs(INLAND_DAYS[origin] - INLAND_DAYS[to])
        part["transfer_lanes"].append(
            {"from": origin, "to": to, "cost_per_unit": 1 + apart / 4, "lead_days": 1 + apart // 2}
        )


def prioritization(seeds: range, tightness: float = 1.0, **size: Any) -> Json:
    """At a `tightness` of 1, vessels take 2.2 boxes a week for each site and part, and flights 0.15 loads."""
    parts = [allocation(seed, **size) for seed in seeds]
    routes = Counter(route["pool"] for part in parts for route in part["shipping_routes"])
    share = {"ocean": 2.2, "air": 0.15}
    capacities = [
        {"pool": pool, "loads": max(1, round(count * share[pool.split("-")[0]] / tightness))}
        for pool, count in routes.items()
    ]
    return {"parts": parts, "capacities": capacities}
