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
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.workbook.delays.columns import (
    CARRIER,
    OF_PORT,
    OF_ROUTE,
    VESSEL,
    claim_delays,
    claim_name,
    holds_delays,
)
from supplyroute.sheets.workbook.layouts import ABOUT, DELAYS, LEFT_OVER_COLUMNS, ROUTES, SETTINGS, sheet_key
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
        else:
            faults += _add_table(book, find_table(sheet, layout))
    _claim_left_over_columns(book)

    # `Delayed` and `Delays 2026` are more often logs than slips.
    absent = {key: layout for key, layout in by_key.items() if not book.get(layout) and layout is not DELAYS}
    for sheet in strays:
        key = sheet_key(sheet.name)
        if meant := _layout_meant(key, absent):
            faults.append(sheet_fault(sheet.name, near_miss_message(meant.name)))
        elif key != ABOUT:
            message = f"{sheet.name} is not one of the tables, and is not used."
            book.warnings.append(InputWarning(code="sheet_ignored", path=sheet.name, message=message))

    refuse(faults)
    return book


def _add_table(book: Book, table: Table) -> list[Fault]:
    name = table.sheet.name
    layout = table.layout
    if layout is DELAYS and not holds_delays(table):
        message = (
            f"{name} is not used. To give delays, it needs the columns `late_share` and `mean_days_late`, "
            "or `days_late` and `chance`."
        )
        book.warnings.append(Place(table).warning("delay_incomplete", message))
        return []
    if earlier := book.get(layout):
        return [sheet_fault(name, f"holds {layout.name}, as {earlier.sheet.name} does; keep one")]

    book.tables[layout.name] = table
    book.warnings += table.warnings
    return table.faults


def _claim_left_over_columns(book: Book) -> None:
    for name, table in book.tables.items():
        if name in LEFT_OVER_COLUMNS and table.rows:
            owners = (OF_ROUTE, OF_PORT) if name == ROUTES.name else ("",)
            # A container's own delay is its vessel's.
            book.warnings += claim_delays(table, owners, but=OF_ROUTE if name == "containers" else None)

    if containers := book.tables.get("containers"):
        claim_name(containers, VESSEL)
        if (delays := book.get(DELAYS)) and CARRIER.name in delays.index_of and delays.rows:
            claim_name(containers, CARRIER)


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
