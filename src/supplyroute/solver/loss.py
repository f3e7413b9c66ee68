"""The normal loss function, which gives expected shortage."""

import numpy as np
from scipy.special import ndtr

from supplyroute.solver.arrays import Floats


def expected_shortage(excess: Floats, sigma: Floats) -> Floats:
    """E[max(X, 0)] for X ~ N(excess, sigma^2): sigma * phi(z) + excess * Phi(z), with z = excess / sigma.

    `excess` is mean cumulative demand less supply; phi and Phi are the standard normal density and
    distribution function.
    """
    z = _standardised(excess, sigma)
    shortage: Floats = sigma * np.exp(-z * z / 2) / np.sqrt(2 * np.pi) + excess * ndtr(z)
    return shortage.clip(min=0.0)


def shortage_probability(excess: Floats, sigma: Floats) -> Floats:
    """P(X > 0), which is also the slope of `expected_shortage` in `excess`."""
    return ndtr(_standardised(excess, sigma))


def _standardised(excess: Floats, sigma: Floats) -> Floats:
    # Past 40 deviations both tails are exactly zero in double precision, which serves sigma = 0 too.
    return np.clip(excess / np.maximum(sigma, 1e-200), -40.0, 40.0)
