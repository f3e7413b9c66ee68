"""Past spending: a table of figures, or a planning workbook with the analyst's decisions."""

from supplyroute.contracts.history.shortage_fit import ShortageFitInput, Spending
from supplyroute.contracts.kinds import ROUTING, SHORTAGE_FIT
from supplyroute.contracts.service.batches import Draft, DraftBatch
from supplyroute.sheets.forms.form import Form, optional_columns, table
from supplyroute.sheets.tables.columns import columns_of
from supplyroute.sheets.workbook.book import refuse
from supplyroute.sheets.workbook.book_reader import BookReader
from supplyroute.sheets.workbook.layouts import DECISIONS, INVENTORY, ROUTING_LAYOUTS, SHARED_PART_COLUMNS
from supplyroute.sheets.workbook.reading import PlanningReader

HISTORY = table(
    "history", "A row for each occasion.", columns_of(Spending), "transport_cost shortage_reduction"
)
SETTINGS = optional_columns(ShortageFitInput)


def _read(reader: BookReader) -> DraftBatch:
    reader.require((HISTORY, INVENTORY))
    rows, document = reader.records(HISTORY), reader.settings.nested(SETTINGS)
    faults = [fault for row in rows for fault in row.faults]
    document["history"] = [row.nested(HISTORY.columns) for row in rows]
    if not reader.book.has_rows(INVENTORY):
        return reader.batch(SHORTAGE_FIT, [Draft(document, faults)])

    reader.require((DECISIONS,))
    parts = PlanningReader(reader, ROUTING).read()
    cases = {part: list[object]() for part in parts.drafts}
    for part, row in parts.owned(reader.records(DECISIONS)):
        cases[part].append(row.nested(DECISIONS.columns))
    refuse(parts.faults)
    document["cases"] = [{"instance": part.document, "decisions": moves} for part, moves in cases.items()]
    faults += [fault for part in cases for fault in part.faults]
    return reader.batch(SHORTAGE_FIT, [Draft(document, faults)], parts.ignored.values())


FORM = Form(
    SHORTAGE_FIT,
    (HISTORY, DECISIONS, *ROUTING_LAYOUTS),
    (*SETTINGS, *SHARED_PART_COLUMNS),
    {"shortage_reduction": HISTORY},
    HISTORY,
    _read,
)
