"""The settings sheet."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from supplyroute.contracts.base.problems import suggestion
from supplyroute.sheets.formats.cells import Sheet, Value, shown
from supplyroute.sheets.parsing.period_labels import SPAN_WORDS, Span
from supplyroute.sheets.tables.columns import Column, Layout
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.tables.values import Values
from supplyroute.sheets.workbook.layouts import FILE_SETTINGS, SETTINGS

CHOICES: dict[str, Mapping[str, str]] = {
    "date_order": {"dmy": "dmy", "mdy": "mdy", "day_first": "dmy", "month_first": "mdy"},
    "decimal_mark": {"point": ".", "comma": ",", ".": ".", ",": ",", "dot": "."},
    "forecast_period": {span.value: span for span in Span} | SPAN_WORDS,
    "period_dates": {"start": "start", "end": "end"},
    "blanks": {"gap": "gap", "zero": "zero"},
    "other_parts": {"ignore": "ignore", "refuse": "refuse"},
}


class _Setting(NamedTuple):
    column: Column
    value: Value
    place: Place


def read_settings(tables: Sequence[Table | None], values: Values, names: Layout) -> Record:
    """A later table overrides an earlier. Also tells `values` how the file writes dates and numbers."""
    settings = Record(Place(tables[0] or Table(Sheet(SETTINGS.name), SETTINGS)))
    given: dict[str, _Setting] = {}
    for table in filter(None, tables):
        for number, cells in table.rows:
            name, value = shown(cells[table.index_of["setting"]]), cells[table.index_of["value"]]
            column = names.column_headed(name)
            place = _place(table, number, "setting", name)
            if column is None:
                settings.faults.append(
                    place.fault(name, f"unknown setting; {suggestion(name, names.by_name)}")
                )
            elif column.unit and not column.takes(column.unit):
                settings.faults.append(place.fault(name, column.misfit(column.unit)))
            elif column.name in given and given[column.name].place.table is table:
                settings.faults.append(place.fault(name, "is given twice; keep one"))
            else:
                given[column.name] = _Setting(column, value, _place(table, number, "value", name))

    # Those that say how to read values come first.
    for column, value, place in sorted(given.values(), key=lambda each: each.column not in FILE_SETTINGS):
        settings.read(values, value, column, place)
        if (choices := CHOICES.get(column.name)) and column.name in settings:
            if (choice := choices.get(settings[column.name].casefold())) is None:
                words = " or ".join(list(choices)[: len(set(choices.values()))])  # the rest are synonyms
                settings.faults.append(settings.fault(column.name, f"should be {words}"))
            settings[column.name] = choice
        values.conventions.date_order = settings.get("date_order")
        values.conventions.decimal_mark = settings.get("decimal_mark")
    return settings


def _place(table: Table, row: int, column: str, setting: str) -> Place:
    return table.place(row, column) if row else Place(table, None, setting)  # one from a flag has no cell
