"""Any result as tables, for a kind that needs no layout of its own."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from supplyroute.contracts.base.fields import read_date
from supplyroute.sheets.export.pages import NOTE_KINDS, Row, flat, notes_page, page_of, with_warnings
from supplyroute.sheets.formats.saving import Page

MAX_SHEET_NAME = 31
NAMES = {"part", "id"}  # text, however like a date


def general_pages(results: Sequence[Row]) -> list[Page]:
    """A summary of the plain figures, and a table for each list of objects."""
    summary: list[Row] = []
    lists: dict[str, list[Row]] = defaultdict(list)
    for result in results:
        summary += with_warnings(result, [flat(result)])
        owner = {"part": result["part"]} if "part" in result else {}
        for name, value in result.items():
            if isinstance(value, list) and name not in NOTE_KINDS:
                lists[name] += [owner | flat(row) for row in value if isinstance(row, dict)]

    others = [_page(name[:MAX_SHEET_NAME], rows) for name, rows in lists.items()]
    return [_page("summary", summary), *others, notes_page(results)]


def _page(name: str, rows: Sequence[Row]) -> Page:
    """JSON has no dates, so a column holds dates if all its values are written as dates."""
    keys = {key for row in rows for key in row} - NAMES
    dates = {key for key in keys if all(_is_date(row[key]) for row in rows if row.get(key) is not None)}
    return page_of(name, rows, dates=dates)


def _is_date(value: Any) -> bool:
    try:
        read_date(value)
    except ValueError:
        return False
    return True
