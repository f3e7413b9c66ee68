"""A store's demand, as given or as its history shows."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array
from scipy.special import chdtrc

from supplyroute.contracts.base.problems import InputWarning, ProblemError, problem
from supplyroute.contracts.history.coming_periods import coming_by_store
from supplyroute.contracts.stock.service_parts import ServicePartsInput, Store
from supplyroute.solver.arrays import Flags, Floats
from supplyroute.solver.service_parts.fill_rates import enough_levels

SIGNIFICANCE = 0.01
NOTABLE_SHARE = 0.1  # of a store's demand
FEW_PERIODS = 6
MAX_LEVELS = 20_000_000


@dataclass(frozen=True)
class StoreDemand:
    parts: list[str]
    classes: list[str]
    targets: Floats
    per_day: csc_array  # [class, part]
    lead_days: Floats
    variance_to_mean: Floats
    is_lumpy: Flags  # more variable than chance would make Poisson demand
    is_barely_known: Flags

    @property
    def part_per_day(self) -> Floats:
        return np.asarray(self.per_day.sum(axis=0), dtype=float)

    def modelled_variance(self, job: ServicePartsInput) -> Floats:
        return np.ones(len(self.parts)) if job.distribution == "poisson" else self.variance_to_mean


def store_demands(job: ServicePartsInput) -> list[StoreDemand]:
    demands = [
        _store_demand(job, store, coming)
        for store, coming in zip(job.stores, coming_by_store(job), strict=True)
    ]
    levels = sum(
        sum(map(enough_levels, each.part_per_day * each.lead_days, each.modelled_variance(job)))
        for each in demands
    )
    if levels > MAX_LEVELS:
        detail = (
            f"The model is too large: its parts have {levels} stock levels to compare, and the limit is "
            f"{MAX_LEVELS}. Count fast movers in packs, or post the stores apart."
        )
        raise ProblemError(problem("model-too-large", 413, detail))
    return demands


def _store_demand(job: ServicePartsInput, store: Store, coming_periods: int) -> StoreDemand:
    classes = sorted(store.classes, key=lambda each: each.id)
    parts = sorted({part for each in classes for part in (*each.demand_per_day, *each.history)})
    at = {part: index for index, part in enumerate(parts)}
    terms = []
    excess, statistic, freedom = np.zeros((3, len(parts)))
    is_barely_known = np.zeros(len(parts), dtype=bool)
    half_lives = (job.period_days or 0) / (job.half_life_days or np.inf)
    histories: dict[int, list[Floats]] = defaultdict(list)
    for row, each in enumerate(classes):
        terms += [(row, at[part], rate) for part, rate in each.demand_per_day.items()]
        for part, figures in each.history.items():
            assert job.period_days
            histories[at[part]].append(history := _past(figures, coming_periods))
            terms.append((row, at[part], _moments(history, half_lives)[0] / job.period_days))
            is_barely_known[at[part]] |= np.count_nonzero(~np.isnan(history)) < FEW_PERIODS
    for column, own in histories.items():
        for history in _added_up(own):
            mean, variance = _moments(history, half_lives)
            excess[column] += (variance - mean) / (job.period_days or 1)
            if (known := history[~np.isnan(history)]).any():
                statistic[column] += ((known - known.mean()) ** 2).sum() / known.mean()
                freedom[column] += len(known) - 1
    rows, columns, rates = np.array(terms).reshape(-1, 3).T
    per_day = csc_array((rates, (rows.astype(int), columns.astype(int))), shape=(len(classes), len(parts)))
    per_day.eliminate_zeros()
    variance_to_mean = 1 + excess.clip(min=0) / per_day.sum(axis=0).clip(min=1e-300)
    is_lumpy = (freedom > 0) & (chdtrc(freedom.clip(min=1), statistic) < SIGNIFICANCE)
    for part in store.variance_to_mean.keys() & at.keys():
        variance_to_mean[at[part]] = store.variance_to_mean[part]
        is_lumpy[at[part]] = store.variance_to_mean[part] > 1
    return StoreDemand(
        parts,
        [each.id for each in classes],
        np.array([each.target for each in classes]),
        per_day,
        np.array([store.part_lead_days.get(part, store.lead_days) for part in parts]),
        variance_to_mean,
        is_lumpy,
        is_barely_known,
    )


def _past(figures: list[float | None], coming_periods: int) -> Floats:
    """A part that is known in the coming periods alone keeps its zeros, having no other rate."""
    past = np.array(figures[: max(len(figures) - coming_periods, 0)], dtype=float)
    return np.array(figures, dtype=float) if np.isnan(past).all() else past


def _added_up(histories: list[Floats]) -> list[Floats]:
    """Classes' histories of the same periods make one, so that demand that comes together counts as such."""
    totals: dict[bytes, Floats] = {}
    for history in histories:
        periods = np.isnan(history).tobytes()
        totals[periods] = totals.get(periods, 0) + history
    return list(totals.values())


def _moments(history: Floats, half_lives_per_period: float) -> tuple[float, float]:
    """The mean and variance of a period's demand. A gap is left out: it is not a zero."""
    known = np.flatnonzero(~np.isnan(history))
    weights = 0.5 ** ((known[-1] - known) * half_lives_per_period)
    weights /= weights.sum()
    mean = float(weights @ history[known])
    unbiasing = 1 - weights @ weights
    return mean, float(weights @ (history[known] - mean) ** 2 / unbiasing) if unbiasing > 1e-9 else mean


def demand_warnings(job: ServicePartsInput, demands: list[StoreDemand]) -> Iterator[InputWarning]:
    for index, (store, demand) in enumerate(zip(job.stores, demands, strict=True)):
        path, count = f"stores[{index}]", len(demand.parts)
        lumpy = int(demand.is_lumpy.sum())
        # One part in a hundred fails the test by chance.
        is_much = demand.part_per_day[demand.is_lumpy].sum() > NOTABLE_SHARE * demand.part_per_day.sum()
        if job.distribution == "poisson" and (is_much or lumpy > 3 * SIGNIFICANCE * count):
            message = (
                f"At {store.id}, {lumpy} of {count} parts have demand that is more variable than Poisson "
                f"(median variance over mean {np.median(demand.variance_to_mean[demand.is_lumpy]):.1f}), so "
                "fill rates will be lower than stated. Set `distribution` to negative_binomial."
            )
            yield InputWarning(code="demand_overdispersed", path=path, message=message)
        has_variance = store.variance_to_mean or any(each.history for each in store.classes)
        if job.distribution == "negative_binomial" and count and not has_variance:
            message = (
                f"{store.id} has no history and no `variance_to_mean`, so its demand is Poisson after all."
            )
            yield InputWarning(code="variance_missing", path=path, message=message)
        if (few := np.flatnonzero(demand.is_barely_known)).size:
            message = (
                f"At {store.id}, {len(few)} of {count} parts, such as {demand.parts[few[0]]}, have under "
                f"{FEW_PERIODS} periods of history, so their rates are rough."
            )
            yield InputWarning(code="history_short", path=path, message=message)
