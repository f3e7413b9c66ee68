"""The prioritization input, and those of the child jobs it is made of."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row, duplicates, unknown
from supplyroute.contracts.base.fields import Amount, Date, Fraction, Input, Name, Size, Unordered
from supplyroute.contracts.base.options import LONGEST_SOLVE_SECONDS, Seconds, SolveOptions
from supplyroute.contracts.base.plausibility import questioned
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.plausibility import prioritization_figures
from supplyroute.contracts.warehouse.allocation import CONTROLS, AllocationInstance

MAX_PARTS = 200
USUAL_RERUN_WORK_LIMIT = 2
# A parent only reads its children's results and lists the next ones.
PARENT_SECONDS = 600


class Capacity(Input):
    """How much a vessel or flight can take."""

    pool: Name = Field(description="The pool, as shipping routes name it.")
    date: Date | None = Field(None, description="The departure date; without one, every date not listed.")
    loads: Amount = Field(description="Capacity, in the units of the routes' `capacity_per_load`.")


class PrioritizationOptions(SolveOptions):
    """For the joint plan. The time limit caps every other solve too, and a named solver runs them all."""

    relative_gap: Fraction = Field(
        0.005,
        description="Stop when the joint plan is proved within this fraction of the best possible cost.",
    )
    absolute_gap: Amount = Field(0.0, description="Stop when it is proved within this much money.")
    time_limit_seconds: Seconds = Field(20.0, description="Seconds for any one solve.")
    rerun_loads: Literal["fixed", "free"] = Field(
        "fixed", description="Whether a shipment keeps its size when it is valued alone, or may grow."
    )
    rerun_work_limit: Size = Field(
        USUAL_RERUN_WORK_LIMIT,
        description="The `work_limit` of a rerun's proof. Raise it to prove them all, not only close calls.",
    )

    @property
    def proves_every_rerun(self) -> bool:
        """Nothing but a proof bounds a rerun whose size is free."""
        return self.rerun_work_limit > USUAL_RERUN_WORK_LIMIT or self.rerun_loads == "free"


class PrioritizationInput(JobInput):
    """Parts that compete for the same vessels and flights."""

    parts: list[AllocationInstance] = Field(
        min_length=1, max_length=MAX_PARTS, description="Allocation instances, all with the same `as_of`."
    )
    capacities: Annotated[list[Capacity], Unordered] = Field(
        [], description="Limits by pool and date. What is not listed has no limit."
    )
    options: PrioritizationOptions = Field(
        PrioritizationOptions(), description="When to stop, and how to value."
    )

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        if len(document.items("parts")) > MAX_PARTS:
            yield document.fault("parts", f"should have at most {MAX_PARTS} rows")
            return
        for part in document.rows("parts"):
            yield from AllocationInstance.size_faults(part)

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        parts = document.rows("parts")
        for part in parts:
            yield from AllocationInstance.cross_check(part)
            for key in filter(part.items, CONTROLS):
                yield part.fault(key, "is for a part that is allocated alone")

        dated = [part for part in parts if part.date("as_of")]
        for part in dated[1:]:
            as_of = dated[0].date("as_of")
            if part.date("as_of") != as_of:
                yield part.fault("as_of", f"should be {as_of}, the `as_of` of {dated[0].path}")
        yield from duplicates([part.child("part") for part in parts], "id")

        routes = [route for part in parts for route in part.rows("shipping_routes")]
        pools = {route.text("pool") or route.text("mode") for route in routes}
        capacities = document.rows("capacities")
        yield from unknown(capacities, "pool", {pool for pool in pools if pool}, "pool")
        yield from duplicates(capacities, "pool", "date")
        yield from duplicates([row for row in capacities if not row.has("date")], "pool")

    def warnings(self) -> list[InputWarning]:
        return questioned(prioritization_figures(self)) + [
            warning.model_copy(update={"path": f"parts[{index}].{warning.path}"})
            for index, part in enumerate(self.parts)
            for warning in part.warnings()
        ]

    def point_warnings_here(self, result: dict[str, Any]) -> None:
        super().point_warnings_here(result)
        for part, plan in zip(self.parts, result["plans"], strict=True):
            part.point_warnings_here(plan)

    @property
    def label(self) -> str:
        return self.parts[0].label if len(self.parts) == 1 else f"{len(self.parts)} parts"

    @property
    def time_limit_seconds(self) -> float:
        return PARENT_SECONDS


class PartStep(JobInput):
    """A child job that works on one part."""

    part: AllocationInstance = Field(description="The part, or the region of it that matters.")

    @property
    def label(self) -> str:
        return self.part.label

    @property
    def time_limit_seconds(self) -> float:
        return self.part.time_limit_seconds


class DraftInput(PartStep):
    """A part solved briefly, with no limit on capacity."""


class RerunInput(PartStep):
    """A part solved again with its shipments given."""

    shipments: list[PlannedMove] | None = Field(
        None, description="All that is shipped; null leaves that free."
    )
    is_quick: bool = Field(False, description="Whether a short search will do, with no proof.")
    keep_moves: bool = Field(False, description="Whether the result lists the moves, or only their cost.")


class RegionInput(PartStep):
    """A region solved with no shipments, and again with each of some alone."""

    shipments: list[PlannedMove] = Field(description="The shipments to value.")

    @property
    def time_limit_seconds(self) -> float:
        return min(self.part.time_limit_seconds * (1 + len(self.shipments)), LONGEST_SOLVE_SECONDS)


class JointPlanInput(JobInput):
    """Parts planned together, each from its `start`."""

    parts: list[AllocationInstance] = Field(description="Their starts together respect every capacity.")
    capacities: Annotated[list[Capacity], Unordered] = Field(description="Limits by pool and date.")
    known_bound: float = Field(description="Money that the parts cost at least, even with no limits.")
    options: SolveOptions = Field(description="When to stop, and with which solver.")

    @property
    def label(self) -> str:
        return f"{len(self.parts)} parts"

    @property
    def time_limit_seconds(self) -> float:
        return self.options.time_limit_seconds
