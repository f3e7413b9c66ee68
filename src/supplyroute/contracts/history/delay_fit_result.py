"""Fitting the delays: the result."""

from datetime import date
from typing import Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.base.result import Result

Stage = Literal["vessel", "inland", "shipping"]
DelayForm = Literal["geometric", "table"]


class GeometricDelay(Output):
    """A `delay` in two figures. An early arrival counts as on time."""

    late_share: float = Field(description="The fraction that is late at all.")
    mean_days_late: float = Field(description="Calendar days by which a late one is late, on average.")


class DelayTable(Output):
    """A `delay` as a table."""

    days: dict[str, float] = Field(description="The chance of each number of days late; negative is early.")


class LaterThan(Output):
    """The chance of being more than so many days late."""

    days: int = Field(description="Days late; negative is early.")
    observed: float | None = Field(description="In this group alone, by Kaplan-Meier; null beyond its data.")
    fitted: float = Field(description="By its `delay`.")


class DelayFit(Output):
    """The delay of a port, of a carrier at a port, of a route from a port, or of a shipping route."""

    name: str = Field(description="What it is of, in words.")
    stage: Stage = Field(description="`vessel` is up to the port, and `inland` is on top of that.")
    port: str | None = Field(None, description="The port, unless it is of a shipping route.")
    carrier: str | None = Field(None, description="If given, this `delay` is for that carrier's containers.")
    site: str | None = Field(None, description="The site of an inland route.")
    mode: str | None = Field(None, description="The mode of an inland route.")
    route: str | None = Field(None, description="The shipping route.")
    delay: GeometricDelay | DelayTable = Field(description="To paste.")
    late_share: float = Field(description="The fraction that is late at all, by `delay`.")
    mean_days_late: float | None = Field(description="Days late of a late one, by `delay`; null if none is.")
    early_share: float = Field(description="The fraction that is early, whichever form `delay` has.")
    shipments: int = Field(description="Containers or loads.")
    observations: int = Field(description="Vessel calls, trains or departures; those on one count as one.")
    under_way: int = Field(
        description="Observations that are overdue, and known only to be at least so late."
    )
    borrowed_from: str | None = Field(description="The wider group that it leans on, if there is one.")
    borrowed_share: float = Field(description="The weight of that group in the fit, a fraction.")
    later_than: list[LaterThan] = Field(description="The fit beside the data, by day.")


class DelayTest(Output):
    """How fits made on the day of the split foretold later shipments.

    Each error is the mean ranked probability score, in days. For one sure date, that is the mean miss.
    """

    stage: Stage = Field(description="The fits that it is of.")
    form: DelayForm = Field(description="The form that they are given in.")
    split: date | None = Field(None, description="The day; null if there is too little to test on.")
    held_back: int = Field(0, description="Observations due on that day or later.")
    late_share: float | None = Field(None, description="The fraction of those that was late.")
    expected_late_share: float | None = Field(None, description="What the fits had foretold.")
    on_time_error: float | None = Field(None, description="Of taking all to be on time.")
    pooled_error: float | None = Field(None, description="Of one fit, in that form, for the whole stage.")
    geometric_error: float | None = Field(None, description="Of each group's own fit, in two figures.")
    table_error: float | None = Field(None, description="Of each group's own fit, as a table.")


class DelayFitResult(Result):
    """The delays by port, carrier and route."""

    as_of: date = Field(description="The day the history was taken, as given or inferred.")
    seconds: float = Field(description="Seconds from the validated input to this result.")
    fits: list[DelayFit] = Field(description="By stage, and then by name. They use all the data.")
    tests: list[DelayTest] = Field(description="One for each stage that has fits.")
    warnings: list[InputWarning] = Field(description="What was left out, and where the fits are doubtful.")
