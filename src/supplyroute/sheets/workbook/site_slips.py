"""Finds a slip in the row that defines a site, which would otherwise be blamed on every row that uses it."""

import unicodedata
from collections.abc import Collection, Iterable

from supplyroute.contracts.base.problems import nearest_name
from supplyroute.sheets.cells import Value, shown
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Table
from supplyroute.sheets.workbook.shared_rows import SITE_COLUMNS


class SiteSlips:
    """For the sites of one table, going by those that the other tables name."""

    def __init__(self, records: list[Record], tables: Iterable[Table]) -> None:
        own = records[0].home.table if records else None
        self._named: dict[str, str] = {}
        for table in tables:
            if table is not own:
                self._named |= {_key(cell): shown(cell) for cell in _site_cells(table) if cell is not None}
        defined = {_key(record.get("site")) for record in records}
        self._undefined = [name for key, name in self._named.items() if key not in defined]

    def is_unused(self, site: str) -> bool:
        return _key(site) not in self._named

    def meant(self, site: str, beside: Collection[str]) -> str | None:
        """What an unused site was meant to be. It cannot be one of those defined `beside` it."""
        taken = set(map(_key, beside))
        free = [name for key, name in self._named.items() if key not in taken]
        return nearest_name(site, self._undefined) or nearest_name(site, free)


def slip_message(meant: str) -> str:
    return f"is in no other sheet, and they have {meant!r}; write the site one way"


def _site_cells(table: Table) -> Iterable[Value]:
    if table.layout.takes_dates_across and "site" not in table.index_of:
        return [table.headings[index] for index in table.unknown_columns]
    return table.values_in([table.index_of[name] for name in SITE_COLUMNS if name in table.index_of])


def _key(site: Value) -> str:
    letters = filter(str.isalnum, unicodedata.normalize("NFKC", shown(site)).casefold())
    return "".join(letters).lstrip("0")
