"""Plans all the parts together, as one network whose pools they share."""

from supplyroute.contracts.warehouse.prioritization import JointPlanInput
from supplyroute.contracts.warehouse.prioritization_result import BriefResult
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Standing
from supplyroute.solver.network.decisions import moves_of, plan_of
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.optimise import optimise
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.union import Union
from supplyroute.solver.prioritization.capacity import Capacities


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

    return optimise(union.network, joint.options, control, present, start, joint.known_bound)
