"""What an ERP writes where it has no date."""

from datetime import date

# Databases and spreadsheets count from 0001, 1601, 1753, 1899, 1900 or 1901, and end in 2999, 4712 or 9999.
REAL_YEARS = range(1902, 2999)
PLACEHOLDERS = frozenset(
    {
        date(1904, 1, 1),  # day 0 of a Mac workbook
        date(1969, 12, 31),  # Unix time 0, west of Greenwich
        date(1970, 1, 1),
        date(2049, 12, 31),  # the last day with a two-digit year
        date(2079, 6, 6),  # the last day of SQL Server's smalldatetime
        date(2099, 12, 31),
    }
)


def is_empty_date(day: date) -> bool:
    """Whether this day stands for "no date"."""
    return day.year not in REAL_YEARS or day in PLACEHOLDERS
