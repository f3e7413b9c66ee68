"""Puts a history's rows into periods, though a date is off by a day or demand is kept by the day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise
from statistics import mode

from supplyroute.contracts.history.forecast_fit import ForecastFitInput, ForecastRow

MONTH_DAYS = 30
WEEKEND = 2


def _usual_step(rows: Iterable[ForecastRow]) -> int | None:
    """The commonest number of days from one of a site's dates to its next."""
    by_site = defaultdict(set)
    for row in rows:
        if row.date:
            by_site[row.site].add(row.date.toordinal())
    steps = sorted(later - earlier for days in by_site.values() for earlier, later in pairwise(sorted(days)))
    return mode(steps) if steps else None


class Clock:
    """Numbers the days. With periods of months, each counts as 30 days, so that they are all alike."""

    def __init__(self, job: ForecastFitInput) -> None:
        days = job.period_days or _usual_step(row for row in job.history if row.forecast is not None) or 1
        months = round(days / 30.4)
        is_dated = job.history[0].date is not None
        self.is_monthly = is_dated and months > 0 and abs(days - 30.4 * months) < 2.5 and days != 28
        self.period_days = months * MONTH_DAYS if self.is_monthly else days

    def number(self, day: date) -> int:
        if self.is_monthly:
            return (12 * day.year + day.month) * MONTH_DAYS + min(day.day, MONTH_DAYS) - 1
        return day.toordinal()

    def of(self, row: ForecastRow) -> int:
        return self.number(row.date) if row.date else (row.period or 0) * self.period_days


class Grid:
    """One site's periods, which start where most of its forecasts do."""

    def __init__(self, rows: list[ForecastRow], clock: Clock) -> None:
        self._clock, self._days = clock, clock.period_days
        self._forecasts = [row for row in rows if row.forecast is not None]
        self._actuals = [row for row in rows if row.actual is not None]
        self._phase = mode(sorted(clock.of(row) % self._days for row in self._forecasts) or [0])
        if clock.is_monthly:
            self._phase -= self._phase % MONTH_DAYS

    def forecasts(self) -> Iterator[tuple[str, int, int, float]]:
        """The part, when it was made, its period's start and its units."""
        are_finer = self._are_finer(self._forecasts)
        starts = {row.date: self._start(self._clock.of(row), is_finer=are_finer) for row in self._forecasts}
        for row in self._forecasts:
            start = self._start(self._clock.of(row), is_finer=are_finer)
            if not row.made_on:
                made = start - (row.lag or 0) * self._days
            elif row.made_on in starts and not are_finer:  # it moves with its period's date
                made = starts[row.made_on]
            else:
                made = self._clock.number(row.made_on)
            yield row.part or "", made, start, row.forecast or 0.0

    def actuals(self) -> dict[str, dict[int, float]]:
        """By part and period. Shorter periods are added up, less any that the record covers only in part."""
        are_finer, totals = self._are_finer(self._actuals), defaultdict[str, dict[int, float]](dict)
        days = list(map(self._clock.of, self._actuals))
        first, last = min(days, default=0) - WEEKEND, max(days, default=0) + WEEKEND
        for row in {(row.part, row.date, row.period): row for row in self._actuals}.values():
            start, own = self._start(self._clock.of(row), is_finer=are_finer), totals[row.part or ""]
            if not are_finer or first <= start <= last - self._days + 1:
                own[start] = own.get(start, 0.0) + (row.actual or 0.0)
        return totals

    def _are_finer(self, rows: list[ForecastRow]) -> bool:
        return 2 * (_usual_step(rows) or self._days) <= self._days

    def _start(self, day: int, *, is_finer: bool) -> int:
        """Of the period that holds the day; or, for a period's own date, of the nearest."""
        leeway = 0 if is_finer or self._clock.is_monthly else (self._days - 1) // 2
        return day + leeway - (day + leeway - self._phase) % self._days
