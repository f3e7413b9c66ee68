"""Gives each part the shared rows that concern its sites, and its own in their place."""

from collections.abc import Collection, Mapping
from typing import Any

from supplyroute.contracts.base.problems import Fault, suggestion
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.workbook.delays.cells import DELAY, PORT_DELAY, ROUTE_DELAY, gather_delays, with_delay
from supplyroute.sheets.workbook.layouts import PORT_COLUMNS, ROUTE_COLUMNS, ROUTE_IDENTITY, Listing
from supplyroute.sheets.workbook.parts import PartDraft, Parts

SITE_COLUMNS = ("site", "from", "to")


def concerns(row: Mapping[str, Any], sites: Collection[str], regions: Collection[str | None]) -> bool:
    """Whether a part with these sites and regions has every one that the row names."""
    has_sites = all(row[name] in sites for name in SITE_COLUMNS if name in row)
    has_region = "region" not in row or row["region"] in regions
    return has_sites and has_region


class SharedRows:
    """Reads the sheets, such as lanes and routes, in which a row that names no part is every part's."""

    def __init__(self, parts: Parts, listed_sites: Mapping[str, Record]) -> None:
        self._parts = parts
        self._refused_names: set[str] = set()

        every_site = list(listed_sites.items())
        for part in parts.drafts:
            every_site += part.sites.items()
        self._sites = {name for name, _ in every_site}
        self._regions = {site["region"] for _, site in every_site if "region" in site}

    def add_listing(self, listing: Listing, records: list[Record]) -> None:
        gather_delays(records)
        common, own = self._split(records)

        # Once, for all parts.
        nested = {id(row): with_delay(row.nested(listing.layout.columns), row.get(DELAY)) for row in records}
        for part in self._parts.drafts:
            if rows := _rows_of(part, common, own[part], listing.identity):
                part.document[listing.path[-1]] = [nested[id(row)] for row in rows]

    def add_ports(self, records: list[Record]) -> None:
        """From the rows of the sheet `routes`."""
        for record in records:
            if "port" not in record and not record.faults:
                record.faults.append(record.fault("port", "is required"))

        common, own = self._split(records)
        common = [row for row in common if "port" in row]
        common_cutoffs = _first_giving("cutoff_days", common, self._parts.faults)
        common_delays = _first_giving(PORT_DELAY, common, self._parts.faults)
        routes = {id(row): with_delay(row.nested(ROUTE_COLUMNS), row.get(ROUTE_DELAY)) for row in records}

        for part in self._parts.drafts:
            own_rows = [row for row in own[part] if "port" in row]
            cutoffs = common_cutoffs | _first_giving("cutoff_days", own_rows, part.faults)
            delays = common_delays | _first_giving(PORT_DELAY, own_rows, part.faults)
            rows = _rows_of(part, common, own_rows, ROUTE_IDENTITY)

            # A container's port is needed even if none of its routes leads to this part's sites.
            container_ports = {container.get("port") for container in part.document.get("containers", ())}
            port_rows = rows + [row for row in common if row["port"] in container_ports]
            ports = _ports(port_rows, cutoffs, delays)
            for row in rows:
                if route := routes[id(row)]:  # a row may have a port alone
                    ports[row["port"]]["routes"].append(route)
            if ports:
                part.document["ports"] = list(ports.values())

    def _split(self, records: list[Record]) -> tuple[list[Record], dict[PartDraft, list[Record]]]:
        common, own = self._parts.shared(records)
        for row in common:
            for column in SITE_COLUMNS:
                self._check_name(row, column, "site", self._sites)
            self._check_name(row, "region", "region", self._regions)
        return common, own

    def _check_name(self, row: Record, column: str, noun: str, known: set[str]) -> None:
        """A misspelt name in a shared row would make it concern no part, so it is a fault of the file."""
        name = row.get(column)
        if name is None or name in known or name in self._refused_names:
            return
        self._refused_names.add(name)
        self._parts.faults.append(row.fault(column, f"unknown {noun}; {suggestion(name, known)}"))


def _rows_of(
    part: PartDraft, common: list[Record], own: list[Record], identity: tuple[str, ...]
) -> list[Record]:
    regions = {site.get("region") for site in part.sites.values()}
    replaced = {identity_of(row, identity) for row in own}
    kept = [row for row in common if identity_of(row, identity) not in replaced]
    return [row for row in kept if concerns(row, part.sites, regions)] + own


def identity_of(row: Mapping[str, Any], columns: tuple[str, ...]) -> tuple[Any, ...]:
    return tuple(map(row.get, columns))


def _ports(
    rows: list[Record], cutoffs: Mapping[str, Record], delays: Mapping[str, Record]
) -> dict[str, Record]:
    """Each port that the rows name, with no routes yet."""
    ports: dict[str, Record] = {}
    for row in rows:
        name = row["port"]
        if name not in ports:
            ports[name] = cutoffs.get(name, row).nested(PORT_COLUMNS)
            ports[name]["routes"] = []
            with_delay(ports[name], delays.get(name, row).get(PORT_DELAY))
    return ports


def _first_giving(name: str, rows: list[Record], faults: list[Fault]) -> dict[str, Record]:
    """For each port, the first row that gives its cutoff, or its delay."""
    first_rows: dict[str, Record] = {}
    for row in rows:
        if name not in row:
            continue
        first = first_rows.setdefault(row["port"], row)
        if first[name] == row[name]:
            continue
        if name == PORT_DELAY:
            message = f"differs from the delay in row {first.home.row}; a port has one"
            faults.append(row[name].fault("late_share", message))
        else:
            faults.append(row.fault(name, f"is {first[name]} in row {first.home.row}; a port has one cutoff"))
    return first_rows
