"""A `delay` as the cells of one row, or as the rows of a long table."""

from collections.abc import Mapping, Sequence
from typing import Any

from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.workbook.delays.columns import (
    CHANCE,
    DAYS_LATE,
    LATE_SHARE,
    MEAN_DAYS_LATE,
    OF_PORT,
    OF_ROUTE,
    ON_TIME_SHARE,
    owner_named,
)

DELAY = "delay"
PORT_DELAY = "port_delay"
ROUTE_DELAY = "route_delay"
SHARE_DIGITS = 12  # 1 - 0.62 is 0.38
MAX_ROUNDING = 0.011  # of two whole percentages


def delay_in_row(row: Record, owner: str = "") -> Record | None:
    """From the columns whose names start with `owner`. What is wrong goes into the row's faults."""
    late, on_time, mean = (owner + column.name for column in (LATE_SHARE, ON_TIME_SHARE, MEAN_DAYS_LATE))
    shares = [name for name in (late, on_time) if name in row]
    if not shares and mean not in row:
        return None

    if not shares:
        wanted = on_time if on_time in row.home.table.index_of else late
        return _refuse(row, wanted, f"is required beside `{mean}`")
    for name in shares:
        if not 0 <= row[name] <= 1:
            return _refuse(row, name, "should be from 0 to 1, or have its % sign, as in 38%")
    if len(shares) == 2 and abs(row[late] + row[on_time] - 1) > MAX_ROUNDING:
        return _refuse(row, on_time, f"should add up to 100% with `{late}`; give just one of them")

    share = row[late] if late in row else round(1 - row[on_time], SHARE_DIGITS)
    if share and mean not in row:
        return _refuse(row, mean, "is required where any are late")

    delay = Record(row.home)
    delay.put(LATE_SHARE.name, share, row.place(shares[0]))
    if mean in row and (share or row[mean]):  # where none are late, a report has a mean of 0
        delay.put(MEAN_DAYS_LATE.name, row[mean], row.place(mean))
    return delay


def _refuse(row: Record, name: str, message: str) -> Record | None:
    if not row.faults:  # an unreadable cell is why a figure is missing
        row.faults.append(row.fault(name, message))
    return None


def delay_in_table(rows: Sequence[Record]) -> Record:
    """From a row for each number of days."""
    days = Record(rows[0].home)
    for row in rows:
        if lacking := [column.name for column in (DAYS_LATE, CHANCE) if column.name not in row]:
            _refuse(row, lacking[0], "is required in a table of days and chances")
        elif row[DAYS_LATE.name] % 1:
            _refuse(row, DAYS_LATE.name, "should be a whole number of days")
        elif (late := str(int(row[DAYS_LATE.name]))) in days:
            _refuse(row, DAYS_LATE.name, f"is already in row {days.place(late).row}")
        else:
            days.put(late, row[CHANCE.name], row.place(CHANCE.name))

    delay = Record(rows[0].home)
    delay.put("days", days, rows[0].place(DAYS_LATE.name))
    return delay


def delay_rows(delay: Mapping[str, Any] | None) -> list[dict[str, Any]]:
    """The other way: the cells of `delays` that hold it, by column."""
    if delay is None:
        return []
    if delay.get("days") is None:
        return [{name: figure for name, figure in delay.items() if figure is not None}]
    chances = sorted((int(days), chance) for days, chance in delay["days"].items())
    return [{DAYS_LATE.name: days, CHANCE.name: chance} for days, chance in chances]


def gather_delays(rows: list[Record]) -> None:
    """Gives each row its `delay`, if it has one."""
    for row in rows:
        with_delay(row, delay_in_row(row))


def with_delay(thing: Record, delay: Record | None) -> Record:
    if delay is not None:
        thing.put(DELAY, delay, delay.home)
    return thing


def gather_route_delays(rows: list[Record], conventions: Conventions) -> None:
    """Gives each row of `routes` its `port_delay` and its `route_delay`."""
    mean = OF_ROUTE + MEAN_DAYS_LATE.name
    for row in rows:
        of_port = delay_in_row(row, OF_PORT)
        of_route = delay_in_row(row, OF_ROUTE)
        if of_route is not None and "site" not in row and of_port is None:  # a row may have a port alone
            if owner_named(row.home.table, mean):
                _refuse(row, mean, "is headed as a route's delay, but this row has no `site` and `mode`")
            of_port, of_route = of_route, None
        for name, delay in ((PORT_DELAY, of_port), (ROUTE_DELAY, of_route)):
            if delay is not None:
                row.put(name, delay, delay.home)

    inland = next((row for row in rows if ROUTE_DELAY in row), None)
    if inland is None or any(PORT_DELAY in row for row in rows):
        return
    table = inland.home.table
    if not owner_named(table, mean):
        message = (
            f"The delays in {table.sheet.name} are read as each route's own, inland. If they are those of "
            "vessels, head them `port_late_share` and `port_mean_days_late`; if not, `route_late_share` "
            "and `route_mean_days_late`."
        )
        conventions.warn(inland.place(mean), "delay_taken_as_inland", message)
