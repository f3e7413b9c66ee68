"""Turns a text file's bytes into text, in the encoding that it shows or that settings name."""

import codecs
import re

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.sheets.cells import Sheet, malformed

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
USUAL_CODE_PAGE = "cp1252"
NAME_THE_ENCODING = "save it as CSV UTF-8, or give `encoding` in settings, such as cp1250 or cp1251"
# What other code pages look like in Windows-1252: runs of accented letters, or signs inside a word.
GARBLED = re.compile(r"[À-ÿ]{4}|[^\W\d_][\x81-\x9f¡-¬®-³µ¶¹¼-¿ƒ†‡‰][^\W\d_]|[ƒ£¯][^\W\d_]{2}")
NOT_ASCII = re.compile(r"[^\0-\x7f]")
CELL_EDGE = re.compile(r'[,;\t"\r\n]')


def decoded(sheet: Sheet, data: bytes, encoding: str | None) -> str:
    """Unicode goes before `encoding`. If a code page has to be assumed, the sheet gets a warning."""
    evident = _evident_encoding(data)
    try:
        return data.decode(evident or "utf-8")
    except UnicodeDecodeError as error:
        if evident:
            raise malformed(sheet.name, f"byte {error.start} is not valid {evident.upper()}") from None

    code_page = encoding or USUAL_CODE_PAGE
    try:
        text = data.decode(code_page)
    except (LookupError, ValueError):
        raise malformed(sheet.name, f"it is not in {code_page}; {NAME_THE_ENCODING}") from None

    if encoding is None:
        _question_code_page(sheet, text)
    return text


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding

    # With no mark, UTF-16 shows by the zero in every other byte of Latin text.
    head = data[:200]
    if head.count(0) <= len(head) // 8:
        return None
    zeros_come_first = head[0::2].count(0) > head[1::2].count(0)
    return "utf-16-be" if zeros_come_first else "utf-16-le"


def _question_code_page(sheet: Sheet, text: str) -> None:
    if garbled := GARBLED.search(text):
        row = text.count("\n", 0, garbled.start()) + 1
        cell = _cell_around(text, garbled.start())
        raise malformed(sheet.name, f"row {row} comes out as {cell!r} in cp1252; {NAME_THE_ENCODING}")

    accented = NOT_ASCII.search(text)
    cell = _cell_around(text, accented.start() if accented else 0)
    message = f"{sheet.name} is read as Windows-1252, giving {cell!r}. If that is wrong, {NAME_THE_ENCODING}."
    sheet.warnings.append(InputWarning(code="encoding_assumed", path=sheet.name, message=message))


def _cell_around(text: str, position: int) -> str:
    before = text[max(position - 30, 0) : position]
    after = text[position : position + 30]
    return CELL_EDGE.split(before)[-1] + CELL_EDGE.split(after)[0]
