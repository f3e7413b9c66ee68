"""The result of routing parts together, and of pricing a plan for them."""

import datetime

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning, Problem
from supplyroute.contracts.base.result import Result
from supplyroute.contracts.joint.loads import Load
from supplyroute.contracts.planning.results import BackendName, Cost, ProgressPoint, StopReason
from supplyroute.contracts.routing.result import RoutingResult
from supplyroute.contracts.routing.reviews import PlanEvaluation


class JointCost(Cost):
    """The exact cost of a plan for several parts."""

    total: float = Field(description="Transport, shortage and storage, in money.")
    storage: float = Field(description="Money for pallets that overflow.")


class FloorDay(Output):
    """A site's floor at the close of one day."""

    date: datetime.date = Field(description="The day.")
    pallets: float = Field(description="Expected pallets of all parts, with the plan.")
    overflow: float = Field(description="Those over `max_pallets`.")
    cost: float = Field(description="Money for them.")
    do_nothing_pallets: float = Field(description="Expected pallets if nothing is changed.")


class FloorUse(Output):
    """How full a site gets."""

    site: str = Field(description="The site.")
    max_pallets: float = Field(description="Pallets that it holds at no extra cost.")
    cost: float = Field(description="Money for its overflow, with the plan.")
    days: list[FloorDay] = Field(description="Each day of the horizon.")


class FaultyPart(Output):
    """A part that was left out. The containers that it is in were left alone."""

    index: int = Field(description="Its place in `parts`.")
    part: str | None = Field(description="The part number, if that could be read.")
    error: Problem = Field(description="Its faults. Paths start at the part.")


class JointOutcome(Result):
    as_of: datetime.date = Field(description="The first day of the plan.")
    cost: JointCost = Field(description="The exact cost. The plans' costs and `storage` add up to it.")
    do_nothing: JointCost = Field(description="The exact cost of changing nothing.")
    loads: list[Load] = Field(description="What to tell the carriers, most urgent first.")
    storage: list[FloorUse] = Field(description="One for each site with `storage`, in order of name.")
    failures: list[FaultyPart] = Field(description="The parts that were left out.")
    warnings: list[InputWarning] = Field(description="Flaws that were worked around, those of the parts too.")


class JointRoutingResult(JointOutcome):
    """The loads to book for all the parts, their exact cost, and how far from the best they can be."""

    stop_reason: StopReason | None = Field(description="Why the solve stopped; null while it runs.")
    solver: BackendName = Field(description="The MIP solver used, for networks small enough to need one.")
    lower_bound: float | None = Field(description="No valid plan costs less money; null while there is none.")
    gap: float | None = Field(description="(total - lower_bound) / total, a fraction; 0 when that is.")
    seconds: float = Field(description="Seconds from the validated input to this result.")
    progress: list[ProgressPoint] = Field(description="How the plan and the bound improved.")
    part_by_part: JointCost | None = Field(
        description="With `compare_part_by_part`: the cost if each part is planned alone, mixed containers "
        "are left alone, and milk runs are filled in the order of the parts."
    )
    plans: list[RoutingResult | None] = Field(
        description="Each part's share, in the order of `parts`; null for one that is left out. A part that "
        "shares anything has no bound of its own."
    )

    def due(self) -> list[Load]:
        """The loads to book today, the plan's first day, with the rest of any swap they are in."""
        ids: list[str] = []
        for load in self.loads:
            if load.days_to_act == 0:
                swap = load.reason.swap if load.reason else None
                ids += swap.decision_ids if swap else [load.id]

        by_id = {load.id: load for load in self.loads}
        return [by_id[name] for name in dict.fromkeys(ids)]


class BrokenLoadRule(Output):
    """A reason why a load cannot be carried out."""

    message: str = Field(description="The rule, and how it is broken.")
    index: int = Field(description="The load's place in the `loads` that were given.")
    part: str | None = Field(description="The part that breaks it; null if it is the load as a whole.")


class JointEvaluation(JointOutcome):
    """What a plan for several parts costs and does, whether or not it keeps the rules."""

    violations: list[BrokenLoadRule] = Field(description="Empty for a valid plan.")
    plans: list[PlanEvaluation | None] = Field(description="Each part's share, in the order of `parts`.")
