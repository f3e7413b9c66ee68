"""Running totals of whole things, for the proof to branch on."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike

from supplyroute.solver.arrays import Ints
from supplyroute.solver.mip.model import Model, Role

MAX_DATES = 40


class RunningTotals:
    def __init__(self) -> None:
        self._terms: dict[Hashable, list[Ints]] = defaultdict(list)

    def count(self, total: Hashable, day: ArrayLike, column: ArrayLike, weight: ArrayLike = 1) -> None:
        """From `day` on, each unit of `column` adds `weight` to the total."""
        terms = np.empty((3, *np.broadcast(day, column, weight).shape), dtype=int)
        terms[0], terms[1], terms[2] = day, column, weight
        self._terms[total].append(terms.reshape(3, -1))

    def add_to(self, model: Model) -> None:
        for terms in self._terms.values():
            day, column, weight = np.hstack(terms)
            dates = np.unique(day)[::-1]
            dates = dates[:: len(dates) // MAX_DATES + 1]
            row, term = np.nonzero(day <= dates[:, None])
            model.add(model.rows(len(dates), role=Role.HINT)[row], column[term], weight[term])
