"""Lays instances out as the tables of a planning workbook, with what the parts share given once."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from supplyroute.contracts.kinds import PRIORITIZATION
from supplyroute.contracts.service.batches import DraftBatch
from supplyroute.sheets.formats.saving import Page, number_text
from supplyroute.sheets.tables.columns import Column, Layout
from supplyroute.sheets.tables.values import NO_ITEMS
from supplyroute.sheets.workbook import layouts
from supplyroute.sheets.workbook.reading import part_kind
from supplyroute.sheets.workbook.shared_rows import concerns

Document = Mapping[str, Any]
Row = dict[str, Any]  # by column, with values as JSON has them

GIVEN_ONCE = ("as_of", "horizon_days")
OF_THE_SITE = ("region", "working_days", "holidays")
# Written even when empty, as a place to type in.
USUAL = {"sites", "routes", "lanes", "milk_runs", "containers", "transfers", "shipping_routes", "receipts"}


def pages_of(batch: DraftBatch) -> list[Page]:
    """The drafts must be valid."""
    documents = [draft.document for draft in batch.drafts]
    settings: Row = {"kind": batch.kind.name, "batch_name": batch.name}
    settings["batch_priority"] = None if batch.priority == "normal" else batch.priority
    tables: list[tuple[Layout, list[Row]]] = []
    if batch.kind is PRIORITIZATION:
        (whole,) = documents
        settings |= _flat(whole.get("options", {}), layouts.PRIORITIZATION_SETTINGS)
        capacities = [_flat(row, layouts.CAPACITIES.columns) for row in whole.get("capacities", ())]
        documents, tables = whole["parts"], [(layouts.CAPACITIES, capacities)]
    kind = part_kind(batch.kind)
    parts = [_flat(document, layouts.PART_COLUMNS[kind]) for document in documents]
    settings |= _take_common(parts, GIVEN_ONCE)
    sites, inventory = _sites(documents)
    tables[:0] = [(layouts.ROUTES, _shared(documents, _routes, ("port", "site", "mode")))] + [
        (listing.layout, _listed(documents, listing)) for listing in layouts.LISTINGS if kind in listing.kinds
    ]
    tables.append((layouts.FIRM_ORDERS, list(_firm_orders(documents))))
    consumption = _series(layouts.CONSUMPTION, documents, {"consumption": None})
    return [
        _settings_page(settings),
        _page(layouts.PARTS, parts),
        _page(layouts.SITES, sites),
        _page(layouts.INVENTORY, inventory),
        _series(layouts.FORECASTS, documents, {"forecast": "day", "weekly_forecast": "week"}),
        *(_page(layout, rows) for layout, rows in tables if rows or layout.name in USUAL),
        *([consumption] if consumption.rows else []),
    ]


def _flat(node: Any, columns: Iterable[Column]) -> Row:
    row = {}
    for column in (column for column in columns if column.path):
        value = node
        for key in column.path:
            value = (value or {}).get(key)
        if value is not None and str(value).strip():
            row[column.name] = value
    return row


def _take_common(rows: Sequence[Row], names: Iterable[str]) -> Row:
    common = {name: rows[0][name] for name in names if name in rows[0]}
    common = {name: value for name, value in common.items() if all(row.get(name) == value for row in rows)}
    for row in rows:
        for name in common:
            del row[name]
    return common


def _sites(documents: Sequence[Document]) -> tuple[list[Row], list[Row]]:
    inventory = [
        {"part": document["part"]["id"]} | _flat(site, layouts.INVENTORY.columns)
        for document in documents
        for site in document["sites"]
    ]
    by_site: dict[str, list[Row]] = {}
    for row in inventory:
        by_site.setdefault(row["site"], []).append(row)
    return [{"site": name} | _take_common(rows, OF_THE_SITE) for name, rows in by_site.items()], inventory


def _routes(document: Document) -> list[Row]:
    return [
        _flat({**port, **route}, layouts.ROUTES.columns)
        for port in document.get("ports", ())
        for route in port["routes"] or [{}]
    ]


def _listed(documents: Sequence[Document], listing: layouts.Listing) -> list[Row]:
    def rows_of(document: Any) -> list[Row]:
        for key in listing.path:
            document = document.get(key, ())
        return [_flat(row, listing.layout.columns) for row in document]

    if listing.identity:
        return _shared(documents, rows_of, listing.identity)
    return [{"part": document["part"]["id"]} | row for document in documents for row in rows_of(document)]


def _shared(
    documents: Sequence[Document], rows_of: Callable[[Document], list[Row]], identity: tuple[str, ...]
) -> list[Row]:
    """Rows of one identity are shared if every part that they concern has just those."""
    grouped: list[dict[Any, list[Row]]] = [{} for _ in documents]
    for groups, document in zip(grouped, documents, strict=True):
        for row in rows_of(document):
            groups.setdefault(tuple(map(row.get, identity)), []).append(row)
    scopes = [
        ({site["id"] for site in each["sites"]}, {site.get("region") for site in each["sites"]})
        for each in documents
    ]
    common: dict[Any, list[Row]] = {}
    cutoffs: dict[str | None, int | None] = {}
    for key, rows in {key: rows for groups in grouped for key, rows in groups.items()}.items():
        if all(
            groups.get(key) == rows or not concerns(rows[0], *scope)
            for groups, scope in zip(grouped, scopes, strict=True)
        ) and cutoffs.setdefault(rows[0].get("port"), rows[0].get("cutoff_days")) == rows[0].get(
            "cutoff_days"
        ):
            common[key] = rows
    return [row for rows in common.values() for row in rows] + [
        {"part": document["part"]["id"]} | row
        for groups, document in zip(grouped, documents, strict=True)
        for key, rows in groups.items()
        for row in rows
        if key not in common
    ]


def _firm_orders(documents: Sequence[Document]) -> Iterator[Row]:
    for document in documents:
        for site in document["sites"]:
            for order in site.get("firm_orders", ()):
                yield {"part": document["part"]["id"], "site": site["id"], **order}


def _series(layout: Layout, documents: Sequence[Document], periods: Mapping[str, str | None]) -> Page:
    found = [
        ([document["part"]["id"], site["id"], *([period] if period else [])], site[key])
        for document in documents
        for site in document["sites"]
        for key, period in periods.items()
        if site.get(key) is not None
    ]
    # A sheet with no figure at all still needs a date, to show that its dates go across.
    days = sorted({day for _, figures in found for day in figures}) or [documents[0]["as_of"]]
    keys = ["part", "site", *(["period"] if any(periods.values()) else [])]
    rows = [
        [*names, *(figures.get(day) if figures else NO_ITEMS for day in days)] for names, figures in found
    ]
    return Page(layout.name, [*keys, *map(date.fromisoformat, days)], rows, frozen_columns=len(keys))


def _settings_page(settings: Row) -> Page:
    columns = layouts.SETTING_NAMES.by_name
    rows = [[name, _cell(value, columns[name])] for name, value in settings.items() if value is not None]
    return Page(layouts.SETTINGS.name, ["setting", "value"], rows)


def _page(layout: Layout, rows: list[Row]) -> Page:
    used = {name for row in rows for name in row} | {"part", *layout.needed}
    used |= {"working_days", "holidays"} if layout is layouts.SITES else set()
    columns = [column for column in layout.columns if column.name in used or not rows]
    cells = [[_cell(row.get(column.name), column) for column in columns] for row in rows]
    names = [index for index, column in enumerate(columns) if column.content == "text"]
    return Page(layout.name, [column.name for column in columns], cells, text_columns=names)


def _cell(value: Any, column: Column) -> Any:
    if value is None:
        return None
    if column.content == "json":
        return json.dumps(value, ensure_ascii=False)
    if not isinstance(value, list):
        return date.fromisoformat(value) if column.content == "date" else value
    if column.content == "number":
        return value[0] if len(value) == 1 else "; ".join(map(number_text, value))
    if column.content == "text" and any(re.search(r"(?i)[;,|\n\[]|^none$", item) for item in value):
        return json.dumps(value, ensure_ascii=False)
    return "; ".join(value) or NO_ITEMS
