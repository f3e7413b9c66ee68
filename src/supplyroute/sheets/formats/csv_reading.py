"""Reads delimited text, whatever its encoding and delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.sheets.formats.cells import Budget, Flawed, Sheet, Value, malformed
from supplyroute.sheets.formats.fixed_width import aligned_rows

DELIMITERS = ",;\t|"
TITLE_ROWS = 40
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
NAME_THE_ENCODING = "save it as CSV UTF-8, or give `encoding` in settings, such as cp1250 or cp1251"
# What other code pages look like in Windows-1252: runs of accented letters, or signs inside a word.
GARBLED = re.compile(r"[À-ÿ]{4}|[^\W\d_][\x81-\x9f¡-¬®-³µ¶¹¼-¿ƒ†‡‰][^\W\d_]|[ƒ£¯][^\W\d_]{2}")
EXCEL_ERROR = re.compile(r"#(?:N/?A|NV|[A-Z/0]+[!?]|#{3,})")
# Programs guard text from Excel as ="007", or with an apostrophe before it.
GUARDED = re.compile(r"""="([^"]*)"|'('*[=+\-@].*|0\d+)""", re.DOTALL)


def read_csv(
    name: str, data: bytes, encoding: str | None, budget: Budget, is_heading: Callable[[str], bool]
) -> Sheet:
    sheet = Sheet(name, is_delimited=True)
    text = decoded(sheet, data, encoding).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise malformed(name, "it is not text; save it as CSV UTF-8 or as .xlsx")
    if stated := re.match(r'"?sep=(.)"?\r?\n', text):
        delimiter, text = stated[1], text[stated.end() :]  # Excel does not count this line as a row
    else:
        delimiter = max(DELIMITERS, key=lambda each: _headings_found(text[:200_000], each, is_heading))
    budget.read(text.count(delimiter) + max(text.count("\n"), text.count("\r")))
    records: Iterable[list[str]] = _records(text, delimiter, strict=True)
    if _headings_found(text[:200_000], delimiter, is_heading) == 0:
        budget.read(len(text) // 10)
        records = (
            aligned_rows(re.split(r"\r\n?|\n", text.replace("\f", "")), is_heading, TITLE_ROWS) or records
        )
    number = 0
    try:
        for number, cells in enumerate(records, 1):
            if any(values := list(map(cell_value, cells))):
                sheet.rows.append((number, values))
    except (csv.Error, ValueError):
        raise malformed(name, f"the quotation marks in row {number + 1} do not pair up") from None
    return sheet


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    if strict:  # spaces after a closing quote are harmless, and the csv module would refuse them
        text = re.sub(rf'(?<!")" +(?={re.escape(delimiter)}|\r|\n|$)', '"', text)
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def _headings_found(text: str, delimiter: str, is_heading: Callable[[str], bool]) -> int:
    try:
        rows = islice(filter(any, _records(text, delimiter, strict=False)), TITLE_ROWS)
        return max((sum(map(is_heading, row[:100])) for row in rows), default=0)
    except csv.Error:
        return 0


def cell_value(cell: str) -> Value:
    text = cell.strip()
    if text[:1] == "#" and EXCEL_ERROR.fullmatch(text):
        return Flawed(text, "is an error from a workbook; mend its formula or type a value")
    if text[:1] in ("=", "'") and (guarded := GUARDED.fullmatch(text)):
        text = guarded[1] or guarded[2]
    return text or None


def decoded(sheet: Sheet, data: bytes, encoding: str | None) -> str:
    evident = next((name for mark, name in MARKS.items() if data.startswith(mark)), None)
    if evident is None and data[:200].count(0) > len(data[:200]) // 8:
        evident = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        return data.decode(evident or "utf-8")
    except UnicodeDecodeError as error:
        if evident:
            raise malformed(sheet.name, f"byte {error.start} is not valid {evident.upper()}") from None
    try:
        text = data.decode(encoding or "cp1252")
    except (LookupError, ValueError):
        raise malformed(sheet.name, f"it is not in {encoding or 'cp1252'}; {NAME_THE_ENCODING}") from None
    if encoding is None:
        garbled = GARBLED.search(text)
        odd = garbled or re.search(r"[^\0-\x7f]", text)
        at = odd.start() if odd else 0
        word = re.split(r'[,;\t"\r\n]', text[max(at - 30, 0) : at])[-1]
        word += re.split(r'[,;\t"\r\n]', text[at : at + 30])[0]
        if garbled:
            line = text.count("\n", 0, at) + 1
            raise malformed(sheet.name, f"row {line} comes out as {word!r} in cp1252; {NAME_THE_ENCODING}")
        message = (
            f"{sheet.name} is read as Windows-1252, giving {word!r}. If that is wrong, {NAME_THE_ENCODING}."
        )
        sheet.warnings.append(InputWarning(code="encoding_assumed", path=sheet.name, message=message))
    return text
