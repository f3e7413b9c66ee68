"""Units that a row states in a column of its own, such as `uom`, `Key figure` or `price unit`."""

import re
from typing import NamedTuple

from supplyroute.sheets.cells import Unreadable, Value, shown
from supplyroute.sheets.parsing.units import EACH, Dimension, Unit, read_unit, unit_in_prose
from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.tables.totals import key_columns

MONEY_WORDS = re.compile(r"(?i)\b(?:\w+ value|revenues?|turnover|umsatz|\w*wert|cogs|margin|price|cost)\b")
COUNT_WORDS = re.compile(r"(?i)\b(?:qty|quantity|units|pcs|pieces|menge)\b")
MONEY = Unit("money", frozenset({Dimension.MONEY}))


class StatedUnit(NamedTuple):
    written: str
    unit: Unit | None  # None if it is not a known one
    column: int


def stated_unit(table: Table, cells: list[Value]) -> StatedUnit | None:
    """What the row's quantities are counted in. A key figure that is no count goes before a part's `uom`."""
    if table.key_figure_column is not None:
        unit = _unit_of_key_figure(shown(cells[table.key_figure_column]))
        if unit and not unit.is_each:
            return StatedUnit(unit.text, unit, table.key_figure_column)

    if table.unit_column is None or cells[table.unit_column] is None:
        return None
    written = shown(cells[table.unit_column])
    is_code = written.isdigit()  # of a business unit, for one
    return StatedUnit(written, None if is_code else read_unit(written), table.unit_column)


def _unit_of_key_figure(text: str) -> Unit | None:
    """As in `Sales value (EUR)`, `Demand kg` or `Revenue`."""
    last_word = text.rpartition(" ")[2]
    is_only_a_letter = len(last_word) == 1 and last_word.isalpha()  # Plan D
    unit = unit_in_prose(text)
    if unit is None and not is_only_a_letter and not last_word.isdigit():
        unit = read_unit(last_word)
    if unit and unit.is_time:  # Demand (weeks) tells its buckets
        unit = None

    says_what = unit is not None and not {Dimension.UNITS, Dimension.MONEY} <= unit.dimensions
    if not says_what and MONEY_WORDS.search(text) and not COUNT_WORDS.search(text):
        return MONEY
    return unit


def drop_other_measures(table: Table) -> None:
    """A report may give each figure twice, as a count and as money or weight. The count is the one to use."""
    if table.key_figure_column is None:
        return

    keys = key_columns(table)
    counted = set()
    others = {}
    for number, cells in table.rows:
        subject = tuple(cells[key] for key in keys)
        stated = stated_unit(table, cells)
        if stated and stated.unit and Dimension.UNITS not in stated.unit.dimensions:
            others[number] = subject
        else:
            counted.add(subject)

    dropped = {number for number, subject in others.items() if subject in counted}
    if dropped:
        message = (
            f"{table.sheet.name} also gives its figures in other measures than units; those are not used."
        )
        table.warnings.append(Place(table, min(dropped)).warning("row_ignored", message))
        table.rows = [row for row in table.rows if row[0] not in dropped]


class _Count(NamedTuple):
    """How one row counts its part."""

    unit: str  # blank if the row does not say
    place: Place
    needs_stating: bool = False  # a packing or a weight, which other sheets cannot be assumed to be in


class PartUnits:
    """Sees that all the quantities of a part are in one unit."""

    def __init__(self, conventions: Conventions) -> None:
        self._conventions = conventions
        self._parts: dict[str, str] = {}  # by each of their numbers
        self._pallet_sizes: dict[str, float] = {}
        self._declared: dict[str, str] = {}  # in the sheet `parts`, for every sheet that does not say
        self._first: dict[str, _Count] = {}
        self._refused: set[str] = set()

    def add_part(self, numbers: list[str], units_per_pallet: float | None) -> None:
        part = numbers[0]
        self._parts.update(dict.fromkeys(numbers, part))
        if units_per_pallet:
            self._pallet_sizes[part] = units_per_pallet

    def factor(self, number: str, stated: StatedUnit | None, row: Place) -> float:
        """What the row's quantities are to be multiplied by."""
        part = self._parts.get(number, number)
        is_declaring = row.table.layout.name == "parts"
        if stated is None:
            if not is_declaring:
                self._check(part, _Count(self._declared.get(part, ""), row))
            return 1

        place = row._replace(column=stated.column)
        unit = stated.unit
        if unit and Dimension.UNITS in unit.dimensions:
            if unit.per:
                raise WrongUnit(
                    f"is in {unit.text}, which cannot be converted; give the figures as units", place
                )
            self._check(part, _Count(EACH.text, place))
            return 1 if is_declaring else float(unit.factor)

        name = stated.written.casefold()
        if unit and Dimension.PALLETS in unit.dimensions:
            if part in self._pallet_sizes and self._declared.get(part) != name:
                self._check(part, _Count(self._declared.get(part, EACH.text), place))
                message = f"{row.table.sheet.name} counts in pallets, each taken as `units_per_pallet` units."
                self._conventions.warn(place, "pallets_converted", message)
                return self._pallet_sizes[part] * float(unit.factor)
        elif unit and unit.dimensions:
            if self._is_first_refusal(part):
                raise WrongUnit(
                    f"is in {unit.text}, which cannot be converted; give the figures as units", place
                )
            return 1

        if is_declaring:
            self._declared[part] = name
        self._check(part, _Count(name, place, needs_stating=unit is not None and not is_declaring))
        message = (
            f"{row.table.sheet.name} counts {part or 'a part'} in {stated.written}. Nothing is converted, "
            "so all of a part's quantities must be in the same unit."
        )
        self._conventions.warn(place, "unit_assumed", message)
        return 1

    def _check(self, part: str, count: _Count) -> None:
        first = self._first.setdefault(part, count)
        if count.unit == first.unit:
            return

        if count.unit and first.unit:
            where = first.place.cell().reference
            message = f"counts the part in {count.unit}, and {where} in {first.unit}; use one unit"
            place = count.place
        else:
            stating, silent = (count, first) if count.unit else (first, count)
            if not stating.needs_stating:
                self._first[part] = stating
                return
            message = (
                f"counts the part in {stating.unit}, which cannot be converted, and "
                f"{silent.place.table.sheet.name} states no unit; give it in units, or, if all of its "
                f"quantities are in {stating.unit}, say so in a column `uom` of parts"
            )
            place = stating.place
        if self._is_first_refusal(part):
            raise WrongUnit(message, place)

    def _is_first_refusal(self, part: str) -> bool:
        is_first = part not in self._refused
        self._refused.add(part)
        return is_first


class WrongUnit(Unreadable):
    """A unit that cannot be used, and the cell that states it, which may be in an earlier sheet."""

    def __init__(self, message: str, place: Place) -> None:
        super().__init__(message)
        self.place = place
