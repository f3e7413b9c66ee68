"""A relaxation for fast movers: a part chooses a band of levels, and may mix the levels within it.

Their levels are too many for a binary each. What a bound needs is that a part cannot mix none with plenty.
"""

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.model import Model
from supplyroute.solver.service_parts.group import Group

FIRST_EDGES = (0.02, 0.5)  # fill rates; past the second, the curve is about concave
MIXED = 1e-6  # a share this far from both 0 and 1 is a mix


class Bands:
    """Each part's levels, cut into runs.

    The model's optimum is a true bound: a real stock takes one level of each part, which lies in one band,
    and so is a solution too. Splitting a band only takes mixtures away.
    """

    def __init__(self, group: Group) -> None:
        self._group = group
        self._starts_band = group.level == 0
        for fill in FIRST_EDGES:
            first_to_reach = (group.fill[1:] >= fill) & (group.fill[:-1] < fill)
            self._starts_band[1:] |= first_to_reach

    def add_rows(self, model: Model, base: Ints, choices: Ints, columns: Ints) -> None:
        """A binary for each band but those of `base`, which hold whatever is not chosen."""
        band = np.cumsum(self._starts_band)
        base_bands = band[self._group.first[:-1] + base]
        is_away = ~np.isin(band[choices], base_bands)
        used, row_of = np.unique(band[choices[is_away]], return_inverse=True)

        # The shares of a band's choices add up to its binary.
        rows = model.rows(len(used), lower=0, upper=0)
        model.add(rows[row_of], columns[is_away])
        model.add(rows, model.columns(len(used), upper=1, integer=True), -1)

    def split(self, base: Ints, choices: Ints, shares: Floats) -> tuple[Ints, bool]:
        """The stock rounded up, and whether any part was mixed. Its band is then split at its mean."""
        group = self._group
        parts = group.part[choices]
        units_added = shares * (group.level[choices] - base[parts])
        mean_level = base + np.bincount(parts, weights=units_added, minlength=len(base))

        is_fraction = (shares > MIXED) & (shares < 1 - MIXED)
        is_mixed = np.isin(np.arange(len(base)), parts[is_fraction])
        level_above = np.minimum(np.floor(mean_level).astype(int) + 1, group.top)
        choice_above = group.first[:-1] + level_above
        self._starts_band[choice_above[is_mixed]] = True

        stock = np.ceil(mean_level - MIXED).astype(np.int64).clip(0, group.top)
        return stock, bool(is_mixed.any())
