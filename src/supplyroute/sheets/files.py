"""Turns files (workbooks, CSV files, or a zip of them) into the tables of a planning workbook."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

from supplyroute.contracts.problems import Cell, Fault, InputWarning, invalid_input
from supplyroute.contracts.validation import MOST_FAULTS
from supplyroute.sheets.archive import is_archive, unpack
from supplyroute.sheets.cells import Budget, Sheet, malformed, shown
from supplyroute.sheets.columns import Layout, folded_heading
from supplyroute.sheets.csv_reading import read_csv
from supplyroute.sheets.layouts import ABOUT, SETTINGS, by_sheet_key, sheet_key
from supplyroute.sheets.table_finding import find_table
from supplyroute.sheets.tables import Table

File = tuple[str, bytes]

TEXT_ENDINGS, WORKBOOK_ENDINGS = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm")
OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")
OLD_OFFICE = b"\xd0\xcf\x11\xe0"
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


def is_packed(data: bytes) -> bool:
    """Whether these bytes are a workbook or a zip, rather than text."""
    return is_archive(data) or data.startswith(OLD_OFFICE)


def is_clutter(name: str) -> bool:
    """What Excel, macOS and Windows leave in a folder."""
    return bool(re.search(r"(?i)(^|/)(\.[^./]|~\$|__MACOSX/|thumbs\.db$|desktop\.ini$)", name))


def refuse(faults: Sequence[Fault]) -> None:
    if faults:
        raise invalid_input(faults[:MOST_FAULTS], has_more=len(faults) > MOST_FAULTS)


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
        if (layout := by_key.get(sheet_key(sheet.name))) is None:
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


def read_table(file: File, layout: Layout, most_bytes: int) -> Table:
    """One table: a CSV file of any name, or the sheet of a workbook that is named for it."""
    sheets = open_sheets([file], most_bytes, [layout])
    if is_packed(file[1]) and not (sheets := [each for each in sheets if each.rows]):
        raise invalid_input([sheet_fault(layout.name, "is missing")])
    table = find_table(sheets[0], layout)
    refuse(table.faults)
    return table


def open_sheets(
    files: Iterable[File], most_bytes: int, layouts: Sequence[Layout], encoding: str | None = None
) -> list[Sheet]:
    """A sheet that is not named for one of the layouts comes back without its rows, unless it is alone."""
    budget, wanted = Budget(most_bytes), by_sheet_key(layouts)
    headings = {heading for layout in layouts for heading in layout.by_heading}
    found = list(_opened(files, budget, wanted, may_nest=True))
    names = [each.name if isinstance(each, Sheet) else each[0] for each in found]
    is_alone = sum(not _is_settings(name) for name in names) == 1

    def read(each: Sheet | File, encoding: str | None) -> Sheet:
        if isinstance(each, Sheet):
            return each
        if not is_alone and sheet_key(each[0]) not in wanted:
            return Sheet(each[0])
        return read_csv(*each, encoding, budget, lambda text: folded_heading(text) in headings)

    settings = [read(each, "latin-1") for each, name in zip(found, names, strict=True) if _is_settings(name)]
    return [read(each, encoding or setting_in(settings, "encoding")) for each in found]


def _is_settings(name: str) -> bool:
    return sheet_key(name) == sheet_key(SETTINGS.name)


def setting_in(sheets: Iterable[Sheet], name: str) -> str | None:
    """For the settings that are needed before any table can be read."""
    for sheet in (sheet for sheet in sheets if _is_settings(sheet.name)):
        for row in ([shown(cell).casefold() for cell in cells if cell] for _, cells in sheet.rows):
            if len(row) > 1 and row[0] == name:
                return row[1]
    return None


def _opened(
    files: Iterable[File], budget: Budget, wanted: dict[str, Layout], *, may_nest: bool
) -> Iterator[Sheet | File]:
    """Text files come back unread, since settings may name their encoding."""
    for name, data in _without_shared_prefix(list(files)):
        if data.startswith(OLD_OFFICE) or name.lower().endswith(OTHER_WORKBOOKS):
            raise malformed(name, "it is in another format or has a password; save it as a plain .xlsx")
        if is_archive(data):
            members = unpack(name, data, budget)
            if "xl/workbook.bin" in members or "content.xml" in members:
                raise malformed(name, "it is in another format; save it as .xlsx")
            if "[Content_Types].xml" in members:
                yield from _workbook(name, members, budget, wanted)
            elif may_nest:
                inner = [(each.rpartition("/")[2], members[each]) for each in members if not is_clutter(each)]
                yield from _opened(inner, budget, wanted, may_nest=False)
            else:
                raise malformed(name, "it is a zip file inside another")
        elif name.lower().endswith(WORKBOOK_ENDINGS):
            raise malformed(name, "it is not a workbook, whatever its name; open it and save it as .xlsx")
        else:
            yield name, data


def _without_shared_prefix(files: list[File]) -> list[File]:
    """LibreOffice saves the sheets of `march.xlsx` as `march-parts.csv` and so on."""
    for name, _ in files:
        found = re.fullmatch(r"(?i)(.+[-_])parts\.csv", name)
        if found and len(files) > 1 and all(other.startswith(found[1]) for other, _ in files):
            return [(other.removeprefix(found[1]), data) for other, data in files]
    return files


def _workbook(name: str, members: dict[str, bytes], budget: Budget, wanted: dict[str, Layout]) -> list[Sheet]:
    from supplyroute.sheets.xlsx_reading import read_workbook  # openpyxl is slow to import

    sheets = read_workbook(name, members, budget, lambda title: sheet_key(title) in wanted)
    if any(sheet_key(sheet.name) in wanted for sheet in sheets):
        return sheets
    is_one_table = sheet_key(name) in wanted  # inventory.xlsx, with its Sheet1
    if not is_one_table and len(sheets) > 1:
        return sheets
    filled = [sheet for sheet in read_workbook(name, members, budget, lambda _: True) if sheet.rows]
    return [replace(sheet, name=name) for sheet in filled] if is_one_table else filled
