"""Tangents to the loss function. They never lie above it, so a MIP on them bounds the exact cost."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from supplyroute.solver.arrays import Floats
from supplyroute.solver.demand import Demand
from supplyroute.solver.loss import expected_shortage, shortage_probability

# Points of tangency are in standard deviations of excess demand.
FEWEST, MOST = 4, 14
AROUND = (0.0, -0.15, 0.15)
FURTHEST = 6.5  # beyond it the asymptotes are within 1e-11 deviations
CLOSEST = 1e-4
UNUSED = 40.0  # its tangent is the asymptote


@dataclass(frozen=True)
class Envelopes:
    """Shortage cost by cell, as a falling, convex, piecewise linear function of supply above its least."""

    at_least: Floats  # [cell]
    widths: Floats  # [cell, segment], in order of supply; many are zero
    slopes: Floats  # [cell, segment]


class Tangents:
    """A cell is a site and day on which shortage costs money. Each gains tangents where solutions land."""

    def __init__(self, demand: Demand, allowed_error: float) -> None:
        """`allowed_error` is the money by which the first tangents should understate a typical plan."""
        self.cells = np.nonzero(demand.rate > 0)
        self._mean, self._sigma, self._rate = (
            array[self.cells] for array in (demand.mean, demand.sigma, demand.rate)
        )
        # The error between tangents grows with curvature times spacing squared. It is even when their
        # density follows the root of the normal density, and then it is 0.63 rate sigma / count^2.
        count = np.sqrt(0.63 * self._rate * self._sigma * len(self._rate) / max(allowed_error, 1e-9))
        count = np.ceil(count).clip(FEWEST, MOST)[:, None]
        quantiles = (np.arange(MOST) + 0.5) / count
        self._points = np.where(quantiles < 1, np.sqrt(2) * ndtri(quantiles.clip(max=1)), UNUSED)

    def envelopes(self, least: Floats, most: Floats) -> Envelopes:
        """For supply between `least` and `most`, which are indexed [site, day]."""
        slope, intercept = self._lines()
        rise = np.diff(slope, axis=1)
        crossings = np.where(rise > 0, -np.diff(intercept, axis=1) / np.maximum(rise, 1e-300), UNUSED)
        corners = (self._mean[:, None] - self._sigma[:, None] * crossings)[:, ::-1]
        low, high = least[self.cells][:, None], most[self.cells][:, None]
        levels = np.maximum.accumulate(np.hstack([low, corners.clip(low, high), high]), axis=1)
        return Envelopes(self._cost(least), np.diff(levels, axis=1), -self._rate[:, None] * slope[:, ::-1])

    def error(self, supply: Floats) -> Floats:
        """By how much money each cell's envelope understates the cost of this supply."""
        return self._rate * expected_shortage(self._mean - supply[self.cells], self._sigma) - self._cost(
            supply
        )

    def refine(self, supply: Floats, allowed_error: float) -> bool:
        """Adds tangents until this supply's cost is understated by less than `allowed_error`, if it can."""
        errors = self.error(supply)
        order = np.argsort(errors, kind="stable")
        loose = np.zeros(len(errors), dtype=bool)
        loose[order] = np.cumsum(errors[order]) > allowed_error
        position = (self._mean - supply[self.cells]) / np.maximum(self._sigma, 1e-200)
        added = False
        for offset in AROUND:
            nearest = np.abs(self._points - (position + offset)[:, None]).min(axis=1)
            new = loose & (np.abs(position + offset) < FURTHEST) & (nearest > max(CLOSEST, abs(offset) / 2))
            self._points = np.sort(np.c_[self._points, np.where(new, position + offset, UNUSED)], axis=1)
            added |= bool(new.any())
        self._points = self._points[:, : 1 + (self._points < UNUSED).sum(axis=1).max(initial=0)]
        return added

    def _lines(self) -> tuple[Floats, Floats]:
        """Slopes and intercepts for a standard deviation of one, the two asymptotes included."""
        points = np.pad(self._points, [(0, 0), (1, 1)], constant_values=(-UNUSED, UNUSED))
        slope = shortage_probability(points, np.ones(1))
        return slope, expected_shortage(points, np.ones(1)) - slope * points

    def _cost(self, supply: Floats) -> Floats:
        slope, intercept = self._lines()
        heights = (self._mean - supply[self.cells])[:, None] * slope + self._sigma[:, None] * intercept
        cost: Floats = self._rate * heights.max(axis=1)
        return cost
