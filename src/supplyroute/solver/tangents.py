"""Tangents to the loss function. They never lie above it, so a MIP on them bounds the exact cost.

A cell's cost at supply S is rate * sigma * L(z), where z = (mean - S) / sigma and L is the standard normal
loss function. L is convex, and its tangent at a point p is Phi(p) * z + phi(p). Points are kept as values
of z, so one formula serves every cell.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from supplyroute.solver.arrays import Flags, Floats
from supplyroute.solver.demand import Demand
from supplyroute.solver.loss import expected_shortage, shortage_probability

# How many a cell starts with.
MIN_TANGENTS = 4
MAX_TANGENTS = 14

# Where a solution lands a point is added, and one on each side, since the next will land close by.
OFFSETS = (0.0, -0.15, 0.15)
MIN_SPACING = 1e-4
MAX_POINT = 6.5  # beyond it the asymptotes are within 1e-11 deviations
ASYMPTOTE = 40.0  # a point whose tangent is the asymptote; it also pads the cells that have fewer points


@dataclass(frozen=True)
class Envelopes:
    """Shortage cost by cell, as a falling, convex, piecewise linear function of supply above its least."""

    cost_at_min_supply: Floats  # [cell]
    widths: Floats  # [cell, segment], in order of supply; many are zero
    slopes: Floats  # [cell, segment]


class Tangents:
    """A cell is a site and day on which shortage costs money. Each gains tangents where solutions land.

    Every supply that the methods take is indexed [site, day].
    """

    def __init__(self, demand: Demand, allowed_error: float) -> None:
        """`allowed_error` is the money by which the first tangents should understate a typical plan."""
        self.cells = np.nonzero(demand.rate > 0)
        self._mean = demand.mean[self.cells]
        self._sigma = demand.sigma[self.cells]
        self._rate = demand.rate[self.cells]
        self._points = self._first_points(allowed_error)  # [cell, point], ascending

    def envelopes(self, min_supply: Floats, max_supply: Floats) -> Envelopes:
        """The highest tangent at each supply between those two."""
        slope, intercept = self._lines()

        # The z at which each line meets the next. Two that are the same line meet out of the way.
        slope_rise = np.diff(slope, axis=1)
        intercept_fall = -np.diff(intercept, axis=1)
        crossings = np.where(slope_rise > 0, intercept_fall / np.maximum(slope_rise, 1e-300), ASYMPTOTE)

        # Supply rises as z falls, so the order is reversed.
        corners = (self._mean[:, None] - self._sigma[:, None] * crossings)[:, ::-1]
        low = min_supply[self.cells][:, None]
        high = max_supply[self.cells][:, None]
        levels = np.maximum.accumulate(np.hstack([low, corners.clip(low, high), high]), axis=1)

        return Envelopes(
            cost_at_min_supply=self._envelope_cost(min_supply),
            widths=np.diff(levels, axis=1),
            slopes=-self._rate[:, None] * slope[:, ::-1],
        )

    def error(self, supply: Floats) -> Floats:
        """By how much money each cell's envelope understates the cost of this supply."""
        exact = self._rate * expected_shortage(self._excess(supply), self._sigma)
        return exact - self._envelope_cost(supply)

    def refine(self, supply: Floats, allowed_error: float) -> bool:
        """Adds tangents until this supply's cost is understated by less than `allowed_error`, if it can.

        False if it added none.
        """
        is_loose = self._loose_cells(supply, allowed_error)
        z = self._excess(supply) / np.maximum(self._sigma, 1e-200)

        has_added = False
        for offset in OFFSETS:
            point = z + offset
            to_nearest = np.abs(self._points - point[:, None]).min(axis=1)
            is_apart = to_nearest > max(MIN_SPACING, abs(offset) / 2)
            is_added = is_loose & is_apart & (np.abs(point) < MAX_POINT)

            new_points = np.where(is_added, point, ASYMPTOTE)
            self._points = np.sort(np.column_stack([self._points, new_points]), axis=1)
            has_added |= bool(is_added.any())

        max_in_use = (self._points < ASYMPTOTE).sum(axis=1).max(initial=0)
        self._points = self._points[:, : max_in_use + 1]
        return has_added

    def _first_points(self, allowed_error: float) -> Floats:
        """Spaced for an even error, and enough for each cell to keep to an equal share of it.

        The error between tangents grows with curvature times spacing squared. It is even when their density
        follows the root of the normal density, which is a normal density of variance 2. Then it is
        0.63 * rate * sigma / count^2.
        """
        cell_count = len(self._rate)
        needed = np.sqrt(0.63 * self._rate * self._sigma * cell_count / max(allowed_error, 1e-9))
        count = np.ceil(needed).clip(MIN_TANGENTS, MAX_TANGENTS)

        quantiles = (np.arange(MAX_TANGENTS) + 0.5) / count[:, None]
        points: Floats = np.where(quantiles < 1, np.sqrt(2) * ndtri(quantiles.clip(max=1)), ASYMPTOTE)
        return points

    def _loose_cells(self, supply: Floats, allowed_error: float) -> Flags:
        """The fewest cells without which the errors add up to no more than is allowed."""
        errors = self.error(supply)
        smallest_first = np.argsort(errors, kind="stable")
        is_loose = np.zeros(len(errors), dtype=bool)
        is_loose[smallest_first] = np.cumsum(errors[smallest_first]) > allowed_error
        return is_loose

    def _excess(self, supply: Floats) -> Floats:
        excess: Floats = self._mean - supply[self.cells]
        return excess

    def _lines(self) -> tuple[Floats, Floats]:
        """[cell, line]: slopes and intercepts in z, the two asymptotes included."""
        points = np.pad(self._points, [(0, 0), (1, 1)], constant_values=(-ASYMPTOTE, ASYMPTOTE))
        unit_sigma = np.ones(1)
        slope = shortage_probability(points, unit_sigma)
        intercept = expected_shortage(points, unit_sigma) - slope * points
        return slope, intercept

    def _envelope_cost(self, supply: Floats) -> Floats:
        slope, intercept = self._lines()
        heights = self._excess(supply)[:, None] * slope + self._sigma[:, None] * intercept
        cost: Floats = self._rate * heights.max(axis=1)
        return cost
