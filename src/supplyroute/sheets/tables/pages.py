"""Joins a report's pages, or files that were put end to end, into one table."""

from collections import Counter
from collections.abc import Hashable
from functools import cache

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.sheets.cells import Value, shown
from supplyroute.sheets.tables.columns import folded_heading
from supplyroute.sheets.tables.heading_rows import Headings, Row, columns_named, headings_at
from supplyroute.sheets.tables.print_marks import filled, is_footer, is_sentence, row_text, title_shape
from supplyroute.sheets.tables.table import Place, Table


class PageJoiner:
    """Fills in a table's headings and rows. Each page has headings, which may be in another order."""

    def __init__(self, table: Table, rows: list[Row], first_headings: Headings) -> None:
        self._table = table
        self._rows = rows
        self._first_headings = first_headings
        self._named_columns = [
            index for index, cell in enumerate(first_headings.cells) if self._is_heading(cell)
        ]

        titles = [cells for _, cells in rows[: first_headings.first]]
        self._title_shapes = {title_shape(cells) for cells in titles}
        self._title_widths = {len(filled(cells)) for cells in titles}

        self._may_be_heading = cache(table.layout.may_be_heading)
        self._columns: dict[Hashable, int] = {}  # where each heading is in the table
        self._warnings: dict[str, InputWarning] = {}  # the first for each cause

    def read(self) -> None:
        headings: Headings | None = self._first_headings
        while headings:
            following = self._headings_after(headings)
            end = following.first if following else len(self._rows)
            body = [row for row in self._rows[headings.last + 1 : end] if not self._is_print_mark(*row)]
            self._add_page(headings.cells, body)
            headings = following

        # A later page may have brought new columns.
        width = len(self._table.headings)
        for _, cells in self._table.rows:
            cells.extend([None] * (width - len(cells)))
        self._table.warnings += self._warnings.values()

    def _headings_after(self, headings: Headings) -> Headings | None:
        for index in range(headings.last + 1, len(self._rows)):
            _, cells = self._rows[index]
            if self._repeats_headings(cells):
                return headings_at(self._rows, index, self._table.layout)
        return None

    def _is_heading(self, cell: Value) -> bool:
        return isinstance(cell, str) and folded_heading(cell) in self._table.layout.by_heading

    def _repeats_headings(self, cells: list[Value]) -> bool:
        if cells == self._first_headings.cells:
            return True

        # A row may well have a site called Plant, or a setting called part.
        needed = max(2, len(self._named_columns) // 2 + 1)
        if sum(map(self._may_be_heading, cells)) < needed:
            return False
        has_heading = any(
            self._is_heading(cells[index]) for index in self._named_columns if index < len(cells)
        )
        return has_heading and columns_named(cells, self._table.layout) >= needed

    def _is_print_mark(self, number: int, cells: list[Value]) -> bool:
        """A page's title, a footer or a remark. The last two draw a warning."""
        if self._is_full(cells):
            return False
        width = len(cells) - cells.count(None)
        if width in self._title_widths and title_shape(cells) in self._title_shapes:
            return True

        # In a list of parts or sites, a name alone is a whole row.
        needed = self._table.layout.needed
        may_be_name = len(needed) == 1 and needed[0] != "quantity"
        is_remark = width == 1 and not may_be_name and is_sentence(cells)
        if is_remark or is_footer(cells):
            message = (
                f"Row {number} of {self._table.sheet.name} is not part of its table: {row_text(cells)[:80]}"
            )
            self._warn_once("remark", number, "row_ignored", message)
            return True
        return False

    def _is_full(self, cells: list[Value]) -> bool:
        named = self._named_columns
        return len(named) > 1 and named[-1] < len(cells) and None not in [cells[index] for index in named]

    def _add_page(self, headings: list[Value], rows: list[Row]) -> None:
        table = self._table
        width = len(headings)
        targets = self._place_columns(headings)
        is_in_order = targets == list(range(width))
        unheaded = [index for index, heading in enumerate(headings) if heading is None]

        # Some programs end every row with a delimiter.
        shortest = min((len(cells) for _, cells in rows), default=0)
        max_width = max(width, shortest)

        is_plain = is_in_order and not unheaded
        for number, cells in rows:
            if is_plain and len(cells) == width:
                table.rows.append((number, cells.copy()))
                continue
            if table.sheet.is_delimited and (len(cells) > max_width or any(cells[width:])):
                message = (
                    f"has {len(cells)} values under {width} headings; put quotes round a value that holds "
                    "the delimiter, or save the file with semicolons"
                )
                table.faults.append(Place(table, number).fault(None, message))
                continue
            if table.sheet.is_delimited and any(headings[len(cells) :]):
                message = f"Row {number} of {table.sheet.name} ends early; its last columns count as blank."
                self._warn_once("short", number, "row_short", message)

            fitted = cells[:width] + [None] * (width - len(cells))
            strays = cells[width:] + [fitted[index] for index in unheaded if fitted[index] != "*"]
            if filled(strays):
                message = (
                    f"{table.sheet.name} has values under no heading, from row {number}; they are not used."
                )
                self._warn_once("unheaded", number, "column_ignored", message)

            table.rows.append((number, fitted if is_in_order else self._in_order(fitted, targets)))

    def _place_columns(self, headings: list[Value]) -> list[int]:
        """Where each of a page's columns goes. A heading that is new gets a new column."""
        targets = []
        times_seen = Counter[Hashable]()
        for heading in headings:
            column = self._table.layout.column_headed(shown(heading))
            meaning = (column.name, column.unit) if column else shown(heading).casefold().strip("\ufeff")
            times_seen[meaning] += 1

            key = (meaning, times_seen[meaning])
            if key not in self._columns:
                self._columns[key] = len(self._table.headings)
                self._table.headings.append(heading)
            targets.append(self._columns[key])
        return targets

    def _in_order(self, cells: list[Value], targets: list[int]) -> list[Value]:
        by_column = dict(zip(targets, cells, strict=True))
        return [by_column.get(index) for index in range(len(self._table.headings))]

    def _warn_once(self, cause: str, row: int, code: str, message: str) -> None:
        self._warnings.setdefault(cause, Place(self._table, row).warning(code, message))
