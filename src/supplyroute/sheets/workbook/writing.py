"""Lays instances out as the tables of a planning workbook, with what the parts share given once."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from supplyroute.contracts.kinds import JOINT_ROUTING, PRIORITIZATION
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.service.batches import DraftBatch
from supplyroute.sheets.formats.saving import Page, number_text
from supplyroute.sheets.tables.columns import Column, Layout
from supplyroute.sheets.tables.values import NO_ITEMS
from supplyroute.sheets.workbook import layouts
from supplyroute.sheets.workbook.delays.cells import delay_rows
from supplyroute.sheets.workbook.delays.columns import LATE_SHARE, MEAN_DAYS_LATE, VESSEL
from supplyroute.sheets.workbook.reading import part_kind
from supplyroute.sheets.workbook.shared_rows import concerns, identity_of

Document = Mapping[str, Any]
Row = dict[str, Any]  # by column, with values as JSON has them

# Where all parts agree on these, they go into the sheets `settings` and `sites`.
COMMON_TO_PARTS = ("as_of", "horizon_days")
COMMON_TO_SITE = ("region", "working_days", "holidays")
# Written even when empty, as a place to type in.
USUAL_SHEETS = {
    "sites",
    "routes",
    "lanes",
    "milk_runs",
    "containers",
    "transfers",
    "shipping_routes",
    "receipts",
    "delays",
}
MISREAD_IN_A_LIST = re.compile(rf"(?i)[;,|\n\[]|^{NO_ITEMS}$")


def pages_of(batch: DraftBatch) -> list[Page]:
    """The drafts must be valid."""
    documents = [draft.document for draft in batch.drafts]
    settings: Row = {"kind": batch.kind.name, "batch_name": batch.name}
    if batch.priority != "normal":
        settings["batch_priority"] = batch.priority

    capacities: list[Row] = []
    if batch.kind is PRIORITIZATION:
        [prioritization] = documents
        documents = prioritization["parts"]
        settings |= _flat(prioritization.get("options", {}), layouts.PRIORITIZATION_SETTINGS)
        capacities = [_flat(row, layouts.CAPACITIES.columns) for row in prioritization.get("capacities", ())]

    storage: list[Row] = []
    if batch.kind is JOINT_ROUTING:
        [job] = documents
        documents = job["parts"]
        settings |= _flat(job.get("options", {}), layouts.JOINT_SETTINGS)
        storage = [_flat(row, layouts.STORAGE.columns) for row in job.get("storage", ())]

    kind = part_kind(batch.kind)
    parts = [_flat(document, layouts.PART_COLUMNS[kind]) for document in documents]
    settings |= _take_common(parts, COMMON_TO_PARTS)
    sites, inventory = _sites_and_inventory(documents)
    pages = [
        _settings_page(settings),
        _page(layouts.PARTS, parts),
        _page(layouts.SITES, sites),
        _page(layouts.INVENTORY, inventory),
        _series_page(layouts.FORECASTS, documents, {"forecast": "day", "weekly_forecast": "week"}),
    ]

    tables = [(layouts.ROUTES, _shared_once(documents, _routes, layouts.ROUTE_IDENTITY))]
    for listing in layouts.LISTINGS:
        if kind in listing.kinds:
            written = _with_vessels(listing)
            tables.append((written.layout, _listed(documents, written)))
    tables.append((layouts.DELAYS, _delays(documents)))
    tables.append((layouts.CAPACITIES, capacities))
    tables.append((layouts.STORAGE, storage))
    tables.append((layouts.FIRM_ORDERS, list(_firm_orders(documents))))
    pages += [_page(layout, rows) for layout, rows in tables if rows or layout.name in USUAL_SHEETS]

    consumption = _series_page(layouts.CONSUMPTION, documents, {"consumption": None})
    if consumption.rows:
        pages.append(consumption)
    return pages


def _flat(node: Any, columns: Iterable[Column]) -> Row:
    """The reverse of `Record.nested`."""
    row = {}
    for column in columns:
        if not column.path:
            continue
        value = node
        for key in column.path:
            value = (value or {}).get(key)
        if value is not None and str(value).strip():
            row[column.name] = value
    return row


def _of_part(document: Document, row: Row) -> Row:
    return {"part": document["part"]["id"]} | row


def _take_common(rows: Sequence[Row], names: Iterable[str]) -> Row:
    """Takes out of the rows those of the named values on which they all agree."""
    common = {}
    for name in names:
        value = rows[0].get(name)
        if value is not None and all(row.get(name) == value for row in rows):
            common[name] = value
            for row in rows:
                del row[name]
    return common


def _sites_and_inventory(documents: Sequence[Document]) -> tuple[list[Row], list[Row]]:
    inventory = [
        _of_part(document, _flat(site, layouts.INVENTORY.columns))
        for document in documents
        for site in document["sites"]
    ]
    by_site = defaultdict(list)
    for row in inventory:
        by_site[row["site"]].append(row)

    sites = [{"site": name} | _take_common(rows, COMMON_TO_SITE) for name, rows in by_site.items()]
    return sites, inventory


def _routes(document: Document) -> list[Row]:
    """A port with no route still gets a row."""
    return [
        _flat({**port, **route}, layouts.ROUTES.columns)
        for port in document.get("ports", ())
        for route in port["routes"] or [{}]
    ]


def _listed(documents: Sequence[Document], listing: layouts.Listing) -> list[Row]:
    def rows_of(document: Document) -> list[Row]:
        node: Any = document
        for key in listing.path:
            node = node.get(key, ())
        return [_flat(row, listing.layout.columns) for row in node]

    if listing.identity:
        return _shared_once(documents, rows_of, listing.identity)
    return [_of_part(document, row) for document in documents for row in rows_of(document)]


def _with_vessels(listing: layouts.Listing) -> layouts.Listing:
    layout = listing.layout
    if layout.name != "containers":
        return listing
    return replace(listing, layout=replace(layout, columns=(*layout.columns, VESSEL)))


def _delays(documents: Sequence[Document]) -> list[Row]:
    """A delay is shared if every part that has its port or its route has just that delay."""
    by_subject: dict[tuple[tuple[str, str], ...], dict[str, Any]] = defaultdict(dict)
    for document in documents:
        for subject, delay in _delayed_things(document):
            by_subject[tuple(subject.items())][document["part"]["id"]] = delay

    rows = []
    for names, by_part in by_subject.items():
        subject = dict(names)
        first, *others = by_part.values()
        is_shared = "container" not in subject and all(delay == first for delay in others)
        for part, delay in ({None: first} if is_shared else by_part).items():
            owner = {"part": part} if part else {}
            rows += [owner | subject | figures for figures in delay_rows(delay)]
    return rows


def _delayed_things(document: Document) -> Iterator[tuple[Row, Any]]:
    """The cells that name each, and its delay or None."""
    for port in document.get("ports", ()):
        yield {"port": port["id"]}, port.get("delay")
        for route in port["routes"]:
            yield {"port": port["id"], "site": route["site"], "mode": route["mode"]}, route.get("delay")
    for route in document.get("shipping_routes", ()):
        yield {"route": route["id"]}, route.get("delay")

    boxes = {container_key(box["id"]): box for box in document.get("containers", ()) if box.get("id")}
    for box in boxes.values():
        yield {"container": box["id"]}, box.get("delay")


class _PartRows:
    """One part's rows of a sheet, grouped by their identity."""

    def __init__(self, document: Document, rows: list[Row], identity: tuple[str, ...]) -> None:
        self.document = document
        self.groups: dict[Any, list[Row]] = {}
        for row in rows:
            self.groups.setdefault(identity_of(row, identity), []).append(row)
        self._sites = {site["id"] for site in document["sites"]}
        self._regions = {site.get("region") for site in document["sites"]}

    def can_share(self, key: Any, rows: list[Row]) -> bool:
        """Whether it would read back the same if these rows named no part."""
        return self.groups.get(key) == rows or not concerns(rows[0], self._sites, self._regions)


def _shared_once(
    documents: Sequence[Document], rows_of: Callable[[Document], list[Row]], identity: tuple[str, ...]
) -> list[Row]:
    """The rows that the parts can share, and then each part's others."""
    parts = [_PartRows(document, rows_of(document), identity) for document in documents]
    shared = _shared_groups(parts)

    written = [row for rows in shared.values() for row in rows]
    for part in parts:
        for key, rows in part.groups.items():
            if key not in shared:
                written += [_of_part(part.document, row) for row in rows]
    return written


def _shared_groups(parts: list[_PartRows]) -> dict[Any, list[Row]]:
    """Rows of one identity are shared if every part that they concern has just those."""
    candidates: dict[Any, list[Row]] = {}
    for part in parts:
        candidates |= part.groups

    shared = {}
    cutoffs: dict[str | None, int | None] = {}  # the shared rows of a port must agree on its cutoff
    for key, rows in candidates.items():
        if not all(part.can_share(key, rows) for part in parts):
            continue
        cutoff = rows[0].get("cutoff_days")
        if cutoffs.setdefault(rows[0].get("port"), cutoff) == cutoff:
            shared[key] = rows
    return shared


def _firm_orders(documents: Sequence[Document]) -> Iterator[Row]:
    for document in documents:
        for site in document["sites"]:
            for order in site.get("firm_orders", ()):
                yield _of_part(document, {"site": site["id"], **order})


def _series_page(layout: Layout, documents: Sequence[Document], periods: Mapping[str, str | None]) -> Page:
    """With dates across. `periods` has the fields of a site to write, each with its word for `period`."""
    series = list(_series_in(documents, periods))

    # A sheet with no figure at all still needs a date, to show that its dates go across.
    days = sorted({day for _, figures in series for day in figures}) or [documents[0]["as_of"]]
    rows = []
    for names, figures in series:
        cells = [figures.get(day) if figures else NO_ITEMS for day in days]
        rows.append([*names, *cells])

    keys = ["part", "site", "period"] if any(periods.values()) else ["part", "site"]
    return Page(layout.name, [*keys, *map(date.fromisoformat, days)], rows, frozen_columns=len(keys))


def _series_in(
    documents: Sequence[Document], periods: Mapping[str, str | None]
) -> Iterator[tuple[list[str], Mapping[str, float]]]:
    """The cells that start each row, and its figures by date."""
    for document in documents:
        for site in document["sites"]:
            names = [document["part"]["id"], site["id"]]
            for key, period in periods.items():
                if site.get(key) is not None:
                    yield ([*names, period] if period else names), site[key]


def _settings_page(settings: Row) -> Page:
    columns = layouts.SETTING_NAMES.by_name
    rows = [[name, _cell(value, columns[name])] for name, value in settings.items() if value is not None]
    return Page(layouts.SETTINGS.name, ["setting", "value"], rows)


def _page(layout: Layout, rows: list[Row]) -> Page:
    """With the columns that its rows use, or with all if it has no rows."""
    used = {name for row in rows for name in row} | {"part", *layout.needed}
    if layout is layouts.SITES:
        used |= {"working_days", "holidays"}
    if LATE_SHARE.name in used:
        used.add(MEAN_DAYS_LATE.name)
    columns = [column for column in layout.columns if column.name in used or not rows]

    cells = [[_cell(row.get(column.name), column) for column in columns] for row in rows]
    text_columns = [index for index, column in enumerate(columns) if column.content in ("text", "remark")]
    return Page(layout.name, [column.name for column in columns], cells, text_columns=text_columns)


def _cell(value: Any, column: Column) -> Any:
    if value is None:
        return None
    if column.content == "json":
        return json.dumps(value, ensure_ascii=False)
    if not isinstance(value, list):
        return date.fromisoformat(value) if column.content == "date" else value

    if column.content == "number":
        return value[0] if len(value) == 1 else "; ".join(map(number_text, value))
    if column.content == "text" and any(map(MISREAD_IN_A_LIST.search, value)):
        return json.dumps(value, ensure_ascii=False)
    return "; ".join(value) or NO_ITEMS
