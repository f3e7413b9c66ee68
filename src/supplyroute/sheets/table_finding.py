"""Finds the table in a sheet: its headings, wherever they are, and the rows under them."""

import re

from supplyroute.contracts.problems import InputWarning
from supplyroute.sheets.cells import Sheet, Value, shown
from supplyroute.sheets.columns import Layout
from supplyroute.sheets.csv_reading import TITLE_ROWS
from supplyroute.sheets.headings import check_columns, name_columns
from supplyroute.sheets.tables import Place, Table

TOTAL = re.compile(r"(?i)(?:grand |sub-?)?totals?:?|sum")


def find_table(sheet: Sheet, layout: Layout) -> Table:
    table = Table(sheet, layout, warnings=list(sheet.warnings))
    if not sheet.rows:
        if sheet.is_delimited:
            message = f"{sheet.name} is empty, without even its headings. Did its export fail?"
            table.warnings.append(Place(table).warning("sheet_empty", message))
        return table

    def known(cells: list[Value]) -> int:
        return len({column.name for cell in cells if (column := layout.column_headed(shown(cell)))})

    start = max(range(len(sheet.rows[:TITLE_ROWS])), key=lambda index: known(sheet.rows[index][1]))
    table.header_row, table.headings = sheet.rows[start]
    if not known(table.headings):
        names = ", ".join(column.name for column in layout.columns[:8])
        table.faults.append(Place(table).fault(None, f"has no row of headings, such as {names}"))
        return table
    table.titles = [" ".join(map(shown, filter(None, cells))) for _, cells in sheet.rows[:start]]
    name_columns(table)
    _take_rows(table, sheet.rows[start + 1 :])
    if table.rows:
        check_columns(table)
    return table


def _take_rows(table: Table, rows: list[tuple[int, list[Value]]]) -> None:
    width, name = len(table.headings), table.sheet.name
    read = [*table.at.values(), *table.dated] if not table.layout.takes_dates_across else range(width)
    unheaded = [index for index, heading in enumerate(table.headings) if heading is None]
    # Some programs end every row with a delimiter.
    widest = max(width, min((len(cells) for _, cells in rows), default=0))
    noted: dict[str, InputWarning] = {}
    for number, cells in rows:
        place = Place(table, number)
        if table.sheet.is_delimited and (len(cells) > widest or any(cells[width:])):
            message = (
                f"has {len(cells)} values under {width} headings; put quotes round a value that holds "
                "the delimiter, or save the file with semicolons"
            )
            table.faults.append(place.fault(None, message))
            continue
        if table.sheet.is_delimited and any(table.headings[len(cells) :]):
            message = f"Row {number} of {name} ends early; its last columns count as blank."
            noted.setdefault("short", place.warning("row_short", message))
        beyond, cells = cells[width:], cells[:width] + [None] * (width - len(cells))
        if any(value is not None for value in (*beyond, *(cells[index] for index in unheaded))):
            message = f"{name} has values under no heading, from row {number}; they are not used."
            noted.setdefault("unheaded", place.warning("column_ignored", message))
        first = next((value for value in cells if value is not None), None)
        if isinstance(first, str) and TOTAL.fullmatch(first) and not _has_other_text(cells):
            message = f"Row {number} of {name} is taken to be a total, and is not used."
            noted.setdefault("total", place.warning("row_ignored", message))
        elif cells != table.headings and any(cells[index] is not None for index in read):
            table.rows.append((number, cells))
    table.warnings += noted.values()


def _has_other_text(cells: list[Value]) -> bool:
    return sum(isinstance(value, str) and any(map(str.isalpha, value)) for value in cells) > 1
