"""Rows as JSON objects that remember their cells, so that any later fault can point at one."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from supplyroute.contracts.base.problems import Fault, Problem
from supplyroute.sheets.formats.cells import NoValue, Unreadable, Value, shown
from supplyroute.sheets.parsing.units import read_unit
from supplyroute.sheets.tables.columns import Column
from supplyroute.sheets.tables.figures import Figures
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.tables.values import Values

STEP = re.compile(r'\[(\d+)\]|\[("(?:[^"\\]|\\.)*")\]|([\w-]+)')
ROW_PATH = re.compile(r"\b[a-z_]+\[\d+\](?:\.[a-z_]+(?:\[\d+\])?)*")


class Record(dict[str, Any]):
    def __init__(self, home: Place) -> None:
        super().__init__()
        self.home = home
        self.places: dict[str, Place] = {}
        self.faults: list[Fault] = []
        self.detail: tuple[Value, ...] = ()  # its lot, order line or the like

    def put(self, key: str, value: Any, place: Place) -> None:
        self[key], self.places[key] = value, place

    def read(self, values: Values, value: Value, column: Column, place: Place) -> None:
        if value is not None:
            try:
                self.put(column.name, values.read(value, column, place), place)
            except Unreadable as error:
                if column.is_required or column.is_list or not isinstance(error, NoValue):
                    self.faults.append(place.fault(value, str(error)))

    def place(self, key: str) -> Place:
        """Where the value is, or where it should be."""
        if key in self.places:
            return self.places[key]
        table, row, _ = self.home
        names = (column.name for column in table.layout.columns if key in (column.name, *column.path[-1:]))
        return table.place(row, name) if row and (name := next(names, None)) else self._unplaced(key)

    def _unplaced(self, key: str) -> Place:
        return self.home if self.home.row else Place(self.home.table, None, key)

    def fault(self, key: str, message: str) -> Fault:
        return self.place(key).fault(self.get(key), message)

    def with_defaults(self, defaults: "Record | None") -> "Record":
        merged = Record(self.home)
        for source in (self,) if defaults is None else (defaults, self):
            merged.update(source)
            merged.places.update(source.places)
        return merged

    def child(self, path: Iterable[str]) -> "Record":
        node = self
        for key in path:
            node = node.setdefault(key, Record(self.home))
        return node

    def nested(self, columns: Iterable[Column]) -> "Record":
        """With each column's value where the contract has it."""
        node = Record(self.home)
        for column in columns:
            if column.path and (column.name in self or column.is_required):
                parent = node.child(column.path[:-1])
                if column.name in self:
                    parent.put(column.path[-1], self[column.name], self.places[column.name])
        return node


def records_of(table: Table | None, values: Values) -> Iterator[Record]:
    if table is None:
        return
    for number, cells in table.rows:
        record = Record(Place(table, number))
        for index, column in table.columns.items():
            record.read(values, cells[index], column, Place(table, number, index))
        record.detail = tuple(cells[index] for index in table.detail_columns)
        _check_units(record, cells, values.figures)
        yield record


def _check_units(record: Record, cells: list[Value], figures: Figures) -> None:
    """For the columns that say what the rest of a row is counted or priced in."""
    table, row, _ = record.home
    for index in (table.unit_column, table.currency_column):
        if index is None or not (written := shown(cells[index])):
            continue
        place = Place(table, row, index)
        try:
            if index == table.unit_column:
                figures.check_part_unit(record.get("part", ""), written, place)
            else:
                unit = read_unit(written)
                figures.check_currency((unit and unit.currency) or written.casefold(), place)
        except Unreadable as error:
            record.faults.append(place.fault(written, str(error)))


def with_cells(details: Problem, document: Any) -> Problem:
    """The problem with each fault at its cell, and one fault to a cell. Plain JSON is left as it is."""

    def row(path: re.Match[str]) -> str:
        place = _locate(document, path[0])
        return f"row {place.row}" if place else path[0]

    faults: dict[Any, Fault] = {}
    for number, fault in enumerate(details.errors):
        if fault.cell is None and (place := _locate(document, fault.path)):
            message = ROW_PATH.sub(row, fault.message).removesuffix(", without quotes")
            fault = fault.model_copy(update={"cell": place.cell(), "message": message})
        faults.setdefault(fault.cell if fault.cell and fault.cell.heading else number, fault)
    count = "1 fault" if len(faults) == 1 else f"{len(faults)} faults"
    detail = re.sub(r"(?<=^The input has )\d+ faults?", count, details.detail)
    return details.model_copy(update={"errors": list(faults.values()), "detail": detail})


def _locate(node: Any, path: str) -> Place | None:
    place = node.home if isinstance(node, Record) else None
    for index, quoted, key in STEP.findall(path):
        if isinstance(node, dict) and not index:
            key = json.loads(quoted) if quoted else key
            place, node = node.place(key) if isinstance(node, Record) else None, node.get(key)
        elif isinstance(node, list) and index and int(index) < len(node):
            node = node[int(index)]
        else:
            break
        if isinstance(node, dict):
            place = node.home if isinstance(node, Record) else None
    return place
