"""Reads the cells of an .xlsx sheet from their XML (ECMA-376, 18.3.1.4).

openpyxl's own reader is ten times as slow, and calamine gives errors and uncalculated formulas as blanks.
"""

import re
from collections.abc import Iterable
from datetime import date, datetime, time
from functools import cache
from string import digits
from typing import Any
from xml.etree.ElementTree import Element

from openpyxl.formula.translate import Translator
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import from_excel, from_ISO8601

from supplyroute.sheets.cells import Value
from supplyroute.sheets.formats.workbook_cells import (
    DAY_ZERO,
    error_cell,
    formatted_number,
    time_cell,
    uncalculated_cell,
)

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
VALUE = f"{MAIN}v"
FORMULA = f"{MAIN}f"
INLINE_TEXT = f"{MAIN}is"
TEXT = f"{MAIN}t"
RUN = f"{MAIN}r"
ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-F])_")  # such as _x000D_ for a carriage return


class CellReader:
    """For the sheets of one workbook. `book` is openpyxl's, with its styles."""

    def __init__(self, book: Any, strings: list[str], *, asks_to_recalculate: bool) -> None:
        self._book = book
        self._strings = strings
        self._asks_to_recalculate = asks_to_recalculate
        self._shared_formulas: dict[str | None, tuple[str, str | None]] = {}  # each with its first cell
        self._value = cache(self._stored_value)  # most cells repeat another

    def row(self, row: Element, earlier: Iterable[Value]) -> list[Value]:
        """By column. `earlier` has the values of the same row, if the sheet has given it before."""
        values = list(earlier)
        stored_value = self._value
        column = -1
        for cell in row[:]:
            get = cell.attrib.get
            reference = get("r")
            column = _column_index(reference.rstrip(digits)) if reference else column + 1

            if len(cell) == 1 and (only := cell[0]).tag == VALUE:
                value = stored_value(only.text, get("t"), get("s"))
            else:
                value = self._other_value(cell)

            if column == len(values):
                values.append(value)
            else:
                values += [None] * (column + 1 - len(values))
                values[column] = value
        return values

    def _other_value(self, cell: Element) -> Value:
        """Of a cell that is empty, or holds its own text, or has a formula."""
        kind = cell.get("t")
        item = cell.find(INLINE_TEXT) if kind == "inlineStr" else None
        text = cell.findtext(VALUE) if item is None else text_of(item)

        formula = cell.find(FORMULA)
        if formula is not None:
            self._note_shared(formula, cell.get("r"))
            if self._is_placeholder(text, kind):
                return uncalculated_cell(self._written(formula, cell.get("r")))
        return self._value(text, kind, cell.get("s"))

    def _stored_value(self, text: str | None, kind: str | None, style: str | None) -> Value:
        if not text:
            return None
        match kind:
            case None | "n":
                return self._number(_as_number(text), int(style or 0))
            case "s":
                return _tidied(self._strings[int(text)])
            case "b":
                return bool(int(text))
            case "d":
                return _day(from_ISO8601(text))
            case "e":
                return error_cell(text)
        return _tidied(text)

    def _number(self, number: int | float, style: int) -> Value:
        book = self._book
        if style in book._date_formats:
            try:
                return _day(from_excel(number, book.epoch, timedelta=style in book._timedelta_formats))
            except (OverflowError, ValueError):
                return error_cell("#VALUE!")

        format_id = book._cell_styles[style].numFmtId
        if format_id < BUILTIN_FORMATS_MAX_SIZE:
            return formatted_number(number, BUILTIN_FORMATS.get(format_id, "General"))
        return formatted_number(number, book._number_formats[format_id - BUILTIN_FORMATS_MAX_SIZE])

    def _is_placeholder(self, text: str | None, kind: str | None) -> bool:
        """Programs that write formulas leave their values out, or write 0 and ask for a recalculation."""
        if kind == "inlineStr":
            return text is None
        if not text:
            return kind != "str"
        return self._asks_to_recalculate and kind in (None, "n", "b") and float(text) == 0

    def _note_shared(self, formula: Element, reference: str | None) -> None:
        """A formula that was filled down is written in its first cell only."""
        if formula.text and formula.get("t") == "shared":
            self._shared_formulas[formula.get("si")] = (f"={formula.text}", reference)

    def _written(self, formula: Element, reference: str | None) -> str:
        text, origin = self._shared_formulas.get(formula.get("si"), ("", None))
        if formula.text or not (origin and reference):
            return f"={formula.text or ''}"
        return str(Translator(text, origin).translate_formula(reference))


def text_of(item: Element) -> str:
    """With its runs in other fonts, and without its phonetic guide."""
    runs = [run.findtext(TEXT, "") for run in item.findall(RUN)]
    return item.findtext(TEXT, "") + "".join(runs)


@cache
def _column_index(letters: str) -> int:
    return column_index_from_string(letters) - 1


def _as_number(text: str) -> int | float:
    return float(text) if "." in text or "e" in text or "E" in text else int(text)


def _tidied(text: str) -> str | None:
    if "_x" in text:
        text = ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), text)
    return text.strip() or None


def _day(moment: object) -> Value:
    if isinstance(moment, datetime):
        return moment.date()
    if moment == time():  # a date cell that holds 0
        return DAY_ZERO
    return moment if isinstance(moment, date) else time_cell(str(moment))
