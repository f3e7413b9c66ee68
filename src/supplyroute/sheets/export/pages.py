"""Rows of a result, as JSON has them, laid out as a table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from supplyroute.contracts.service.headline import leading_warnings
from supplyroute.sheets.formats.saving import Page

Row = Mapping[str, Any]

MAX_WARNINGS_IN_CELL = 20
ALWAYS_SHOWN = {"part", "act_by", "type", "to", "quantity", "cost"}
DATES = {"act_by", "depart", "arrive", "cutoff", "date", "as_of", "first", "last"}
NOTE_KINDS = {
    "violations": "broken rule",
    "failures": "failure",
    "conflicts": "conflict",
    "warnings": "warning",
}
UNROUNDED = (
    "gap",
    "service_level",
    "target",
    "fill_rate",
    "demand_per_day",
    "bias",
    "cv",
    "chance",
    "_share",
    "promised",
    "achieved",
    "margin",
    "widening",
    "low_80",
    "low_95",
    "high_80",
    "high_95",
    "inside_80",
    "inside_95",
    "slope",
    "r_squared",
)


def flat(row: Row) -> dict[str, Any]:
    return {key: value for key, value in row.items() if not isinstance(value, dict | list)}


def warnings_cell(result: Row) -> str | None:
    warnings = result.get("warnings", ())
    messages = [warning["message"] for warning in leading_warnings(warnings, MAX_WARNINGS_IN_CELL)]
    if rest := len(warnings) - len(messages):
        messages.append(f"And {rest} more, which the workbook's notes list.")
    return " ".join(messages) or None


def with_warnings(result: Row, rows: Sequence[Row]) -> list[Row]:
    """For a result's rows on the first sheet, which is all that CSV holds. The first row gets them."""
    first, *others = rows or [{"part": result.get("part")}]
    cell = warnings_cell(result)
    return [{**first, "warnings": cell}, *others] if cell else list(rows)


def notes_page(results: Sequence[Row]) -> Page:
    notes = [
        {
            "part": each.get("part") or result.get("part"),
            "kind": kind,
            "message": each.get("message") or each["error"]["detail"],
        }
        for result in results
        for key, kind in NOTE_KINDS.items()
        for each in result.get(key, ())
    ]
    return page_of("notes", notes)


def with_rows(page: Page, rows: Sequence[Row]) -> Page:
    """The page with more rows at its foot, and any columns that they need at its right."""
    keys = [key for row in rows for key, value in row.items() if value is not None]
    headings = list(dict.fromkeys([*page.headings, *keys]))
    padding = [None] * (len(headings) - len(page.headings))
    old = [[*row, *padding] for row in page.rows]
    new = [[row.get(str(heading)) for heading in headings] for row in rows]
    return replace(page, headings=headings, rows=old + new)


def page_of(
    name: str,
    rows: Sequence[Row],
    order: Sequence[str] = (),
    dates: Collection[str] = DATES,
    always_shown: Collection[str] = ALWAYS_SHOWN,
    at_right: tuple[str, ...] = (),
) -> Page:
    """Columns whose names start as in `at_right` follow the others, which formulas may find by position."""
    given = {key: None for row in rows for key, value in row.items() if value is not None}
    keys = [key for key in order if key in given or key in always_shown] or [
        key for key in dict.fromkeys(key for row in rows for key in row) if key in given
    ]
    keys.sort(key=lambda key: (key == "warnings", key.startswith(at_right)))  # whichever row has them first
    cells = [
        [date.fromisoformat(row[key]) if key in dates and row.get(key) else row.get(key) for key in keys]
        for row in rows
    ]
    fractional = [
        index
        for index, key in enumerate(keys)
        if not key.endswith(UNROUNDED)
        and "chance" not in key
        and any(isinstance(row[index], float) for row in cells)
    ]
    return Page(name, keys, cells, rounded_columns=fractional)


def pages_if_any(name: str, rows: Sequence[Row]) -> list[Page]:
    return [page_of(name, rows)] if rows else []
