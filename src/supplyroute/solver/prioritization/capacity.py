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
        return self._loads.get((pool, day), self._loads.get((pool, None), math.inf))

    def limits(self, horizon: list[date]) -> list[SharedLimit]:
        return [
            SharedLimit(pool, np.array([self.on(pool, day) for day in horizon]))
            for pool in self.limited_pools
        ]
