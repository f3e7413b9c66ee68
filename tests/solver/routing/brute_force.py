"""Tiny random instances and every valid plan for them, priced by the independent referee."""

import random
from contextlib import suppress
from functools import cache
from itertools import product

from benchmarks import referee
from tests.instances import EVERY_DAY, container, day, lane, milk_run, part, port, site, transfer

DAYS = 6


def tiny(seed):
    draw = random.Random(seed)
    names = "ABC"[: draw.choice([2, 3])]
    sites = [
        site(
            name,
            on_hand=draw.choice([0, 1, 3, 6]),
            daily=[draw.choice([0, 0.5, 1, 2]) for _ in range(DAYS)],
            backlog=draw.choice([0, 0, 1]),
            forecast_error={
                "cv": draw.choice([0, 0.3, [0.8, 0.5, 0.4]]),
                "bias": draw.choice([0, 0, -0.2, 0.3]),
            },
            shortage_cost=draw.choice([1, 3, 8]),
            holidays=[day(draw.randrange(DAYS))],
            firm_orders=[{"date": day(draw.randint(-1, DAYS)), "quantity": draw.choice([0, 2])}],
        )
        for name in names
    ]
    routes = [(name, "rail", draw.choice([0, 1]), draw.choice([2, 3])) for name in names]
    routes.append((draw.choice(names), "truck", draw.choice([0, 2, 5]), draw.choice([0, 1])))
    first = container(
        "C1", draw.choice(names), lands := draw.randint(0, 2), lands + draw.randint(1, 3), quantity=2
    )
    twin = first | {"id": "C2"}
    other = container(
        "C2", draw.choice(names), 1, draw.randint(2, 4), quantity=3, bol=draw.choice([first["bol"], "B"])
    )
    origin, to = draw.sample(names, 2)
    return part(
        *sites,
        part={
            "id": f"tiny-{seed}",
            "units_per_pallet": draw.choice([1, 2]),
            "pallets_per_truck": draw.choice([1, 2]),
        },
        horizon_days=DAYS,
        bol_fee=draw.choice([0, 1, 3]),
        ports=[port(*routes, cutoff_days=draw.choice([0, 1]))],
        containers=[first, draw.choice([twin, other])],
        truck_lanes=[lane(origin, to, draw.choice([1, 2, 6]), draw.choice([1, 2]))],
        milk_runs=[
            milk_run(
                to,
                draw.choice([n for n in names if n != to]),
                draw.sample(EVERY_DAY[:4], 1),
                1,
                2,
                draw.choice([0, 1]),
            )
        ],
        transfers=[transfer(*draw.sample(names, 2), 1, leaves := draw.randint(-2, DAYS + 1), leaves + 1)][
            : draw.randint(0, 1)
        ],
    )


@cache
def valid_plans(seed):
    """(total, decisions) for every valid plan."""
    document = tiny(seed)
    judged = referee.read(document)
    choices = [
        [[]]
        + [
            [{"type": "reroute", "container": box["id"], "to": to, "mode": mode}]
            for to, mode, *_ in judged.routes(box)[1:]
        ]
        for box in judged.routable
    ]
    plans = [[move for chosen in choice for move in chosen] for choice in product(*choices)]
    priced = [(referee.price(judged, plan)["total"], plan) for plan in plans]
    lanes = [
        ("truck", 1, document["truck_lanes"][0]),
        ("milk_run", document["part"]["units_per_pallet"], document["milk_runs"][0]),
    ]
    # A departure depends only on those before it, so a plan that breaks a rule need not be extended.
    for t, (kind, step, leg) in product(range(DAYS), lanes):
        move = {"type": kind, "from": leg["from"], "to": leg["to"], "mode": leg.get("mode"), "depart": day(t)}
        for _, plan in list(priced):
            with suppress(referee.BrokenRule):
                for quantity in range(step, 100, step):
                    longer = [*plan, move | {"quantity": quantity}]
                    priced.append((referee.price(judged, longer)["total"], longer))
    return priced


def optimum(seed):
    return min(total for total, _ in valid_plans(seed))
