"""A day, week, month or quarter, once its label has been read."""

from datetime import date, timedelta
from typing import NamedTuple

from supplyroute.sheets.cells import Unreadable
from supplyroute.sheets.parsing.period_labels import Span


class Period(NamedTuple):
    """A period as it is labelled. Its neighbours may be needed to tell which days it covers."""

    day: date
    span: Span | None = None
    is_end: bool | None = None  # whether `day` is its last
    last: date | None = None  # where the label gives both ends


def period_between(first: date, last: date) -> Period:
    if not first <= last <= first + timedelta(days=366):
        raise Unreadable("should end on or after its first day, and within a year of it")
    length = (last - first).days + 1
    span = {1: Span.DAY, 7: Span.WEEK}.get(length)
    return Period(first, span, is_end=False, last=last)
