"""Builds the instances that a workbook holds."""

from supplyroute.contracts.kinds import ALLOCATION, KINDS, PRIORITIZATION, ROUTING, Kind
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.service.batches import Draft, DraftBatch
from supplyroute.sheets.tables.finer_rows import added
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Place
from supplyroute.sheets.workbook import layouts
from supplyroute.sheets.workbook.book import Book, refuse
from supplyroute.sheets.workbook.book_reader import BookReader
from supplyroute.sheets.workbook.layouts import LISTINGS, PART_COLUMNS, Listing
from supplyroute.sheets.workbook.parts import PartDraft, Parts
from supplyroute.sheets.workbook.series import SeriesReader
from supplyroute.sheets.workbook.shared_rows import SharedRows
from supplyroute.sheets.workbook.site_rows import SiteReader

PLANNING_KINDS = (ROUTING, ALLOCATION, PRIORITIZATION)
FORECAST_LAYOUTS = (layouts.FORECASTS, layouts.WEEKLY_FORECASTS, layouts.DAILY_FORECASTS)
ONE_ROW_FOR_EACH = {
    "containers": ("part", "container"),
    "transfers": ("part", "from", "to", "depart", "arrive", "id"),
}
WITHOUT_CONTENTS = {"id": None, "quantity": None}


def part_kind(kind: Kind) -> str:
    return ROUTING.name if kind is ROUTING else ALLOCATION.name


def read_planning(book: Book, asked: Kind | None) -> DraftBatch:
    reader = BookReader(book, layouts.SETTING_NAMES)
    kind = _kind_to_read(reader, asked)
    parts = PlanningReader(reader, kind).read()
    drafts = [Draft(part.document, part.faults) for part in parts.drafts]
    if kind is PRIORITIZATION:
        drafts = [_together(reader, drafts)]
    return reader.batch(kind, drafts, parts.ignored.values())


def _kind_to_read(reader: BookReader, asked: Kind | None) -> Kind:
    settings, parts = reader.settings, reader.book.get(layouts.PARTS)
    if (name := settings.get("kind")) is None:
        has_warehouse = "warehouse_on_hand" in {*(parts.index_of if parts else ()), *settings}
        has_capacities = reader.book.has_rows(layouts.CAPACITIES)
        return asked or (PRIORITIZATION if has_capacities else ALLOCATION if has_warehouse else ROUTING)
    stated = KINDS.get(name)
    if stated and asked and (stated not in PLANNING_KINDS or part_kind(asked) != part_kind(stated)):
        refuse([settings.fault("kind", f"these sheets are for {name}, and {asked.name} was asked for")])
    if stated not in PLANNING_KINDS:
        refuse([settings.fault("kind", "should be a kind that sheets can hold, such as routing")])
    assert stated
    return asked or stated


def _together(reader: BookReader, drafts: list[Draft]) -> Draft:
    capacities = reader.records(layouts.CAPACITIES)
    document = Record(Place(reader.book.tables[layouts.PARTS.name]))
    document["parts"] = [draft.document for draft in drafts]
    document["capacities"] = [record.nested(layouts.CAPACITIES.columns) for record in capacities]
    document["options"] = reader.settings.nested(layouts.PRIORITIZATION_SETTINGS)
    faults = [fault for draft in drafts for fault in draft.faults]
    faults += [fault for record in capacities for fault in record.faults]
    return Draft(document, faults)


class PlanningReader:
    def __init__(self, reader: BookReader, kind: Kind, *, needs_forecasts: bool = True) -> None:
        reader.require((layouts.PARTS,), (layouts.INVENTORY,), *[FORECAST_LAYOUTS] * needs_forecasts)
        self._reader, self._part_kind, self._needs_forecasts = reader, part_kind(kind), needs_forecasts
        self._parts = reader.parts(reader.records(layouts.PARTS), PART_COLUMNS[self._part_kind])

    def read(self) -> Parts:
        shared_rows = SharedRows(self._parts, SiteReader(self._reader, self._parts, self._part_kind).read())
        refuse(self._parts.faults)
        self._read_demand()
        routes = self._reader.records(layouts.ROUTES)
        for listing in (listing for listing in LISTINGS if self._part_kind in listing.kinds):
            if listing.identity:
                shared_rows.add_listing(listing, self._reader.records(listing.layout))
            else:
                self._read_own(listing)
        shared_rows.add_ports(routes)
        refuse(self._parts.faults)
        return self._parts

    def _read_demand(self) -> None:
        has_consumption = self._part_kind == ROUTING.name
        for layout in (*FORECAST_LAYOUTS, *([layouts.CONSUMPTION] if has_consumption else [])):
            self._reader.used.add(layout.name)
            if table := self._reader.book.get(layout):
                SeriesReader(table, self._reader.values, self._parts, self._reader.settings).read()
        for part in self._parts.drafts if self._needs_forecasts else ():
            for site in (
                site for site in part.sites.values() if not {"forecast", "weekly_forecast"} & site.keys()
            ):
                site["forecast"] = {}
                if not part.faults:
                    part.faults.append(
                        site.fault("id", f"has no forecast for {part.row['part']}; give one, even if it is 0")
                    )
        for part, record in self._parts.owned(self._reader.records(layouts.FIRM_ORDERS)):
            if (site_of_order := part.site(record, record.get("site"))) is not None:
                site_of_order.setdefault("firm_orders", []).append(record.nested(layouts.FIRM_ORDERS.columns))

    def _read_own(self, listing: Listing) -> None:
        boxes: dict[tuple[PartDraft, str], tuple[Record, set[str | None]]] = {}
        for part, record in self._parts.owned(
            self._reader.records(listing.layout, one_for_each=ONE_ROW_FOR_EACH.get(listing.layout.name, ()))
        ):
            row = record.nested(listing.layout.columns)
            if listing.path == ("containers",) and "id" in row and "quantity" in row:
                # One container may hold the part under several of its numbers.
                first, numbers = boxes.setdefault((part, container_key(row["id"])), (row, set()))
                is_same_box = first is not row and first | WITHOUT_CONTENTS == row | WITHOUT_CONTENTS
                is_other_number = record.get("part") not in numbers
                numbers.add(record.get("part"))
                if is_same_box and is_other_number:
                    first["quantity"] = added(first["quantity"], row["quantity"])
                    continue
            part.document.child(listing.path[:-1]).setdefault(listing.path[-1], []).append(row)
