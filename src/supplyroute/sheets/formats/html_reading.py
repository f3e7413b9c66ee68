"""Reads the tables of a web page, which is what many an ERP's "export to Excel" really writes."""

import email
import re
from html.parser import HTMLParser

from supplyroute.sheets.cells import Budget, Sheet, malformed
from supplyroute.sheets.formats.csv_reading import cell_value
from supplyroute.sheets.formats.decoding import decoded
from supplyroute.sheets.formats.workbook_cells import Merge, RawSheet

PAGE = re.compile(rb"(?is)\s*(?:<[?!].*?>\s*)*<(?:html|head|meta|style|body|div|table)\b")
WEB_ARCHIVE = re.compile(rb"(?i)(?:[\w-]+:.*\n(?:[ \t].*\n)*)*MIME-Version:")
CHARSET = re.compile(rb"""(?i)<meta[^<>]+charset=["']?([\w-]+)""")
MAX_SPAN = 1000


def is_web_page(data: bytes) -> bool:
    head = data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return bool(PAGE.match(head) or WEB_ARCHIVE.match(head))


def read_web_page(name: str, data: bytes, encoding: str | None, budget: Budget) -> Sheet:
    """Its tables follow one another, like the pages of a printed report."""
    if WEB_ARCHIVE.match(data[:4000]):
        data, encoding = _page_in_archive(name, data, encoding)
    if stated := CHARSET.search(data[:4000]):
        encoding = stated[1].decode()

    page = Sheet(name)
    parser = _Tables(budget)
    parser.feed(decoded(page, data, encoding))
    parser.close()
    if not parser.grid.rows:
        raise malformed(name, "it is a web page with no table in it")
    sheet = parser.grid.sheet(name, budget)
    sheet.warnings += page.warnings
    return sheet


def _page_in_archive(name: str, data: bytes, encoding: str | None) -> tuple[bytes, str | None]:
    pages = []
    for part in email.message_from_bytes(data).walk():
        content = part.get_payload(decode=True)
        if isinstance(content, bytes) and part.get_content_type() == "text/html" and _has_table(content):
            pages.append((content, part.get_content_charset() or encoding))
    if len(pages) != 1:
        raise malformed(name, f"it is a web archive of {len(pages)} pages with tables; save it as .xlsx")
    return pages[0]


def _has_table(page: bytes) -> bool:
    # Excel's frame of sheet tabs writes a table from a script.
    return bool(re.search(rb"(?i)<table", re.sub(rb"(?is)<script.*?</script>", b"", page)))


class _Tables(HTMLParser):
    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.grid = RawSheet()
        self._budget = budget
        self._number = 0
        self._cells: dict[int, list[str]] = {}  # the row's pieces of text, by column
        self._text: list[str] = []  # of the cell that is open
        self._next_column = 0
        self._taken_until: dict[int, int] = {}  # by column, the last row of a cell that spans rows

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        if tag == "tr":
            self._end_row()
            self._number += 1
            if "hidden" in attributes or re.search(r"display:\s*none", attributes.get("style", "")):
                self.grid.hidden_rows.append(range(self._number, self._number + 1))
        elif tag in ("td", "th"):
            self._start_cell(_span(attributes.get("colspan")), _span(attributes.get("rowspan")))
        elif tag in ("br", "p", "div"):
            self._text.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._text = []
        if tag == "table":
            self._taken_until.clear()

    def handle_data(self, data: str) -> None:
        if self.cdata_elem is None:  # not a script or a style
            self._text.append(data)

    def close(self) -> None:
        super().close()
        self._end_row()

    def _start_cell(self, width: int, height: int) -> None:
        while self._taken_until.get(self._next_column, 0) >= self._number > 0:
            self._budget.read(1)
            self._next_column += 1
        column = self._next_column
        self._budget.read(width)
        self._next_column += width
        self._text = []
        self._cells[column] = self._text
        if height > 1:
            bottom = self._number + height - 1
            self._taken_until.update(dict.fromkeys(range(column, column + width), bottom))
            self.grid.merges.append(Merge(self._number, bottom, column))

    def _end_row(self) -> None:
        texts = ("".join(self._cells.get(column, ())) for column in range(self._next_column))
        self.grid.add_row(self._number, [cell_value(" ".join(text.split())) for text in texts])
        self._cells = {}
        self._next_column = 0


def _span(text: str | None) -> int:
    if not text or not re.fullmatch(r"[0-9]{1,9}", text):
        return 1
    return min(max(int(text), 1), MAX_SPAN)
