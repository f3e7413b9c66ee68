"""Chooses what to branch on.

A candidate is anything that is an integer in every solution that matters: an integer column, an integer row
or a hint. If its value y at a node is fractional, the node is split into

    down: candidate <= floor(y)        up: candidate >= floor(y) + 1.

No integer lies between the two, so no such solution is lost. That holds whichever candidate is taken: the
estimates in this module decide how soon the proof ends, and never whether it is true.

A branch's `gain` is the rise in the LP's optimum that it causes. A node's `gap` is the cutoff less its
bound, so a branch that gains the whole gap is closed.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.mip.model import Matrices, Role
from supplyroute.solver.mip.relaxation import Bounds, LpSolution

TOLERANCE = 1e-6
DOWN = 0
UP = 1

# At a node, strong branching tries at most so many candidates, from a shortlist of the most promising.
MAX_TRIALS = 10
SHORTLIST = 20


@dataclass(frozen=True)
class Branch:
    """One half of a split: new bounds for a column or row."""

    index: int
    lower: float
    upper: float
    direction: int  # DOWN or UP
    distance: float  # from its value at the node to the nearer new bound

    def applied_to(self, bounds: Bounds) -> Bounds:
        narrower = bounds.copy()
        narrower.lower[self.index] = self.lower
        narrower.upper[self.index] = self.upper
        return narrower


# Solves a branch's LP and gives its gain; or None if that takes too long.
Trial = Callable[[Branch], float | None]


class Integrality:
    """Tells whether a relaxed solution needs branching at all."""

    def __init__(self, model: Matrices) -> None:
        self._first_row = model.column_count
        self._bounds = Bounds.of(model)

        is_integer_row = model.role == Role.INTEGER
        self._required = np.flatnonzero(np.r_[model.integer, is_integer_row])
        self._candidates = np.flatnonzero(np.r_[model.integer, is_integer_row | (model.role == Role.HINT)])

        self._costless = np.flatnonzero(model.integer & (model.cost == 0))
        self._costless_terms = model.matrix[:, self._costless].tocoo()

    def candidates(self, solution: LpSolution) -> Ints:
        """Those that are fractional; but none if only hints are, since the model asks nothing of a hint."""
        values = solution.values[self._candidates]
        is_fractional = np.zeros(len(solution.values), dtype=bool)
        is_fractional[self._candidates] = np.abs(values - np.rint(values)) > TOLERANCE
        is_fractional[self._roundable(solution.values)] = False

        if not is_fractional[self._required].any():
            return np.zeros(0, dtype=int)
        return np.flatnonzero(is_fractional)

    def _roundable(self, values: Floats) -> Ints:
        """Integer columns that cost nothing, and can be rounded one way or the other with no row broken.

        Rounding one gives a solution of the same cost, so branching on it would gain nothing. Each is judged
        alone. If two cannot both be rounded, the node is left too soon: that can weaken the bound, but not
        make it false, because a node that is left keeps the bound of its LP.
        """
        terms = self._costless_terms
        rows = self._first_row + terms.row
        present = values[self._costless]

        can_round = np.zeros(len(present), dtype=bool)
        for rounded in (np.floor(present), np.ceil(present)):
            row_values = values[rows] + terms.data * (rounded - present)[terms.col]
            is_over = row_values > self._bounds.upper[rows] + TOLERANCE
            is_under = row_values < self._bounds.lower[rows] - TOLERANCE
            rows_broken = np.bincount(terms.col, weights=is_over | is_under, minlength=len(present))
            can_round |= rows_broken == 0
        return self._costless[can_round]


class Brancher:
    """Strong branching on a candidate that is new, and pseudocosts after that.

    Strong branching solves the LPs of both branches to see what they gain. A pseudocost is the mean gain per
    unit of distance that a candidate has shown so far in one direction.
    """

    def __init__(self, model: Matrices, max_trials: int = MAX_TRIALS) -> None:
        self._max_trials = max_trials
        shape = 2, model.column_count + len(model.role)  # [direction, index]
        self._total_gain_per_unit = np.zeros(shape)
        self._times_seen = np.zeros(shape)

    def learn(self, branch: Branch, gain: float) -> None:
        self._total_gain_per_unit[branch.direction, branch.index] += gain / branch.distance
        self._times_seen[branch.direction, branch.index] += 1

    def choose(
        self, candidates: Ints, values: Floats, bounds: Bounds, gap: float, trial: Trial
    ) -> list[tuple[Branch, float | None]]:
        """The two branches of the best candidate, the one that gains less last.

        Each comes with its gain if a trial has proved that, and otherwise with None. An estimate is never
        given out, because the caller adds the gain to a bound.
        """
        splits = _Splits(candidates, values[candidates], bounds)
        gains = self._pseudocosts(candidates, gap) * splits.distances
        is_reliable = self._times_seen[:, candidates].min(axis=0) > 0

        tried = []
        best = None
        for choice in _worth_a_trial(_scores(gains, gap), is_reliable)[: self._max_trials]:
            branches = splits.branches(choice)
            found = [trial(branch) for branch in branches]
            if None in found:
                break

            gains[:, choice] = found
            for branch in branches:
                self.learn(branch, gains[branch.direction, choice])
            tried.append(choice)
            is_reliable[choice] = True

            if _is_decisive(gains[:, choice], gap):
                best = choice
                break

        if best is None:
            best = _best(_scores(gains, gap), is_reliable)
        ranked = sorted(splits.branches(best), key=lambda branch: -gains[branch.direction, best])
        return [(branch, gains[branch.direction, best] if best in tried else None) for branch in ranked]

    def _pseudocosts(self, candidates: Ints, gap: float) -> Floats:
        """[direction, candidate]. One with no record gets the mean of all, which starts out as the gap."""
        overall = (self._total_gain_per_unit.sum(axis=1) + gap) / (self._times_seen.sum(axis=1) + 1)
        seen = self._times_seen[:, candidates]
        own = self._total_gain_per_unit[:, candidates] / np.maximum(seen, 1)
        return np.where(seen > 0, own, overall[:, None])


class _Splits:
    """The ways to split one node. A `choice` is a position among its candidates."""

    def __init__(self, candidates: Ints, values: Floats, bounds: Bounds) -> None:
        self._candidates = candidates
        self._bounds = bounds
        self._floors = np.floor(values)
        self.distances = np.array([values - self._floors, self._floors + 1 - values])  # [direction, choice]

    def branches(self, choice: int) -> list[Branch]:
        index = int(self._candidates[choice])
        floor = self._floors[choice]
        return [
            Branch(index, self._bounds.lower[index], floor, DOWN, self.distances[DOWN, choice]),
            Branch(index, floor + 1, self._bounds.upper[index], UP, self.distances[UP, choice]),
        ]


def _scores(gains: Floats, gap: float) -> Floats:
    """The product of the two gains, which favours a split that raises the bound on both sides.

    Gain beyond the gap is of no use. The floor lets one side count when the other gains nothing.
    """
    product: Floats = np.clip(gains, gap / 1000, gap).prod(axis=0)
    return product


def _worth_a_trial(scores: Floats, is_reliable: Flags) -> list[int]:
    shortlist = np.argsort(-scores, kind="stable")[:SHORTLIST].tolist()
    return [choice for choice in shortlist if not is_reliable[choice]]


def _is_decisive(gains: Floats, gap: float) -> bool:
    """One branch is closed and the other gains something, so further trials are unlikely to do better."""
    return bool(gains.max() >= gap and gains.min() > gap / 20)


def _best(scores: Floats, is_reliable: Flags) -> int:
    """A candidate whose gains have been measured is preferred to any guess."""
    if is_reliable.any():
        scores = np.where(is_reliable, scores, -1)
    return int(scores.argmax())
