"""The proof under the late-order cost: the whole MIP, with ever more nodes and tangents."""

from supplyroute.solver.arrays import Floats
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.mip.backend import Backend, Request, Status
from supplyroute.solver.network.evaluator import evaluate, transport_cost
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.formulation import Formulation
from supplyroute.solver.network.proof.late_rows import WaitingCurves, late_orders_cost_money, waits
from supplyroute.solver.network.search.rounds import PlanSearch

# With more binaries for quotes, the MIP proves next to nothing, and the time is better spent searching.
MAX_QUOTE_BINARIES = 600
TURNS_FOR_THE_SEARCH = 2
FIRST_NODES, GROWTH, MAX_NODES = 200, 8, 10**9
TIME_SHARE = 0.7  # of the time left


def quote_binaries(network: Network) -> int:
    return sum(len(days) for *_, days in waits(network))


class LateProof:
    is_at_root = False

    def __init__(
        self, network: Network, incumbent: Incumbent[Plan], search: PlanSearch, backend: Backend
    ) -> None:
        assert network.demand.late
        self._network, self._incumbent, self._search, self._backend = network, incumbent, search, backend
        self._curves, self._nodes = WaitingCurves(network.demand.late), FIRST_NODES
        self._certain = transport_cost(network, network.pinned)
        self.can_go_on = quote_binaries(network) <= MAX_QUOTE_BINARIES

    def relaxed_plan(self) -> None:
        """There is none worth following."""

    def advance(self, work: int) -> int:
        """Gives the work it counts as."""
        incumbent = self._incumbent
        if self.can_go_on or incumbent.cutoff <= self._certain:
            incumbent.raise_bound(self._certain)
        if self.can_go_on and incumbent.steps > TURNS_FOR_THE_SEARCH and not incumbent.interruption:
            self._solve()
        return 0

    def _solve(self) -> None:
        network, incumbent = self._network, self._incumbent
        self._curves.refine(evaluate(network, incumbent.plan).supply)
        formulation = Formulation(network, None, whole_units=True, hints=False)
        late_orders_cost_money(formulation.model, network, formulation.stock, self._curves)

        def take(values: Floats) -> None:
            self._search.adopt(formulation.plan(values))

        # Under a work limit, the clock may decide nothing but the end of the solve.
        share = TIME_SHARE if incumbent.options.work_limit is None else 1.0
        request = Request(
            seconds=share * incumbent.seconds_left,
            absolute_gap=incumbent.tolerance / 2,
            node_limit=self._nodes,
            seed=incumbent.options.seed,
            on_solution=take,
            on_bound=incumbent.raise_bound,
            should_stop=lambda: incumbent.interruption is not None,
        )
        incumbent.publish(now=True)
        outcome = self._backend.solve(formulation.model.matrices().for_backend(), request)
        if outcome.values is not None:
            take(outcome.values)
        incumbent.raise_bound(outcome.bound)
        if outcome.status is Status.SOLVED and outcome.values is not None:
            self.can_go_on = self._curves.refine(formulation.supply(outcome.values))
        else:
            self.can_go_on = outcome.status is Status.STOPPED
            self._nodes = min(GROWTH * self._nodes, MAX_NODES)
