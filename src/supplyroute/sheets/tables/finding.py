"""Finds the table in a sheet: its headings, wherever they are, and the rows under them."""

from supplyroute.sheets.cells import Sheet, Value
from supplyroute.sheets.parsing.units import Dimension
from supplyroute.sheets.tables.columns import Layout
from supplyroute.sheets.tables.heading_rows import columns_named, first_headings
from supplyroute.sheets.tables.headings import check_columns, check_title_unit, name_columns
from supplyroute.sheets.tables.open_quantities import name_progress_columns
from supplyroute.sheets.tables.outlines import add_section_columns, fill_outline, section_titles
from supplyroute.sheets.tables.pages import PageJoiner
from supplyroute.sheets.tables.print_marks import (
    is_ruled_line,
    row_text,
)
from supplyroute.sheets.tables.row_units import drop_other_measures
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.tables.totals import drop_totals


def find_table(sheet: Sheet, layout: Layout) -> Table:
    """What is wrong with the sheet is listed in the table's faults, not raised."""
    table = Table(sheet, layout, warnings=list(sheet.warnings))
    rows = [(number, cells) for number, cells in sheet.rows if not is_ruled_line(cells)]
    if not rows:
        if sheet.is_delimited:
            message = f"{sheet.name} is empty, without even its headings. Did its export fail?"
            table.warnings.append(Place(table).warning("sheet_empty", message))
        return table

    headings = first_headings(rows, layout)
    sections = section_titles(rows, headings.cells, layout) if columns_named(headings.cells, layout) else {}
    if sections:
        title_rows = {number for names in sections.values() for number in names}
        rows = [row for row in rows if row[0] not in title_rows]
        headings = first_headings(rows, layout)

    table.header_row = rows[headings.last][0]
    if not columns_named(headings.cells, layout):
        names = ", ".join(column.name for column in layout.columns[:8])
        table.faults.append(Place(table).fault(None, f"has no row of headings, such as {names}"))
        return table

    table.titles = [row_text(cells) for _, cells in rows[: headings.first]]
    PageJoiner(table, rows, headings).read()
    add_section_columns(table, sections)
    name_columns(table)
    name_progress_columns(table)
    _keep_rows_with_values(table)
    fill_outline(table)
    _drop_days_without_figures(table)
    drop_other_measures(table)
    drop_totals(table)
    if table.rows:
        check_columns(table)
        check_title_unit(table)
    return table


def _keep_rows_with_values(table: Table) -> None:
    if table.layout.takes_dates_across:  # where any column may be a site's
        return

    def has_value(cells: list[Value]) -> bool:
        return any(cells[index] is not None for index in table.columns)

    table.rows = [(number, cells) for number, cells in table.rows if has_value(cells)]


def _drop_days_without_figures(table: Table) -> None:
    """A history that is laid out on a calendar has rows for weekends and holidays."""
    if table.layout.name != "history" or table.layout.takes_dates_across:
        return

    amounts = (Dimension.UNITS, Dimension.MONEY)
    figures = [index for index, column in table.columns.items() if column.dimension in amounts]
    if "shortage_reduction" in table.index_of:
        figures.append(table.index_of["shortage_reduction"])
    blank = {number for number, cells in table.rows if all(cells[index] is None for index in figures)}
    if not blank or len(blank) == len(table.rows):
        return

    message = f"{table.sheet.name} has rows with no figures, {len(blank)} in all; they are not used."
    table.warnings.append(Place(table, min(blank)).warning("row_ignored", message))
    table.rows = [row for row in table.rows if row[0] not in blank]
