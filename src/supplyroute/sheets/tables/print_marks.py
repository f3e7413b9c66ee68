"""The rows that a printed report has besides its table: ruled lines, page titles and footers."""

import re

from supplyroute.sheets.cells import Value, shown

RULE_SIGNS = r"-=_~*\u2500-\u257f"
RULED_LINE = re.compile(rf"(?=.*[{RULE_SIGNS}]{{3}})[{RULE_SIGNS}+|: ]+")
FOOTER = re.compile(
    r"(?i)\W*(?:"
    r"\d+ (?:rows?|records?|lines?|items?|entries|zeilen|datensätze|filas|registros|lignes)\b"
    r"(?:\(s\))?[a-z .]*"
    r"|(?:total |number of |no\.? of )?(?:rows|records|lines|row count|record count)\W+\d+"
    r"|(?:.*\W)?(?:page|seite|página|pagina)\W*\d+(?:\W*(?:of|von|de|sur|/)\W*\d+)?"
    r"|end of (?:report|list|data|file)"
    r"|(?:(?:report )?(?:printed|generated|exported|created|run) (?:on|by|at|date)\b|completion time:).*"
    r"|(?:source|notes?|filters?|applied filters|user|printed|generated):.*"
    r")\W*"
)
MAX_FOOTER_CELLS = 4
MIN_SENTENCE_WORDS = 3


def filled(cells: list[Value]) -> list[Value]:
    return [cell for cell in cells if cell is not None]


def row_text(cells: list[Value]) -> str:
    return " ".join(map(shown, filled(cells)))


def is_ruled_line(cells: list[Value]) -> bool:
    first = next((cell for cell in cells if cell is not None), None)
    if not isinstance(first, str) or first[0].isalnum():
        return False
    return bool(RULED_LINE.fullmatch(row_text(cells)[:1000]))


def title_shape(cells: list[Value]) -> str:
    """The same on every page, though the page's number and the time change."""
    return " ".join(re.sub(r"\d+", "#", row_text(cells)).split())


def is_footer(cells: list[Value]) -> bool:
    return len(filled(cells)) <= MAX_FOOTER_CELLS and bool(FOOTER.fullmatch(row_text(cells)[:300]))


def is_sentence(cells: list[Value]) -> bool:
    """A remark in a row of its own. Text that ends in a figure may be a row whose columns were not found."""
    [text, *others] = filled(cells)
    if others or not isinstance(text, str) or re.search(r"(?:[,;|\t]|  )\s*[\d.,]+$", text):
        return False
    return len(re.findall(r"[^\W\d_]{2,}", text)) >= MIN_SENTENCE_WORDS or ": " in text
