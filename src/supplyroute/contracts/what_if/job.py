"""The job that tries changes on one live job's data."""

from datetime import date

from pydantic import Field

from supplyroute.contracts.base.fields import Name, Output
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.daily.move_changes import MoveChange
from supplyroute.contracts.daily.outlook import RunsOut
from supplyroute.contracts.joint.instance import GivenLoads
from supplyroute.contracts.joint.result import JointCost
from supplyroute.contracts.planning.results import Cost, StopReason
from supplyroute.contracts.routing.result import Decision
from supplyroute.contracts.routing.reviews import GivenPlan
from supplyroute.contracts.what_if.changes import DataChange


class WhatIfInput(JobInput):
    """The live data with today's ledger, what is left to do of the live plan, and the changes."""

    alone: GivenPlan | None = Field(None, description="For a part that was planned alone.")
    together: GivenLoads | None = Field(None, description="For parts that were planned together.")
    changes: list[DataChange] = Field(description="In the order in which they are made.")
    named: list[Name] | None = Field(
        None, description="The parts whose demand and figures change; null for all."
    )

    @property
    def live(self) -> GivenPlan | GivenLoads:
        live = self.alone or self.together
        assert live is not None
        return live

    @property
    def label(self) -> str:
        return self.live.label

    @property
    def time_limit_seconds(self) -> float:
        return self.live.instance.time_limit_seconds


class PartWhatIf(Output):
    """One part under the changes."""

    part: str = Field(description="The part number.")
    decisions: list[Decision] = Field(
        description="Its new plan. It rests on supposed data, so do not book it."
    )
    moves: list[MoveChange] = Field(description="How that differs from what is left to do of the live plan.")
    runs_out: RunsOut | None = Field(description="When and where it is first short with the new plan.")
    live_runs_out: RunsOut | None = Field(description="The same with the live data and plan.")


class WhatIfResult(Output):
    """Three exact costs. None has the transport of enacted moves, so they can be compared."""

    as_of: date = Field(description="The first day of the plans.")
    live: JointCost | Cost = Field(description="The live plan, on the live data.")
    kept: JointCost | Cost = Field(description="The live plan on the changed data, less what cannot be made.")
    cost: JointCost | Cost = Field(description="The new plan, on the changed data.")
    gap: float | None = Field(description="How far from the best the new plan can be, a fraction.")
    stop_reason: StopReason | None = Field(description="Why its solve stopped; null while it runs.")
    seconds: float = Field(description="Seconds of solving.")
    parts: list[PartWhatIf] = Field(description="One, or each of those that are planned together.")
    warnings: list[InputWarning] = Field(description="Live moves and pins that the changes rule out.")

    @property
    def is_complete(self) -> bool:
        return self.stop_reason != "cancelled"
