"""Samples of when things arrive, by which the search steers. No cost that a user sees comes from them."""

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.network.delays.passage import Passage


class Scenarios:
    """A Latin hypercube: each vessel and each train meets every stretch of its luck in just one scenario."""

    def __init__(self, count: int, days: int, seed: int) -> None:
        self.count = count
        self._days = days
        self._quantiles = (np.arange(count) + 0.5) / count
        self._random = np.random.default_rng(seed)
        self._luck: dict[tuple[str, ...], Floats] = {}

    def usable_days(self, passage: Passage) -> Ints:
        """[scenario]: the day after it arrives, or the length of the horizon."""
        days = self._days
        at_sea = np.searchsorted(passage.at_sea.over_by(days), self._luck_of(passage.vessel))
        inland = np.searchsorted(passage.inland.over_by(days), self._luck_of(passage.vessel, passage.train))
        return np.minimum(at_sea + inland + 1, days)

    def _luck_of(self, *carrier: str) -> Floats:
        if carrier not in self._luck:
            self._luck[carrier] = self._random.permutation(self._quantiles)
        return self._luck[carrier]
