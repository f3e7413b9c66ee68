"""Finds the table in a sheet: its headings, wherever they are, and the rows under them."""

from collections import Counter
from collections.abc import Hashable

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.sheets.formats.cells import Sheet, Value, shown
from supplyroute.sheets.tables.columns import Layout, folded_heading
from supplyroute.sheets.tables.heading_rows import Headings, Row, columns_named, first_headings, headings_at
from supplyroute.sheets.tables.headings import check_columns, check_title_unit, name_columns
from supplyroute.sheets.tables.print_marks import (
    filled,
    is_footer,
    is_ruled_line,
    is_sentence,
    row_text,
    title_shape,
)
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.tables.totals import drop_totals


def find_table(sheet: Sheet, layout: Layout) -> Table:
    table = Table(sheet, layout, warnings=list(sheet.warnings))
    rows = [row for row in sheet.rows if not is_ruled_line(row[1])]
    if not rows:
        if sheet.is_delimited:
            message = f"{sheet.name} is empty, without even its headings. Did its export fail?"
            table.warnings.append(Place(table).warning("sheet_empty", message))
        return table

    headings = first_headings(rows, layout)
    table.header_row = rows[headings.last][0]
    if not columns_named(headings.cells, layout):
        names = ", ".join(column.name for column in layout.columns[:8])
        table.faults.append(Place(table).fault(None, f"has no row of headings, such as {names}"))
        return table

    table.titles = [row_text(cells) for _, cells in rows[: headings.first]]
    _Pages(table, rows, headings).read()
    name_columns(table)
    _keep_rows_with_values(table)
    drop_totals(table)
    if table.rows:
        check_columns(table)
        check_title_unit(table)
    return table


class _Pages:
    """A report's pages, or files joined end to end. Each has headings, which may be in another order."""

    def __init__(self, table: Table, rows: list[Row], headings: Headings) -> None:
        self._table = table
        self._rows = rows
        self._first = headings
        self._titles = {title_shape(cells) for _, cells in rows[: headings.first]}
        self._title_widths = {len(filled(cells)) for _, cells in rows[: headings.first]}
        self._named = [index for index, cell in enumerate(headings.cells) if self._is_heading(cell)]
        self._columns: dict[Hashable, int] = {}  # where each heading is in the table
        self._noted: dict[str, InputWarning] = {}

    def read(self) -> None:
        headings: Headings | None = self._first
        while headings:
            index, body = headings.last + 1, []
            while index < len(self._rows) and not self._repeats_headings(self._rows[index][1]):
                body.append(self._rows[index])
                index += 1
            following = (
                headings_at(self._rows, index, self._table.layout) if index < len(self._rows) else None
            )
            if following and following.first < index:
                body = body[:-1]
            self._add_page(headings.cells, [row for row in body if not self._is_print_mark(*row)])
            headings = following

        width = len(self._table.headings)
        for _, cells in self._table.rows:
            cells.extend([None] * (width - len(cells)))
        self._table.warnings += self._noted.values()

    def _is_heading(self, cell: Value) -> bool:
        return isinstance(cell, str) and folded_heading(cell) in self._table.layout.by_heading

    def _repeats_headings(self, cells: list[Value]) -> bool:
        if cells == self._first.cells:
            return True
        if not any(self._is_heading(cells[index]) for index in self._named if index < len(cells)):
            return False
        # A row may well have a site called Plant, or a setting called part.
        needed = max(2, len(self._named) // 2 + 1)
        return columns_named(cells, self._table.layout) >= needed

    def _is_print_mark(self, number: int, cells: list[Value]) -> bool:
        width = len(cells) - cells.count(None)
        if width in self._title_widths and title_shape(cells) in self._titles and not self._is_full(cells):
            return True
        # In a list of parts or sites, a name alone is a whole row.
        may_be_name = len(self._table.layout.needed) == 1 and self._table.layout.needed[0] != "quantity"
        is_remark = width == 1 and not may_be_name and is_sentence(cells)
        if is_remark or (not self._is_full(cells) and is_footer(cells)):
            message = (
                f"Row {number} of {self._table.sheet.name} is not part of its table: {row_text(cells)[:80]}"
            )
            self._note("remark", number, "row_ignored", message)
            return True
        return False

    def _is_full(self, cells: list[Value]) -> bool:
        return len(self._named) > 1 and all(
            index < len(cells) and cells[index] is not None for index in self._named
        )

    def _add_page(self, headings: list[Value], rows: list[Row]) -> None:
        table, width = self._table, len(headings)
        targets = self._place_columns(headings)
        is_in_order = targets == list(range(width))
        unheaded = [index for index, heading in enumerate(headings) if heading is None]
        # Some programs end every row with a delimiter.
        widest = max(width, min((len(cells) for _, cells in rows), default=0))
        for number, cells in rows:
            if table.sheet.is_delimited and (len(cells) > widest or any(cells[width:])):
                message = (
                    f"has {len(cells)} values under {width} headings; put quotes round a value that holds "
                    "the delimiter, or save the file with semicolons"
                )
                table.faults.append(Place(table, number).fault(None, message))
                continue
            if table.sheet.is_delimited and any(headings[len(cells) :]):
                message = f"Row {number} of {table.sheet.name} ends early; its last columns count as blank."
                self._note("short", number, "row_short", message)
            beyond, cells = cells[width:], cells[:width] + [None] * (width - len(cells))
            if filled([*beyond, *(cells[index] for index in unheaded if cells[index] != "*")]):
                message = (
                    f"{table.sheet.name} has values under no heading, from row {number}; they are not used."
                )
                self._note("unheaded", number, "column_ignored", message)
            table.rows.append((number, cells if is_in_order else self._in_order(cells, targets)))

    def _place_columns(self, headings: list[Value]) -> list[int]:
        """Where each of a page's columns goes. A heading that is new gets a new column."""
        targets, seen = [], Counter[Hashable]()
        for heading in headings:
            column = self._table.layout.column_headed(shown(heading))
            meaning = (column.name, column.unit) if column else shown(heading).casefold().strip("\ufeff")
            seen[meaning] += 1
            if (meaning, seen[meaning]) not in self._columns:
                self._columns[meaning, seen[meaning]] = len(self._table.headings)
                self._table.headings.append(heading)
            targets.append(self._columns[meaning, seen[meaning]])
        return targets

    def _in_order(self, cells: list[Value], targets: list[int]) -> list[Value]:
        by_column = dict(zip(targets, cells, strict=True))
        return list(map(by_column.get, range(len(self._table.headings))))

    def _note(self, cause: str, row: int, code: str, message: str) -> None:
        self._noted.setdefault(cause, Place(self._table, row).warning(code, message))


def _keep_rows_with_values(table: Table) -> None:
    if not table.layout.takes_dates_across:  # where any column may be a site's
        table.rows = [row for row in table.rows if any(row[1][index] is not None for index in table.columns)]
