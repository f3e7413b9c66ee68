"""A part's first solve, cut short. Its result has no projection, which is most of an allocation's."""

from functools import partial

from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.prioritization import DraftInput
from supplyroute.contracts.warehouse.prioritization_result import DraftResult
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.allocation.outline import outline
from supplyroute.solver.allocation.solve import decisions
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent, Standing
from supplyroute.solver.network.decisions import plan_of
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.optimise import optimise
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.prioritization.reruns import SECONDS_TO_FIRST_REPORT

# Turns. The plan changes little after these, and only the proof goes on.
WORK_LIMIT = 3
# The gap at which an outline will do, as a multiple of the one asked for. Most of it is the bound's slack.
OUTLINE_TOLERANCES = 3


def may_be_drafted(part: AllocationInstance) -> bool:
    """Not if it sets a work limit of its own, or asks for more than the usual proof."""
    return part.options.work_limit is None and part.options.relative_gap >= SolveOptions().relative_gap


def solve_draft(draft: DraftInput, control: Control) -> DraftResult:
    part = draft.part
    network = allocation_network(part)
    options = part.options.model_copy(update={"work_limit": WORK_LIMIT})

    def present(plan: Plan, standing: Standing) -> DraftResult:
        return DraftResult(
            cost=evaluate(network, plan).cost, **decisions(part, network, plan, reasons={}), **standing
        )

    start = plan_of(network, part.start)
    return optimise(
        network, options, control, present, start, opening=partial(_outline_will_do, network, start)
    )


def _outline_will_do(network: Network, start: Plan, incumbent: Incumbent[Plan]) -> bool:
    incumbent.next_report_at = SECONDS_TO_FIRST_REPORT
    outline(network, start, incumbent)
    return incumbent.bound is not None and incumbent.gap <= OUTLINE_TOLERANCES * incumbent.tolerance
