"""What is to be done for many parts, and how each plan stands to the ledger and to later plans."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.daily.holds import Hold
from supplyroute.contracts.daily.outlook import RunsOut
from supplyroute.contracts.joint.loads import Load
from supplyroute.contracts.routing.ledger import EnactedMove, LedgerEntry
from supplyroute.contracts.routing.result import MilkRunTransfer, Reroute, TruckTransfer
from supplyroute.contracts.service.jobs import JobSummary
from supplyroute.contracts.warehouse.allocation_result import Shipment

Advice = Annotated[Reroute | TruckTransfer | MilkRunTransfer | Shipment, Field(discriminator="type")]
DecisionStatus = Literal["open", "enacted", "expired", "stale", "snoozed"]
StaleReason = Literal["newer_data", "replaced", "earlier_day", "ledger_changed", "bars_changed"]

DESCRIPTION = "The part's, if its input has one."
RUNS_OUT = "When and where the part is first expected to be short if nothing is done; null if never."
CARRIER = "Who runs its route, lane or milk run, if the input says."


class WorklistEntry(Output):
    """One thing to do."""

    part: str = Field(description="The part number.")
    description: str | None = Field(None, description=DESCRIPTION)
    runs_out: RunsOut | None = Field(None, description=RUNS_OUT)
    job_id: str = Field(description="The job that recommends it.")
    decision: Advice = Field(description="The decision or shipment, as in that job's result.")
    carrier: str | None = Field(None, description=CARRIER)
    load_id: str | None = Field(
        None, description="The load that it is a share of, if the job is a joint one."
    )
    status: DecisionStatus = Field(
        "open",
        description="Act only on `open` ones. It is `expired` past its `act_by`, `snoozed` under a hold, "
        "and `stale` if its plan is.",
    )
    provisional: bool = Field(False, description="Whether its job's proof may yet replace the plan.")
    plan_id: str | None = Field(None, description="Its plan. Give it when you enact a provisional decision.")
    days_left: int | None = Field(
        None,
        description="Calendar days from the list's `as_of` to `act_by`, or to its swap's next one. "
        "Negative once that has passed.",
    )
    enacted: LedgerEntry | None = Field(None, description="What was carried out for it, if anything.")
    edited: bool = Field(
        False, description="Whether that differs from `decision`, whose cost and reason then do not hold."
    )
    conflicts: list[InputWarning] = Field([], description="How it clashes with other parts' plans.")


class LoadEntry(Output):
    """One load to book."""

    job_id: str = Field(description="The joint job that recommends it.")
    load: Load = Field(description="The load, as in that job's result.")
    carrier: str | None = Field(None, description=CARRIER)
    status: DecisionStatus = Field(
        description="As a decision's. It is `enacted` once every part's share is, or an edit of the load."
    )
    days_left: int = Field(
        description="Calendar days from the list's `as_of` to `act_by`, or to its swap's next one."
    )
    enacted: LedgerEntry | None = Field(description="The first of `entries`, once the load is enacted.")
    entries: list[LedgerEntry] = Field(description="What has been carried out of it, for any of its parts.")
    edited: bool = Field(
        description="Whether that differs from `load`, whose cost and reason then do not hold."
    )
    conflicts: list[InputWarning] = Field(
        description="How it clashes with the plans of parts outside its job."
    )


class PartStanding(Output):
    """Whether one job's plan still holds. A joint plan holds for all its parts, or for none."""

    part: str = Field(description="The part number.")
    description: str | None = Field(None, description=DESCRIPTION)
    runs_out: RunsOut | None = Field(None, description=RUNS_OUT)
    runs_out_with_plan: RunsOut | None = Field(None, description="The same if the plan is followed.")
    job_id: str = Field(description="The job.")
    stale_reasons: list[StaleReason] = Field(
        description="Empty while it holds. The part has a plan from `newer_data`, or another has `replaced` "
        "it; it is of an `earlier_day` than the list; `ledger_changed` other than as it advised; "
        "or `bars_changed` since it was made."
    )
    provisional: bool = Field(False, description="Whether its job's proof may yet replace the plan.")
    newer_job_id: str | None = Field(description="The part's later job, if that makes this one stale.")
    holds: list[Hold] = Field([], description="The part's bars and snoozes that are in force.")
    other_enacted: list[LedgerEntry] = Field(
        description="Moves enacted since it was posted that stand for none of its decisions. "
        "Other parts' reroutes of its containers are among them."
    )
    conflicts: list[InputWarning] = Field(
        description="Its containers and milk runs over which parts' plans clash, whoever makes the move."
    )


class Worklist(Output):
    """Where each part stands, by its latest job."""

    jobs: list[JobSummary] = Field(
        description="Each part's latest job, unless cancelled before it had a plan."
    )
    worklist: list[WorklistEntry] = Field(
        description="The decisions of those that have ended, and provisional ones if asked for, by `act_by`."
    )
    as_of: date | None = Field(None, description="The day that counts as today: that of the newest plan.")
    parts: list[PartStanding] = Field([], description="One for each part whose decisions are listed.")
    loads: list[LoadEntry] = Field([], description="The loads of joint jobs that carry them, by `act_by`.")
    warnings: list[InputWarning] = Field(
        [], description="Each container and milk run over which parts' plans clash."
    )
    next_cursor: str | None = Field(
        None, description="Pass as `cursor` for the next page; null on the last, or without a `limit`."
    )


class JobWorklist(Worklist):
    """Where one job stands, among the other parts' latest."""

    ledger: list[EnactedMove] = Field(description="The enacted moves that a new solve of it would be given.")
