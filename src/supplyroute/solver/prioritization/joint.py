"""Plans all the parts together, as one network whose pools they share."""

from functools import partial

import numpy as np

from supplyroute.contracts.warehouse.prioritization import JointPlanInput
from supplyroute.contracts.warehouse.prioritization_result import BriefResult
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.allocation.pool_prices import relaxed_plans
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent, Standing
from supplyroute.solver.mip.relaxation import Unsolved
from supplyroute.solver.network.decisions import moves_of, plan_of
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.optimise import MAX_CELLS_FOR_A_TREE, optimise
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.search.rounds import PlanSearch
from supplyroute.solver.network.union import Union
from supplyroute.solver.prioritization.capacity import Capacities

# In the anneal that follows the relaxation.
SETTLING_MOVES_PER_CELL = 15
MIN_SETTLING_MOVES = 300_000
MOVES_PER_TURN = 1_000_000
# The gap that earns no turn, as a multiple of the one asked for.
SLACK_TOLERANCES = 9


def solve_joint_plan(joint: JointPlanInput, control: Control) -> BriefResult:
    longest_horizon = max((part.horizon() for part in joint.parts), key=len)
    pools = Capacities(joint.capacities).limits(longest_horizon)
    networks = [allocation_network(part, pools) for part in joint.parts]
    union = Union(networks)

    starts = [plan_of(network, part.start) for network, part in zip(networks, joint.parts, strict=True)]
    start = union.join(starts)

    def present(plan: Plan, standing: Standing) -> BriefResult:
        moves = [moves_of(network, own) for network, own in zip(networks, union.split(plan), strict=True)]
        return BriefResult(cost=evaluate(union.network, plan).cost, moves=moves, **standing)

    if np.count_nonzero(union.network.demand.rate) <= MAX_CELLS_FOR_A_TREE:
        return optimise(union.network, joint.options, control, present, start, joint.known_bound)
    opening = partial(_plan_many, networks, union, start, joint.known_bound)
    return optimise(union.network, joint.options, control, present, opening=opening)


def _plan_many(
    networks: list[Network], union: Union, start: Plan, known_bound: float, incumbent: Incumbent[Plan]
) -> bool:
    """Too many for a tree: a relaxation gives the bound and an outline, and the search finishes the plan."""
    search = PlanSearch(union.network, incumbent)
    search.adopt(start)
    incumbent.raise_bound(known_bound)
    if not incumbent.take_step():
        return True

    try:
        relaxed = union.join(relaxed_plans(networks, incumbent))
    except Unsolved:
        search.open()
    else:
        search.settle(relaxed, max(SETTLING_MOVES_PER_CELL * union.network.supply.size, MIN_SETTLING_MOVES))

    while _is_worth_a_turn(incumbent) and incumbent.take_step():
        search.improve(MOVES_PER_TURN, None)
    return True


def _is_worth_a_turn(incumbent: Incumbent[Plan]) -> bool:
    """The wider the gap, the more turns it earns. A narrow one is slack in the bound, not in the plan."""
    return incumbent.gap > (SLACK_TOLERANCES + incumbent.steps) * incumbent.tolerance
