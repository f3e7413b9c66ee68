"""How a file writes dates and numbers: as its settings say, or else as its other values show."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache, cached_property

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.sheets.cells import Unreadable
from supplyroute.sheets.parsing.dates import (
    DAY_FIRST,
    MONTH_FIRST,
    date_readings,
    is_dotted,
    look_swapped,
    orders_shown,
    short_year,
    undecided_date,
)
from supplyroute.sheets.parsing.numbers import marks_shown, number_readings, undecided_number
from supplyroute.sheets.tables.columns import Content
from supplyroute.sheets.tables.table import Place, Table

WORDS = {"dmy": "the day first", "mdy": "the month first", ".": "a decimal point", ",": "a decimal comma"}
MAX_SHORT_YEAR_SPREAD = 4  # two-digit "years" that lie further apart may be days


class Conventions:
    """Settles dates such as 03/04/2027 and numbers such as 1,250, and keeps the warnings of what is assumed.

    A setting decides first, then the other values of the same table, then those of the other tables.
    A value that none of them settles is refused.
    """

    def __init__(self, tables: Sequence[Table]) -> None:
        self.date_order: str | None = None
        self.decimal_mark: str | None = None
        self.warnings: dict[tuple[Table, str], InputWarning] = {}
        self._tables = tables

        # Each of these goes through a whole table. Cached here, the answers go when the file does.
        self._orders_in = cache(_orders_in)
        self._marks_in = cache(_marks_in)
        self._lacks_decimals = cache(_lacks_decimals)
        self._is_swapped = cache(_is_swapped)
        self._years_scatter = cache(_years_scatter)

    def warn(self, place: Place, code: str, message: str) -> None:
        """Once for each sheet."""
        if (place.table, code) not in self.warnings:
            self.warnings[place.table, code] = place.warning(code, message)

    def number(self, text: str, place: Place) -> int | float:
        readings = number_readings(text)
        if not readings:
            raise Unreadable("should be a number")

        if self.decimal_mark:
            if self.decimal_mark not in readings:
                raise Unreadable(f"should be written with {WORDS[self.decimal_mark]}, as settings say")
            return readings[self.decimal_mark]

        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))

        mark = self._evident(self._marks_in, place, "decimal_mark")
        if mark is None:
            raise undecided_number(readings)

        # A column pasted from elsewhere may group its thousands with the others' decimal mark.
        is_fraction = readings[mark] == min(readings.values(), key=abs)
        if is_fraction and self._lacks_decimals(place.table, place.column):
            raise undecided_number(readings)
        return readings[mark]

    def day(self, text: str, place: Place) -> date:
        readings = date_readings(text)
        if not readings:
            raise Unreadable("should be a date that exists, with its year, such as 2027-03-01")

        if self.date_order:
            if self.date_order in readings:
                return readings[self.date_order]
            if not is_dotted(text):  # 24.03.2027 is plain in any file
                raise Unreadable(f"should be written with {WORDS[self.date_order]}, as settings say")

        if self._may_start_with_year(text, place.table):
            raise Unreadable("may have its year first or last; write the year with four digits")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if is_dotted(text) and self._dots_have_day_first(place.table):
            return readings[DAY_FIRST]

        order = self._evident(self._orders_in, place, "date_order")
        if order is None:
            raise undecided_date(readings)
        return readings[order]

    def check_date_cell(self, day: date, place: Place) -> None:
        """For a cell that the workbook holds as a date, not as text."""
        if not self.date_order and day.day != day.month and self._is_swapped(place.table):
            raise Unreadable(
                "looks as if Excel swapped its day and month, since the dates it could not swap are text; "
                "retype it, or give `date_order` in settings to take date cells as they are"
            )

    def _evident(self, shown_in: Callable[[Table], set[str]], place: Place, setting: str) -> str | None:
        """The one convention that the table shows. If it shows none, the one that the other tables show."""
        if own := shown_in(place.table):
            return min(own) if len(own) == 1 else None

        witnesses = [table for table in self._tables if shown_in(table)]
        elsewhere = {convention for table in witnesses for convention in shown_in(table)}
        if len(elsewhere) != 1:
            return None

        [convention] = elsewhere
        message = (
            f"{place.table.sheet.name} is read with {WORDS[convention]}, as {witnesses[0].sheet.name} "
            f"is written. `{setting}` in settings would settle it."
        )
        self.warn(place, f"{setting}_assumed", message)
        return convention

    def _may_start_with_year(self, text: str, table: Table) -> bool:
        """Such as 27-03-24, in a file whose other dates are of 2027."""
        last = short_year(text)
        if last is None:
            return False
        if self._years_scatter(table):
            return True

        first = int(re.findall(r"\d+", text)[0])
        return first in self._certain_years and all(abs(last - year) > 1 for year in self._certain_years)

    @cached_property
    def _certain_years(self) -> set[int]:
        """The last two digits of each year that the file gives in full."""
        days: list[date] = []
        for table in self._tables:
            for value in table.samples("date"):
                if isinstance(value, date):
                    days.append(value)
                elif isinstance(value, str) and short_year(value) is None:
                    days += date_readings(value).values()
        return {day.year % 100 for day in days}

    def _dots_have_day_first(self, table: Table) -> bool:
        if orders := self._orders_in(table):
            return orders == {DAY_FIRST}
        return not self._has_month_first_dots

    @cached_property
    def _has_month_first_dots(self) -> bool:
        texts = (text for table in self._tables for text in _texts(table, "date"))
        return any(is_dotted(text) and MONTH_FIRST in orders_shown(text) for text in texts)


def _texts(table: Table, content: Content) -> set[str]:
    return {value for value in table.samples(content) if isinstance(value, str)}


def _orders_in(table: Table) -> set[str]:
    return {order for text in _texts(table, "date") for order in orders_shown(text)}


def _marks_in(table: Table) -> set[str]:
    numbers = _texts(table, "number")
    whole_numbers = _texts(table, "whole") - numbers

    marks: set[str] = set()
    for text in numbers:
        marks |= marks_shown(text, is_whole=False)
    for text in whole_numbers:
        marks |= marks_shown(text, is_whole=True)
    return marks


def _lacks_decimals(table: Table, index: int | str | None) -> bool:
    """Whether no value of this column shows a decimal mark by itself."""
    if not isinstance(index, int) or index not in table.columns or table.columns[index].is_list:
        return False
    texts = (value for value in table.values_in([index]) if isinstance(value, str))
    return not any(marks_shown(text, is_whole=False) for text in texts)


def _is_swapped(table: Table) -> bool:
    date_cells = {value for value in table.samples("date") if isinstance(value, date)}
    texts = [text for text in _texts(table, "date") if orders_shown(text) and not is_dotted(text)]
    left_as_text = {day for text in texts for day in date_readings(text).values()}
    return look_swapped(date_cells, left_as_text)


def _years_scatter(table: Table) -> bool:
    years = [year for year in map(short_year, _texts(table, "date")) if year is not None]
    return bool(years) and max(years) - min(years) > MAX_SHORT_YEAR_SPREAD
