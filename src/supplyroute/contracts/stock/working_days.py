"""A hub's history without the plant's closed days, and with no pulls before a start or on days to come."""

import calendar
import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import groupby
from statistics import fmean
from typing import TYPE_CHECKING

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.history.coming_periods import OPT_OUT
from supplyroute.contracts.history.zero_chance import (
    MAX_CHANCE,
    MIN_PERIODS,
    coming_periods,
    count_of,
    is_shutdown,
    is_steady,
    zero_chance,
)
from supplyroute.contracts.stock.first_pulls import days_before_start

if TYPE_CHECKING:
    from supplyroute.contracts.stock.stock_targets import HistoryDay

MIN_IDLE_SHARE = 0.75  # of a weekday's dates; the others are overtime
MAX_HOLIDAY_SHARE = 0.15  # more days than this without a forecast are the part's own rhythm
MAX_SHUTDOWN_SHARE = 0.3  # several pauses that take more of the days are a rhythm too
MAX_DAYS_OFF = 3  # a week
WEEKEND = {calendar.SATURDAY, calendar.SUNDAY}
OUTCOMES = ("pulls", "builds", "receipts", "stock", "in_transit", "system_builds")
FORECASTS = {"forecast": "pulls", "system_forecast": "system_builds"}


class WorkingDays:
    """`rows` is the history to measure, and `closed` the dates that were taken out of it."""

    def __init__(self, rows: list["HistoryDay"], *, keep_zeros: bool) -> None:
        self._forecast: dict[date, float] = defaultdict(float)
        self._pulls: dict[date, float] = defaultdict(float)
        self._worked: set[date] = set()
        for row in rows:
            self._forecast[row.date] += row.forecast
            if row.pulls is not None:
                self._pulls[row.date] += row.pulls
            if row.pulls or row.builds or row.system_builds:
                self._worked.add(row.date)
        self.rows = rows
        self.closed: set[date] = set()
        self._weekdays_off: set[int] = set()
        self._holidays: set[date] = set()
        self._shutdowns: set[date] = set()
        self._coming: set[date] = set()
        self._before_start: dict[str | None, set[date]] = {}  # by supplier
        self._is_forecast_spread = False
        if not keep_zeros and sum(map(bool, self._pulls.values())) >= MIN_PERIODS:
            self._read(rows)

    def _read(self, rows: list["HistoryDay"]) -> None:
        first = min(self._worked)
        last = max(self._worked)
        past = [day for day in self._forecast if first <= day <= last]
        self._weekdays_off = self._idle_weekdays(past)
        weekly = {day for day in self._forecast if day.weekday() in self._weekdays_off} - self._worked
        self._shutdowns = self._long_pauses([day for day in past if day not in weekly])
        days_off = weekly | self._shutdowns
        self._holidays = self._rare_idle_days([day for day in past if day not in days_off], days_off)
        self.closed = days_off | self._holidays
        self._coming = self._coming_days(last)

        not_history = self.closed | self._coming
        self._before_start = days_before_start(rows, not_history)
        if not_history or self._before_start:
            by_supplier = defaultdict(list)
            for row in sorted(rows, key=lambda row: row.date):
                by_supplier[row.supplier].append(self._as_known(row))
            self.rows = [row for own in by_supplier.values() for row in self._open_days(own)]

    def _as_known(self, row: "HistoryDay") -> "HistoryDay":
        if row.date in self._coming:
            return row.model_copy(update=dict.fromkeys(OUTCOMES))
        if row.date in self._before_start.get(row.supplier, ()):
            return row.model_copy(update={"pulls": None})
        return row

    def _idle_weekdays(self, past: list[date]) -> set[int]:
        by_weekday = defaultdict(list)
        for day in past:
            by_weekday[day.weekday()].append(day in self._worked)
        idle = {
            day for day, worked in by_weekday.items() if worked.count(False) >= MIN_IDLE_SHARE * len(worked)
        }
        # A part that is pulled twice a week does not close the plant on the other days.
        if len(idle) + 7 - len(by_weekday) > MAX_DAYS_OFF:
            idle &= WEEKEND
        dates = [day for day in past if day.weekday() in idle]
        off = [day for day in dates if day not in self._worked]
        others = [day for day in past if day.weekday() not in idle]
        if len(off) < 2:
            return set()
        if not any(self._forecast[day] for day in off) and all(self._forecast[day] for day in others):
            return idle
        chance = zero_chance([self._pulls.get(day, 0.0) for day in others])
        log_chance = math.log(math.comb(len(dates), len(off))) + len(off) * math.log(chance)
        return idle if log_chance < math.log(MAX_CHANCE) else set()

    def _long_pauses(self, past: list[date]) -> set[date]:
        """The days of each run without pulls that is too long for chance, whether foreseen or not."""
        known = sorted(day for day in past if day in self._pulls)
        spells = groupby(known, key=lambda day: day in self._worked)
        idle_runs = [set(days) for is_worked, days in spells if not is_worked]

        # The longest first, so that one shutdown does not make the next seem usual.
        pauses: list[set[date]] = []
        for run in sorted(idle_runs, key=len, reverse=True):
            left_out = run.union(*pauses)
            others = [self._pulls[day] for day in known if day not in left_out]
            if len(run) == 1 or not is_shutdown(len(run), others):
                break
            pauses.append(run)

        paused = {day for run in pauses for day in run}
        is_rhythm = len(pauses) > 1 and len(paused) > MAX_SHUTDOWN_SHARE * len(known)
        return set() if is_rhythm else paused

    def _rare_idle_days(self, past: list[date], days_off: set[date]) -> set[date]:
        """Those that the forecast foresaw, coming ones too, and where pulls are steady those it did not."""
        expected = [day for day, units in self._forecast.items() if units]
        if not (past and expected):
            return set()
        first = min(past)
        last = max(expected)
        days = [day for day in self._forecast if first <= day <= last and day not in days_off]
        holidays = {day for day in days if not self._forecast[day]} - self._worked
        if len(holidays) > MAX_HOLIDAY_SHARE * len(days):
            return set()
        pulls = {day: self._pulls[day] for day in past if day in self._pulls and day not in holidays}
        if is_steady(pulls.values()):
            holidays |= pulls.keys() - self._worked
        return holidays

    def _coming_days(self, last_worked: date) -> set[date]:
        pulls = {day.toordinal(): units for day, units in self._pulls.items() if day not in self.closed}
        run = set(map(date.fromordinal, coming_periods([pulls])))
        # Products were built on some of those days, so the part really was not pulled.
        return run if run and min(run) > last_worked else set()

    def _open_days(self, rows: list["HistoryDay"]) -> Iterator["HistoryDay"]:
        """One supplier's. What it delivered on a closed day counts on the next open one."""
        factors = {name: self._spread(rows, name, outcome) for name, outcome in FORECASTS.items()}
        scaled = [name for name, factor in factors.items() if factor != 1]
        received = 0.0
        for row in rows:
            if row.date in self.closed:
                received += row.receipts or 0
                continue
            changes = {name: units * factors[name] for name in scaled if (units := getattr(row, name))}
            if received and row.receipts is not None:
                changes["receipts"] = row.receipts + received
            received = 0.0
            yield row.model_copy(update=changes) if changes else row

    def _spread(self, rows: list["HistoryDay"], name: str, outcome: str) -> float:
        """A week's forecast divided by seven belongs to the open days. A daily rate copied down does not."""
        known = [row for row in rows if row.date not in self.closed and getattr(row, outcome) is not None]
        forecast = math.fsum(getattr(row, name) or 0 for row in known)
        if not forecast:
            return 1.0
        # By weekday, since the history need not be of whole weeks.
        by_weekday = defaultdict(list)
        for row in rows:
            is_usual = (row.date.weekday() in self._weekdays_off) == (row.date in self.closed)
            if is_usual and known[0].date <= row.date <= known[-1].date:
                by_weekday[row.date.weekday()].append(getattr(row, name) or 0)
        means = {weekday: fmean(figures) for weekday, figures in by_weekday.items()}
        on_open_days = math.fsum(means[weekday] for weekday in means.keys() - self._weekdays_off)
        factor = math.fsum(means.values()) / on_open_days if on_open_days else 1.0
        used = math.fsum(getattr(row, outcome) for row in known)
        if abs(used - factor * forecast) >= abs(used - forecast):
            return 1.0
        self._is_forecast_spread = True
        return factor

    def warnings(self) -> Iterator[InputWarning]:
        if self.closed:
            days = [f"{calendar.day_name[day]}s" for day in sorted(self._weekdays_off)]
            if self._holidays:
                days.append(f"{count_of(len(self._holidays), 'holiday')} from {min(self._holidays)}")
            if self._shutdowns:
                days.append(
                    f"{count_of(len(self._shutdowns), 'day')} of shutdown from {min(self._shutdowns)}"
                )
            spread = ", and their forecast is spread over the others" if self._is_forecast_spread else ""
            message = (
                f"The plant is taken to be closed on days with zero pulls: {', '.join(days)}. They are left "
                f"out{spread}, so lead times count working days. {OPT_OUT}"
            )
            yield InputWarning(code="history_closed_days", path="history", message=message)
        for supplier, idle in self._before_start.items():
            whose = f"Supplier {supplier}" if supplier else "The history"
            message = (
                f"{whose} starts with {count_of(len(idle), 'day')} of zero pulls, to {max(idle)}. That is "
                f"taken as time before it began, and left out of the error. {OPT_OUT}"
            )
            yield InputWarning(code="history_starts_with_zeros", path="history", message=message)
        if self._coming:
            is_forecast = any(self._forecast[day] for day in self._coming)
            message = (
                f"The history ends in {count_of(len(self._coming), 'day')} of zero pulls, from "
                f"{min(self._coming)}. That is taken as time still to come"
                f"{'' if is_forecast else ', for which the target follows a forecast of zero'}. {OPT_OUT}"
            )
            yield InputWarning(code="history_ends_in_zeros", path="history", message=message)
