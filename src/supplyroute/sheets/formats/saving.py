"""Saves tables as a workbook or as CSV. Text stays text, whatever it starts with."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.sheets.parsing.numbers import number_readings

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MAX_ROWS, MAX_COLUMNS = 1_048_575, 16_384
NARROWEST, WIDEST = 10, 70
RED_BELOW_DAYS, YELLOW_UP_TO_DAYS = 2, 7.5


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
    return f"{text}0" if len(set(number_readings(text).values())) > 1 else text


def csv_bytes(page: Page) -> bytes:
    """With the byte-order mark that Excel needs to take it as UTF-8."""
    csv.writer(text := io.StringIO()).writerows(map(_csv_text, row) for row in (page.headings, *page.rows))
    return text.getvalue().encode("utf-8-sig")


def _csv_text(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if re.match(r"'*[=+\-@]|\s", value) else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number_text(value) if isinstance(value, int | float) else str(value or "")


def xlsx_bytes(pages: Sequence[Page]) -> bytes:
    from xlsxwriter import Workbook

    for page in pages:
        if len(page.rows) > MAX_ROWS or len(page.headings) > MAX_COLUMNS:
            raise ProblemError(problem("sheet-too-large", 413, f"{page.name} is more than a sheet can hold."))
    with Workbook(saved := io.BytesIO(), {"in_memory": True}) as book:
        heading = {"bold": True, "bg_color": "#E8ECF1", "bottom": 1, "align": "left"}
        styles = {
            "heading": heading | {"num_format": "yyyy-mm-dd"},
            "date": {"num_format": "yyyy-mm-dd", "align": "left"},
            "text": {"num_format": "@"},
            "rounded": {"num_format": "#,##0.00"},
            "red": {"bg_color": "#F8C9C4", "bold": True},
            "yellow": {"bg_color": "#FCEBB0", "italic": True},
            "green": {"bg_color": "#DDF0DD"},
        }
        formats = {name: book.add_format(style) for name, style in styles.items()}
        for page in pages:
            _fill(book.add_worksheet(page.name), page, formats)
    return saved.getvalue()


def _fill(sheet: Any, page: Page, formats: dict[str, Any]) -> None:
    rounded = set(page.rounded_columns)
    for index, heading in enumerate(page.headings):
        longest = max(len(str(row[index] or "")) for row in (page.headings, *page.rows[:200]))
        width = max(len(str(heading)), 12) if index in rounded else longest
        style = formats["text"] if index in page.text_columns else None
        sheet.set_column(index, index, min(max(width + 3, NARROWEST), WIDEST), style)
        write = sheet.write_datetime if isinstance(heading, date) else sheet.write_string
        write(0, index, heading, formats["heading"])
    for number, row in enumerate(page.rows, 1):
        for index, value in enumerate(row):
            if isinstance(value, str):
                sheet.write_string(number, index, value)
            elif isinstance(value, date):
                sheet.write_datetime(number, index, value, formats["date"])
            elif isinstance(value, bool):
                sheet.write_boolean(number, index, value)
            elif value is not None and index in rounded:
                sheet.write_number(number, index, value, formats["rounded"])
            elif value is not None:
                # A workbook holds 16 digits of a number, and some need 17.
                is_exact = float(f"{value:.16g}") == value
                sheet.write(number, index, value if is_exact else repr(value))
    sheet.freeze_panes(1, page.frozen_columns)
    if page.shows_days_of_supply and page.rows:
        cells = (1, page.frozen_columns, len(page.rows), len(page.headings) - 1)
        sheet.conditional_format(*cells, {"type": "blanks", "stop_if_true": True})
        for colour, test, days in (
            ("red", "<", RED_BELOW_DAYS),
            ("yellow", "<=", YELLOW_UP_TO_DAYS),
            ("green", ">", 0),
        ):
            rule = {"type": "cell", "criteria": test, "value": days, "format": formats[colour]}
            sheet.conditional_format(*cells, rule | {"stop_if_true": True})
