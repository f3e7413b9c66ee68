"""Gives each part the shared rows that concern its sites, and its own in their place."""

from collections.abc import Collection, Mapping
from typing import Any

from supplyroute.contracts.base.problems import suggestion
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.workbook.layouts import ROUTES, Listing
from supplyroute.sheets.workbook.parts import PartDraft, Parts

SITE_COLUMNS = ("site", "from", "to")
ROUTE_COLUMNS = [column for column in ROUTES.columns if column.name not in ("port", "cutoff_days")]


def concerns(row: Mapping[str, Any], sites: Collection[str], regions: Collection[str | None]) -> bool:
    has_sites = all(row[name] in sites for name in SITE_COLUMNS if name in row)
    return has_sites and ("region" not in row or row["region"] in regions)


class SharedRows:
    def __init__(self, parts: Parts, listed_sites: Mapping[str, Record]) -> None:
        self._parts = parts
        self._unknown: set[str] = set()
        every = [*listed_sites.items(), *(site for part in parts.drafts for site in part.sites.items())]
        self._sites = {name for name, _ in every}
        self._regions = {site["region"] for _, site in every if "region" in site}

    def add_listing(self, listing: Listing, records: list[Record]) -> None:
        columns = listing.layout.columns
        common, own = self._split(records)
        nested = {id(row): row.nested(columns) for row in records}
        for part in self._parts.drafts:
            if rows := _rows_of(part, common, own[part], listing.identity):
                part.document[listing.path[-1]] = [nested[id(row)] for row in rows]

    def add_ports(self, records: list[Record]) -> None:
        for record in records:
            if "port" not in record and not record.faults:
                record.faults.append(record.fault("port", "is required"))
        common, own = self._split(records)
        common = [row for row in common if "port" in row]
        shared_cutoffs = _cutoffs(common, self._parts.faults)
        # A row with a port alone is a port with no route.
        routes = {id(row): route for row in records if (route := row.nested(ROUTE_COLUMNS))}
        for part in self._parts.drafts:
            mine = [row for row in own[part] if "port" in row]
            cutoffs = shared_cutoffs | _cutoffs(mine, part.faults)
            rows = _rows_of(part, common, mine, ("port", "site", "mode"))
            landed = {container.get("port") for container in part.document.get("containers", ())}
            ports: dict[str, Record] = {}
            for row in (*rows, *(row for row in common if row["port"] in landed)):
                if row["port"] not in ports:
                    ports[row["port"]] = cutoffs.get(row["port"], row).nested(ROUTES.columns[1:3])
                    ports[row["port"]]["routes"] = []
            for row in (row for row in rows if id(row) in routes):
                ports[row["port"]]["routes"].append(routes[id(row)])
            if ports:
                part.document["ports"] = list(ports.values())

    def _split(self, records: list[Record]) -> tuple[list[Record], dict[PartDraft, list[Record]]]:
        """A misspelt name in a shared row would make it concern no part, so it is a fault of the file."""
        common, own = self._parts.shared(records)
        for row in common:
            for name in (*SITE_COLUMNS, "region"):
                noun, known = ("region", self._regions) if name == "region" else ("site", self._sites)
                if name in row and row[name] not in known:
                    self._refuse_once(row, name, f"unknown {noun}; {suggestion(row[name], known)}")
        return common, own

    def _refuse_once(self, row: Record, column: str, message: str) -> None:
        if row[column] not in self._unknown:
            self._unknown.add(row[column])
            self._parts.faults.append(row.fault(column, message))


def _rows_of(
    part: PartDraft, common: list[Record], own: list[Record], identity: tuple[str, ...]
) -> list[Record]:
    regions = {site.get("region") for site in part.sites.values()}
    replaced = {tuple(map(row.get, identity)) for row in own}
    kept = [row for row in common if tuple(map(row.get, identity)) not in replaced]
    return [row for row in kept if concerns(row, part.sites, regions)] + own


def _cutoffs(rows: list[Record], faults: list[Any]) -> dict[str, Record]:
    """For each port, the first row that gives its cutoff."""
    first: dict[str, Record] = {}
    for row in (row for row in rows if "cutoff_days" in row):
        if (earlier := first.setdefault(row["port"], row))["cutoff_days"] != row["cutoff_days"]:
            message = f"is {earlier['cutoff_days']} in row {earlier.home.row}; a port has one cutoff"
            faults.append(row.fault("cutoff_days", message))
    return first
