"""A table that was found in a sheet, and places in it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from supplyroute.contracts.base.problems import Cell, Fault, InputWarning, fault
from supplyroute.sheets.formats.cells import Sheet, Value, column_letters, shown
from supplyroute.sheets.parsing.period_labels import read_label
from supplyroute.sheets.parsing.placeholders import is_no_date
from supplyroute.sheets.tables.columns import Column, Content, Layout


class Place(NamedTuple):
    table: "Table"
    row: int | None = None
    column: int | str | None = None  # its index, or the name of one that the sheet lacks

    def cell(self) -> Cell:
        sheet, headings = self.table.sheet.name, self.table.headings
        if not isinstance(self.column, int):
            return Cell(sheet=sheet, row=self.row, column=None, heading=self.column)
        heading = shown(headings[self.column])[:200] if self.column < len(headings) else ""
        return Cell(sheet=sheet, row=self.row, column=column_letters(self.column), heading=heading or None)

    def fault(self, value: Value, message: str) -> Fault:
        return fault((), shown(value) or None, message).model_copy(update={"cell": self.cell()})

    def warning(self, code: str, message: str) -> InputWarning:
        return InputWarning(code=code, path=self.cell().reference, message=message)


@dataclass(eq=False)
class Table:
    sheet: Sheet
    layout: Layout
    titles: list[str] = field(default_factory=list)  # the rows above its headings
    header_row: int = 0
    headings: list[Value] = field(default_factory=list)
    index_of: dict[str, int] = field(default_factory=dict)  # the index of each column that it has
    columns: dict[int, Column] = field(default_factory=dict)  # by index, with their headings' units
    unit_column: int | None = None  # such as `uom`
    currency_column: int | None = None
    period_columns: list[int] = field(default_factory=list)
    detail_columns: list[int] = field(default_factory=list)  # such as `lot`: rows that differ in these add up
    other_columns: list[int] = field(default_factory=list)
    rows: list[tuple[int, list[Value]]] = field(default_factory=list)  # as wide as the headings
    has_added_rows: bool = False
    faults: list[Fault] = field(default_factory=list)
    warnings: list[InputWarning] = field(default_factory=list)

    def place(self, row: int, name: str) -> Place:
        return Place(self, row, self.index_of.get(name, name))

    def samples(self, content: Content) -> set[Value]:
        """The values that can show how the sheet writes dates or numbers."""
        indexes = [
            index
            for index, column in self.columns.items()
            if column.content in (content, "any") and not column.is_list
        ]
        if content == "number" and self.layout.takes_dates_across and "quantity" not in self.index_of:
            indexes += self.period_columns or [*self.other_columns, *self.detail_columns]
        values = self.values_in(indexes)
        if content != "date":
            return values

        labels = self.values_in(
            [index for index, column in self.columns.items() if column.content == "period"]
        )
        labels.update(self.headings[index] for index in self.period_columns)
        values.update(day for label in filter(None, map(read_label, labels)) for day in label.dates)
        return {value for value in values if not is_no_date(value)}

    def values_in(self, indexes: list[int]) -> set[Value]:
        return {cells[index] for _, cells in self.rows for index in indexes}

    def unused_columns(self) -> Iterator[InputWarning]:
        unused = sorted(
            [*self.other_columns, *self.detail_columns] if not self.has_added_rows else self.other_columns
        )
        if names := [shown(self.headings[index])[:60] for index in unused]:
            message = f"{self.sheet.name} has columns that are not used: {', '.join(names[:20])}."
            yield Place(self, self.header_row, unused[0]).warning("column_ignored", message)
