"""Reads a cell as a number in its column's own unit."""

from collections.abc import Iterator
from datetime import date
from functools import cache

from supplyroute.sheets.formats.cells import Formatted, NoValue, Padded, Unreadable, Value
from supplyroute.sheets.parsing.numbers import is_dash, number_readings, typed_number
from supplyroute.sheets.parsing.placeholders import is_null
from supplyroute.sheets.parsing.units import EACH, Dimension, Unit, is_same_currency, read_unit
from supplyroute.sheets.tables.columns import Column
from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.table import Place, Table

EXCEL_DIGITS = 15
# Half a per cent is as likely a value of these as a half.
SMALL_FRACTIONS = ("bias", "relative_gap")


class Figures:
    """Reads the numbers of one file, and sees that it keeps to one currency and one unit for each part."""

    def __init__(self, conventions: Conventions) -> None:
        self._conventions = conventions
        self._currency: tuple[str, str] | None = None  # the first that was stated, and where
        self._part_units: dict[str, tuple[Unit | str, Place]] = {}
        self._per_cent_columns = cache(_per_cent_columns)

    def read(self, value: Value, column: Column, place: Place) -> int | float:
        if isinstance(value, Formatted):
            self._check_format(value, column, place)
            if value.unit == "%":  # the cell holds the fraction itself
                return value.number
        figure, own_unit = self._figure(value, column, place)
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

    def _check_format(self, value: Formatted, column: Column, place: Place) -> None:
        """Formats are often applied carelessly, so a wrong one only draws a warning."""
        unit = read_unit(value.unit)
        if unit and not column.takes(unit):
            message = (
                f"{place.table.sheet.name} shows {column.name} in {value.unit}; "
                f"it is read as {column.dimension.value}."
            )
            self._conventions.warn(place, "format_ignored", message)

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

    def check_part_unit(self, part: str, written: str, place: Place) -> None:
        """A column such as `uom` may count a part in any unit, so long as it is always the same."""
        known = read_unit(written)
        is_each = known and known.dimensions == EACH.dimensions and known.factor == 1
        unit = EACH if is_each else written.casefold()
        first, where = self._part_units.setdefault(part, (unit, place))
        if unit != first:
            other = first.text if isinstance(first, Unit) else first
            raise Unreadable(
                f"counts the part in {written}, and {where.cell().reference} in {other}; use one unit"
            )
        if not is_each:
            message = (
                f"{place.table.sheet.name} counts {part or 'a part'} in {written}. Nothing is converted, "
                "so all of a part's quantities must be in the same unit."
            )
            self._conventions.warn(place, "unit_assumed", message)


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
