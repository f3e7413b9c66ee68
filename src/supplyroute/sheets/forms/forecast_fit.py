"""Past forecasts and demand: in one table, or in one each."""

from dataclasses import replace
from datetime import timedelta

from supplyroute.contracts.history.forecast_fit import ForecastFitInput, ForecastRow
from supplyroute.contracts.kinds import FORECAST_FIT
from supplyroute.contracts.service.batches import Draft, DraftBatch
from supplyroute.sheets.formats.cells import Unreadable, shown
from supplyroute.sheets.forms.form import Form, optional_columns, table
from supplyroute.sheets.parsing.period_labels import Span, read_label
from supplyroute.sheets.tables.columns import Column, columns_of
from supplyroute.sheets.tables.period_reader import PeriodReader
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.workbook.book import refuse
from supplyroute.sheets.workbook.book_reader import BookReader

SYNONYMS = {
    "site": ("distribution_center", "distribution_centre", "dc", "store"),
    "date": ("day", "week_start", "week_of"),
    "made_on": ("forecast_date", "snapshot", "as_of"),
    "forecast": ("forecasted_demand", "forecast_quantity"),
    "actual": ("actuals", "actual_demand", "demand", "orders", "customer_orders"),
}
COLUMNS = tuple(replace(each, synonyms=SYNONYMS.get(each.name, ())) for each in columns_of(ForecastRow))
WEEK = Column("week", (), "period", description="Or a week: its first day, its label or its number.")
WEEK_ENDING = Column("week_ending", (), "period", description="Or a week's last day.")
MONTH = Column("month", (), "period", description="Or a month, such as 2027-03.")
HISTORY = table(
    "history",
    "A row for each forecast.",
    (*COLUMNS, WEEK, WEEK_ENDING, MONTH),
    "forecast",
    "forecasts",
    adds_up=True,
)
ACTUALS = table(
    "actuals", "Demand, if history lacks it.", HISTORY.columns, "actual", "actual_demand", adds_up=True
)
PERIOD_DAYS = {WEEK.name: 7, WEEK_ENDING.name: 7, MONTH.name: 30}
ROW_KEYS = [column.name for column in HISTORY.columns if column.name not in ("forecast", "actual")]
SETTINGS = optional_columns(ForecastFitInput)


def _read(reader: BookReader) -> DraftBatch:
    reader.require((HISTORY,))
    rows = [row for layout in (HISTORY, ACTUALS) for row in reader.records(layout, one_for_each=ROW_KEYS)]
    document = reader.settings.nested(SETTINGS)
    for row in rows:
        # Beside a date, a week or month is only a label.
        if (name := next((key for key in ("date", "period", *PERIOD_DAYS) if key in row), "")) in PERIOD_DAYS:
            document.setdefault("period_days", PERIOD_DAYS[name])
            _read_period(row, name, reader)
    refuse([fault for row in rows for fault in row.faults])
    document["history"] = [row.nested(COLUMNS) for row in rows]
    return reader.batch(FORECAST_FIT, [Draft(document, [])])


def _read_period(row: Record, name: str, reader: BookReader) -> None:
    value, place = row[name], row.place(name)
    text, label = shown(value), read_label(value)
    # Five digits are a date that lost its format; six are a year and its week.
    if name != MONTH.name and text.isdigit() and len(text) in (1, 2, 3, 4, 6):
        row.read(reader.values, value, HISTORY.by_name["period"], place)
    elif label and not label.dates and label.year is None:
        row.faults.append(place.fault(value, "needs its year, as in W9 2027 or Mar 2027"))
    elif label:
        [period] = PeriodReader(reader.values, Span.MONTH if name == MONTH.name else Span.WEEK).read(
            [(value, place)]
        )
        if isinstance(period, Unreadable):
            row.faults.append(place.fault(value, str(period)))
        else:
            is_week_ending = name == WEEK_ENDING.name or (period.is_end and period.span is Span.WEEK)
            row.put("date", (period.day - timedelta(days=6 if is_week_ending else 0)).isoformat(), place)
    else:
        key = "period" if text.isdigit() and len(text) <= 2 else "date"
        row.read(reader.values, value, HISTORY.by_name[key], place)


FORM = Form(
    FORECAST_FIT,
    (HISTORY, ACTUALS),
    SETTINGS,
    dict.fromkeys(("actual", "actuals", "customer_orders", "made_on"), HISTORY),
    HISTORY,
    _read,
)
