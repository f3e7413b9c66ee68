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
from supplyroute.solver.network.proof.branch_and_bound import Proof
from supplyroute.solver.network.proof.late_proof import LateProof
from supplyroute.solver.network.proof.single_relaxation import SingleRelaxation
from supplyroute.solver.network.reach import plain_bound
from supplyroute.solver.network.search.rounds import PlanSearch
from supplyroute.solver.network.search.thinning import Thinning
from supplyroute.solver.network.search.ties import break_ties

Result = TypeVar("Result", bound=Output)

# Site-days with a shortage cost.
MAX_CELLS_FOR_A_TREE = 2000
# A longer plan is shown to pollers with its ties unbroken, and time is kept back to break them at the end.
MAX_MOVES_TIDIED_EARLY, TIE_SECONDS_PER_MOVE = 300, 0.002
# The length of the proof's turns. A unit of work is about one simplex iteration on a usual part.
FIRST_WORK, MAX_WORK = 1500, 8000
# So many moves take about as long as one unit of work.
MOVES_PER_WORK = 35
# The search's effort, as a multiple of the proof's.
ROOT_SHARE, LEAST_SHARE, MAX_SHARE = 0.08, 0.2, 4.0


def optimise(
    network: Network,
    options: SolveOptions,
    control: Control,
    present: Callable[[Plan, Standing], Result],
    start: Plan | None = None,
    known_bound: float = 0.0,
    thinning: Thinning | None = None,
) -> Result:
    """`present` makes a result of a plan: now and then for pollers, and at the end.

    If the network has an allowance, `start` must be within it.
    """
    backend = choose_backend(options.solver)
    tidied = Plan(), Plan()
    reserved_seconds = thinning.reserved_seconds if thinning else 0.0

    def report(incumbent: Incumbent[Plan], stop_reason: StopReason | None = None) -> Result:
        nonlocal tidied
        plan, moves = incumbent.plan, len(incumbent.plan.reroutes) + len(incumbent.plan.transfers)
        if stop_reason is None and moves > MAX_MOVES_TIDIED_EARLY:
            incumbent.reserved_seconds = reserved_seconds + moves * TIE_SECONDS_PER_MOVE
        else:
            if tidied[0] is not plan:
                tidied = plan, break_ties(network, plan)
            # The tie pass checks its changes piecemeal; the evaluator has the last word.
            plan = plan if evaluate(network, tidied[1]).price == math.inf else tidied[1]
            if thinning:
                plan = thinning.thinned(network, plan, is_final=stop_reason is not None)
        return present(plan, incumbent.standing(evaluate(network, plan).price, backend.name, stop_reason))

    first = start if start and network.allowance is not None else network.pinned
    incumbent = Incumbent(first, lambda plan: evaluate(network, plan).price, report, options, control)
    incumbent.reserved_seconds = reserved_seconds
    search_and_prove(network, incumbent, backend, start, known_bound)
    return report(incumbent, incumbent.interruption or "work_limit")


def search_and_prove(
    network: Network,
    incumbent: Incumbent[Plan],
    backend: Backend,
    start: Plan | None,
    known_bound: float = 0.0,
) -> None:
    search = PlanSearch(network, incumbent)
    is_small = np.count_nonzero(network.demand.rate) <= MAX_CELLS_FOR_A_TREE
    if start:
        search.adopt(start)
    if not network.demand.late:
        incumbent.raise_bound(max(known_bound, plain_bound(network)))
    if incumbent.take_step():
        search.open()
    if network.demand.late:
        _take_turns(incumbent, search, LateProof(network, incumbent, search, backend))
    elif is_small:
        _take_turns(incumbent, search, Proof(network, incumbent, search, backend))
    else:
        _take_turns(incumbent, search, SingleRelaxation(network, incumbent, backend))


def _take_turns(
    incumbent: Incumbent[Plan], search: PlanSearch, proof: Proof | SingleRelaxation | LateProof
) -> None:
    """Gives more to whichever of the proof and the search has lately closed more of the gap.

    Turns are measured in work and moves, never in seconds, so that a solve can be repeated.
    """
    work, proof_rate, search_rate = FIRST_WORK, 0.0, 0.0
    while incumbent.take_step():
        bound = incumbent.bound or 0.0
        spent = max(work, proof.advance(work))
        if incumbent.interruption:
            return
        proof_rate = (proof_rate + ((incumbent.bound or 0.0) - bound) / spent) / 2
        share = (search_rate + 1e-9) / (proof_rate + 1e-9) if proof.can_go_on else MAX_SHARE
        effort = spent * (ROOT_SHARE if proof.is_at_root else min(max(share, LEAST_SHARE), MAX_SHARE))
        total = incumbent.total
        search.improve(int(effort * MOVES_PER_WORK), proof.relaxed_plan())
        search_rate = (search_rate + (total - incumbent.total) / effort) / 2
        if proof.is_at_root:
            proof_rate = 0.0  # the root's leap says nothing about the tree
        work = min(work * 3 // 2, MAX_WORK)
