"""The cells of an .xlsx sheet come back as XlsxWriter was given them, however its XML is spelt."""

import io
import random
import re
import zipfile
from datetime import date
from functools import cache

import pytest
import xlsxwriter

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.sheets.cells import Budget, Formatted, Padded
from supplyroute.sheets.formats.workbook_cells import error_cell, uncalculated_cell
from supplyroute.sheets.formats.workbooks import zipped_workbook
from supplyroute.sheets.formats.xlsx_reading import CHUNK_BYTES
from tests.sheets.clean import LIMIT

SHEET = "xl/worksheets/sheet1.xml"
ROWS, COLUMNS = 150, 28

# What is written, in which format, and what must be read. A formula comes with its stored value.
CELLS = [
    (None, "0.0", None),
    (1, "General", 1),
    (True, "General", True),
    (1, "000-00", Padded(1, "000-01")),
    (1, '0 "PAL"', Formatted(1, "PAL")),
    (0.25, "0%", Formatted(0.25, "%")),
    (-1.5e-7, "General", -1.5e-7),
    (46447, "General", 46447),
    (46447, "d-mmm", date(2027, 3, 1)),
    ("1", "General", "1"),
    (" Köln & <日本>\r2 ", "General", "Köln & <日本>\r2"),
    (("=1/0", "#DIV/0!"), "General", error_cell("#DIV/0!")),
    (("=2+3", 5), "General", 5),
    (('="a"', "a"), "General", "a"),
    (("=A1+1", 0), "General", uncalculated_cell("=A1+1")),
    (("=A1+2", 0), "d-mmm", uncalculated_cell("=A1+2")),
]


@cache
def written(*, inline_text=False):
    """The members of a workbook whose ninth row is hidden, and the rows that it holds."""
    draw = random.Random(0)
    rows = [draw.choices(CELLS, k=COLUMNS) for _ in range(ROWS)]
    with xlsxwriter.Workbook(saved := io.BytesIO(), {"constant_memory": inline_text}) as book:
        styles = {pattern: book.add_format({"num_format": pattern}) for _, pattern, _ in CELLS}
        sheet = book.add_worksheet("cells")
        sheet.set_row(8, options={"hidden": True})
        for row, cells in enumerate(rows):
            for column, (value, pattern, _) in enumerate(cells):
                if isinstance(value, tuple):
                    sheet.write_formula(row, column, value[0], styles[pattern], value[1])
                else:
                    sheet.write(row, column, value, styles[pattern])

    with zipfile.ZipFile(saved) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return members, [(number, [cell[2] for cell in cells]) for number, cells in enumerate(rows, 1)]


def read(members, change=lambda xml: xml):
    changed = members | {SHEET: change(members[SHEET])}
    return zipped_workbook("book.xlsx", changed, Budget(LIMIT)).sheet("cells")


def with_rows(xml):
    return read(written()[0], lambda old: re.sub(rb"(?s)(?<=<sheetData>).*(?=</sheetData>)", xml, old)).rows


SPELLINGS = {
    "as written": lambda xml: xml,
    "no references": lambda xml: re.sub(rb'<(c|row) r="\w+"', rb"<\1", xml),
    "indented": lambda xml: re.sub(rb"(<(?:c|row|v|f)[ >])", rb"\n  <!-- note -->\1", xml),
    "prefixed": lambda xml: re.sub(rb"<(/?)(?=[a-z])", rb"<\1x:", xml).replace(b" xmlns=", b" xmlns:x="),
    "utf-16": lambda xml: xml.decode().replace("UTF-8", "UTF-16").encode("utf-16"),
    "wrong size": lambda xml: re.sub(rb'<dimension ref="[\w:]+"', b'<dimension ref="A1"', xml),
}


@pytest.mark.parametrize("inline_text", [False, True])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_cell_is_read_as_it_was_written(spelling, inline_text):
    members, rows = written(inline_text=inline_text)
    assert len(members[SHEET]) > 3 * CHUNK_BYTES

    sheet = read(members, SPELLINGS[spelling])
    assert list(map(repr, sheet.rows)) == list(map(repr, rows))  # since 1 equals True
    [warning] = sheet.warnings
    assert "cells has hidden rows: 9." in warning.message


def test_rows_and_cells_out_of_order_keep_their_places():
    assert with_rows(
        b'<row r="5"><c r="C5"><v>3</v></c><c r="A5"><v>1</v></c></row>'
        b'<row r="2"><c r="B2"><v>7</v></c></row>'
        b'<row r="5"><c r="D5"><v>4</v></c></row>'
    ) == [(2, [None, 7]), (5, [1, None, 3, 4])]


def test_a_formula_that_was_filled_down_is_shown_as_its_own_cell_has_it():
    assert with_rows(
        b'<row r="1"><c r="A1"><f t="shared" si="0" ref="A1:A2">B1*2</f><v>6</v></c></row>'
        b'<row r="2"><c r="A2"><f t="shared" si="0"/></c></row>'
    ) == [(1, [6]), (2, [uncalculated_cell("=B2*2")])]


def test_text_in_several_fonts_is_joined_without_its_phonetic_guide():
    runs = b"<r><t>El </t></r><r><rPr><b/></rPr><t>Paso</t></r><rPh><t>eru</t></rPh>"
    assert with_rows(b'<row><c t="inlineStr"><is>%s</is></c></row>' % runs) == [(1, ["El Paso"])]


@pytest.mark.parametrize(
    "damage",
    [
        lambda xml: xml[: xml.rindex(b"<row ")],
        lambda xml: xml.replace(b"<v>46447</v>", b"<v>many</v>", 1),
        lambda xml: xml.replace(b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "1">]><worksheet'),
    ],
    ids=["cut short", "not a number", "entity"],
)
def test_a_damaged_sheet_is_refused_whole(damage):
    with pytest.raises(ProblemError, match=r"book\.xlsx cannot be read: it is damaged"):
        read(written()[0], damage)
