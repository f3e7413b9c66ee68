"""Rounds of annealing, each offered to the incumbent."""

import math
import random
from collections import defaultdict

import numpy as np

from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.network.native.binding import Annealer
from supplyroute.solver.network.network import NONE, Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.shortlist import Shortlist

# Temperatures, as fractions of what a typical move costs.
HOT = 0.4
SHORTLIST_HOT = 0.15
WARM = 0.03
COLD = 0.003
# Where shortage dwarfs transport, a shortlist is annealed from the cost of so many average site-days.
HOT_CELLS = 2.5

MOVES_BETWEEN_CHECKS = 20_000  # of the clock and the cancel
# For each site and day: in the shortest useful anneal, in a reheat, and after a relaxed solution.
ANNEAL_MOVES_PER_CELL = 25
REHEAT_MOVES_PER_CELL = 150
SETTLING_MOVES_PER_CELL = 100
MIN_SETTLING_MOVES_PER_CELL = 25

# The opening ends before an anneal of more moves, or after so many in a row have gained little.
MAX_OPENING_MOVES = 250_000
MAX_FRUITLESS_ANNEALS = 2
WORTHWHILE_SHARE = 0.01  # of the cost

# Lengths of the later anneals, as multiples of the shortest.
FIRST_LONG_ANNEAL = 8
MAX_LONG_ANNEAL = 128

# A reheat takes up to so many of a site's neighbours, and one of these numbers of days on each side of a day.
MAX_NEIGHBOURS = 3
REHEAT_RADII = (10, 20, 70)


class PlanSearch:
    def __init__(self, network: Network, incumbent: Incumbent[Plan]) -> None:
        self._network = network
        self._incumbent = incumbent
        self._annealer = Annealer(network, incumbent.options.seed)
        self._random = random.Random(incumbent.options.seed)
        self.shortlist: Shortlist | None = None  # a proof sets it, if it can tell which moves are likely

        self.typical_cost = _typical_cost(network) or incumbent.total / 100 or 1.0
        self._neighbours = _neighbours(network)
        self._cell_count = len(network.sites) * network.days
        self._shortest_anneal = ANNEAL_MOVES_PER_CELL * self._cell_count

        self._long_anneal = min(FIRST_LONG_ANNEAL * self._shortest_anneal, MAX_OPENING_MOVES)
        self._moves_saved_up = 0  # towards it

    def open(self, max_moves: int = MAX_OPENING_MOVES) -> None:
        """Ever longer anneals, until they gain little or would take more than `max_moves`."""
        incumbent = self._incumbent
        moves = self._shortest_anneal
        fruitless = 0
        if moves > MAX_OPENING_MOVES:  # a large part would wait seconds for its first plan
            self._anneal(incumbent.plan, MOVES_BETWEEN_CHECKS, WARM)

        while fruitless < MAX_FRUITLESS_ANNEALS and not incumbent.interruption:
            worthwhile = max(incumbent.tolerance, WORTHWHILE_SHARE * incumbent.total) / 2
            to_beat = incumbent.total - worthwhile
            self._anneal(incumbent.plan, moves, HOT)
            fruitless = 0 if incumbent.total < to_beat else fruitless + 1

            moves *= 2
            if moves > max_moves:
                break

    def improve(self, moves: int, relaxed: Plan | None) -> None:
        """Spends about `moves` on a relaxed solution, on reheats, and now and then on a long anneal."""
        if self._network.has_delays:  # fresh scenarios, or it would go on fitting the quirks of the first
            self._annealer = Annealer(self._network, self._random.getrandbits(32))
        annealer = self._on_shortlist(relaxed)
        if moves // 3 < MIN_SETTLING_MOVES_PER_CELL * self._cell_count and self.shortlist:
            self._moves_saved_up += moves // 3
        elif relaxed is not None:
            self._anneal(relaxed, min(moves // 3, SETTLING_MOVES_PER_CELL * self._cell_count), WARM, annealer)

        if self.shortlist:
            self._reheat(moves // 4, annealer)
            self._reheat(moves // 4)  # the best plan may need a move that is not on it
        else:
            self._reheat(moves // 2)

        self._moves_saved_up += moves // 3
        if self._moves_saved_up >= self._long_anneal:
            self._moves_saved_up -= self._long_anneal
            self._anneal(self._incumbent.plan, self._long_anneal, self._long_anneal_heat(), annealer)
            self._long_anneal = min(2 * self._long_anneal, MAX_LONG_ANNEAL * self._shortest_anneal)

    def settle(self, plan: Plan, moves: int) -> None:
        """Anneals a plan that is nearly right: gently, so that its outline survives."""
        self._anneal(plan, moves, WARM)

    def adopt(self, plan: Plan) -> None:
        """Offers a plan made elsewhere: as it is, and then less whatever breaks a rule."""
        self._incumbent.offer(plan)
        self._annealer.restart(plan)
        self._offer_best(self._annealer)

    def _long_anneal_heat(self) -> float:
        if not self.shortlist:
            return HOT
        return max(SHORTLIST_HOT, HOT_CELLS * self._incumbent.total / self._cell_count / self.typical_cost)

    def _on_shortlist(self, relaxed: Plan | None) -> Annealer:
        """One that tries only the shortlist and the moves of the plans in hand, if there is a shortlist."""
        if not self.shortlist:
            return self._annealer
        network = self._network
        shortlist = self.shortlist.including(network, self._incumbent.plan).including(
            network, relaxed or Plan()
        )
        return Annealer(network, self._random.getrandbits(32), shortlist)

    def _anneal(self, start: Plan, moves: int, hot: float, annealer: Annealer | None = None) -> None:
        """Cools the whole of a plan, in stages between which the solve may stop."""
        annealer = annealer or self._annealer
        annealer.restart(start)
        stages = math.ceil(moves / MOVES_BETWEEN_CHECKS)
        temperatures = np.geomspace(hot, COLD, stages + 1) * self.typical_cost
        for stage in range(stages):
            if self._incumbent.interruption:
                break
            annealer.run(moves // stages, temperatures[stage], temperatures[stage + 1])
        self._offer_best(annealer)

    def _reheat(self, moves: int, annealer: Annealer | None = None) -> None:
        """Anneals a few neighbouring sites over some days, again and again, keeping what each time gains."""
        annealer = annealer or self._annealer
        annealer.restart(self._incumbent.plan)
        while moves > 0 and not self._incumbent.interruption:
            sites = self._some_sites()
            days = self._some_days()
            hot = WARM * (HOT / WARM) ** self._random.random()
            length = min(moves, REHEAT_MOVES_PER_CELL * len(sites) * len(days))
            annealer.reheat(sites, days, length, hot * self.typical_cost, COLD * self.typical_cost)
            moves -= length
        self._offer_best(annealer)

    def _some_sites(self) -> set[int]:
        first = self._random.randrange(len(self._network.sites))
        neighbours = self._neighbours[first]
        count = min(self._random.randint(1, MAX_NEIGHBOURS), len(neighbours))
        return {first, *self._random.sample(neighbours, count)}

    def _some_days(self) -> range:
        horizon = self._network.days
        middle = self._random.randrange(horizon)
        radius = self._random.choice(REHEAT_RADII)
        return range(max(middle - radius, 0), min(middle + radius, horizon))

    def _offer_best(self, annealer: Annealer) -> None:
        annealer.tune_loads()
        self._incumbent.offer(annealer.best())
        self._incumbent.publish()


def _typical_cost(network: Network) -> float:
    """Of a full vehicle; or, if there are none, of a reroute."""
    costs = [lane.cost for lane in network.lanes if lane.type in ("truck", "shipment") and lane.fleet == NONE]
    costs += [fleet.cost for fleet in network.fleets]
    if not costs:
        table = network.route_table
        costs = (table.cost[table.number > 0] + network.fee).tolist()
    return float(np.median(costs)) if costs else 0.0


def _neighbours(network: Network) -> list[list[int]]:
    """For each site, those that can send to it; or, if none can, the sites of its region."""
    senders = defaultdict(set)
    for lane in network.lanes:
        if lane.type != "shipment":
            senders[lane.to].add(lane.origin)

    in_region = defaultdict(list)
    for site, region in enumerate(network.regions):
        in_region[region].append(site)

    return [sorted(senders[site]) or in_region[region] for site, region in enumerate(network.regions)]
