"""The sheet that goes to a carrier. It has what is needed to book, and nothing of our costs or reasons."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from supplyroute.sheets.export.pages import DATES, Row, page_of
from supplyroute.sheets.formats.saving import Page

CARRIER_COLUMNS = (
    "carrier status type mode container bol vessel port port_eta cutoff route from to depart arrive "
    "trucks loads part description quantity pallets booking_reference reference"
)
ALWAYS_SHOWN = ("status", "type", "to", "arrive", "part", "quantity")
MAX_SHEET_NAME = 31
NOT_IN_SHEET_NAME = re.compile(r"[\[\]:*?/\\'\x00-\x1f]")


def carrier_pages(rows: Sequence[Row], *, as_one: bool) -> list[Page]:
    """A page for each carrier, or for each mode where no carrier is named. CSV takes them `as_one`."""
    by_haulier = defaultdict(list)
    for row in sorted(rows, key=_place):
        by_haulier[_haulier(row)].append(row)
    if as_one or not rows:
        return [_page("moves", [row for own in by_haulier.values() for row in own])]

    pages: list[Page] = []
    for haulier, own in by_haulier.items():
        pages.append(_page(_sheet_name(haulier, [page.name for page in pages]), own))
    return pages


def _haulier(row: Row) -> str:
    return str(row.get("carrier") or row.get("mode") or row["type"])


def _place(row: Row) -> tuple[str, ...]:
    """What travels together stands together."""
    day = row.get("depart") or row.get("port_eta")
    names = (row.get(key) for key in ("bol", "container", "from", "to", "mode", "part"))
    return _haulier(row), *(name or "" for name in (day, *names))


def _page(name: str, rows: Sequence[Row]) -> Page:
    return page_of(name, rows, CARRIER_COLUMNS.split(), {*DATES, "port_eta"}, ALWAYS_SHOWN)


def _sheet_name(haulier: str, taken: Collection[str]) -> str:
    """Excel refuses some characters, the name History, and two names that differ only in case."""
    unfree = {"history", *(name.lower() for name in taken)}
    stem = NOT_IN_SHEET_NAME.sub(" ", haulier).strip() or "carrier"
    name = stem[:MAX_SHEET_NAME]
    number = 1
    while name.lower() in unfree:
        number += 1
        name = f"{stem[: MAX_SHEET_NAME - len(str(number)) - 1]} {number}"
    return name
