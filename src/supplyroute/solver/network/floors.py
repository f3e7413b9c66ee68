"""Floor space, which the parts at a plant share."""

from dataclasses import dataclass

import numpy as np

from supplyroute.solver.arrays import Floats, Ints, Rows
from supplyroute.solver.demand import EVERY_SITE


@dataclass(frozen=True, eq=False)
class Floors:
    """Stock is counted at the close of a day, which is the start of the next. So day 1 here is day 0's close.

    A network with floors has one day more than its parts' horizons, for the last day's close.
    """

    names: list[str]
    capacity: Floats  # [floor, 1] pallets
    rate: Floats  # [floor, 1] money for each pallet over it, each day
    floor_of: Ints  # by site; any floor, for a site whose `pallets_per_unit` are all zero
    pallets_per_unit: Floats  # [site, day]; zero where stock is not counted
    used: Floats  # [site, day]: mean demand of the days before

    def pallets(self, supply: Floats, sites: Rows = EVERY_SITE) -> Floats:
        """[floor, day]: those of some sites. `supply` has a row for each of them."""
        by_site = np.maximum(supply - self.used[sites], 0) * self.pallets_per_unit[sites]
        by_floor = np.zeros((len(self.names), supply.shape[1]))
        np.add.at(by_floor, self.floor_of[sites], by_site)
        return by_floor

    def cost(self, pallets: Floats) -> Floats:
        """[floor, day]"""
        cost: Floats = self.rate * np.maximum(pallets - self.capacity, 0)
        return cost
