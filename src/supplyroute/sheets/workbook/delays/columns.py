"""The columns that tell of delays, vessels and carriers, under the many headings that planners give them.

Tracking exports are full of such headings, and most mean something else. So these columns are picked from
those that a table has left over: they never make a heading a slip, a row a total, or a file faulty.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.sheets.cells import shown
from supplyroute.sheets.parsing.units import read_unit
from supplyroute.sheets.tables.columns import Column, folded_heading
from supplyroute.sheets.tables.table import Place, Table

LATE_SHARE = Column("late_share", (), "number", description="The share that is late at all, such as 38%.")
ON_TIME_SHARE = Column("on_time_share", (), "number", description="Or the share that is not late.")
MEAN_DAYS_LATE = Column(
    "mean_days_late",
    (),
    "number",
    description="Calendar days by which a late one is late, on average.",
    synonyms=("avg_days_late", "average_days_late"),
)
DELAY_COLUMNS = (LATE_SHARE, ON_TIME_SHARE, MEAN_DAYS_LATE)
DAYS_LATE = Column(
    "days_late",
    (),
    "whole",
    description="Or, with a row for each: a number of days late. 0 is on time, and -1 a day early.",
    synonyms=("days", "delay_days", "days_delayed", "delay"),
)
CHANCE = Column(
    "chance",
    (),
    "number",
    description="The chance of just that many days. They add up to 100%.",
    synonyms=("probability", "share", "frequency", "likelihood"),
)
VESSEL = Column(
    "vessel",
    ("vessel",),
    "text",
    description="Its vessel. Containers on one vessel are late together.",
    synonyms=("vessel_voyage", "vessel_name", "ship_name", "ocean_vessel", "mother_vessel"),
)
CARRIER = Column(
    "carrier",
    (),
    "text",
    description="Its ocean carrier, if delays has rows for carriers.",
    synonyms=("ocean_carrier", "carrier_name", "shipping_line", "scac"),
)

# A row of routes tells of both a port and a route, so its headings say which.
OF_PORT = "port_"
OF_ROUTE = "route_"
OWNER_WORDS = dict.fromkeys(("port", "vessel", "vessels", "ocean"), OF_PORT)
OWNER_WORDS |= dict.fromkeys(("route", "inland"), OF_ROUTE)

FILLER_WORDS = {"of", "in", "if", "when", "by", "being", "arrival", "arrivals", "schedule", "calendar"}
SHARE_WORDS = {"%", "pct", "percent", "percentage", "share", "rate", "fraction", "chance", "probability"}
PER_CENT_WORDS = {"%", "pct", "percent", "percentage"}
LATE_WORDS = {"late", "delayed", "delay"}
ON_TIME_MEASURES = {"reliability", "punctuality", "otd", "otp"}
MEAN_WORDS = {"mean", "avg", "average"}


def delay_columns_of(owner: str, whose: str) -> list[Column]:
    return [
        replace(column, name=owner + column.name, description=f"{whose}. {column.description}", synonyms=())
        for column in DELAY_COLUMNS
    ]


def holds_delays(table: Table) -> bool:
    """Whether it has the columns of either form. A sheet called Delays may be a log of past ones."""
    claim_delays(table)
    names = table.index_of.keys()
    has_share = bool(names & {LATE_SHARE.name, ON_TIME_SHARE.name})
    return (has_share and MEAN_DAYS_LATE.name in names) or {DAYS_LATE.name, CHANCE.name} <= names


def claim_name(table: Table, column: Column) -> None:
    """Of several headings that fit, the one whose spelling comes first among the column's."""
    headed = {folded_heading(shown(table.headings[index])): index for index in reversed(table.other_columns)}
    for spelling in map(folded_heading, (column.name, *column.synonyms)):
        if spelling in headed:
            _claim(table, headed[spelling], column)
            return


def claim_delays(table: Table, owners: Sequence[str] = ("",), but: str | None = None) -> list[InputWarning]:
    """A heading that names no owner is the first owner's. Half a delay is left unread, with a warning.

    `but` is an owner whose delay the table cannot hold.
    """
    found: dict[str, dict[str, tuple[int, Column]]] = {owner: {} for owner in owners}
    for index in sorted([*table.other_columns, *table.columns]):
        owner, column = _read_heading(shown(table.headings[index]))
        if column and owner != but:
            owner = owner if owner in owners else owners[0]
            found[owner].setdefault(column.name, (index, replace(column, name=owner + column.name)))

    warnings = []
    for owner, columns in found.items():
        if MEAN_DAYS_LATE.name in columns and len(columns) > 1:
            for index, column in columns.values():
                _claim(table, index, column)
        elif columns:
            index, _ = next(iter(columns.values()))
            message = (
                f"{table.sheet.name} has the column {shown(table.headings[index])[:60]!r}, which is not "
                f"used: a delay needs both `{owner}{LATE_SHARE.name}` and `{owner}{MEAN_DAYS_LATE.name}`."
            )
            warnings.append(Place(table, table.header_row, index).warning("delay_incomplete", message))
    return warnings


def owner_named(table: Table, name: str) -> str:
    """By the column's heading; empty if it names none."""
    owner, _ = _read_heading(shown(table.headings[table.index_of[name]]))
    return owner


def _claim(table: Table, index: int, column: Column) -> None:
    if column.name not in table.index_of and index in table.other_columns:
        table.other_columns.remove(index)
        table.index_of[column.name] = index
        table.columns[index] = column
        heading = Place(table, table.header_row, index).cell()
        table.faults[:] = [fault for fault in table.faults if fault.cell != heading]  # it was no slip


def _read_heading(heading: str) -> tuple[str, Column | None]:
    """Whose figure it is, and which. Every word must be known, so `Not late (%)` is no late share."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]).casefold()
    words = set(re.findall(r"[^\W_]+|[%<>]", re.sub(r"on[\W_]*time", "ontime", spaced))) - FILLER_WORDS
    owners = {OWNER_WORDS[word] for word in words & OWNER_WORDS.keys()}
    column = _column_worded(words - OWNER_WORDS.keys())
    if column is None or len(owners) > 1:
        return "", None
    if column is not MEAN_DAYS_LATE and words & PER_CENT_WORDS:
        column = replace(column, unit=read_unit("%"))
    return min(owners, default=""), column


def _column_worded(words: set[str]) -> Column | None:
    # `Average delay` is not known: it may be over all arrivals, and not over the late ones.
    if words & MEAN_WORDS and words - MEAN_WORDS - {"days"} == {"late"}:
        return MEAN_DAYS_LATE

    subject = words - SHARE_WORDS
    is_share = subject != words
    if is_share and subject and subject <= LATE_WORDS:
        return LATE_SHARE
    if (is_share and subject == {"ontime"}) or subject == {"ontime", "performance"}:
        return ON_TIME_SHARE
    return ON_TIME_SHARE if subject and subject <= ON_TIME_MEASURES else None
