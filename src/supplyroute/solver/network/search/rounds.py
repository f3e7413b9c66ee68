"""Rounds of annealing, each offered to the incumbent."""

import math
import random
from collections import defaultdict

import numpy as np

from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.search.annealer.binding import Annealer

# Temperatures, as fractions of what a typical move costs.
HOT, WARM, COLD = 0.4, 0.03, 0.003
MOVES_BETWEEN_CHECKS = 20_000
FIRST_MOVES_PER_CELL = 25
REHEAT_MOVES_PER_CELL = 150
SETTLING_MOVES_PER_CELL = 100
LONGEST_ANNEAL = 128
LONGEST_OPENING = 250_000  # moves
WORTHWHILE = 0.01  # of the cost


class PlanSearch:
    def __init__(self, network: Network, incumbent: Incumbent[Plan]) -> None:
        self._network, self._incumbent = network, incumbent
        self._annealer = Annealer(network, incumbent.options.seed)
        self._random = random.Random(incumbent.options.seed)
        self._scale = _typical_cost(network) or incumbent.total / 100 or 1.0
        self._cells = len(network.sites) * network.days
        self._shortest_anneal = FIRST_MOVES_PER_CELL * self._cells
        self._saved, self._next_length = 0, 8
        self._neighbours = _neighbours(network)

    def open(self) -> None:
        """Ever longer anneals, until two in a row gain little."""
        incumbent, length, fruitless = self._incumbent, 1, 0
        while fruitless < 2 and not incumbent.interruption:
            enough = incumbent.total - max(incumbent.tolerance, WORTHWHILE * incumbent.total) / 2
            self._anneal(length)
            fruitless, length = 0 if incumbent.total < enough else fruitless + 1, 2 * length
            if length * self._shortest_anneal > LONGEST_OPENING:
                break

    def _anneal(self, length: int) -> None:
        """Anneals the whole of the best plan. `length` is a multiple of the shortest useful run."""
        self._annealer.restart(self._incumbent.plan)
        self._cool(length * self._shortest_anneal, HOT)

    def improve(self, moves: int, relaxed: Plan | None) -> None:
        """Spends about `moves` on a relaxed solution, on reheats, and now and then on a long anneal."""
        if relaxed is not None:
            self._follow(relaxed, min(moves // 3, SETTLING_MOVES_PER_CELL * self._cells))
        self._reheat(moves // 2)
        self._saved += moves // 3
        if self._saved >= self._next_length * self._shortest_anneal:
            self._saved -= self._next_length * self._shortest_anneal
            self._anneal(self._next_length)
            self._next_length = min(2 * self._next_length, LONGEST_ANNEAL)

    def _reheat(self, moves: int) -> None:
        """Anneals a few neighbouring sites over some days, again and again, keeping what each time gains."""
        draw, days = self._random, self._network.days
        self._annealer.restart(self._incumbent.plan)
        while moves > 0 and not self._incumbent.interruption:
            first = draw.randrange(len(self._network.sites))
            near = self._neighbours[first]
            sites = {first, *draw.sample(near, min(draw.randint(1, 3), len(near)))}
            middle, reach = draw.randrange(days), draw.choice([10, 20, 70])
            window = range(max(middle - reach, 0), min(middle + reach, days))
            length = min(moves, REHEAT_MOVES_PER_CELL * len(sites) * len(window))
            hot = WARM * (HOT / WARM) ** draw.random()
            self._annealer.reheat(sites, window, length, hot * self._scale, COLD * self._scale)
            moves -= length
        self._offer_best()

    def adopt(self, plan: Plan) -> None:
        """Offers a plan made elsewhere: as it is, and then less whatever breaks a rule."""
        self._incumbent.offer(plan)
        self._annealer.restart(plan)
        self._offer_best()

    def _follow(self, plan: Plan, moves: int) -> None:
        """Anneals gently from a rough plan, such as a rounded relaxation, so that its outline survives."""
        self._annealer.restart(plan)
        self._cool(moves, WARM)

    def _cool(self, moves: int, hot: float) -> None:
        stages = math.ceil(moves / MOVES_BETWEEN_CHECKS)
        temperatures = np.geomspace(hot, COLD, stages + 1) * self._scale
        for stage in range(stages):
            if self._incumbent.interruption:
                break
            self._annealer.run(moves // stages, temperatures[stage], temperatures[stage + 1])
        self._offer_best()

    def _offer_best(self) -> None:
        self._annealer.tune_loads()
        self._incumbent.offer(self._annealer.best())
        self._incumbent.publish()


def _typical_cost(network: Network) -> float:
    costs = [lane.cost for lane in network.lanes if lane.type in ("truck", "shipment")]
    costs = costs or [route.cost + network.fee for box in network.containers for route in box.routes[1:]]
    return float(np.median(costs)) if costs else 0.0


def _neighbours(network: Network) -> list[list[int]]:
    """For each site, those that can send to it; or, if none can, the rest of its region."""
    senders, regions = defaultdict(set), network.regions
    for lane in network.lanes:
        if lane.type != "shipment":
            senders[lane.to].add(lane.origin)
    sites = range(len(network.sites))
    return [
        sorted(senders[site]) or [other for other in sites if regions[other] == regions[site]]
        for site in sites
    ]
