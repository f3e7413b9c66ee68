"""Reads an .xlsx workbook. openpyxl finds its sheets and styles, and `xlsx_cells` reads their cells."""

import re
import warnings
from collections.abc import Iterator
from io import BytesIO
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from defusedxml.ElementTree import iterparse
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.cell import range_boundaries
from openpyxl.xml.constants import SHARED_STRINGS

from supplyroute.sheets.cells import Budget
from supplyroute.sheets.formats.archive import pack
from supplyroute.sheets.formats.workbook_cells import Merge, RawSheet
from supplyroute.sheets.formats.xlsx_cells import MAIN, CellReader, text_of

# They are about styles and extensions that it would drop on saving, which is never done here.
warnings.filterwarnings("ignore", module="openpyxl")

RECALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
CHUNK_BYTES = 2**15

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

        reader: Any = ExcelReader(pack(self._members), read_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_workbook()
        apply_stylesheet(reader.archive, reader.wb)

        self._sheets: dict[str, tuple[bytes, bool]] = {}  # the XML of each, and whether it is hidden
        self.titles: list[str] = []
        for sheet, link in reader.parser.find_sheets():
            if link.target in self._members and "chartsheet" not in link.Type:
                self.titles.append(sheet.name)
                self._sheets.setdefault(sheet.name, (self._members[link.target], sheet.state != "visible"))

        table = reader.package.find(SHARED_STRINGS)
        strings = _shared_strings(self._members[table.PartName[1:]]) if table else []
        asks_to_recalculate = bool(RECALCULATE.search(self._members.get("xl/workbook.xml", b"")))
        self._cells = CellReader(reader.wb, strings, asks_to_recalculate=asks_to_recalculate)

    def grid(self, title: str) -> RawSheet:
        xml, is_hidden = self._sheets[title]
        grid = RawSheet(is_hidden=is_hidden)
        document = _Document(xml)

        number = 0
        for row in document.take(f"*/{MAIN}sheetData", f"{MAIN}row"):
            previous = number
            number = _row_number(row, previous)
            values = self._cells.row(row, grid.rows.get(number, ()))
            self._budget.read(len(values) + max(number - previous, 1))
            grid.add_row(number, values)
            if _is_hidden(row):
                grid.hidden_rows.append(range(number, number + 1))
        grid.rows = dict(sorted(grid.rows.items()))

        for column in filter(_is_hidden, document.top.iter(f"{MAIN}col")):
            grid.hidden_columns.append(range(int(column.attrib["min"]) - 1, int(column.attrib["max"])))
        grid.merges = [_merge(each.attrib["ref"]) for each in document.top.iter(f"{MAIN}mergeCell")]
        return grid


class _Document:
    """XML that is parsed a piece at a time, since a sheet's whole tree would take 20 times its bytes."""

    def __init__(self, xml: bytes) -> None:
        # This refuses entities, which are declared before the first tag. It is too slow for the rest.
        next(iterparse(BytesIO(xml), events=("start",)))
        self._xml = xml
        builder = TreeBuilder()
        self.top = builder.start("top", {})  # above the root, which the builder gives only at the end
        self._parser = XMLParser(target=builder)

    def take(self, path: str, tag: str) -> Iterator[Element]:
        """The children with this tag of the element at `path`, each taken out of the tree once whole."""
        parent = None
        for start in range(0, len(self._xml), CHUNK_BYTES):
            self._parser.feed(self._xml[start : start + CHUNK_BYTES])
            if parent is None:
                parent = self.top.find(path)
            if parent is not None:
                whole = parent[:-1]
                del parent[:-1]
                yield from (child for child in whole if child.tag == tag)
        self._parser.close()
        yield from self.top.iterfind(f"{path}/{tag}")


def _as_openpyxl_knows_it(name: str, content: bytes) -> bytes:
    if STRICT in content[:4000]:
        for strict, usual in USUAL_NAMESPACES.items():
            content = content.replace(strict, usual)
    if name.endswith("styles.xml"):
        redefined = set(map(int, re.findall(rb'<(?:\w+:)?numFmt\b[^<>]*numFmtId="(\d+)"', content)))
        for number in LOCAL_DATE_FORMATS - redefined:
            content = content.replace(b'numFmtId="%d"' % number, b'numFmtId="%d"' % SHORT_DATE_FORMAT)
    return content


def _shared_strings(xml: bytes) -> list[str]:
    items = _Document(xml).take("*", f"{MAIN}si")
    return [text_of(item).replace("x005F_", "") for item in items]  # _x005F_ is an escaped underscore


def _row_number(row: Element, previous: int) -> int:
    number = float(row.get("r") or previous + 1)  # some programs write 2.0
    if number < 1 or not number.is_integer():
        raise ValueError("not a row's number")
    return int(number)


def _is_hidden(element: Element) -> bool:
    return element.get("hidden") in ("1", "true")


def _merge(reference: str) -> Merge:
    left, top, _, bottom = (int(each or 0) for each in range_boundaries(reference))
    return Merge(top, bottom, left - 1)
