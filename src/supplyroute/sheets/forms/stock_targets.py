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
    parts = reader.parts(reader.records(PARTS) or parts_named_in(history, reader), COLUMNS)
    for part, record in parts.owned(history):
        part.document.setdefault("history", []).append(record.nested(HISTORY.columns))
    _add_suppliers(
        parts, reader.records(SUPPLIERS), {row["supplier"] for row in history if "supplier" in row}
    )
    common, own = parts.shared(reader.records(SCENARIOS))
    for part in parts.drafts:
        if rows := own[part] or common:
            part.document["scenarios"] = [row.nested(SCENARIOS.columns) for row in rows]
    refuse(parts.faults)
    drafts = [Draft(part.document, part.faults) for part in parts.drafts]
    return reader.batch(STOCK_TARGET, drafts, parts.ignored.values())


def parts_named_in(rows: list[Record], reader: BookReader) -> list[Record]:
    """Without a parts sheet. Where no row names a part, the settings do, or else the sheet's name."""
    first = {row["part"]: row.place("part") for row in reversed(rows) if "part" in row}
    unnamed = reader.settings.get("part") or rows[0].home.table.sheet.name.rsplit(".", 1)[0]
    parts = []
    for name, place in sorted(first.items()) or [(unnamed, rows[0].home)]:
        parts.append(part := Record(reader.settings.home))
        part.put("part", name, place)
    return parts


def _add_suppliers(parts: Parts, records: list[Record], known: set[str]) -> None:
    common, own = parts.shared(records)
    for row in common:
        if row.get("supplier") not in known and not row.faults:
            hint = suggestion(row.get("supplier", ""), known)
            parts.faults.append(row.fault("supplier", f"is not in the history; {hint}"))
    for part in parts.drafts:
        used = {day.get("supplier") for day in part.document.get("history", ())}
        used -= {row.get("supplier") for row in own[part]}
        if rows := [row for row in common if row.get("supplier") in used] + own[part]:
            part.document["suppliers"] = [row.nested(SUPPLIERS.columns) for row in rows]


FORM = Form(
    STOCK_TARGET,
    (PARTS, SUPPLIERS, HISTORY, SCENARIOS),
    COLUMNS,
    {"pulls": HISTORY, "daily_error_sd": PARTS, "days_between_deliveries": PARTS},
    PARTS,
    _read,
)
