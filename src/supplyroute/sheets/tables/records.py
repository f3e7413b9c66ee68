"""Rows as JSON objects that remember their cells, so that any later fault can point at one."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from supplyroute.contracts.base.problems import Fault, Problem
from supplyroute.sheets.cells import NoValue, Unreadable, Value, shown
from supplyroute.sheets.parsing.units import read_unit
from supplyroute.sheets.tables.columns import PRICES, Column
from supplyroute.sheets.tables.figures import Figures
from supplyroute.sheets.tables.row_units import StatedUnit, WrongUnit, stated_unit
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.tables.values import CellMeaning, Values

PATH_STEP = re.compile(r'\[(\d+)\]|\[("(?:[^"\\]|\\.)*")\]|([\w-]+)')  # [3], ["a b"] or a key
PATH_IN_MESSAGE = re.compile(r"\b[a-z_]+\[\d+\](?:\.[a-z_]+(?:\[\d+\])?)*")  # such as sites[0].id


class Record(dict[str, Any]):
    """A JSON object that knows the cell of each of its values.

    A row is first read flat, by column name. `nested` then gives it the shape that the contract has.
    """

    __slots__ = ("detail", "faults", "home", "places")

    def __init__(self, home: Place) -> None:
        self.home = home  # its row, or its table if it has no one row
        self.places: dict[str, Place] = {}
        self.faults: list[Fault] = []
        self.detail: tuple[Value, ...] = ()  # its lot, order line or the like

    def put(self, key: str, value: Any, place: Place) -> None:
        self[key] = value
        self.places[key] = place

    def read(self, values: Values, value: Value, column: Column, place: Place) -> None:
        """Puts in what the cell means, or notes its fault."""
        if value is None:
            return
        try:
            self.put(column.name, values.read(value, column, place), place)
        except Unreadable as error:
            self.note_unreadable(error, value, column, place)

    def note_unreadable(self, error: Unreadable, value: Value, column: Column, place: Place) -> None:
        may_be_blank = not column.is_required and not column.is_list
        if not (may_be_blank and isinstance(error, NoValue)):
            self.faults.append(place.fault(value, str(error)))

    def place(self, key: str) -> Place:
        """Where the value is, or where it should be."""
        if key in self.places:
            return self.places[key]

        table, row, _ = self.home
        if not row:
            return Place(table, None, key)
        for column in table.layout.columns:
            if key in (column.name, *column.path[-1:]):
                return table.place(row, column.name)
        return self.home

    def fault(self, key: str, message: str) -> Fault:
        return self.place(key).fault(self.get(key), message)

    def with_defaults(self, defaults: "Record | None") -> "Record":
        merged = Record(self.home)
        for source in (defaults, self):
            if source is not None:
                merged.update(source)
                merged.places.update(source.places)
        return merged

    def child(self, path: Iterable[str]) -> "Record":
        """The record at this path, which is made if it is not there."""
        node = self
        for key in path:
            node = node.setdefault(key, Record(self.home))
        return node

    def nested(self, columns: Iterable[Column]) -> "Record":
        """With each column's value where the contract has it."""
        root = Record(self.home)
        for column in columns:
            name, path = column.name, column.path
            if path and name in self:
                parent = root.child(path[:-1]) if len(path) > 1 else root
                parent[path[-1]] = self[name]
                parent.places[path[-1]] = self.places[name]
            elif column.is_required:
                root.child(path[:-1])  # so that the fault is of the value, not of its parent
        return root


def records_of(table: Table | None, values: Values) -> Iterator[Record]:
    if table is None:
        return
    readers = [(index, column, values.column_reader(column)) for index, column in table.columns.items()]
    of_part = [reader for reader in readers if reader[0] == table.index_of.get("part")]
    of_others = [reader for reader in readers if reader not in of_part]
    holds_quantities = table.layout.adds_up or "forecast" in table.index_of
    for number, cells in table.rows:
        record = Record(Place(table, number))
        _read_cells(record, cells, of_part)  # first, since what a pallet holds depends on the part
        stated = stated_unit(table, cells)
        if stated or holds_quantities:
            _take_row_unit(record, stated, values.figures)

        _read_cells(record, cells, of_others)
        if table.detail_columns:
            record.detail = tuple(cells[index] for index in table.detail_columns)
        _check_currency(record, cells, values.figures)
        _divide_prices(record, cells, values.figures)
        yield record


def _read_cells(record: Record, cells: list[Value], readers: list[tuple[int, Column, CellMeaning]]) -> None:
    table, row, _ = record.home
    for index, column, read in readers:
        value = cells[index]
        if value is None:
            continue
        place = Place(table, row, index)
        try:
            record[column.name] = read(value, place)
            record.places[column.name] = place
        except Unreadable as error:
            record.note_unreadable(error, value, column, place)


def _take_row_unit(record: Record, stated: StatedUnit | None, figures: Figures) -> None:
    table, row, _ = record.home
    try:
        factor = figures.part_units.factor(record.get("part", ""), stated, record.home)
    except WrongUnit as error:
        record.faults.append(error.place.fault(None, str(error)))
        return
    if factor != 1:
        figures.row_factors[table, row] = factor


def _check_currency(record: Record, cells: list[Value], figures: Figures) -> None:
    table, row, _ = record.home
    if table.currency_column is None or cells[table.currency_column] is None:
        return

    written = shown(cells[table.currency_column])
    place = Place(table, row, table.currency_column)
    unit = read_unit(written)
    try:
        figures.check_currency((unit and unit.currency) or written.casefold(), place)
    except Unreadable as error:
        record.faults.append(place.fault(written, str(error)))


def _divide_prices(record: Record, cells: list[Value], figures: Figures) -> None:
    """ERPs price cheap parts by the hundred or the thousand."""
    table, row, _ = record.home
    if table.price_unit_column is None or cells[table.price_unit_column] is None:
        return

    value = cells[table.price_unit_column]
    place = Place(table, row, table.price_unit_column)
    try:
        count = figures.price_unit(value, place)
    except Unreadable as error:
        record.faults.append(place.fault(value, str(error)))
        return
    for name in PRICES:
        if name in record:
            record[name] /= count


def with_cells(details: Problem, document: Any) -> Problem:
    """The problem with each fault at its cell, and one fault to a cell. Plain JSON is left as it is."""
    faults: dict[Any, Fault] = {}
    for number, fault in enumerate(details.errors):
        fault = _at_its_cell(fault, document)
        key = fault.cell if fault.cell and fault.cell.heading else number
        faults.setdefault(key, fault)

    count = "1 fault" if len(faults) == 1 else f"{len(faults)} faults"
    detail = re.sub(r"(?<=^The input has )\d+ faults?", count, details.detail)
    return details.model_copy(update={"errors": list(faults.values()), "detail": detail})


def _at_its_cell(fault: Fault, document: Any) -> Fault:
    """Its message then speaks of rows, and gives no advice that holds only for JSON."""
    if fault.cell is not None:
        return fault
    place = _locate(document, fault.path)
    if place is None:
        return fault

    def as_row(path: re.Match[str]) -> str:
        other = _locate(document, path[0])
        return f"row {other.row}" if other else path[0]

    message = PATH_IN_MESSAGE.sub(as_row, fault.message).removesuffix(", without quotes")
    return fault.model_copy(update={"cell": place.cell(), "message": message})


def _locate(node: Any, path: str) -> Place | None:
    """Follows a JSON path as far as it leads, and gives the last place on the way."""
    place = _home_of(node)
    for index, quoted_key, plain_key in PATH_STEP.findall(path):
        if isinstance(node, dict) and not index:
            key = json.loads(quoted_key) if quoted_key else plain_key
            place = node.place(key) if isinstance(node, Record) else None
            node = node.get(key)
        elif isinstance(node, list) and index and int(index) < len(node):
            node = node[int(index)]
        else:
            break

        if isinstance(node, dict):
            place = _home_of(node)
    return place


def _home_of(node: Any) -> Place | None:
    return node.home if isinstance(node, Record) else None
