"""Fitting the delays: the input."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.fields import Date, FromWholeFloat, Input, Unordered
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.size import MAX_HISTORY_ROWS, too_long
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.history.arrivals import Arrivals
from supplyroute.contracts.history.forecast_fit import FIT_SECONDS
from supplyroute.contracts.planning.transport import TrackedDate, TrackedName


class PastShipment(Input):
    """A container that came through a port, or a load on a shipping route. It may still be under way."""

    container: TrackedName = Field(None, description="Its number, by which repeated rows are known.")
    vessel: TrackedName = Field(None, description="Its vessel. The boxes of one call count as one.")
    carrier: TrackedName = Field(None, description="Its ocean carrier.")
    port: TrackedName = Field(None, description="The port where it lands.")
    site: TrackedName = Field(None, description="The site it is bound for.")
    mode: TrackedName = Field(None, description="The mode from the port, or that of its shipping route.")
    route: TrackedName = Field(None, description="Or, in place of a port, its shipping route.")
    depart: TrackedDate = Field(None, description="The date it left its origin.")
    port_eta: TrackedDate = Field(
        None, description="The date at the port that tracking showed at about the cutoff, not at booking."
    )
    docked: TrackedDate = Field(None, description="The date it reached the port, if it has.")
    site_eta: TrackedDate = Field(
        None,
        description="The date at the site shown on that same day; on a shipping route, the date planned.",
    )
    arrived: TrackedDate = Field(None, description="The date it reached the site, if it has.")


class DelayFitInput(JobInput):
    """Promised dates, and the arrivals that followed."""

    history: Annotated[list[PastShipment], Unordered] = Field(
        min_length=1, description="In any order, with those that are still under way."
    )
    as_of: Date | None = Field(
        None, description="The day the history was taken; by default, that of its last arrival."
    )
    max_days_late: Annotated[int, Field(strict=True, ge=1, le=366), FromWholeFloat] = Field(
        60, description="A shipment that is further from its promise is taken for a faulty record."
    )
    form: Literal["best", "geometric", "table"] = Field(
        "best", description="The form of each `delay`; `best` is the one that tests better."
    )
    held_back_share: Annotated[float, Field(strict=True, ge=0, le=0.9)] = Field(
        0.25, description="The latest share of the observations, on which the fit is tested."
    )

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        return too_long(document, history=MAX_HISTORY_ROWS)

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        rows = document.rows("history")
        needs = (("port", "port_eta", "docked"), ("route", "site_eta", "arrived"))
        if rows and not any(all(map(row.has, keys)) for row in rows for keys in needs):
            message = "has no row with `port`, `port_eta` and `docked`, or `route`, `site_eta` and `arrived`"
            yield document.fault("history", message)

    def arrivals(self) -> Arrivals:
        return Arrivals(self.history, self.as_of, self.max_days_late)

    def warnings(self) -> list[InputWarning]:
        return self.arrivals().warnings

    @property
    def label(self) -> str:
        return "Delays"

    @property
    def time_limit_seconds(self) -> float:
        return FIT_SECONDS
