"""Histories of real demand over an assumed network.

The folder has a CSV file for each product, with `date` and then a column of daily demand for each store, as
the bakery data of the Python package ddop.
"""

import csv
import json
import statistics
import subprocess
import sys
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from benchmarks.synthetic import routing
from benchmarks.worldwide import Json

GROUPS, STORES, WEEKS = 4, 4, 16
HORIZON, FORECAST_WEEKS, FIT_WEEKS = 35, 8, 40
# Each group's first day. The earlier cases have all ended when the first of the others begins.
FIRST_DAYS = [date(2018, 1, 8) + timedelta(weeks=13 * group) for group in range(GROUPS)]
EARLIER_FIRST_DAYS = [date(2017, 1, 9) + timedelta(weeks=12 * group) for group in range(GROUPS)]
MAX_ZEROS = 0.25  # a store that shuts on Sundays has one day in seven
CONTAINER_DAYS, PALLETS_PER_CONTAINER, CONTAINER_DAY_SHORT = 4, 20, 5000
SAFETY_DAYS = 3
EVERY_DAY = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]

Series = dict[date, float]


def command(name: str, document: Json) -> Json:
    line = [sys.executable, "-m", "supplyroute", name, "-", "--json"]
    return json.loads(
        subprocess.run(line, input=json.dumps(document).encode(), stdout=subprocess.PIPE, check=True).stdout
    )


def stores_in(path: Path) -> dict[str, Series]:
    with path.open() as file:
        rows = list(csv.DictReader(file))
    stores = {
        name: {date.fromisoformat(row["date"]): float(row[name]) for row in rows}
        for name in list(rows[0])[1:]
    }
    return {
        name: days for name, days in stores.items() if list(days.values()).count(0) < MAX_ZEROS * len(days)
    }


def fitted_errors(stores: dict[str, Series], first: date) -> dict[str, Json]:
    """Of the replay's own way of forecasting, over the weeks before it starts."""
    rows = []
    for name, demand in stores.items():
        for made_on in (first - timedelta(ago) for ago in range(3, 7 * FIT_WEEKS, 3)):
            past = [made_on - timedelta(ago) for ago in range(1, 7 * FORECAST_WEEKS + 1)]
            for day in (made_on + timedelta(ahead) for ahead in range(min(HORIZON, (first - made_on).days))):
                alike = [demand[each] for each in past if each.weekday() == day.weekday()]
                figures = {"forecast": statistics.fmean(alike), "actual": demand[day]}
                rows.append({"site": name, "made_on": str(made_on), "date": str(day)} | figures)
    fits = command("fit-forecast-error", {"history": rows})["fits"]
    # The forecasts are means of past demand, so a fitted bias is the last season's and not the next's.
    return {fit["site"]: {"cv": fit["forecast_error"]["cv"]} for fit in fits}


def case(product: str, stores: dict[str, Series], group: int, first: date) -> Json:
    """The network is a synthetic one, on the tariff at which a truck costs 3,500."""
    dear = (part for seed in range(100) if (part := routing(seed, STORES))["bol_fee"] == 250)
    text = json.dumps(list(dear)[group])
    for number, name in enumerate(stores):
        text = text.replace(f'"S{number:02}"', f'"{name}"')
    before = [first - timedelta(ago) for ago in range(1, 7 * FORECAST_WEEKS + 1)]
    daily = {name: statistics.fmean(demand[day] for day in before) for name, demand in stores.items()}
    pallet = max(round(CONTAINER_DAYS * statistics.fmean(daily.values()) / PALLETS_PER_CONTAINER), 1)
    errors, days = fitted_errors(stores, first), before + [first + timedelta(day) for day in range(7 * WEEKS)]
    sites = [
        {"id": name, "on_hand": round(daily[name] * (SAFETY_DAYS + 4)), "working_days": EVERY_DAY}
        | {"forecast_error": errors[name]}
        for name in stores
    ]
    return {
        "instance": json.loads(text)
        | {
            "part": {"id": f"{product}/{group + 1}", "units_per_pallet": pallet, "pallets_per_truck": 26},
            "as_of": str(first),
            "horizon_days": HORIZON,
            "shortage_cost": CONTAINER_DAY_SHORT / (PALLETS_PER_CONTAINER * pallet),
            "sites": sites,
            "containers": [],
            "options": {"solver": "highs"},
        },
        "actual_demand": {name: {str(day): demand[day] for day in days} for name, demand in stores.items()},
        "forecast_weeks": FORECAST_WEEKS,
        "replenishment": {"container_quantity": PALLETS_PER_CONTAINER * pallet, "safety_days": SAFETY_DAYS},
    }


def cases(folder: Path, first_days: list[date]) -> Iterator[Json]:
    for number, path in enumerate(sorted(folder.glob("*.csv"))):
        stores, product = stores_in(path), "".join(filter(str.isdigit, path.stem)) or path.stem
        names = list(stores) * 2
        for group, first in enumerate(first_days):
            start = (number * GROUPS + group) * STORES % len(stores)
            own = {name: stores[name] for name in names[start : start + STORES]}
            yield case(product, own, group, first)
