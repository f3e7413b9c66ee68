"""Forecast error: how much real demand falls inside bands that were fitted before it.

Usage: python -m benchmarks.forecast_bands BAKERY_FOLDER INTEL.csv

The file is that of Manary and Willems (2022), and the folder that of `benchmarks.bakery`. Each history is
cut short, and the bands of the result are then held against the next half year here, with no refit.
"""

import csv
import json
import sys
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from benchmarks.hub_service import bakery_series
from benchmarks.worldwide import Json
from supplyroute.contracts.kinds import FORECAST_FIT
from supplyroute.solver.control import Control
from supplyroute.solver.kinds import SOLVERS

WEEKS_AHEAD = 26
Z = {80: 1.2816, 95: 1.96}


def fits(rows: list[Json], **fields: float) -> list[Json]:
    job = FORECAST_FIT.read(json.dumps({"history": rows, "keep_zeros": True} | fields).encode())
    return SOLVERS[FORECAST_FIT.name](job, Control()).model_dump()["fits"]


def inside(horizon: Json, forecast: np.ndarray, actual: np.ndarray) -> list[float]:
    """The shares in the tested 80% and 95% bands, and then in the normal ones."""
    ratios = actual[forecast > 0] / forecast[forecast > 0]
    bands = [
        [each for each in horizon["bands"] if each["from_forecast"] <= units][-1]
        for units in forecast[forecast > 0]
    ]
    pairs = list(zip(bands, ratios, strict=True))
    tested = [
        np.mean([band[f"low_{level}"] <= ratio <= band[f"high_{level}"] for band, ratio in pairs])
        for level in Z
    ]
    return tested + [np.mean(abs(ratios - 1 - horizon["bias"]) <= z * horizon["cv"]) for z in Z.values()]


def show(name: str, shares: list[list[float]]) -> None:
    print(
        "{}: tested {:.1%} and {:.1%}, normal {:.1%} and {:.1%}".format(name, *np.mean(shares, axis=0)),
        flush=True,
    )


def on_intel(path: Path) -> None:
    with path.open(encoding="utf-8-sig") as file:
        rows = [
            {
                "site": site,
                "part": part,
                "period": int(week),
                "forecast": float(forecast),
                "actual": float(actual),
            }
            for site, _, _, part, _, week, forecast, actual in list(csv.reader(file))[1:]
        ]
    by_site: dict[str, list[list[float]]] = {}
    for split in (57, 83, 109, 135, 161):
        for fit in fits([row for row in rows if row["period"] <= split], period_days=7, held_back_share=0):
            later = [
                row for row in rows if row["site"] == fit["site"] and 0 < row["period"] - split <= WEEKS_AHEAD
            ]
            figures = np.transpose([(row["forecast"], row["actual"]) for row in later])
            by_site.setdefault(fit["site"], []).append(inside(fit["horizons"][0], *figures))
    for site, shares in by_site.items():
        show(f"{site}, 80% band from {min(shares)[0]:.0%} to {max(shares)[0]:.0%}", shares)
    for fit in fits(rows, period_days=7):
        keys = [f"{kind}inside_{level}" for kind in ("tested_", "") for level in Z]
        show(f"{fit['site']}, as the result reports", [[fit[key] for key in keys]])


def on_bakery(folder: Path) -> None:
    """A forecast is made each week, for its seven days."""
    series = list(bakery_series(folder))
    dates = [str(date(2020, 1, 1) + timedelta(day)) for day in range(len(series[0][0]))]
    for weeks in (52, 78, 104, 130):
        by_day: dict[int, list[list[float]]] = {0: [], 2: [], 6: []}
        for forecast, demand in series:
            rows = [
                {
                    "date": dates[day],
                    "made_on": dates[day - day % 7],
                    "forecast": forecast[day],
                    "actual": demand[day],
                }
                for day in range(7 * weeks)
            ]
            [fit] = fits(rows, held_back_share=0)
            later = np.array([forecast, demand])[:, 7 * weeks : 7 * (weeks + WEEKS_AHEAD)]
            totals = later.reshape(2, -1, 7).cumsum(axis=2)
            for horizon in fit["horizons"]:
                if horizon["day"] in by_day and horizon["bands"]:
                    by_day[horizon["day"]].append(inside(horizon, *totals[..., horizon["day"]]))
        for day, shares in by_day.items():
            show(f"{len(shares)} series from {weeks} weeks, through day {day}", shares)


if __name__ == "__main__":
    on_bakery(Path(sys.argv[1]))
    on_intel(Path(sys.argv[2]))
