"""Cuts that hold up a model's cost columns, and an LP that takes in only those that it needs."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.model import Matrices
from supplyroute.solver.mip.relaxation import NOT_IN_LP, Bounds, LinearRelaxation

# For each cost column: the most cuts in the pool, and the most rows that have entered the LP.
MAX_IN_POOL = 30
MAX_IN_LP = 5
# It takes far fewer iterations than Devex does among many cuts that are nearly alike.
STEEPEST_EDGE = 2


class CostCuts(NamedTuple):
    """matrix @ x >= lower. Each row holds up one cost column, on which its coefficient is 1."""

    matrix: csr_array
    lower: Floats
    cost: Ints  # by row: which of the cost columns, counted from 0

    @classmethod
    def joined(cls, blocks: Sequence["CostCuts"], column_count: int) -> "CostCuts":
        empty = cls(csr_array((0, column_count)), np.zeros(0), np.zeros(0, dtype=int))
        matrices, lowers, costs = zip(empty, *blocks, strict=True)
        return cls(csr_array(vstack(matrices, format="csr")), np.concatenate(lowers), np.concatenate(costs))

    def only(self, rows: Ints) -> "CostCuts":
        return CostCuts(self.matrix[rows], self.lower[rows], self.cost[rows])


class CutPool:
    """Keeps the cuts that have lately been of use."""

    def __init__(self, first: CostCuts, cost_count: int) -> None:
        self.cuts = first
        self._capacity = MAX_IN_POOL * cost_count
        self._clock = 0
        self._last_used = np.zeros(len(first.lower), dtype=int)

    def add(self, cuts: CostCuts) -> None:
        if len(self._last_used) > self._capacity:
            latest = np.sort(np.argsort(-self._last_used, kind="stable")[: self._capacity * 3 // 4])
            self.cuts = self.cuts.only(latest)
            self._last_used = self._last_used[latest]
        self.cuts = CostCuts.joined([self.cuts, cuts], cuts.matrix.shape[1])
        self._last_used = np.r_[self._last_used, np.full(len(cuts.lower), self._clock)]

    def highest(self, values: Floats) -> tuple[Ints, Floats]:
        """For each cost column, the cut that claims the most at a solution, and by how much it is broken."""
        cuts = self.cuts
        violations = cuts.lower - cuts.matrix @ values
        most = np.full(cuts.cost.max(initial=0) + 1, -np.inf)
        np.maximum.at(most, cuts.cost, violations)
        tied = np.flatnonzero(violations == most[cuts.cost])
        rows = tied[np.unique(cuts.cost[tied], return_index=True)[1]]

        self._clock += 1
        self._last_used[rows] = self._clock
        return rows, violations[rows]


class RelaxationWithCuts(LinearRelaxation):
    """Its cuts are no rows of the model, so they can come and go without changing any index."""

    def __init__(self, model: Matrices, bounds: Bounds, cost_count: int) -> None:
        super().__init__(model, bounds)
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", STEEPEST_EDGE)
        self._lasting_rows = self._highs.getNumRow()
        self._capacity = MAX_IN_LP * cost_count

    def add(self, cuts: CostCuts) -> None:
        count = len(cuts.lower)
        block = cuts.matrix[:, self.live]
        upper = np.full(count, np.inf)
        self._highs.addRows(count, cuts.lower, upper, block.nnz, block.indptr, block.indices, block.data)

    def make_room(self) -> None:
        """If too many rows have entered, drops the oldest of those that do not hold the last solution up.

        They may be cuts, or rows of the model. Those enter again when a solution breaks them.
        """
        count = self._highs.getNumRow() - self._lasting_rows
        if count <= self._capacity:
            return
        statuses = self._highs.getBasis().row_status[self._lasting_rows :]
        slack = np.flatnonzero([status == highspy.HighsBasisStatus.kBasic for status in statuses])
        dropped = (self._lasting_rows + slack[: count - self._capacity * 2 // 3]).astype(np.int32)
        self._highs.deleteRows(len(dropped), dropped)

        places = self._place[self._first_row :]
        places[:] = np.where(np.isin(places, dropped), NOT_IN_LP, places - np.searchsorted(dropped, places))
