"""Finds the table that each sheet holds, and says which sheets are passed over."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from supplyroute.contracts.base.problems import Cell, Fault, InputWarning, invalid_input
from supplyroute.contracts.base.validation import MAX_FAULTS
from supplyroute.sheets.cells import File, Sheet
from supplyroute.sheets.formats.archive import is_packed
from supplyroute.sheets.tables.columns import Layout
from supplyroute.sheets.tables.finding import find_table
from supplyroute.sheets.tables.headings import MIN_LIKENESS, near_miss_message
from supplyroute.sheets.tables.table import Table
from supplyroute.sheets.workbook.layouts import ABOUT, SETTINGS, sheet_key
from supplyroute.sheets.workbook.opening import open_sheets

GIVEN_SETTINGS = "--set"


@dataclass
class Book:
    """The tables of one upload, whether it is a workbook or a set of files."""

    tables: dict[str, Table] = field(default_factory=dict)  # by layout
    warnings: list[InputWarning] = field(default_factory=list)
    given: Table | None = None  # settings from outside the file

    def get(self, layout: Layout) -> Table | None:
        return self.tables.get(layout.name)

    def has_rows(self, layout: Layout) -> bool:
        table = self.get(layout)
        return bool(table and table.rows)


def refuse(faults: Sequence[Fault]) -> None:
    """Stops the reading if there are any."""
    if faults:
        raise invalid_input(faults[:MAX_FAULTS], has_more=len(faults) > MAX_FAULTS)


def sheet_fault(name: str, message: str) -> Fault:
    cell = Cell(sheet=name, row=None, column=None, heading=None)
    return Fault(path="", value=None, message=message, cell=cell)


def book_of(sheets: list[Sheet], by_key: Mapping[str, Layout], given: Mapping[str, str]) -> Book:
    """`by_key` has the wanted layouts, by `sheet_key`. `given` has settings from outside the file."""
    book = Book(given=_given_settings(given) if given else None)
    faults: list[Fault] = []
    strays: list[Sheet] = []
    for sheet in sheets:
        layout = by_key.get(sheet_key(sheet.name))
        if sheet.is_other_file:
            book.warnings.append(_other_file_warning(sheet.name))
        elif layout is None:
            strays.append(sheet)
        elif earlier := book.get(layout):
            message = f"holds {layout.name}, as {earlier.sheet.name} does; keep one"
            faults.append(sheet_fault(sheet.name, message))
        else:
            table = find_table(sheet, layout)
            book.tables[layout.name] = table
            book.warnings += table.warnings
            faults += table.faults

    absent = {key: layout for key, layout in by_key.items() if not book.get(layout)}
    for sheet in strays:
        key = sheet_key(sheet.name)
        if meant := _layout_meant(key, absent):
            faults.append(sheet_fault(sheet.name, near_miss_message(meant.name)))
        elif key != ABOUT:
            message = f"{sheet.name} is not one of the tables, and is not used."
            book.warnings.append(InputWarning(code="sheet_ignored", path=sheet.name, message=message))

    refuse(faults)
    return book


def _given_settings(given: Mapping[str, str]) -> Table:
    """As a settings sheet whose rows are all numbered 0, since they are in no file."""
    sheet = Sheet(GIVEN_SETTINGS, [(0, ["setting", "value"])])
    for name, value in given.items():
        sheet.rows.append((0, [name, value or None]))
    return find_table(sheet, SETTINGS)


def _layout_meant(key: str, absent: Mapping[str, Layout]) -> Layout | None:
    """The missing table whose name this is, but for a slip or a number after it."""
    numbered = [name for name in absent if re.fullmatch(rf"{name}s?\d+", key)]
    near = numbered or get_close_matches(key, absent, n=1, cutoff=MIN_LIKENESS)
    return absent[near[0]] if near else None


def _other_file_warning(name: str) -> InputWarning:
    reason = "is a folder" if name.endswith("/") else "is not a workbook, CSV file or web page"
    return InputWarning(code="file_ignored", path=name, message=f"{name} {reason}, and is not read.")


def read_table(file: File, layout: Layout, max_bytes: int) -> Table:
    """One table: a CSV file of any name, or the sheet of a workbook that is named for it."""
    sheets = open_sheets([file], max_bytes, [layout])
    _, data = file
    if is_packed(data):
        sheets = [sheet for sheet in sheets if sheet.rows]
        if not sheets:
            raise invalid_input([sheet_fault(layout.name, "is missing")])

    table = find_table(sheets[0], layout)
    refuse(table.faults)
    return table
