"""How much wider a prediction must be for the stock that it calls for to fill what it promises."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.service_parts.learning.prediction import Prediction
from supplyroute.solver.service_parts.learning.replay import Demands

STEP = 1.35
MAX_STEPS = 4
LEAST_EFFECT = 0.03
# The stock levels that are compared, in standard deviations above the mean.
LEVELS = np.r_[-1:3:0.4, 3:6:0.75, 6:14:1.5]
# Before a test, the units unfilled are taken to be within about these shares of those promised. Large
# shortages are rare, so most samples lack them, and a test that goes well is the weaker evidence.
LIKELY_OVER = 1.0
LIKELY_UNDER = 0.3


class Replay(NamedTuple):
    """Arrays are by trial: a part at a past date."""

    prediction: Prediction
    part: Ints
    lead_periods: Floats
    unit_cost: Floats
    target: Floats
    periods: Floats  # that it faced, by their weight
    demands: Demands


def widening(replay: Replay, should_stop: Callable[[], bool]) -> float:
    """The factor on the variance. A miss is made good only as far as it is beyond chance."""
    miss, noise = _miss(replay, 1.0)
    likely, step = (LIKELY_OVER, STEP) if miss > 0 else (LIKELY_UNDER, 1 / STEP)
    wanted = miss * noise**2 / (noise**2 + likely**2)

    factor = 1.0
    for _ in range(MAX_STEPS):
        if should_stop() or miss == wanted:
            break
        next_miss, _ = _miss(replay, factor * step)
        if (next_miss - wanted) * (miss - wanted) <= 0:
            return float(factor * step ** ((miss - wanted) / (miss - next_miss)))
        if miss < 0 and next_miss < miss + LEAST_EFFECT:  # it is as narrow as Poisson demand already
            break
        factor *= step
        miss = next_miss
    return factor


def _miss(replay: Replay, factor: float) -> tuple[float, float]:
    """Units unfilled beyond those promised, as a share of these; and its standard error, over the parts."""
    stock, fill = _cheapest_stock(replay, replay.prediction.widened(factor))
    demands = replay.demands
    demanded = np.bincount(demands.row, demands.units, len(stock))
    expected = replay.prediction.rate * replay.periods
    promised = max(float(expected @ (1 - fill) / expected.sum()), 1e-6)

    beyond = np.bincount(replay.part, demands.unfilled(stock) - promised * demanded)
    allowed = promised * demanded.sum()
    # A few parts say little of their own scatter, so one more is counted that misses by its whole share.
    shares = np.bincount(replay.part, demanded) / demanded.sum()
    variance = (beyond @ beyond) / allowed**2 + (shares @ shares) ** 2
    return float(beyond.sum() / allowed), float(np.sqrt(variance))


def _cheapest_stock(replay: Replay, prediction: Prediction) -> tuple[Floats, Floats]:
    """By trial, its stock and fill rate: steps are bought by fill rate for the money, up to the target.

    This leaves out the same parts as the real search would, which is what breaks a careless promise.
    """
    mean, ratio = (each[:, None] for each in prediction.ahead(replay.lead_periods))
    rising = np.arange(len(LEVELS))
    levels = np.ceil(mean + LEVELS * np.sqrt(mean * ratio)).clip(min=1)
    levels = np.maximum.accumulate(levels - rising, axis=1) + rising
    excess = (ratio - 1).clip(min=1e-9)
    fill = betainc(mean / excess, levels, 1 / (1 + excess))

    # The concave hull goes straight to the level with the most fill rate a unit.
    per_unit = fill / levels
    gain = np.diff(fill, axis=1, prepend=0)
    slope = gain / np.diff(levels, axis=1, prepend=0)
    slope = np.where(rising <= per_unit.argmax(axis=1)[:, None], per_unit.max(axis=1)[:, None], slope)
    # A class with a higher target pays more for a unit filled.
    urgency = prediction.rate / (1 - replay.target) / replay.unit_cost.clip(min=1e-12)
    worth = np.minimum.accumulate(slope, axis=1) * urgency[:, None]

    expected = prediction.rate * replay.periods
    order = np.argsort(-worth, axis=None, kind="stable")
    filled = (gain * expected[:, None]).ravel()[order].cumsum()
    bought = order[: np.searchsorted(filled, expected @ replay.target) + 1]
    steps = np.bincount(bought // len(LEVELS), minlength=len(levels))

    at = (np.arange(len(steps)), steps - 1)
    return levels[at] * (steps > 0), fill[at] * (steps > 0)
