"""Past forecasts and demand: in one table, or in one each."""

from dataclasses import replace
from datetime import timedelta

from supplyroute.contracts.history.forecast_fit import ForecastFitInput, ForecastRow
from supplyroute.contracts.kinds import FORECAST_FIT
from supplyroute.contracts.service.batches import Draft, DraftBatch
from supplyroute.sheets.cells import Unreadable, shown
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
    rows = reader.records(HISTORY, one_for_each=ROW_KEYS) + reader.records(ACTUALS, one_for_each=ROW_KEYS)
    document = reader.settings.nested(SETTINGS)
    for row in rows:
        if column := _week_or_month_column(row):
            document.setdefault("period_days", PERIOD_DAYS[column])
            _read_period(row, column, reader)
    refuse([fault for row in rows for fault in row.faults])

    document["history"] = [row.nested(COLUMNS) for row in rows]
    return reader.batch(FORECAST_FIT, [Draft(document, [])])


def _week_or_month_column(row: Record) -> str | None:
    """The one that dates the row. Beside a date, a week or month is only a label."""
    if "date" in row or "period" in row:
        return None
    return next((name for name in PERIOD_DAYS if name in row), None)


def _read_period(row: Record, column: str, reader: BookReader) -> None:
    """Gives the row the `date` or the numbered `period` that the contract asks for."""
    value = row[column]
    place = row.place(column)
    text = shown(value)
    label = read_label(value)

    # Five digits are a date that lost its format; six are a year and its week.
    number_lengths = (1, 2, 3, 4, 6)
    if column != MONTH.name and text.isdigit() and len(text) in number_lengths:
        row.read(reader.values, value, HISTORY.by_name["period"], place)
    elif label is None:
        key = "period" if text.isdigit() and len(text) <= 2 else "date"
        row.read(reader.values, value, HISTORY.by_name[key], place)
    elif not label.dates and label.year is None:
        row.faults.append(place.fault(value, "needs its year, as in W9 2027 or Mar 2027"))
    else:
        _read_first_day(row, column, reader)


def _read_first_day(row: Record, column: str, reader: BookReader) -> None:
    place = row.place(column)
    span = Span.MONTH if column == MONTH.name else Span.WEEK
    [period] = PeriodReader(reader.values, span).read([(row[column], place)])
    if isinstance(period, Unreadable):
        row.faults.append(place.fault(row[column], str(period)))
        return

    is_week_ending = column == WEEK_ENDING.name or (period.is_end and period.span is Span.WEEK)
    first_day = period.day - timedelta(days=6) if is_week_ending else period.day
    row.put("date", first_day.isoformat(), place)


FORM = Form(
    kind=FORECAST_FIT,
    tables=(HISTORY, ACTUALS),
    settings=SETTINGS,
    marks=dict.fromkeys(("actual", "actuals", "customer_orders", "made_on"), HISTORY),
    lone=HISTORY,
    read=_read,
)
