"""Inputs for tests, small enough to check by hand."""

import json
import random
from datetime import date, timedelta

from supplyroute.contracts.kinds import KINDS, ROUTING
from supplyroute.examples import example_text
from supplyroute.solver.children import Children, Waiting
from supplyroute.solver.control import Control
from supplyroute.solver.kinds import SOLVERS

MONDAY = date(2027, 3, 1)
EVERY_DAY = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
EXACT = {"relative_gap": 0, "absolute_gap": 0, "solver": "highs"}


def day(offset, start=MONDAY):
    return (start + timedelta(days=offset)).isoformat()


def site(name, on_hand=0, daily=0, days=14, cv=0, **fields):
    """A site that works every day. `daily` is one number or a list."""
    demand = daily if isinstance(daily, list) else [daily] * days
    return {
        "id": name,
        "on_hand": on_hand,
        "forecast": {day(t): units for t, units in enumerate(demand)},
        "forecast_error": {"cv": cv},
        "working_days": EVERY_DAY,
    } | fields


def part(*sites, **fields):
    return {
        "part": {"id": "P", "units_per_pallet": 10, "pallets_per_truck": 10},
        "as_of": day(0),
        "horizon_days": 14,
        "shortage_cost": 1,
        "sites": list(sites),
        "options": dict(EXACT),
    } | fields


def port(*routes, name="Port", cutoff_days=2):
    """Each route is (site, mode, cost, lead_days)."""
    rows = [dict(zip(("site", "mode", "cost", "lead_days"), route, strict=True)) for route in routes]
    return {"id": name, "cutoff_days": cutoff_days, "routes": rows}


def container(name, to, lands, arrives, **fields):
    return {
        "id": name,
        "bol": f"bill of {name}",
        "quantity": 100,
        "port": "Port",
        "port_eta": day(lands),
        "site": to,
        "mode": "rail",
        "site_eta": day(arrives),
    } | fields


def lane(origin, to, cost=10, lead_days=1, mode="truck"):
    return {"from": origin, "to": to, "mode": mode, "cost": cost, "lead_days": lead_days}


def milk_run(origin, to, days, cost_per_pallet=1, max_pallets=3, lead_days=1):
    terms = {"cost_per_pallet": cost_per_pallet, "max_pallets": max_pallets, "lead_days": lead_days}
    return {"from": origin, "to": to, "days": days, **terms}


def transfer(origin, to, quantity, depart, arrive, name="T1"):
    return {
        "id": name,
        "from": origin,
        "to": to,
        "quantity": quantity,
        "depart": day(depart),
        "arrive": day(arrive),
    }


def warehouse_part(*sites, **fields):
    return part(*sites, part={"id": "P"}, warehouse={"on_hand": 100}) | fields


def shipping_route(mode, to, units, cost, lead_days, **fields):
    terms = {"units_per_load": units, "cost_per_load": cost, "lead_days": lead_days}
    return {"id": mode, "site": to, "mode": mode, **terms} | fields


def two_parts(loads=2):
    """Two parts want three loads on a flight that takes two. Air is usable on day 2, and sea on day 6.

    A needs a load on days 2 and 5, at 10 a unit-day: 1,300 short with none, so 650 a load.
    B needs one on day 2, at 6: 480 short with none.
    The ranking flies both of A's and leaves B with nothing: 40 + 480 = 520.
    Better, A's second load goes by sea and is a day late: 20 + 5 + 100, and 20 for B: 145.
    """
    parts = [
        warehouse_part(
            site("Plant", daily=demand),
            part={"id": name},
            horizon_days=10,
            shortage_cost=rate,
            warehouse={"on_hand": sum(demand)},
            shipping_routes=[
                shipping_route("air", "Plant", 10, 20, 1, dates=[day(0)]),
                shipping_route("sea", "Plant", 10, 5, 5, dates=[day(0)]),
            ],
        )
        for name, rate, demand in (
            ("A", 10, [0, 0, 10, 0, 0, 10, 0, 0, 0, 0]),
            ("B", 6, [0, 0, 10] + [0] * 7),
        )
    ]
    return {"parts": parts, "capacities": [{"pool": "air", "loads": loads}], "options": {}}


def close_call():
    """Twin parts want one place on a flight. A transfer is worth making, and no proof is given a turn."""
    parts = [
        warehouse_part(
            site("B", daily=[0, 0, 10, 0, 10]),
            site("C", on_hand=10, days=5),
            part={"id": name},
            horizon_days=5,
            shortage_cost=10,
            warehouse={"on_hand": 10},
            shipping_routes=[shipping_route("air", "B", 10, 20, 1, dates=[day(0)])],
            transfer_lanes=[{"from": "C", "to": "B", "cost_per_unit": 3, "lead_days": 2}],
        )
        for name in "PQ"
    ]
    return {"parts": parts, "capacities": [{"pool": "air", "loads": 1}], "options": {"rerun_work_limit": 1}}


def example(**options):
    document = json.loads(example_text("routing"))
    document["options"] |= options
    return document


def quick(name="P"):
    """Solved at once: one truck of 100 units, for 10, removes all shortage."""
    sites = site("A", on_hand=100), site("B", daily=[0, 0, 100] + [0] * 11)
    document = part(*sites, truck_lanes=[lane("A", "B")])
    document["part"]["id"] = name
    return document


def endless(name="endless", seconds=120):
    """Far too hard to prove optimal, so it runs until it is stopped."""
    draw = random.Random(1)
    names = "ABCDEFGH"
    sites = [site(name, draw.randint(0, 2500), draw.randint(20, 60), days=40, cv=0.3) for name in names]
    lanes = [lane(a, b, draw.randint(100, 300), draw.randint(1, 4)) for a in names for b in names if a != b]
    document = part(*sites, truck_lanes=lanes, horizon_days=40)
    document["part"]["id"] = name
    document["options"]["time_limit_seconds"] = seconds
    return document


def read(document, kind=ROUTING):
    return kind.read(json.dumps(document).encode())


def solve(document, control=None, kind=ROUTING):
    """Solves in this process, children and all."""
    instance, ended = read(document, kind), {}
    while True:
        try:
            return SOLVERS[kind.name](instance, control or Control(children=Children(ended))).model_dump(
                mode="json"
            )
        except Waiting as waiting:
            for child in waiting.children:
                ended[child.input_hash] = {"result": solve(json.loads(child.input), kind=KINDS[child.kind])}


def sharing_a_box(name, number="MSKU1234565", *, diverts):
    """Its box is bound for A. With `diverts` only B needs it, from day 6; otherwise only A does."""
    need = [0] * 6 + [100] + [0] * 14
    sites = (site(each, daily=need if (each == "B") == diverts else 0, days=21) for each in "AB")
    document = part(*sites, horizon_days=21, containers=[container(number, "A", 4, 5)])
    document["ports"] = [port(("A", "rail", 10, 1), ("B", "rail", 20, 1))]
    document["part"]["id"] = name
    return document


def sharing_a_run(name):
    """It puts 7 pallets on Monday's milk run, which takes 10."""
    sites = site("A", on_hand=70), site("B", daily=[0, 0, 70] + [0] * 11)
    document = part(*sites, milk_runs=[milk_run("A", "B", ["mon"], max_pallets=10)])
    document["part"]["id"] = name
    return document
