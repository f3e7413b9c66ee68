"""Service parts: a row of demand for each store, class and part, and what those rows share."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from supplyroute.contracts.base.problems import Fault, suggestion
from supplyroute.contracts.kinds import SERVICE_PARTS
from supplyroute.contracts.service.batches import Draft, DraftBatch
from supplyroute.contracts.stock.service_parts import ServicePartsInput
from supplyroute.sheets.formats.cells import NoValue, Unreadable, Value
from supplyroute.sheets.forms.form import Form, optional_columns, table
from supplyroute.sheets.forms.history_blanks import with_blanks_settled
from supplyroute.sheets.forms.history_columns import periods_across
from supplyroute.sheets.tables.columns import Column, Layout
from supplyroute.sheets.tables.finer_rows import added, warn_of_added_rows
from supplyroute.sheets.tables.headings import column_under_period
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Place
from supplyroute.sheets.workbook.book import refuse
from supplyroute.sheets.workbook.book_reader import BookReader

PART = Column("part", (), "text", description="The part number.")
STORE = Column("store", (), "text", description="The store; not needed if there is one.")
CLASS = Column("class", (), "text", description="The class of product; not needed if there is one.")
UNIT_COST = Column("unit_cost", (), "number", description="Money tied up in one unit.", synonyms=("price",))
LEAD_DAYS = Column("lead_days", (), "number", description="Days from an order to its arrival.")
TARGET = Column("target", (), "number", description="The share of the class's demand to fill at once.")
RATE = Column("demand_per_day", (), "number", description="Mean units a day. Or put past periods across.")
SALES = Column("quantity", (), "number", description="Units in a period.")
VARIANCE = Column("variance_to_mean", (), "number", description="Of demand; by default from the history.")
BLANKS = Column("blanks", (), "word", description="gap or zero: what a blank among past periods means.")

PARTS = table("parts", "A row for each part.", (PART, UNIT_COST, LEAD_DAYS), "part", "items")
STORES = table("stores", "A row for each store.", (STORE, LEAD_DAYS), "store")
CLASSES = table("classes", "A row for each class, at one store or at all.", (STORE, CLASS, TARGET), "class")
_DEMAND_COLUMNS = (STORE, CLASS, PART, RATE, VARIANCE, UNIT_COST, LEAD_DAYS, TARGET)
DEMAND = replace(
    table("demand", "A row for each store, class and part.", _DEMAND_COLUMNS, "part", adds_up=True),
    takes_dates_across=True,
)
HISTORY = replace(DEMAND, name="history", description="The same, for rows with past periods across.")
OWN_COLUMNS = optional_columns(ServicePartsInput)
ONE_STORE, ONE_CLASS = "store", "all"


class _Reader:
    def __init__(self, reader: BookReader) -> None:
        reader.require((DEMAND, HISTORY))
        self._reader, self._faults = reader, list[Fault]()
        self._listed = {
            "part": self._rows_by(PARTS, "part"),
            "store": self._rows_by(STORES, "store"),
            "class": self._rows_by(CLASSES, "store", "class"),
        }
        self._document = reader.settings.nested(OWN_COLUMNS)
        self._figures: dict[int, Column] = {}  # of the sheet being read
        self._details: dict[Hashable, set[tuple[Value, ...]]] = defaultdict(set)  # of each part's rows
        self._parts: dict[str, Record] = {}
        self._stores: dict[str, Record] = {}
        self._classes: dict[tuple[str, str], Record] = {}

    def batch(self) -> DraftBatch:
        for layout in (DEMAND, HISTORY):
            self._read_demand(layout)
        refuse(list({(fault.cell, fault.message): fault for fault in self._faults}.values()))
        self._document.update(parts=list(self._parts.values()), stores=list(self._stores.values()))
        return self._reader.batch(SERVICE_PARTS, [Draft(self._document, [])])

    def _rows_by(self, layout: Layout, *keys: str) -> dict[tuple[Any, ...], Record]:
        rows: dict[tuple[Any, ...], Record] = {}
        for row in self._reader.records(layout):
            self._faults += row.faults
            if (earlier := rows.setdefault(tuple(map(row.get, keys)), row)) is not row:
                self._faults.append(row.fault(keys[-1], f"is already in row {earlier.home.row}"))
        return rows

    def _read_demand(self, layout: Layout) -> None:
        rows, sheet = self._reader.records(layout), self._reader.book.get(layout)
        if not (rows and sheet):
            return
        columns, period_days = periods_across(
            sheet, self._reader.values, self._reader.settings.get("period_days")
        )
        self._figures = {index: column_under_period(sheet, index, SALES) for index in sheet.period_columns}
        if period_days and abs(self._document.setdefault("period_days", period_days) / period_days - 1) > 0.5:
            message = f"has periods of {period_days:.3g} days, unlike the rest of the input"
            self._faults.append(Place(sheet, sheet.header_row).fault(None, message))
        sound, histories = [], []
        for row, (_, cells) in zip(rows, sheet.rows, strict=True):
            self._faults += row.faults
            unnamed = [key for key in ("store", "class", "part") if key in sheet.index_of and key not in row]
            if not row.faults and unnamed:
                self._faults.append(row.fault(unnamed[0], "is required"))
            elif not row.faults:
                sound.append(row)
                histories.append([None if at is None else self._units(cells[at], row, at) for at in columns])

        blanks = self._reader.settings.get(BLANKS.name)
        histories = with_blanks_settled(histories, columns, blanks, sheet, self._reader.values.conventions)
        for row, history in zip(sound, histories, strict=True):
            self._add(row, history)

    def _units(self, value: Value, row: Record, column: int) -> float | None:
        place = Place(row.home.table, row.home.row, column)
        try:
            units = None if value is None else self._reader.values.read(value, self._figures[column], place)
            if units and units < 0:
                raise Unreadable("should not be negative; leave returns out")
        except NoValue:
            return None
        except Unreadable as error:
            self._faults.append(place.fault(value, str(error)))
            return 0
        return units

    def _name(self, row: Record, key: str, otherwise: str) -> str:
        listed = {names[-1] for names in self._listed[key]} - {None}
        name: str = row.get(key) or (min(listed) if len(listed) == 1 else otherwise)
        if listed and name not in listed:
            self._faults.append(
                row.fault(key, f"unknown {key}; {suggestion(name, listed)}" if key in row else "is required")
            )
        return name

    def _add(self, row: Record, history: list[float | None]) -> None:
        part = row["part"] if (row["part"],) in self._listed["part"] else self._name(row, "part", "")
        store_id, class_id = self._name(row, "store", ONE_STORE), self._name(row, "class", ONE_CLASS)
        of_part, of_store = self._listed["part"].get((part,)), self._listed["store"].get((store_id,))
        of_class = [self._listed["class"].get((owner, class_id)) for owner in (store_id, None)]
        settings = self._reader.settings

        own = self._parts.setdefault(part, _named(part, of_part or row, "part"))
        self._take(own, "unit_cost", "unit_cost", row, of_part, settings)
        if (store := self._stores.get(store_id)) is None:
            store = self._stores[store_id] = _named(store_id, of_store or row, "store")
            self._take(store, "lead_days", "lead_days", of_store, settings, row, of_part)
            store["classes"] = []
        if any("lead_days" in (each or ()) for each in (row, of_part)):
            self._take(store.child(["part_lead_days"]), part, "lead_days", row, of_part)
        elif "lead_days" not in (of_store or {}) | settings:
            self._faults.append(row.fault("lead_days", "is required: here, or in parts, stores or settings"))
        if VARIANCE.name in row:
            self._take(store.child([VARIANCE.name]), part, VARIANCE.name, row)
        if (served := self._classes.get((store_id, class_id))) is None:
            served = self._classes[store_id, class_id] = _named(class_id, row, "class")
            store["classes"].append(served)
        self._take(served, "target", "target", row, *of_class, settings)
        self._add_demand(served, part, row, history)

    def _add_demand(self, served: Record, part: str, row: Record, history: list[float | None]) -> None:
        has_history = any(units is not None for units in history)
        key = "history" if has_history else RATE.name
        earlier = next(
            (served[each].places[part] for each in (RATE.name, "history") if part in served.get(each, ())),
            None,
        )
        details = self._details[id(served), part, row.home.table]
        is_finer = bool(details) and row.detail not in details and part in served.get(key, ())
        details.add(row.detail)
        if is_finer and has_history != (RATE.name in row):
            warn_of_added_rows(row, self._reader.values.conventions)
            so_far = served[key][part]
            served[key][part] = list(map(_sum, so_far, history)) if has_history else added(so_far, row[key])
        elif earlier:
            self._faults.append(row.fault("part", f"is already in {earlier.cell().reference} for this class"))
        elif has_history == (RATE.name in row):
            message = (
                "give it or past periods, not both" if has_history else "is required, or else past periods"
            )
            self._faults.append(row.fault(RATE.name, message))
        elif has_history:
            served.child(["history"]).put(part, history, row.home)
        else:
            served.child([RATE.name]).put(part, row[RATE.name], row.place(RATE.name))

    def _take(self, target: Record, key: str, column: str, *sources: Record | None) -> None:
        """From the first source that has it. Rows that repeat a value must agree."""
        if (source := next((each for each in sources if each and column in each), None)) is None:
            return
        if key not in target:
            target.put(key, source[column], source.place(column))
        elif target[key] != source[column]:
            self._faults.append(source.fault(column, f"differs from {target.places[key].cell().reference}"))


def _sum(one: float | None, other: float | None) -> float | None:
    return None if one is None and other is None else (one or 0) + (other or 0)


def _named(name: str, row: Record, column: str) -> Record:
    record = Record(row.home)
    record.put("id", name, row.place(column))
    return record


FORM = Form(
    SERVICE_PARTS,
    (PARTS, STORES, CLASSES, DEMAND, HISTORY),
    (*OWN_COLUMNS, UNIT_COST, LEAD_DAYS, TARGET, BLANKS),
    {"demand_per_day": DEMAND, "target": DEMAND, "class": DEMAND, "store": DEMAND},
    DEMAND,
    lambda reader: _Reader(reader).batch(),
)
