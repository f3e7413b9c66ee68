"""Raises the bound until it meets the best plan, and passes on the plans it finds on the way.

The MIP of `formulation` never charges a valid plan more than its exact cost, so any bound on the MIP is a
bound on every plan. The proof only has to show that nothing costs less than the incumbent's cutoff, which
is the best plan's cost less the gap that the user allows. With HiGHS it goes like this:

1. Build the MIP, with tangents that are tight at the best plan, and with loads that may split a unit.
2. Grow our own tree on it: rounds of `cuts` at the root, and then branching.
3. If the tree is slow, let HiGHS's MIP solver cut at the root, once, for the bound alone.
4. Hand each solution to the search, which repairs it and prices it exactly. If the MIP's price for it is
   still under the cutoff, this MIP can never prove enough. Add tangents at that solution, and go to 1.
5. If there are no tangents to add, split units must be to blame. From then on, ask for whole units and
   leave the MIP to HiGHS's own solver.

Gurobi takes the place of steps 2 and 3. Each MIP is a relaxation in its own right, so a bound stands when
its model is thrown away.
"""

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
from supplyroute.solver.network.proof.tree_proof import TreeProof
from supplyroute.solver.network.search.rounds import PlanSearch
from supplyroute.solver.tangents import Tangents

# What the tangents may understate, as multiples of the tolerance: at first, and where a solution has landed.
FIRST_ERROR = 4
REFINED_ERROR = 0.1
MAX_SHARE_OF_ALLOWANCE = 0.01

MAX_ROUNDING_CUTS = 300  # in one round
# What a call to a MIP solver counts as, whatever it takes.
WORK_PER_MIP = 300
# The first LP's time grows with the square of the site-days. If it cannot end in time, it is skipped.
CELLS_SOLVED_IN_A_SECOND = 700

# A tree is slow if it has not closed this share of the root's gap after this much work.
SLOW_SHARE = 0.15
SLOW_WORK = 20_000
# With more departures and routes, one round of HiGHS's own cuts would take many seconds.
MAX_CHOICES_FOR_BACKEND_CUTS = 5000


class BranchAndBound(TreeProof[Tree]):
    """The proof for a network of usual size with a linear cost of shortage."""

    def __init__(
        self, network: Network, incumbent: Incumbent[Plan], search: PlanSearch, backend: Backend
    ) -> None:
        super().__init__(network, incumbent, search)
        self._backend = backend

        self._tangents = Tangents(network.demand, FIRST_ERROR * self._shortage_tolerance)
        self._may_use_backend_cuts = network.choices <= MAX_CHOICES_FOR_BACKEND_CUTS

        cell_count = len(self._tangents.cells[0])
        root_seconds = (cell_count / CELLS_SOLVED_IN_A_SECOND) ** 2
        has_time = root_seconds < incumbent.options.time_limit_seconds
        self.can_go_on &= has_time

    @property
    def _shortage_tolerance(self) -> float:
        """The tolerance, as a cost of shortage. Under an allowance it is a like share of that."""
        tolerance = self._incumbent.tolerance
        allowance = self._network.allowance
        if allowance is None:
            return tolerance
        share = tolerance / max(self._incumbent.total, 1)
        return allowance * min(share, MAX_SHARE_OF_ALLOWANCE)

    def _step(self, work: int) -> int:
        if self._backend.name == "gurobi" or self._whole_units:
            self._solve_with_backend()
            return WORK_PER_MIP

        if self._tree is None:
            self._tree = Tree(
                self._formulate(),
                cutoff=lambda: self._incumbent.cutoff,
                seconds_left=lambda: self._incumbent.seconds_left,
                separate=self._with_cuts,
            )
        elif self._may_use_backend_cuts and self._is_slow(self._tree):
            self._may_use_backend_cuts = False
            self._bound_with_backend_cuts(self._tree.model)
            return WORK_PER_MIP
        return self._grow(self._tree, work)

    def _formulate(self) -> Matrices:
        best_supply = evaluate(self._network, self._incumbent.plan).supply
        self._tangents.refine(best_supply, REFINED_ERROR * self._shortage_tolerance)
        self._formulation = Formulation(self._network, self._tangents, whole_units=self._whole_units)
        return self._formulation.model.matrices()

    def _grow(self, tree: Tree, work: int) -> int:
        """Gives the work it took."""
        incumbent = self._incumbent
        work_before = tree.work

        while tree.is_open and tree.work < work_before + work and not incumbent.interruption:
            solution = tree.advance()
            incumbent.raise_bound(tree.bound)
            incumbent.publish()
            if solution is None:
                continue

            self._pass_to_search(solution)
            mip_cost = tree.model.offset + tree.model.cost @ solution
            if mip_cost < incumbent.cutoff:
                self._tighten_model(solution)
                return tree.work - work_before

        if not tree.is_open:
            self.can_go_on = False
        return tree.work - work_before

    def _with_cuts(self, model: Matrices, values: Floats) -> Matrices | None:
        """The model with the cuts that a relaxed solution breaks; or None if it breaks none by much."""
        stock = self._formulation.stock
        cell_count = max(len(stock.cost_at_min_supply), 1)
        min_violation = 3 * REFINED_ERROR * self._shortage_tolerance / cell_count

        found = [
            *rounding_cuts(self._network, stock, values, min_violation, MAX_ROUNDING_CUTS),
            tangent_cuts(self._network, stock, values, min_violation),
        ]
        return model.with_cuts(found) if any(len(cuts.lower) for cuts in found) else None

    def _pass_to_search(self, solution: Floats) -> None:
        self._search.adopt(self._formulation.plan(solution))

    def _tighten_model(self, solution: Floats) -> None:
        """The model prices a solution too low: because of its tangents, or else of its split units."""
        self._tree = None
        supply = self._formulation.supply(solution)
        if self._tangents.refine(supply, self._allowed_error_at(supply)):
            return

        # Whole units are the last resort.
        self.can_go_on = not self._whole_units
        self._whole_units = True

    def _allowed_error_at(self, supply: Floats) -> float:
        """If this supply is over the allowance, the tangents must come close enough to show that."""
        error = REFINED_ERROR * self._shortage_tolerance
        allowance = self._network.allowance
        if allowance is None:
            return error

        demand = self._network.demand
        excess = float((demand.shortage(supply) * demand.rate).sum()) - allowance
        return min(error, excess / 3) if excess > 0 else error

    def _is_slow(self, tree: Tree) -> bool:
        if tree.root is None or tree.work < tree.root.work + SLOW_WORK:
            return False
        root_gap = self._incumbent.cutoff - tree.root.bound
        return tree.bound - tree.root.bound < SLOW_SHARE * root_gap

    def _bound_with_backend_cuts(self, model: Matrices) -> None:
        """Lets HiGHS cut at the root for as long as that pays. Only its bound is kept, not its cuts."""
        incumbent = self._incumbent
        bounds = [incumbent.bound or 0.0]

        def on_bound(bound: float) -> None:
            if bound > bounds[-1]:
                bounds.append(bound)
                incumbent.raise_bound(bound)

        def has_stalled() -> bool:
            """Whether the last three rises together came to less than a tenth of what is left."""
            if len(bounds) <= 4:
                return False
            return bounds[-1] - bounds[-4] < (incumbent.cutoff - bounds[-1]) / 10

        request = Request(node_limit=1, bound_only=True, on_bound=on_bound, should_stop=has_stalled)
        self._run_backend(model, request)

    def _solve_with_backend(self) -> None:
        def on_bound(bound: float) -> None:
            self._incumbent.raise_bound(bound)
            self._incumbent.publish()

        outcome = self._run_backend(self._formulate(), Request(on_bound=on_bound))
        if outcome.status is Status.SOLVED and outcome.values is not None:
            self._tighten_model(outcome.values)
        else:
            self.can_go_on = False

    def _run_backend(self, model: Matrices, request: Request) -> MipOutcome:
        """Adds the solve's own limits to the request, and takes the plans and the bound that come of it."""
        incumbent = self._incumbent
        limited = replace(
            request,
            seconds=incumbent.seconds_left,
            absolute_gap=incumbent.tolerance / 2,  # the other half is for the tangents' error
            seed=incumbent.options.seed,
            on_solution=self._pass_to_search,
            should_stop=lambda: incumbent.interruption is not None or request.should_stop(),
        )

        incumbent.publish(now=True)
        outcome = self._backend.solve(model.for_backend(), limited)
        if outcome.values is not None:
            self._pass_to_search(outcome.values)
        incumbent.raise_bound(outcome.bound)
        return outcome
