"""A store's demand, as given or as its history shows."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.special import chdtrc

from supplyroute.contracts.base.problems import InputWarning, ProblemError, problem
from supplyroute.contracts.history.coming_periods import coming_by_store
from supplyroute.contracts.stock.service_parts import ServicePartsInput, Store
from supplyroute.contracts.stock.service_parts_result import LearnedSettings, Pattern
from supplyroute.solver.arrays import Flags, Floats
from supplyroute.solver.service_parts.fill_rates import enough_levels
from supplyroute.solver.service_parts.learning.prediction import Prediction

SIGNIFICANCE = 0.01
NOTABLE_SHARE = 0.1  # of a store's demand
FEW_PERIODS = 6
MAX_LEVELS = 20_000_000


@dataclass(frozen=True)
class StoreDemand:
    """Parts and classes are in order of name. Arrays are by part, but for `targets`, which is by class."""

    parts: list[str]
    classes: list[str]
    targets: Floats
    per_day: csc_array  # [class, part]
    lead_days: Floats
    variance_to_mean: Floats
    is_lumpy: Flags  # more variable than chance would make Poisson demand
    is_barely_known: Flags
    doubt_per_day: Floats  # the variance of a learned rate over its mean; NaN for a rate taken as true
    patterns: dict[str, Pattern] = field(default_factory=dict)  # of the parts that are learned
    settings: LearnedSettings | None = None

    @cached_property
    def is_learned(self) -> Flags:
        return ~np.isnan(self.doubt_per_day)

    @property
    def part_per_day(self) -> Floats:
        return np.asarray(self.per_day.sum(axis=0), dtype=float)

    def modelled_variance(self, job: ServicePartsInput) -> Floats:
        is_poisson = ~self.is_learned & (job.distribution != "negative_binomial")
        return np.where(is_poisson, 1.0, self.variance_to_mean)

    def ahead(self) -> tuple[Floats, Floats]:
        """See `Prediction.ahead`. It is NaN for a part that is not learned."""
        return Prediction(self.part_per_day, self.variance_to_mean - 1, self.doubt_per_day).ahead(
            self.lead_days
        )


class _Dispersion(NamedTuple):
    """How much more a part's demand varies than Poisson demand would."""

    excess_per_day: float  # of its variance over its mean
    is_significant: bool


def store_demands(job: ServicePartsInput) -> list[StoreDemand]:
    """Before any is learned. Raises if the model would be too large."""
    demands = [
        store_demand(job, store, coming_periods)
        for store, coming_periods in zip(job.stores, coming_by_store(job), strict=True)
    ]
    check_size(job, demands)
    return demands


def check_size(job: ServicePartsInput, demands: list[StoreDemand]) -> None:
    by_part: list[tuple[int, str]] = []
    for demand in demands:
        plain = (demand.part_per_day * demand.lead_days, demand.modelled_variance(job))
        counts = map(enough_levels, *np.where(demand.is_learned, demand.ahead(), plain))
        by_part += zip(counts, demand.parts, strict=True)
    levels = sum(count for count, _ in by_part)
    if levels > MAX_LEVELS:
        detail = (
            f"The model is too large: its parts have {levels} stock levels to compare, and the limit is "
            f"{MAX_LEVELS}. Count fast movers in packs, or post the stores apart. "
            f"Part {max(by_part)[1]} has the most, so check its figures for a stray one."
        )
        raise ProblemError(problem("model-too-large", 413, detail))


def store_demand(job: ServicePartsInput, store: Store, coming_periods: int) -> StoreDemand:
    classes = sorted(store.classes, key=lambda each: each.id)
    parts = sorted({part for each in classes for part in (*each.demand_per_day, *each.history)})
    column_of = {part: column for column, part in enumerate(parts)}
    period_days = job.period_days or 1  # it is given whenever there is a history
    half_lives_per_period = period_days / (job.half_life_days or np.inf)

    rates = []  # a class, a part and the units a day
    histories: dict[int, list[Floats]] = defaultdict(list)  # by part, one for each of its classes
    for row, each in enumerate(classes):
        for part, rate in each.demand_per_day.items():
            rates.append((row, column_of[part], rate))
        for part, figures in each.history.items():
            history = past_periods(figures, coming_periods)
            histories[column_of[part]].append(history)
            mean, _ = _moments(history, half_lives_per_period)
            rates.append((row, column_of[part], mean / period_days))
    per_day = sparse(rates, shape=(len(classes), len(parts)))

    excess = np.zeros(len(parts))
    is_lumpy = np.zeros(len(parts), dtype=bool)
    is_barely_known = np.zeros(len(parts), dtype=bool)
    for column, own in histories.items():
        excess[column], is_lumpy[column] = _dispersion(own, half_lives_per_period, period_days)
        is_barely_known[column] = any(np.count_nonzero(~np.isnan(each)) < FEW_PERIODS for each in own)
    variance_to_mean = 1 + excess.clip(min=0) / per_day.sum(axis=0).clip(min=1e-300)

    for part, given in store.variance_to_mean.items():
        if part in column_of:
            variance_to_mean[column_of[part]] = given
            is_lumpy[column_of[part]] = given > 1

    return StoreDemand(
        parts=parts,
        classes=[each.id for each in classes],
        targets=np.array([each.target for each in classes]),
        per_day=per_day,
        lead_days=np.array([store.part_lead_days.get(part, store.lead_days) for part in parts]),
        variance_to_mean=variance_to_mean,
        is_lumpy=is_lumpy,
        is_barely_known=is_barely_known,
        doubt_per_day=np.full(len(parts), np.nan),
    )


def sparse(entries: list[tuple[int, int, float]], shape: tuple[int, int]) -> csc_array:
    rows, columns, values = np.array(entries).reshape(-1, 3).T
    matrix = csc_array((values, (rows.astype(int), columns.astype(int))), shape=shape)
    matrix.eliminate_zeros()
    return matrix


def _dispersion(histories: list[Floats], half_lives_per_period: float, period_days: float) -> _Dispersion:
    """The test is that of the index of dispersion. For n periods of Poisson demand x, with mean m,

        sum((x - m)^2) / m

    is about chi-squared with n - 1 degrees of freedom. Those of separate histories add up.
    """
    excess = 0.0
    statistic = 0.0
    freedom = 0
    for history in _added_up(histories):
        mean, variance = _moments(history, half_lives_per_period)
        excess += (variance - mean) / period_days

        known = history[~np.isnan(history)]
        if known.any():
            statistic += ((known - known.mean()) ** 2).sum() / known.mean()
            freedom += len(known) - 1
    return _Dispersion(excess, freedom > 0 and bool(chdtrc(freedom, statistic) < SIGNIFICANCE))


def past_periods(figures: list[float | None], coming_periods: int) -> Floats:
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
    """The mean and variance of a period's demand x. A gap is left out: it is not a zero.

    The weights w halve with each half-life of age, and add up to 1:

        mean = sum(w x)        variance = sum(w (x - mean)^2) / (1 - sum(w^2))
    """
    known = np.flatnonzero(~np.isnan(history))
    ages = known[-1] - known
    weights = 0.5 ** (ages * half_lives_per_period)
    weights /= weights.sum()

    mean = float(weights @ history[known])
    unbiasing = 1 - weights @ weights
    if unbiasing <= 1e-9:  # one period shows no variance, so it is taken as Poisson
        return mean, mean
    return mean, float(weights @ (history[known] - mean) ** 2 / unbiasing)


def demand_warnings(job: ServicePartsInput, demands: list[StoreDemand]) -> Iterator[InputWarning]:
    for index, (store, demand) in enumerate(zip(job.stores, demands, strict=True)):
        path = f"stores[{index}]"
        count = len(demand.parts)

        is_lumpy = demand.is_lumpy & ~demand.is_learned
        lumpy = int(is_lumpy.sum())
        are_many = lumpy > 3 * SIGNIFICANCE * count  # one part in a hundred fails the test by chance
        is_much = demand.part_per_day[is_lumpy].sum() > NOTABLE_SHARE * demand.part_per_day.sum()
        if job.distribution != "negative_binomial" and (is_much or are_many):
            message = (
                f"At {store.id}, {lumpy} of {count} parts have demand that is more variable than Poisson "
                f"(median variance over mean {np.median(demand.variance_to_mean[is_lumpy]):.1f}), so "
                "fill rates will be lower than stated. Set `distribution` to negative_binomial."
            )
            yield InputWarning(code="demand_overdispersed", path=path, message=message)

        has_variance = store.variance_to_mean or any(each.history for each in store.classes)
        if job.distribution == "negative_binomial" and count and not has_variance:
            message = (
                f"{store.id} has no history and no `variance_to_mean`, so its demand is Poisson after all."
            )
            yield InputWarning(code="variance_missing", path=path, message=message)

        few = np.flatnonzero(demand.is_barely_known)
        if few.size:
            message = (
                f"At {store.id}, {len(few)} of {count} parts, such as {demand.parts[few[0]]}, have under "
                f"{FEW_PERIODS} periods of history, so their rates are rough."
            )
            yield InputWarning(code="history_short", path=path, message=message)
