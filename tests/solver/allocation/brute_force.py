"""Tiny random allocations and their optimum. The referee prices sites; the warehouse's rules are here."""

import random
from contextlib import suppress
from functools import cache
from itertools import product

from benchmarks import referee
from tests.instances import EVERY_DAY, container, day, port, shipping_route, site, warehouse_part

DAYS = 6


def tiny(seed):
    draw = random.Random(seed)
    sites = [
        site(
            name,
            on_hand=draw.choice([0, 1, 3]),
            daily=[draw.choice([0, 0.5, 1, 2]) for _ in range(DAYS)],
            cv=draw.choice([0, 0.4]),
            shortage_cost=draw.choice([1, 3, 8]),
            holidays=[day(draw.randrange(DAYS))],
            region=name.lower(),
        )
        for name in "AB"
    ]
    origin, to = draw.sample("AB", 2)
    return warehouse_part(
        *sites,
        horizon_days=DAYS,
        warehouse={
            "on_hand": draw.choice([1, 3, 4]),
            "receipts": [{"date": day(draw.randint(0, 3)), "quantity": draw.choice([2, 3])}],
        },
        shipping_routes=[
            shipping_route(
                "air", "A", 1, draw.choice([1, 4]), 0, notice_days=draw.choice([0, 1]), dates=[day(0), day(2)]
            ),
            shipping_route(
                "sea", "B", draw.choice([2, 3]), 1, draw.choice([1, 2]), days=draw.sample(EVERY_DAY[:3], 2)
            ),
        ],
        transfer_lanes=[{"from": origin, "to": to, "cost_per_unit": 0.5, "lead_days": 2}],
        allocation_caps=[{"region": draw.choice("ab"), "share": 0.5, "every_days": draw.choice([None, 2])}][
            : draw.randint(0, 1)
        ],
        ports=[port(("A", "rail", 0, 2), ("B", "rail", 1, 1), cutoff_days=1)],
        containers=[container("C", "A", lands := draw.randint(0, 1), lands + 2, quantity=2)],
    )


def allowed(document, shipments):
    """`shipments` are (route, day, loads)."""
    warehouse, regions = document["warehouse"], {place["id"]: place["region"] for place in document["sites"]}

    def supply(t):
        return warehouse["on_hand"] + sum(
            each["quantity"] for each in warehouse["receipts"] if each["date"] <= day(t)
        )

    def shipped(t, region=None):
        counted = [
            (route, loads)
            for route, when, loads in shipments
            if when <= t and region in (None, regions[route["site"]])
        ]
        return sum(route["units_per_load"] * loads for route, loads in counted)

    for cap in document["allocation_caps"]:
        every = cap["every_days"] or DAYS
        if any(
            shipped(t, cap["region"]) > cap["share"] * supply(t)
            for t in [*range(every - 1, DAYS, every), DAYS - 1]
        ):
            return False
    return all(shipped(t) <= supply(t) for t in range(DAYS))


def departures(document):
    return [
        (route, t)
        for route in document["shipping_routes"]
        for t in range(route.get("notice_days", 0), DAYS)
        if day(t) in route.get("dates", []) or EVERY_DAY[t] in route.get("days", [])
    ]


def with_shipments(document, shipments):
    """To the referee a shipment is a container past its cutoff, and a transfer a fleet of one-unit trucks."""
    landed = [
        container("", route["site"], -9, t + route["lead_days"], quantity=loads * route["units_per_load"])
        for route, t, loads in shipments
    ]
    lanes = [each | {"mode": None, "cost": each["cost_per_unit"]} for each in document["transfer_lanes"]]
    packing = {"units_per_pallet": 1, "pallets_per_truck": 1}
    return referee.read(
        document | {"part": packing, "containers": document["containers"] + landed, "truck_lanes": lanes}
    )


def freight(shipments):
    return sum(route["cost_per_load"] * loads for route, _, loads in shipments)


@cache
def optimum(seed):
    document, totals = tiny(seed), []
    slots = departures(document)
    for loads in product(*(range(7 // route["units_per_load"] + 1) for route, _ in slots)):
        shipments = [(*slot, count) for slot, count in zip(slots, loads, strict=True)]
        if allowed(document, shipments):
            totals.append(freight(shipments) + _best_rebalancing(with_shipments(document, shipments)))
    return min(totals)


def _best_rebalancing(judged):
    return min(cost["total"] for cost in rebalancings(judged))


def rebalancings(judged):
    """The cost of every plan that the regions can make."""
    plans = [[]] + [[{"type": "reroute", "container": "C", "to": "B", "mode": "rail"}]] * len(judged.routable)
    priced = [(referee.price(judged, plan), plan) for plan in plans]
    for t in range(DAYS - 3):  # later ones arrive too late to be used
        for _, plan in list(priced):
            with suppress(referee.BrokenRule):
                for quantity in range(1, 100):
                    longer = [
                        *plan,
                        judged.raw["truck_lanes"][0]
                        | {"type": "truck", "depart": day(t), "quantity": quantity},
                    ]
                    priced.append((referee.price(judged, longer), longer))
    return [cost for cost, _ in priced]
