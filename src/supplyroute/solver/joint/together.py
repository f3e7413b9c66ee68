"""Plans parts that share something, as one network."""

from collections.abc import Iterator

from supplyroute.contracts.joint.boxes import Boxes
from supplyroute.contracts.joint.instance import JointRoutingInput
from supplyroute.contracts.joint.result import JointRoutingResult
from supplyroute.contracts.routing.reasons import RemainingShortage
from supplyroute.contracts.routing.result import RoutingResult
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Standing
from supplyroute.solver.joint.account import Account, in_input_order, joint_cost, notes
from supplyroute.solver.joint.apart import alone_beside, plan_part_by_part
from supplyroute.solver.joint.controls import controlled_family, starting_plan
from supplyroute.solver.joint.family import Family
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.optimise import optimise
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.reach import reach
from supplyroute.solver.routing.shortages import remaining_shortages

# Kept back for each site and day, to explain the final plan and send it.
REPORT_SECONDS_PER_CELL = 0.00015
# Of the time limit. With too little time for both, a plan that is late beats one that was never looked for.
MAX_REPORT_SHARE = 0.4


def solve_together(job: JointRoutingInput, boxes: Boxes, control: Control) -> JointRoutingResult:
    family = controlled_family(job, boxes)
    network = family.network
    starts = [starting_plan(family, boxes)]

    apart = plan_part_by_part(family, control) if job.options.compare_part_by_part else None
    apart_cost = None
    if apart is not None:
        apart_cost = joint_cost(evaluate(network, apart))
        starts.append(apart)  # so that planning together never costs more

    def present(plan: Plan, standing: Standing) -> JointRoutingResult:
        account = Account(family, plan, in_detail=standing["stop_reason"] is not None)
        plans = in_input_order(family, list(_part_results(family, plan, account, standing)))
        outcome = account.outcome()
        return JointRoutingResult(
            plans=plans,
            part_by_part=apart_cost,
            **outcome,
            **notes(job, boxes, plans, outcome["storage"]),
            **standing,
        )

    start = min(starts, key=lambda plan: evaluate(network, plan).price)
    reserved_seconds = min(
        REPORT_SECONDS_PER_CELL * network.supply.size, MAX_REPORT_SHARE * job.time_limit_seconds
    )
    return optimise(network, job.options, control, present, start, reserved_seconds=reserved_seconds)


def _part_results(
    family: Family, plan: Plan, account: Account, standing: Standing
) -> Iterator[RoutingResult]:
    own_standing = standing.copy()
    if len(family.parts) > 1 or family.network.floors:
        own_standing.update({"lower_bound": None, "gap": None, "progress": []})

    # Working out why shortage remains is half of a report's time, so pollers go without it.
    is_final = standing["stop_reason"] is not None
    beside = alone_beside(family, plan) if is_final else None
    for number, part in enumerate(family.parts):
        shortages: list[RemainingShortage] = []
        if beside:
            _, max_gain = reach(family.own[number])
            shortages = remaining_shortages(
                beside(number), account.own_plans[number], max_gain, has_target=False
            )
        yield RoutingResult(
            decisions=account.decisions[number],
            shortages=shortages,
            service=None,
            ledger_entries=part.supply().applied,
            **account.part_outlook(number),
            **own_standing,
        )
