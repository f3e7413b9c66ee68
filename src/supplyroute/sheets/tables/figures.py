"""Reads a cell as a number in its column's own unit."""

import re
from collections.abc import Iterator
from datetime import date
from functools import cache

from supplyroute.sheets.cells import Formatted, NoValue, Padded, Unreadable, Value
from supplyroute.sheets.formats.workbook_cells import int_if_whole
from supplyroute.sheets.parsing.numbers import is_dash, number_readings, typed_number
from supplyroute.sheets.parsing.placeholders import is_null
from supplyroute.sheets.parsing.units import Dimension, Unit, is_same_currency, read_unit
from supplyroute.sheets.tables.columns import Column
from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.row_units import PartUnits
from supplyroute.sheets.tables.table import Place, Table

EXCEL_DIGITS = 15
# Half a per cent is as likely a value of these as a half.
SMALL_FRACTIONS = ("bias", "relative_gap")
STOCK_FORMATS = ("%", "$", "€", "£", "¥", "₹")
PRICE_UNIT = Column("quantity", (), "number")


class Figures:
    """Reads the numbers of one file, and sees that it keeps to one currency."""

    def __init__(self, conventions: Conventions) -> None:
        self._conventions = conventions
        self._currency: tuple[str, str] | None = None  # the first that was stated, and where
        self.part_units = PartUnits(conventions)
        self.row_factors: dict[tuple[Table, int | None], float] = {}  # of rows in dozens, pallets or the like
        self._per_cent_columns = cache(_per_cent_columns)

    def read(self, value: Value, column: Column, place: Place) -> int | float:
        figure = value if type(value) is int and not column.unit else self._in_own_unit(value, column, place)
        factor = self.row_factors.get((place.table, place.row))
        if factor is None or column.dimension is not Dimension.UNITS or _has_unit(value, column):
            return figure
        return int_if_whole(float(f"{figure * factor:.{EXCEL_DIGITS}g}"))

    def _in_own_unit(self, value: Value, column: Column, place: Place) -> int | float:
        """By the unit that the cell or its heading states."""
        figure, own_unit = self._figure(value, column, place)
        if isinstance(value, Formatted):
            own_unit = self._unit_of_format(value, column, place)
            if value.unit == "%":  # the cell holds the fraction itself
                return figure
        if own_unit and not column.takes(own_unit):
            raise Unreadable(column.misfit(own_unit))

        for unit in (own_unit, column.unit):
            if unit and unit.currency:
                self.check_currency(unit.currency, place)

        # $12 under a heading in thousands is 12,000. Any other unit of a cell goes before its heading's.
        is_bare_currency = own_unit and own_unit.currency and own_unit.factor == 1
        if own_unit and not is_bare_currency:
            figure = own_unit.convert(figure)
        elif column.unit and self._heading_unit_holds(figure, column, place):
            figure = column.unit.convert(figure)

        # A formula's 1199.9999999999998 is the 1200 that Excel shows.
        if column.content == "whole" and figure % 1:
            return float(f"{figure:.{EXCEL_DIGITS}g}")
        return figure

    def _figure(self, value: Value, column: Column, place: Place) -> tuple[int | float, Unit | None]:
        if isinstance(value, str):
            if not number_readings(value) and is_dash(value):
                return _dash_as_zero(column), None
            if is_null(value):
                raise NoValue("should be a number")
            return self._conventions.number(value, place), typed_number(value).unit
        if isinstance(value, Padded | Formatted):
            return value.number, None
        if isinstance(value, bool) or not isinstance(value, int | float):
            hint = "; Excel may have taken it for a date" if isinstance(value, date) else ""
            raise Unreadable(f"should be a number{hint}")
        return value, None

    def _heading_unit_holds(self, figure: float, column: Column, place: Place) -> bool:
        """A workbook shows 0.95 as 95%, so its export may have 0.95 under a heading in per cent."""
        if column.dimension is not Dimension.FRACTION or not 0 < abs(figure) < 1:
            return True
        per_cent_columns = self._per_cent_columns(place.table)
        if place.column in per_cent_columns or (column.unit and column.unit.factor == 1):
            return True
        if column.name.endswith(SMALL_FRACTIONS):
            if per_cent_columns:
                return True
            raise Unreadable(f"could be {figure:g}% or {100 * figure:g}%; write it with its % sign")
        message = (
            f"{column.name} is headed in per cent but is under 1, so {figure:g} is read as {figure:.0%}."
        )
        self._conventions.warn(place, "fraction_assumed", message)
        return False

    def _unit_of_format(self, value: Formatted, column: Column, place: Place) -> Unit | None:
        """Formats for money or counts are often applied carelessly, so a wrong one only draws a warning."""
        unit = read_unit(value.unit)
        is_stock_format = value.unit in STOCK_FORMATS
        if unit and not is_stock_format and not unit.is_each:
            return unit

        if unit and not column.takes(unit):
            message = (
                f"{place.table.sheet.name} shows {column.name} in {value.unit}; "
                f"it is read as {column.dimension.value}."
            )
            self._conventions.warn(place, "format_ignored", message)
        return None

    def check_currency(self, currency: str, place: Place) -> None:
        if self._currency is None:
            self._currency = currency, place.cell().reference

        first, where = self._currency
        if not is_same_currency(currency, first):
            raise Unreadable(
                f"is in {currency.upper()}, and {where} in {first.upper()}; give all money in one currency"
            )
        if len(first) == 1:  # a sign such as $, which this cell may narrow down to USD
            self._currency = currency, place.cell().reference

    def price_unit(self, value: Value, place: Place) -> float:
        """How many units a row's price is for."""
        if isinstance(value, str):
            value = re.sub(r"(?i)^(?:per\b|/) *", "", value)
            unit = None if number_readings(value) else read_unit(value)
            if unit and (unit.currency or Dimension.UNITS in unit.dimensions):
                return 1 if unit.currency else float(unit.factor)

        count = self._in_own_unit(value, PRICE_UNIT, place)
        if count <= 0:
            raise Unreadable("should be the number of units that the price is for")
        return count


def _has_unit(value: Value, column: Column) -> bool:
    """Whether the cell or its heading states one, which goes before its row's. `Qty` states none."""
    if isinstance(value, str) and typed_number(value).unit:
        return True
    if isinstance(value, Formatted) and value.unit not in STOCK_FORMATS:
        return True
    return bool(column.unit and column.unit.text.casefold() not in ("qty", "quantity"))


def _dash_as_zero(column: Column) -> int:
    is_price = column.dimension is Dimension.MONEY and column.is_required
    if column.dimension is Dimension.UNITS or is_price or column.is_zero_by_default:
        return 0
    raise Unreadable("could be 0 or no value; write 0, or leave it blank")


def _per_cent_columns(table: Table) -> set[int]:
    """Those headed in per cent that have a figure of 1 or more."""
    found = set()
    for index, column in table.columns.items():
        if column.unit and column.dimension is Dimension.FRACTION:
            figures = (figure for _, cells in table.rows for figure in _bare_figures(cells[index]))
            if any(abs(figure) >= 1 for figure in figures):
                found.add(index)
    return found


def _bare_figures(value: Value) -> Iterator[float]:
    if isinstance(value, int | float):
        yield value
    elif isinstance(value, str):
        for readings, unit in map(typed_number, (value, *value.split(";"))):
            if readings and unit is None:
                yield min(readings.values(), key=abs)
