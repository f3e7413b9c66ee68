"""A prioritization as one plain MIP on SciPy, sharing no code with the product.

It reads small instances: weekly forecasts from a Monday, no containers, no caps, weekly routes and
capacities without dates.
"""

from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from benchmarks.published import Model, Terms, tangent
from benchmarks.referee import WEEKDAYS
from benchmarks.worldwide import Json, day, prioritization

POSITIONS = np.linspace(-3.5, 3.5, 29)


def small_case(seed: int, parts: int = 3) -> Json:
    """Parts of two sites and five weeks, with room for less than they want."""
    case = prioritization(
        range(10 * seed, 10 * seed + parts), tightness=3, volume=1, days=35, regions=1, sites_per_region=2
    )
    for part in case["parts"]:
        part.update(containers=[], allocation_caps=[])
    return case


def lower_bound(case: Json) -> float:
    """Within 0.2% of the optimum on tangents, which is itself just below the exact optimum."""
    model, space = Model(), defaultdict(list)
    for part in case["parts"]:
        _add_part(model, part, space)
    limits = {entry["pool"]: entry["loads"] for entry in case["capacities"]}
    for (pool, _), terms in space.items():
        model.row(terms, high=limits[pool])
    cost, low, high, whole = np.array(model.columns, dtype=float).T
    rows, columns, values = zip(
        *((r, c, v) for r, row in enumerate(model.rows) for c, v in row[0]), strict=True
    )
    matrix = coo_array((values, (rows, columns)), shape=(len(model.rows), len(cost)))
    constraints = LinearConstraint(matrix, *np.array([row[1:] for row in model.rows]).T)
    solved = milp(
        cost,
        integrality=whole,
        bounds=Bounds(low, high),
        constraints=constraints,
        options={"mip_rel_gap": 2e-3},
    )
    return solved.mip_dual_bound


def _add_part(model: Model, part: Json, space: dict[tuple[str, int], Terms]) -> None:
    days, warehouse = part["horizon_days"], part["warehouse"]
    net, sent, shipped = defaultdict(list), defaultdict(list), []
    for t in range(days):
        for route in part["shipping_routes"]:
            if t >= route["notice_days"] and WEEKDAYS[t % 7] in route["days"]:
                loads = model.var(route["cost_per_load"], whole=True)
                shipped.append((loads, route["units_per_load"]))
                net[route["site"], t + route["lead_days"]].append(shipped[-1])
                space[route["pool"], t].append((loads, 1))
        received = sum(receipt["quantity"] for receipt in warehouse["receipts"] if receipt["date"] <= day(t))
        model.row(list(shipped), high=warehouse["on_hand"] + received)
        for lane in part["transfer_lanes"] if t % 7 < 5 else ():
            units = model.var(lane["cost_per_unit"])
            sent[lane["from"], t].append((units, 1))
            net[lane["from"], t].append((units, -1))
            net[lane["to"], t + lane["lead_days"]].append((units, 1))

    everything = warehouse["on_hand"] + received + sum(site["on_hand"] for site in part["sites"])
    for site in part["sites"]:
        supply, demand, spread = (
            model.var(low=site["on_hand"], high=site["on_hand"]),
            0.0,
            site["forecast_error"]["cv"],
        )
        for t in range(days):
            if t % 7 < 5:
                sends = model.var(high=1, whole=True)
                model.row([*sent[site["id"], t], (sends, -everything)], high=0)
                model.row([*sent[site["id"], t], (supply, -1), (sends, demand)], high=0)
                demand += site["weekly_forecast"][day(t - t % 7)] / 5
                short, sigma = model.var(site["shortage_cost"]), demand * spread[min(t, len(spread) - 1)]
                for slope, intercept in [
                    (1, 0),
                    *(tangent(position * sigma, sigma) for position in POSITIONS),
                ]:
                    model.row([(short, 1), (supply, slope)], low=slope * demand + intercept)
            tomorrow = model.var()
            model.row([(tomorrow, -1), (supply, 1), *net[site["id"], t]], 0, 0)
            supply = tomorrow
