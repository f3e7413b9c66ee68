"""Dates typed as text."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

from supplyroute.sheets.cells import Unreadable
from supplyroute.sheets.parsing.month_names import MONTHS, month_number

DAY_FIRST = "dmy"
MONTH_FIRST = "mdy"
WEEKDAY = re.compile(r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so)\.?,? +")
TIME = re.compile(r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?$")
YEAR_FIRST = re.compile(r"(\d{4})[-/.年년] ?(\d\d?)[-/.月월] ?(\d\d?)[.日일]?|(\d{4})(\d\d)(\d\d)")
YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
MONTH_NAME = r"(?P<month>[^\W\d_]{3,12})"
DAY_MONTH = re.compile(
    rf"(?P<day>\d\d?)(?:st|nd|rd|th|er)?(?: de)?[-/. ]*{MONTH_NAME}(?:\.? de)?[-/., ]*(?P<year>\d{{4}}|\d\d)"
)
MONTH_DAY = re.compile(rf"{MONTH_NAME}[-/. ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<year>\d{{4}})")
YEARLESS = (
    re.compile(rf"(?P<day>\d\d?)(?:st|nd|rd|th|er)?(?: de)?[-/. ]*{MONTH_NAME}\.?"),
    re.compile(rf"{MONTH_NAME}[-/. ]*(?P<day>\d\d?)(?:st|nd|rd|th)?"),
)
ISO_WEEK = re.compile(r"(\d{4})-?w(\d\d)")
MAX_LENGTH = 60
LEAP_YEAR = 2000


def without_time(text: str) -> str:
    """In lower case, with no day of the week before the date and no time after it."""
    text = " ".join(text[:MAX_LENGTH].lower().split())
    return TIME.sub("", WEEKDAY.sub("", text))


@lru_cache(maxsize=65536)
def date_readings(text: str) -> dict[str, date]:
    """The date under each order of day and month that can read the text."""
    text = without_time(text)
    if found := YEAR_LAST.fullmatch(text):
        first, second = int(found[1]), int(found[3])
        year = _year(found[4])
        readings = {DAY_FIRST: _date(year, second, first), MONTH_FIRST: _date(year, first, second)}
        return {order: day for order, day in readings.items() if day}

    day = None
    if found := YEAR_FIRST.fullmatch(text):
        day = _date(*map(int, filter(None, found.groups())))
    elif found := DAY_MONTH.fullmatch(text) or MONTH_DAY.fullmatch(text):
        day = _date(_year(found["year"]), month_number(found["month"]) or 0, int(found["day"]))
    elif found := ISO_WEEK.fullmatch(text):
        with suppress(ValueError):
            day = date.fromisocalendar(int(found[1]), int(found[2]), 1)
    return dict.fromkeys((DAY_FIRST, MONTH_FIRST), day) if day else {}


def month_and_day(text: str) -> tuple[int, int] | None:
    """Of a date with no year, such as `May 03` or `3 May`."""
    for form in YEARLESS:
        found = form.fullmatch(without_time(text))
        month = month_number(found["month"]) if found else None
        if found and month and _date(LEAP_YEAR, month, int(found["day"])):
            return month, int(found["day"])
    return None


def is_dotted(text: str) -> bool:
    """Where dates are written with dots, the day comes first."""
    found = YEAR_LAST.fullmatch(without_time(text))
    return found is not None and found[2] == "."


def short_year(text: str) -> int | None:
    """The 27 of 01/03/27. None if the year is written in full."""
    found = YEAR_LAST.fullmatch(without_time(text))
    return int(found[4]) if found and len(found[4]) == 2 else None


def orders_shown(text: str) -> set[str]:
    """The order of day and month that the text gives away, as 24/03/2027 does."""
    readings = date_readings(text)
    return set(readings) if len(readings) == 1 else set()


def look_swapped(cells: set[date], texts: set[date]) -> bool:
    """Excel, given dates in the other order, swaps those it can and leaves the rest as text.

    That scatters them over the year, so swapping them back would draw them much closer together.
    """
    if not cells or not texts or any(day.day > 12 for day in cells):
        return False

    as_they_are = cells | texts
    swapped_back = {date(day.year, day.day, day.month) for day in cells} | texts
    return 2 * (max(swapped_back) - min(swapped_back)) < max(as_they_are) - min(as_they_are)


def undecided_date(readings: dict[str, date]) -> Unreadable:
    one, other = (f"{day.day} {MONTHS[day.month - 1].title()} {day.year}" for day in readings.values())
    return Unreadable(
        f"could be {one} or {other}; write it as {readings[DAY_FIRST]} or {readings[MONTH_FIRST]}, "
        "or give `date_order` in settings as dmy or mdy"
    )


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None
