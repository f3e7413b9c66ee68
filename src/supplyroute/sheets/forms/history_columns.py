"""A history whose periods go across a sheet: days, weeks or months."""

from datetime import date
from math import gcd
from statistics import mode
from typing import NoReturn

from supplyroute.contracts.base.problems import invalid_input
from supplyroute.sheets.cells import Unreadable
from supplyroute.sheets.parsing.buckets import run_at_end
from supplyroute.sheets.parsing.period_labels import Span
from supplyroute.sheets.parsing.periods import Period
from supplyroute.sheets.tables.period_reader import PeriodReader
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.tables.values import Values
from supplyroute.sheets.workbook.book import refuse

MONTH_DAYS = 365.25 / 12
SPAN_DAYS = {Span.DAY: 1, Span.WEEK: 7, Span.MONTH: MONTH_DAYS, Span.QUARTER: 3 * MONTH_DAYS}
MAX_PERIODS = 4000


def periods_across(
    table: Table, values: Values, stated_days: float | None
) -> tuple[list[int | None], float | None]:
    """The column of each period in turn, None for one that has none; and a period's days, if they show."""
    column_of, span = _read_headings(table, values, stated_days)
    days = sorted(column_of)
    if not days:
        return [], None

    numbers, unit_days = _counted(days, span)
    offsets = [number - numbers[0] for number in numbers]
    if not any(offsets):  # a single period, whose length only its label can tell
        return [column_of[days[-1]]], (unit_days if span else None)
    step = _step(offsets, unit_days, stated_days, table)

    by_position = {offset // step: column_of[day] for offset, day in zip(offsets, days, strict=True)}
    count = max(by_position) + 1
    if count > min(MAX_PERIODS, 3 * len(days)):
        _refuse_headings(table, "should have a date for each day, week or month")
    return [by_position.get(position) for position in range(count)], step * unit_days


def _step(offsets: list[int], unit_days: float, stated_days: float | None, table: Table) -> int:
    """How many units one figure covers. Columns a fortnight apart may be fortnights, or every other week."""
    step = gcd(*offsets)
    if step <= 1:
        return 1
    if not stated_days:
        message = (
            f"has columns {step * unit_days:.0f} days apart. If that is so, give `period_days`: what one "
            "figure covers. If not, write the dates in full"
        )
        _refuse_headings(table, message)
    return 1 if stated_days < 1.5 * unit_days else step


def _refuse_headings(table: Table, message: str) -> NoReturn:
    raise invalid_input([Place(table, table.header_row).fault(None, message)])


def _read_headings(
    table: Table, values: Values, stated_days: float | None
) -> tuple[dict[date, int], Span | None]:
    """The column of each period by its date, and what the labels say that a period is."""
    periods = _periods_by_column(table, values, stated_days)
    spans = {period.span for period in periods.values()}
    finest = min(spans, key=lambda span: SPAN_DAYS[span or Span.DAY], default=None)

    column_of: dict[date, int] = {}
    for index, period in periods.items():
        if period.span is Span.QUARTER and finest is not Span.QUARTER:  # a subtotal of the months beside it
            table.other_columns.append(index)
            continue
        if period.day in column_of:
            refuse([table.heading_fault(index, "is there twice; keep one")])
        if finest and period.span is not finest:
            message = f"is not a {finest}, as other columns are; a history needs periods of one length"
            refuse([table.heading_fault(index, message)])
        column_of[period.day] = index
    return column_of, finest


def _periods_by_column(table: Table, values: Values, stated_days: float | None) -> dict[int, Period]:
    reader = PeriodReader(values, numbers_are=Span.WEEK if stated_days == 7 else None)
    periods = {}
    faults = []
    for index, period in zip(table.period_columns, reader.read(table.period_headings()), strict=True):
        if isinstance(period, Unreadable):
            faults.append(table.heading_fault(index, str(period)))
        else:
            periods[index] = period
    refuse(faults)
    return periods


def _counted(days: list[date], span: Span | None) -> tuple[list[int], float]:
    """Each date as a count of days, weeks, months or quarters; and how many days one of those is."""
    months = [12 * day.year + day.month - 1 for day in days]
    if span is Span.QUARTER:
        return [month // 3 for month in months], SPAN_DAYS[span]
    if span is Span.MONTH or (len(days) == len(set(months)) > 1 and _are_monthly(days)):
        return months, MONTH_DAYS
    if len(run_at_end(days, Span.MONTH)) == len(days) > 2:  # fiscal months, of four or five weeks
        return list(range(len(days))), (days[-1] - days[0]).days / (len(days) - 1)
    if weeks := _week_numbers(days):
        return weeks, 7
    return [day.toordinal() for day in days], 1


def _are_monthly(days: list[date]) -> bool:
    return (
        len({day.day for day in days}) == 1
        or all(day.day >= 25 for day in days)
        or all(day.day <= 4 for day in days)
    )


def _week_numbers(days: list[date]) -> list[int] | None:
    """A holiday may move a week's date by a day or two."""
    usual = mode(day.weekday() for day in days)
    shifts = [(day.weekday() - usual + 3) % 7 - 3 for day in days]
    weeks = [(day.toordinal() - shift) // 7 for day, shift in zip(days, shifts, strict=True)]

    is_one_a_week = len(set(weeks)) == len(days)
    are_near_usual = all(abs(shift) <= 2 for shift in shifts)
    are_mostly_usual = 2 * shifts.count(0) > len(days)
    return weeks if is_one_a_week and are_near_usual and are_mostly_usual else None
