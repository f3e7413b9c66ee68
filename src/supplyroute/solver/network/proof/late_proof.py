"""The proof under the late-order cost: the whole MIP, with ever more nodes and tangents."""

from supplyroute.solver.arrays import Floats
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.mip.backend import Backend, Request, Status
from supplyroute.solver.network.evaluator import evaluate, transport_cost
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.formulation import Formulation
from supplyroute.solver.network.proof.late_rows import WaitingCurves, late_orders_cost_money, order_windows
from supplyroute.solver.network.search.rounds import PlanSearch

# With more binaries for quotes, the MIP proves next to nothing, and the time is better spent searching.
MAX_QUOTE_BINARIES = 600
# The first turns are left to the search, so that the MIP's tangents are placed at a good plan.
TURNS_FOR_THE_SEARCH = 2
FIRST_NODES = 200
NODE_GROWTH = 8
MAX_NODES = 10**9
TIME_SHARE = 0.7  # of the time left


def quote_binaries(network: Network) -> int:
    return sum(len(window.days) for window in order_windows(network))


class LateProof:
    is_at_root = False

    def __init__(
        self, network: Network, incumbent: Incumbent[Plan], search: PlanSearch, backend: Backend
    ) -> None:
        assert network.demand.late
        self._network = network
        self._incumbent = incumbent
        self._search = search
        self._backend = backend

        self._curves = WaitingCurves(network.demand.late)
        self._node_limit = FIRST_NODES
        self._pinned_cost = transport_cost(network, network.pinned)
        self.can_go_on = quote_binaries(network) <= MAX_QUOTE_BINARIES

    def relaxed_plan(self) -> None:
        """There is none worth following."""

    def advance(self, work: int) -> int:
        incumbent = self._incumbent
        # With no MIP to follow, so weak a bound is given only if it ends the solve.
        if self.can_go_on or incumbent.cutoff <= self._pinned_cost:
            incumbent.raise_bound(self._pinned_cost)
        if self.can_go_on and incumbent.steps > TURNS_FOR_THE_SEARCH and not incumbent.interruption:
            self._solve()
        return 0

    def _solve(self) -> None:
        network = self._network
        incumbent = self._incumbent
        self._curves.refine(evaluate(network, incumbent.plan).supply)
        formulation = Formulation(network, None, whole_units=True, hints=False)
        late_orders_cost_money(formulation.model, network, formulation.stock, self._curves)

        def pass_to_search(values: Floats) -> None:
            self._search.adopt(formulation.plan(values))

        request = Request(
            seconds=incumbent.share_of_time_left(TIME_SHARE),
            absolute_gap=incumbent.tolerance / 2,
            node_limit=self._node_limit,
            seed=incumbent.options.seed,
            on_solution=pass_to_search,
            on_bound=incumbent.raise_bound,
            should_stop=lambda: incumbent.interruption is not None,
        )

        incumbent.publish(now=True)
        outcome = self._backend.solve(formulation.model.matrices().for_backend(), request)
        if outcome.values is not None:
            pass_to_search(outcome.values)
        incumbent.raise_bound(outcome.bound)

        if outcome.status is Status.SOLVED and outcome.values is not None:
            self.can_go_on = self._curves.refine(formulation.supply(outcome.values))
        else:
            self.can_go_on = outcome.status is Status.STOPPED
            self._node_limit = min(NODE_GROWTH * self._node_limit, MAX_NODES)
