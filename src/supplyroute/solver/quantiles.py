"""Levels that a coming figure will stay under with a given chance, from past figures of any shape."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

from supplyroute.solver.arrays import Floats, Ints

FEWEST_INDEPENDENT = 4
RECENT_SHARE = 0.2  # of the past: the half-life of its recent part
WIDEST_TAIL = 0.15  # the share of the figures at each end that a fitted tail may stand in for


class Figures(NamedTuple):
    values: Floats
    weights: Floats
    times: Floats | Ints
    independent: float  # how many independent values they are worth


def predictive_quantiles(past: Figures, levels: Floats) -> Floats:
    """For each level, the further out of what the whole past and its recent part call for.

    Errors grow and shrink over the years. Growth must be met at once, while a calm spell may not last.
    """
    order = np.argsort(past.values)
    values = past.values[order]
    age = past.times.max() - past.times[order]
    recency = 0.5 ** (age / max(RECENT_SHARE * age.max(), 1))

    count = max(past.independent, FEWEST_INDEPENDENT)
    whole = _quantiles(values, past.weights[order], levels, count)
    recent = _quantiles(values, past.weights[order] * recency, levels, count)
    return np.where(levels >= 0.5, np.maximum(whole, recent), np.minimum(whole, recent))


def _quantiles(in_order: Floats, weights: Floats, levels: Floats, count: float) -> Floats:
    """A sample's own quantile is passed more often than it says, since the sample lacks the rarer cases.

    So each level is moved outward, as Student's t moves a prediction interval; overlapping values show their
    spread about twice as well as their mean. Past the point where the sample thins out, the tail is taken to
    fall off exponentially, at the pace that it had until there.
    """
    scores = stdtrit(2 * count - 2, levels) * np.sqrt((count + 1) / count)
    beyond = ndtr(-np.abs(scores)).clip(min=1e-12)
    shares = (weights.cumsum() - weights / 2) / weights.sum()

    def leaving(tail: Floats | float) -> Floats:
        return np.asarray(np.interp(np.where(levels >= 0.5, 1 - tail, tail), shares, in_order))

    edge = min(1 / count, WIDEST_TAIL)
    pace = (leaving(edge) - leaving(3 * edge)) / np.log(3)
    return np.where(beyond >= edge, leaving(beyond), leaving(edge) + pace * np.log(edge / beyond))


def correlation_span(series: Floats) -> float:
    """How many of its figures in a row are worth one independent one: at least 1.

    It is 1 plus twice the autocorrelations, added up for as long as those of two lags together are positive.
    """
    count = len(series)
    centred = series - series.mean()
    if centred @ centred <= 1e-18 * (series @ series):
        return 1.0
    covariances = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * count)) ** 2)[: count - count % 2]
    pairs = covariances.reshape(-1, 2).sum(axis=1) / covariances[0]
    return max(2 * float(pairs[np.logical_and.accumulate(pairs > 0)].sum()) - 1, 1.0)
