"""The capacity of each pool on each date."""

import math
from datetime import date

import numpy as np

from supplyroute.contracts.warehouse.prioritization import Capacity
from supplyroute.solver.network.network import SharedLimit


class Capacities:
    def __init__(self, entries: list[Capacity]) -> None:
        self._loads = {(entry.pool, entry.date): entry.loads for entry in entries}
        self.limited_pools = sorted({entry.pool for entry in entries})

    def on(self, pool: str, day: date) -> float:
        """That date's own entry, or else the pool's entry with no date, or else no limit."""
        usual = self._loads.get((pool, None), math.inf)
        return self._loads.get((pool, day), usual)

    def limits(self, horizon: list[date]) -> list[SharedLimit]:
        """The limited pools, as a network takes them."""
        limits = []
        for pool in self.limited_pools:
            by_day = np.array([self.on(pool, day) for day in horizon])
            limits.append(SharedLimit(pool, by_day))
        return limits
