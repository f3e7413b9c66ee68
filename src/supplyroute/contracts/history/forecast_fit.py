"""Fitting the forecast error: the input and the result."""

import datetime
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.fields import (
    Amount,
    Count,
    Date,
    FromWholeFloat,
    Input,
    Name,
    Output,
    Unordered,
)
from supplyroute.contracts.base.plausibility import questioned
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.result import Result
from supplyroute.contracts.base.size import LONGEST_HORIZON_DAYS, MAX_HISTORY_ROWS, too_long
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.history.coming_periods import site_zero_warnings
from supplyroute.contracts.history.plausibility import forecast_fit_figures

FIT_SECONDS = 60.0


class ForecastRow(Input):
    """A forecast for one period, the demand in that period, or both."""

    site: Name = Field("all", description="The site; not needed if there is one.")
    part: Name | None = Field(None, description="The part; not needed if there is one.")
    date: Date | None = Field(None, description="The period's first day.")
    period: Count | None = Field(None, description="Or the period's number.")
    made_on: Date | None = Field(None, description="The day the forecast was made.")
    lag: Annotated[Count, Field(le=LONGEST_HORIZON_DAYS)] | None = Field(
        None, description="Or how many periods ahead it was made; 0 is at the period's start."
    )
    forecast: Amount | None = Field(None, description="Units forecast for the period alone.")
    actual: Amount | None = Field(None, description="Units demanded in it; one row of a period need give it.")


class ForecastFitInput(JobInput):
    """Past forecasts, and the demand that followed."""

    history: Annotated[list[ForecastRow], Unordered] = Field(min_length=1, description="In any order.")
    period_days: Annotated[int, Field(strict=True, ge=1, le=366), FromWholeFloat] | None = Field(
        None, description="Days in a period; by default the usual step between the forecasts' dates."
    )
    by_part: bool = Field(False, strict=True, description="Fit each part alone, not a site's parts together.")
    held_back_share: Annotated[float, Field(strict=True, ge=0, le=0.9)] = Field(
        0.25, description="The latest share of the forecasts, on which the bands are tested."
    )
    keep_zeros: bool = Field(
        False,
        strict=True,
        description="Take zeros that end a site's `actual` as demand, not as time to come.",
    )

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        return too_long(document, history=MAX_HISTORY_ROWS)

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        rows = document.rows("history")
        is_numbered = any(row.has("period") for row in rows) and not any(row.has("date") for row in rows)
        if is_numbered and not document.has("period_days"):
            yield document.fault("period_days", "is required with numbered periods: 7 for weeks")
        yield from _timing_faults(rows, "period" if is_numbered else "date")
        yield from _repeats(rows)
        yield from _in_all_or_none(rows, "site")
        yield from _in_all_or_none(rows, "part")
        for key in ("forecast", "actual"):
            if rows and not any(row.has(key) for row in rows):
                yield document.fault("history", f"has no row with `{key}`")

    def warnings(self) -> list[InputWarning]:
        return [*questioned(forecast_fit_figures(self)), *site_zero_warnings(self)]

    @property
    def label(self) -> str:
        parts = {row.part for row in self.history}
        return (parts.pop() or "Forecast error") if len(parts) == 1 else f"{len(parts)} parts"

    @property
    def time_limit_seconds(self) -> float:
        return FIT_SECONDS


def _timing_faults(rows: list[Row], when: str) -> Iterator[Fault]:
    says_when_made = any(row.has("made_on") or row.has("lag") for row in rows if row.has("forecast"))
    for row in rows:
        if not row.has(when):
            yield row.fault(when, "is required: give every row a `date`, or every row a `period`")
        elif row.has("date") and row.has("period"):
            yield row.fault("period", "give it or `date`, not both")
        elif row.has("made_on") and (row.has("lag") or when == "period"):
            yield row.fault("made_on", "goes with `date` and without `lag`")
        elif says_when_made and row.has("forecast") and not (row.has("made_on") or row.has("lag")):
            key = "lag" if when == "period" else "made_on"
            yield row.fault(key, "is required, as other forecasts say when")


def _in_all_or_none(rows: list[Row], key: str) -> Iterator[Fault]:
    lacking = [row for row in rows if not row.has(key)]
    if len(lacking) < len(rows):
        for row in lacking:
            yield row.fault(key, "is required, as other rows have one")


def _repeats(rows: list[Row]) -> Iterator[Fault]:
    """A period may have several forecasts, each made at another time, but only one actual."""
    first_forecasts: dict[Any, Row] = {}
    first_actuals: dict[Any, Row] = {}
    for row in rows:
        period = (row.text("site") or "all", row.text("part"), _plain(row, "date"), _plain(row, "period"))
        if row.has("forecast"):
            edition = (period, _plain(row, "made_on"), _plain(row, "lag"))
            earlier = first_forecasts.setdefault(edition, row)
            if earlier is not row:
                message = f"repeats {earlier.path}; tell them apart by `part`, `site` or `made_on`"
                yield row.fault("forecast", message)
                continue

        if row.has("actual"):
            earlier = first_actuals.setdefault(period, row)
            if earlier.fields["actual"] != row.fields["actual"]:
                yield row.fault("actual", f"differs from {earlier.path}, which is the same period")


def _plain(row: Row, key: str) -> Any:
    value = row.fields.get(key)
    return value if isinstance(value, str | int | float | datetime.date) else None


class Coverage(Output):
    samples: int = Field(description="Cumulative forecasts compared with demand.")
    held_back: int = Field(description="Those of them that tested a fit made on earlier ones alone.")
    inside_80: float | None = Field(
        description="The share of those inside the normal 80% band; null if none."
    )
    inside_95: float | None = Field(description="The same for the 95% band.")
    tested_inside_80: float | None = Field(None, description="The same for the 80% band of `bands`.")
    tested_inside_95: float | None = Field(None, description="The same for their 95% band.")


class Band(Output):
    """Where cumulative demand will fall, in multiples of the cumulative forecast. It need not be normal."""

    from_forecast: float = Field(description="It is for forecasts from this size up to that of the next.")
    low_95: float = Field(description="Demand is lower 2.5% of the time.")
    low_80: float = Field(description="Demand is lower 10% of the time.")
    high_80: float = Field(description="Demand is higher 10% of the time.")
    high_95: float = Field(description="Demand is higher 2.5% of the time.")


class HorizonFit(Coverage):
    """The error of cumulative demand through one day of the horizon."""

    day: int = Field(description="The last day of the sum; 0 is the horizon's first.")
    cv: float = Field(description="Standard deviation, as a fraction of the cumulative forecast.")
    bias: float = Field(description="Mean excess of demand, as a fraction of the cumulative forecast.")
    doubts: list[str] = Field(description="Signs that the normal model fits badly here.")
    bands: list[Band] = Field([], description="By the forecast's size; empty with under 20 samples.")


class FittedError(Output):
    """A site's `forecast_error`: numbers for a single horizon, and else lists by day."""

    cv: float | list[float] = Field(description="Standard deviation, a fraction.")
    bias: float | list[float] = Field(description="Mean excess of demand, a fraction.")


class SiteFit(Coverage):
    """The forecast error of one site, over all its horizons."""

    site: str = Field(description="The site.")
    part: str | None = Field(description="The part, with `by_part`.")
    forecast_error: FittedError | None = Field(description="To paste; null if there are too few samples.")
    is_normal_doubtful: bool = Field(description="Whether any horizon has doubts.")
    horizons: list[HorizonFit] = Field(description="Those with enough samples, by day.")

    @property
    def name(self) -> str:
        return f"{self.site}, {self.part}" if self.part else self.site


class ForecastFitResult(Result):
    """The forecast error by site and horizon."""

    period_days: int = Field(description="Days in a period, as given or inferred.")
    seconds: float = Field(description="Seconds from the validated input to this result.")
    fits: list[SiteFit] = Field(description="By site, and then part.")
    warnings: list[InputWarning] = Field(description="What was left out, and where the model fits badly.")
