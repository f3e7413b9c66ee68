"""Branch and bound for proving a solution that is already known to be good. It can be paused after any node.

A MIP solver branches on single columns, and forbidding one truck only moves it to the next day. Branching
on the model's hints, such as the trucks into a site by a date, raises the bound on both sides.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.branching import Brancher, Side
from supplyroute.solver.mip.model import Matrices
from supplyroute.solver.mip.relaxation import (
    LONGEST_TURN,
    Box,
    Point,
    Relaxation,
    Unfinished,
    Unsolved,
    live_columns,
)

# Nodes taken depth first, on a warm LP, before going back to the node with the least bound.
DIVE = 40
# A dive ends early once it needs only this share of its LP's columns.
SHRUNK = 0.8
# If the root took less work than this, each dive gets a new LP, without the columns it has fixed.
CHEAP_ROOT = 2000


# Rounds of cuts at the root go on while each closes this share of what is left to prove.
USEFUL_ROUND = 0.04

# Gives the model with cuts against a relaxed solution, or None.
Separator = Callable[[Matrices, Floats], Matrices | None]


@dataclass(frozen=True)
class Root:
    bound: float
    work: int


@dataclass(frozen=True)
class _Bounds:
    """New bounds for some columns and rows, on top of the parent's."""

    parent: "_Bounds | None"
    index: Ints
    lower: Floats
    upper: Floats


@dataclass(order=True)
class _Node:
    bound: float
    number: int
    inherited: _Bounds | None = field(compare=False, default=None)
    side: Side | None = field(compare=False, default=None)
    untried: bool = field(compare=False, default=False)


class Tree:
    def __init__(
        self,
        model: Matrices,
        cutoff: Callable[[], float],
        seconds_left: Callable[[], float],
        separate: Separator,
    ) -> None:
        """Nothing that costs `cutoff()` or more is looked for, so that is the most that can be proved."""
        self.model, self._cutoff, self._seconds_left = model, cutoff, seconds_left
        self._widest = Box.of(model)
        self._lp, self._brancher = Relaxation(model, self._widest), Brancher(model)
        self._separate, self._before_cuts = separate, -math.inf
        self._numbers = count()
        self._dive, self._dive_left = [_Node(-math.inf, next(self._numbers))], DIVE
        self._waiting: list[_Node] = []
        self._closed_at = math.inf
        self._earlier_work, self._cold_work = 0, 0
        self.latest: Floats | None = None  # the last relaxed solution
        self.root: Root | None = None  # once its cuts are in

    @property
    def work(self) -> int:
        return self._earlier_work + self._lp.work

    @property
    def is_open(self) -> bool:
        return bool(self._dive or self._waiting)

    @property
    def bound(self) -> float:
        return min([self._closed_at, *(node.bound for node in self._dive + self._waiting[:1])])

    def advance(self) -> Floats | None:
        """Works on one node. Gives its solution if that is whole."""
        if not (self._dive and self._dive_left):
            self._start_dive()
        node, cutoff = self._dive.pop(), self._cutoff()
        self._dive_left -= 1
        self._closed_at = min(self._closed_at, cutoff)
        box = self._box(node)
        try:
            point = self._solve(node, box, cutoff)
            self._cold_work = self._cold_work or self.work
            if point is None:
                return None
            self.latest = point.values[: len(self.model.cost)]
            if len(candidates := self._brancher.fractional(point)):
                if not (node.number == 0 and self._cut(node, self.latest, cutoff)):
                    self._branch(node, box, point, candidates, cutoff)
                return None
        except Unfinished:
            self._dive.append(node)
            self._dive_left += 1
            return None
        except Unsolved:
            point = None
        self._closed_at = min(self._closed_at, node.bound)
        return self.latest if point else None

    def _cut(self, root: _Node, values: Floats, cutoff: float) -> bool:
        """Puts the root back with more cuts, if they still pay."""
        useful = root.bound - self._before_cuts > USEFUL_ROUND * (cutoff - root.bound)
        if not (useful and (model := self._separate(self.model, values))):
            self._brancher, self.root = Brancher(self.model), Root(root.bound, self.work)
            return False
        self.model, self._widest, self._before_cuts = model, Box.of(model), root.bound
        self._lp.extend(model)
        self._dive, self._dive_left = [root], DIVE
        return True

    def _start_dive(self) -> None:
        for node in self._dive:
            heapq.heappush(self._waiting, node)
        self._dive, self._dive_left = [heapq.heappop(self._waiting)], DIVE
        if self._cold_work < CHEAP_ROOT and self._dive[0].bound < self._cutoff():
            self._earlier_work = self.work
            self._lp = Relaxation(self.model, self._box(self._dive[0]))

    def _box(self, node: _Node) -> Box:
        box, path, step = self._widest.copy(), [], node.inherited
        while step:
            path.append(step)
            step = step.parent
        for step in reversed(path):
            box.lower[step.index], box.upper[step.index] = step.lower, step.upper
        return node.side.within(box) if node.side else box

    def _solve(self, node: _Node, box: Box, cutoff: float) -> Point | None:
        """Raises the node's bound. Gives None if that reaches the cutoff."""
        point, before = None, node.bound
        if node.bound >= cutoff:
            return None
        self._lp.restrict(box)
        while point is None and node.bound < cutoff:
            objective = self._lp.bound(cutoff, self._seconds_left())
            node.bound = max(node.bound, objective)
            point = self._lp.point(objective) if objective < cutoff else None
        if node.side and node.untried:
            self._brancher.learn(node.side, node.bound - before)
        return point

    def _branch(self, node: _Node, box: Box, point: Point, candidates: Ints, cutoff: float) -> None:
        narrower = self._brancher.affordable(point, box, cutoff - point.objective)
        changed = np.union1d(
            narrower.differences(box), np.array([node.side.index] if node.side else [], dtype=int)
        )
        inherited = _Bounds(node.inherited, changed, narrower.lower[changed], narrower.upper[changed])

        last_trial = self.work + LONGEST_TURN

        def gain_of(side: Side) -> float | None:
            if self.work > last_trial:
                return None
            self._lp.restrict(side.within(narrower))
            try:
                return max(self._lp.bound(cutoff, self._seconds_left()) - node.bound, 0.0)
            except (Unfinished, Unsolved):
                return None

        room = cutoff - node.bound
        for side, gain in self._brancher.choose(candidates, point.values, narrower, room, gain_of):
            if gain is None or gain < room:
                self._dive.append(
                    _Node(node.bound + (gain or 0), next(self._numbers), inherited, side, gain is None)
                )
        if len(self._dive) <= 2 and len(live_columns(self.model, narrower)) < SHRUNK * len(self._lp.live):
            self._dive_left = 0
