"""A backtest: a planning workbook as of the first day, and the demand that followed."""

from dataclasses import replace

from supplyroute.contracts.history.backtest import BacktestInput, PastForecast
from supplyroute.contracts.kinds import BACKTEST, ROUTING
from supplyroute.contracts.service.batches import Draft, DraftBatch
from supplyroute.sheets.forms.form import Form, optional_columns, table
from supplyroute.sheets.tables.columns import columns_of
from supplyroute.sheets.tables.table import Place
from supplyroute.sheets.workbook import layouts
from supplyroute.sheets.workbook.book import refuse
from supplyroute.sheets.workbook.book_reader import BookReader
from supplyroute.sheets.workbook.layouts import ACTUAL_DEMAND
from supplyroute.sheets.workbook.reading import PlanningReader
from supplyroute.sheets.workbook.series import SeriesReader

TERMS = optional_columns(BacktestInput, {"instance": None, "replenishment.every_days": "order_every_days"})
PARTS = replace(layouts.PARTS, columns=(*layouts.PARTS.columns, *TERMS))
PAST_FORECASTS = table(
    "past_forecasts",
    "Forecasts as they stood on each day.",
    (layouts.PART, *columns_of(PastForecast)),
    "site made_on date forecast",
)


def _read(reader: BookReader) -> DraftBatch:
    reader.require((ACTUAL_DEMAND,))
    parts = PlanningReader(reader, ROUTING, needs_forecasts=False).read()
    reader.used.add(ACTUAL_DEMAND.name)
    SeriesReader(reader.book.tables[ACTUAL_DEMAND.name], reader.values, parts, reader.settings).read()
    documents = {part: part.row.with_defaults(reader.settings).nested(TERMS) for part in parts.drafts}
    for part, document in documents.items():
        demand = {name: site.pop(ACTUAL_DEMAND.name, None) for name, site in part.sites.items()}
        document.put(
            "actual_demand",
            {name: days for name, days in demand.items() if days is not None},
            Place(reader.book.tables[ACTUAL_DEMAND.name]),
        )
        document["instance"] = part.document
    for part, row in parts.owned(reader.records(PAST_FORECASTS)):
        documents[part].setdefault("past_forecasts", []).append(row.nested(PAST_FORECASTS.columns))
    refuse(parts.faults)
    drafts = [Draft(document, part.faults) for part, document in documents.items()]
    return reader.batch(BACKTEST, drafts, parts.ignored.values())


FORM = Form(
    BACKTEST,
    (
        PARTS,
        ACTUAL_DEMAND,
        PAST_FORECASTS,
        *(each for each in layouts.ROUTING_LAYOUTS if each is not layouts.PARTS),
    ),
    (*TERMS, *layouts.SHARED_PART_COLUMNS),
    {},
    ACTUAL_DEMAND,
    _read,
)
