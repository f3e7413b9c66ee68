"""What each part's past says of its coming demand. `blend` finds how far to trust each of these signals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import wrightomega

from supplyroute.solver.arrays import Flags, Floats

HALF_LIVES_DAYS = (90.0, 270.0, np.inf)
ORDERS_TO_TRUST = 4  # with so many periods of demand, a part's own lumpiness counts as much as the store's
USUAL_SPREAD = 2.0  # the variance of the logarithms of a store's rates
PARTS_TO_TRUST = 4  # with so many, its own counts as much
# How far the other parts may pull a rate, in its standard errors. A part that is plainly unlike them stays
# so, and above all a busier one, which has the most units to leave unfilled.
FURTHEST_DOWN = 1
FURTHEST_UP = 3
# The odds that a silence is a part's absence and not chance, before its length is seen.
ODDS_OF_LAUNCH = 0.1
ODDS_OF_END = 0.05
TINY = 1e-9


class Signals(NamedTuple):
    """Each is [part, signal], in units a period, and is blended into one figure of a `Prediction`."""

    rate: Floats
    excess: Floats
    doubt: Floats


# The weights that serve until a history shows better ones, in the order of the signals.
USUAL_WEIGHTS = Signals(
    rate=np.array([0.15, 0.3, 0.55, 0.3, 0.03, 0.1, 0.3]),
    excess=np.array([0.8, 0.3, 1.5, 2.0]),
    doubt=np.array([1.0, 0.05, 0.01, 0.3, 0.5]),
)
# 1 for what builds up as time passes: drift, and the launches of parts that have not sold yet.
BUILDS_UP = Signals(
    rate=np.array([0, 0, 0, 0, 0, 0, 1.0]), excess=np.zeros(4), doubt=np.array([0, 1.0, 1.0, 0, 0])
)


@dataclass(frozen=True)
class Past:
    """By part."""

    signals: Signals
    lumpiness: Floats  # variance over mean, less 1, apart from drift
    is_unsold: Flags
    is_new: Flags
    is_dying: Flags


def read_past(units: Floats, half_lives: Floats) -> Past:
    """From units by part and period, NaN where unknown. Every part has a known period."""
    is_known = ~np.isnan(units)
    sales = np.nan_to_num(units)
    has_sale = sales > 0
    is_sold: Flags = has_sale.sum(axis=1) > 0

    is_before_first = is_known & ~np.logical_or.accumulate(has_sale, axis=1) & is_sold[:, None]
    is_after_last = is_known & ~np.logical_or.accumulate(has_sale[:, ::-1], axis=1)[:, ::-1]
    own, order_size, pooled, trust = _measures_of_lumpiness(units)
    lumpiness = lumpiness_of(units)

    # Zeros before a launch say nothing of the rate, and those after an end say that there is none.
    known = is_known.sum(axis=1)
    orders = np.maximum(sales.sum(axis=1) / (1 + lumpiness), has_sale.sum(axis=1))
    launched = _chance_of_absence(is_before_first.sum(axis=1) / known, orders, ODDS_OF_LAUNCH)
    counted = is_known - launched[:, None] * is_before_first
    periods = counted.sum(axis=1)
    ended = _chance_of_absence(is_after_last.sum(axis=1) / periods, orders, ODDS_OF_END) * is_sold

    recent, middle, whole = (weighted_mean(sales, counted, half_life) for half_life in half_lives)
    variance = 1 + lumpiness
    typical, shrinkage = _pooled(whole, periods / variance)
    recent, middle, whole = (shrinkage * each for each in (recent, middle, whole))
    one_order = np.minimum(variance / periods, typical)  # what one more order would add to the rate
    own_rate = whole * (1 - ended)
    error = np.sqrt(variance / periods * (own_rate + one_order)) * is_sold
    pull = np.clip(typical, own_rate - FURTHEST_DOWN * error, own_rate + FURTHEST_UP * error)

    rate = [
        recent,
        middle * (1 - ended),
        own_rate,
        middle * ended,
        pull,
        one_order * is_sold,
        min(typical, 1 + max(pooled, 0)) * ~is_sold,
    ]
    excess = [
        trust * own.clip(min=0) * (lumpiness > 0),
        trust * order_size,
        (1 - trust) * max(pooled, 0) * is_sold,
        max(pooled, 0) * ~is_sold,
    ]
    doubt = [
        variance / periods,  # a mean of few periods is rough
        variance * is_sold,  # drift, by whole orders
        middle,  # drift, in proportion
        (recent - whole) ** 2 / (middle + whole + TINY),  # a rate that is on the move
        typical / (1 + typical) * ~is_sold,
    ]
    return Past(
        signals=Signals(*(np.column_stack(each) for each in (rate, excess, doubt))),
        lumpiness=lumpiness,
        is_unsold=~is_sold,
        is_new=launched > 0.5,
        is_dying=ended > 0.5,
    )


def _pooled(means: Floats, evidence: Floats) -> tuple[float, Floats]:
    """The store's typical rate, and the factor that draws each part's mean toward it.

    The logarithms of the true rates are taken to be normal, with mean m and variance s. A part whose mean x
    is worth n periods of Poisson demand then has the likeliest rate r where

        n r + (log r - m) / s = n x

    So a mean of few orders moves far, and a fast mover's hardly at all, however slow the other parts are.
    """
    is_sold = means > TINY
    if not is_sold.any():
        return 0.0, np.ones_like(means)
    logarithms = np.log(means[is_sold])
    centre = logarithms.mean()
    spread = (((logarithms - centre) ** 2).sum() + PARTS_TO_TRUST * USUAL_SPREAD) / (
        is_sold.sum() + PARTS_TO_TRUST
    )
    weight = evidence * spread
    rates = wrightomega(weight * means + centre + np.log(weight)) / weight
    return float(np.exp(centre)), np.where(is_sold, rates / means.clip(min=TINY), 1.0)


def weighted_mean(sales: Floats, counted: Floats, half_life: float) -> Floats:
    ages = np.arange(sales.shape[1])[::-1]
    # The floor keeps a rate for a part whose record ended long ago.
    weights = np.maximum(0.5 ** (ages / half_life), 1e-200)
    mean: Floats = (sales @ weights) / (counted @ weights)
    return mean


def _chance_of_absence(silent_share: Floats, orders: Floats, odds: float) -> Floats:
    """That a part was not on sale during a silence at one end of its history.

    Were it on sale throughout, all its orders but the one that ends the silence would miss that stretch
    with a chance of (1 - its share of the history) ^ (orders - 1).
    """
    by_chance = (1 - silent_share).clip(min=TINY) ** (orders - 1).clip(min=0)
    chance: Floats = odds * (1 - by_chance) / (odds * (1 - by_chance) + by_chance + TINY)
    return chance


def lumpiness_of(units: Floats) -> Floats:
    """Each part's variance over mean, less 1, drawn toward the store's."""
    own, _, pooled, trust = _measures_of_lumpiness(units)
    return (trust * own + (1 - trust) * pooled).clip(min=0)


def _measures_of_lumpiness(units: Floats) -> tuple[Floats, Floats, float, Floats]:
    """Variance over mean, less 1: each part's by two measures, the store's, and the trust due to a part's.

    The first measure takes steps from one period to the next, so drift adds little to it. The second is
    how many more units come in the period of a given unit than in an ordinary period.
    """
    steps = np.nansum(np.diff(units, axis=1) ** 2, axis=1)
    pairs = np.nansum(units[:, 1:] + units[:, :-1], axis=1)
    own = np.where(pairs > 0, steps / (pairs + TINY) - 1, 0.0)

    total = np.nansum(units, axis=1)
    company = np.nansum(units * (units - 1), axis=1) / (total + TINY)
    order_size = np.minimum(company - np.nanmean(units, axis=1), 2 * own).clip(min=0)

    busy_periods = (units > 0).sum(axis=1)
    # In logarithms, so that one very lumpy part does not make the others so.
    pooled = float(np.log1p(own.clip(min=-0.5)) @ busy_periods / max(busy_periods.sum(), 1))
    return own, order_size, float(np.expm1(pooled)), busy_periods / (busy_periods + ORDERS_TO_TRUST)
