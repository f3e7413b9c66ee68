"""Tells which days each bucket of a forecast covers, and spreads its figure over them."""

from calendar import monthrange
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from supplyroute.sheets.parsing.period_labels import Span
from supplyroute.sheets.parsing.periods import Period

ONE_DAY = timedelta(days=1)
# Days from one bucket to the next. A holiday may move a week's date, and fiscal months are 4 or 5 weeks.
GAPS = {
    Span.QUARTER: range(84, 99),
    Span.MONTH: range(28, 36),
    Span.FORTNIGHT: range(13, 16),
    Span.WEEK: range(5, 10),
}
# A bucket holds three to five times what the next finer one does.
MIN_GROWTH = 1.8
MIN_FORTNIGHT_GROWTH = 1.5
DAYS_IN = {Span.WEEK: 7, Span.FORTNIGHT: 14}
FISCAL_QUARTER_DAYS = 91


class Bucket(NamedTuple):
    first: date
    last: date

    @property
    def length(self) -> int:
        return (self.last - self.first).days + 1

    def days(self) -> list[date]:
        return [self.first + timedelta(days=offset) for offset in range(self.length)]


def spans_shown(mean_figures: Mapping[date, float]) -> dict[date, Span]:
    """What each bare date stands for. Forecasts grow coarser, from days to quarters."""
    unsettled = sorted(mean_figures)
    spans = dict.fromkeys(unsettled, Span.DAY)
    for span in GAPS:
        run = run_at_end(unsettled, span)
        if len(run) < 2:
            continue

        # Days with no demand may simply be left out, so the figures must grow with the gaps.
        earlier = unsettled[: -len(run)]
        if span is Span.FORTNIGHT and earlier and len(run) < 3:  # as likely a week that is left out
            continue
        mean_before = fmean(mean_figures[day] for day in earlier[-7:]) if earlier else 0
        mean_in_run = fmean(mean_figures[day] for day in run)
        growth = MIN_FORTNIGHT_GROWTH if span is Span.FORTNIGHT else MIN_GROWTH
        if mean_in_run >= growth * mean_before:
            spans.update(dict.fromkeys(run, span))
            unsettled = earlier
    return spans


def run_at_end(days: Sequence[date], span: Span) -> Sequence[date]:
    """The last of the days, as far back as they are a span apart."""
    gaps: list[int] = []
    for later, earlier in pairwise(reversed(days)):
        gap = (later - earlier).days
        if not (gap in GAPS[span] or (span is Span.WEEK and gap % 7 == 0)):
            break
        gaps.append(gap)

    whole_weeks = sum(gap % 7 == 0 for gap in gaps)
    if span is Span.WEEK and 2 * whole_weeks < len(gaps):
        gaps = []
    return days[-len(gaps) - 1 :]


def buckets_of(periods: Collection[Period]) -> dict[Period, Bucket]:
    """Each period must have its span, or its last day."""
    buckets = {period: Bucket(period.day, period.last) for period in periods if period.last}
    for span in Span:
        run = sorted((each for each in periods if each.span is span and not each.last), key=lambda p: p.day)
        days = [period.day for period in run]
        # No month starts on its last day.
        end_months = span in (Span.MONTH, Span.QUARTER) and all((day + ONE_DAY).day == 1 for day in days)
        for index, period in enumerate(run):
            if span is Span.DAY:
                buckets[period] = Bucket(period.day, period.day)
            elif period.is_end or end_months:
                buckets[period] = _bucket_until(days, index, span)
            else:
                buckets[period] = _bucket_from(days, index, span)
    return buckets


def _bucket_from(starts: list[date], index: int, span: Span) -> Bucket:
    first = starts[index]
    if index + 1 < len(starts) and (starts[index + 1] - first).days in GAPS[span]:
        return Bucket(first, starts[index + 1] - ONE_DAY)
    return Bucket(first, _step(first, span, starts[: index + 1], 1) - ONE_DAY)


def _bucket_until(ends: list[date], index: int, span: Span) -> Bucket:
    last = ends[index]
    if index and (last - ends[index - 1]).days in GAPS[span]:
        return Bucket(ends[index - 1] + ONE_DAY, last)
    starts = [end + ONE_DAY for end in reversed(ends[index:])]
    return Bucket(_step(last + ONE_DAY, span, starts, -1), last)


def _step(day: date, span: Span, leading_up: list[date], direction: int) -> date:
    """The start of the next or the previous bucket, which the file does not give.

    `leading_up` has the known starts, in the order in which they approach `day`.
    """
    if span in DAYS_IN:
        return day + timedelta(days=DAYS_IN[span] * direction)

    gaps = [abs((later - earlier).days) for earlier, later in pairwise(leading_up)]
    last_gaps = gaps[-2:]
    are_whole_weeks = bool(gaps) and all(gap % 7 == 0 for gap in last_gaps)
    days_of_month = {start.day for start in leading_up}
    is_fiscal = are_whole_weeks and len(days_of_month) > 1
    if not is_fiscal:
        months = 1 if span is Span.MONTH else 3
        return _months_later(day, months * direction)
    if span is Span.QUARTER:
        return day + timedelta(days=FISCAL_QUARTER_DAYS * direction)

    # One month in three has five weeks, unless the year is cut into 13 of four.
    has_five_weeks = last_gaps == [28, 28] and (35 in gaps or len(gaps) == 2)
    length = 35 if has_five_weeks else 28
    return day + timedelta(days=length * direction)


def _months_later(day: date, months: int) -> date:
    year, month_index = divmod(12 * day.year + day.month - 1 + months, 12)
    month = month_index + 1
    _, days_in_month = monthrange(year, month)
    return date(year, month, min(day.day, days_in_month))


def spread(
    figures: Mapping[Bucket, float], works_on: Callable[[date], bool]
) -> Iterator[tuple[date, Bucket, float]]:
    """Evenly over working days. Where buckets overlap, the finer one speaks for the days that they share."""
    covered: set[date] = set()
    for bucket in sorted(figures, key=lambda each: each.length):
        days = bucket.days()
        worked = list(filter(works_on, days)) or days[:1]  # demand in a shutdown is still demand
        for day in worked:
            if day not in covered:
                yield day, bucket, figures[bucket] / len(worked)
        covered.update(days)


def first_overlap(buckets: Collection[Bucket]) -> date | None:
    for earlier, later in pairwise(sorted(buckets)):
        if later.first <= earlier.last:
            return later.first
    return None
