"""What was expected on each day, from nothing that came later."""

from collections import defaultdict
from datetime import date, timedelta
from statistics import fmean

from supplyroute.contracts.base.fields import WEEKDAYS
from supplyroute.contracts.history.backtest import History
from supplyroute.contracts.planning.sites import Site, dates_from

LEAST_KEPT_DAYS = 28  # for the check of a forecast against consumption


class Forecaster:
    """It is told each day's demand once that day is over, and holds no other."""

    def __init__(self, history: History, site: Site) -> None:
        as_of = history.instance.as_of
        self._site, self._weeks = site, history.forecast_weeks
        first = min(as_of, *(day for series in history.actual_demand.values() for day in series))
        days = min((as_of - first).days, max(7 * self._weeks, LEAST_KEPT_DAYS))
        known = history.actual_demand[site.id]
        self.seen = {day: known.get(day, 0.0) for day in dates_from(as_of - timedelta(days), days)}
        self._editions: dict[date, dict[date, float]] = defaultdict(dict)
        self._editions[as_of].update(site.daily_forecast())
        for row in history.past_forecasts:
            if row.site == site.id:
                self._editions[row.made_on][row.date] = row.forecast
        self._given: dict[date, float] = {}

    def forecast(self, today: date, days: int) -> dict[date, float]:
        for made_on in sorted(day for day in self._editions if day <= today):
            self._given |= self._editions.pop(made_on)
        usual = self._by_weekday(today)
        return {
            day: self._given.get(day, 0.0 if day in self._site.holidays else usual[day.weekday()])
            for day in dates_from(today, days)
        }

    def _by_weekday(self, today: date) -> list[float]:
        """A working weekday that has not been seen yet gets the mean of the others."""
        recent = dates_from(today - timedelta(weeks=self._weeks), 7 * self._weeks)
        known = [day for day in recent if day in self.seen and day not in self._site.holidays]
        worked = [self.seen[day] for day in known if self._site.works_on(day)]
        means = []
        for number, name in enumerate(WEEKDAYS):
            own = [self.seen[day] for day in known if day.weekday() == number]
            means.append(fmean(own or (worked if name in self._site.working_days else []) or [0.0]))
        return means
