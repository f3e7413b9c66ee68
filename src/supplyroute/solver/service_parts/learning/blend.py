"""Finds the blend of signals that would best have foretold a history's later periods."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import OptimizeResult, minimize
from scipy.special import digamma, gammaln

from supplyroute.solver.arrays import Floats
from supplyroute.solver.service_parts.learning.prediction import LEAST_EXCESS, Prediction
from supplyroute.solver.service_parts.learning.signals import USUAL_WEIGHTS, Signals

LEAST_RATE = 1e-9
PRIOR_SD = 1.5  # of a weight's logarithm about the usual one, so that a small store stays near those
FURTHEST = 9.0  # from it
MAX_ITERATIONS = 60

_USUAL = np.concatenate(USUAL_WEIGHTS)
_ENDS = np.cumsum([len(each) for each in USUAL_WEIGHTS])[:-1]


@dataclass(frozen=True)
class Trials:
    """Each is a part at a past date: the signals as they then stood, and the demand that followed."""

    signals: Signals
    periods: Floats  # [trial, period]: some of those that followed, NaN where unknown
    total: Floats  # of all that followed
    known: Floats  # the periods in that total
    weight: Floats


def blended(signals: Signals, weights: Signals) -> Prediction:
    rate, excess, doubt = (each @ weight for each, weight in zip(signals, weights, strict=True))
    return Prediction(rate + LEAST_RATE, excess + LEAST_EXCESS, doubt)


def best_weights(trials: Trials, should_stop: Callable[[], bool]) -> Signals:
    """Those of greatest likelihood, under a lognormal prior about the usual ones."""

    def stop_if_asked(intermediate_result: OptimizeResult) -> None:
        if should_stop():
            raise StopIteration

    found = minimize(
        _Misfit(trials),
        np.zeros(len(_USUAL)),
        jac=True,
        method="L-BFGS-B",
        bounds=[(-FURTHEST, FURTHEST)] * len(_USUAL),
        callback=stop_if_asked,
        options={"maxiter": MAX_ITERATIONS, "ftol": 1e-6},
    )
    return _weights(found.x)


def _weights(logarithms: Floats) -> Signals:
    return Signals(*np.split(_USUAL * np.exp(logarithms), _ENDS))


class _Misfit:
    """Minus the log of the posterior, and its gradient.

    Single periods and their total are each scored as negative binomial. Lumpiness adds alike to the variance
    over mean of both, but doubt of the rate adds n times as much to a total of n, which tells the two apart.
    """

    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        # Most periods have no demand, and those are scored all at once.
        self._zeros = (trials.periods == 0).sum(axis=1)
        self._sold_in, period = np.nonzero(trials.periods > 0)
        self._sold = trials.periods[self._sold_in, period]

    def __call__(self, logarithms: Floats) -> tuple[float, Floats]:
        trials = self._trials
        weights = _weights(logarithms)
        rate, excess, doubt = blended(trials.signals, weights)

        single = self._zeros * _score_of_zero(rate, excess + doubt)
        scores = _score(self._sold, rate[self._sold_in], (excess + doubt)[self._sold_in])
        single += [np.bincount(self._sold_in, each, len(rate)) for each in scores]
        total = _score(trials.total, trials.known * rate, excess + trials.known * doubt)

        slopes = (
            single[1] + trials.known * total[1],
            single[2] + total[2],
            single[2] + trials.known * total[2],
        )
        by_weight = [
            (trials.weight * slope) @ each for slope, each in zip(slopes, trials.signals, strict=True)
        ]
        gradient = logarithms / PRIOR_SD**2 - np.concatenate(by_weight) * np.concatenate(weights)
        misfit = logarithms @ logarithms / (2 * PRIOR_SD**2) - trials.weight @ (single[0] + total[0])
        return float(misfit), gradient


def _score_of_zero(mean: Floats, excess: Floats) -> Floats:
    """The log of the chance of no demand, and its slopes in the mean and in the excess."""
    per_unit = np.log1p(excess) / excess
    return np.array([-mean * per_unit, -per_unit, mean * (per_unit - 1 / (1 + excess)) / excess])


def _score(units: Floats, mean: Floats, excess: Floats) -> Floats:
    """The same for so many units."""
    shape = mean / excess
    by_shape = digamma(units + shape) - digamma(shape)
    ways = gammaln(units + shape) - gammaln(shape) - gammaln(units + 1)
    beyond_zero = [
        ways - units * np.log1p(1 / excess),
        by_shape / excess,
        (units / (1 + excess) - by_shape * shape) / excess,
    ]
    return _score_of_zero(mean, excess) + np.array(beyond_zero)
