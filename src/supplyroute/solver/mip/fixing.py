"""Reduced-cost fixing: rules out, without branching, what would cost a node more than it has to spare.

Let x* solve a node's LP at cost z, with reduced costs r. By LP duality, any x within the node's rows and
bounds costs at least

    z + sum of r[j] * (x[j] - x*[j]),

and no term of that sum is negative: r[j] > 0 only where x*[j] is at its lower bound, and r[j] < 0 only where
it is at its upper. The node's `gap` is the cutoff less z. Nothing that costs more than the cutoff is
looked for, so x may be ruled out as soon as some of the terms add up to more than the gap.
"""

import numpy as np

from supplyroute.solver.mip.model import Matrices, Role
from supplyroute.solver.mip.relaxation import Bounds, LpSolution

TOLERANCE = 1e-6


class ReducedCostFixing:
    def __init__(self, model: Matrices) -> None:
        self._model = model
        self._integer_rows = np.flatnonzero(model.role == Role.INTEGER)
        self._terms = model.matrix[self._integer_rows]

    def tightened(self, bounds: Bounds, solution: LpSolution, gap: float) -> Bounds:
        """Bounds that hold for the node and for everything below it."""
        bounds = bounds.copy()
        self._tighten_integer_columns(bounds, solution, gap)
        if len(self._integer_rows):
            self._fix_integer_rows_at_zero(bounds, solution, gap)
        return bounds

    def _tighten_integer_columns(self, bounds: Bounds, solution: LpSolution, gap: float) -> None:
        """An integer column keeps within floor(gap / |r[j]|) of x*[j].

        Each step away from x*[j] costs |r[j]|, and steps are whole, so one more would exceed the gap.
        """
        columns = np.flatnonzero(self._model.integer & (np.abs(solution.reduced_costs) > TOLERANCE))
        reduced_cost = solution.reduced_costs[columns]
        max_steps = np.floor(gap / np.abs(reduced_cost) + TOLERANCE)
        furthest = np.rint(solution.values[columns]) + np.sign(reduced_cost) * max_steps

        lower = bounds.lower[columns]
        upper = bounds.upper[columns]
        bounds.upper[columns] = np.where(reduced_cost > 0, np.minimum(upper, furthest), upper)
        bounds.lower[columns] = np.where(reduced_cost < 0, np.maximum(lower, furthest), lower)

    def _fix_integer_rows_at_zero(self, bounds: Bounds, solution: LpSolution, gap: float) -> None:
        """An integer row, sum of a[j] * x[j], that is 0 at x* stays so if every r[j] / a[j] exceeds the gap.

        Its coefficients and columns are never negative, so all its columns are 0 at x*. If any leaves 0, the
        row must reach 1, and the cheapest way there costs the least r[j] / a[j] of the columns still free.
        This is what rules out a truck, whose load and empty part are both continuous.
        """
        terms = self._terms
        columns = terms.indices  # of every term, row by row

        is_free = bounds.upper[columns] > 0
        cost_of_reaching_one = np.where(is_free, solution.reduced_costs[columns] / terms.data, np.inf)
        cheapest_in_row = np.minimum.reduceat(cost_of_reaching_one, terms.indptr[:-1])

        is_zero = solution.values[self._model.column_count + self._integer_rows] == 0
        stays_zero = is_zero & (cheapest_in_row > gap + TOLERANCE)
        terms_in_row = np.diff(terms.indptr)
        bounds.upper[columns[np.repeat(stays_zero, terms_in_row)]] = 0
