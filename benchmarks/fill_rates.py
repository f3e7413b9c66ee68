"""Service parts: the fill rate promised from a history, against that achieved in the year after it.

Usage: python -m benchmarks.fill_rates [HISTORY.csv]

The history has a row for each part and a column for each month, as `carparts` of the R package expsmooth.
Without one, demand of several kinds is simulated. The stock faces it in a simulation of its own, here.
"""

import csv
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.service_parts import solve
from benchmarks.worldwide import Json

MONTH_DAYS = 365.25 / 12
YEAR = 12
TARGETS = (0.9, 0.95, 0.98)
SPLITS = (21, 24, 27, 30, 33, 36, 39)
COST_DRAWS = 3
RAISED_TARGETS = (0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 0.9999, 0.99999)

Orders = tuple[np.ndarray, np.ndarray, np.ndarray]  # each one's part, time in months, and units


def fill_rate(orders: Orders, stock: np.ndarray, lead_months: float, start: int) -> float:
    """Of the year from `start`. An order finds the stock less the demand of the last lead time."""
    part, time, units = orders
    clock = part * 1000 + time
    in_order = np.argsort(clock)
    part, time, units, clock = part[in_order], time[in_order], units[in_order], clock[in_order]
    before = np.r_[0, units.cumsum()]
    on_order = before[:-1] - before[np.searchsorted(clock, clock - lead_months)]
    counts = (time >= start) & (time < start + YEAR)
    return np.clip(stock[part] - on_order, 0, units)[counts].sum() / units[counts].sum()


def document(months: np.ndarray, costs: np.ndarray, target: float, lead_months: float = 1) -> Json:
    names = [f"P{number:05}" for number in range(len(months))]
    served = {"id": "all", "target": target, "history": dict(zip(names, months.tolist(), strict=True))}
    return {
        "parts": [{"id": name, "unit_cost": cost} for name, cost in zip(names, costs.tolist(), strict=True)],
        "stores": [{"id": "S", "lead_days": lead_months * MONTH_DAYS, "classes": [served]}],
        "period_days": MONTH_DAYS,
        "options": {"curve_targets": [], "solver": "highs"},
    }


def stocked(job: Json) -> np.ndarray:
    return np.array(list(solve(job)["stores"][0]["stock"].values()))


def unit_costs(seed: int, parts: int) -> np.ndarray:
    return np.random.default_rng(seed).lognormal(4, 1.4, parts).round(2)


def on_real_demand(path: Path) -> None:
    with path.open() as file:
        _, *rows = csv.reader(file)
    # A part whose record ends early cannot be checked.
    months = np.array([cells for _, *cells in rows if all(cells)], dtype=int)
    part, month = np.nonzero(months)
    moments = np.random.default_rng(0).random((5, len(part)))
    timings = [(part, month + each, months[part, month]) for each in moments]  # a month's units come together

    def outcome(split: int, costs: np.ndarray, target: float, **fields: str) -> tuple[float, float]:
        stock = stocked(document(months[:, :split], costs, target) | fields)
        return np.mean([fill_rate(each, stock, 1, split) for each in timings]), stock @ costs

    for split in SPLITS:
        for seed in range(COST_DRAWS if split in (27, 39) else 1):
            costs = unit_costs(seed if split in (27, 39) else split, len(months))
            achieved, spent = np.transpose([outcome(split, costs, target) for target in TARGETS])
            line = f"{split} months, draw {seed}: achieved {percent(achieved)}; investment {spent.round(-3)}"
            if split in (27, 39) and not seed:
                plain = [
                    outcome(split, costs, each, distribution="negative_binomial") for each in RAISED_TARGETS
                ]
                reached, cost = np.transpose(plain)
                saving = 1 - spent / np.exp(np.interp(achieved, reached, np.log(cost), right=np.nan))
                own = reached[np.isin(RAISED_TARGETS, TARGETS)]
                line += (
                    f"; negative binomial {percent(own)}, at most {reached[-1]:.1%}; saving {percent(saving)}"
                )
            print(line, flush=True)


def percent(shares: np.ndarray) -> str:
    return ", ".join(f"{share:.1%}" for share in shares)


def _life_cycle(draw: np.random.Generator, parts: int, months: int) -> np.ndarray:
    launch = draw.uniform(-2 * months, months, (parts, 1))
    age = np.arange(months) - launch
    return (age > 0) & (age < draw.uniform(1, 3, (parts, 1)) * months)


# By kind: orders a month for the median part, the factor on that by part and month, and units in an order.
KINDS: dict[str, tuple[float, Callable | None, Callable | None]] = {
    "steady Poisson": (0.6, None, None),
    "fast Poisson": (30, None, None),
    "lumpy": (0.3, None, lambda draw, part: draw.geometric(1 / (1 + part % 6))),
    "in packs": (0.3, None, lambda _, part: np.array([1, 2, 4, 10])[part % 4]),
    "drifting": (1, lambda draw, *shape: np.exp(draw.normal(0, 0.12, shape).cumsum(axis=1)), None),
    "new and dying": (1, _life_cycle, None),
    "seasonal": (2, lambda _, _parts, months: 1 + 0.5 * np.sin(np.arange(months) * np.pi / 6), None),
    "growing": (1, lambda _, _parts, months: 1.02 ** np.arange(months), None),
}


def simulated(kind: str, seed: int, parts: int, months: int) -> tuple[Orders, np.ndarray, np.ndarray]:
    """The orders, their totals by part and month, and each part's usual orders a month."""
    draw = np.random.default_rng(seed)
    median, factor, sizes = KINDS[kind]
    rates = median * draw.lognormal(0, 1, parts)
    counts = draw.poisson(rates[:, None] * (factor(draw, parts, months) if factor else 1), (parts, months))
    part, month = (each.ravel().repeat(counts.ravel()) for each in np.indices(counts.shape))
    units = sizes(draw, part) if sizes else np.ones_like(part)
    totals = np.zeros((parts, months), dtype=int)
    np.add.at(totals, (part, month), units)
    return (part, month + draw.random(len(month)), units), totals, rates


def with_true_rates(job: Json, rates: np.ndarray) -> Json:
    [store] = job["stores"]
    [served] = store["classes"]
    given = dict(zip(served["history"], (rates / MONTH_DAYS).tolist(), strict=True))
    return job | {"stores": [store | {"classes": [served | {"history": {}, "demand_per_day": given}]}]}


def on_simulated_demand(parts: int, months: int, lead_months: float, stores: int) -> None:
    print(f"{stores} stores of {parts} parts, {months} months, a lead time of {lead_months} months")
    for kind in KINDS:
        achieved = np.zeros(len(TARGETS))
        spent = np.zeros((2, len(TARGETS)))
        for seed in range(stores):
            orders, totals, rates = simulated(kind, seed, parts, months + YEAR)
            costs = unit_costs(1000 + seed, parts)
            for at, target in enumerate(TARGETS):
                job = document(totals[:, :months], costs, target, lead_months)
                stock = stocked(job)
                achieved[at] += fill_rate(orders, stock, lead_months, months) / stores
                if kind.endswith("Poisson"):
                    spent[:, at] += stock @ costs, stocked(with_true_rates(job, rates)) @ costs
        over = (
            f"; investment over that for the true rates {percent(spent[0] / spent[1] - 1)}"
            if spent.any()
            else ""
        )
        print(f"  {kind}: {percent(achieved)}{over}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        on_real_demand(Path(sys.argv[1]))
    else:
        on_simulated_demand(parts=400, months=36, lead_months=1, stores=2)
        on_simulated_demand(parts=400, months=24, lead_months=0.25, stores=2)
        on_simulated_demand(parts=20, months=18, lead_months=1, stores=10)
