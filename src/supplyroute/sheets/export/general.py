"""Any result as tables, for a kind that needs no layout of its own."""

from collections import defaultdict
from collections.abc import Sequence

from supplyroute.sheets.export.pages import NOTE_KINDS, Row, flat, notes_page, page_of, with_warnings
from supplyroute.sheets.formats.saving import Page

MAX_SHEET_NAME = 31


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

    others = [page_of(name[:MAX_SHEET_NAME], rows) for name, rows in lists.items()]
    return [page_of("summary", summary), *others, notes_page(results)]
