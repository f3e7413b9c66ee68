"""The proof for a network too large to branch on: one LP, which also shows the search where to look."""

from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.mip.backend import Backend, Request, Status
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.branch_and_bound import MAX_CHOICES
from supplyroute.solver.network.proof.formulation import Formulation
from supplyroute.solver.tangents import Tangents

# What the tangents may understate, as shares of the best plan's cost: anywhere, and at that plan.
FIRST_ERROR, REFINED_ERROR = 0.3, 0.003
# Of the time left. The search needs the rest.
TIME_SHARE = 0.8


class SingleRelaxation:
    is_at_root = False

    def __init__(self, network: Network, incumbent: Incumbent[Plan], backend: Backend) -> None:
        self._network, self._incumbent, self._backend = network, incumbent, backend
        self._relaxed: Plan | None = None
        self.can_go_on = network.choices <= MAX_CHOICES

    def relaxed_plan(self) -> Plan | None:
        """The LP's solution, rounded; but only once, since it never changes."""
        relaxed, self._relaxed = self._relaxed, None
        return relaxed

    def advance(self, work: int) -> int:
        """Gives the work it counts as."""
        if not self.can_go_on:
            return 0
        self.can_go_on = False
        network, incumbent = self._network, self._incumbent
        scale = incumbent.total if network.allowance is None else network.allowance
        tangents = Tangents(network.demand, FIRST_ERROR * scale)
        tangents.refine(evaluate(network, incumbent.plan).supply, REFINED_ERROR * scale)
        formulation = Formulation(network, tangents, whole_units=False, hints=False)
        model = formulation.model.matrices().relaxed()
        # Under a work limit, the clock may decide nothing but the end of the solve.
        share = TIME_SHARE if incumbent.options.work_limit is None else 1.0
        request = Request(
            seconds=share * incumbent.seconds_left, should_stop=incumbent.control.cancelled.is_set
        )
        outcome = self._backend.solve(model, request)
        if outcome.status is Status.SOLVED and outcome.values is not None:
            incumbent.raise_bound(outcome.bound)
            self._relaxed = formulation.plan(outcome.values)
        return network.supply.size
