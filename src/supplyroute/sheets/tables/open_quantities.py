"""A partial receipt that is shown in columns: what is still open is the row's quantity."""

import re
from dataclasses import replace

from supplyroute.sheets.cells import Formatted, Padded, Value, shown
from supplyroute.sheets.parsing.dates import date_readings
from supplyroute.sheets.parsing.numbers import number_readings
from supplyroute.sheets.tables.columns import Column, Layout
from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Table


def _column(name: str, *words: str) -> Column:
    """Headed by one of the words, with or without a word for quantity before it. One after it is a unit."""
    headings = [f"{before} {word}" for word in words for before in ("", "qty", "quantity", "units", "total")]
    return Column(name, (), "number", synonyms=tuple(headings))


OPEN = _column(
    "open_quantity",
    *(
        "open",
        "still open",
        "outstanding",
        "remaining",
        "balance",
        "balance due",
        "unreceived",
        "undelivered",
    ),
    *("to receive", "to deliver", "to be delivered", "still to be delivered", "offen", "offene menge"),
)
RECEIVED = _column("received_quantity", "received", "already received", "rcvd", "recd", "gr", "goods receipt")
DELIVERED = _column("delivered_quantity", "delivered", "already delivered", "geliefert", "gelieferte menge")
SHIPPED = _column("shipped_quantity", "shipped", "issued", "fulfilled", "dispatched")
# Between plants, `delivered` may mean only sent, so `received` goes first.
DONE = (RECEIVED, DELIVERED, SHIPPED)

_INBOUND = Layout("inbound", "", (OPEN, RECEIVED, DELIVERED))
PROGRESS_COLUMNS = {
    **dict.fromkeys(("containers", "transfers", "receipts"), _INBOUND),
    "firm_orders": Layout("outbound", "", (OPEN, *DONE)),  # what is shipped to a customer is no longer owed
}
MAX_OVER_DELIVERY = 1.5
SAYS_QUANTITY = re.compile(r"(?i)qty|quantity|units|menge")


def name_progress_columns(table: Table) -> None:
    """Finds the columns that say how much of each row is done, or still open."""
    layout = PROGRESS_COLUMNS.get(table.layout.name)
    if layout is None:
        return

    for index in sorted(table.unknown_columns):
        column = layout.column_headed(shown(table.headings[index]))
        if column is None or not _holds_quantities(table, index, column):
            continue
        if column.unit and not column.takes(column.unit):
            if not column.unit.currency:  # an open value is just another column
                table.faults.append(table.heading_fault(index, column.misfit(column.unit)))
            continue
        if column.name in table.index_of:
            table.faults.append(table.heading_fault(index, f"gives `{column.name}` again; keep one"))
            continue

        if column.name == OPEN.name and "quantity" not in table.index_of:
            column = replace(table.layout.by_name["quantity"], unit=column.unit)
        table.index_of[column.name] = index
        table.columns[index] = column
        table.other_columns = [other for other in table.other_columns if other != index]
        table.detail_columns = [other for other in table.detail_columns if other != index]


def _holds_quantities(table: Table, index: int, column: Column) -> bool:
    """`Received` and `Open` also head dates, and flags."""
    figures = {shown(value) for value in table.values_in([index]) if _is_figure(value)}
    says_so = column.unit is not None or bool(SAYS_QUANTITY.search(shown(table.headings[index])))
    return says_so or bool(figures - {"0", "1"})


def _is_figure(value: Value) -> bool:
    if isinstance(value, str):
        return bool(number_readings(value)) and not date_readings(value)
    return isinstance(value, int | float | Padded | Formatted) and not isinstance(value, bool)


def still_open(rows: list[Record], conventions: Conventions) -> list[Record]:
    """Each row with what is open as its quantity. One with nothing open is left out."""
    kept = []
    for row in rows:
        name = next((column.name for column in (OPEN, *DONE) if column.name in row), None)
        if name and not row.faults and _reduce(row, name):
            table = row.home.table
            heading = shown(table.headings[table.index_of[name]])
            message = f"{table.sheet.name} counts only what is still open, going by {heading}."
            conventions.warn(row.place(name), "open_quantity_used", message)
            if not row["quantity"]:
                continue
        if row.faults or row.get("quantity") != 0 or not _lists_what_is_open(row.home.table):
            kept.append(row)
    return kept


def _lists_what_is_open(table: Table) -> bool:
    index = table.index_of.get("quantity")
    return index is not None and _INBOUND.column_headed(shown(table.headings[index])) is not None


def _reduce(row: Record, name: str) -> bool:
    """Whether the row's quantity has changed."""
    whole = row.get("quantity")
    if whole is None or whole < 0:
        return False

    figure = row[name]
    limit = whole if name == OPEN.name else MAX_OVER_DELIVERY * whole
    if name != OPEN.name and _lists_what_is_open(row.home.table):
        return False
    if not 0 <= figure <= limit:
        row.faults.append(row.fault(name, f"should be between 0 and the row's quantity, {whole:g}"))
        return False

    row["quantity"] = figure if name == OPEN.name else max(whole - figure, 0)
    return bool(row["quantity"] != whole)
