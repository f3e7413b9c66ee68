"""Works out which kind of job some sheets hold, and reads them as that."""

from collections.abc import Iterable, Mapping

from supplyroute.contracts.kinds import ROUTING, Kind
from supplyroute.contracts.service.batches import DraftBatch
from supplyroute.sheets.cells import File, Sheet, shown
from supplyroute.sheets.formats.csv_reading import TITLE_ROWS
from supplyroute.sheets.forms import backtest
from supplyroute.sheets.forms.form import Form
from supplyroute.sheets.kinds import FORMS
from supplyroute.sheets.tables.columns import Layout, folded_heading
from supplyroute.sheets.workbook.book import book_of, refuse
from supplyroute.sheets.workbook.book_reader import BookReader
from supplyroute.sheets.workbook.layouts import (
    ABOUT,
    ACTUAL_DEMAND,
    BY_SHEET_KEY,
    INVENTORY,
    SETTINGS,
    sheet_key,
)
from supplyroute.sheets.workbook.opening import open_sheets, setting_in
from supplyroute.sheets.workbook.reading import read_planning

EVERY_TABLE = (*BY_SHEET_KEY.values(), *(layout for form in FORMS.values() for layout in form.tables))


def read_sheets(
    files: Iterable[File], max_bytes: int, kind: Kind | None = None, given: Mapping[str, str] | None = None
) -> DraftBatch:
    """Without a `kind`, the settings or the sheets say which. `given` settings override the file's."""
    given = given or {}
    sheets = open_sheets(files, max_bytes, EVERY_TABLE, given.get("encoding"))
    stated = kind.name if kind else given.get("kind") or setting_in(sheets, "kind")
    if (form := FORMS.get(stated) if stated else _evident_form(sheets)) is None:
        return read_planning(book_of(sheets, BY_SHEET_KEY, given), kind)
    by_key = form.by_sheet_key
    tables = [each for each in sheets if each.rows and by_key.get(sheet_key(each.name)) is not SETTINGS]
    tables = [each for each in tables if sheet_key(each.name) != ABOUT]
    if len(tables) == 1:  # it may have any name
        by_key = by_key | {sheet_key(tables[0].name): _shown_table(form, tables) or form.lone}
    reader = BookReader(book_of(sheets, by_key, given), form.setting_names)
    builds_on = [ROUTING.name] if INVENTORY in form.tables else []
    if reader.settings.get("kind", form.kind.name) not in (form.kind.name, *builds_on):
        refuse(
            [reader.settings.fault("kind", f"these sheets are not for {form.kind.name}, which was asked for")]
        )
    return form.read(reader)


def _evident_form(sheets: list[Sheet]) -> Form | None:
    keys = {sheet_key(sheet.name) for sheet in sheets}
    if any(BY_SHEET_KEY.get(key) is INVENTORY for key in keys):
        return backtest.FORM if sheet_key(ACTUAL_DEMAND.name) in keys else None
    return next((form for form in FORMS.values() if _shown_table(form, sheets)), None)


def _shown_table(form: Form, sheets: list[Sheet]) -> Layout | None:
    seen = {
        folded_heading(shown(cell))
        for sheet in sheets
        for _, cells in sheet.rows[:TITLE_ROWS]
        for cell in cells
    }
    return next((layout for heading, layout in form.marks.items() if folded_heading(heading) in seen), None)
