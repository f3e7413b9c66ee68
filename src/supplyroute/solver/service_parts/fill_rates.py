"""A part's fill rate at each base-stock level."""

import math

import numpy as np
from scipy.special import gammaln, pdtr

from supplyroute.solver.arrays import Floats, Ints

TAIL = 1e-12  # levels end where less than this of demand goes unfilled
NEARLY_POISSON = 1 + 1e-6
LONGEST_DIRECT_CONVOLUTION = 2000


def enough_levels(mean: float, variance_to_mean: float) -> int:
    """A level by which the fill rate is as good as 1. The last term allows for a slow mover's long tail."""
    return math.ceil(mean + 8 * math.sqrt(mean * variance_to_mean) + 30 * variance_to_mean)


def fill_rates(mean: float, variance_to_mean: float) -> Floats:
    """By base-stock level s from 0, for a lead-time demand X of this mean.

    Each unit that is used is ordered again, so a demand finds s - X units on the shelf. For Poisson demand

        fill rate(s) = P(X < s)

    as in the lecture slides "Swifty Service Parts".
    """
    units = np.arange(enough_levels(mean, variance_to_mean))
    if variance_to_mean < NEARLY_POISSON:
        return _table(np.asarray(pdtr(units, mean), dtype=float))
    return _table(_compound(units, mean, variance_to_mean))


def fill_rates_behind(mean: float, variance_to_mean: float) -> Floats:
    """The same, from the units that come before a given one in a lead time, taken as negative binomial."""
    if variance_to_mean < NEARLY_POISSON:
        return fill_rates(mean, 1)
    chances = _negative_binomial(np.arange(enough_levels(mean, variance_to_mean)), mean, variance_to_mean)
    return _table(chances.cumsum() / chances.sum())


def _table(from_level_1: Floats) -> Floats:
    # Rounding must not let a fill rate fall as stock rises.
    rates: Floats = np.maximum.accumulate(np.r_[0.0, from_level_1].clip(0, 1))
    top = np.searchsorted(rates, 1 - TAIL)
    return rates[: top + 1]


def _compound(units: Ints, mean: float, variance_to_mean: float) -> Floats:
    """Fill rates from level 1, for Poisson orders of logarithmic size D, which make X negative binomial.

    An order finds s - X units and takes what it can, so

        fill rate(s) = E[min(D, (s - X)+)] / E[D] = P(X + K < s)

    where K, the units ahead of a given one in its own order, has P(K = k) = P(D > k) / E[D].
    P(X < s) would count an order as filled when only its first unit is.
    """
    p = 1 - 1 / variance_to_mean  # P(D = k) is in proportion to p^k / k
    demand = _negative_binomial(units, mean, variance_to_mean)

    order_sizes = p ** (units + 1.0) / (units + 1)
    ahead = order_sizes[::-1].cumsum()[::-1]
    rates: Floats = _convolved(demand, ahead).cumsum() / (demand.sum() * ahead.sum())
    return rates


def _negative_binomial(units: Ints, mean: float, variance_to_mean: float) -> Floats:
    shape = mean / (variance_to_mean - 1)
    if shape <= 1e-300:
        return np.where(units == 0, 1.0, 0.0)
    log_ways = gammaln(units + shape) - gammaln(shape) - gammaln(units + 1)
    log_p = math.log(1 - 1 / variance_to_mean)
    chances: Floats = np.exp(log_ways + units * log_p - shape * math.log(variance_to_mean))
    return chances


def _convolved(first: Floats, second: Floats) -> Floats:
    """The law of a sum, as far as the two, of one length, reach."""
    count = len(first)
    if count <= LONGEST_DIRECT_CONVOLUTION:
        return np.convolve(first, second)[:count]
    return np.fft.irfft(np.fft.rfft(first, 2 * count) * np.fft.rfft(second, 2 * count))[:count]
