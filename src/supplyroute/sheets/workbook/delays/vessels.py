"""The names of vessels and carriers. They only refine a delay, so a bad one is passed over, never refused."""

import re
from collections import defaultdict
from collections.abc import Hashable

from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.sheets.parsing.placeholders import is_placeholder
from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.values import folded_name
from supplyroute.sheets.workbook.delays.columns import CARRIER, VESSEL
from supplyroute.sheets.workbook.parts import Parts

NAMES = (VESSEL.name, CARRIER.name)
MAX_NAME_LENGTH = 200
# Boxes whose vessel is "to be nominated" are not on one vessel.
NO_VESSEL = re.compile(r"(?i)(?:vessel )?(?:t\.?b\.?[nacd]\.?|to be [a-z]+)(?: vessel)?|none|na|0|#.*")


def tidy_names(row: Record) -> None:
    """Takes out a vessel or a carrier that is no name."""
    table, number, _ = row.home
    assert number
    for name in NAMES:
        if name not in table.index_of:
            continue
        cell = table.place(number, name).cell()
        row.faults = [fault for fault in row.faults if fault.cell != cell]

        text = row.pop(name, "")[:MAX_NAME_LENGTH]
        if text and not (is_placeholder(text) or NO_VESSEL.fullmatch(text)):
            row[name] = text


def agree_on_names(rows: list[Record], parts: Parts, conventions: Conventions) -> None:
    """Gives all rows of one container one vessel and one carrier, so that they add up as without them."""
    if not rows or not any(name in rows[0].home.table.index_of for name in NAMES):
        return

    by_container: dict[Hashable, list[Record]] = defaultdict(list)
    for row in rows:
        tidy_names(row)
        if "container" in row:
            by_container[parts.numbered(row.get("part")), container_key(row["container"])].append(row)

    for same in by_container.values():
        for name in NAMES if len(same) > 1 else ():
            _agree(same, name, conventions)


def _agree(rows: list[Record], name: str, conventions: Conventions) -> None:
    naming = [row for row in rows if name in row]
    if not naming:
        return

    first = naming[0]
    other = next((row for row in naming if folded_name(row[name]) != folded_name(first[name])), None)
    if other is None:
        for row in rows:
            row.put(name, first[name], first.place(name))
        return

    message = (
        f"Container {first['container']} has the {name} {first[name]!r} in row {first.home.row} and "
        f"{other[name]!r} in row {other.home.row}. Where a container's rows differ so, it is given no {name}."
    )
    conventions.warn(other.place(name), f"{name}s_differ", message)
    for row in naming:
        del row[name]
