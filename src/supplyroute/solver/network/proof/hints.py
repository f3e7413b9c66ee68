"""Running totals of whole things, for the proof to branch on.

A hint is a row with no bounds, whose value is a total such as the trucks into a site by a date:

    total[T] = sum of weight[j] * x[j] over the columns with day[j] <= T

The tree may split on total[T] <= n or total[T] >= n + 1. That loses no plan, as long as the total is an
integer in every valid plan. Whoever calls `RunningTotals.count` must see to that.
"""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike

from supplyroute.solver.arrays import Ints
from supplyroute.solver.mip.model import Model, Role

MAX_DATES = 40  # for one total


class RunningTotals:
    def __init__(self) -> None:
        self._terms: dict[Hashable, list[Ints]] = defaultdict(list)

    def count(self, total: Hashable, day: ArrayLike, column: ArrayLike, weight: ArrayLike = 1) -> None:
        """From `day` on, each unit of `column` adds `weight` to the total. The arguments broadcast."""
        terms = np.empty((3, *np.broadcast(day, column, weight).shape), dtype=int)
        terms[0] = day
        terms[1] = column
        terms[2] = weight
        self._terms[total].append(terms.reshape(3, -1))

    def add_to(self, model: Model) -> None:
        """A row for each total and each day on which it can change; if those are many, an even sample."""
        for terms in self._terms.values():
            day, column, weight = np.hstack(terms)
            latest_first = np.unique(day)[::-1]
            stride = len(latest_first) // MAX_DATES + 1
            dates = latest_first[::stride]

            rows = model.rows(len(dates), role=Role.HINT)
            date, term = np.nonzero(day <= dates[:, None])
            model.add(rows[date], column[term], weight[term])
