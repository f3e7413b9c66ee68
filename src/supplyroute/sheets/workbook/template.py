"""A filled-in workbook to start from, with a sheet that explains every column."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from supplyroute.contracts.base.cross_checks import date_or_none
from supplyroute.contracts.kinds import KINDS, ROUTING
from supplyroute.contracts.service.batches import drafts_in
from supplyroute.examples import example, example_sheets
from supplyroute.sheets.cells import File, Sheet
from supplyroute.sheets.formats.saving import Page
from supplyroute.sheets.kinds import FORMS
from supplyroute.sheets.parsing.numbers import number_readings
from supplyroute.sheets.recognising import read_sheets
from supplyroute.sheets.tables.columns import NAMED_THINGS, Column, Layout
from supplyroute.sheets.workbook import layouts
from supplyroute.sheets.workbook.converting import NO_LIMIT, as_files
from supplyroute.sheets.workbook.opening import open_sheets
from supplyroute.sheets.workbook.writing import pages_of

COMMON_SETTINGS = (*layouts.FILE_SETTINGS, *layouts.BATCH_SETTINGS)


@cache
def template(kind: str, *, as_csv: bool = False) -> list[File]:
    if form := FORMS.get(kind):
        tables = (layouts.SETTINGS, *form.tables)
        sheets = {sheet.name: sheet for sheet in open_sheets(example_sheets(kind), NO_LIMIT, tables)}
        pages = [_typed(sheet, layout) for layout in tables if (sheet := sheets.get(f"{layout.name}.csv"))]
        own = [column for column in form.settings if column not in form.tables[0].columns]
        return as_files([*pages, _about(tables, own)], as_csv=as_csv)
    if KINDS[kind] is ROUTING:
        batch = read_sheets(example_sheets(kind), NO_LIMIT)
    else:
        batch = drafts_in(example(kind), [], KINDS[kind])
    described = [
        each for each in layouts.LAYOUTS if each not in (layouts.WEEKLY_FORECASTS, layouts.DAILY_FORECASTS)
    ]
    return as_files([*pages_of(batch), _about(described)], as_csv=as_csv)


def _typed(sheet: Sheet, layout: Layout) -> Page:
    headings, *rows = ([cell and str(cell) for cell in cells] for _, cells in sheet.rows)
    names = [index for index, name in enumerate(headings) if name in NAMED_THINGS]
    cells = [[text if index in names else _value(text) for index, text in enumerate(row)] for row in rows]
    return Page(layout.name, list(map(str, headings)), cells, text_columns=names)


def _value(text: Any) -> Any:
    return date_or_none(text) or number_readings(text or "").get(".", text)


def _about(tables: Iterable[Layout], settings: Iterable[Column] = ()) -> Page:
    rows: list[list[str | None]] = []
    for layout in tables:
        rows.append([layout.name, None, None, layout.description])
        columns = (*layout.columns, *layouts.LEFT_OVER_COLUMNS.get(layout.name, ()))
        for column in (*COMMON_SETTINGS, *settings) if layout is layouts.SETTINGS else columns:
            meaning = column.description + " Several go in one cell, with semicolons." * column.is_list
            rows.append([None, column.name, "yes" if column.is_required else None, meaning.replace("`", "")])
    return Page(layouts.ABOUT, ["sheet", "column", "required", "meaning"], rows)
