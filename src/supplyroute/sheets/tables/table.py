"""A table that was found in a sheet, and places in it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from supplyroute.contracts.base.problems import Cell, Fault, InputWarning, fault
from supplyroute.sheets.cells import Sheet, Value, column_letters, shown
from supplyroute.sheets.parsing.period_labels import SPAN_WORDS, read_label
from supplyroute.sheets.parsing.placeholders import is_no_date
from supplyroute.sheets.tables.columns import Column, Content, Layout


class Place(NamedTuple):
    """A table, one of its rows, or one of its cells."""

    table: "Table"
    row: int | None = None
    column: int | str | None = None  # its index, or the name of one that the sheet lacks

    def cell(self) -> Cell:
        sheet = self.table.sheet.name
        if not isinstance(self.column, int):
            return Cell(sheet=sheet, row=self.row, column=None, heading=self.column)

        headings = self.table.headings
        heading = shown(headings[self.column])[:200] if self.column < len(headings) else ""
        return Cell(sheet=sheet, row=self.row, column=column_letters(self.column), heading=heading or None)

    def fault(self, value: Value, message: str) -> Fault:
        return fault((), shown(value) or None, message).model_copy(update={"cell": self.cell()})

    def warning(self, code: str, message: str) -> InputWarning:
        return InputWarning(code=code, path=self.cell().reference, message=message)


@dataclass(eq=False)
class Table:
    """The headings and rows of one sheet, with the role of each column. Its cells are not yet read."""

    sheet: Sheet
    layout: Layout
    titles: list[str] = field(default_factory=list)  # the rows above its headings
    header_row: int = 0
    headings: list[Value] = field(default_factory=list)
    rows: list[tuple[int, list[Value]]] = field(default_factory=list)  # as wide as the headings

    # The layout's columns that it has.
    index_of: dict[str, int] = field(default_factory=dict)  # by name
    columns: dict[int, Column] = field(default_factory=dict)  # by index, with their headings' units

    # The indexes of the rest.
    unit_column: int | None = None  # such as `uom`
    key_figure_column: int | None = None  # says what each row measures, such as `Sales value (EUR)`
    currency_column: int | None = None
    price_unit_column: int | None = None  # says how many units a price is for
    period_columns: list[int] = field(default_factory=list)  # headed by a day, week or month
    detail_columns: list[int] = field(default_factory=list)  # such as `lot`: rows that differ in these add up
    other_columns: list[int] = field(default_factory=list)

    has_added_rows: bool = False
    faults: list[Fault] = field(default_factory=list)
    warnings: list[InputWarning] = field(default_factory=list)

    @property
    def unknown_columns(self) -> list[int]:
        """Those whose headings name nothing that is read. With sites across, these hold the figures."""
        return [*self.other_columns, *self.detail_columns]

    def place(self, row: int, name: str) -> Place:
        return Place(self, row, self.index_of.get(name, name))

    def heading_fault(self, index: int, message: str) -> Fault:
        return Place(self, self.header_row, index).fault(self.headings[index], message)

    def period_headings(self) -> list[tuple[Value, Place]]:
        return [(self.headings[index], Place(self, self.header_row, index)) for index in self.period_columns]

    def samples(self, content: Content) -> set[Value]:
        """The values that can show how the sheet writes dates or numbers."""
        indexes = [
            index
            for index, column in self.columns.items()
            if column.content in (content, "any") and not column.is_list
        ]
        if content == "number" and self.layout.takes_dates_across and "quantity" not in self.index_of:
            indexes += self.period_columns or self.unknown_columns

        values = self.values_in(indexes)
        if content != "date":
            return values
        values.update(self._dates_in_period_labels())
        return {value for value in values if not is_no_date(value)}

    def _dates_in_period_labels(self) -> Iterator[Value]:
        going_down = [index for index, column in self.columns.items() if column.content == "period"]
        going_across = {self.headings[index] for index in self.period_columns}
        for value in self.values_in(going_down) | going_across:
            is_span = shown(value).casefold() in SPAN_WORDS  # `day` would be looked for among foreign months
            if not is_span and (label := read_label(value)):
                yield from label.dates

    def values_in(self, indexes: list[int]) -> set[Value]:
        return {cells[index] for _, cells in self.rows for index in indexes}

    def unused_columns(self) -> Iterator[InputWarning]:
        unused = sorted(self.other_columns if self.has_added_rows else self.unknown_columns)
        if unused:
            names = ", ".join(shown(self.headings[index])[:60] for index in unused[:20])
            message = f"{self.sheet.name} has columns that are not used: {names}."
            yield Place(self, self.header_row, unused[0]).warning("column_ignored", message)
