"""The proof for parts that share things: a bound from prices on stock, in time linear in their number.

An LP is too slow for them, and too weak, since it hires a tenth of a truck for each part that wants a pallet.
native/pricer/prices.h states this bound, and docs/internals/joint.md proves it.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np

from supplyroute.solver.arrays import Floats
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.network.evaluator import evaluate, transport_cost
from supplyroute.solver.network.native.binding import BANDS, Pricer
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.reach import Reach, reach

# Each descent's number of steps, and the sizes of its first and last.
DESCENTS = ((700, 0.3, 0.03), (2000, 0.05, 0.01))
STEPS_PER_TURN = 100
CELL_STEPS_BETWEEN_CHECKS = 100_000  # of the clock and the cancel
CELL_STEPS_PER_WORK = 200

# The levels between which prices change, in pallets; or if a part has no lane, in its smallest containers.
FIRST_LEVEL = 0.5
LAST_LEVEL = 25
# Of the bound, against rounding in its many sums.
SAFETY = 1e-9


class PriceBound:
    is_at_root = False

    def __init__(self, network: Network, incumbent: Incumbent[Plan]) -> None:
        self._network = network
        self._incumbent = incumbent
        self._cell_count = max(int(np.count_nonzero(network.demand.rate)), 1)
        self._sizes = _step_sizes()
        self.can_go_on = True

    def relaxed_plan(self) -> Plan | None:
        return None

    def advance(self, work: int) -> int:
        if not self.can_go_on:
            return 0
        wanted = max(STEPS_PER_TURN, work * CELL_STEPS_PER_WORK // self._cell_count)
        sizes = list(islice(self._sizes, wanted))
        self.can_go_on = len(sizes) == wanted

        pinned_cost = transport_cost(self._network, self._network.pinned)
        between_checks = max(CELL_STEPS_BETWEEN_CHECKS // self._cell_count, 1)
        for start in range(0, len(sizes), between_checks):
            if self._incumbent.interruption:
                break
            stretch = sizes[start : start + between_checks]
            bound = pinned_cost + self._pricer.run(len(stretch), stretch[0], stretch[-1])
            self._incumbent.raise_bound(bound - SAFETY * abs(bound))
        return len(sizes) * self._cell_count // CELL_STEPS_PER_WORK

    @cached_property
    def _pricer(self) -> Pricer:
        """The annealer's cells already hold the pinned moves, so all that it is given is on top of them."""
        network = self._network
        pinned = evaluate(network, network.pinned).supply
        by_pins = pinned - network.supply
        within = reach(network)
        moved = evaluate(network, self._incumbent.plan).supply - pinned
        return Pricer(
            network, _levels(network, within), within.min_moved - by_pins, within.max_moved - by_pins, moved
        )


def _step_sizes() -> Iterator[float]:
    for steps, first, last in DESCENTS:
        yield from np.geomspace(first, last, steps).tolist()


def _levels(network: Network, within: Reach) -> Floats:
    """[site, level], alike for the sites of a region. The last is above any load, container or net flow."""
    largest = (within.max_moved - within.min_moved + np.maximum(network.spare, 0)).max(axis=1)
    lot = np.full(len(network.sites), np.inf)
    for container in network.containers:
        site = container.routes[0].site
        largest[site] = max(largest[site], container.quantity)
        lot[site] = min(lot[site], max(container.quantity, 1))
    for lane in network.lanes:
        lot[lane.to] = min(lot[lane.to], lane.size)

    top = _by_region(network, np.maximum, largest) + 1
    lot = _by_region(network, np.minimum, lot)
    last = np.minimum(LAST_LEVEL * lot, top / 2)
    first = np.minimum(FIRST_LEVEL * lot, last / 4)
    return np.column_stack([np.zeros(len(top)), np.geomspace(first, last, BANDS - 1).T, top])


def _by_region(network: Network, extreme: np.ufunc, by_site: Floats) -> Floats:
    extremes = by_site.copy()
    extreme.at(extremes, network.regions, by_site)
    return extremes[network.regions]
