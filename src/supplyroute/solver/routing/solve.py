"""Routes a part: search for a good plan, then prove how good it is."""

from functools import cached_property

from supplyroute.contracts.results import StopReason
from supplyroute.contracts.routing import RoutingInstance
from supplyroute.contracts.routing_result import RoutingResult
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.mip.backend import Backend
from supplyroute.solver.mip.choice import choose_backend
from supplyroute.solver.routing.decisions import decisions
from supplyroute.solver.routing.evaluator import Evaluation, evaluate
from supplyroute.solver.routing.network import Network, RoutingNetwork
from supplyroute.solver.routing.plan import Plan
from supplyroute.solver.routing.projection import projection
from supplyroute.solver.routing.proof import Proof
from supplyroute.solver.routing.search import Search
from supplyroute.solver.routing.ties import break_ties

SEARCH_ROUNDS = 5


def solve_routing(instance: RoutingInstance, control: Control) -> RoutingResult:
    backend = choose_backend(instance.options.solver)
    network = RoutingNetwork(instance)
    report = _Report(network, backend)
    incumbent = Incumbent(
        Plan(), lambda plan: evaluate(network, plan).price, report, instance.options, control
    )
    incumbent.raise_bound(0.0)
    search = Search(network, incumbent)
    for _ in range(SEARCH_ROUNDS):
        if incumbent.take_step():
            search.round()
    proof = Proof(network, incumbent, search, backend)
    while incumbent.take_step() and proof.step():
        pass
    return report(incumbent, incumbent.interruption or "work_limit")


class _Report:
    def __init__(self, network: Network, backend: Backend) -> None:
        self._network, self._backend = network, backend
        self._tidied = Plan(), Plan()

    @cached_property
    def _idle(self) -> Evaluation:
        return evaluate(self._network, Plan())

    def __call__(self, incumbent: Incumbent[Plan], stop_reason: StopReason | None = None) -> RoutingResult:
        network, instance = self._network, self._network.instance
        if self._tidied[0] is not incumbent.plan:
            self._tidied = incumbent.plan, break_ties(network, incumbent.plan)
        plan = self._tidied[1]
        planned = evaluate(network, plan)
        return RoutingResult(
            part=instance.part.id,
            as_of=instance.as_of,
            stop_reason=stop_reason,
            solver=self._backend.name,
            cost=planned.cost,
            do_nothing=self._idle.cost,
            decisions=decisions(network, plan),
            projection=projection(network, planned, self._idle),
            warnings=instance.warnings(),
            **incumbent.standing(planned.cost.total),
        )
