"""Adds up rows that are finer than a table asks for: stock by lot, or a container's order lines."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable

from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.sheets.cells import shown
from supplyroute.sheets.parsing.units import Dimension
from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Place

# A join copies these onto each finer row, where adding them up would multiply them.
MAY_BE_COPIED = (
    "backlog",
    "forecast",
    "actual",
    "stock",
    "in_transit",
    "builds",
    "system_forecast",
    "system_builds",
)
NOT_FREE_TO_USE = re.compile(
    r"(?i)block|quarant|quality|inspect|\bhold\b|scrap|damage|expired|reject|sperr|\bq[aci]\b|reserv|allocated"
)
ON_THE_WAY = re.compile(
    r"(?i)\bin[-_ ]?transit\b|^transit\b|transitbestand|in transfer|on (?:the )?water|unterwegs"
)
NOT_YET_SENT = re.compile(
    r"(?i)\bon[-_ ]?order\b|^(?:ordered|planned|expected|incoming|due in|wip|bestellt|bestellbestand)$"
    r"|\bopen (?:po|orders?|purchase)|\bin production\b|scheduled receipt"
)


def added(one: float, other: float) -> float:
    """A negative figure is kept as it is, to be refused, rather than lost in a sum."""
    return min(one, other) if min(one, other) < 0 else one + other


def add_into(total: Record, name: str, row: Record) -> None:
    """The sum takes the cell of a negative figure, so that its refusal points there."""
    earlier = total.get(name, 0)
    if name not in total or row[name] < min(earlier, 0):
        total.places[name] = row.place(name)
    total[name] = added(earlier, row[name])


def added_up(rows: list[Record], names: Iterable[str], conventions: Conventions) -> list[Record]:
    """One row for those that agree in the named columns and differ in their lot, line or the like."""
    if not rows or not rows[0].home.table.detail_columns:
        return rows

    table = rows[0].home.table
    groups = _groups(rows, tuple(names))
    split = [group for group in groups if len(group) > 1]
    quantities = [column.name for column in table.columns.values() if column.dimension is Dimension.UNITS]
    copied = [name for name in quantities if _is_copied(name, split)]
    if "on_hand" in quantities:
        _leave_out_stock_elsewhere(rows, conventions, are_split=bool(split))
        _question_blocked_stock(rows, conventions)
        for group in split:
            _net_negative_stock(group, conventions)

    for name in copied:
        message = f"{table.sheet.name} repeats {name} on each of the rows that are added up; it counts once."
        conventions.warn(split[0][0].place(name), "figure_repeated", message)

    summed = [name for name in quantities if name not in copied]
    for first, *others in split:
        for row in others:
            _add(first, row, summed)
            warn_of_added_rows(row, conventions)
    return [group[0] for group in groups]


def warn_of_added_rows(row: Record, conventions: Conventions) -> None:
    table = row.home.table
    table.has_added_rows = True
    headings = ", ".join(shown(table.headings[index]) for index in table.detail_columns)
    message = f"Rows of {table.sheet.name} that differ only in {headings} are added up."
    conventions.warn(row.home, "rows_added", message)


def _groups(rows: list[Record], names: tuple[str, ...]) -> list[list[Record]]:
    """A row that repeats another's lot too stays apart, to be dealt with as a duplicate."""
    groups: dict[Hashable, list[Record]] = defaultdict(list)
    seen: set[Hashable] = set()
    for row in rows:
        key: Hashable = tuple(_key_value(row, name) for name in names)
        is_unnamed = names[-1] in ("container", "id") and names[-1] not in row
        if is_unnamed or (key, row.detail) in seen:
            key = id(row)
        seen.add((key, row.detail))
        groups[key].append(row)
    return list(groups.values())


def _key_value(row: Record, name: str) -> Hashable:
    if name == "container" and name in row:
        return container_key(row[name])
    return row.get(name)


def _is_copied(name: str, groups: list[list[Record]]) -> bool:
    if name not in MAY_BE_COPIED or not any(group[0].get(name) for group in groups):
        return False
    return all(row.get(name) == group[0].get(name) for group in groups for row in group)


def _add(total: Record, row: Record, quantities: list[str]) -> None:
    total.faults += row.faults
    for name, value in row.items():
        if name not in total:
            total.put(name, value, row.places[name])
        elif name in quantities:
            add_into(total, name, row)
        elif value != total[name] and name != "container":
            total.faults.append(row.fault(name, f"differs from row {total.home.row}, to which this row adds"))


def _leave_out_stock_elsewhere(rows: list[Record], conventions: Conventions, *, are_split: bool) -> None:
    """Where each part has one row at a site, `On order` may only say that more is coming."""
    for row in rows:
        table, number, _ = row.home
        for index, value in zip(table.detail_columns, row.detail, strict=True):
            mark = shown(value)[:60]
            place = Place(table, number, index)
            if not row.get("on_hand") or not (ON_THE_WAY.search(mark) or NOT_YET_SENT.search(mark)):
                continue
            if not are_split and not ON_THE_WAY.search(mark):
                message = "may mean that this stock is not on hand; give 0 if so, or else clear this cell"
                row.faults.append(place.fault(value, message))
                continue

            row["on_hand"] = 0
            message = (
                f"{table.sheet.name} has stock marked {mark!r}, which is not on hand and is left out. "
                "List what is on its way in containers or transfers."
            )
            conventions.warn(place, "stock_not_on_hand", message)


def _net_negative_stock(group: list[Record], conventions: Conventions) -> None:
    """A bin goes negative when an issue is booked before its receipt. The site holds the balance."""
    counted = [row for row in group if "on_hand" in row]
    negative = [row for row in counted if row["on_hand"] < 0]
    balance = sum(row["on_hand"] for row in counted)
    if not negative or balance < 0:
        return

    place = negative[0].place("on_hand")
    message = f"{place.table.sheet.name} has negative stock, which is taken off the rest at its site."
    conventions.warn(place, "negative_stock_netted", message)
    for row in counted:
        row["on_hand"] = 0
    counted[0]["on_hand"] = balance


def _question_blocked_stock(rows: list[Record], conventions: Conventions) -> None:
    for row in rows:
        table, number, _ = row.home
        for index, value in zip(table.detail_columns, row.detail, strict=True):
            if row.get("on_hand") and NOT_FREE_TO_USE.search(shown(value)):
                message = (
                    f"{table.sheet.name} has stock marked {shown(value)[:60]!r}, which counts as on hand. "
                    "Leave out what cannot be used."
                )
                conventions.warn(Place(table, number, index), "stock_may_be_blocked", message)
