"""The settings sheet."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from supplyroute.contracts.base.problems import Fault, suggestion
from supplyroute.sheets.cells import Sheet, Value, shown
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
    for table in tables:
        if table:
            given |= _settings_in(table, names, settings.faults)

    # Those that say how to read values come first.
    for column, value, place in sorted(given.values(), key=lambda each: each.column not in FILE_SETTINGS):
        settings.read(values, value, column, place)
        if column.name in CHOICES and column.name in settings:
            _settle_choice(settings, column.name)
        values.conventions.date_order = settings.get("date_order")
        values.conventions.decimal_mark = settings.get("decimal_mark")
    return settings


def _settings_in(table: Table, names: Layout, faults: list[Fault]) -> dict[str, _Setting]:
    found: dict[str, _Setting] = {}
    for number, cells in table.rows:
        name = shown(cells[table.index_of["setting"]])
        place = _place(table, number, "setting", name)
        column = names.column_headed(name)
        if column is None:
            faults.append(place.fault(name, f"unknown setting; {suggestion(name, names.by_name)}"))
        elif column.unit and not column.takes(column.unit):
            faults.append(place.fault(name, column.misfit(column.unit)))
        elif column.name in found:
            faults.append(place.fault(name, "is given twice; keep one"))
        else:
            value = cells[table.index_of["value"]]
            found[column.name] = _Setting(column, value, _place(table, number, "value", name))
    return found


def _settle_choice(settings: Record, name: str) -> None:
    choices = CHOICES[name]
    choice = choices.get(settings[name].casefold())
    if choice is None:
        count = len(set(choices.values()))
        usual_words = list(choices)[:count]  # the rest are synonyms
        settings.faults.append(settings.fault(name, f"should be {' or '.join(usual_words)}"))
    settings[name] = choice


def _place(table: Table, row: int, column: str, setting: str) -> Place:
    return table.place(row, column) if row else Place(table, None, setting)  # one from a flag has no cell
