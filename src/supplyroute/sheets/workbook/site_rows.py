"""Gives each part its sites, from the sheets `inventory` and `sites`."""

from collections import defaultdict

from supplyroute.contracts.base.problems import suggestion
from supplyroute.sheets.tables.finer_rows import add_into
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.workbook import layouts
from supplyroute.sheets.workbook.book_reader import BookReader
from supplyroute.sheets.workbook.parts import PartDraft, Parts
from supplyroute.sheets.workbook.site_slips import SiteSlips, slip_message

TO_ADD_UP = "to have rows added up, tell them apart in a column `lot` or `bin`"


class SiteReader:
    def __init__(self, reader: BookReader, parts: Parts, part_kind: str) -> None:
        self._reader = reader
        self._parts = parts
        left_out = layouts.SITE_COLUMNS_NOT_IN[part_kind]
        self._columns = [column for column in layouts.INVENTORY.columns if column.name not in left_out]
        self._listed: dict[str, Record] = {}

    def read(self) -> dict[str, Record]:
        """Gives the rows of the sheet `sites`, by name."""
        self._read_listed()
        records = self._reader.records(layouts.INVENTORY, one_for_each=("part", "site"))
        slips = SiteSlips(records, self._reader.book.tables.values())
        by_part = defaultdict(list)
        for part, record in self._parts.owned(records):
            by_part[part].append(record)

        for part in self._parts.drafts:
            self._correct_slips(part, by_part[part], slips)
            self._add_sites(part, by_part[part])
            part.document["sites"] = list(part.sites.values())
            if not part.sites:
                part.faults.append(part.row.fault("part", "has no row in inventory"))
                part.document.places["sites"] = part.row.place("part")
        return self._listed

    def _read_listed(self) -> None:
        faults = self._parts.faults
        records = self._reader.records(layouts.SITES)
        for record in records:
            faults += record.faults
            if "site" in record:
                earlier = self._listed.setdefault(record["site"], record)
                if earlier is not record:
                    faults.append(record.fault("site", f"is already in row {earlier.home.row}"))
            elif not record.faults:
                faults.append(record.fault("site", "is required"))

    def _correct_slips(self, part: PartDraft, records: list[Record], slips: SiteSlips) -> None:
        """The slip is the part's one fault. The rest is read as if it were mended."""
        names = [record["site"] for record in records if "site" in record]
        for record in records:
            if "site" not in record or not slips.is_unused(record["site"]):
                continue
            if meant := slips.meant(record["site"], names):
                part.faults.append(record.fault("site", slip_message(meant)))
                record["site"] = self._reader.values.spelling("site", meant) or meant
                names.append(meant)

    def _add_sites(self, part: PartDraft, records: list[Record]) -> None:
        seen: dict[tuple[str, str], Record] = {}
        for record in records:
            name = record.get("site")
            if name is None:
                if not record.faults:
                    part.faults.append(record.fault("site", "is required"))
                continue

            part_number = record.get("part", part.row["part"])
            earlier = seen.setdefault((part_number, name), record)
            if earlier is not record:
                message = f"is already in row {earlier.home.row} for this part; {TO_ADD_UP}"
                part.faults.append(record.fault("site", message))
                continue

            if self._listed and name not in self._listed:
                self._refuse_unlisted(part, record)
            site = record.with_defaults(self._listed.get(name)).nested(self._columns)
            if name in part.sites:
                _add_alias(part, part.sites[name], site, record)
            else:
                part.sites[name] = site

    def _refuse_unlisted(self, part: PartDraft, record: Record) -> None:
        name = record["site"]
        slips = SiteSlips(list(self._listed.values()), self._reader.book.tables.values())
        for listed, row in self._listed.items():
            if slips.is_unused(listed) and slips.meant(listed, self._listed) == name:
                self._parts.faults.append(row.fault("site", slip_message(name)))
                self._listed[name] = row
                return
        part.faults.append(record.fault("site", f"is not in sites; {suggestion(name, self._listed)}"))


def _add_alias(part: PartDraft, site: Record, other: Record, row: Record) -> None:
    """Stock under another of the part's numbers adds to it. All else about the site must agree."""
    for key, value in other.items():
        if key in ("on_hand", "backlog"):
            add_into(site, key, other)
        elif not site.get(key) and value:
            site.put(key, value, other.place(key))
        elif value and site[key] != value:
            message = f"differs from row {site.home.row}, which is the same part at the same site"
            part.faults.append(row.fault("cv" if key == "forecast_error" else key, message))
