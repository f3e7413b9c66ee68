"""Saves tables as a workbook or as CSV. Text stays text, whatever it starts with."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from supplyroute.contracts.base.problems import ProblemError, problem

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MAX_ROWS = 1_048_575
MAX_COLUMNS = 16_384
MIN_COLUMN_WIDTH = 10
MAX_COLUMN_WIDTH = 70
RED_BELOW_DAYS = 2
YELLOW_UP_TO_DAYS = 7.5
LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
STYLES = {
    "heading": {
        "bold": True,
        "bg_color": "#E8ECF1",
        "bottom": 1,
        "align": "left",
        "num_format": "yyyy-mm-dd",
    },
    "date": {"num_format": "yyyy-mm-dd", "align": "left"},
    "text": {"num_format": "@"},
    "rounded": {"num_format": "#,##0.00"},
    "red": {"bg_color": "#F8C9C4", "bold": True},
    "yellow": {"bg_color": "#FCEBB0", "italic": True},
    "green": {"bg_color": "#DDF0DD"},
}


@dataclass(frozen=True)
class Page:
    """One table to save."""

    name: str
    headings: Sequence[str | date]
    rows: Sequence[Sequence[Any]]
    text_columns: Sequence[int] = ()  # so that Excel keeps the zeros of what is typed into them
    frozen_columns: int = 0
    rounded_columns: Sequence[int] = ()  # shown to two places, and held in full
    shows_days_of_supply: bool = False  # in the columns that are not frozen


def number_text(value: float) -> str:
    """1.250 could be a thousand and more, so it is written 1.2500."""
    text = repr(int(value) if value % 1 == 0 else value)
    return f"{text}0" if LIKE_THOUSANDS.fullmatch(text) else text


def csv_bytes(page: Page) -> bytes:
    """With the byte-order mark that Excel needs to take it as UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in (page.headings, *page.rows):
        writer.writerow(map(_csv_text, row))
    return text.getvalue().encode("utf-8-sig")


def _csv_text(value: Any) -> str:
    if isinstance(value, str):
        may_run_as_formula = re.match(r"'*[=+\-@]|\s", value)
        return f"'{value}" if may_run_as_formula else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return number_text(value)
    return str(value or "")


def xlsx_bytes(pages: Sequence[Page]) -> bytes:
    from xlsxwriter import Workbook

    for page in pages:
        if len(page.rows) > MAX_ROWS or len(page.headings) > MAX_COLUMNS:
            raise ProblemError(problem("sheet-too-large", 413, f"{page.name} is more than a sheet can hold."))

    saved = io.BytesIO()
    with Workbook(saved, {"in_memory": True}) as book:
        formats = {name: book.add_format(style) for name, style in STYLES.items()}
        for page in pages:
            sheet = book.add_worksheet(page.name)
            _write_headings(sheet, page, formats)
            _write_rows(sheet, page, formats)
            if page.shows_days_of_supply and page.rows:
                _colour_days_of_supply(sheet, page, formats)
    return saved.getvalue()


def _write_headings(sheet: Any, page: Page, formats: dict[str, Any]) -> None:
    for index, heading in enumerate(page.headings):
        style = formats["text"] if index in page.text_columns else None
        sheet.set_column(index, index, _column_width(page, index), style)

        write = sheet.write_datetime if isinstance(heading, date) else sheet.write_string
        write(0, index, heading, formats["heading"])
    sheet.freeze_panes(1, page.frozen_columns)


def _column_width(page: Page, index: int) -> int:
    if index in page.rounded_columns:
        longest = max(len(str(page.headings[index])), 12)
    else:
        longest = max(len(str(row[index] or "")) for row in (page.headings, *page.rows[:200]))
    return min(max(longest + 3, MIN_COLUMN_WIDTH), MAX_COLUMN_WIDTH)


def _write_rows(sheet: Any, page: Page, formats: dict[str, Any]) -> None:
    rounded = set(page.rounded_columns)
    for number, row in enumerate(page.rows, 1):
        for index, value in enumerate(row):
            if value is None:
                continue
            if isinstance(value, str):
                sheet.write_string(number, index, value)
            elif isinstance(value, date):
                sheet.write_datetime(number, index, value, formats["date"])
            elif isinstance(value, bool):
                sheet.write_boolean(number, index, value)
            elif index in rounded:
                sheet.write_number(number, index, value, formats["rounded"])
            else:
                # A workbook holds 16 digits of a number, and some need 17.
                is_exact = float(f"{value:.16g}") == value
                sheet.write(number, index, value if is_exact else repr(value))


def _colour_days_of_supply(sheet: Any, page: Page, formats: dict[str, Any]) -> None:
    """The first rule that fits a cell counts."""
    rules = [
        {"type": "blanks"},
        {"type": "cell", "criteria": "<", "value": RED_BELOW_DAYS, "format": formats["red"]},
        {"type": "cell", "criteria": "<=", "value": YELLOW_UP_TO_DAYS, "format": formats["yellow"]},
        {"type": "cell", "criteria": ">", "value": 0, "format": formats["green"]},
    ]
    corners = (1, page.frozen_columns, len(page.rows), len(page.headings) - 1)
    for rule in rules:
        sheet.conditional_format(*corners, rule | {"stop_if_true": True})
