"""Rounds of annealing, each offered to the incumbent."""

import numpy as np

from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.routing.annealer.binding import Annealer
from supplyroute.solver.routing.network import Network
from supplyroute.solver.routing.plan import Plan

# Temperatures, as fractions of what a typical move costs.
HOT, COLD = 0.3, 0.005
MOVES_BETWEEN_CHECKS = 20_000
QUENCH_MOVES = 2000


class Search:
    def __init__(self, network: Network, incumbent: Incumbent[Plan]) -> None:
        self._incumbent = incumbent
        self._annealer = Annealer(network, incumbent.options.seed)
        self._scale = _typical_cost(network) or incumbent.total / 100 or 1.0
        self._moves = 30 * len(network.sites) * network.days

    def round(self) -> None:
        """Anneals from the best plan, for twice as long as the last round."""
        self._annealer.restart(self._incumbent.plan)
        stages = -(-self._moves // MOVES_BETWEEN_CHECKS)
        temperatures = np.geomspace(HOT, COLD, stages + 1) * self._scale
        for stage in range(stages):
            if self._incumbent.interruption:
                break
            self._annealer.run(self._moves // stages, temperatures[stage], temperatures[stage + 1])
            self._incumbent.publish()
        self._moves *= 2
        self._offer_best()

    def adopt(self, plan: Plan) -> None:
        """Mends a plan made elsewhere, such as one with rounded loads, and offers it."""
        self._annealer.restart(plan)
        self._annealer.run(QUENCH_MOVES, 1e-6, 1e-6)
        self._offer_best()

    def _offer_best(self) -> None:
        self._annealer.restart(self._annealer.best())
        self._annealer.tune_loads()
        self._incumbent.offer(self._annealer.best())


def _typical_cost(network: Network) -> float:
    costs = [lane.cost for lane in network.lanes if lane.type == "truck"]
    costs = costs or [
        route.cost + network.fee for container in network.containers for route in container.routes[1:]
    ]
    return float(np.median(costs)) if costs else 0.0
