"""What an ERP writes where it has no date."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import lru_cache

# Databases and spreadsheets count from 0001, 1601, 1753, 1899, 1900 or 1901, and end in 2999, 4712 or 9999.
REAL_YEARS = range(1902, 2999)
FAR_DAYS = (
    date(2049, 12, 31),  # the last day with a two-digit year
    date(2079, 6, 6),  # the last day of SQL Server's smalldatetime
)
PLACEHOLDERS = frozenset(
    {
        date(1904, 1, 1),  # day 0 of a Mac workbook
        date(1969, 12, 31),  # Unix time 0, west of Greenwich
        date(1970, 1, 1),
        *FAR_DAYS,
        date(2099, 12, 31),
    }
)
EPOCH_YEARS = (1, 1601, 1753, 1899, 1900, 1901, 2079, 2999, 4712, 9999)
MAX_LENGTH = 60
NO_DATE = re.compile(
    r"[0\W_]*|[9\W]{8,}|1900\W0?1\W0+|/date\(0\)/"
    r"|\W*(?:t\.?b\.?[acd]|n\W?a|na[nt]|nil|none|null|blank|empty|missing|unknown|undefined|pending|open)\W*"
    r"|(?:date |eta )?(?:no|not|to be) [a-z ]+"
)
TIME_OF_DAY = re.compile(r"[t ]\d\d?:\d\d[\d:.]* ?(?:[ap]m|z|utc|[-+]\d\d:?\d\d)?$")
YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})")
YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})")


def is_empty_date(day: date) -> bool:
    """Whether this day stands for "no date"."""
    return day.year not in REAL_YEARS or day in PLACEHOLDERS


@lru_cache(maxsize=4096)  # an input names the same few dates over and over
def is_empty_date_text(text: str) -> bool:
    """Whether this text says that there is no date, in words, in filler digits or by a placeholder."""
    text = TIME_OF_DAY.sub("", text[:MAX_LENGTH].strip().casefold())
    return bool(NO_DATE.fullmatch(text)) or any(map(is_empty_date, _readings(text)))


def _readings(text: str) -> Iterator[date]:
    orders = []
    if found := YEAR_FIRST.fullmatch(text):
        orders = [tuple(filter(None, found.groups()))]
    elif found := YEAR_LAST.fullmatch(text):
        orders = [found.group(3, 2, 1), found.group(3, 1, 2)]
    for order in orders:
        with suppress(ValueError):
            day = date(*map(int, order))
            # 0227-03-01 and 3027-03-01 are slips of the finger, which must not pass for no date.
            if day.year in EPOCH_YEARS or (day.month, day.day) in ((1, 1), (12, 31)):
                yield day
