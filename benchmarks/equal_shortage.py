"""Transport cost at equal shortage, with the optimiser and the rule both tuned on each case with hindsight.

Usage: python -m benchmarks.equal_shortage FOLDER, with the folder that `bakery` describes.
"""

import statistics
import sys
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.bakery import FIRST_DAYS, cases, command
from benchmarks.worldwide import Json
from supplyroute.contracts.routing.reviews import RATE_MULTIPLES
from supplyroute.solver.tradeoff import Outcome, efficient

BLIND = 100  # as a price limit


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
    documents = list(cases(Path(folder), FIRST_DAYS))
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
