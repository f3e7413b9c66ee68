"""The same tables give the same input in every format.

LibreOffice saved the files in `workbooks/` from the clean tables. In `plan`, some cells are formatted, one
is a formula, and a row, a column and a sheet are hidden. In `errors`, two formulas fail.
"""

import io
import quopri
import re
import zipfile
from pathlib import Path

import pytest

from supplyroute.library.files import read_files
from tests.sheets.clean import HASHES, TABLES, as_xlsx, faults, hashes
from tests.sheets.small import CLEAN, FILES, files, only_input, said

WORKBOOKS = Path(__file__).parent / "workbooks"


def saved(name):
    return [(name, (WORKBOOKS / name).read_bytes())]


def rewritten(workbook, change):
    [(name, data)] = workbook
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member).decode("latin-1")).encode("latin-1"))
    return [(name, packed.getvalue())]


def hide(book):
    book["inventory"].row_dimensions[3].hidden = True
    book["inventory"].column_dimensions["C"].hidden = True
    book["containers"].sheet_state = "hidden"


@pytest.mark.parametrize("book", [saved("plan.xls"), saved("plan.ods"), as_xlsx(TABLES, hide)], ids=range(3))
def test_what_is_hidden_is_read_with_a_warning(book):
    assert hashes(book) == HASHES
    warnings = said(book)
    assert "inventory has hidden rows: 3." in warnings["rows_hidden"]
    assert "inventory has hidden columns: C." in warnings["columns_hidden"]
    assert "containers is a hidden sheet" in warnings["sheet_hidden"]


@pytest.mark.parametrize("name", ["errors.xls", "errors.ods"])
def test_an_error_cell_is_never_read_as_a_blank_or_zero(name):
    first, second = faults(saved(name))
    assert "row 2, column C (on_hand): is an error" in first
    assert "row 4, column C (on_hand): is an error" in second


def test_strict_open_xml():
    def with_dates_in_words(book):
        book.iso_dates = True

    def strict(xml):
        pattern = r"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
        return re.sub(pattern, r"http://purl.oclc.org/ooxml/\1/", xml)

    assert hashes(rewritten(as_xlsx(TABLES, with_dates_in_words), strict)) == HASHES


@pytest.mark.parametrize("number", [27, 31, 36, 55, 57, 58, 71, 81])
def test_a_built_in_date_format_of_east_asia(number):
    def local(xml):
        return re.sub(r"<numFmts.*</numFmts>", "", xml).replace('numFmtId="164"', f'numFmtId="{number}"')

    book = rewritten(as_xlsx(TABLES), local)
    assert b'numFmtId="%d"' % number in book[0][1]
    assert hashes(book) == HASHES


def page(text):
    rows = ("<tr><td>" + "&nbsp;</td>\n<td> ".join(line.split(",")) + "</td>" for line in text.splitlines())
    head = "<html><style>td { color: red }</style><h1>Report</h1>"
    return f"{head}<table>{''.join(rows)}</table></html>".encode()


WEB_ARCHIVE = (
    b'From: <Saved>\nMIME-Version: 1.0\nContent-Type: multipart/related;\n\tboundary="B"\n\n--B\n'
    b"Content-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n%s\n--B--\n"
)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("containers.html", page(FILES["containers"])),
        ("containers.xls", page(FILES["containers"]).decode().encode("utf-16")),
        ("containers.MHTML", WEB_ARCHIVE % quopri.encodestring(page(FILES["containers"]))),
        ("containers.XLS", FILES["containers"].replace(",", "\t").encode("utf-16")),
        ("containers.dat", FILES["containers"].replace(",", "|").encode()),
    ],
    ids=range(5),
)
def test_a_file_is_read_by_what_it_holds(name, data):
    assert only_input([*files(containers=None), (name, data)]) == CLEAN


def test_a_cell_that_spans_rows_counts_on_each():
    inventory = (
        b"<table><tr><th>part<th>site<th>on_hand<th>cv"
        b"<tr><td rowspan=2><b>P1</b><td>Lyon<td>300<td>0.2<tr><td>Graz<td>2500<td>0.2</table>"
    )
    assert only_input([*files(inventory=None), ("inventory.htm", inventory)]) == CLEAN


@pytest.mark.parametrize("other", ["containers.pdf", "transfers.json", "README", "old/"])
def test_whatever_else_a_folder_holds_is_named(tmp_path, other):
    for name, data in files():
        (tmp_path / name).write_bytes(data)
    (tmp_path / other).mkdir() if other.endswith("/") else (tmp_path / other).write_text("x")

    assert only_input(read_files(tmp_path)) == CLEAN
    assert said(read_files(tmp_path))["file_ignored"].startswith(other)
