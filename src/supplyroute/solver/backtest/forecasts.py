"""What was expected on each day, from nothing that came later."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import chain
from statistics import fmean

from supplyroute.contracts.base.fields import WEEKDAYS
from supplyroute.contracts.history.backtest import History
from supplyroute.contracts.planning.sites import Site, dates_from

MIN_KEPT_DAYS = 28  # for the check of a forecast against consumption


class Forecaster:
    """It is told each day's demand once that day is over, and holds no other."""

    def __init__(self, history: History, site: Site) -> None:
        self._site = site
        self._weeks = history.forecast_weeks
        as_of = history.instance.as_of

        first_day = min(as_of, *chain.from_iterable(history.actual_demand.values()))
        kept_days = min((as_of - first_day).days, max(7 * self._weeks, MIN_KEPT_DAYS))
        actual = history.actual_demand[site.id]
        self.seen = {day: actual.get(day, 0.0) for day in dates_from(as_of - timedelta(kept_days), kept_days)}

        # The history's own forecasts, by the day they were made. Each joins `_given` when that day comes.
        self._editions: dict[date, dict[date, float]] = defaultdict(dict)
        self._editions[as_of].update(site.daily_forecast())
        for row in history.past_forecasts:
            if row.site == site.id:
                self._editions[row.made_on][row.date] = row.forecast
        self._given: dict[date, float] = {}

    def forecast(self, today: date, days: int) -> dict[date, float]:
        """For each day, the latest forecast given for it, or else the recent mean of its weekday."""
        for made_on in sorted(day for day in self._editions if day <= today):
            self._given |= self._editions.pop(made_on)

        weekday_means = self._weekday_means(today)
        forecast = {}
        for day in dates_from(today, days):
            usual = 0.0 if day in self._site.holidays else weekday_means[day.weekday()]
            forecast[day] = self._given.get(day, usual)
        return forecast

    def _weekday_means(self, today: date) -> list[float]:
        """A working weekday that has not been seen yet gets the mean of the others."""
        recent = dates_from(today - timedelta(weeks=self._weeks), 7 * self._weeks)
        known = [day for day in recent if day in self.seen and day not in self._site.holidays]
        on_working_days = [self.seen[day] for day in known if self._site.works_on(day)]

        means = []
        for number, name in enumerate(WEEKDAYS):
            demands = [self.seen[day] for day in known if day.weekday() == number]
            if not demands and name in self._site.working_days:
                demands = on_working_days
            means.append(fmean(demands) if demands else 0.0)
        return means
