"""Predicts each part's demand, with settings chosen by going back to earlier dates of the history."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.service_parts.learning.blend import Trials, best_weights, blended
from supplyroute.solver.service_parts.learning.prediction import Prediction
from supplyroute.solver.service_parts.learning.replay import replayed
from supplyroute.solver.service_parts.learning.signals import (
    BUILDS_UP,
    USUAL_WEIGHTS,
    Past,
    Signals,
    read_past,
)
from supplyroute.solver.service_parts.learning.widening import Replay, widening

FEWEST_PERIODS = 3  # before a past date, and after it
MAX_DATES = 8
# These bound the work, whatever the size of the history.
MAX_TRIALS = 16_000
MAX_CELLS = 4_000_000
MAX_SCORED_PERIODS = 200_000


@dataclass(frozen=True)
class Record:
    """A store's parts that have a history. Time is in periods."""

    units: Floats  # [part, period], NaN where unknown
    lead_periods: Floats
    unit_cost: Floats
    target: Floats  # the mean of its classes'
    horizon: int  # for which the stock will stand
    half_lives: Floats


class Learned(NamedTuple):
    prediction: Prediction
    past: Past
    weights: Signals
    widening: float
    dates: int  # on which the settings were tested


def learn(record: Record, should_stop: Callable[[], bool]) -> Learned:
    """Asked to stop, it gives the best settings so far, which at first are the usual ones."""
    past = read_past(record.units, record.half_lives)
    weights = USUAL_WEIGHTS
    factor = 1.0

    dates = [] if should_stop() else _past_dates(record)
    if dates:
        draw = np.random.default_rng(0)
        trials, part, faced = _trials(record, dates, draw)
        if trials.total.any():
            weights = best_weights(trials, should_stop)
        if trials.total.any() and not should_stop():
            prediction = blended(trials.signals, weights)
            lead_periods = record.lead_periods[part]
            demands = replayed(record.units[part], faced, lead_periods, prediction.excess, draw)
            replay = Replay(
                prediction=prediction,
                part=part,
                lead_periods=lead_periods,
                unit_cost=record.unit_cost[part],
                target=record.target[part],
                periods=trials.known * trials.weight,
                demands=demands._replace(units=demands.units * trials.weight[demands.row]),
            )
            factor = widening(replay, should_stop)
    return Learned(blended(past.signals, weights).widened(factor), past, weights, factor, len(dates))


def _past_dates(record: Record) -> list[int]:
    """Each is a count of periods, with a known one among them. They span the last two horizons at most."""
    length = record.units.shape[1]
    first_known = int(np.isnan(record.units).all(axis=0).argmin())
    earliest = max(
        first_known + FEWEST_PERIODS, (length + 2 * first_known) // 3, length - 2 * record.horizon - 2
    )
    latest = length - max(min(FEWEST_PERIODS, record.horizon), min(record.horizon, length - earliest) // 2)
    if latest < earliest:
        return []
    return sorted(set(np.linspace(latest, earliest, MAX_DATES).round().astype(int).tolist()))


def _trials(record: Record, dates: list[int], draw: np.random.Generator) -> tuple[Trials, Ints, Floats]:
    """Also each trial's part, and the units that it faced, by period of the whole history."""
    count, length = record.units.shape
    most = max(min(MAX_TRIALS, MAX_CELLS // length) // len(dates), 1)
    signals = []
    parts = []
    for date in dates:
        is_known_before = ~np.isnan(record.units[:, :date]).all(axis=1)
        pool = np.flatnonzero(is_known_before)
        pool = np.sort(draw.permutation(pool)[:most])
        then = read_past(record.units[pool, :date], record.half_lives).signals
        # A late date is followed by less than a horizon, so less builds up. A third is there from the start.
        built_up = (1 + 2 * min((length - date) / record.horizon, 1)) / 3
        signals.append([each * built_up**power for each, power in zip(then, BUILDS_UP, strict=True)])
        parts.append(pool)

    part = np.concatenate(parts)
    start = np.repeat(dates, list(map(len, parts)))
    since = np.arange(length) - start[:, None]
    later = np.where((since >= 0) & (since < record.horizon), record.units[part], np.nan)
    known = (~np.isnan(later)).sum(axis=1).astype(float)
    kept = known > 0

    # The dates share their later periods, which together count once. The latest count the most.
    weight = 0.5 ** ((length - start) / max(record.horizon / 2, FEWEST_PERIODS))
    spans = np.minimum(record.horizon, length - start)
    weight *= min(count, most) * (length - dates[0]) / max(weight @ spans, 1e-9)

    scored = np.sort(
        draw.permutation(min(record.horizon, length))[: max(MAX_SCORED_PERIODS // len(part), 12)]
    )
    padded = np.c_[later, np.full(len(part), np.nan)]
    periods = np.take_along_axis(padded, np.minimum(start[:, None] + scored, length), axis=1)
    trials = Trials(
        signals=Signals(*(np.vstack(each)[kept] for each in zip(*signals, strict=True))),
        periods=periods[kept],
        total=np.nansum(later[kept], axis=1),
        known=known[kept],
        weight=weight[kept].clip(max=1),
    )
    return trials, part[kept], np.nan_to_num(later[kept])
