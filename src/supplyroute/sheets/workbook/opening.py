"""Opens files (workbooks, text, web pages, or a zip of them) as sheets of cells."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from supplyroute.sheets.cells import Budget, File, Sheet, malformed, shown
from supplyroute.sheets.formats.archive import OLD_OFFICE, is_archive, is_packed, unpack
from supplyroute.sheets.formats.csv_reading import read_csv
from supplyroute.sheets.formats.file_names import ZIPPED_ENDINGS, has_other_ending, is_clutter, may_be_sheets
from supplyroute.sheets.formats.html_reading import is_web_page, read_web_page
from supplyroute.sheets.formats.workbooks import Workbook, old_workbook, zipped_workbook
from supplyroute.sheets.tables.columns import Layout, folded_heading
from supplyroute.sheets.workbook.layouts import SETTINGS, by_sheet_key, sheet_key

EXCEL_2003_XML = b"urn:schemas-microsoft-com:office:spreadsheet"


def open_sheets(
    files: Iterable[File], max_bytes: int, layouts: Sequence[Layout], encoding: str | None = None
) -> list[Sheet]:
    """A sheet that is not named for one of the layouts comes back without its rows, unless it is alone."""
    budget = Budget(max_bytes)
    wanted = by_sheet_key(layouts)
    headings = {heading for layout in layouts for heading in layout.by_heading}
    found = list(_opened(list(files), budget, wanted, may_nest=True))
    is_alone = sum(map(_may_be_table, found)) == 1

    def read(each: Sheet | File, encoding: str | None) -> Sheet:
        if isinstance(each, Sheet):
            return each
        name, data = each
        if not is_alone and sheet_key(name) not in wanted:
            return Sheet(name)
        return _read_text(name, data, encoding, budget, headings)

    # The settings may name the encoding. Latin-1 can read any bytes well enough to find out.
    settings = [read(each, "latin-1") for each in found if _is_settings(_name_of(each))]
    encoding = encoding or setting_in(settings, "encoding")
    return [read(each, encoding) for each in found]


def _read_text(name: str, data: bytes, encoding: str | None, budget: Budget, headings: set[str]) -> Sheet:
    if is_web_page(data):
        return read_web_page(name, data, encoding, budget)
    if data.lstrip(b"\xef\xbb\xbf").startswith(b"<") and EXCEL_2003_XML in data[:4000]:
        raise malformed(name, "it is in Excel's XML format of 2003; open it and save it as .xlsx")
    return read_csv(name, data, encoding, budget, lambda text: folded_heading(text) in headings)


def setting_in(sheets: Iterable[Sheet], name: str) -> str | None:
    """For the settings that are needed before any table can be read."""
    for sheet in sheets:
        if not _is_settings(sheet.name):
            continue
        for _, cells in sheet.rows:
            words = [shown(cell).casefold() for cell in cells if cell]
            if len(words) > 1 and words[0] == name:
                return words[1]
    return None


def _is_settings(name: str) -> bool:
    return sheet_key(name) == sheet_key(SETTINGS.name)


def _name_of(each: Sheet | File) -> str:
    return each.name if isinstance(each, Sheet) else each[0]


def _may_be_table(each: Sheet | File) -> bool:
    if isinstance(each, Sheet) and each.is_other_file:
        return False
    return not _is_settings(_name_of(each))


def _is_other_file(name: str, data: bytes, wanted: dict[str, Layout]) -> bool:
    if has_other_ending(name):
        return True
    return not (may_be_sheets(name) or sheet_key(name) in wanted or is_packed(data))


def _opened(
    files: list[File], budget: Budget, wanted: dict[str, Layout], *, may_nest: bool
) -> Iterator[Sheet | File]:
    """Text files come back unread, since settings may name their encoding."""
    others = [name for name, data in files if len(files) > 1 and _is_other_file(name, data, wanted)]
    for name in others:
        yield Sheet(name, is_other_file=True)

    readable = [(name, data) for name, data in files if name not in others]
    for name, data in _without_shared_prefix(readable):
        if data.startswith(OLD_OFFICE):
            yield from _sheets_of(name, old_workbook(name, data, budget), wanted)
        elif is_archive(data):
            members = unpack(name, data, budget)
            if workbook := zipped_workbook(name, members, budget):
                yield from _sheets_of(name, workbook, wanted)
            elif may_nest:
                inner = [(each.rpartition("/")[2], members[each]) for each in members if not is_clutter(each)]
                yield from _opened(inner, budget, wanted, may_nest=False)
            else:
                raise malformed(name, "it is a zip file inside another")
        elif name.lower().endswith(ZIPPED_ENDINGS) and not is_web_page(data):
            raise malformed(name, "it is not a workbook, whatever its name; open it and save it as .xlsx")
        else:
            yield name, data


def _without_shared_prefix(files: list[File]) -> list[File]:
    """LibreOffice saves the sheets of `march.xlsx` as `march-parts.csv` and so on."""
    for name, _ in files:
        found = re.fullmatch(r"(?i)(.+[-_])parts\.csv", name)
        if found and len(files) > 1 and all(other.startswith(found[1]) for other, _ in files):
            return [(other.removeprefix(found[1]), data) for other, data in files]
    return files


def _sheets_of(name: str, workbook: Workbook, wanted: dict[str, Layout]) -> list[Sheet]:
    titles = workbook.titles
    if any(sheet_key(title) in wanted for title in titles):
        return [workbook.sheet(title) if sheet_key(title) in wanted else Sheet(title) for title in titles]

    is_one_table = sheet_key(name) in wanted  # inventory.xlsx, with its Sheet1
    if not is_one_table and len(titles) > 1:
        return list(map(Sheet, titles))
    filled = [sheet for sheet in map(workbook.sheet, titles) if sheet.rows]
    return [replace(sheet, name=name) for sheet in filled] if is_one_table else filled
