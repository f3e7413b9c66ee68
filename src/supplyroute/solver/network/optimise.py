"""Finds a cheap plan for a network, and proves how cheap it is."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.planning.results import StopReason
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent, Standing
from supplyroute.solver.mip.backend import Backend
from supplyroute.solver.mip.choice import choose_backend
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.branch_and_bound import BranchAndBound
from supplyroute.solver.network.proof.by_site.proof import SiteBound
from supplyroute.solver.network.proof.delays.branch_and_cut import BranchAndCut
from supplyroute.solver.network.proof.late_proof import LateProof
from supplyroute.solver.network.proof.price_bound import PriceBound
from supplyroute.solver.network.proof.protocol import OneAfterAnother, Proof
from supplyroute.solver.network.proof.single_relaxation import SingleRelaxation
from supplyroute.solver.network.reach import plain_bound
from supplyroute.solver.network.search.rounds import PlanSearch
from supplyroute.solver.network.search.shared_rounds import SharedSearch
from supplyroute.solver.network.search.shared_ties import break_shared_ties
from supplyroute.solver.network.search.thinning import Thinning
from supplyroute.solver.network.search.ties import break_ties

Result = TypeVar("Result", bound=Output)

# Site-days with a shortage cost.
MAX_CELLS_FOR_A_TREE = 2000
MAX_SHARED_CELLS_FOR_A_TREE = 300  # on more, the tree seldom passes the bound from prices
MIN_TURNS_FOR_THE_BOUND_BY_SITE = 4  # its first turn is long, so with fewer the tree is quicker

# A longer plan is shown to pollers with its ties unbroken, and time is kept back to break them at the end.
MAX_MOVES_TIDIED_EARLY = 300
TIE_SECONDS_PER_MOVE = 0.002
MAX_TIE_SHARE = 0.2  # of the time limit

# The length of the proof's turns. A unit of work is about one simplex iteration on a usual part.
FIRST_WORK = 1500
MAX_WORK = 8000
# So many moves take about as long as one unit of work.
MOVES_PER_WORK = 35

# The search's effort, as a multiple of the proof's.
SHARE_AT_ROOT = 0.08
MIN_SHARE = 0.2
MAX_SHARE = 4.0


def optimise(
    network: Network,
    options: SolveOptions,
    control: Control,
    present: Callable[[Plan, Standing], Result],
    start: Plan | None = None,
    known_bound: float = 0.0,
    thinning: Thinning | None = None,
    reserved_seconds: float = 0.0,
    opening: Callable[[Incumbent[Plan]], bool] | None = None,
) -> Result:
    """`present` makes a result of a plan: now and then for pollers, and at the end.

    If the network has an allowance, `start` must be within it. `reserved_seconds` are for the result.
    An `opening` comes before `search_and_prove`, and gives True if it leaves no need for that.
    """
    backend = choose_backend(options.solver, options.time_limit_seconds)
    tidier = _Tidier(network, thinning)
    reserved_seconds += thinning.reserved_seconds if thinning else 0.0

    def price(plan: Plan) -> float:
        return evaluate(network, plan).price

    def report(incumbent: Incumbent[Plan], stop_reason: StopReason | None = None) -> Result:
        plan = incumbent.plan
        is_final = stop_reason is not None
        if is_final or not _seconds_to_break_ties(plan):
            plan = tidier.tidied(plan, is_final=is_final)
        return present(plan, incumbent.standing(price(plan), backend.name, stop_reason))

    # The first plan must be valid, and under an allowance the pins alone may not be.
    first = start if start and network.allowance is not None else network.pinned
    incumbent = Incumbent(first, price, report, options, control)
    incumbent.reserved_seconds = reserved_seconds
    max_tie_seconds = MAX_TIE_SHARE * options.time_limit_seconds
    incumbent.seconds_to_finish = lambda plan: min(_seconds_to_break_ties(plan), max_tie_seconds)

    if not (opening and opening(incumbent)):
        search_and_prove(network, incumbent, backend, start, known_bound)
    return report(incumbent, incumbent.interruption or "work_limit")


def _seconds_to_break_ties(plan: Plan) -> float:
    """None need be kept back for a short plan."""
    move_count = len(plan.reroutes) + len(plan.transfers)
    return move_count * TIE_SECONDS_PER_MOVE if move_count > MAX_MOVES_TIDIED_EARLY else 0.0


class _Tidier:
    """Readies a plan to be shown: breaks its ties, and holds it to any thresholds."""

    def __init__(self, network: Network, thinning: Thinning | None) -> None:
        self._network = network
        self._thinning = thinning
        # A plan is often reported again, with a better bound.
        self._last_plan: Plan | None = None
        self._with_ties_broken = Plan()

    def tidied(self, plan: Plan, *, is_final: bool) -> Plan:
        if plan is not self._last_plan:
            tie_pass = break_shared_ties if self._network.is_shared else break_ties
            self._with_ties_broken = tie_pass(self._network, plan)
            self._last_plan = plan

        # The tie pass checks its changes piecemeal; the evaluator has the last word.
        if evaluate(self._network, self._with_ties_broken).price < math.inf:
            plan = self._with_ties_broken

        if self._thinning:
            return self._thinning.thinned(self._network, plan, is_final=is_final)
        return plan


def search_and_prove(
    network: Network,
    incumbent: Incumbent[Plan],
    backend: Backend,
    start: Plan | None,
    known_bound: float = 0.0,
) -> None:
    """Improves the incumbent's plan and bound until it says to stop."""
    search = SharedSearch(network, incumbent) if network.is_shared else PlanSearch(network, incumbent)
    if start:
        search.adopt(start)
    if not network.demand.late:  # there, more supply is not always cheaper
        incumbent.raise_bound(max(known_bound, plain_bound(network)))

    if incumbent.take_step():
        search.open()
    _take_turns(incumbent, search, _proof_for(network, incumbent, search, backend))


def _proof_for(network: Network, incumbent: Incumbent[Plan], search: PlanSearch, backend: Backend) -> Proof:
    if network.demand.late:
        return LateProof(network, incumbent, search, backend)

    cells = np.count_nonzero(network.demand.rate)
    if network.has_delays:
        if cells <= MAX_CELLS_FOR_A_TREE:
            return BranchAndCut(network, incumbent, search)
        return SingleRelaxation(network, incumbent, backend)  # of expected supply, which never costs more
    if network.is_shared:
        prices = PriceBound(network, incumbent)
        if cells > MAX_SHARED_CELLS_FOR_A_TREE:
            return prices
        return OneAfterAnother(prices, BranchAndBound(network, incumbent, search, backend))

    if cells > MAX_CELLS_FOR_A_TREE:
        relaxation = SingleRelaxation(network, incumbent, backend)
        return OneAfterAnother(SiteBound(network, incumbent, search), relaxation)

    tree = BranchAndBound(network, incumbent, search, backend)
    turns = incumbent.options.work_limit
    is_brief = turns is not None and turns < MIN_TURNS_FOR_THE_BOUND_BY_SITE
    if is_brief or SiteBound.is_slower_than_the_mip(network):
        return tree
    leaves_the_tree_to_gurobi = backend.name == "gurobi"
    return OneAfterAnother(
        SiteBound(network, incumbent, search, may_branch=not leaves_the_tree_to_gurobi), tree
    )


def _take_turns(incumbent: Incumbent[Plan], search: PlanSearch, proof: Proof) -> None:
    """Gives more to whichever of the proof and the search has lately closed more of the gap.

    Turns are measured in work and moves, never in seconds, so that a solve can be repeated.
    """
    work = FIRST_WORK
    # Money of gap closed per unit of work, each turn weighing as much as all before it.
    proof_rate = 0.0
    search_rate = 0.0

    while incumbent.take_step():
        bound_before = incumbent.bound or 0.0
        proof_work = max(work, proof.advance(work))
        if incumbent.interruption:
            return
        proved = (incumbent.bound or 0.0) - bound_before
        proof_rate = (proof_rate + proved / proof_work) / 2

        total_before = incumbent.total
        search_work = proof_work * _search_share(proof, proof_rate, search_rate)
        search.improve(int(search_work * MOVES_PER_WORK), proof.relaxed_plan())
        saved = total_before - incumbent.total
        search_rate = (search_rate + saved / search_work) / 2

        if proof.is_at_root:
            proof_rate = 0.0  # the root's leap says nothing about the tree
        work = min(work * 3 // 2, MAX_WORK)


def _search_share(proof: Proof, proof_rate: float, search_rate: float) -> float:
    if proof.is_at_root:
        return SHARE_AT_ROOT
    if not proof.can_go_on:
        return MAX_SHARE
    ratio = (search_rate + 1e-9) / (proof_rate + 1e-9)  # even, if neither has gained
    return min(max(ratio, MIN_SHARE), MAX_SHARE)
