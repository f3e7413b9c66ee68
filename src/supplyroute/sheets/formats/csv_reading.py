"""Reads delimited text, whatever its encoding and delimiter."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from supplyroute.sheets.cells import Budget, Flawed, Sheet, Value, malformed
from supplyroute.sheets.formats.decoding import decoded
from supplyroute.sheets.formats.fixed_width import aligned_rows

DELIMITERS = ",;\t|"
TITLE_ROWS = 40  # how far down the headings may be
SAMPLE_LENGTH = 200_000  # how much of the text is searched for headings
END_OF_FILE = "\x1a"  # which programs from the days of DOS still write
STATED_DELIMITER = re.compile(r'"?sep=(.)"?\r?\n')
EXCEL_ERROR = re.compile(r"#(?:N/?A|NV|[A-Z/0]+[!?]|#{3,})")
# Programs guard text from Excel as ="007", or with an apostrophe before it.
GUARDED = re.compile(r"""="([^"]*)"|'('*[=+\-@].*|0\d+)""", re.DOTALL)


def read_csv(
    name: str, data: bytes, encoding: str | None, budget: Budget, is_heading: Callable[[str], bool]
) -> Sheet:
    """The delimiter is the one that brings out the most headings that `is_heading` knows."""
    sheet = Sheet(name, is_delimited=True)
    text = decoded(sheet, data, encoding).lstrip("\ufeff").rstrip(END_OF_FILE)
    if "\0" in text:
        raise malformed(name, "it is not text; save it as CSV UTF-8 or as .xlsx")

    if stated := STATED_DELIMITER.match(text):
        delimiter = stated[1]
        text = text[stated.end() :]  # Excel does not count this line as a row
    else:
        delimiter = max(DELIMITERS, key=lambda each: _headings_found(text, each, is_heading))

    number = 0
    try:
        for number, cells in enumerate(_rows(text, delimiter, budget, is_heading), 1):
            values = [cell_value(cell) for cell in cells]
            if any(values):
                sheet.rows.append((number, values))
    except (csv.Error, ValueError):
        raise malformed(name, f"the quotation marks in row {number + 1} do not pair up") from None
    return sheet


def _rows(
    text: str, delimiter: str, budget: Budget, is_heading: Callable[[str], bool]
) -> Iterable[list[str]]:
    line_count = max(text.count("\n"), text.count("\r"))
    budget.read(text.count(delimiter) + line_count)

    if not _headings_found(text, delimiter, is_heading):
        # It may be a printed list, whose columns are lined up with spaces.
        budget.read(len(text) // 10)
        lines = re.split(r"\r\n?|\n", text.replace("\f", ""))
        if rows := aligned_rows(lines, is_heading, TITLE_ROWS):
            return rows
    return _records(text, delimiter, strict=True)


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    if strict:  # spaces after a closing quote are harmless, and the csv module would refuse them
        text = re.sub(rf'(?<!")" +(?={re.escape(delimiter)}|\r|\n|$)', '"', text)
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def _headings_found(text: str, delimiter: str, is_heading: Callable[[str], bool]) -> int:
    """The most that any one row near the top has."""
    try:
        filled_rows = filter(any, _records(text[:SAMPLE_LENGTH], delimiter, strict=False))
        counts = [sum(map(is_heading, row[:100])) for row in islice(filled_rows, TITLE_ROWS)]
    except csv.Error:
        return 0
    return max(counts, default=0)


def cell_value(cell: str) -> Value:
    text = cell.strip()
    if text[:1] == "#" and EXCEL_ERROR.fullmatch(text):
        return Flawed(text, "is an error from a workbook; mend its formula or type a value")
    if text[:1] in ("=", "'") and (guarded := GUARDED.fullmatch(text)):
        text = guarded[1] or guarded[2]
    return text or None
