"""Tiny random instances with delays, and every valid plan for them, priced over every outcome.

It shares no code with the product. The referee reads the sites and says which routes a container has.
"""

import math
import random
from collections import defaultdict
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from benchmarks import referee
from tests.instances import EVERY_DAY, container, day, shipping_route, warehouse_part
from tests.solver.routing import brute_force as on_time

DAYS = on_time.DAYS
DELAYS = [
    {"late_share": 0.4, "mean_days_late": 2},
    {"days": {"0": 0.5, "2": 0.5}},
    {"days": {"-1": 0.3, "0": 0.3, "1": 0.4}},
    None,
]


def tiny(seed):
    """Every fourth has a pinned container, and every fourth a pinned truck, if one can leave on day 0."""
    draw = random.Random(-seed)
    document = on_time.tiny(seed)
    (port,) = document["ports"]
    port["delay"] = draw.choice(DELAYS[:3])
    for route in port["routes"]:
        route["delay"] = draw.choice(DELAYS)

    lands = draw.randint(-2, 1)
    to = draw.choice(document["sites"])["id"]
    document["containers"].append(
        container("C3", to, lands, max(lands + 2, 0), quantity=draw.choice([1, 2, 4]))
    )
    for box in document["containers"]:
        box["vessel"] = draw.choice(["Anna", "Anna", None])
        box["delay"] = draw.choice([None, None, *DELAYS])

    judged = referee.read(document)
    pins = []
    if seed % 4 == 1 and judged.routable:
        box = judged.routable[0]
        pins = [_reroute(box, route) for route in judged.routes(box)[1:2]]
    if seed % 4 == 2:
        lane = document["truck_lanes"][0]
        origin = judged.sites.index(lane["from"])
        if judged.working[origin, 0] and judged.supply[origin, 0] - judged.promised[origin, 0] >= 1:
            leg = {key: lane[key] for key in ("from", "to", "mode")}
            pins = [{"type": "truck", "depart": day(0), "quantity": 1} | leg]
    return document | {"pinned": pins}


def tiny_allocation(seed):
    draw = random.Random(seed)
    routing = tiny(seed)
    names = [site["id"] for site in routing["sites"]]
    routes = [
        shipping_route(
            name,
            draw.choice(names),
            draw.choice([1, 2, 3]),
            draw.choice([1, 3]),
            draw.choice([1, 2]),
            dates=[day(t) for t in draw.sample(range(3), count)],
            delay=draw.choice(DELAYS[:3]),
        )
        for name, count in (("air", 1), ("sea", 2))
    ]
    return warehouse_part(
        *routing["sites"],
        horizon_days=DAYS,
        warehouse={"on_hand": draw.choice([3, 5, 6])},
        shipping_routes=routes,
        ports=routing["ports"],
        containers=routing["containers"][:1],
    )


def _reroute(box, route):
    return {"type": "reroute", "container": box["id"], "to": route[0], "mode": route[1]}


class Wait(NamedTuple):
    carrier: tuple  # those with one carrier take the same quantile
    over_by: np.ndarray  # [day]; the last stands for all that are later


def _wait(due, delay, *carrier):
    if delay is None:
        chances = {0: 1}
    elif "days" in delay:
        chances = {int(days): chance for days, chance in delay["days"].items()}
    else:
        late, mean = delay["late_share"], delay["mean_days_late"]
        chances = {0: 1 - late} | {k: late / mean * (1 - 1 / mean) ** (k - 1) for k in range(1, 60)}
    by_day = np.zeros(DAYS + 1)
    for days, chance in chances.items():
        if due + days >= 0:
            by_day[min(due + days, DAYS)] += chance
    return Wait(carrier, by_day.cumsum() / by_day.sum())


def _outcomes(journeys):
    """Each journey is some waits. Gives [outcome] chances, and [outcome, journey, day] who has arrived."""
    breaks = defaultdict(lambda: {0.0, 1.0})
    for waits in journeys:
        for wait in waits:
            breaks[wait.carrier].update(wait.over_by.round(12))
    stretches = [np.array(list(pairwise(sorted(each)))) for each in breaks.values()]
    picks = np.indices([len(each) for each in stretches]).reshape(len(stretches), -1)

    chances = math.prod(np.diff(each)[pick, 0] for each, pick in zip(stretches, picks, strict=True))
    luck = {name: each.mean(axis=1)[pick] for name, each, pick in zip(breaks, stretches, picks, strict=True)}
    arrivals = [
        sum(np.searchsorted(wait.over_by, luck[wait.carrier]) for wait in waits) for waits in journeys
    ]
    return chances, np.array(arrivals).T[:, :, None] < np.arange(DAYS)


def _journey(judged, box, route):
    (port,) = judged.raw["ports"]
    to, mode, _, arrives = route
    delay = next(each["delay"] for each in port["routes"] if (each["site"], each["mode"]) == (to, mode))
    vessel = box["vessel"] or box["port_eta"]
    docks = judged.day(box["port_eta"])
    at_sea = _wait(docks, box["delay"] or port["delay"], vessel) if docks >= 0 else _wait(0, None, vessel)
    return at_sea, _wait(arrives - max(docks, 0), delay, vessel, to, mode)


class Departure(NamedTuple):
    day: int
    origin: int | None  # None for the warehouse
    to: int
    transit: Wait
    prices: dict  # by quantity


def _departures(judged):
    raw = judged.raw
    site = judged.sites.index
    pallet = raw["part"].get("units_per_pallet")
    pinned = {judged.day(pin["depart"]): pin["quantity"] for pin in raw.get("pinned", []) if "depart" in pin}
    for t in range(DAYS - 1):  # later ones arrive too late to be used
        for lane in raw.get("truck_lanes", []):
            if judged.working[site(lane["from"]), t] and (t + lane["lead_days"] < DAYS - 1):
                units = [pinned[t]] if t in pinned else range(20)
                prices = {each: lane["cost"] * math.ceil(each / judged.truck) for each in units}
                yield Departure(
                    t, site(lane["from"]), site(lane["to"]), _wait(t + lane["lead_days"], None), prices
                )
        for run in raw.get("milk_runs", []):
            if EVERY_DAY[t] in run["days"] and judged.working[site(run["from"]), t]:
                prices = {n * pallet: n * run["cost_per_pallet"] for n in range(run["max_pallets"] + 1)}
                yield Departure(
                    t, site(run["from"]), site(run["to"]), _wait(t + run["lead_days"], None), prices
                )
        for route in raw.get("shipping_routes", []):
            if day(t) in route["dates"]:
                prices = {n * route["units_per_load"]: n * route["cost_per_load"] for n in range(7)}
                transit = _wait(t + route["lead_days"], route["delay"], route["id"], t)
                yield Departure(t, None, site(route["site"]), transit, prices)


def _loadings(judged, departures, spare):
    """Every valid set of loads, as [plan, departure] units, and what each costs."""
    loads, costs = np.zeros((1, 0)), np.zeros(1)
    for count, new in enumerate(departures, start=1):
        units, prices = np.array(list(new.prices.items())).T
        costs = (costs[:, None] + prices).ravel()
        loads = np.column_stack([loads.repeat(len(units), axis=0), np.tile(units, len(loads))])

        so_far = departures[:count]
        is_own = np.array([each.origin == new.origin for each in so_far])
        if new.origin is None:
            is_valid = loads @ is_own <= judged.raw["warehouse"]["on_hand"]
        else:
            is_today = np.array([each.day == new.day for each in so_far])
            come = [(each.to == new.origin) * np.r_[0, each.transit.over_by][new.day] for each in so_far]
            held = spare[new.origin, new.day] + loads @ (come - 1.0 * (is_own & ~is_today))
            is_valid = loads @ (is_own & is_today) <= np.maximum(held, 0) + 1e-7
        loads, costs = loads[is_valid], costs[is_valid]
    return loads, costs


def _priced(judged, boxes, routes, departures):
    """[plan, (transport, cost of shortage, unit-days short)], given each container's route."""
    journeys = [_journey(judged, box, route) for box, route in zip(boxes, routes, strict=True)]
    journeys += [(each.transit,) for each in departures]
    to = np.array([judged.sites.index(route[0]) for route in routes] + [each.to for each in departures])
    quantities = np.array([box["quantity"] for box in boxes])

    by_site = {site: _outcomes([journeys[j] for j in np.flatnonzero(to == site)]) for site in set(to)}
    spare = judged.supply - np.pad(judged.demand[:, :-1], ((0, 0), (1, 0))) - judged.promised
    for site, (chances, usable) in by_site.items():
        units = np.r_[quantities, np.zeros(len(departures))][to == site]
        spare[site] += np.einsum("o,ojd,j->d", chances, usable, units)
    loads, transport = _loadings(judged, departures, spare)
    units = np.hstack([np.tile(quantities, (len(loads), 1)), loads])

    short = np.zeros((len(loads), *spare.shape))
    for site, t in np.argwhere(judged.working):
        supply = judged.supply[site, t] - loads @ [
            each.origin == site and each.day < t for each in departures
        ]
        chances, usable = by_site.get(site, (np.ones(1), np.zeros((1, 0, DAYS), dtype=bool)))
        arrived = usable[:, :, t]
        _, first, same = np.unique(
            arrived @ 2 ** np.arange(arrived.shape[1]), return_index=True, return_inverse=True
        )
        supply = supply[:, None] + units[:, to == site] @ arrived[first].T
        loss = referee.loss(judged.demand[site, t] - supply, judged.sigma[site, t])
        short[:, site, t] = loss @ np.bincount(same, chances)
    return np.column_stack([transport, (short * judged.rate).sum(axis=(1, 2)), short.sum(axis=(1, 2))])


@cache
def valid_plans(make, seed):
    """[plan, (transport, cost of shortage, unit-days short)]."""
    document = make(seed)
    boxes = document["containers"]
    judged = referee.read(document | {"containers": []})
    pins = [pin for pin in document.get("pinned", []) if pin["type"] == "reroute"]

    choices = []
    for box in boxes:
        is_routable = judged.day(box["port_eta"]) >= document["ports"][0]["cutoff_days"]
        routes = judged.routes(box)[: None if is_routable else 1]
        choices.append([route for route in routes if _reroute(box, route) in pins] or routes)

    departures = list(_departures(judged))
    found = []
    for routes in product(*choices):
        chosen = zip(boxes, routes, strict=True)
        bills = {(box["bol"], route[:2]) for box, route in chosen if route[:2] != (box["site"], box["mode"])}
        rerouting = sum(route[2] for route in routes) + document.get("bol_fee", 0) * len(bills)
        found.append(_priced(judged, boxes, routes, departures) + np.array([rerouting, 0, 0]))
    return np.vstack(found)


def optimum(make, seed):
    return valid_plans(make, seed)[:, :2].sum(axis=1).min()
