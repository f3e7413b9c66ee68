"""Reads the labels of a table's periods together, since one often settles another."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import accumulate, pairwise

from supplyroute.sheets.cells import Flawed, Unreadable, Value, shown
from supplyroute.sheets.parsing.dates import month_and_day
from supplyroute.sheets.parsing.period_labels import Label, Span, read_label
from supplyroute.sheets.parsing.periods import Period, period_between
from supplyroute.sheets.tables.table import Place
from supplyroute.sheets.tables.values import Values

FISCAL = re.compile(r"(?i)\bf[ymw]\W*\d|\b(?:p|per|period)\W*\d\d?\b|\dp\d")
MAX_NUMBERS = {Span.WEEK: 53, Span.MONTH: 12, Span.QUARTER: 4}
MAX_YEARS_AWAY = 5
NEAR_TODAY = timedelta(days=14)
MAX_DAYS = {Span.WEEK: 7, Span.MONTH: 31, Span.QUARTER: 92}
# Years for a history that names none.
YEAR_OF_53_WEEKS = 2020
YEAR_OF_52_WEEKS = 2021


class PeriodReader:
    def __init__(self, values: Values, numbers_are: Span | None = None, today: date | None = None) -> None:
        """`numbers_are` settles a label such as 2027-09, and `today` one with no year."""
        self._values = values
        self._numbers_are = numbers_are
        self._today = today

    def read(self, cells: Sequence[tuple[Value, Place]]) -> list[Period | Unreadable]:
        """Each cell's period, or why it has none."""
        labels = self._with_days([value for value, _ in cells])
        labels = self._with_years(self._with_spans(labels))
        periods: list[Period | Unreadable] = []
        for label, (value, place) in zip(labels, cells, strict=True):
            try:
                periods.append(self._period(label, value, place))
            except Unreadable as error:
                periods.append(error)
        return periods

    def _with_days(self, values: list[Value]) -> list[Label | None]:
        """`May 03` is a day, and not a month of 2003, if the labels beside it are no run of months."""
        labels = [read_label(value) for value in values]
        readings = (month_and_day(shown(value)) for value in values)
        yearless = {index: reading for index, reading in enumerate(readings) if reading}
        if not yearless or self._today is None or _are_months([labels[index] for index in yearless]):
            return labels

        days = _days_around(self._today, list(yearless.values()))
        for index, day in zip(yearless, days, strict=False):
            labels[index] = Label(dates=(day.isoformat(),))
        return labels

    def _with_spans(self, labels: list[Label | None]) -> list[Label | None]:
        """09.2027 and 202709 are a week or a month."""
        unsaid = [label for label in labels if label and label.number and not label.span]
        if not unsaid:
            return labels
        span = self._week_or_month(unsaid)
        return [label._replace(span=span) if label and label in unsaid else label for label in labels]

    def _week_or_month(self, labels: list[Label]) -> Span:
        if self._numbers_are in (Span.WEEK, Span.MONTH):
            return self._numbers_are
        if any(label.number > MAX_NUMBERS[Span.MONTH] for label in labels):
            return Span.WEEK
        if self._start_by_today(labels, Span.WEEK) and not self._start_by_today(labels, Span.MONTH):
            return Span.WEEK
        return Span.MONTH

    def _start_by_today(self, labels: list[Label], span: Span) -> bool:
        """Whether today falls in these periods, or just before them."""
        if self._today is None or not all(1 <= label.number <= MAX_NUMBERS[span] for label in labels):
            return False
        try:
            starts = [_start(span, label.year or 0, label.number) for label in labels]
        except Unreadable:
            return False
        length = MAX_DAYS[span]
        return (min(starts) - self._today).days <= length and (self._today - max(starts)).days < length

    def _with_years(self, labels: list[Label | None]) -> list[Label | None]:
        """Labels with no year run on from each other, and take in today."""
        by_index = {
            index: label
            for index, label in enumerate(labels)
            if label and label.number and label.year is None
        }
        yearless = list(by_index.values())
        spans = {label.span for label in yearless}
        span = spans.pop() if len(spans) == 1 else None
        if span is None:
            return labels

        # A new year begins wherever the number falls.
        new_years = (later.number < earlier.number for earlier, later in pairwise(yearless))
        offsets = list(accumulate(new_years, initial=0))
        for first_year in self._first_years(yearless, offsets, span):
            dated = {
                index: by_index[index]._replace(year=first_year + offset)
                for index, offset in zip(by_index, offsets, strict=True)
            }
            if self._today is None or self._start_by_today(list(dated.values()), span):
                return [dated.get(index, label) for index, label in enumerate(labels)]
        return labels

    def _first_years(self, yearless: list[Label], offsets: list[int], span: Span) -> list[int]:
        """The years that the first label may be in, likeliest first."""
        if self._today is None:
            for label, offset in zip(yearless, offsets, strict=True):
                if label.number == 53:
                    return [YEAR_OF_53_WEEKS - offset]
            return [YEAR_OF_52_WEEKS]

        # Week 1 to 13 may as well be counted from today.
        counts_from_one = span is Span.WEEK and yearless[0].number == 1 and len(yearless) < 52
        if counts_from_one and self._today.isocalendar().week != 1:
            return []
        return [self._today.year + step for step in (0, -1, 1)]

    def _period(self, label: Label | None, value: Value, place: Place) -> Period:
        if isinstance(value, Flawed):
            raise Unreadable(value.reason)
        if label is None:
            if FISCAL.search(shown(value)):
                raise Unreadable("is a fiscal period, whose days the file does not give; use its first day")
            return Period(self._values.day(value, place))  # which says what is wrong
        if not label.dates:
            return self._numbered_period(label, place)

        first, *others = (self._values.day(each, place) for each in label.dates)
        if not others:
            return Period(first, label.span, label.is_end)
        return period_between(first, others[0])

    def _numbered_period(self, label: Label, place: Place) -> Period:
        if label.span is None or label.year is None:
            raise Unreadable("needs its year, as in W9 2027 or Mar 2027; or use the period's first day")
        if label.has_short_year and self._today and abs(label.year - self._today.year) > MAX_YEARS_AWAY:
            raise Unreadable(f"would be in {label.year}; write the year with four digits, as in 2027-03-01")
        first = _start(label.span, label.year, label.number)
        if label.span is Span.WEEK and self._today:
            message = (
                f"{place.table.sheet.name} is read in ISO weeks, so week {label.number} starts on {first}. "
                "If your weeks are numbered otherwise, use their first days."
            )
            self._values.conventions.warn(place, "iso_weeks_assumed", message)
        return Period(first, label.span, is_end=False)


def _are_months(labels: list[Label | None]) -> bool:
    months = sorted(12 * label.year + label.number for label in labels if label and label.year)
    return len(months) == len(labels) and all(later - earlier <= 6 for earlier, later in pairwise(months))


def _days_around(today: date, months_and_days: list[tuple[int, int]]) -> list[date]:
    """In the years that make them run on from each other and reach today. Empty if none do."""
    new_years = (earlier[0] - later[0] > 6 for earlier, later in pairwise(months_and_days))
    offsets = list(accumulate(new_years, initial=0))
    for first_year in (today.year, today.year - 1, today.year + 1):
        with suppress(ValueError):  # 29 February
            days = [
                date(first_year + offset, month, day)
                for offset, (month, day) in zip(offsets, months_and_days, strict=True)
            ]
            if min(days) - NEAR_TODAY <= today <= max(days) + NEAR_TODAY:
                return days
    return []


def _start(span: Span, year: int, number: int) -> date:
    try:
        if span is Span.WEEK:
            return date.fromisocalendar(year, number, 1)
        month = 3 * number - 2 if span is Span.QUARTER else number
        return date(year, month, 1)
    except ValueError:
        raise Unreadable(f"should be a period that exists: {year} has no {span} {number}") from None
