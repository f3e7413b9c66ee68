"""Puts a history's rows into periods, though a date is off by a day or demand is kept by the day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise
from statistics import mode
from typing import NamedTuple

from supplyroute.contracts.history.forecast_fit import ForecastFitInput, ForecastRow

MONTH_DAYS = 30
MEAN_MONTH_DAYS = 30.4
MONTH_LEEWAY_DAYS = 2.5
FOUR_WEEKS = 28  # near enough to a month, but meant as weeks
WEEKEND_DAYS = 2


class PeriodForecast(NamedTuple):
    """Days are numbered by the `Clock`."""

    part: str
    made: int
    start: int  # of the period
    units: float


def _usual_step(rows: Iterable[ForecastRow]) -> int | None:
    """The commonest number of days from one of a site's dates to its next."""
    by_site = defaultdict(set)
    for row in rows:
        if row.date:
            by_site[row.site].add(row.date.toordinal())

    steps = []
    for days in by_site.values():
        steps += [later - earlier for earlier, later in pairwise(sorted(days))]
    return mode(sorted(steps)) if steps else None  # sorted, so that the shortest wins a tie


class Clock:
    """Numbers the days. With periods of months, each counts as 30 days, so that they are all alike."""

    def __init__(self, job: ForecastFitInput) -> None:
        forecasts = [row for row in job.history if row.forecast is not None]
        days = job.period_days or _usual_step(forecasts) or 1

        months = round(days / MEAN_MONTH_DAYS)
        is_about_months = months > 0 and abs(days - MEAN_MONTH_DAYS * months) < MONTH_LEEWAY_DAYS
        is_dated = job.history[0].date is not None
        self.is_monthly = is_dated and is_about_months and days != FOUR_WEEKS
        self.period_days = months * MONTH_DAYS if self.is_monthly else days

    def number(self, day: date) -> int:
        if self.is_monthly:
            return (12 * day.year + day.month) * MONTH_DAYS + min(day.day, MONTH_DAYS) - 1
        return day.toordinal()

    def of(self, row: ForecastRow) -> int:
        return self.number(row.date) if row.date else (row.period or 0) * self.period_days


class SitePeriods:
    """One site's periods, which start where most of its forecasts do."""

    def __init__(self, rows: list[ForecastRow], clock: Clock) -> None:
        self._clock = clock
        self._days = clock.period_days
        self._forecasts = [row for row in rows if row.forecast is not None]
        self._actuals = [row for row in rows if row.actual is not None]

        # Periods start on the days whose number leaves this remainder.
        phases = sorted(clock.of(row) % self._days for row in self._forecasts)
        self._phase = mode(phases) if phases else 0
        if clock.is_monthly:
            self._phase -= self._phase % MONTH_DAYS

    def forecasts(self) -> Iterator[PeriodForecast]:
        are_finer = self._are_finer(self._forecasts)
        start_by_date = {row.date: self._start(row, is_finer=are_finer) for row in self._forecasts}
        for row in self._forecasts:
            start = self._start(row, is_finer=are_finer)
            if not row.made_on:
                made = start - (row.lag or 0) * self._days
            elif row.made_on in start_by_date and not are_finer:  # it moves with its period's date
                made = start_by_date[row.made_on]
            else:
                made = self._clock.number(row.made_on)
            yield PeriodForecast(row.part or "", made, start, row.forecast or 0.0)

    def actuals(self) -> dict[str, dict[int, float]]:
        """By part and period. Shorter periods are added up, less any that the record covers only in part."""
        are_finer = self._are_finer(self._actuals)
        days = [self._clock.of(row) for row in self._actuals]
        first_start = min(days, default=0) - WEEKEND_DAYS
        last_start = max(days, default=0) + WEEKEND_DAYS - self._days + 1

        # A period's demand is repeated beside each forecast of it, and counts once.
        distinct = {(row.part, row.date, row.period): row for row in self._actuals}
        totals: dict[str, dict[int, float]] = defaultdict(dict)
        for row in distinct.values():
            by_period = totals[row.part or ""]
            start = self._start(row, is_finer=are_finer)
            if not are_finer or first_start <= start <= last_start:
                by_period[start] = by_period.get(start, 0.0) + (row.actual or 0.0)
        return totals

    def _are_finer(self, rows: list[ForecastRow]) -> bool:
        """Whether there are usually two or more to a period."""
        return 2 * (_usual_step(rows) or self._days) <= self._days

    def _start(self, row: ForecastRow, *, is_finer: bool) -> int:
        """Of the period that holds the row's day; or, for a period's own date, of the nearest."""
        leeway = 0 if is_finer or self._clock.is_monthly else (self._days - 1) // 2
        day = self._clock.of(row) + leeway
        return day - (day - self._phase) % self._days
