"""Stock targets: a row for each part, and their daily history."""

from collections.abc import Iterable
from dataclasses import replace

from supplyroute.contracts.base.problems import suggestion
from supplyroute.contracts.kinds import STOCK_TARGET
from supplyroute.contracts.service.batches import Draft, DraftBatch
from supplyroute.contracts.stock.stock_targets import HistoryDay, Scenario, StockTargetInput, Supplier
from supplyroute.sheets.forms.form import Form, optional_columns, table
from supplyroute.sheets.tables.columns import Column, columns_of
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Place
from supplyroute.sheets.workbook.book import refuse
from supplyroute.sheets.workbook.book_reader import BookReader
from supplyroute.sheets.workbook.layouts import PART, SHARED
from supplyroute.sheets.workbook.parts import Parts


def _in_working_days(columns: Iterable[Column]) -> tuple[Column, ...]:
    return tuple(replace(column, counts_working_days=True) for column in columns)


COLUMNS = _in_working_days(optional_columns(StockTargetInput, {"part.id": "part"}))
PARTS = table("parts", "A row for each part.", COLUMNS, "part", "items")
HISTORY = table(
    "history",
    "A row for each supplier and working day.",
    (PART, *columns_of(HistoryDay)),
    "date forecast",
    adds_up=True,
)
SUPPLIERS = table(
    "suppliers",
    "Suppliers with terms of their own.",
    (SHARED, *_in_working_days(columns_of(Supplier, {"id": "supplier"}))),
    "supplier",
)
SCENARIOS = table("scenarios", "Improvements to price.", (SHARED, *columns_of(Scenario)), "name")


def _read(reader: BookReader) -> DraftBatch:
    reader.require((PARTS, HISTORY))
    history = reader.records(HISTORY, one_for_each=("part", "supplier", "date"))
    part_rows = reader.records(PARTS) or _parts_named_in(history, reader.settings)
    parts = reader.parts(part_rows, COLUMNS)

    for part, record in parts.owned(history):
        part.document.setdefault("history", []).append(record.nested(HISTORY.columns))
    known_suppliers = {row["supplier"] for row in history if "supplier" in row}
    _add_suppliers(parts, reader.records(SUPPLIERS), known_suppliers)
    _add_scenarios(parts, reader.records(SCENARIOS))
    refuse(parts.faults)

    drafts = [Draft(part.document, part.faults) for part in parts.drafts]
    return reader.batch(STOCK_TARGET, drafts, parts.ignored.values())


def _parts_named_in(history: list[Record], settings: Record) -> list[Record]:
    """Without a parts sheet. Where no row names a part, the settings do, or else the sheet's name."""
    places: dict[str, Place] = {}
    for row in history:
        if "part" in row:
            places.setdefault(row["part"], row.place("part"))
    if not places:
        home = history[0].home
        name = settings.get("part") or home.table.sheet.name.rsplit(".", 1)[0]
        places[name] = home

    parts = []
    for name in sorted(places):
        part = Record(settings.home)
        part.put("part", name, places[name])
        parts.append(part)
    return parts


def _add_suppliers(parts: Parts, records: list[Record], known: set[str]) -> None:
    """A part gets its own rows, and the shared rows of its other suppliers."""
    common, own = parts.shared(records)
    for row in common:
        if row.get("supplier") not in known and not row.faults:
            hint = suggestion(row.get("supplier", ""), known)
            parts.faults.append(row.fault("supplier", f"is not in the history; {hint}"))

    for part in parts.drafts:
        in_history = {day.get("supplier") for day in part.document.get("history", ())}
        without_own_row = in_history - {row.get("supplier") for row in own[part]}
        rows = [row for row in common if row.get("supplier") in without_own_row] + own[part]
        if rows:
            part.document["suppliers"] = [row.nested(SUPPLIERS.columns) for row in rows]


def _add_scenarios(parts: Parts, records: list[Record]) -> None:
    """A part's own rows replace all of the shared ones."""
    common, own = parts.shared(records)
    for part in parts.drafts:
        if rows := own[part] or common:
            part.document["scenarios"] = [row.nested(SCENARIOS.columns) for row in rows]


FORM = Form(
    kind=STOCK_TARGET,
    tables=(PARTS, SUPPLIERS, HISTORY, SCENARIOS),
    settings=COLUMNS,
    marks={"pulls": HISTORY, "daily_error_sd": PARTS, "days_between_deliveries": PARTS},
    lone=PARTS,
    read=_read,
)
