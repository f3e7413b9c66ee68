"""What the label of a day, week, month or quarter says, taken by itself."""

import re
from datetime import date
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from supplyroute.sheets.cells import Value, shown
from supplyroute.sheets.parsing.dates import ISO_WEEK, MONTH_NAME, date_readings
from supplyroute.sheets.parsing.month_names import month_number
from supplyroute.sheets.parsing.units import without_unit


class Span(StrEnum):
    DAY = "day"
    WEEK = "week"
    FORTNIGHT = "fortnight"
    MONTH = "month"
    QUARTER = "quarter"


class Label(NamedTuple):
    """A period's date or dates, or else its number in a year."""

    span: Span | None = None
    dates: tuple[str | date, ...] = ()  # the first day, and perhaps the last
    is_end: bool | None = None  # whether its one date is the last day
    number: int = 0
    year: int | None = None
    has_short_year: bool = False


SPAN_WORDS = {
    **dict.fromkeys(("day", "d", "days", "daily"), Span.DAY),
    **dict.fromkeys(("week", "w", "weeks", "weekly"), Span.WEEK),
    **dict.fromkeys(("fortnight", "fortnightly", "biweekly", "bi-weekly", "2 weeks"), Span.FORTNIGHT),
    **dict.fromkeys(("month", "m", "months", "monthly"), Span.MONTH),
    **dict.fromkeys(("quarter", "q", "quarters", "quarterly"), Span.QUARTER),
}
NUMBERED_SPANS = {
    Span.WEEK: r"(?:cal(?:endar)? ?)?week|w|wk|ww|[ck]w|woche|s|sem|semaine|semana|settimana",
    Span.MONTH: r"m|month",
    Span.QUARTER: r"q|qtr|quarter",
}
GAP = r"[-/.,_' ]*"
NUMBER = r"(?P<number>\d\d?)"
YEAR = r"(?P<year>(?:19|2\d)\d\d)"
ANY_YEAR = r"(?P<year>(?:19|2\d)\d\d|\d\d)"
NUMBERED_FORMS: list[tuple[str, Span | None]] = [
    *((rf"{YEAR}{GAP}(?:{word}){GAP}{NUMBER}", span) for span, word in NUMBERED_SPANS.items()),
    *((rf"(?:{word}){GAP}{YEAR}{GAP}{NUMBER}", span) for span, word in NUMBERED_SPANS.items()),
    *((rf"(?:{word}){GAP}{NUMBER}(?:\W+{ANY_YEAR})?", span) for span, word in NUMBERED_SPANS.items()),
    (rf"{YEAR}{GAP}{MONTH_NAME}\.?", Span.MONTH),
    (rf"{MONTH_NAME}\.?(?:(?: de)?{GAP}{ANY_YEAR})?", Span.MONTH),
    (rf"{YEAR}[年년] ?{NUMBER}[月월]", Span.MONTH),
    (rf"{YEAR}[-/. ]?{NUMBER}", None),
    (rf"{NUMBER}[-/.]{YEAR}", None),
]
NUMBERED = [(re.compile(form), span) for form, span in NUMBERED_FORMS]

# In a label, a column's heading or a sheet's title.
SAYS_END = re.compile(r"(?i)\b(?:w/e|w\.e\b|(?:week|wk|month|period)s?[-_ ]?end(?:ing|ed|s)?\b)")
SAYS_START = re.compile(r"(?i)\b(?:w/[cb]|w\.c\b|(?:week|wk)s?[-_ ]?(?:of\b|start|begin|commenc))")
MARKED_DATE = re.compile(
    r"(?P<mark>w[/.]?[bce](?![a-z])\.?|(?:week|wk|month|period|[ck]?w)(?:[-_ ]?\d\d?(?=[ :]))?"
    r"(?:[-_ ]?(?:of|from|(?:start|begin|commenc|end)[a-z]*))?)[-: ]*\(?(?P<date>.+?)\)?"
)
RANGE_MARK = re.compile(r" ?(?:[-\u2013~]| to | bis ) ?")
MAX_LENGTH = 80


@lru_cache(maxsize=16384, typed=True)
def read_label(value: Value) -> Label | None:
    if isinstance(value, date):
        return Label(dates=(value,))
    text = " ".join(without_unit(shown(value)[:MAX_LENGTH]).lower().split())
    if date_readings(text):
        return Label(Span.WEEK if ISO_WEEK.fullmatch(text) else None, (text,))
    return _numbered(text) or _range(text) or _marked_date(text)


def _numbered(text: str) -> Label | None:
    for form, span in NUMBERED:
        found = form.fullmatch(text)
        if not found:
            continue
        parts = found.groupdict()
        number = month_number(parts["month"]) if "month" in parts else int(parts["number"])
        if number is None:
            continue

        year = parts["year"]
        if year and len(year) == 2:
            century = 1900 if int(year) >= 70 else 2000
            return Label(span, number=number, year=century + int(year), has_short_year=True)
        return Label(span, number=number, year=int(year) if year else None)
    return None


def _range(text: str) -> Label | None:
    for mark in RANGE_MARK.finditer(text):
        ends = text[: mark.start()], text[mark.end() :]
        if all(map(date_readings, ends)):
            return Label(dates=ends)
    return None


def _marked_date(text: str) -> Label | None:
    """Such as `w/c 1 Mar 2027`, `Month ending 2027-03-31` or `KW 9 (01.03.2027)`."""
    found = MARKED_DATE.fullmatch(text)
    if not found:
        return None
    if not date_readings(found["date"]):
        return _range(found["date"])

    mark = re.sub(r"[\W\d]", "", found["mark"])
    return Label(_span_of_mark(mark), (found["date"],), is_end=_marks_end(mark))


def _span_of_mark(mark: str) -> Span | None:
    if mark.startswith("period"):
        return None
    return Span.MONTH if mark.startswith("month") else Span.WEEK


def _marks_end(mark: str) -> bool | None:
    """None if the mark says neither that its date is the last day nor that it is the first."""
    if mark in ("week", "wk", "w", "cw", "kw", "month", "period"):
        return None
    return mark == "we" or "end" in mark
