"""The figures of histories: those of the two fits and of a backtest."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING

from supplyroute.contracts.base import plausible_limits as limits
from supplyroute.contracts.base.plausibility import Figure, fields_of, in_words, peaks, stray_dates
from supplyroute.contracts.planning.plausibility import Scale, routing_figures, series_figures

if TYPE_CHECKING:
    from supplyroute.contracts.history.backtest import History, PastForecast
    from supplyroute.contracts.history.forecast_fit import ForecastFitInput, ForecastRow
    from supplyroute.contracts.history.shortage_fit import ShortageFitInput

MIN_COMPARED_DAYS = 10


def column_figures(
    rows: Mapping[int, object], table: str, field: str, owner: str, limit: limits.Limit
) -> Iterator[Figure]:
    """`rows` are one series, by their places in the table."""
    column = {index: getattr(row, field) for index, row in rows.items()}
    for index, times in peaks(column, limit):
        day = getattr(rows[index], "date", None)
        subject = f"The {field} figure of {owner}{f' for {day}' if day else ''}, {in_words(column[index])},"
        yield Figure(limit, (table, index, field), subject, times)


def date_figures(rows: Sequence[object], table: str, field: str) -> Iterator[Figure]:
    dates = [getattr(row, field) for row in rows]
    strays = stray_dates(filter(None, dates))
    for index, day in enumerate(dates):
        if day in strays:
            yield Figure(limits.STRAY_DATE, (table, index, field), f"The {field} {day}", strays[day])


def forecast_fit_figures(job: "ForecastFitInput") -> Iterator[Figure]:
    # Periods of a year are that far apart by right.
    if (job.period_days or 0) <= limits.STRAY_DATE.max:
        yield from date_figures(job.history, "history", "date")
        yield from date_figures(job.history, "history", "made_on")
    series: dict[tuple[str, str | None], dict[int, ForecastRow]] = defaultdict(dict)
    for index, row in enumerate(job.history):
        series[row.site, row.part][index] = row
    for (site, part), rows in series.items():
        owner = f"{part} at {site}" if part else f"site {site}"
        for field in ("forecast", "actual"):
            # Each edition of a forecast may repeat a period's figure, which must not pass for a usual one.
            distinct = {(row.date, row.period, getattr(row, field)): index for index, row in rows.items()}
            once = {index: rows[index] for index in distinct.values()}
            yield from column_figures(once, "history", field, owner, limits.LUMP)


def shortage_fit_figures(job: "ShortageFitInput") -> Iterator[Figure]:
    yield from fields_of(job, (), "the fit", spend_tolerance=limits.TOLERANCE)
    for field in ("transport_cost", "shortage_reduction"):
        yield from column_figures(
            dict(enumerate(job.history)), "history", field, "an occasion", limits.OUTLIER
        )


def backtest_figures(job: "History") -> Iterator[Figure]:
    """The part is measured against the whole replay, and against the demand that it met."""
    part = job.instance
    scale = Scale(part.as_of, len(job.dates()) + part.horizon_days, job.actual_demand)
    for figure in routing_figures(part, scale):
        yield figure._replace(path=("instance", *figure.path))
    yield from fields_of(job, (), "the replay", ocean_days=limits.VOYAGE)
    if orders := job.replenishment:
        yield from fields_of(orders, ("replenishment",), "the replay", safety_days=limits.INTERVAL)
        path = ("replenishment", "container_quantity")
        yield from scale.cover(path, "The container_quantity", orders.container_quantity, None)
    yield from date_figures(job.past_forecasts, "past_forecasts", "date")
    yield from date_figures(job.past_forecasts, "past_forecasts", "made_on")
    yield from date_figures(job.actual_arrivals, "actual_arrivals", "docked")
    yield from date_figures(job.actual_arrivals, "actual_arrivals", "arrived")
    past: dict[str, dict[int, PastForecast]] = defaultdict(dict)
    for index, row in enumerate(job.past_forecasts):
        past[row.site][index] = row
    for site in part.sites:
        demand = job.actual_demand[site.id]
        yield from series_figures(demand, ("actual_demand", site.id), f"The demand of {site.id}")
        yield from column_figures(past[site.id], "past_forecasts", "forecast", site.id, limits.SPIKE)
        forecast = site.daily_forecast() | {row.date: row.forecast for row in past[site.id].values()}
        yield from _mismatch(demand, forecast, site.id)


def _mismatch(demand: Mapping[date, float], forecast: Mapping[date, float], site: str) -> Iterator[Figure]:
    days = demand.keys() & forecast.keys()
    if len(days) >= MIN_COMPARED_DAYS and (expected := sum(forecast[day] for day in days)):
        times = sum(demand[day] for day in days) / expected
        yield Figure(limits.MISMATCH, ("actual_demand", site), f"The demand of {site}", times)
