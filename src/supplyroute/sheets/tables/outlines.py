"""Names that a report gives once for many rows: in a section's title, or at the top of a pivot's group."""

import re
from bisect import bisect
from collections import defaultdict
from itertools import pairwise, takewhile

from supplyroute.sheets.cells import Value, shown
from supplyroute.sheets.tables.columns import NAMED_THINGS, PERIOD_COLUMNS, Layout
from supplyroute.sheets.tables.heading_rows import Row
from supplyroute.sheets.tables.print_marks import filled, row_text
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.tables.totals import BARE_LABEL, is_total_label, key_columns

SECTION_TITLE = re.compile(
    r"(?i)(?P<heading>[^:]{1,40}): *(?P<name>[^:]+?)(?:\W+(?:cont(?:inued|'?d)?\W*|page \d.*))?"
)
MAX_TITLE_CELLS = 3
OUTLINED = ("part", "site", "store", "class", "supplier", "from", "to", *PERIOD_COLUMNS)

Sections = dict[str, dict[int, str]]  # by column: the name that each title gives, by its row


def section_titles(rows: list[Row], headings: list[Value], layout: Layout) -> Sections:
    """Rows such as `Site: Gent`, for the columns that the headings lack."""
    headed = {column.name for cell in headings if (column := layout.column_headed(shown(cell)))}
    sections: Sections = defaultdict(dict)
    for number, cells in rows:
        if cells is headings:
            continue
        first = next(cell for cell in cells if cell is not None)
        if not isinstance(first, str) or ":" not in first or len(filled(cells)) > MAX_TITLE_CELLS:
            continue
        title = SECTION_TITLE.fullmatch(row_text(cells)[:200])
        column = layout.column_headed(title["heading"]) if title else None
        if title and column and column.name in NAMED_THINGS and column.name not in headed:
            sections[column.name][number] = title["name"]

    # A single title may only repeat what the report was run for, as `Material: *` does.
    needed = {*layout.needed, "site"}
    return {
        column: names
        for column, names in sections.items()
        if len(set(names.values())) > 1 or (column in needed and not any(map(is_total_label, names.values())))
    }


def add_section_columns(table: Table, sections: Sections) -> None:
    """Gives each row the name in the last title above it."""
    for column, names in sections.items():
        table.headings.append(column)
        starts = list(names)
        for number, cells in table.rows:
            above = bisect(starts, number)
            cells.append(names[starts[above - 1]] if above else None)

    # A grand total is not the last section's.
    if sections and table.rows:
        _, last = table.rows[-1]
        if any(BARE_LABEL.fullmatch(shown(cell)) for cell in last):
            last[-len(sections) :] = [None] * len(sections)


def fill_outline(table: Table) -> None:
    """A pivot table leaves a row's first columns blank while they are the same as above."""
    if not table.layout.adds_up:
        return
    keys = sorted(key_columns(table))
    outlined = list(takewhile(lambda key: _may_be_outlined(table, key), keys[:-1]))
    rows = [cells for _, cells in table.rows]
    if not outlined or all(cells[outlined[0]] is not None for cells in rows):
        return

    completed = _completed_rows(rows, keys, outlined)
    subjects = [tuple(completed.get(at, cells)[key] for key in keys) for at, cells in enumerate(rows)]
    as_written = {subject for at, subject in enumerate(subjects) if at not in completed}
    is_total_without_name = any(subjects[at] in as_written for at in completed)
    if not completed or is_total_without_name or _repeats_names(rows, keys[0]):
        return

    for at, cells in completed.items():
        rows[at][:] = cells
    number, _ = table.rows[min(completed)]
    message = (
        f"{table.sheet.name} leaves names blank as a pivot table does; each is taken from the row above."
    )
    table.warnings.append(Place(table, number, keys[0]).warning("names_filled_down", message))


def _may_be_outlined(table: Table, index: int) -> bool:
    """In tracking, any blank but the part is something that is not known."""
    names = ("part",) if "container" in table.index_of else OUTLINED
    return index in table.columns and table.columns[index].name in names


def _completed_rows(rows: list[list[Value]], keys: list[int], outlined: list[int]) -> dict[int, list[Value]]:
    """By their index: the rows that lack only their first names, with those of the row above."""
    completed = {}
    above: list[Value] | None = None
    for at, cells in enumerate(rows):
        blank = [key for key in keys if cells[key] is None]
        if blank != outlined[: len(blank)]:
            continue
        if not blank:
            above = cells
        elif above and not any(is_total_label(shown(cells[key])) for key in keys):
            above = [above[index] if index in blank else cell for index, cell in enumerate(cells)]
            completed[at] = above
    return completed


def _repeats_names(rows: list[list[Value]], index: int) -> bool:
    """In a table that does, a blank is a slip."""
    return any(upper[index] is not None and upper[index] == lower[index] for upper, lower in pairwise(rows))
