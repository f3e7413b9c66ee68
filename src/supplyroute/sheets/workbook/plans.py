"""Reads a plan from a sheet, such as an export that an analyst has edited."""

from typing import NamedTuple

from supplyroute.sheets.cells import File
from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.records import Record, records_of
from supplyroute.sheets.tables.values import Values
from supplyroute.sheets.workbook.book import read_table, refuse
from supplyroute.sheets.workbook.layouts import DECISIONS, LOAD_ID


class PlanSheet(NamedTuple):
    rows: list[tuple[str | None, Record]]  # each decision, after its part if the sheet names one
    is_joint: bool


def read_decisions(file: File, max_bytes: int) -> PlanSheet:
    table = read_table(file, DECISIONS, max_bytes)
    records = list(records_of(table, Values(Conventions([table]))))
    refuse([fault for record in records for fault in record.faults])

    # An export has a row for a part that has a warning and no move.
    moves = [record for record in records if record.keys() - {"part", LOAD_ID.name}]
    rows = [(move.get("part"), move.nested(DECISIONS.columns)) for move in moves]
    return PlanSheet(rows, is_joint=LOAD_ID.name in table.index_of)
