"""Reads an OpenDocument spreadsheet. The libraries for it give an error cell as an empty one, or as 0."""

import re
from collections.abc import Iterator
from datetime import date
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from supplyroute.sheets.cells import Budget, Formatted, Padded, Value
from supplyroute.sheets.formats.workbook_cells import (
    Merge,
    RawSheet,
    error_cell,
    int_if_whole,
    time_cell,
    uncalculated_cell,
)
from supplyroute.sheets.parsing.numbers import typed_number

OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]|Err:\d+")
MAX_SPACES = 100


class OdsWorkbook:
    def __init__(self, members: dict[str, bytes], budget: Budget) -> None:
        self._budget = budget
        content = fromstring(members["content.xml"])
        tables = content.iterfind(f"{OFFICE}body/{OFFICE}spreadsheet/{TABLE}table")
        self._tables: dict[str, Element] = {table.attrib[f"{TABLE}name"]: table for table in tables}
        self._hidden_styles = {
            style.get(f"{STYLE}name")
            for style in content.iter(f"{STYLE}style")
            if style.find(f"{STYLE}table-properties[@{TABLE}display='false']") is not None
        }
        self.titles = list(self._tables)

    def grid(self, title: str) -> RawSheet:
        table = self._tables[title]
        grid = RawSheet(is_hidden=table.get(f"{TABLE}style-name") in self._hidden_styles)
        for span, column in _spans(table.iter(f"{TABLE}table-column"), "columns", start=0):
            if _is_hidden(column):
                grid.hidden_columns.append(span)
        for span, row in _spans(table.iter(f"{TABLE}table-row"), "rows", start=1):
            if _is_hidden(row):
                grid.hidden_rows.append(span)
            # A sheet ends in a million repeats of an empty row.
            if values := self._values(row, span.start, grid):
                self._budget.read(len(span) * (len(values) + 1))
                for number in span:
                    grid.add_row(number, list(values))
        return grid

    def _values(self, row: Element, number: int, grid: RawSheet) -> list[Value]:
        values: list[Value] = []
        for span, cell in _spans(iter(row), "columns", start=0):
            if (height := int(cell.get(f"{TABLE}number-rows-spanned", 1))) > 1:
                grid.merges.append(Merge(number, number + height - 1, span.start))
            if cell.tag == f"{TABLE}table-cell" and (value := _value(cell)) is not None:
                self._budget.check(span.stop)
                values += [None] * (span.start - len(values))
                values += [value] * len(span)
        return values


def _spans(elements: Iterator[Element], what: str, *, start: int) -> Iterator[tuple[range, Element]]:
    """One element stands for a run of rows or columns that are alike."""
    for element in elements:
        count = max(int(element.get(f"{TABLE}number-{what}-repeated", 1)), 1)
        yield range(start, start + count), element
        start += count


def _is_hidden(element: Element) -> bool:
    return element.get(f"{TABLE}visibility", "visible") != "visible"


def _value(cell: Element) -> Value:
    text = "\n".join(map(_text, cell.iterfind(f"{TEXT}p"))).strip()
    kind = cell.get(f"{OFFICE}value-type")
    formula = cell.get(f"{TABLE}formula")
    if cell.get(f"{CALC}value-type") == "error" or ERROR.fullmatch(text):
        return error_cell(text)
    if formula and kind is None and cell.find(f"{TEXT}p") is None:
        return uncalculated_cell(formula)

    match kind:
        case "float" | "percentage" | "currency":
            return _number(cell, text)
        case "date":
            return date.fromisoformat(cell.attrib[f"{OFFICE}date-value"][:10])
        case "boolean":
            return cell.get(f"{OFFICE}boolean-value") == "true"
        case "time":
            return time_cell(text)
    return text or cell.get(f"{OFFICE}string-value") or None


def _number(cell: Element, text: str) -> Value:
    number = int_if_whole(float(cell.attrib[f"{OFFICE}value"]))
    if cell.get(f"{OFFICE}value-type") == "percentage":
        return Formatted(number, "%")
    if sign := re.search("[$€£¥₹]", text):
        return Formatted(number, sign[0])
    if isinstance(number, int) and re.fullmatch(r"0[\d\- ]*\d|\d+(?:-\d+)+", text):
        return Padded(number, text)

    readings, unit = typed_number(text)
    if unit is None:
        return number
    is_scaled_for_show = unit.factor > 1 and all(abs(each - number) > 1 for each in readings.values())
    if is_scaled_for_show:
        return number
    return Formatted(number, "per cent" if unit.text == "%" else unit.text)


def _text(element: Element) -> str:
    if element.tag == f"{TEXT}s":
        return " " * min(int(element.get(f"{TEXT}c", 1)), MAX_SPACES)
    if element.tag in (f"{TEXT}tab", f"{TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
