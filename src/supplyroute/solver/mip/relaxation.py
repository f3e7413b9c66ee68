"""A model's linear relaxation on HiGHS's dual simplex, kept small and warm for many solves."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.highs import load
from supplyroute.solver.mip.model import Matrices, Role

_Native = highspy.HighsModelStatus
VIOLATION = 1e-6
# A solve's fixed cost, in simplex iterations.
OVERHEAD = 10
LONGEST_TURN = 4000
DEVEX = 1
OPTIONS = {
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": DEVEX,
    "simplex_iteration_limit": LONGEST_TURN,
}
# One unit of work is an iteration on an LP with this many columns, ten terms counting as one more.
USUAL_SIZE = 2500


class Unsolved(Exception):
    """The LP ran out of time or into numerical trouble. It proves nothing."""


class Unfinished(Exception):
    """The LP has had its turn. Solving it again goes on from here."""


@dataclass(frozen=True)
class Box:
    """Bounds on a model's columns and then its rows, numbered as one list."""

    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, model: Matrices) -> "Box":
        return cls(np.r_[model.lower, model.row_lower], np.r_[model.upper, model.row_upper])

    def copy(self) -> "Box":
        return Box(self.lower.copy(), self.upper.copy())

    def differences(self, other: "Box") -> Ints:
        return np.flatnonzero((self.lower != other.lower) | (self.upper != other.upper))


@dataclass(frozen=True)
class Point:
    objective: float
    values: Floats  # of the columns, then of the rows
    reduced_costs: Floats


def live_columns(model: Matrices, box: Box) -> Ints:
    count = len(model.cost)
    return np.flatnonzero((box.lower[:count] != 0) | (box.upper[:count] != 0) | (np.arange(count) == 0))


class Relaxation:
    """Serves boxes inside its first. It leaves out columns fixed at zero, and rows until they are needed."""

    def __init__(self, model: Matrices, box: Box) -> None:
        self._box, self._columns = box, len(model.cost)
        self.work = 0
        self.live = live = live_columns(model, box)
        self._matrix = model.matrix[:, live]
        self._place = np.full(len(box.lower), -1, dtype=np.int32)
        self._place[live] = np.arange(len(live))
        none = np.zeros(0)
        columns = model.cost[live], box.lower[live], box.upper[live], np.zeros(len(live), dtype=bool)
        self._highs: Any = load(
            Matrices(model.offset, *columns, self._matrix[:0], none, none, live[:0]), OPTIONS
        )
        needed = (model.role == Role.ALWAYS) | (box.upper[self._columns :] < model.row_upper)
        needed |= (model.role >= Role.INTEGER) & (box.lower[self._columns :] > -np.inf)
        self._enter(self._columns + np.flatnonzero(needed))

    def extend(self, model: Matrices) -> None:
        """Takes on the cuts that have been added to the model. Only the whole model's relaxation can."""
        new = np.arange(len(self._place), self._columns + len(model.role))
        self._box, self._matrix = Box.of(model), model.matrix[:, self.live]
        self._place = np.r_[self._place, np.full(len(new), -1, dtype=np.int32)]
        self._enter(new)

    def restrict(self, box: Box) -> None:
        changed, self._box = box.differences(self._box), box
        columns, rows = np.split(changed, [np.searchsorted(changed, self._columns)])
        if len(columns):
            self._highs.changeColsBounds(
                len(columns), self._place[columns], box.lower[columns], box.upper[columns]
            )
        for row in rows[self._place[rows] >= 0].tolist():
            self._highs.changeRowBounds(int(self._place[row]), box.lower[row], box.upper[row])
        self._enter(rows[self._place[rows] < 0])

    def bound(self, cutoff: float, seconds: float) -> float:
        """A bound from the rows that have entered; `cutoff` if it is that or more."""
        highs = self._highs
        highs.setOptionValue("objective_bound", cutoff)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.0))
        for _ in range(2):
            highs.run()
            iterations = max(highs.getInfoValue("simplex_iteration_count")[1], 0) + OVERHEAD
            self.work += int(iterations * (0.5 + 0.5 * (len(self.live) + highs.getNumNz() / 10) / USUAL_SIZE))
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

    def point(self, objective: float) -> Point | None:
        """The last solution; or None if it breaks rows, which then enter."""
        solution, box = self._highs.getSolution(), self._box
        values, reduced_costs = np.zeros(len(box.lower)), np.zeros(self._columns)
        values[self.live] = solution.col_value
        values[self._columns :] = self._matrix @ values[self.live]
        broken = (values > box.upper + VIOLATION) | (values < box.lower - VIOLATION)
        if len(missing := np.flatnonzero(broken & (self._place < 0))):
            self._enter(missing)
            return None
        reduced_costs[self.live] = solution.col_dual
        # Clipped, or a value a hair outside its bounds would be branched on for ever.
        return Point(objective, values.clip(box.lower, box.upper), reduced_costs)

    def _enter(self, rows: Ints) -> None:
        if len(rows):
            self._place[rows] = self._highs.getNumRow() + np.arange(len(rows))
            block, lower, upper = (
                self._matrix[rows - self._columns],
                self._box.lower[rows],
                self._box.upper[rows],
            )
            self._highs.addRows(len(rows), lower, upper, block.nnz, block.indptr, block.indices, block.data)
