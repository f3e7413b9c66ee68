"""Chooses the step in which stock is counted. Any gives a true bound; a shorter is tighter and slower."""

from collections import Counter

import numpy as np

from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.by_site.levels import MARGIN
from supplyroute.solver.network.reach import reach

# Steps in the largest vehicle or container. A whole lot must be within MAX_SIZE of lattice.h.
FIRST_STEPS = 16
MIN_STEPS = 3
MAX_STEPS = 60
# Site-days times levels times steps, to which a round's time is in proportion.
MAX_FIRST_SIZE = 4e6
MAX_SIZE = 1e7


class Steps:
    """All figures are in units."""

    def __init__(self, network: Network, plan: Plan) -> None:
        max_spare = max(float((network.spare + reach(network).max_moved).max()), 1)
        self._sizes = Counter(
            float(container.quantity) for container in network.containers if container.quantity
        )
        for lane in network.lanes:
            if lane.type in ("truck", "shipment"):
                self._sizes[min(lane.size, max_spare)] += 1
        pallet_runs = [min(lane.max_units, max_spare) for lane in network.lanes if lane.type == "milk_run"]
        self.largest = max(self._sizes, default=max([1, *pallet_runs]))

        moved = evaluate(network, plan).moved
        vehicles_in_window = np.ptp(moved, axis=1) / self.largest + 2 * MARGIN
        self._size_at_one_step = float(vehicles_in_window.sum()) * network.days

    @property
    def has_any(self) -> bool:
        """False if the plan moves so many vehicles that even the longest step makes too many levels."""
        return self._size_at_one_step * MIN_STEPS**2 <= MAX_SIZE

    def first(self) -> float:
        """Of those about short enough, the one that most nearly divides the vehicles and containers."""
        count = min(max((MAX_FIRST_SIZE / self._size_at_one_step) ** 0.5, MIN_STEPS), FIRST_STEPS)
        shortest = self.largest / count
        common = [self.largest, *(size for size, _ in self._sizes.most_common(3))]
        steps = {size / parts for size in common for parts in range(1, FIRST_STEPS + 1)}
        return min(sorted(step for step in steps if shortest <= step < 2 * shortest), key=self._misfit)

    def can_halve(self, step: float) -> bool:
        count = 2 * self.largest / step
        return count <= MAX_STEPS and self._size_at_one_step * count**2 <= MAX_SIZE

    def _misfit(self, step: float) -> float:
        """The variance that rounding them all to whole steps would add."""
        parts = np.array(list(self._sizes)) / step % 1
        return round(float((parts * (1 - parts)) @ list(self._sizes.values())) * step**2, 3)
