"""The sheet `delays`: each of its rows says what it is about, and how late that runs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.sheets.cells import shown
from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.values import folded_name
from supplyroute.sheets.workbook.delays.cells import DELAY, delay_in_row, delay_in_table, with_delay
from supplyroute.sheets.workbook.delays.columns import (
    CHANCE,
    DAYS_LATE,
    DELAY_COLUMNS,
    OF_PORT,
    OF_ROUTE,
    owner_named,
)
from supplyroute.sheets.workbook.parts import PartDraft, Parts

# The columns by which a row can name each thing. Of the rows that fit one thing, the first way counts.
PORT = (("port",),)
PORT_ROUTE = (("port", "site", "mode"), ("port", "mode"))
SHIPPING_ROUTE = (("route",),)
CONTAINER = (("container",),)
FLEET = (("port", "vessel"), ("vessel",), ("port", "carrier"), ("carrier",))
WAYS = (*PORT, *PORT_ROUTE, *SHIPPING_ROUTE, *CONTAINER, *FLEET)
KEYS = ("port", "site", "mode", "route", "container", "vessel", "carrier")
MAX_LISTED = 5

Ways = tuple[tuple[str, ...], ...]
Subject = tuple[tuple[str, str], ...]  # each column that a row fills, with its folded name


class DelaySheet:
    """Gives the parts' ports, routes and containers their delays. A part's own rows replace shared ones."""

    def __init__(self, rows: list[Record], parts: Parts, conventions: Conventions) -> None:
        self._parts = parts
        self._conventions = conventions
        self._delays: dict[PartDraft | None, dict[Subject, Record]] = defaultdict(dict)
        self._unused: dict[int, Record] = {}  # the first row of each delay, by the delay's id

        _fill_down(rows)
        groups: dict[tuple[PartDraft | None, Subject], list[Record]] = defaultdict(list)
        for row in rows:
            part = parts.numbered(row["part"]) if "part" in row else None
            if (way := _way_of(row)) and (part or "part" not in row):
                _check_owner(row, way)
                groups[part, _subject(row, way)].append(row)

        for (part, subject), group in groups.items():
            if (delay := _delay_of(group)) is not None:
                self._delays[part][subject] = delay
                self._unused[id(delay)] = group[0]
        parts.shared(rows)  # hands each row's faults to its part, or to the file

    def apply(self) -> None:
        if not self._delays:
            return
        for part in self._parts.drafts:
            self._apply_to(part)
        self._warn_of_unused()

    def _apply_to(self, part: PartDraft) -> None:
        document = part.document
        for port in document.get("ports", ()):
            of_port = {"port": port.get("id")}
            self._give(port, self._find(part, PORT, of_port))
            port["routes"] = [
                self._given_copy(route, self._find(part, PORT_ROUTE, of_port | route))
                for route in port["routes"]
            ]

        if routes := document.get("shipping_routes"):
            document["shipping_routes"] = [
                self._given_copy(route, self._find(part, SHIPPING_ROUTE, {"route": route.get("id")}))
                for route in routes
            ]

        for box in document.get("containers", ()):
            names = box | {"container": box.get("id"), "carrier": part.carriers.get(box.get("id"))}
            self._give(box, self._find(part, CONTAINER, names))
            if (of_fleet := self._find(part, FLEET, names)) is not None and DELAY not in box:
                with_delay(box, of_fleet)

    def _find(self, part: PartDraft, ways: Ways, names: Mapping[str, Any]) -> Record | None:
        fitting = list(self._fitting(part, ways, names))
        for delay in fitting:
            self._unused.pop(id(delay), None)
        return fitting[0] if fitting else None

    def _fitting(self, part: PartDraft, ways: Ways, names: Mapping[str, Any]) -> Iterator[Record]:
        subjects = [_subject(names, way) for way in ways if all(names.get(key) for key in way)]
        for delays in (self._delays[part], self._delays[None]):
            yield from (delays[subject] for subject in subjects if subject in delays)

    def _give(self, thing: Record, delay: Record | None) -> Record:
        if delay is not None and thing.get(DELAY, delay) != delay:
            replaced = thing[DELAY].home
            message = (
                f"Row {delay.home.row} of {delay.home.table.sheet.name} replaces the delay in "
                f"row {replaced.row} of {replaced.table.sheet.name}."
            )
            self._conventions.warn(replaced, "delay_replaced", message)
        return with_delay(thing, delay)

    def _given_copy(self, shared: Record, delay: Record | None) -> Record:
        """Other parts hold the same route, and may have another delay for it."""
        return shared if delay is None else self._give(shared.with_defaults(None), delay)

    def _warn_of_unused(self) -> None:
        rows = list(self._unused.values())
        if not rows:
            return
        listed = "; ".join(
            ", ".join(f"{key} {shown(row[key])[:60]}" for key in KEYS if key in row)
            for row in rows[:MAX_LISTED]
        )
        rest = f"; and {len(rows) - MAX_LISTED} more" if len(rows) > MAX_LISTED else ""
        message = (
            f"{rows[0].home.table.sheet.name} has rows that fit nothing in the other sheets, and so have no "
            f"effect: {listed}{rest}."
        )
        self._conventions.warn(rows[0].home, "delay_unused", message)


def _fill_down(rows: list[Record]) -> None:
    """A table of days may say only in its first row what it is about."""
    for above, row in pairwise(rows):
        if DAYS_LATE.name in above and DAYS_LATE.name in row and not any(key in row for key in KEYS):
            for key in ("part", *KEYS):
                if key in above and key not in row:
                    row.put(key, above[key], above.place(key))


def _way_of(row: Record) -> tuple[str, ...] | None:
    filled = {key for key in KEYS if key in row}
    if "container" in filled:  # the rest only describes it
        return CONTAINER[0]
    if "route" in filled and "port" not in filled:
        return SHIPPING_ROUTE[0]

    way = next((way for way in WAYS if set(way) == filled), None)
    if way is None and not row.faults:
        message = (
            "should say what is late: a `port`; a `port` and `mode`, with or without a `site`; "
            "a shipping `route`; a `container`; or a `vessel` or `carrier`, with or without a `port`"
        )
        row.faults.append(row.home.fault(None, message))
    return way


def _check_owner(row: Record, way: tuple[str, ...]) -> None:
    """A heading may say whose delay it is, and the row must not be about the other."""
    if way in SHIPPING_ROUTE:
        return
    if way in PORT_ROUTE:
        other = OF_PORT
        message = "is headed as a vessel's delay, but a row with a `mode` is a route's; give the `port` alone"
    else:
        other = OF_ROUTE
        message = "is headed as a route's delay, but this row is a vessel's; give a route's `port` and `mode`"

    for column in DELAY_COLUMNS:
        if column.name in row and not row.faults and owner_named(row.home.table, column.name) == other:
            row.faults.append(row.fault(column.name, message))


def _subject(names: Mapping[str, Any], way: tuple[str, ...]) -> Subject:
    def folded(key: str) -> str:
        return container_key(names[key]) if key == "container" else folded_name(names[key])

    return tuple((key, folded(key)) for key in way)


def _delay_of(rows: list[Record]) -> Record | None:
    """From all the rows that are about one thing."""
    in_table = [row for row in rows if DAYS_LATE.name in row or CHANCE.name in row]
    in_figures = [row for row in rows if any(column.name in row for column in DELAY_COLUMNS)]
    if in_table and in_figures:
        message = f"is beside a late share in row {in_figures[0].home.row}; give a delay in one form"
        in_table[0].faults.append(in_table[0].fault(DAYS_LATE.name, message))
        return None
    if in_table:
        return delay_in_table(in_table)

    delays = [delay_in_row(row) for row in in_figures]
    for row, delay in zip(in_figures, delays, strict=True):
        if delay is not None and delays[0] is not None and delay != delays[0]:
            message = f"gives another delay than row {in_figures[0].home.row}, for the same thing; keep one"
            row.faults.append(row.home.fault(None, message))
    return delays[0] if delays else None
