"""Finds a table's headings, which may take two rows."""

from collections.abc import Sequence
from typing import NamedTuple

from supplyroute.sheets.cells import Value, shown
from supplyroute.sheets.formats.csv_reading import TITLE_ROWS
from supplyroute.sheets.parsing.period_labels import Label, read_label
from supplyroute.sheets.parsing.units import Unit, read_unit, unit_in_prose
from supplyroute.sheets.tables.columns import Layout
from supplyroute.sheets.tables.print_marks import filled

Row = tuple[int, list[Value]]


class Headings(NamedTuple):
    cells: list[Value]
    first: int  # the indexes of their rows
    last: int


def columns_named(cells: Sequence[Value], layout: Layout) -> int:
    named = (layout.column_headed(cell) for cell in cells if isinstance(cell, str))
    return len({column.name for column in named if column})


def first_headings(rows: Sequence[Row], layout: Layout) -> Headings:
    """In the row that names most columns, with the row above or below it."""
    ranks = [(columns_named(cells, layout), len(filled(cells)) > 1) for _, cells in rows[:TITLE_ROWS]]
    return headings_at(rows, ranks.index(max(ranks)), layout)


def headings_at(rows: Sequence[Row], index: int, layout: Layout) -> Headings:
    """This row's headings, joined with the row below or above it if together they say more."""
    _, own = rows[index]
    for upper in (index, index - 1):
        if not 0 <= upper < len(rows) - 1:
            continue
        upper_number, upper_cells = rows[upper]
        lower_number, lower_cells = rows[upper + 1]
        if lower_number - upper_number > 1:  # an empty row is between them
            continue

        joined = _joined(upper_cells, lower_cells, layout)
        if not joined:
            continue
        if _score(joined, layout) > _score(own, layout):
            return Headings(joined, upper, upper + 1)
        if upper == index and _only_repeats(lower_cells, own):
            return Headings(own, index, index + 1)
    return Headings(own, index, index)


def _only_repeats(lower: list[Value], upper: list[Value]) -> bool:
    """As when headings are merged downwards, or have the days of the week under their dates."""
    for below, above in zip(lower, upper, strict=False):
        if below in (None, above):
            continue
        is_word_under_period = read_label(above) and not shown(below)[:1].isdigit()
        if not is_word_under_period:
            return False
    return True


def _score(cells: list[Value], layout: Layout) -> int:
    """How much these headings say: 2 for a column or a period, and 1 for each unit, year or span of those."""
    score = 2 * columns_named(cells, layout)
    for cell in cells:
        column = layout.column_headed(shown(cell))
        if column and column.unit:
            score += 1
        if label := _label(cell, layout):
            details = (label.span, label.year or label.dates, _unit(cell))
            score += 2 + sum(map(bool, details))
    return score


def _label(cell: Value, layout: Layout) -> Label | None:
    return read_label(cell) if layout.takes_dates_across and cell is not None else None


def _unit(cell: Value) -> Unit | None:
    if not isinstance(cell, str) or cell.isdigit():
        return None
    return read_unit(cell) or unit_in_prose(cell)


def _joined(upper: list[Value], lower: list[Value], layout: Layout) -> list[Value] | None:
    """None if the lower row holds values, not headings."""
    width = max(len(upper), len(lower))
    upper = upper + [None] * (width - len(upper))
    lower = lower + [None] * (width - len(lower))
    first_column = next(index for index, cell in enumerate(lower) if cell is not None)

    joined: list[Value] = []
    group = None  # a heading that is merged across the columns under it
    for index, (above, below) in enumerate(zip(upper, lower, strict=True)):
        if above is not None:
            is_title = index <= first_column and _names_a_key(below, layout)
            group = None if is_title or _names_a_key(above, layout) else above

        is_under_group = above is None and below is not None
        heading = _one_heading(group if is_under_group else above, below, layout)
        if _names_a_key(above, layout) and below not in (None, above) and heading == above:
            return None
        joined.append(heading)

    # `Week ending` may stand over dates across. With no site beside it, it heads dates that go down.
    has_lost_its_column = columns_named(joined, layout) < columns_named(upper, layout)
    if has_lost_its_column and not any(_names_a_key(cell, layout) for cell in joined):
        return None
    return joined


def _names_a_key(cell: Value, layout: Layout) -> bool:
    column = layout.column_headed(shown(cell))
    return bool(column and not column.is_numeric and column.content != "period")


def _one_heading(above: Value, below: Value, layout: Layout) -> Value:
    if above is None or below is None or above == below:
        return above if below is None else below
    if _is_figure(below) and not shown(above).isalnum():  # under a year or `Week`, it may be a week's number
        return above

    # The two may name a column together, or one may name it and the other give its unit.
    both = f"{shown(above)} {shown(below)}"
    for heading, other in ((both, None), (below, above), (above, below)):
        column = layout.column_headed(shown(heading))
        if column or _label(heading, layout):
            lacks_unit = not column or (column.is_numeric and not column.unit)
            unit = _unit(other) if lacks_unit else None
            return f"{shown(heading)} ({unit.text})" if unit else heading
    return both


def _is_figure(cell: Value) -> bool:
    return shown(cell).lstrip("-").replace(".", "").replace(",", "").isdigit() and not read_label(cell)
