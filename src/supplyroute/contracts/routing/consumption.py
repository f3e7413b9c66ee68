"""Checks the coming week's forecast against what a site has lately used."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from statistics import fmean, stdev

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.routing.sites import RoutingSite

DAYS_USED = 10  # the latest that are given
MAX_AGE_DAYS = 21
MIN_WORKING_DAYS = 3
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
    consumption = site.consumption or {}
    as_of = horizon[0]
    recent = sorted(day for day in consumption if 0 < (as_of - day).days <= MAX_AGE_DAYS)[-DAYS_USED:]
    on_working_days = [consumption[day] for day in recent if site.works_on(day)]
    on_days_off = [consumption[day] for day in recent if not site.works_on(day)]
    if len(on_working_days) < MIN_WORKING_DAYS:
        return None

    week = horizon[:7]
    days = [day for day in week if site.works_on(day)]
    if not days:
        return WeekCheck(days, 0, 0, is_far=False)

    # What is used or forecast on a day off still counts towards the week.
    daily_forecast = site.daily_forecast()
    forecast = math.fsum(daily_forecast.get(day, 0) for day in week) / len(days)
    used = fmean(on_working_days) + math.fsum(on_days_off) / len(on_working_days)

    chance_difference = STANDARD_ERRORS * stdev(on_working_days) / math.sqrt(len(on_working_days))
    is_far = abs(forecast - used) > max(tolerance * used, chance_difference)
    return WeekCheck(days, forecast, used, is_far)


def with_week_replaced(site: RoutingSite, horizon: list[date], tolerance: float) -> RoutingSite:
    """With its consumption as the coming week's forecast, if the two are far apart."""
    check = check_week(site, horizon, tolerance)
    if check is None or not check.is_far:
        return site
    week = dict.fromkeys(horizon[:7], 0.0) | dict.fromkeys(check.days, check.used)
    return site.model_copy(update={"forecast": site.daily_forecast() | week, "weekly_forecast": None})


def consumption_warnings(
    sites: list[RoutingSite], horizon: list[date], tolerance: float, *, is_replaced: bool
) -> Iterator[InputWarning]:
    for index, site in enumerate(sites):
        if site.consumption is None:
            continue

        path = f"sites[{index}].consumption"
        check = check_week(site, horizon, tolerance)
        if check is None:
            message = (
                f"{site.id} has under {MIN_WORKING_DAYS} working days of consumption in the {MAX_AGE_DAYS} "
                "days before as_of, so its forecast is not checked."
            )
            yield InputWarning(code="consumption_too_short", path=path, message=message)
        elif check.is_far:
            found = (
                f"{site.id} is forecast to use {check.forecast:,.1f} units a working day in the coming week, "
                f"and has lately used {check.used:,.1f}"
            )
            if is_replaced:
                message = f"{found}; that week is planned on the latter."
                yield InputWarning(code="forecast_replaced", path=path, message=message)
            else:
                message = f"{found}; options.replace_forecast plans on the latter."
                yield InputWarning(code="forecast_far_from_consumption", path=path, message=message)
