"""How a file writes dates and numbers: as its settings say, or else as its other values show."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache, cached_property

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.sheets.formats.cells import Unreadable
from supplyroute.sheets.parsing.dates import (
    DAY_FIRST,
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
WIDEST_SHORT_YEARS = 4


class Conventions:
    def __init__(self, tables: Sequence[Table]) -> None:
        self._tables = tables
        self.date_order: str | None = None
        self.decimal_mark: str | None = None
        self.warnings: dict[tuple[Table, str], InputWarning] = {}
        self._orders, self._marks = cache(_orders_in), cache(_marks_in)
        self._lacks_decimals = cache(_lacks_decimals)
        self._is_swapped, self._years_scatter = cache(_is_swapped), cache(_years_scatter)

    def warn(self, place: Place, code: str, message: str) -> None:
        """Once for each sheet."""
        if (place.table, code) not in self.warnings:
            self.warnings[place.table, code] = place.warning(code, message)

    def number(self, text: str, place: Place) -> int | float:
        if not (readings := number_readings(text)):
            raise Unreadable("should be a number")
        if self.decimal_mark:
            if self.decimal_mark not in readings:
                raise Unreadable(f"should be written with {WORDS[self.decimal_mark]}, as settings say")
            return readings[self.decimal_mark]
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if mark := self._shown(self._marks, place, "decimal_mark"):
            # A column pasted from elsewhere may group its thousands with the others' decimal mark.
            is_fraction = readings[mark] == min(readings.values(), key=abs)
            if not (is_fraction and self._lacks_decimals(place.table, place.column)):
                return readings[mark]
        raise undecided_number(readings)

    def day(self, text: str, place: Place) -> date:
        if not (readings := date_readings(text)):
            raise Unreadable("should be a date that exists, with its year, such as 2027-03-01")
        if self.date_order and not (is_dotted(text) and self.date_order not in readings):
            if self.date_order not in readings:
                raise Unreadable(f"should be written with {WORDS[self.date_order]}, as settings say")
            return readings[self.date_order]
        if short_year(text) is not None and (
            self._years_scatter(place.table) or self._starts_with_year(text)
        ):
            raise Unreadable("may have its year first or last; write the year with four digits")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if is_dotted(text) and self._dots_have_day_first(place.table):
            return readings[DAY_FIRST]
        if order := self._shown(self._orders, place, "date_order"):
            return readings[order]
        raise undecided_date(readings)

    def _starts_with_year(self, text: str) -> bool:
        """27-03-24, in a file whose other dates are of 2027."""
        first = int(re.findall(r"\d+", text)[0])
        return first in self._full_years and all(
            abs((short_year(text) or 0) - year) > 1 for year in self._full_years
        )

    @cached_property
    def _full_years(self) -> set[int]:
        values = {value for table in self._tables for value in table.samples("date")}
        texts = (value for value in values if isinstance(value, str) and short_year(value) is None)
        days = (*values, *(day for text in texts for day in date_readings(text).values()))
        return {day.year % 100 for day in days if isinstance(day, date)}

    def _dots_have_day_first(self, table: Table) -> bool:
        return self._orders(table) == {DAY_FIRST} or not (self._orders(table) or self._has_month_first_dots)

    @cached_property
    def _has_month_first_dots(self) -> bool:
        dotted = (text for table in self._tables for text in _texts(table, "date") if is_dotted(text))
        return any(orders_shown(text) - {DAY_FIRST} for text in dotted)

    def check_date_cell(self, day: date, place: Place) -> None:
        if not self.date_order and day.day != day.month and self._is_swapped(place.table):
            raise Unreadable(
                "looks as if Excel swapped its day and month, since the dates it could not swap are text; "
                "retype it, or give `date_order` in settings to take date cells as they are"
            )

    def _shown(self, shown_in: Callable[[Table], set[str]], place: Place, setting: str) -> str | None:
        if own := shown_in(place.table):
            return min(own) if len(own) == 1 else None
        witnesses = [table for table in self._tables if shown_in(table)]
        if len(others := set().union(*map(shown_in, witnesses))) != 1:
            return None
        message = (
            f"{place.table.sheet.name} is read with {WORDS[min(others)]}, as {witnesses[0].sheet.name} "
            f"is written. `{setting}` in settings would settle it."
        )
        self.warn(place, f"{setting}_assumed", message)
        return min(others)


def _texts(table: Table, content: Content) -> set[str]:
    return {value for value in table.samples(content) if isinstance(value, str)}


def _orders_in(table: Table) -> set[str]:
    return set().union(*map(orders_shown, _texts(table, "date")))


def _marks_in(table: Table) -> set[str]:
    numbers = _texts(table, "number")
    return set().union(
        *(marks_shown(text, is_whole=False) for text in numbers),
        *(marks_shown(text, is_whole=True) for text in _texts(table, "whole") - numbers),
    )


def _lacks_decimals(table: Table, index: int | str | None) -> bool:
    if not isinstance(index, int) or index not in table.columns or table.columns[index].is_list:
        return False
    texts = {cells[index] for _, cells in table.rows}
    return not any(marks_shown(text, is_whole=False) for text in texts if isinstance(text, str))


def _is_swapped(table: Table) -> bool:
    cells = {value for value in table.samples("date") if isinstance(value, date)}
    texts = [text for text in _texts(table, "date") if orders_shown(text) and not is_dotted(text)]
    return look_swapped(cells, {day for text in texts for day in date_readings(text).values()})


def _years_scatter(table: Table) -> bool:
    years = [year for text in _texts(table, "date") if (year := short_year(text)) is not None]
    return bool(years) and max(years) - min(years) > WIDEST_SHORT_YEARS
