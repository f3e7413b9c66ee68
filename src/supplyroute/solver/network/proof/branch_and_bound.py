"""Raises the bound until it meets the best plan, and passes on the plans it finds on the way."""

from dataclasses import replace

from supplyroute.solver.arrays import Floats
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.mip.backend import Backend, MipOutcome, Request, Status
from supplyroute.solver.mip.model import Matrices
from supplyroute.solver.mip.tree import Tree
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.cuts import rounding_cuts, tangent_cuts
from supplyroute.solver.network.proof.formulation import Formulation
from supplyroute.solver.network.search.rounds import PlanSearch
from supplyroute.solver.tangents import Tangents

# What the tangents may understate, as multiples of the tolerance: at first, and where a solution has landed.
FIRST_ERROR, REFINED_ERROR = 4, 0.1
MAX_SHARE_OF_ALLOWANCE = 0.01
MAX_CUTS = 300
# What a call to a MIP solver counts as, whatever it takes.
WORK_PER_MIP = 300
# Past this many departures and routes the LP takes gigabytes and hours, and only the plain bound is given.
MAX_CHOICES = 200_000
# The first LP's time grows with the square of the site-days. If it cannot end in time, it is skipped.
CELLS_SOLVED_IN_A_SECOND = 700
# A tree that has not closed this share of its gap after this much work gets help from HiGHS's own cuts,
# unless the model has so many choices that one round of them would take many seconds.
SLOW_SHARE, SLOW_WORK, MAX_CHOICES_FOR_HELP = 0.15, 20_000, 5000


class Proof:
    """With HiGHS it works in turns, on our own tree. Gurobi is given the whole MIP."""

    def __init__(
        self, network: Network, incumbent: Incumbent[Plan], search: PlanSearch, backend: Backend
    ) -> None:
        self._network, self._incumbent, self._search, self._backend = network, incumbent, search, backend
        self._tangents = Tangents(network.demand, FIRST_ERROR * self._precision)
        self._whole_units = False
        self._tree: Tree | None = None
        choices = network.choices
        root_seconds = (len(self._tangents.cells[0]) / CELLS_SOLVED_IN_A_SECOND) ** 2
        self.can_go_on = choices <= MAX_CHOICES and root_seconds < incumbent.options.time_limit_seconds
        self._may_get_help = choices <= MAX_CHOICES_FOR_HELP

    @property
    def _precision(self) -> float:
        """The tolerance, as a cost of shortage. Under an allowance it is a like share of that."""
        incumbent, allowance = self._incumbent, self._network.allowance
        if allowance is None:
            return incumbent.tolerance
        return allowance * min(incumbent.tolerance / max(incumbent.total, 1), MAX_SHARE_OF_ALLOWANCE)

    @property
    def is_at_root(self) -> bool:
        return self.can_go_on and (self._tree is None or self._tree.root is None)

    def relaxed_plan(self) -> Plan | None:
        """The last relaxed solution, rounded."""
        if self._tree is None or self._tree.latest is None:
            return None
        return self._formulation.plan(self._tree.latest)

    def advance(self, work: int) -> int:
        """Goes on for about `work`. Gives the work it took."""
        spent = 0
        while spent < work and self.can_go_on and not self._incumbent.interruption:
            spent += self._step(work - spent)
        return spent

    def _step(self, work: int) -> int:
        incumbent = self._incumbent
        if self._backend.name == "gurobi" or self._whole_units:
            self._solve_whole()
        elif self._tree is None:
            self._tree = Tree(
                self._formulate(), lambda: incumbent.cutoff, lambda: incumbent.seconds_left, self._cut
            )
            return self._grow(self._tree, work)
        elif self._may_get_help and self._is_slow(self._tree):
            self._may_get_help = False
            self._borrow_cuts(self._tree.model)
        else:
            return self._grow(self._tree, work)
        return WORK_PER_MIP

    def _formulate(self) -> Matrices:
        incumbent = self._incumbent
        self._tangents.refine(evaluate(self._network, incumbent.plan).supply, REFINED_ERROR * self._precision)
        self._formulation = Formulation(self._network, self._tangents, whole_units=self._whole_units)
        return self._formulation.model.matrices()

    def _grow(self, tree: Tree, work: int) -> int:
        incumbent, began = self._incumbent, tree.work
        while tree is self._tree and tree.is_open and tree.work < began + work and not incumbent.interruption:
            solution = tree.advance()
            incumbent.raise_bound(tree.bound)
            incumbent.publish()
            if solution is not None:
                self._take(solution)
                if tree.model.offset + tree.model.cost @ solution < incumbent.cutoff:
                    self._tighten(solution)
        if tree is self._tree and not tree.is_open:
            self.can_go_on = False
        return tree.work - began

    def _cut(self, model: Matrices, values: Floats) -> Matrices | None:
        network, stock = self._network, self._formulation.stock
        least = 3 * REFINED_ERROR * self._precision / max(len(stock.cost_at_least), 1)
        found = [
            *rounding_cuts(network, stock, values, least, MAX_CUTS),
            tangent_cuts(network, stock, values, least),
        ]
        return model.with_cuts(found) if any(len(cuts.lower) for cuts in found) else None

    def _take(self, solution: Floats) -> None:
        self._search.adopt(self._formulation.plan(solution))

    def _tighten(self, solution: Floats) -> None:
        """The model prices a solution too low: because of its tangents, or else of its split units."""
        self._tree = None
        network, supply, error = (
            self._network,
            self._formulation.supply(solution),
            REFINED_ERROR * self._precision,
        )
        if network.allowance is not None:
            excess = float((network.demand.shortage(supply) * network.demand.rate).sum()) - network.allowance
            error = min(error, excess / 3) if excess > 0 else error
        if not self._tangents.refine(supply, error):
            self.can_go_on, self._whole_units = not self._whole_units, True

    def _is_slow(self, tree: Tree) -> bool:
        if tree.root is None or tree.work < tree.root.work + SLOW_WORK:
            return False
        return tree.bound - tree.root.bound < SLOW_SHARE * (self._incumbent.cutoff - tree.root.bound)

    def _borrow_cuts(self, model: Matrices) -> None:
        """Lets HiGHS cut at the root for as long as that pays."""
        incumbent, bounds = self._incumbent, [self._incumbent.bound or 0.0]

        def on_bound(bound: float) -> None:
            if bound > bounds[-1]:
                bounds.append(bound)
                incumbent.raise_bound(bound)

        def has_stalled() -> bool:
            return len(bounds) > 4 and bounds[-1] - bounds[-4] < (incumbent.cutoff - bounds[-1]) / 10

        self._run(model, Request(node_limit=1, bound_only=True, on_bound=on_bound, should_stop=has_stalled))

    def _solve_whole(self) -> None:
        def on_bound(bound: float) -> None:
            self._incumbent.raise_bound(bound)
            self._incumbent.publish()

        outcome = self._run(self._formulate(), Request(on_bound=on_bound))
        if outcome.status is Status.SOLVED and outcome.values is not None:
            self._tighten(outcome.values)
        else:
            self.can_go_on = False

    def _run(self, model: Matrices, request: Request) -> MipOutcome:
        incumbent, own_reason = self._incumbent, request.should_stop
        request = replace(
            request,
            seconds=incumbent.seconds_left,
            absolute_gap=incumbent.tolerance / 2,
            seed=incumbent.options.seed,
            on_solution=self._take,
            should_stop=lambda: incumbent.interruption is not None or own_reason(),
        )
        incumbent.publish(now=True)
        outcome = self._backend.solve(model.for_backend(), request)
        if outcome.values is not None:
            self._take(outcome.values)
        incumbent.raise_bound(outcome.bound)
        return outcome
