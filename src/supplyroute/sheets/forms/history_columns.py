"""A history whose periods go across a sheet: days, weeks or months."""

from datetime import date
from math import gcd
from statistics import mode

from supplyroute.sheets.formats.cells import Unreadable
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
    starts, span = _read_headings(table, values, stated_days)
    if not (days := sorted(starts)):
        return [], None
    numbers, unit = _counted(days, span)
    if (step := gcd(*(number - numbers[0] for number in numbers))) > 1:
        if not stated_days:
            message = (
                f"has columns {step * unit:.0f} days apart. If that is so, give `period_days`: what one "
                "figure covers. If not, write the dates in full"
            )
            refuse([Place(table, table.header_row).fault(None, message)])
        elif stated_days < 1.5 * unit:
            step = 1
    columns = {
        (number - numbers[0]) // (step or 1): starts[day] for number, day in zip(numbers, days, strict=True)
    }
    if max(columns) >= min(MAX_PERIODS, 3 * len(days)):
        refuse([Place(table, table.header_row).fault(None, "should have a date for each day, week or month")])
    return list(map(columns.get, range(max(columns) + 1))), (step or bool(span)) * unit or None


def _read_headings(
    table: Table, values: Values, stated_days: float | None
) -> tuple[dict[date, int], Span | None]:
    """The column of each period by its date, and what the labels say that a period is."""
    cells = [(table.headings[index], Place(table, table.header_row, index)) for index in table.period_columns]
    periods = PeriodReader(values, numbers_are=Span.WEEK if stated_days == 7 else None).read(cells)
    refuse(
        [
            place.fault(heading, str(period))
            for (heading, place), period in zip(cells, periods, strict=True)
            if isinstance(period, Unreadable)
        ]
    )
    by_column = {
        index: each
        for index, each in zip(table.period_columns, periods, strict=True)
        if isinstance(each, Period)
    }
    finest = min(
        {period.span for period in by_column.values()},
        key=lambda span: SPAN_DAYS[span or Span.DAY],
        default=None,
    )

    starts: dict[date, int] = {}
    for index, period in by_column.items():
        if finest is not Span.QUARTER and period.span is Span.QUARTER:  # a subtotal of the months beside it
            table.other_columns.append(index)
        elif starts.setdefault(period.day, index) != index:
            refuse(
                [
                    Place(table, table.header_row, index).fault(
                        table.headings[index], "is there twice; keep one"
                    )
                ]
            )
        elif finest and period.span is not finest:
            message = f"is not a {finest}, as other columns are; a history needs periods of one length"
            refuse([Place(table, table.header_row, index).fault(table.headings[index], message)])
    return starts, finest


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
    is_weekly = (
        len(set(weeks)) == len(days) and max(map(abs, shifts)) <= 2 and 2 * shifts.count(0) > len(days)
    )
    return weeks if is_weekly else None
