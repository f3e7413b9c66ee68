"""The fit of delays against known distributions: under heavy censoring, and with many thin groups.

Usage: python -m benchmarks.delay_fit
"""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

import numpy as np

from supplyroute.contracts.base.validation import validate
from supplyroute.contracts.history.delay_fit import DelayFitInput
from supplyroute.contracts.history.delay_fit_result import DelayFitResult
from supplyroute.solver.control import Control
from supplyroute.solver.delay_fit.solve import solve_delay_fit

TODAY = date(2027, 3, 1)
TRIALS = 100

Row = dict[str, Any]
Law = Callable[[np.random.Generator], int]  # draws a number of days late


def geometric(late_share: float, mean_days_late: float) -> Law:
    return lambda draw: int(draw.geometric(1 / mean_days_late)) if draw.random() < late_share else 0


def tabled(chances: dict[int, float]) -> Law:
    return lambda draw: int(draw.choice(list(chances), p=list(chances.values())))


def shipments(
    draw: np.random.Generator,
    calls: int,
    days: int,
    at_sea: Law,
    inland: Law | None = None,
    boxes: int = 1,
    **names: str,
) -> list[Row]:
    """Vessels that were due within so many days before today, as a history taken today would have them."""
    names = {"port": "Port", "site": "Plant", "mode": "rail"} | names
    rows = []
    for call in range(calls):
        due = -int(draw.integers(1, days + 1))
        docks = due + at_sea(draw)
        promised = {"port_eta": due}
        actual = {"docked": docks}
        if inland:
            promised["site_eta"] = due + 10
            actual["arrived"] = docks + 10 + inland(draw)

        known = promised | {field: day for field, day in actual.items() if day < 0}
        dates = {field: str(TODAY + timedelta(days=day)) for field, day in known.items()}
        vessel = f"{'-'.join(names.values())}-{call}"
        rows += [names | dates | {"vessel": vessel} for _ in range(boxes)]
    return rows


def fit(rows: list[Row], **settings: Any) -> DelayFitResult:
    job = validate(DelayFitInput, {"history": rows, "as_of": str(TODAY), **settings})
    return solve_delay_fit(job, Control())


def naive(rows: list[Row]) -> tuple[float, float, float]:
    """The late share with those under way as on time, and without them; and the late arrivals' mean."""
    arrived = [row for row in rows if "docked" in row]
    days = [(date.fromisoformat(row["docked"]) - date.fromisoformat(row["port_eta"])).days for row in arrived]
    late = [each for each in days if each > 0]
    return len(late) / len(rows), len(late) / len(arrived), float(np.mean(late))


def censoring() -> None:
    print("Truth | days of history | under way | fitted share, mean | naive shares, mean")
    for share, mean, days in ((0.38, 5, 180), (0.38, 5, 10), (0.65, 8, 10)):
        found = []
        for seed in range(TRIALS):
            rows = shipments(np.random.default_rng(seed), 200, days, geometric(share, mean))
            [port] = fit(rows, form="geometric").fits
            found.append(
                [port.under_way / port.observations, port.late_share, port.mean_days_late, *naive(rows)]
            )
        figures = zip(np.mean(np.array(found), axis=0), np.std(np.array(found), axis=0), strict=True)
        print(f"{share}, {mean} | {days} |", " | ".join(f"{each:.3f} ± {sd:.3f}" for each, sd in figures))


def thin_groups() -> None:
    print("Spread of the carriers' late shares | error of the fit, of each alone, of the port's")
    for spread in (0, 0.1, 0.2):
        misses = []
        for seed in range(TRIALS // 2):
            draw = np.random.default_rng(seed)
            shares = {f"C{number}": float(np.clip(draw.normal(0.4, spread), 0, 1)) for number in range(10)}
            rows = {
                name: shipments(draw, 10, 180, geometric(share, 5), carrier=name)
                for name, share in shares.items()
            }
            port, *carriers = fit([row for each in rows.values() for row in each], form="geometric").fits
            for carrier in carriers:
                alone = next(each.observed for each in carrier.later_than if each.days == 0)
                estimates = np.array([carrier.late_share, alone, port.late_share])
                misses.append(estimates - shares[carrier.carrier or ""])
        print(spread, "|", np.sqrt(np.mean(np.square(misses), axis=0)).round(3))


def forms() -> None:
    print("Truth | share of histories in which the table is chosen")
    laws = {
        "geometric": geometric(0.38, 5),
        "a week late, or early": tabled({-2: 0.15, -1: 0.15, 0: 0.4, 7: 0.3}),
    }
    for name, law in laws.items():
        histories = (shipments(np.random.default_rng(seed), 200, 180, law) for seed in range(TRIALS))
        print(name, "|", np.mean([fit(rows).tests[0].form == "table" for rows in histories]))


if __name__ == "__main__":
    censoring()
    thin_groups()
    forms()
