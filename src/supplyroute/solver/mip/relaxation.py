"""A model's linear relaxation on HiGHS's dual simplex, kept small and warm for many solves.

Here, in `branching` and in `tree`, an index numbers the model's columns and then its rows as one list.
So bounding a row is the same thing as bounding a column.
"""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.highs import load
from supplyroute.solver.mip.model import Matrices, Role

_Native = highspy.HighsModelStatus

FEASIBILITY_TOLERANCE = 1e-6
MAX_ITERATIONS = 4000  # in one call, so that a long solve can be paused
DEVEX = 1
OPTIONS = {
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": DEVEX,
    "simplex_iteration_limit": MAX_ITERATIONS,
}

# One unit of work is an iteration on an LP with this many columns, ten terms counting as one more.
USUAL_SIZE = 2500
# A solve's fixed cost, in iterations.
OVERHEAD = 10

NOT_IN_LP = -1


class Unsolved(Exception):
    """The LP ran out of time or into numerical trouble. It proves nothing."""


class Unfinished(Exception):
    """The LP has had its turn. Solving it again goes on from here."""


@dataclass(frozen=True)
class Bounds:
    """On a model's columns, and then on its rows."""

    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, model: Matrices) -> "Bounds":
        return cls(np.r_[model.lower, model.row_lower], np.r_[model.upper, model.row_upper])

    def copy(self) -> "Bounds":
        return Bounds(self.lower.copy(), self.upper.copy())

    def differences(self, other: "Bounds") -> Ints:
        return np.flatnonzero((self.lower != other.lower) | (self.upper != other.upper))


@dataclass(frozen=True)
class LpSolution:
    objective: float
    values: Floats  # of the columns, then of the rows
    reduced_costs: Floats  # of the columns


def live_columns(model: Matrices, bounds: Bounds) -> Ints:
    """Those that are not fixed at zero."""
    count = model.column_count
    is_live = (bounds.lower[:count] != 0) | (bounds.upper[:count] != 0)
    is_live[:1] = True  # HiGHS does not solve an LP with no columns
    return np.flatnonzero(is_live)


class LinearRelaxation:
    """Serves any bounds that lie within its first.

    It leaves out the columns that those fix at zero, and leaves out rows until they are needed. An LP with
    fewer rows costs no more, so its optimum is a true bound whichever rows have entered.
    """

    def __init__(self, model: Matrices, bounds: Bounds) -> None:
        self.work = 0
        self.live = live_columns(model, bounds)
        self._bounds = bounds
        self._first_row = model.column_count
        self._matrix = model.matrix[:, self.live]

        # By index: the number of that column or row within HiGHS.
        self._place = np.full(len(bounds.lower), NOT_IN_LP, dtype=np.int32)
        self._place[self.live] = np.arange(len(self.live))

        self._highs: Any = load(self._without_rows(model), OPTIONS)
        self._enter(self._first_row + self._rows_needed_at_once(model))

    def _without_rows(self, model: Matrices) -> Matrices:
        return Matrices(
            offset=model.offset,
            cost=model.cost[self.live],
            lower=self._bounds.lower[self.live],
            upper=self._bounds.upper[self.live],
            integer=np.zeros(len(self.live), dtype=bool),
            matrix=self._matrix[:0],
            row_lower=np.zeros(0),
            row_upper=np.zeros(0),
            role=np.zeros(0, dtype=int),
        )

    def _rows_needed_at_once(self, model: Matrices) -> Ints:
        """Those that always count, and those that have been branched on."""
        lower = self._bounds.lower[self._first_row :]
        upper = self._bounds.upper[self._first_row :]
        is_branched_down = upper < model.row_upper
        is_branched_up = (model.role >= Role.INTEGER) & (lower > -np.inf)
        return np.flatnonzero((model.role == Role.ALWAYS) | is_branched_down | is_branched_up)

    def extend(self, model: Matrices) -> None:
        """Takes on the cuts that have been added to the model. Only the root's relaxation can."""
        cuts = np.arange(len(self._place), self._first_row + len(model.role))
        self._bounds = Bounds.of(model)
        self._matrix = model.matrix[:, self.live]
        self._place = np.r_[self._place, np.full(len(cuts), NOT_IN_LP, dtype=np.int32)]
        self._enter(cuts)

    def restrict(self, bounds: Bounds) -> None:
        """Puts these bounds in place of the last."""
        changed = bounds.differences(self._bounds)
        self._bounds = bounds

        columns, rows = np.split(changed, [np.searchsorted(changed, self._first_row)])
        if len(columns):
            self._highs.changeColsBounds(
                len(columns), self._place[columns], bounds.lower[columns], bounds.upper[columns]
            )

        has_entered = self._place[rows] != NOT_IN_LP
        for row in rows[has_entered].tolist():
            self._highs.changeRowBounds(int(self._place[row]), bounds.lower[row], bounds.upper[row])
        self._enter(rows[~has_entered])

    def solve(self, cutoff: float, seconds: float) -> float:
        """The optimum over the rows that have entered; or `cutoff`, if it is that much or there is none."""
        highs = self._highs
        highs.setOptionValue("objective_bound", cutoff)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.0))

        for _ in range(2):
            highs.run()
            self._count_work()

            status = highs.getModelStatus()
            if status == _Native.kOptimal:
                return min(float(highs.getObjectiveValue()), cutoff)
            if status in (_Native.kInfeasible, _Native.kObjectiveBound):
                return cutoff
            if status == _Native.kIterationLimit:
                raise Unfinished
            if status == _Native.kTimeLimit:
                break
            highs.clearSolver()  # a cold start often gets round numerical trouble
        raise Unsolved

    def _count_work(self) -> None:
        _, iterations = self._highs.getInfoValue("simplex_iteration_count")
        size = len(self.live) + self._highs.getNumNz() / 10
        work_per_iteration = 0.5 + 0.5 * size / USUAL_SIZE
        self.work += int((max(iterations, 0) + OVERHEAD) * work_per_iteration)

    def solution(self, objective: float) -> LpSolution | None:
        """Of the last solve; or None if it breaks rows that were left out, which then enter."""
        native = self._highs.getSolution()
        lower = self._bounds.lower
        upper = self._bounds.upper

        values = np.zeros(len(lower))
        values[self.live] = native.col_value
        values[self._first_row :] = self._matrix @ values[self.live]

        is_broken = (values > upper + FEASIBILITY_TOLERANCE) | (values < lower - FEASIBILITY_TOLERANCE)
        missing = np.flatnonzero(is_broken & (self._place == NOT_IN_LP))
        if len(missing):
            self._enter(missing)
            return None

        reduced_costs = np.zeros(self._first_row)
        reduced_costs[self.live] = native.col_dual
        # Clipped, or a value a hair outside its bounds would be branched on for ever.
        return LpSolution(objective, values.clip(lower, upper), reduced_costs)

    def _enter(self, rows: Ints) -> None:
        if not len(rows):
            return
        self._place[rows] = self._highs.getNumRow() + np.arange(len(rows))
        block = self._matrix[rows - self._first_row]
        lower = self._bounds.lower[rows]
        upper = self._bounds.upper[rows]
        self._highs.addRows(len(rows), lower, upper, block.nnz, block.indptr, block.indices, block.data)
