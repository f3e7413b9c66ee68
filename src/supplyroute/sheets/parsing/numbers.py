"""Numbers typed as text: with either decimal mark, any grouping, a sign at either end, and a unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from supplyroute.sheets.cells import Unreadable
from supplyroute.sheets.parsing.units import Unit, read_unit

SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2014": "-", "\u2019": "'"})
SPACES = str.maketrans(dict.fromkeys("\u00a0\u202f\u2009", " "))
# East Asian keyboards type ASCII's letters, digits and signs at double width.
FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
FIGURE = re.compile(r"([^\d]*?)([.,]?\d(?:[\d.,' ]*\d)?[.,]?)([eE][-+]?\d{1,3})?(.*)")
MAX_LENGTH = 60


def _form(mark: str, separator: str) -> re.Pattern[str]:
    """Matches the digits before the decimal mark as group 1, and those after it as group 3."""
    mark, separator = re.escape(mark), re.escape(separator)
    in_threes = rf"[1-9]\d{{0,2}}([{separator}' ])\d{{3}}(?:\2\d{{3}})*"
    as_in_india = rf"[1-9]\d?(?:{separator}\d\d)+{separator}\d{{3}}"
    return re.compile(rf"(\d*|{in_threes}|{as_in_india})(?:{mark}(\d*))?")


FORMS = {".": _form(".", separator=","), ",": _form(",", separator=".")}  # by decimal mark


class TypedNumber(NamedTuple):
    readings: dict[str, int | float]  # its worth under each decimal mark that can read it, before its unit
    unit: Unit | None = None


NO_NUMBER = TypedNumber({})


@lru_cache(maxsize=65536)
def typed_number(text: str) -> TypedNumber:
    if len(text) > MAX_LENGTH:
        return NO_NUMBER
    found = FIGURE.fullmatch(text.translate(FULL_WIDTH).translate(SIGNS).translate(SPACES))
    if not found:
        return NO_NUMBER
    before, digits, exponent, after = found.groups("")

    # Accountants put a negative figure in brackets, and SAP puts its minus last.
    signs = "".join(re.findall(r"[-+()]", before + after))
    if signs not in ("", "+", "-", "()"):
        return NO_NUMBER
    sign = "-" if signs in ("-", "()") else ""

    prefix, suffix = (re.sub(r"[-+()]", " ", words).strip() for words in (before, after))
    unit = read_unit(f"{prefix} {suffix}".strip())
    if (prefix or suffix) and (unit is None or (prefix and not unit.currency)):
        return NO_NUMBER
    if signs == "()" and "(" not in before:  # 300 (EA)
        sign = ""

    readings = {}
    for mark, form in FORMS.items():
        parts = form.fullmatch(digits)
        if not parts:
            continue
        whole = re.sub(r"\D", "", parts[1])
        if exponent and whole != parts[1]:  # no program groups the digits of 1.040E+03
            continue
        value = float(f"{sign}{whole or 0}.{parts[3] or 0}{exponent}")
        readings[mark] = int(value) if value.is_integer() and abs(value) < 2**53 else value
    return TypedNumber(readings, unit)


def number_readings(text: str) -> dict[str, int | float]:
    return typed_number(text).readings


def is_dash(text: str) -> bool:
    """How the accounting format shows zero, with or without a currency."""
    before, dash, after = text.translate(SIGNS).partition("-")
    if not dash:
        return False
    rest = (before + after.lstrip("-")).strip()
    if not rest:
        return True
    unit = read_unit(rest)
    return bool(unit and unit.currency)


def marks_shown(text: str, *, is_whole: bool) -> set[str]:
    """The decimal mark that the text gives away, if it does. As a whole number, 1,250 shows the point."""
    readings, unit = typed_number(text)
    marks = set(readings)
    if is_whole and (unit is None or unit.factor == 1):
        marks = {mark for mark in marks if isinstance(readings[mark], int)}
    return marks if len(marks) == 1 else set()


def undecided_number(readings: dict[str, int | float]) -> Unreadable:
    low, high = sorted(readings.values(), key=abs)
    return Unreadable(
        f"could be {high} or {low}; write it without a thousands separator, "
        "or give `decimal_mark` in settings as point or comma"
    )
