"""Solves the MIP, with more tangents each time, until its bound meets the best plan."""

from supplyroute.solver.arrays import Floats
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.mip.backend import Backend, Request, Status
from supplyroute.solver.routing.evaluator import evaluate
from supplyroute.solver.routing.formulation import Formulation
from supplyroute.solver.routing.network import Network
from supplyroute.solver.routing.plan import Plan
from supplyroute.solver.routing.search import Search
from supplyroute.solver.tangents import Tangents


class Proof:
    def __init__(
        self, network: Network, incumbent: Incumbent[Plan], search: Search, backend: Backend
    ) -> None:
        self._network, self._incumbent, self._search, self._backend = network, incumbent, search, backend
        self._tangents = Tangents(network.demand)
        self._whole_units = False

    def step(self) -> bool:
        """One MIP solve. Says whether another could do better."""
        incumbent = self._incumbent
        self._tangents.refine(evaluate(self._network, incumbent.plan).supply, incumbent.tolerance / 20)
        formulation = Formulation(self._network, self._tangents, whole_units=self._whole_units)

        def on_solution(values: Floats) -> None:
            incumbent.offer(formulation.plan(values))
            self._search.adopt(formulation.plan(values))
            incumbent.publish()

        def on_bound(bound: float) -> None:
            incumbent.raise_bound(bound)
            incumbent.publish()

        request = Request(
            seconds=incumbent.seconds_left,
            absolute_gap=incumbent.tolerance / 2,
            seed=incumbent.options.seed,
            on_solution=on_solution,
            on_bound=on_bound,
            should_stop=lambda: incumbent.interruption is not None,
        )
        incumbent.publish(now=True)
        outcome = self._backend.solve(formulation.model.matrices(), request)
        incumbent.raise_bound(outcome.bound)
        if outcome.values is not None:
            on_solution(outcome.values)
        if outcome.status is not Status.SOLVED or outcome.values is None:
            return False
        if self._tangents.refine(formulation.supply(outcome.values), incumbent.tolerance / 20):
            return True
        tighter, self._whole_units = not self._whole_units, True
        return tighter
