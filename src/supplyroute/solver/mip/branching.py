"""Chooses what to branch on, and fixes what a node cannot afford."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.model import Matrices, Role
from supplyroute.solver.mip.relaxation import Box, Point

WHOLE = 1e-6
# Candidates whose two sides are solved at a node before choosing.
TRIALS = 10
DOWN, UP = 0, 1


@dataclass(frozen=True)
class Side:
    """One side of a branch: new bounds for a column or row."""

    index: int
    lower: float
    upper: float
    direction: int
    distance: float  # from its value at the node

    def within(self, box: Box) -> Box:
        narrower = box.copy()
        narrower.lower[self.index], narrower.upper[self.index] = self.lower, self.upper
        return narrower


class Brancher:
    """A candidate is tried by LP the first time; after that its gain per unit is told from experience."""

    def __init__(self, model: Matrices) -> None:
        self._model, self._box = model, Box.of(model)
        self._must_be_whole = np.flatnonzero(np.r_[model.integer, model.role == Role.INTEGER])
        self._candidates = np.flatnonzero(
            np.r_[model.integer, np.isin(model.role, [Role.INTEGER, Role.HINT])]
        )
        self._gain, self._seen = np.zeros((2, 2, len(self._box.lower)))
        self._sums = np.flatnonzero(model.role == Role.INTEGER)
        self._sum_terms = model.matrix[self._sums]
        self._free = np.flatnonzero(model.integer & (model.cost == 0))
        self._free_terms = model.matrix[:, self._free].tocoo()

    def fractional(self, point: Point) -> Ints:
        """What to branch on; nothing if the point is a solution, once its costless columns are rounded."""
        values, terms = point.values, self._free_terms
        fractional = np.zeros(len(values), dtype=bool)
        fractional[self._candidates] = (
            np.abs(values[self._candidates] - np.rint(values[self._candidates])) > WHOLE
        )
        rows, free = terms.row + len(self._model.cost), values[self._free]
        for rounded in (np.floor(free), np.ceil(free)):
            after = values[rows] + terms.data * (rounded - free)[terms.col]
            broken = (after > self._box.upper[rows] + WHOLE) | (after < self._box.lower[rows] - WHOLE)
            fractional[self._free[np.bincount(terms.col, broken, len(free)) == 0]] = False
        return np.flatnonzero(fractional if fractional[self._must_be_whole].any() else [])

    def affordable(self, point: Point, box: Box, room: float) -> Box:
        """The box without what would, by its reduced cost, raise the objective by more than `room`."""
        box, costs, terms = box.copy(), point.reduced_costs, self._sum_terms
        dear = np.flatnonzero(self._model.integer & (np.abs(costs) > WHOLE))
        furthest = np.rint(point.values[dear]) + np.sign(costs[dear]) * np.floor(
            room / np.abs(costs[dear]) + WHOLE
        )
        box.upper[dear] = np.where(costs[dear] > 0, np.minimum(box.upper[dear], furthest), box.upper[dear])
        box.lower[dear] = np.where(costs[dear] < 0, np.maximum(box.lower[dear], furthest), box.lower[dear])
        if len(self._sums):
            # A whole sum that leaves zero must reach one, at best through its cheapest term.
            per_unit = np.where(box.upper[terms.indices] > 0, costs[terms.indices] / terms.data, np.inf)
            cheapest = np.minimum.reduceat(per_unit, terms.indptr[:-1])
            too_dear = (cheapest > room + WHOLE) & (point.values[len(costs) + self._sums] == 0)
            box.upper[terms.indices[np.repeat(too_dear, np.diff(terms.indptr))]] = 0
        return box

    def learn(self, side: Side, gain: float) -> None:
        self._gain[side.direction, side.index] += gain / side.distance
        self._seen[side.direction, side.index] += 1

    def choose(
        self, candidates: Ints, values: Floats, box: Box, room: float, gain_of: Callable[[Side], float | None]
    ) -> list[tuple[Side, float | None]]:
        """The two sides to branch into, the more promising last, each with its gain if that was tried."""
        below = np.floor(values[candidates])
        distance = np.array([values[candidates] - below, below + 1 - values[candidates]])
        seen = self._seen[:, candidates]
        usual = (self._gain.sum(axis=1) + room) / (self._seen.sum(axis=1) + 1)
        gain = np.where(seen > 0, self._gain[:, candidates] / np.maximum(seen, 1), usual[:, None]) * distance
        trusted = seen.min(axis=0) > 0

        def scores() -> Floats:
            product: Floats = np.clip(gain, room / 1000, room).prod(axis=0)
            return product

        def sides(choice: int) -> list[Side]:
            index = int(candidates[choice])
            return [
                Side(index, box.lower[index], below[choice], DOWN, distance[DOWN, choice]),
                Side(index, below[choice] + 1, box.upper[index], UP, distance[UP, choice]),
            ]

        order = np.argsort(-scores(), kind="stable")
        tried = []
        for choice in [choice for choice in order[: 2 * TRIALS].tolist() if not trusted[choice]][:TRIALS]:
            found = [gain_of(side) for side in sides(choice)]
            if None in found:
                break
            gain[:, choice] = found
            for side in sides(choice):
                self.learn(side, gain[side.direction, choice])
            tried.append(choice)
            trusted[choice] = True
            if gain[:, choice].max() >= room and gain[:, choice].min() > room / 20:
                trusted = np.arange(len(trusted)) == choice
                break
        best = int(np.where(trusted | ~trusted.any(), scores(), -1).argmax())
        ranked = sorted(sides(best), key=lambda side: -gain[side.direction, best])
        return [(side, gain[side.direction, best] if best in tried else None) for side in ranked]
