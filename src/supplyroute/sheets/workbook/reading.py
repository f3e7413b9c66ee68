"""Builds the instances that a workbook holds."""

from collections import defaultdict
from dataclasses import replace

from supplyroute.contracts.kinds import ALLOCATION, JOINT_ROUTING, KINDS, PRIORITIZATION, ROUTING, Kind
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.service.batches import Draft, DraftBatch
from supplyroute.sheets.tables.columns import Layout
from supplyroute.sheets.tables.finer_rows import add_into, added_up
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Place
from supplyroute.sheets.template_kinds import PLANNING_KINDS
from supplyroute.sheets.together import gathered
from supplyroute.sheets.workbook import layouts
from supplyroute.sheets.workbook.book import Book, refuse
from supplyroute.sheets.workbook.book_reader import BookReader
from supplyroute.sheets.workbook.delays.cells import DELAY, gather_delays, gather_route_delays, with_delay
from supplyroute.sheets.workbook.delays.columns import CARRIER, VESSEL
from supplyroute.sheets.workbook.delays.sheet import DelaySheet
from supplyroute.sheets.workbook.delays.vessels import agree_on_names
from supplyroute.sheets.workbook.layouts import LISTINGS, PART_COLUMNS, Listing
from supplyroute.sheets.workbook.parts import PartDraft, Parts
from supplyroute.sheets.workbook.series import SeriesReader
from supplyroute.sheets.workbook.shared_rows import SharedRows
from supplyroute.sheets.workbook.site_rows import SiteReader

FORECAST_LAYOUTS = (layouts.FORECASTS, layouts.WEEKLY_FORECASTS, layouts.DAILY_FORECASTS)
ONE_ROW_FOR_EACH = {
    "containers": ("part", "container"),
    "transfers": ("part", "from", "to", "depart", "arrive", "id"),
}


def part_kind(kind: Kind) -> str:
    """The kind of each part in the sheets. A prioritization is made of parts to allocate."""
    return ROUTING.name if kind in (ROUTING, JOINT_ROUTING) else ALLOCATION.name


def read_planning(book: Book, asked: Kind | None) -> DraftBatch:
    reader = BookReader(book, layouts.SETTING_NAMES)
    kind = _kind_to_read(reader, asked)
    if kind is JOINT_ROUTING:
        return _read_joint(reader)

    parts = PlanningReader(reader, kind).read()
    drafts = [Draft(part.document, part.faults) for part in parts.drafts]
    if kind is PRIORITIZATION:
        drafts = [_prioritization_of(reader, drafts)]
    if kind is not ROUTING or not book.has_rows(layouts.STORAGE):
        return reader.batch(kind, drafts, parts.ignored.values())

    storage = _storage_rows(reader)
    table = book.tables[layouts.STORAGE.name]
    message = f"{table.sheet.name} is for route-together, and is not used when each part is planned alone."
    warnings = [*parts.ignored.values(), Place(table).warning("sheet_ignored", message)]
    return replace(reader.batch(kind, drafts, warnings), storage=storage)


def _read_joint(reader: BookReader) -> DraftBatch:
    options = reader.settings.nested(layouts.JOINT_SETTINGS)
    for name in options:
        del reader.settings[name]  # they are the job's, and so no defaults for its parts

    parts = PlanningReader(reader, JOINT_ROUTING).read()
    drafts = [Draft(part.document, part.faults) for part in parts.drafts]
    job = gathered(drafts, _storage_rows(reader), options)
    return reader.batch(JOINT_ROUTING, [job], parts.ignored.values())


def _storage_rows(reader: BookReader) -> list[Draft]:
    records = reader.records(layouts.STORAGE)
    return [Draft(record.nested(layouts.STORAGE.columns), record.faults) for record in records]


def _kind_to_read(reader: BookReader, asked: Kind | None) -> Kind:
    settings = reader.settings
    name = settings.get("kind")
    if name is None:
        return asked or _evident_kind(reader)

    stated = KINDS.get(name)
    if stated and asked and (stated not in PLANNING_KINDS or part_kind(asked) != part_kind(stated)):
        refuse([settings.fault("kind", f"these sheets are for {name}, and {asked.name} was asked for")])
    if stated not in PLANNING_KINDS:
        refuse([settings.fault("kind", "should be a kind that sheets can hold, such as routing")])
    assert stated
    return asked or stated


def _evident_kind(reader: BookReader) -> Kind:
    if reader.book.has_rows(layouts.CAPACITIES):
        return PRIORITIZATION

    parts = reader.book.get(layouts.PARTS)
    part_columns = parts.index_of if parts else {}
    if "warehouse_on_hand" in part_columns or "warehouse_on_hand" in reader.settings:
        return ALLOCATION
    return ROUTING


def _prioritization_of(reader: BookReader, drafts: list[Draft]) -> Draft:
    capacities = reader.records(layouts.CAPACITIES)
    document = Record(Place(reader.book.tables[layouts.PARTS.name]))
    document["parts"] = [draft.document for draft in drafts]
    document["capacities"] = [record.nested(layouts.CAPACITIES.columns) for record in capacities]
    document["options"] = reader.settings.nested(layouts.PRIORITIZATION_SETTINGS)
    faults = [fault for draft in drafts for fault in draft.faults]
    faults += [fault for record in capacities for fault in record.faults]
    return Draft(document, faults)


class PlanningReader:
    """Builds each part to route or allocate: its sites, then their demand, then its transport."""

    def __init__(self, reader: BookReader, kind: Kind, *, needs_forecasts: bool = True) -> None:
        needed: list[tuple[Layout, ...]] = [(layouts.PARTS,), (layouts.INVENTORY,)]
        if needs_forecasts:
            needed.append(FORECAST_LAYOUTS)
        reader.require(*needed)

        self._reader = reader
        self._part_kind = part_kind(kind)
        self._needs_forecasts = needs_forecasts
        self._parts = reader.parts(reader.records(layouts.PARTS), PART_COLUMNS[self._part_kind])

    def read(self) -> Parts:
        listed_sites = SiteReader(self._reader, self._parts, self._part_kind).read()
        refuse(self._parts.faults)

        self._read_series()
        if self._needs_forecasts:
            self._require_forecasts()
        self._read_firm_orders()

        self._read_transport(SharedRows(self._parts, listed_sites))
        refuse(self._parts.faults)
        return self._parts

    def _read_series(self) -> None:
        series = list(FORECAST_LAYOUTS)
        if self._part_kind == ROUTING.name:
            series.append(layouts.CONSUMPTION)

        for layout in series:
            self._reader.used.add(layout.name)
            if table := self._reader.book.get(layout):
                SeriesReader(table, self._reader.values, self._parts, self._reader.settings).read()

    def _require_forecasts(self) -> None:
        for part in self._parts.drafts:
            for site in part.sites.values():
                if "forecast" in site or "weekly_forecast" in site:
                    continue
                site["forecast"] = {}  # so that the contract does not report it again
                if not part.faults:  # an earlier fault may be why it is missing
                    message = f"has no forecast for {part.row['part']}; give one, even if it is 0"
                    part.faults.append(site.fault("id", message))

    def _read_firm_orders(self) -> None:
        for part, record in self._parts.owned(self._reader.records(layouts.FIRM_ORDERS)):
            site = part.site(record, record.get("site"))
            if site is not None:
                site.setdefault("firm_orders", []).append(record.nested(layouts.FIRM_ORDERS.columns))

    def _read_transport(self, shared_rows: SharedRows) -> None:
        # Routes are read first, so that their spelling of a port is kept, and added after the containers.
        conventions = self._reader.values.conventions
        routes = self._reader.records(layouts.ROUTES)
        gather_route_delays(routes, conventions)
        for listing in LISTINGS:
            if self._part_kind not in listing.kinds:
                continue
            if listing.identity:
                shared_rows.add_listing(listing, self._reader.records(listing.layout))
            elif listing.layout.name == "containers":
                self._read_containers(listing.layout)
            else:
                self._read_own(listing)
        shared_rows.add_ports(routes)
        DelaySheet(self._reader.records(layouts.DELAYS), self._parts, conventions).apply()

    def _read_own(self, listing: Listing) -> None:
        """For a sheet in which every row is one part's."""
        layout = listing.layout
        records = self._reader.records(layout, one_for_each=ONE_ROW_FOR_EACH.get(layout.name, ()))
        for part, record in self._parts.owned(records):
            parent = part.document.child(listing.path[:-1])
            parent.setdefault(listing.path[-1], []).append(record.nested(layout.columns))

    def _read_containers(self, layout: Layout) -> None:
        conventions = self._reader.values.conventions
        records = self._reader.records(layout)
        agree_on_names(records, self._parts, conventions)
        records = added_up(records, ONE_ROW_FOR_EACH[layout.name], conventions)
        gather_delays(records)

        containers = _AliasedContainers()
        columns = (*layout.columns, VESSEL)
        for part, record in self._parts.owned(records):
            row = with_delay(record.nested(columns), record.get(DELAY))
            if "id" in row and CARRIER.name in record:
                part.carriers[row["id"]] = record[CARRIER.name]
            if not containers.add_to_earlier(part, record.get("part"), row):
                part.document.setdefault(layout.name, []).append(row)


class _AliasedContainers:
    """One container may hold a part under several of its numbers, with a row for each."""

    def __init__(self) -> None:
        self._first_rows: dict[tuple[PartDraft, str], Record] = {}
        self._part_numbers: dict[tuple[PartDraft, str], set[str | None]] = defaultdict(set)

    def add_to_earlier(self, part: PartDraft, part_number: str | None, row: Record) -> bool:
        """Whether the row's quantity went to an earlier row of the same container."""
        if "id" not in row or "quantity" not in row:
            return False

        key = (part, container_key(row["id"]))
        first = self._first_rows.setdefault(key, row)
        is_other_number = part_number not in self._part_numbers[key]
        self._part_numbers[key].add(part_number)
        if first is row or not is_other_number or _journey(first) != _journey(row):
            return False

        add_into(first, "quantity", row)
        return True


def _journey(container: Record) -> dict[str, object]:
    return {key: value for key, value in container.items() if key not in ("id", "quantity")}
