"""Rounds of annealing for parts that share things, where a move can repack a whole truck and takes longer."""

from collections import defaultdict
from functools import cached_property

from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.network.network import Network, connected
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.search.rounds import HOT, PlanSearch

# For each site and day: in the first anneal, which gives pollers a plan, in the second, and in the longest.
FIRST_MOVES_PER_CELL = 2
OPENING_MOVES_PER_CELL = 20
MAX_MOVES_PER_CELL = 1000
GROWTH = 3  # from one anneal to the next
REHEAT_SHARE = 0.1  # of the moves: a few parts alone can seldom change which trucks go
# A change to one part is small beside a whole truck, so the temperatures are lower than for a part alone.
COOLER = 0.6
MAX_SITES_REHEATED = 30
# Of the time left, for an anneal that would not end in it.
LAST_ANNEAL_SHARE = 0.9


class SharedSearch(PlanSearch):
    def __init__(self, network: Network, incumbent: Incumbent[Plan]) -> None:
        super().__init__(network, incumbent)
        self.typical_cost *= COOLER
        self._long_anneal = GROWTH * OPENING_MOVES_PER_CELL * self._cell_count
        self._seconds_per_move = 0.0

    def open(self, max_moves: int = 0) -> None:
        """Two anneals, whose lengths go by its size alone."""
        self._timed_anneal(FIRST_MOVES_PER_CELL * self._cell_count, HOT / 2)
        self._timed_anneal(OPENING_MOVES_PER_CELL * self._cell_count, HOT)

    def improve(self, moves: int, relaxed: Plan | None) -> None:
        """Spends about `moves` on reheats, and on ever longer anneals."""
        self._reheat(int(moves * REHEAT_SHARE))
        self._moves_saved_up += int(moves * (1 - REHEAT_SHARE))
        while self._moves_saved_up >= self._long_anneal and not self._incumbent.interruption:
            self._moves_saved_up -= self._long_anneal
            self._timed_anneal(self._long_anneal, HOT)
            self._long_anneal = min(GROWTH * self._long_anneal, MAX_MOVES_PER_CELL * self._cell_count)

    def _timed_anneal(self, moves: int, hot: float) -> None:
        """One that the clock cuts off while it is still hot gains nothing, so it is shortened to fit."""
        incumbent = self._incumbent
        if incumbent.options.work_limit is None and self._seconds_per_move:
            moves = min(moves, int(LAST_ANNEAL_SHARE * incumbent.seconds_left / self._seconds_per_move))
        if moves < self._cell_count:
            return

        began = incumbent.control.seconds
        self._anneal(incumbent.plan, moves, hot)
        self._seconds_per_move = (incumbent.control.seconds - began) / moves

    def _some_sites(self) -> set[int]:
        """Those of a part and of the parts in its boxes."""
        sites = self._in_boxes_with[self._random.randrange(len(self._network.sites))]
        return set(self._random.sample(sites, min(len(sites), MAX_SITES_REHEATED)))

    @cached_property
    def _in_boxes_with(self) -> list[list[int]]:
        network = self._network
        links = list(enumerate(network.regions))
        for first, *mates in network.mixed_boxes:
            home = network.containers[first].routes[0].site
            links += [(home, network.containers[mate].routes[0].site) for mate in mates]

        leaders = connected(len(network.sites), links)
        members = defaultdict(list)
        for site, leader in enumerate(leaders):
            members[leader].append(site)
        return [members[leader] for leader in leaders]
