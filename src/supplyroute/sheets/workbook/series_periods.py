"""The period of each figure in a series: from its heading, or from its row's own columns."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from supplyroute.contracts.base.problems import Fault
from supplyroute.sheets.cells import Unreadable, Value, shown
from supplyroute.sheets.parsing.period_labels import SAYS_END, SAYS_START, SPAN_WORDS, Span, read_label
from supplyroute.sheets.parsing.periods import Period, period_between
from supplyroute.sheets.tables.columns import PERIOD_COLUMNS
from supplyroute.sheets.tables.period_reader import PeriodReader
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.tables.values import Values
from supplyroute.sheets.workbook.layouts import DAILY_FORECASTS, PAST_DEMAND, WEEKLY_FORECASTS

SPAN_OF_SHEET = {
    WEEKLY_FORECASTS.name: Span.WEEK,
    DAILY_FORECASTS.name: Span.DAY,
    **dict.fromkeys(PAST_DEMAND, Span.DAY),
}
SPAN_OF_COLUMN = {"week": Span.WEEK, "week_ending": Span.WEEK, "month": Span.MONTH}


class RowPeriods:
    def __init__(
        self, table: Table, values: Values, settings: Record, rows: list[Record], today: date | None
    ) -> None:
        self._table = table
        self._default_span = SPAN_OF_SHEET.get(table.layout.name) or settings.get("forecast_period")
        self.are_ends = _are_ends(table, settings)
        self.heading_faults: list[Fault] = []
        # By what the row says a period is; then by column if dates go across, or else by label.
        self._across: dict[Span | None, dict[int, Period]] = {}
        self._down: dict[Span | None, dict[Value, Period | Unreadable]] = {}

        labels: dict[Span | None, dict[Value, Place]] = defaultdict(dict)
        for row in rows:
            name, label = self._label(row)
            labels[self._stated_span(row, name)].setdefault(label, row.place(name))
        for stated, places in labels.items():
            reader = PeriodReader(values, stated, today)
            if table.period_columns:
                self._across[stated] = self._read_headings(reader, stated)
            else:
                self._down[stated] = dict(zip(places, reader.read(list(places.items())), strict=True))

    def of(self, row: Record, columns: Iterable[int]) -> dict[int, Period]:
        """By column. Empty if the row has a fault, which is added to it."""
        name, label = self._label(row)
        if name != "period" and "period" in row and not _span_word(row) and not read_label(row["period"]):
            row.faults.append(row.fault("period", "should be day, week, fortnight, month or quarter"))
            return {}
        if self._table.period_columns:
            return self._across[self._stated_span(row, name)]
        try:
            return dict.fromkeys(columns, self._own_period(row, name, label))
        except Unreadable as error:
            row.faults.append(row.fault(name, str(error)))
            return {}

    def _own_period(self, row: Record, name: str, label: Value) -> Period:
        if label is None:
            raise Unreadable("is required")
        period = self._down[self._stated_span(row, name)][label]
        if isinstance(period, Unreadable):
            raise Unreadable(str(period))
        if "end_date" in row:
            return period_between(period.day, date.fromisoformat(row["end_date"]))
        if name == "week_ending" and period.is_end is None:
            period = period._replace(is_end=True)
        return _with_span(period, self._stated_span(row, name))

    def _read_headings(self, reader: PeriodReader, stated: Span | None) -> dict[int, Period]:
        table = self._table
        periods = {}
        for index, period in zip(table.period_columns, reader.read(table.period_headings()), strict=True):
            if isinstance(period, Period):
                periods[index] = _with_span(period, stated)
                continue
            fault = table.heading_fault(index, str(period))
            if fault not in self.heading_faults:
                self.heading_faults.append(fault)
        return periods

    def _label(self, row: Record) -> tuple[str, Value]:
        """The column that dates the row, and what it says. Beside a date, a week or month is only a label."""
        if self._table.period_columns:
            return "date", None
        for name in PERIOD_COLUMNS:
            if name in row:
                return name, _full_label(row, name)
        if "period" in row and not _span_word(row):
            return "period", _full_label(row, "period")

        blank = [name for name in PERIOD_COLUMNS if name in self._table.index_of]
        return (blank[0] if blank else "date"), None

    def _stated_span(self, row: Record, name: str) -> Span | None:
        return _span_word(row) or SPAN_OF_COLUMN.get(name) or self._default_span


def _full_label(row: Record, name: str) -> Value:
    """With the year from a column of its own, or the word that makes a bare number a week."""
    value: Value = row[name]
    text = shown(value)
    is_bare_number = text.isdigit() and len(text) <= 2
    if "year" in row and (is_bare_number or _lacks_year(value)):
        return f"{shown(row['year'])} {text}"
    if is_bare_number and name == "week":
        return f"week {text}"
    return value


def _lacks_year(value: Value) -> bool:
    label = read_label(value)
    return bool(label and label.number and not label.year)


def _with_span(period: Period, stated: Span | None) -> Period:
    if period.span or period.last or not stated:
        return period
    return period._replace(span=stated)


def _span_word(row: Record) -> Span | None:
    return SPAN_WORDS.get(shown(row.get("period")).casefold())


def _are_ends(table: Table, settings: Record) -> bool | None:
    """Whether a bare date is its period's last day, if a setting, a title or a heading says."""
    if "period_dates" in settings:
        return bool(settings["period_dates"] == "end")
    headings = [
        shown(table.headings[table.index_of[name]]) for name in PERIOD_COLUMNS if name in table.index_of
    ]
    words = " ".join([*table.titles, *headings[:1], table.sheet.name])
    says_end = bool(SAYS_END.search(words))
    says_start = bool(SAYS_START.search(words))
    return None if says_end == says_start else says_end
