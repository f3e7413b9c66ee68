"""Checks the coming week's forecast against what a site has lately used."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from statistics import fmean, stdev

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.routing.sites import RoutingSite

DAYS_USED, OLDEST_DAYS, FEWEST_WORKING_DAYS = 10, 21, 3
# A difference within so many standard errors of the mean may be chance.
STANDARD_ERRORS = 2


@dataclass(frozen=True)
class WeekCheck:
    """Daily figures are per working day."""

    days: list[date]  # the coming week's working days
    forecast: float
    used: float
    is_far: bool


def check_week(site: RoutingSite, horizon: list[date], tolerance: float) -> WeekCheck | None:
    """None if there is too little to go by."""
    given = site.consumption or {}
    recent = sorted(day for day in given if 0 < (horizon[0] - day).days <= OLDEST_DAYS)[-DAYS_USED:]
    worked = [given[day] for day in recent if site.works_on(day)]
    if len(worked) < FEWEST_WORKING_DAYS:
        return None
    if not (days := [day for day in horizon[:7] if site.works_on(day)]):
        return WeekCheck(days, 0, 0, is_far=False)
    daily = site.daily_forecast()
    # What is used or forecast on a day off still counts towards the week.
    forecast = math.fsum(daily.get(day, 0) for day in horizon[:7]) / len(days)
    used = fmean(worked) + math.fsum(given[day] for day in recent if not site.works_on(day)) / len(worked)
    chance = STANDARD_ERRORS * stdev(worked) / math.sqrt(len(worked))
    return WeekCheck(days, forecast, used, abs(forecast - used) > max(tolerance * used, chance))


def with_week_replaced(site: RoutingSite, horizon: list[date], tolerance: float) -> RoutingSite:
    if not ((check := check_week(site, horizon, tolerance)) and check.is_far):
        return site
    week = dict.fromkeys(horizon[:7], 0.0) | dict.fromkeys(check.days, check.used)
    return site.model_copy(update={"forecast": site.daily_forecast() | week, "weekly_forecast": None})


def consumption_warnings(
    sites: list[RoutingSite], horizon: list[date], tolerance: float, *, is_replaced: bool
) -> Iterator[InputWarning]:
    for index, site in enumerate(sites):
        path = f"sites[{index}].consumption"
        if site.consumption is None:
            continue
        if (check := check_week(site, horizon, tolerance)) is None:
            message = (
                f"{site.id} has under {FEWEST_WORKING_DAYS} working days of consumption in the {OLDEST_DAYS} "
                "days before as_of, so its forecast is not checked."
            )
            yield InputWarning(code="consumption_too_short", path=path, message=message)
        elif check.is_far:
            found = (
                f"{site.id} is forecast to use {check.forecast:,.1f} units a working day in the coming week, "
                f"and has lately used {check.used:,.1f}"
            )
            code, done = (
                ("forecast_replaced", "that week is planned on the latter")
                if is_replaced
                else ("forecast_far_from_consumption", "options.replace_forecast plans on the latter")
            )
            yield InputWarning(code=code, path=path, message=f"{found}; {done}.")
