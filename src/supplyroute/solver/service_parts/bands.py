"""A relaxation for fast movers: a part chooses a band of levels, and may mix the levels within it.

Their levels are too many for a binary each. What a bound needs is that a part cannot mix none with plenty.
"""

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.model import Model
from supplyroute.solver.service_parts.group import Group

FIRST_EDGES = (0.02, 0.5)  # fill rates; past the second, the curve is about concave
MIXED = 1e-6


class Bands:
    def __init__(self, group: Group) -> None:
        self._group = group
        self._starts_band = group.level == 0
        for fill in FIRST_EDGES:
            self._starts_band[1:] |= (group.fill[1:] >= fill) & (group.fill[:-1] < fill)

    def add_rows(self, model: Model, base: Ints, choices: Ints, columns: Ints) -> None:
        """A binary for each band but those of `base`, which hold whatever is not chosen."""
        band = np.cumsum(self._starts_band)
        is_away = ~np.isin(band[choices], band[self._group.first[:-1] + base])
        used, row_of = np.unique(band[choices[is_away]], return_inverse=True)
        rows = model.rows(len(used), lower=0, upper=0)
        model.add(rows[row_of], columns[is_away])
        model.add(rows, model.columns(len(used), upper=1, integer=True), -1)

    def split(self, base: Ints, choices: Ints, shares: Floats) -> tuple[Ints, bool]:
        """The stock rounded up, and whether any part was mixed. Its band is then split at its mean."""
        group, parts = self._group, self._group.part[choices]
        mean = base + np.bincount(parts, shares * (group.level[choices] - base[parts]), len(base))
        is_mixed = np.isin(np.arange(len(base)), parts[(shares > MIXED) & (shares < 1 - MIXED)])
        above = np.minimum(np.floor(mean).astype(int) + 1, group.top)
        self._starts_band[(group.first[:-1] + above)[is_mixed]] = True
        return np.ceil(mean - MIXED).astype(np.int64).clip(0, group.top), bool(is_mixed.any())
