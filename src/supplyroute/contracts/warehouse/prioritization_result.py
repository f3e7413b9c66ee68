"""The prioritization result, and that of its child jobs."""

from datetime import date

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning, Problem
from supplyroute.contracts.base.result import Result, StepResult
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.results import BackendName, Cost, ProgressPoint, StopReason
from supplyroute.contracts.warehouse.allocation_result import AllocationResult, AssumedMove, Shipment


class RankedShipment(Output):
    """A shipment that a part wants when it is planned alone, and its claim on the capacity."""

    part: str = Field(description="The part number.")
    route: str = Field(description="The shipping route.")
    site: str = Field(description="The site it goes to.")
    pool: str = Field(description="The capacity it competes for.")
    depart: date = Field(description="The date it leaves.")
    loads: int = Field(description="Loads wanted.")
    capacity_per_load: float = Field(description="Capacity that one load takes.")
    shortage_reduction_per_load: float = Field(
        description="Money of shortage it removes, were it the only shipment."
    )
    net_saving_per_load: float = Field(description="The same, in money, with all transport costs counted.")
    net_saving_error: float = Field(
        description="The most money by which the reruns' gaps can put that figure out."
    )
    rank: int = Field(
        description="From 1 within its pool and date, by shortage reduction per unit of capacity."
    )
    loads_granted: int = Field(description="Loads it gets when capacity is given out in order of rank.")
    # Results that an earlier release stored have none of these.
    grant_certain: bool | None = Field(
        None,
        description="Whether it is proved to get those same loads were every rerun solved to the optimum.",
    )
    shortage_reduction_low: float | None = Field(
        None, description="The least that `shortage_reduction_per_load` could then be."
    )
    shortage_reduction_high: float | None = Field(None, description="The most that it could then be.")


class PartFailure(Output):
    """A part that could not be solved."""

    part: str = Field(description="The part number.")
    error: Problem = Field(description="Why.")


class PrioritizationResult(Result):
    """Who gets the space, and a plan for every part that fits it. Costs leave out parts that failed."""

    as_of: date = Field(description="The first day of the plans.")
    stop_reason: StopReason | None = Field(
        description="Why the joint plan's solve stopped; null until it has."
    )
    solver: BackendName | None = Field(description="The MIP solver used; null if every part failed.")
    cost: Cost = Field(description="The exact cost of `plans`. It is never above `ranked_cost`.")
    ranked_cost: Cost = Field(
        description="The exact cost of shipping only the loads that the ranking grants."
    )
    do_nothing: Cost = Field(description="The exact cost of shipping and moving nothing.")
    lower_bound: float = Field(description="No plans that fit the capacities cost less money.")
    gap: float = Field(description="(total - lower_bound) / total, a fraction; 0 when the total is.")
    seconds: float = Field(description="Seconds of solving in all the child jobs, cached ones included.")
    ranking: list[RankedShipment] = Field(description="By pool, date and rank.")
    plans: list[AllocationResult | None] = Field(
        description="By part, in input order; null for one that failed."
    )
    failures: list[PartFailure] = Field(description="The parts that failed.")
    warnings: list[InputWarning] = Field(description="Flaws in the input, and cautions about the plans.")

    @property
    def is_complete(self) -> bool:
        return (
            not self.failures
            and self.stop_reason is not None
            and all(w.code != "joint_plan_failed" for w in self.warnings)
        )


class _Standing(StepResult):
    """A solve's cost, and how far it got."""

    stop_reason: StopReason | None = Field(description="Why the solve stopped; null while it runs.")
    solver: BackendName = Field(description="The MIP solver used.")
    cost: Cost = Field(description="The exact cost.")
    lower_bound: float | None = Field(description="No valid plan costs less money.")
    gap: float | None = Field(description="(total - lower_bound) / total, a fraction.")
    seconds: float = Field(description="Seconds of solving.")
    progress: list[ProgressPoint] = Field(description="How the plan and the bound improved.")


class BriefResult(_Standing):
    """A child's result. Only its parent reads it, so it has no projection."""

    moves: list[list[PlannedMove]] = Field(description="The plan of each part, if it was asked for.")


class DraftResult(_Standing):
    """An allocation's decisions, without what they lead to."""

    shipments: list[Shipment] = Field(description="What the warehouse ships.")
    assumed_moves: list[AssumedMove] = Field(description="What the regions are assumed to do.")


class RerunCost(Output):
    """What a region costs once its shipments are given."""

    cost: Cost = Field(description="The exact cost of the best plan found.")
    freight: float = Field(description="Money for the given shipments, which every plan pays.")
    lower_bound: float = Field(description="No valid plan costs less money.")
    min_shortage: float = Field(description="No valid plan leaves less money of shortage.")


class RegionResult(StepResult):
    """A region's costs without and with each shipment."""

    baseline: RerunCost = Field(description="With no shipments.")
    reruns: list[RerunCost] = Field(description="With each shipment alone, in the input's order.")
    seconds: float = Field(description="Seconds of solving.")
