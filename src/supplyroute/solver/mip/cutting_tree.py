"""Branch and cut, for a model with cost columns that only cuts hold up. It makes them at every node."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.cut_pool import CostCuts, CutPool, RelaxationWithCuts
from supplyroute.solver.mip.model import Matrices, Role
from supplyroute.solver.mip.relaxation import Bounds, LpSolution, Unfinished
from supplyroute.solver.mip.tree import ROOT_NUMBER, Node, Tree

# A fractional solution is left once the cuts understate it by this share of its node's gap.
ERROR_AT_ROOT = 0.03
ERROR_AT_NODE = 0.25
# Rounds of new cuts, however they fare.
MAX_ROUNDS_AT_ROOT = 40
MAX_ROUNDS_AT_NODE = 1
MAX_ROUNDS = 100  # of any cuts
MAX_TRIALS = 3  # of branches, at a node
# A node is put back after this much work, so that the solve can pause or stop.
MAX_WORK_AT_ONCE = 1000
# A dive ends once it is above the least bound by this share of the gap.
DIVE_SHARE = 0.2


class Costs(Protocol):
    costs: Ints  # the columns

    @property
    def work(self) -> int:
        """That making cuts has taken."""

    def cuts_against(self, values: Floats, min_violation: float) -> CostCuts:
        """They must hold for every solution, and at one that needs no branching they should be exact."""


class CuttingTree(Tree):
    _lp: RelaxationWithCuts
    _max_trials = MAX_TRIALS

    def __init__(
        self,
        model: Matrices,
        costs: Costs,
        first_cuts: CostCuts,
        *,
        minor: Ints,
        cutoff: Callable[[], float],
        seconds_left: Callable[[], float],
        allowed_error: Callable[[float], float],
    ) -> None:
        """`allowed_error` turns money that may go unproved into a sum over the cost columns, above zero.

        The `minor` columns, and integer rows, are branched on only when nothing else is fractional.
        """
        self._costs = costs
        self._allowed_error = allowed_error
        self._pool = CutPool(first_cuts, len(costs.costs))
        self._minor = np.r_[minor, model.column_count + np.flatnonzero(model.role == Role.INTEGER)]
        self._breadth = np.r_[np.ones(model.column_count), np.diff(model.matrix.indptr)]
        self._rounds = 0  # at the present node
        self._new_rounds = 0
        super().__init__(model, cutoff, seconds_left, separate=lambda *_: None)

    @property
    def work(self) -> int:
        return super().work + self._costs.work

    def _relaxation(self, bounds: Bounds) -> RelaxationWithCuts:
        lp = RelaxationWithCuts(self.model, bounds, len(self._costs.costs))
        lp.add(self._pool.cuts)
        return lp

    @property
    def _renews_its_lp(self) -> bool:
        return False  # a new one would have to take in all its cuts again

    def _solve(self, node: Node, bounds: Bounds, cutoff: float) -> LpSolution | None:
        pause_at = self.work + MAX_WORK_AT_ONCE
        bound_before = node.bound
        is_gain_unknown, node.is_gain_unknown = node.is_gain_unknown, False  # until its cuts are in

        while solution := super()._solve(node, bounds, cutoff):
            if not self._cut(node, solution, cutoff):
                break
            if self.work > pause_at:
                self.latest = solution.values[: self.model.column_count]
                raise Unfinished

        self._rounds = self._new_rounds = 0
        if node.branch and is_gain_unknown:
            self._brancher.learn(node.branch, node.bound - bound_before)
        return solution

    def _branch(
        self, node: Node, bounds: Bounds, solution: LpSolution, candidates: Ints, cutoff: float
    ) -> None:
        """Trials are dear here. Candidates with one value are mostly one split, so the broadest is kept."""
        major = np.setdiff1d(candidates, self._minor)
        candidates = major if len(major) else candidates
        broadest_first = candidates[np.argsort(-self._breadth[candidates], kind="stable")]
        _, firsts = np.unique(solution.values[broadest_first].round(7), return_index=True)
        super()._branch(node, bounds, solution, broadest_first[np.sort(firsts)], cutoff)

        least = self.bound
        if self._dive and self._dive[-1].bound > least + DIVE_SHARE * (cutoff - least):
            self._nodes_left_in_dive = 0

    def _wants_a_smaller_lp(self, bounds: Bounds) -> bool:
        return False

    def _cut(self, node: Node, solution: LpSolution, cutoff: float) -> bool:
        """Adds cuts to the LP, from the pool or else new, if the solution breaks them by enough."""
        values = solution.values[: self.model.column_count]
        is_root = node.number == ROOT_NUMBER
        share, max_new_rounds = (
            (ERROR_AT_ROOT, MAX_ROUNDS_AT_ROOT) if is_root else (ERROR_AT_NODE, MAX_ROUNDS_AT_NODE)
        )
        if not len(self._integrality.candidates(solution)):
            share, max_new_rounds = 0.0, MAX_ROUNDS

        self._rounds += 1
        if self._rounds > MAX_ROUNDS:
            return False
        allowed = self._allowed_error(share * (cutoff - node.bound))
        min_violation = allowed / max(len(self._costs.costs), 1) / 2

        rows, violations = self._pool.highest(values)
        if violations[violations > min_violation].sum() > allowed / 2:
            cuts = self._pool.cuts.only(rows[violations > min_violation])
        elif self._new_rounds < max_new_rounds:
            self._new_rounds += 1
            cuts = self._costs.cuts_against(values, min_violation)
            self._pool.add(cuts)
            if np.sum(cuts.lower - cuts.matrix @ values) <= allowed / 2:
                return False
        else:
            return False

        self._lp.make_room()
        self._lp.add(cuts)
        return True
