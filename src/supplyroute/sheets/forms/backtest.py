"""A backtest: a planning workbook as of the first day, and the demand that followed."""

from dataclasses import replace

from supplyroute.contracts.history.backtest import BacktestInput, PastForecast
from supplyroute.contracts.history.backtest_arrivals import ActualArrival
from supplyroute.contracts.kinds import BACKTEST, ROUTING
from supplyroute.contracts.service.batches import Draft, DraftBatch
from supplyroute.sheets.forms.form import Form, optional_columns, table
from supplyroute.sheets.tables.columns import columns_of
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.workbook import layouts
from supplyroute.sheets.workbook.book import refuse
from supplyroute.sheets.workbook.book_reader import BookReader
from supplyroute.sheets.workbook.layouts import ACTUAL_DEMAND
from supplyroute.sheets.workbook.parts import PartDraft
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
ACTUAL_ARRIVALS = table(
    "actual_arrivals",
    "When containers really docked and arrived.",
    (layouts.PART, *columns_of(ActualArrival)),
    "container",
)


def _read(reader: BookReader) -> DraftBatch:
    reader.require((ACTUAL_DEMAND,))
    parts = PlanningReader(reader, ROUTING, needs_forecasts=False).read()

    actuals = reader.book.tables[ACTUAL_DEMAND.name]
    reader.used.add(ACTUAL_DEMAND.name)
    SeriesReader(actuals, reader.values, parts, reader.settings).read()

    documents = {part: _backtest_of(part, reader.settings, actuals) for part in parts.drafts}
    for layout in (PAST_FORECASTS, ACTUAL_ARRIVALS):
        for part, row in parts.owned(reader.records(layout)):
            documents[part].setdefault(layout.name, []).append(row.nested(layout.columns))
    refuse(parts.faults)

    drafts = [Draft(document, part.faults) for part, document in documents.items()]
    return reader.batch(BACKTEST, drafts, parts.ignored.values())


def _backtest_of(part: PartDraft, settings: Record, actuals: Table) -> Record:
    """A series is read into its site, and a backtest has the actual demand beside the instance."""
    demand = {}
    for name, site in part.sites.items():
        if ACTUAL_DEMAND.name in site:
            demand[name] = site.pop(ACTUAL_DEMAND.name)

    document = part.row.with_defaults(settings).nested(TERMS)
    document.put("actual_demand", demand, Place(actuals))
    document["instance"] = part.document
    return document


FORM = Form(
    kind=BACKTEST,
    tables=(
        PARTS,
        ACTUAL_DEMAND,
        PAST_FORECASTS,
        ACTUAL_ARRIVALS,
        *(each for each in layouts.ROUTING_LAYOUTS if each is not layouts.PARTS),
    ),
    settings=(*TERMS, *layouts.SHARED_PART_COLUMNS),
    marks={},
    lone=ACTUAL_DEMAND,
    read=_read,
)
