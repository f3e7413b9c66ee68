"""Past spending: a table of figures, or a planning workbook with the analyst's decisions."""

from supplyroute.contracts.history.shortage_fit import ShortageFitInput, Spending
from supplyroute.contracts.kinds import ROUTING, SHORTAGE_FIT
from supplyroute.contracts.service.batches import Draft, DraftBatch
from supplyroute.sheets.forms.form import Form, optional_columns, table
from supplyroute.sheets.tables.columns import columns_of
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.workbook.book import refuse
from supplyroute.sheets.workbook.book_reader import BookReader
from supplyroute.sheets.workbook.layouts import DECISIONS, INVENTORY, ROUTING_LAYOUTS, SHARED_PART_COLUMNS
from supplyroute.sheets.workbook.parts import PartDraft
from supplyroute.sheets.workbook.reading import PlanningReader

HISTORY = table(
    "history",
    "A row for each occasion.",
    columns_of(Spending),
    "transport_cost shortage_reduction",
    adds_up=True,
)
SETTINGS = optional_columns(ShortageFitInput)


def _read(reader: BookReader) -> DraftBatch:
    reader.require((HISTORY, INVENTORY))
    rows = reader.records(HISTORY)
    faults = [fault for row in rows for fault in row.faults]
    document = reader.settings.nested(SETTINGS)
    document["history"] = [row.nested(HISTORY.columns) for row in rows]
    if not reader.book.has_rows(INVENTORY):
        return reader.batch(SHORTAGE_FIT, [Draft(document, faults)])

    reader.require((DECISIONS,))
    parts = PlanningReader(reader, ROUTING).read()
    decisions: dict[PartDraft, list[Record]] = {part: [] for part in parts.drafts}
    for part, row in parts.owned(reader.records(DECISIONS)):
        decisions[part].append(row.nested(DECISIONS.columns))
    refuse(parts.faults)

    document["cases"] = [{"instance": part.document, "decisions": decisions[part]} for part in parts.drafts]
    faults += [fault for part in parts.drafts for fault in part.faults]
    return reader.batch(SHORTAGE_FIT, [Draft(document, faults)], parts.ignored.values())


FORM = Form(
    kind=SHORTAGE_FIT,
    tables=(HISTORY, DECISIONS, *ROUTING_LAYOUTS),
    settings=(*SETTINGS, *SHARED_PART_COLUMNS),
    marks={"shortage_reduction": HISTORY},
    lone=HISTORY,
    read=_read,
)
