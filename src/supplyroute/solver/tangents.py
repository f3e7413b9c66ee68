"""Tangents to the loss function. They never lie above it, so a MIP on them bounds the exact cost."""

from dataclasses import dataclass

import numpy as np

from supplyroute.solver.arrays import Floats
from supplyroute.solver.demand import Demand
from supplyroute.solver.loss import expected_shortage, shortage_probability

# Positions are in standard deviations of excess demand.
FIRST_POINTS = (-3.0, -2.4, -1.9, -1.5, -1.1, -0.7, -0.35, 0.0, 0.35, 0.7, 1.1, 1.6, 2.3)
AROUND = (-0.15, 0.0, 0.15)
FURTHEST = 5.5  # beyond it the asymptotes are within 4e-9 deviations
CLOSEST = 1e-4


@dataclass(frozen=True)
class Envelope:
    """Expected shortage at one site and day as a falling, convex, piecewise linear function of supply."""

    levels: Floats  # supply at the corners, rising
    shortage: Floats  # at the corners

    @property
    def slopes(self) -> Floats:
        return np.diff(self.shortage) / np.diff(self.levels)


class Tangents:
    """The points of tangency of every site and day, which grow in number where solutions land."""

    def __init__(self, demand: Demand) -> None:
        self._demand = demand
        self._points: dict[tuple[int, int], list[float]] = {}

    def envelope(self, site: int, day: int, least: float, most: float) -> Envelope:
        """The envelope for supply between `least` and `most`."""
        mean, sigma = self._demand.mean[site, day], self._demand.sigma[site, day]
        slope, intercept = self._lines(site, day)
        crossings = (intercept[:-1] - intercept[1:]) / (slope[1:] - slope[:-1])
        corners = mean - sigma * crossings
        levels = np.unique(np.r_[least, most, corners[(corners > least) & (corners < most)]])
        return Envelope(levels, self._height(site, day, levels))

    def refine(self, supply: Floats, allowed_error: float) -> bool:
        """Adds tangents so that the cost of this supply is understated by less than `allowed_error` money.

        Says whether it added any.
        """
        demand = self._demand
        exact = demand.shortage(supply)
        cells = [(int(site), int(day)) for site, day in np.argwhere(demand.rate * demand.sigma > 0)]
        errors = np.array(
            [demand.rate[cell] * (exact[cell] - self._height(*cell, supply[cell][None])[0]) for cell in cells]
        )
        order = np.argsort(errors, kind="stable")
        added = False
        for index in order[np.cumsum(errors[order]) > allowed_error]:
            cell = cells[index]
            position = (demand.mean[cell] - supply[cell]) / demand.sigma[cell]
            points = self._points.setdefault(cell, list(FIRST_POINTS))
            for point in (position + offset for offset in AROUND):
                if abs(point) < FURTHEST and min(abs(point - known) for known in points) > CLOSEST:
                    points.append(point)
                    added = True
        return added

    def _lines(self, site: int, day: int) -> tuple[Floats, Floats]:
        """Slopes and intercepts for a standard deviation of one, the two asymptotes included."""
        points = np.sort(self._points.get((site, day), FIRST_POINTS))
        slope = shortage_probability(points, np.ones(1))
        intercept = expected_shortage(points, np.ones(1)) - slope * points
        return np.r_[0.0, slope, 1.0], np.r_[0.0, intercept, 0.0]

    def _height(self, site: int, day: int, levels: Floats) -> Floats:
        slope, intercept = self._lines(site, day)
        excess = self._demand.mean[site, day] - levels
        heights: Floats = (excess[:, None] * slope + self._demand.sigma[site, day] * intercept).max(axis=1)
        return heights
