"""The optimiser against the days-of-supply rule, on real demand over an assumed network.

Usage: python -m benchmarks.backtest FOLDER

The folder has a CSV file for each product, with `date` and then a column of daily demand for each store, as
the bakery data of the Python package ddop.
"""

import csv
import json
import statistics
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from benchmarks.synthetic import routing
from benchmarks.worldwide import Json
from supplyroute.contracts.routing.reviews import RATE_MULTIPLES
from supplyroute.solver.tradeoff import Outcome, efficient

GROUPS, STORES, WEEKS = 4, 4, 16
HORIZON, FORECAST_WEEKS, FIT_WEEKS = 35, 8, 40
FIRST_DAY, WEEKS_BETWEEN_GROUPS = date(2018, 1, 8), 13
MAX_ZEROS = 0.25  # a store that shuts on Sundays has one day in seven
CONTAINER_DAYS, PALLETS_PER_CONTAINER, CONTAINER_DAY_SHORT = 4, 20, 5000
SAFETY_DAYS = 3
BLIND = 100  # as a price limit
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


def cases(folder: Path):
    for number, path in enumerate(sorted(folder.glob("*.csv"))):
        stores, product = stores_in(path), "".join(filter(str.isdigit, path.stem)) or path.stem
        names = list(stores) * 2
        for group in range(GROUPS):
            start = (number * GROUPS + group) * STORES % len(stores)
            own = {name: stores[name] for name in names[start : start + STORES]}
            yield case(product, own, group, FIRST_DAY + timedelta(weeks=group * WEEKS_BETWEEN_GROUPS))


def sent_back(moves: list[Json]) -> float:
    """What was spent on transfers that go against one of the week before: a sign of plans that flip."""
    hauls = [(move, date.fromisoformat(move["depart"])) for move in moves if "depart" in move]
    return sum(
        move["cost"]
        for move, day in hauls
        if any(
            (other["to"], other["from"]) == (move["from"], move["to"]) and 0 <= (day - then).days <= 7
            for other, then in hauls
        )
    )


def saving(result: Json, rule: Json) -> float | None:
    """Of the rule's transport cost, at its shortage."""
    costs = [result["do_nothing"], *(each["cost"] for each in result["optimiser"])]
    hull = efficient(Outcome(each["transport"], each["shortage"]) for each in costs)[::-1]
    if not rule["transport"] or rule["shortage"] < hull[0].shortage:
        return None
    transports, shortages = zip(*hull, strict=True)
    return 1 - float(np.interp(rule["shortage"], shortages, transports)) / rule["transport"]


def best_rule(result: Json, least_price_limit: float) -> Json:
    costs = (
        each["cost"] for each in result["rule"] if each["thresholds"]["price_limit"] >= least_price_limit
    )
    return min(costs, key=lambda cost: (cost["total"], cost["transport"]))


def print_savings(results: list[Json], rules: list[Json]) -> None:
    savings = list(map(saving, results, rules))
    print("  spent", *(f"{rule['transport']:,.0f}" for rule in rules))
    print("  saving", *("-" if each is None else f"{each:.0%}" for each in savings))
    pairs = [(each, rule["transport"]) for each, rule in zip(savings, rules, strict=True) if each is not None]
    shares, spent = zip(*pairs, strict=True)
    quartiles = " ".join(f"{each:.0%}" for each in np.percentile(shares, [0, 25, 50, 75, 100]))
    print(f"  pooled {statistics.fmean(shares, spent):.0%}; least, quartiles and most {quartiles}")


def print_totals(name: str, costs: list[Json]) -> None:
    print(
        f"{name}:",
        *(f"{key} {sum(each[key] for each in costs):,.0f}" for key in ("transport", "shortage", "total")),
    )


def main(folder: str) -> None:
    documents = list(cases(Path(folder)))
    results = [command("backtest", each) for each in documents]
    for document, result in zip(documents, results, strict=True):
        print(
            result["part"],
            *document["actual_demand"],
            result["as_of"],
            result["stop_reason"],
            result["saving"],
        )
        document["instance"]["shortage_half_life_days"] = 0
        document["rule"] = {name: [value] for name, value in result["best_rule"]["thresholds"].items()}
    published = [command("backtest", each) for each in documents]

    print_totals("Nothing", [each["do_nothing"] for each in results])
    for name, limit in (("any rule", 0), ("a rule that is blind to cost", BLIND)):
        rules = [best_rule(each, limit) for each in results]
        print_totals(f"The best of {name} in each case", rules)
        by_setting = zip(*(each["rule"] for each in results), strict=True)
        kept = (
            [each["cost"] for each in row]
            for row in by_setting
            if row[0]["thresholds"]["price_limit"] >= limit
        )
        print_totals("The best for all cases", min(kept, key=lambda row: sum(each["total"] for each in row)))
        for own in (results, published):
            print(f" Half-life {own[0]['shortage_half_life_days']:g}")
            print_savings(own, rules)
    for own, times in ((published, 1), (results, 1), (results, 2)):
        replays = [each["optimiser"][RATE_MULTIPLES.index(times)] for each in own]
        print_totals(
            f"Rate times {times}, half-life {own[0]['shortage_half_life_days']:g}",
            [each["cost"] for each in replays],
        )
        print(f"  sent back {sum(sent_back(each['enacted']) for each in replays):,.0f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
