"""Branch and bound for proving a solution that is already known to be good. It can be paused after any node.

A MIP solver branches on single columns, and forbidding one truck only moves it to the next day. Branching
on the model's hints, such as the trucks into a site by a date, raises the bound on both sides.

Every solution lies under a node that is open, or has been set aside. What is set aside was shown to cost
at least the cutoff, or at least the bound of its node. So the least of the open nodes' bounds and of those
figures is a bound for the whole model, at any moment.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.branching import MAX_TRIALS, Branch, Brancher, Integrality
from supplyroute.solver.mip.fixing import ReducedCostFixing
from supplyroute.solver.mip.model import Matrices
from supplyroute.solver.mip.relaxation import (
    Bounds,
    LinearRelaxation,
    LpSolution,
    Unfinished,
    Unsolved,
    live_columns,
)

# Nodes taken depth first, on a warm LP, before going back to the node with the least bound.
DIVE_LENGTH = 40
# If the root took less work than this, each dive gets a new LP, without the columns it has fixed.
CHEAP_ROOT_WORK = 2000
# A dive ends early once it needs only this share of its LP's columns.
MIN_LIVE_SHARE = 0.8
# Rounds of cuts at the root go on while each closes this share of what is left to prove.
MIN_ROUND_SHARE = 0.04
# No trial of a branch begins after this much work on one node's trials.
MAX_TRIAL_WORK = 4000

ROOT_NUMBER = 0

# Gives the model with cuts against a relaxed solution, or None if it finds none.
Separator = Callable[[Matrices, Floats], Matrices | None]


@dataclass(frozen=True)
class Root:
    """Where the tree stood when it began to branch."""

    bound: float
    work: int


@dataclass(frozen=True)
class _Tightening:
    """New bounds for some columns and rows, on top of the parent's. Full copies would fill memory."""

    parent: "_Tightening | None"
    index: Ints
    lower: Floats
    upper: Floats


@dataclass(order=True)
class Node:
    bound: float
    number: int  # breaks ties, the oldest first
    inherited: _Tightening | None = field(compare=False, default=None)
    branch: Branch | None = field(compare=False, default=None)
    is_gain_unknown: bool = field(compare=False, default=False)


class Tree:
    _max_trials = MAX_TRIALS

    def __init__(
        self,
        model: Matrices,
        cutoff: Callable[[], float],
        seconds_left: Callable[[], float],
        separate: Separator,
    ) -> None:
        """Nothing that costs `cutoff()` or more is looked for, so that is the most that can be proved."""
        self.model = model
        self.latest: Floats | None = None  # the columns of the last relaxed solution
        self.root: Root | None = None  # once its cuts are in
        self._cutoff = cutoff
        self._seconds_left = seconds_left
        self._separate = separate

        self._root_bounds = Bounds.of(model)
        self._lp = self._relaxation(self._root_bounds)
        self._prepare_to_branch()
        self._bound_before_cuts = -math.inf

        self._numbers = count(ROOT_NUMBER + 1)
        self._dive = [Node(-math.inf, ROOT_NUMBER)]  # a stack
        self._nodes_left_in_dive = DIVE_LENGTH
        self._waiting: list[Node] = []  # a heap
        self._least_set_aside = math.inf

        self._work_of_earlier_lps = 0
        self._first_lp_work = 0

    @property
    def work(self) -> int:
        return self._work_of_earlier_lps + self._lp.work

    @property
    def is_open(self) -> bool:
        return bool(self._dive or self._waiting)

    @property
    def bound(self) -> float:
        open_bounds = [node.bound for node in self._dive + self._waiting[:1]]
        return min([self._least_set_aside, *open_bounds])

    def advance(self) -> Floats | None:
        """Works on one node. Gives its solution if that needs no branching."""
        if not (self._dive and self._nodes_left_in_dive):
            self._start_dive()
        node = self._dive.pop()
        self._nodes_left_in_dive -= 1

        cutoff = self._cutoff()
        self._set_aside(cutoff)  # for whatever is pruned or fixed below
        bounds = self._bounds_of(node)
        try:
            solution = self._solve(node, bounds, cutoff)
        except Unfinished:
            self._dive.append(node)
            self._nodes_left_in_dive += 1
            return None
        except Unsolved:
            self._set_aside(node.bound)
            return None

        self._first_lp_work = self._first_lp_work or self.work
        if solution is None:
            return None
        self.latest = solution.values[: self.model.column_count]

        candidates = self._integrality.candidates(solution)
        if not len(candidates):
            self._set_aside(node.bound)
            return self.latest

        if node.number == ROOT_NUMBER:
            if self._cut_root(node, self.latest, cutoff):
                return None
            self._prepare_to_branch()  # on the model with its cuts
            self.root = Root(node.bound, self.work)
        self._branch(node, bounds, solution, candidates, cutoff)
        return None

    def _relaxation(self, bounds: Bounds) -> LinearRelaxation:
        return LinearRelaxation(self.model, bounds)

    def _set_aside(self, bound: float) -> None:
        """Notes that some solutions will not be looked at again, and that none costs less than this."""
        self._least_set_aside = min(self._least_set_aside, bound)

    def _prepare_to_branch(self) -> None:
        self._integrality = Integrality(self.model)
        self._fixing = ReducedCostFixing(self.model)
        self._brancher = Brancher(self.model, self._max_trials)

    def _cut_root(self, root: Node, values: Floats, cutoff: float) -> bool:
        """Puts the root back with more cuts, if the last round paid and there are any."""
        last_gain = root.bound - self._bound_before_cuts
        has_paid = last_gain > MIN_ROUND_SHARE * (cutoff - root.bound)
        model = self._separate(self.model, values) if has_paid else None
        if model is None:
            return False

        self.model = model
        self._root_bounds = Bounds.of(model)
        self._lp.extend(model)
        self._bound_before_cuts = root.bound
        self._dive = [root]
        self._nodes_left_in_dive = DIVE_LENGTH
        return True

    @property
    def _renews_its_lp(self) -> bool:
        return self._first_lp_work < CHEAP_ROOT_WORK

    def _start_dive(self) -> None:
        """From the open node with the least bound."""
        for node in self._dive:
            heapq.heappush(self._waiting, node)
        first = heapq.heappop(self._waiting)
        self._dive = [first]
        self._nodes_left_in_dive = DIVE_LENGTH

        if self._renews_its_lp and first.bound < self._cutoff():
            self._work_of_earlier_lps = self.work
            self._lp = self._relaxation(self._bounds_of(first))

    def _bounds_of(self, node: Node) -> Bounds:
        path = []
        step = node.inherited
        while step:
            path.append(step)
            step = step.parent

        bounds = self._root_bounds.copy()
        for step in reversed(path):
            bounds.lower[step.index] = step.lower
            bounds.upper[step.index] = step.upper
        return node.branch.applied_to(bounds) if node.branch else bounds

    def _solve(self, node: Node, bounds: Bounds, cutoff: float) -> LpSolution | None:
        """Raises the node's bound. Gives None if that reaches the cutoff."""
        if node.bound >= cutoff:
            return None
        bound_before = node.bound
        self._lp.restrict(bounds)

        solution = None
        while solution is None and node.bound < cutoff:  # again each time that lazy rows enter
            objective = self._lp.solve(cutoff, self._seconds_left())
            node.bound = max(node.bound, objective)
            if objective < cutoff:
                solution = self._lp.solution(objective)

        if node.branch and node.is_gain_unknown:
            self._brancher.learn(node.branch, node.bound - bound_before)
        return solution

    def _branch(
        self, node: Node, bounds: Bounds, solution: LpSolution, candidates: Ints, cutoff: float
    ) -> None:
        """Puts the node's children on the dive, but for any that a trial has shown to reach the cutoff."""
        tightened = self._fixing.tightened(bounds, solution, cutoff - solution.objective)
        inherited = _handed_down(node, bounds, tightened)
        work_limit = self.work + MAX_TRIAL_WORK

        def trial(branch: Branch) -> float | None:
            if self.work > work_limit:
                return None
            self._lp.restrict(branch.applied_to(tightened))
            try:
                objective = self._lp.solve(cutoff, self._seconds_left())
            except (Unfinished, Unsolved):
                return None
            return max(objective - node.bound, 0.0)

        gap = cutoff - node.bound
        for branch, gain in self._brancher.choose(candidates, solution.values, tightened, gap, trial):
            if gain is None or gain < gap:
                child = Node(
                    bound=node.bound + (gain or 0),
                    number=next(self._numbers),
                    inherited=inherited,
                    branch=branch,
                    is_gain_unknown=gain is None,
                )
                self._dive.append(child)

        if self._wants_a_smaller_lp(tightened):
            self._nodes_left_in_dive = 0

    def _wants_a_smaller_lp(self, bounds: Bounds) -> bool:
        """Whether the dive is down to one split, with so many columns fixed that a smaller LP would pay."""
        if len(self._dive) > 2:
            return False
        return len(live_columns(self.model, bounds)) < MIN_LIVE_SHARE * len(self._lp.live)


def _handed_down(node: Node, bounds: Bounds, tightened: Bounds) -> _Tightening:
    """What a node's children inherit: its own branch, and what has been fixed at it."""
    own_branch = np.array([node.branch.index] if node.branch else [], dtype=int)
    changed = np.union1d(tightened.differences(bounds), own_branch)
    return _Tightening(node.inherited, changed, tightened.lower[changed], tightened.upper[changed])
