"""Seeded routing parts of any size, on an invented map with one port."""

import math
import random
from itertools import permutations

from benchmarks.worldwide import AS_OF, Json, day

NEAREST = 5  # each site has lanes to so many others
VESSEL_DELAY = {"late_share": 0.38, "mean_days_late": 5}  # Sea-Intelligence, for November 2023
TRAIN_DELAY = {"late_share": 0.4, "mean_days_late": 3}  # assumed


def routing(seed: int, sites: int = 4, days: int = 35, boxes_per_week: float | None = None) -> Json:
    """`boxes_per_week` is for one site. Supply is about right in total, and wrong by site and by week."""
    draw = random.Random(seed)
    pallet = draw.choice([34, 40, 54, 60, 84])
    box, tariff = 20 * pallet, draw.choice([1, 10, 10])
    volume = boxes_per_week or draw.uniform(0.6, 3)
    places = {f"S{number:02}": (draw.uniform(0.1, 1), draw.uniform(0, 0.6)) for number in range(sites)}
    part: Json = {
        "part": {"id": f"R{seed:03}", "units_per_pallet": pallet, "pallets_per_truck": 26},
        "as_of": day(0),
        "horizon_days": days,
        "shortage_cost": draw.choice([4, 5]),
        "bol_fee": 95 if tariff == 1 else 250,
        "ports": [{"id": "Port", "cutoff_days": 3, "routes": []}],
        **{key: [] for key in ("sites", "containers", "truck_lanes", "milk_runs")},
    }
    for name, (east, _) in places.items():
        daily = volume * box / 5 * draw.uniform(0.4, 1.6)
        part["sites"].append(site_with_demand(draw, name, daily, days))
        by_rail = round(7 + 11 * east)
        modes = (
            ("rail", 0, by_rail),
            ("truck", 150 + 100 * east, by_rail // 2),
            ("team", 300 + 200 * east, by_rail // 3),
        )
        for mode, cost, lead in modes:
            part["ports"][0]["routes"].append(
                {"site": name, "mode": mode, "cost": round(cost) * tariff, "lead_days": lead}
            )
        part["containers"] += _containers(draw, name, daily * 5 / box, box, by_rail, days)
    _add_lanes(part, places, tariff)
    return part


def site_with_demand(draw: random.Random, name: str, daily: float, days: int) -> Json:
    weeks = [round(daily * draw.uniform(0.8, 1.2)) for _ in range(days // 7 + 1)]
    spread = draw.uniform(0.3, 0.6)
    return {
        "id": name,
        "on_hand": round(daily * draw.uniform(2, 14)),
        "backlog": round(daily * draw.uniform(0, 0.3)),
        "forecast": {day(t): weeks[t // 7] for t in range(days) if (AS_OF.weekday() + t) % 7 < 5},
        "forecast_error": {"cv": [round(spread / (1 + t) ** 0.25, 3) for t in range(days)]},
    }


def _containers(
    draw: random.Random, site: str, per_week: float, box: int, by_rail: int, days: int
) -> list[Json]:
    containers = []
    for week in range(-by_rail, days - by_rail + 7, 7):
        lands = week + draw.randint(0, 6)
        for number in range(int(per_week * draw.uniform(0.6, 1.7) + draw.random())):
            tracked = {
                "port": "Port",
                "port_eta": day(lands),
                "site": site,
                "mode": "rail",
                "site_eta": day(lands + by_rail),
            }
            names = {"id": f"{site}/{lands}/{number}", "bol": f"{site}/{lands}"}
            containers.append(names | {"quantity": draw.choice([box, box, box, box // 2])} | tracked)
    return containers


def _add_lanes(part: Json, places: dict[str, tuple[float, float]], tariff: int) -> None:
    apart = {(a, b): math.dist(places[a], places[b]) for a, b in permutations(places, 2)}
    for origin in places:
        nearest = sorted((to for to in places if to != origin), key=lambda to: apart[origin, to])[:NEAREST]
        for to in nearest:
            leg, lead = {"from": origin, "to": to}, 1 + round(3 * apart[origin, to])
            part["truck_lanes"].append(leg | {"mode": "truck", "cost": 350 * tariff, "lead_days": lead + 1})
            part["truck_lanes"].append(leg | {"mode": "team", "cost": 450 * tariff, "lead_days": lead})
    for origin, to in sorted(apart, key=apart.get)[:2]:
        terms = {"days": ["mon", "thu"], "cost_per_pallet": 7 * tariff, "lead_days": 1, "max_pallets": 8}
        part["milk_runs"].append({"from": origin, "to": to} | terms)


def running_late(part: Json) -> Json:
    """The same part, with delays on its vessels and trains."""
    ports = []
    for port in part["ports"]:
        routes = [
            route | {"delay": TRAIN_DELAY} if route["mode"] == "rail" else route for route in port["routes"]
        ]
        ports.append(port | {"delay": VESSEL_DELAY, "routes": routes})
    return part | {"ports": ports}
