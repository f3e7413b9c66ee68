"""Service parts: a row of demand for each store, class and part, and what those rows share."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

from supplyroute.contracts.base.problems import Fault, suggestion
from supplyroute.contracts.kinds import SERVICE_PARTS
from supplyroute.contracts.service.batches import Draft, DraftBatch
from supplyroute.contracts.stock.service_parts import ServicePartsInput
from supplyroute.sheets.cells import NoValue, Unreadable, Value
from supplyroute.sheets.forms.form import Form, optional_columns, table
from supplyroute.sheets.forms.history_blanks import History, with_blanks_settled
from supplyroute.sheets.forms.history_columns import periods_across
from supplyroute.sheets.tables.columns import Column, Layout
from supplyroute.sheets.tables.finer_rows import added, warn_of_added_rows
from supplyroute.sheets.tables.headings import column_under_period
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Place, Table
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
# The names of the store and the class, in a file that gives none.
ONE_STORE = "store"
ONE_CLASS = "all"

Listed = dict[tuple[Any, ...], Record]  # a sheet's rows, by the names in their key columns


class _ServicePartsReader:
    """Builds the parts, stores and classes from the rows of demand that name them."""

    def __init__(self, reader: BookReader) -> None:
        reader.require((DEMAND, HISTORY))
        self._reader = reader
        self._settings = reader.settings
        self._faults: list[Fault] = []

        # The rows of the sheets that list them.
        self._listed_parts = self._rows_by(PARTS, "part")
        self._listed_stores = self._rows_by(STORES, "store")
        self._listed_classes = self._rows_by(CLASSES, "store", "class")

        # The input, as it is built.
        self._document = reader.settings.nested(OWN_COLUMNS)
        self._parts: dict[str, Record] = {}
        self._stores: dict[str, Record] = {}
        self._classes: dict[tuple[str, str], Record] = {}
        self._details: dict[Hashable, set[tuple[Value, ...]]] = defaultdict(set)  # of each part's rows

    def batch(self) -> DraftBatch:
        for layout in (DEMAND, HISTORY):
            self._read_demand(layout)

        distinct_faults = {(fault.cell, fault.message): fault for fault in self._faults}
        refuse(list(distinct_faults.values()))

        self._document["parts"] = list(self._parts.values())
        self._document["stores"] = list(self._stores.values())
        return self._reader.batch(SERVICE_PARTS, [Draft(self._document, [])])

    def _rows_by(self, layout: Layout, *keys: str) -> Listed:
        rows: Listed = {}
        for row in self._reader.records(layout):
            self._faults += row.faults
            earlier = rows.setdefault(tuple(map(row.get, keys)), row)
            if earlier is not row:
                self._faults.append(row.fault(keys[-1], f"is already in row {earlier.home.row}"))
        return rows

    def _read_demand(self, layout: Layout) -> None:
        rows = self._reader.records(layout)
        sheet = self._reader.book.get(layout)
        if not rows or not sheet:
            return

        values = self._reader.values
        columns, period_days = periods_across(sheet, values, self._settings.get("period_days"))
        if period_days:
            self._take_period_days(period_days, sheet)
        with_units = {index: column_under_period(sheet, index, SALES) for index in sheet.period_columns}

        sound_rows = []
        histories = []
        for row, (number, cells) in zip(rows, sheet.rows, strict=True):
            if not self._check_row(row):
                continue
            history: History = [None] * len(columns)
            for position, index in enumerate(columns):
                if index is not None:
                    history[position] = self._units(
                        cells[index], with_units[index], Place(sheet, number, index)
                    )
            sound_rows.append(row)
            histories.append(history)

        blanks = self._settings.get(BLANKS.name)
        histories = with_blanks_settled(histories, columns, blanks, sheet, values.conventions)
        for row, history in zip(sound_rows, histories, strict=True):
            self._add(row, history)

    def _take_period_days(self, period_days: float, sheet: Table) -> None:
        agreed = self._document.setdefault("period_days", period_days)
        if abs(agreed / period_days - 1) > 0.5:
            message = f"has periods of {period_days:.3g} days, unlike the rest of the input"
            self._faults.append(Place(sheet, sheet.header_row).fault(None, message))

    def _check_row(self, row: Record) -> bool:
        """Whether the row can be used. If not, its faults are noted."""
        if row.faults:
            self._faults += row.faults
            return False
        for key in ("store", "class", "part"):
            if key in row.home.table.index_of and key not in row:
                self._faults.append(row.fault(key, "is required"))
                return False
        return True

    def _units(self, value: Value, column: Column, place: Place) -> float | None:
        if value is None:
            return None
        try:
            units: float = self._reader.values.read(value, column, place)
            if units < 0:
                raise Unreadable("should not be negative; leave returns out")
        except NoValue:
            return None
        except Unreadable as error:
            self._faults.append(place.fault(value, str(error)))
            return 0
        return units

    def _name(self, row: Record, key: str, listed: Listed, default: str) -> str:
        """The row's part, store or class. It need not name one if only one is listed."""
        names = {keys[-1] for keys in listed} - {None}
        if len(names) == 1:
            [default] = names

        name: str = row.get(key) or default
        if names and name not in names:
            message = f"unknown {key}; {suggestion(name, names)}" if key in row else "is required"
            self._faults.append(row.fault(key, message))
        return name

    def _add(self, row: Record, history: History) -> None:
        part = row["part"]
        if (part,) not in self._listed_parts:  # spares a search of a long list
            part = self._name(row, "part", self._listed_parts, "")
        store_id = self._name(row, "store", self._listed_stores, ONE_STORE)
        class_id = self._name(row, "class", self._listed_classes, ONE_CLASS)

        self._add_part(part, row)
        self._add_to_store(store_id, part, row)
        product_class = self._class_at(store_id, class_id, row)
        self._add_demand(product_class, part, row, history)

    def _add_part(self, part: str, row: Record) -> None:
        part_row = self._listed_parts.get((part,))
        record = self._parts.setdefault(part, _named(part, part_row or row, "part"))
        self._take(record, "unit_cost", UNIT_COST, [row, part_row, self._settings])

    def _add_to_store(self, store_id: str, part: str, row: Record) -> None:
        part_row = self._listed_parts.get((part,))
        store_row = self._listed_stores.get((store_id,))
        store_sources = [store_row, self._settings]
        part_sources = [row, part_row]

        if store_id not in self._stores:
            store = _named(store_id, store_row or row, "store")
            self._take(store, "lead_days", LEAD_DAYS, store_sources + part_sources)
            store["classes"] = []
            self._stores[store_id] = store
        store = self._stores[store_id]

        if _first_with(LEAD_DAYS, part_sources):
            self._take(store.child(["part_lead_days"]), part, LEAD_DAYS, part_sources)
        elif not _first_with(LEAD_DAYS, store_sources):
            self._faults.append(row.fault("lead_days", "is required: here, or in parts, stores or settings"))

        if VARIANCE.name in row:
            self._take(store.child([VARIANCE.name]), part, VARIANCE, [row])

    def _class_at(self, store_id: str, class_id: str, row: Record) -> Record:
        key = (store_id, class_id)
        if key not in self._classes:
            self._classes[key] = _named(class_id, row, "class")
            self._stores[store_id]["classes"].append(self._classes[key])

        at_this_store = self._listed_classes.get(key)
        at_every_store = self._listed_classes.get((None, class_id))
        self._take(self._classes[key], "target", TARGET, [row, at_this_store, at_every_store, self._settings])
        return self._classes[key]

    def _add_demand(self, product_class: Record, part: str, row: Record, history: History) -> None:
        has_history = any(units is not None for units in history)
        has_just_one = has_history != (RATE.name in row)
        key = "history" if has_history else RATE.name

        # Rows that differ in a customer, a channel or the like add up.
        details = self._details[id(product_class), part, row.home.table]
        is_finer = bool(details) and row.detail not in details and part in product_class.get(key, ())
        details.add(row.detail)

        if is_finer and has_just_one:
            warn_of_added_rows(row, self._reader.values.conventions)
            by_part = product_class[key]
            if has_history:
                by_part[part] = list(map(_sum, by_part[part], history))
            else:
                by_part[part] = added(by_part[part], row[key])
        elif earlier := _place_of_demand(product_class, part):
            self._faults.append(row.fault("part", f"is already in {earlier.cell().reference} for this class"))
        elif not has_just_one:
            message = (
                "give it or past periods, not both" if has_history else "is required, or else past periods"
            )
            self._faults.append(row.fault(RATE.name, message))
        elif has_history:
            product_class.child([key]).put(part, history, row.home)
        else:
            product_class.child([key]).put(part, row[key], row.place(key))

    def _take(self, target: Record, key: str, column: Column, sources: Sequence[Record | None]) -> None:
        """From the first source that has it. Rows that repeat a value must agree."""
        source = _first_with(column, sources)
        if source is None:
            return

        value = source[column.name]
        if key not in target:
            target.put(key, value, source.place(column.name))
        elif target[key] != value:
            earlier = target.places[key].cell().reference
            self._faults.append(source.fault(column.name, f"differs from {earlier}"))


def _first_with(column: Column, sources: Sequence[Record | None]) -> Record | None:
    return next((source for source in sources if source and column.name in source), None)


def _place_of_demand(product_class: Record, part: str) -> Place | None:
    for key in (RATE.name, "history"):
        by_part: Record | None = product_class.get(key)
        if by_part and part in by_part:
            return by_part.places[part]
    return None


def _sum(one: float | None, other: float | None) -> float | None:
    if one is None and other is None:
        return None
    return (one or 0) + (other or 0)


def _named(name: str, row: Record, column: str) -> Record:
    record = Record(row.home)
    record.put("id", name, row.place(column))
    return record


FORM = Form(
    kind=SERVICE_PARTS,
    tables=(PARTS, STORES, CLASSES, DEMAND, HISTORY),
    settings=(*OWN_COLUMNS, UNIT_COST, LEAD_DAYS, TARGET, BLANKS),
    marks={"demand_per_day": DEMAND, "target": DEMAND, "class": DEMAND, "store": DEMAND},
    lone=DEMAND,
    read=lambda reader: _ServicePartsReader(reader).batch(),
)
