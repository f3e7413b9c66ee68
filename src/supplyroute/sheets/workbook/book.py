"""Finds the table that each sheet holds, and says which sheets are passed over."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from supplyroute.contracts.base.problems import Cell, Fault, InputWarning, invalid_input
from supplyroute.contracts.base.validation import MAX_FAULTS
from supplyroute.sheets.formats.cells import Sheet
from supplyroute.sheets.tables.columns import Layout
from supplyroute.sheets.tables.finding import find_table
from supplyroute.sheets.tables.table import Table
from supplyroute.sheets.workbook.layouts import ABOUT, SETTINGS, sheet_key
from supplyroute.sheets.workbook.opening import File, is_packed, open_sheets

GIVEN_SETTINGS = "--set"


@dataclass
class Book:
    tables: dict[str, Table] = field(default_factory=dict)  # by layout
    warnings: list[InputWarning] = field(default_factory=list)
    given: Table | None = None  # settings from outside the file

    def get(self, layout: Layout) -> Table | None:
        return self.tables.get(layout.name)

    def has_rows(self, layout: Layout) -> bool:
        return bool((table := self.get(layout)) and table.rows)


def refuse(faults: Sequence[Fault]) -> None:
    if faults:
        raise invalid_input(faults[:MAX_FAULTS], has_more=len(faults) > MAX_FAULTS)


def sheet_fault(name: str, message: str) -> Fault:
    return Fault(
        path="", value=None, message=message, cell=Cell(sheet=name, row=None, column=None, heading=None)
    )


def book_of(sheets: list[Sheet], by_key: Mapping[str, Layout], given: Mapping[str, str]) -> Book:
    book, faults, strays = Book(), list[Fault](), list[Sheet]()
    if given:
        rows: list[list[Any]] = [
            ["setting", "value"],
            *([name, value or None] for name, value in given.items()),
        ]
        book.given = find_table(Sheet(GIVEN_SETTINGS, [(0, row) for row in rows]), SETTINGS)
    for sheet in sheets:
        if sheet.is_other_file:
            book.warnings.append(_other_file_warning(sheet.name))
        elif (layout := by_key.get(sheet_key(sheet.name))) is None:
            strays.append(sheet)
        elif earlier := book.get(layout):
            faults.append(
                sheet_fault(sheet.name, f"holds {layout.name}, as {earlier.sheet.name} does; keep one")
            )
        else:
            book.tables[layout.name] = table = find_table(sheet, layout)
            faults += table.faults
            book.warnings += table.warnings
    absent = {key: layout for key, layout in by_key.items() if not book.get(layout)}
    for sheet in strays:
        key = sheet_key(sheet.name)
        begun = [name for name in absent if re.fullmatch(rf"{name}s?\d+", key)]
        if near := begun or get_close_matches(key, absent, n=1, cutoff=0.82):
            name = absent[near[0]].name
            message = f"is close to `{name}`; name it that to have it read, or something unlike it if not"
            faults.append(sheet_fault(sheet.name, message))
        elif key != ABOUT:
            message = f"{sheet.name} is not one of the tables, and is not used."
            book.warnings.append(InputWarning(code="sheet_ignored", path=sheet.name, message=message))
    refuse(faults)
    return book


def _other_file_warning(name: str) -> InputWarning:
    reason = "is a folder" if name.endswith("/") else "is not a workbook, CSV file or web page"
    return InputWarning(code="file_ignored", path=name, message=f"{name} {reason}, and is not read.")


def read_table(file: File, layout: Layout, max_bytes: int) -> Table:
    """One table: a CSV file of any name, or the sheet of a workbook that is named for it."""
    sheets = open_sheets([file], max_bytes, [layout])
    if is_packed(file[1]) and not (sheets := [each for each in sheets if each.rows]):
        raise invalid_input([sheet_fault(layout.name, "is missing")])
    table = find_table(sheets[0], layout)
    refuse(table.faults)
    return table
