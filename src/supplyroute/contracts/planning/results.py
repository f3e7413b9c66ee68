"""What the results of all the planning models share."""

import datetime
from typing import Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Output, is_none
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.base.result import Result
from supplyroute.contracts.planning.risks import SiteRisk

BackendName = Literal["highs", "gurobi"]
StopReason = Literal["gap_reached", "time_limit", "work_limit", "cancelled", "target_unattainable"]


class Cost(Output):
    """The exact cost of a plan."""

    transport: float = Field(description="Money spent on moves and fees.")
    shortage: float = Field(description="Expected cost of shortage, in money.")
    total: float = Field(description="Transport plus shortage, in money.")
    shortage_unit_days: float = Field(description="Expected units short, summed over sites and working days.")


class ProgressPoint(Output):
    """The best plan and bound at one moment of the solve."""

    seconds: float = Field(description="Seconds since the solve began.")
    total: float = Field(description="The objective of the best plan so far, in money.")
    lower_bound: float | None = Field(description="The bound so far, in money; null while there is none.")


class Balance(Output):
    """A site's expected stock on one day. Negative stock is backlog."""

    opening: float = Field(description="Units at the start of the day.")
    arrivals: float = Field(description="Expected units that arrive; they are usable the next day.")
    tracked_arrivals: float | None = Field(
        None, exclude_if=is_none, description="Units that arrive if all is on time. Only with delays."
    )
    departures: float = Field(description="Units sent to other sites.")
    closing: float = Field(description="Opening plus arrivals, less departures and demand, in units.")
    days_of_supply: float | None = Field(
        description="Closing stock over the day's forecast; null if that is zero."
    )
    expected_shortage: float = Field(description="Expected units short; zero on days the site does not work.")
    chance_short: float | None = Field(
        None, exclude_if=is_none, description="The chance of being short on this day; zero on days off."
    )


class ProjectionRow(Output):
    """One site on one day, with the plan and without it."""

    site: str = Field(description="The site.")
    date: datetime.date = Field(description="The day.")
    demand: float = Field(description="Expected units of demand that day, with bias and firm orders.")
    closing_sd: float = Field(
        description="The standard deviation of the plan's closing stock, over demand and arrivals, in units."
    )
    closing_p10: float | None = Field(
        None, exclude_if=is_none, description="Its 10th percentile, where delays keep it from being normal."
    )
    closing_p90: float | None = Field(None, exclude_if=is_none, description="Its 90th percentile, likewise.")
    plan: Balance = Field(description="Stock if the plan is followed.")
    do_nothing: Balance = Field(description="Stock if nothing is changed.")


class ServiceTarget(Output):
    """How a plan stands to `options.max_shortage_unit_days`."""

    max_shortage_unit_days: float = Field(description="The target.")
    is_met: bool = Field(description="If not, `cost.shortage_unit_days` is a target that can be met.")
    lower_bound: float | None = Field(
        description="No plan leaves fewer unit-days; null if the target is met."
    )


class Deadline(Output):
    """When someone must act."""

    act_by: datetime.date = Field(
        description="The planner's last working day on or before the cutoff or departure."
    )
    days_to_act: int = Field(description="Calendar days from `as_of` to `act_by`.")


class PlanResult(Result):
    part: str = Field(description="The part number.")
    as_of: datetime.date = Field(description="The first day of the plan.")
    stop_reason: StopReason | None = Field(description="Why the solve stopped; null while it runs.")
    objective: Literal["total", "transport"] = Field(
        "total", description="The cost that `lower_bound` and `gap` refer to."
    )
    solver: BackendName = Field(description="The MIP solver used.")
    cost: Cost = Field(description="The exact cost of the plan.")
    do_nothing: Cost = Field(description="The exact cost of changing nothing.")
    lower_bound: float | None = Field(
        description="No valid plan costs less money; null while there is no bound."
    )
    gap: float | None = Field(
        description="(objective - lower_bound) / objective, a fraction; 0 when that is."
    )
    seconds: float = Field(description="Seconds from the validated instance to this result.")
    progress: list[ProgressPoint] = Field(description="How the plan and the bound improved.")
    projection: list[ProjectionRow] = Field(description="Stock by site, in order of name, and day.")
    risks: list[SiteRisk] = Field([], description="Each site's risk of running out, in order of name.")
    warnings: list[InputWarning] = Field(description="Flaws in the input that were worked around.")
