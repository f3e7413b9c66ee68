"""Hub targets: the service level asked for, against that of a hub run day by day after its history ends.

Usage: python -m benchmarks.hub_service [FOLDER]

The folder is that of `benchmarks.bakery`. Without one, demand is simulated.
"""

import json
import sys
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from benchmarks.bakery import FORECAST_WEEKS, stores_in
from benchmarks.worldwide import Json
from supplyroute.contracts.kinds import STOCK_TARGET
from supplyroute.solver.control import Control
from supplyroute.solver.kinds import SOLVERS

LEVELS = (0.8, 0.95, 0.98)
TERMS = {"lead_days": 5, "days_between_deliveries": 2}
# By kind: the errors' correlation from day to day, their size, whether they are lognormal, bias, and terms.
KINDS = {
    "independent": (0, 0.3, False, 0, {}),
    "correlated": (0.9, 0.3, False, 0, {}),
    "skewed": (0, 0.8, True, 0, {}),
    "biased": (0, 0.3, False, 0.15, {}),
    "all three": (0.7, 0.5, True, -0.2, {}),
    "lead time varies": (
        0.5,
        0.3,
        False,
        0,
        {"lead_days": 9, "lead_days_sd": 2, "days_between_deliveries": 5},
    ),
}


def target(forecast: np.ndarray, pulls: np.ndarray, **terms: float) -> Json:
    """Days beyond the pulls have their forecast alone."""
    rows = [
        {"date": str(date(2020, 1, 1) + timedelta(at)), "forecast": units}
        for at, units in enumerate(forecast)
    ]
    for row, units in zip(rows, pulls, strict=False):
        row["pulls"] = units
    document = {"part": {"id": "P"}, "history": rows, "scenarios": [], "keep_zeros": True} | terms
    return SOLVERS[STOCK_TARGET.name](
        STOCK_TARGET.read(json.dumps(document).encode()), Control()
    ).model_dump()


def service(pulls: np.ndarray, points: np.ndarray, quantities: np.ndarray, terms: Json) -> float:
    """The share of orders that arrive before the stock that there was when they were placed has gone."""
    draw = np.random.default_rng(0)
    leads = (
        draw.normal(terms["lead_days"], terms.get("lead_days_sd", 0), len(pulls)).round().clip(0).astype(int)
    )
    pulled = pulls.cumsum().tolist()
    stock = points[0] + quantities[0] / 2  # at the hub and in transit
    in_time = []
    for day, (units, point, quantity, lead) in enumerate(np.c_[pulls, points, quantities, leads].tolist()):
        stock -= units
        if stock <= point and quantity > 0 and day + lead < len(pulled):
            in_time.append(pulled[day + int(lead)] - pulled[day] <= stock)
            stock += quantity * ((point - stock) // quantity + 1)
    return float(np.mean(in_time))


def simulated_pulls(kind: str, seed: int, days: int) -> np.ndarray:
    """Against a forecast of 100."""
    correlation, size, is_lognormal, bias, _ = KINDS[kind]
    noise = np.random.default_rng(seed).normal(0, size * (1 - correlation**2) ** 0.5, days + 100)
    errors = lfilter([1], [1, -correlation], noise)[100:]
    return 100 * (1 + bias) * (np.exp(errors - size**2 / 2) if is_lognormal else (1 + errors).clip(0))


def on_simulated(kind: str, level: float, days: int, seed: int, later_days: int = 5000) -> list[float]:
    """The service of the tested reorder point, and of the formula's."""
    terms = TERMS | KINDS[kind][-1]
    pulls = simulated_pulls(kind, seed, days + later_days)
    result = target(np.full(days, 100.0), pulls[:days], service_level=level, **terms)
    points = (result["tested"]["reorder_point"], result["reorder_point"])
    quantities = np.full(later_days, result["order_quantity"])
    return [service(pulls[days:], np.full(later_days, point), quantities, terms) for point in points]


def bakery_series(folder: Path) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each store's forecast and demand of each product. The forecast is that weekday's recent mean."""
    for path in sorted(folder.glob("*.csv")):
        for days in stores_in(path).values():
            demand = np.array(list(days.values()))
            start = 7 * FORECAST_WEEKS
            earlier = [demand[start - 7 * ago : -7 * ago] for ago in range(1, FORECAST_WEEKS + 1)]
            yield np.mean(earlier, axis=0), demand[start:]


def on_bakery(forecast: np.ndarray, demand: np.ndarray, level: float, first: int, split: int) -> list[float]:
    """Set once, from the days between `first` and `split`, and then left for a year."""
    end = split + 365
    result = target(forecast[first:end], demand[first:split], service_level=level, **TERMS)
    days = result["suppliers"][0]["days"][split - first :]
    lead, interval = TERMS.values()
    quantities = np.array([day["breakdown"]["par"] for day in days]) * interval / (lead + interval / 2)
    points = (np.array([day[key] for day in days]) for key in ("tested_reorder_point", "reorder_point"))
    return [service(demand[split:end], each, quantities, TERMS) for each in points]


def summary(level: float, outcomes: list[list[float]]) -> str:
    tested, formula = np.transpose(outcomes)
    return (
        f"{level:.0%}: tested {tested.mean():.1%} (sd {100 * tested.std():.1f}), formula {formula.mean():.1%}"
    )


def main() -> None:
    if len(sys.argv) > 1:
        series = list(bakery_series(Path(sys.argv[1])))
        for first, split in ((0, 365), (0, 730), (430, 790)):
            lines = [
                summary(level, [on_bakery(*each, level, first, split) for each in series]) for level in LEVELS
            ]
            print(f"{len(series)} series, days {first} to {split}.", "; ".join(lines), flush=True)
        return
    for days, histories in ((250, 100), (1000, 30)):
        for kind in KINDS:
            lines = [
                summary(level, [on_simulated(kind, level, days, seed) for seed in range(histories)])
                for level in LEVELS
            ]
            print(f"{days} days, {kind}.", "; ".join(lines), flush=True)


if __name__ == "__main__":
    main()
