"""Reads a plan from a sheet, such as an export that an analyst has edited."""

from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.records import Record, records_of
from supplyroute.sheets.tables.values import Values
from supplyroute.sheets.workbook.book import read_table, refuse
from supplyroute.sheets.workbook.layouts import DECISIONS
from supplyroute.sheets.workbook.opening import File


def read_decisions(file: File, max_bytes: int) -> list[tuple[str | None, Record]]:
    """Each decision, with its part if the sheet names one."""
    table = read_table(file, DECISIONS, max_bytes)
    records = list(records_of(table, Values(Conventions([table]))))
    refuse([fault for record in records for fault in record.faults])

    # An export has a row for a part that has a warning and no move.
    moves = [record for record in records if record.keys() - {"part"}]
    return [(move.get("part"), move.nested(DECISIONS.columns)) for move in moves]
