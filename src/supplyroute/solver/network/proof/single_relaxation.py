"""The proof for a network too large to branch on: one LP, which also shows the search where to look."""

from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.mip.backend import Backend, Request, Status
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.formulation import MAX_CHOICES, Formulation
from supplyroute.solver.tangents import Tangents

# What the tangents may understate, as shares of the best plan's cost: anywhere, and at that plan.
FIRST_ERROR = 0.3
REFINED_ERROR = 0.003
# Of the time left. The search needs the rest.
TIME_SHARE = 0.8


class SingleRelaxation:
    is_at_root = False

    def __init__(self, network: Network, incumbent: Incumbent[Plan], backend: Backend) -> None:
        self._network = network
        self._incumbent = incumbent
        self._backend = backend
        self._relaxed: Plan | None = None
        self.can_go_on = network.choices <= MAX_CHOICES

    def relaxed_plan(self) -> Plan | None:
        """The LP's solution, rounded; but only once, since it never changes."""
        relaxed = self._relaxed
        self._relaxed = None
        return relaxed

    def advance(self, work: int) -> int:
        if not self.can_go_on:
            return 0
        self.can_go_on = False

        incumbent = self._incumbent
        formulation = Formulation(self._network, self._tangents(), whole_units=False, hints=False)
        model = formulation.model.matrices().relaxed()
        request = Request(
            seconds=incumbent.share_of_time_left(TIME_SHARE),
            should_stop=incumbent.control.cancelled.is_set,
        )

        outcome = self._backend.solve(model, request)
        if outcome.status is Status.SOLVED and outcome.values is not None:
            incumbent.raise_bound(outcome.bound)
            self._relaxed = formulation.plan(outcome.values)
        return self._network.supply.size

    def _tangents(self) -> Tangents:
        network = self._network
        scale = self._incumbent.total if network.allowance is None else network.allowance
        tangents = Tangents(network.demand, FIRST_ERROR * scale)
        tangents.refine(evaluate(network, self._incumbent.plan).supply, REFINED_ERROR * scale)
        return tangents
