"""Reads an .xlsx workbook. openpyxl is used because it tells an error or a formula from an empty cell."""

import re
import warnings
from collections.abc import Iterator
from datetime import date, datetime, time
from functools import cached_property
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.cell import range_boundaries

from supplyroute.sheets.cells import Budget, Value
from supplyroute.sheets.formats.archive import pack
from supplyroute.sheets.formats.workbook_cells import (
    DAY_ZERO,
    Merge,
    RawSheet,
    error_cell,
    formatted_number,
    time_cell,
    uncalculated_cell,
)

# They are about styles and extensions that it would drop on saving, which is never done here.
warnings.filterwarnings("ignore", module="openpyxl")

FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
HIDDEN = re.compile(rb'<(?:\w+:)?(row|col)\b([^<>]*\shidden="(?:1|true)"[^<>]*)>')
ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-F])_")  # such as _x000D_ for a carriage return
RECALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')

# openpyxl knows only the usual namespaces, and not those of Strict Open XML.
STRICT = b"http://purl.oclc.org/ooxml/"
USUAL_NAMESPACES = {
    STRICT + b"spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    STRICT + b"officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
}
# Nor does it know the built-in date formats of East Asian and Thai editions (ECMA-376, 18.8.30).
LOCAL_DATE_FORMATS = {*range(27, 32), *range(34, 37), *range(50, 59), *range(71, 75), 77, 81}
SHORT_DATE_FORMAT = 14


class XlsxWorkbook:
    def __init__(self, members: dict[str, bytes], budget: Budget) -> None:
        self._members = {name: _as_openpyxl_knows_it(name, content) for name, content in members.items()}
        self._budget = budget
        self._values = self._load(data_only=True)
        self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]

    def _load(self, *, data_only: bool) -> Any:
        return load_workbook(pack(self._members), read_only=True, data_only=data_only, keep_links=False)

    @cached_property
    def _formulas(self) -> Any:
        return self._load(data_only=False)

    def grid(self, title: str) -> RawSheet:
        sheet = self._values[title]
        grid = RawSheet(is_hidden=sheet.sheet_state != "visible")

        # Read-only sheets do not list what is merged or hidden, or say whether they have formulas.
        xml = self._members[sheet._worksheet_path]
        grid.merges = [_merge(reference.decode()) for reference in MERGED.findall(xml)]
        if b"hidden=" in xml:
            _note_hidden(grid, xml)
        formulas = _cells(self._formulas[title]) if FORMULA.search(xml) else None

        for number, cells in enumerate(_cells(sheet), 1):
            self._budget.read(len(cells) + 1)
            values = list(map(_value, cells))
            as_written = next(formulas) if formulas else ()
            for index, written in enumerate(as_written):
                if written.data_type == "f" and self._is_placeholder(cells[index]):
                    values[index] = uncalculated_cell(str(written.value))
            grid.add_row(number, values)
        return grid

    def _is_placeholder(self, cell: Any) -> bool:
        """Programs that write formulas leave their values out, or write 0 and ask for a recalculation."""
        if cell.value is None:
            return bool(cell.data_type != "str")
        return cell.value == 0 and self._asks_to_recalculate

    @cached_property
    def _asks_to_recalculate(self) -> bool:
        return bool(RECALCULATE.search(self._members.get("xl/workbook.xml", b"")))


def _as_openpyxl_knows_it(name: str, content: bytes) -> bytes:
    if STRICT in content[:4000]:
        for strict, usual in USUAL_NAMESPACES.items():
            content = content.replace(strict, usual)
    if name.endswith("styles.xml"):
        redefined = set(map(int, re.findall(rb'<(?:\w+:)?numFmt\b[^<>]*numFmtId="(\d+)"', content)))
        for number in LOCAL_DATE_FORMATS - redefined:
            content = content.replace(b'numFmtId="%d"' % number, b'numFmtId="%d"' % SHORT_DATE_FORMAT)
    return content


def _merge(reference: str) -> Merge:
    left, top, _, bottom = (int(each or 0) for each in range_boundaries(reference))
    return Merge(top, bottom, left - 1)


def _note_hidden(grid: RawSheet, xml: bytes) -> None:
    for tag, attributes in HIDDEN.findall(xml):
        numbers = {name: int(number) for name, number in re.findall(rb'(\w+)="(\d+)"', attributes)}
        if tag == b"col":
            grid.hidden_columns.append(range(numbers[b"min"] - 1, numbers[b"max"]))
        elif b"r" in numbers:
            grid.hidden_rows.append(range(numbers[b"r"], numbers[b"r"] + 1))


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    yield from sheet.iter_rows()


def _value(cell: Any) -> Value:
    value = cell.value
    if value is None:
        return None
    if cell.data_type == "e":
        return error_cell(str(value))
    if isinstance(value, str):
        text = ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), value)
        return text.strip() or None
    if type(value) in (int, float):
        return formatted_number(value, cell.number_format)
    if isinstance(value, datetime):
        return value.date()
    if value == time():  # a date cell that holds 0
        return DAY_ZERO
    return value if isinstance(value, bool | date) else time_cell(str(value))
