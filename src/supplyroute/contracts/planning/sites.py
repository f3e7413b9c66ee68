"""Sites, their calendars and their demand."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from supplyroute.contracts.base.cross_checks import Row, date_or_none, duplicates
from supplyroute.contracts.base.fields import (
    WEEKDAYS,
    Amount,
    Date,
    Dates,
    Input,
    Name,
    Unordered,
    UnsignedZero,
    Weekdays,
)
from supplyroute.contracts.base.problems import Fault, InputWarning


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _without_repeats_at_end(values: list[float]) -> list[float]:
    end = len(values)
    while end > 1 and values[end - 1] == values[end - 2]:
        end -= 1
    return values[:end]


Spread = Annotated[float, Field(strict=True, ge=0, le=100), UnsignedZero]
Bias = Annotated[float, Field(strict=True, ge=-1, le=100), UnsignedZero]
SpreadByDay = Annotated[
    list[Spread],
    Field(min_length=1),
    BeforeValidator(_as_list, json_schema_input_type=Spread | list[Spread]),
    AfterValidator(_without_repeats_at_end),
]
BiasByDay = Annotated[
    list[Bias],
    Field(min_length=1),
    BeforeValidator(_as_list, json_schema_input_type=Bias | list[Bias]),
    AfterValidator(_without_repeats_at_end),
]


class Calendar(Input):
    """The days on which people work."""

    working_days: Weekdays = Field(list(WEEKDAYS[:5]), description="Days of the week that are worked.")
    holidays: Dates = Field([], description="Dates that are not worked, whatever their weekday.")

    def works_on(self, day: date) -> bool:
        return WEEKDAYS[day.weekday()] in self.working_days and day not in self.holidays


class ForecastError(Input):
    """How cumulative demand differs from the cumulative forecast.

    Each field is one number, or a list by day from `as_of` whose last value repeats.
    """

    cv: SpreadByDay = Field(description="Standard deviation, as a fraction of the cumulative forecast.")
    bias: BiasByDay = Field(
        [0.0], description="Mean excess of demand, as a fraction of the cumulative forecast."
    )


class DatedQuantity(Input):
    """A quantity due on a date."""

    date: Date = Field(description="The date it is due.")
    quantity: Amount = Field(description="Units.")


class Site(Calendar):
    """A plant that holds and consumes the part."""

    id: Name = Field(description="The site's name.")
    on_hand: Amount = Field(description="Units in stock at the start of `as_of`.")
    backlog: Amount = Field(0.0, description="Units already owed to customers.")
    forecast: dict[Date, Amount] | None = Field(None, description="Units of demand by date.")
    weekly_forecast: dict[Date, Amount] | None = Field(
        None, description="Units of demand by each week's first date, spread over its working days."
    )
    forecast_error: ForecastError = Field(description="The uncertainty of the forecast.")
    firm_orders: Annotated[list[DatedQuantity], Unordered] = Field(
        [], description="Certain demand, on top of the forecast. Overdue orders fall on `as_of`."
    )
    shortage_cost: Amount | None = Field(
        None, description="Money per unit short per working day here; the part's rate by default."
    )

    def daily_forecast(self) -> dict[date, float]:
        if self.weekly_forecast is None:
            return self.forecast or {}
        daily = {}
        for first, quantity in self.weekly_forecast.items():
            worked = self.worked_in_week(first)
            if worked:
                daily.update(dict.fromkeys(worked, quantity / len(worked)))
        return daily

    def worked_in_week(self, first: date) -> list[date]:
        usual = _usual_week(first, tuple(self.working_days))
        return [day for day in usual if day not in self.holidays]


@lru_cache(maxsize=4096)
def _usual_week(first: date, working_days: tuple[str, ...]) -> tuple[date, ...]:
    """The days worked but for holidays. Every site of every part asks about the same few weeks."""
    return tuple(day for day in dates_from(first, 7) if WEEKDAYS[day.weekday()] in working_days)


def dates_from(first: date, count: int) -> list[date]:
    return [first + timedelta(days=offset) for offset in range(count)]


def site_faults(sites: list[Row]) -> Iterator[Fault]:
    yield from duplicates(sites, "id")
    for site in sites:
        if site.has("forecast") and site.has("weekly_forecast"):
            yield site.fault("weekly_forecast", "give `forecast` or `weekly_forecast`, not both")
        if not site.has("forecast") and not site.has("weekly_forecast"):
            yield site.fault("forecast", "is required, unless `weekly_forecast` is given")
        yield from _overlapping_weeks(site.child("weekly_forecast"))


def _overlapping_weeks(weeks: Row) -> Iterator[Fault]:
    starts = sorted(day for day in map(date_or_none, weeks.fields) if day)
    for earlier, later in pairwise(starts):
        if (later - earlier).days < 7:
            yield weeks.fault(str(later), f"overlaps the week of {earlier}: weeks start 7 or more days apart")


def forecast_warnings(sites: Sequence[Site], horizon: list[date]) -> Iterator[InputWarning]:
    for index, site in enumerate(sites):
        field = "forecast" if site.weekly_forecast is None else "weekly_forecast"
        path = f"sites[{index}].{field}"
        yield from _missing_days(site, horizon, path)
        yield from _closed_weeks(site, horizon, path)


def _missing_days(site: Site, horizon: list[date], path: str) -> Iterator[InputWarning]:
    daily = site.daily_forecast()
    missing = [day for day in horizon if day not in daily and site.works_on(day)]
    if not missing:
        return

    when = f"on {missing[0]}" if len(missing) == 1 else f"on {len(missing)} working days from {missing[0]}"
    message = f"{site.id} has no forecast {when}; that demand counts as zero."
    yield InputWarning(code="forecast_missing", path=path, message=message)


def _closed_weeks(site: Site, horizon: list[date], path: str) -> Iterator[InputWarning]:
    weeks = site.weekly_forecast or {}
    for first, quantity in sorted(weeks.items()):
        in_horizon = first <= horizon[-1] and first + timedelta(days=6) >= horizon[0]
        if quantity and in_horizon and not site.worked_in_week(first):
            message = f"{site.id} works no day in the week of {first}; its {quantity:g} units are left out."
            yield InputWarning(code="forecast_week_closed", path=f"{path}.{first}", message=message)
