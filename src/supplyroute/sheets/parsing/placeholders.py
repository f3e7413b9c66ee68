"""What exports write in a cell that has no value."""

import re
from datetime import date
from functools import lru_cache

from supplyroute.contracts.base.empty_dates import is_empty_date
from supplyroute.sheets.cells import Value, shown
from supplyroute.sheets.parsing.dates import DAY_MONTH, MONTH_DAY, date_readings, short_year, without_time
from supplyroute.sheets.parsing.month_names import MONTHS, month_number

NULL = re.compile(r"(?i)\(?null\)?|\\N|\(blank\)|nan|nat")
NOT_KNOWN = re.compile(
    r"(?i)[-\u2013\u2014?.]+|tb[acd]|n/a|n\.a\.|unknown|pending|not (?:assigned|available|set)"
)
# 00.00.0000, 99999999, a bare time of 00:00, and Excel's day 0 of January 1900.
FILLER_DATE = re.compile(r"[0\W]+|[9\W]{8,}|0?[01]\W0?[01]\W(?:19)?00|1900\W0?1\W0+")
# These say something about an arrival, which reading them as "no date" would lose.
NEWS_OF_ARRIVAL = re.compile(
    r"(?i)^(?!not\b).*\b(?:arrived|delivered|received|discharged|cancell?ed|today|tomorrow|week"
    rf"|(?:mon|tues|wednes|thurs|fri|satur|sun)day|{'|'.join(f'{name}|{name[:3]}' for name in MONTHS)})\b"
)


def is_null(value: Value) -> bool:
    """A database's own mark for no value."""
    return isinstance(value, str) and bool(NULL.fullmatch(value))


def is_placeholder(value: Value) -> bool:
    return is_null(value) or (isinstance(value, str) and bool(NOT_KNOWN.fullmatch(value)))


@lru_cache(maxsize=65536, typed=True)
def is_no_date(value: Value) -> bool:
    """Whether the cell is what some system writes for an empty date."""
    if isinstance(value, date):
        return is_empty_date(value)
    text = _in_figures(shown(value))
    if is_placeholder(text) or FILLER_DATE.fullmatch(without_time(text)):
        return True

    days = list(date_readings(text).values())
    if short_year(text) in (69, 70, 99):  # the last days of 1969 and 1899, and the first of 1970
        days += [day.replace(year=day.year - 100) for day in days]
        return any(is_empty_date(day) or (day.month, day.day) == (12, 30) for day in days)
    return any(map(is_empty_date, days))


def _in_figures(text: str) -> str:
    """00-Jan-00 as 00/1/00."""
    found = DAY_MONTH.fullmatch(without_time(text)) or MONTH_DAY.fullmatch(without_time(text))
    month = month_number(found["month"]) if found else None
    return f"{found['day']}/{month}/{found['year']}" if found and month else text


def is_remark(value: Value) -> bool:
    """Words such as `Date Not Captured`, where tracking has no date to give."""
    return isinstance(value, str) and not re.search(r"\d", value) and not NEWS_OF_ARRIVAL.search(value)
