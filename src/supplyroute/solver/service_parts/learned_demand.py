"""A store's demand when no `distribution` is given: each part with a history gets a learned prediction."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.stock.service_parts import ServicePartsInput, Store
from supplyroute.contracts.stock.service_parts_result import LearnedSettings, Pattern
from supplyroute.solver.arrays import Floats
from supplyroute.solver.service_parts.demand import NOTABLE_SHARE, StoreDemand, sparse
from supplyroute.solver.service_parts.history import StoreHistory
from supplyroute.solver.service_parts.learning.learn import Learned, Record, learn
from supplyroute.solver.service_parts.learning.signals import HALF_LIVES_DAYS, weighted_mean

LUMPY = 1.0  # a variance of twice the mean
WRITTEN_OFF = 0.8  # a prediction under this share of the plain mean


def learned_demand(
    job: ServicePartsInput,
    store: Store,
    history: StoreHistory,
    measured: StoreDemand,
    should_stop: Callable[[], bool],
) -> StoreDemand:
    """`measured` has the plain means. What is given as `demand_per_day` stays so, and is Poisson."""
    if job.distribution or not history.parts:
        return measured
    period_days = job.period_days or 1
    column_of = {part: column for column, part in enumerate(measured.parts)}
    row_of = {name: row for row, name in enumerate(measured.classes)}
    columns = np.array([column_of[part] for part in history.parts])
    rows = np.array([row_of[name] for name in history.row_class])

    half_lives = np.array([job.half_life_days or days for days in HALF_LIVES_DAYS]) / period_days
    shares = _class_shares(history, half_lives[1])
    costs = {part.id: part.unit_cost for part in job.parts}
    record = Record(
        units=history.part_units(),
        lead_periods=measured.lead_days[columns] / period_days,
        unit_cost=np.array([costs[part] for part in history.parts]),
        target=history.by_part(shares * measured.targets[rows]),
        horizon=job.horizon_periods,
        half_lives=half_lives,
    )
    learned = learn(record, should_stop)
    rate, excess, doubt = learned.prediction
    if learned.past.is_unsold.all():  # then nothing suggests that any will sell
        rate = np.zeros_like(rate)

    per_day = shares * rate[history.row_part] / period_days
    entries = list(zip(rows.tolist(), columns[history.row_part].tolist(), per_day.tolist(), strict=True))
    # The rest keep their rates: those that are given, and those whose record is older than the table.
    learned_places = {(row, column) for row, column, _ in entries}
    plain = measured.per_day.tocoo()
    others = zip(plain.row.tolist(), plain.col.tolist(), plain.data.tolist(), strict=True)
    entries += [entry for entry in others if entry[:2] not in learned_places]
    demand = replace(measured, per_day=sparse(entries, measured.per_day.shape))

    # A given rate adds to a part's mean, and nothing to its lumpiness or to the doubt.
    learned_share = rate / period_days / demand.part_per_day[columns].clip(min=1e-300)
    variance_to_mean = measured.variance_to_mean.copy()
    is_given = np.array([part in store.variance_to_mean for part in history.parts])
    variance_to_mean[columns[~is_given]] = (1 + excess * learned_share)[~is_given]
    doubt_per_day = np.full(len(measured.parts), np.nan)
    doubt_per_day[columns] = doubt * learned_share / period_days
    return replace(
        demand,
        variance_to_mean=variance_to_mean,
        doubt_per_day=doubt_per_day,
        patterns=dict(zip(history.parts, _patterns(learned), strict=True)),
        settings=_settings(learned),
    )


def dying_warnings(
    job: ServicePartsInput, measured: list[StoreDemand], learned: list[StoreDemand]
) -> Iterator[InputWarning]:
    """A stock-out looks like a part's end. Only the user can tell, and a large part decides the fill rate."""
    for index, (store, before, after) in enumerate(zip(job.stores, measured, learned, strict=True)):
        shares = before.part_per_day / max(before.part_per_day.sum(), 1e-300)
        kept = after.part_per_day / before.part_per_day.clip(min=1e-300)
        for at in np.flatnonzero((shares > NOTABLE_SHARE) & (kept < WRITTEN_OFF)):
            if after.patterns.get(part := after.parts[at]) == "dying":
                message = (
                    f"At {store.id}, part {part} had {shares[at]:.0%} of the demand, but its history ends in "
                    f"zeros, so it is stocked for {kept[at]:.0%} of its mean. If it was out of stock, or "
                    "those figures are still to come, leave them blank."
                )
                yield InputWarning(code="large_part_dying", path=f"stores[{index}]", message=message)


def _class_shares(history: StoreHistory, half_life: float) -> Floats:
    """By row, its share of its part's demand. The classes of a part that never sold share alike."""
    is_known = ~np.isnan(history.units)
    means = weighted_mean(np.nan_to_num(history.units), is_known.astype(float), half_life) + 1e-12
    shares: Floats = means / history.by_part(means)[history.row_part]
    return shares


def _patterns(learned: Learned) -> list[Pattern]:
    past = learned.past
    signs = [past.is_unsold, past.is_dying, past.is_new, past.lumpiness > LUMPY]
    patterns: list[Pattern] = np.select(signs, ["unsold", "dying", "new", "lumpy"], "steady").tolist()
    return patterns


def _settings(learned: Learned) -> LearnedSettings:
    recent, middle, whole, dying, *pooled = learned.past.signals.rate.sum(axis=0) * learned.weights.rate
    total = max(recent + middle + whole + dying + sum(pooled), 1e-300)
    return LearnedSettings(
        past_dates=learned.dates,
        recent_share=(recent + middle + dying) / total,
        pooled_share=sum(pooled) / total,
        widening=learned.widening,
    )
