"""Puts the figures of a series into each site: by week if all are weeks, or else by day."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import groupby, pairwise
from statistics import fmean
from typing import NamedTuple

from supplyroute.contracts.base.fields import WEEKDAYS
from supplyroute.sheets.parsing.buckets import (
    Bucket,
    buckets_of,
    first_overlap,
    run_at_end,
    spans_shown,
    spread,
)
from supplyroute.sheets.parsing.period_labels import Span
from supplyroute.sheets.parsing.periods import Period
from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.finer_rows import added
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.workbook.layouts import PAST_DEMAND
from supplyroute.sheets.workbook.parts import PartDraft

SAY_PERIOD = "add a column `period` that says day, week or month, or give `forecast_period` in settings"
FRIDAY = 4


class DemandCell(NamedTuple):
    quantity: float
    place: Place


@dataclass
class SiteDemand:
    """The figures that one table has for one part at one site."""

    part: PartDraft
    site: str
    home: Place
    figures: dict[Period, DemandCell] = field(default_factory=dict)
    spans_of_none: set[Span | None] = field(default_factory=set)  # of cells that say `none`

    def add(self, period: Period, figure: DemandCell) -> None:
        if earlier := self.figures.get(period):
            place = earlier.place if earlier.quantity < 0 else figure.place
            figure = DemandCell(added(earlier.quantity, figure.quantity), place)
        self.figures[period] = figure

    def refuse(self, message: str) -> None:
        self.part.faults.append(self.home.fault(None, message))


def store_demand(
    demands: list[SiteDemand], table: Table, conventions: Conventions, are_ends: bool | None
) -> None:
    spans = _spans_of_bare_dates(demands, table, conventions)
    labelled = dict.fromkeys(period for demand in demands for period in demand.figures)
    settled = {period: _settled(period, spans, are_ends) for period in labelled}
    _question_dates(settled.values(), table, conventions)

    buckets_by_periods: dict[tuple[Period, ...], list[Bucket]] = {}  # most sites have the same periods
    for demand in demands:
        periods = tuple(demand.figures)
        if periods not in buckets_by_periods:
            buckets_by_periods[periods] = _buckets(periods, settled)
        buckets = buckets_by_periods[periods]

        if _could_be_weekly(periods, buckets):
            demand.refuse(f"could be daily or weekly for {demand.site}; {SAY_PERIOD}")

        figures: dict[Bucket, DemandCell] = {}
        for bucket, figure in zip(buckets, demand.figures.values(), strict=True):
            earlier = figures.setdefault(bucket, figure)
            if earlier is not figure:
                where = earlier.place.cell().reference
                demand.refuse(f"{demand.site} already has a figure for {bucket.first}, in {where}; keep one")
        _store(demand, figures, table, conventions)


def _spans_of_bare_dates(
    demands: list[SiteDemand], table: Table, conventions: Conventions
) -> dict[date, Span]:
    quantities = defaultdict(list)
    for demand in demands:
        for period, figure in demand.figures.items():
            if period.span is None and period.last is None:
                quantities[period.day].append(figure.quantity)
    spans = spans_shown({day: fmean(each) for day, each in quantities.items()})

    runs = [f"by {span} from {next(days)}" for span, days in groupby(spans, spans.__getitem__)]
    is_daily = set(spans.values()) <= {Span.DAY}
    if not is_daily or len(run_at_end(list(spans), Span.WEEK)) > 2:
        found = f"{table.sheet.name} is read {', then '.join(runs)}, as its dates and figures suggest"
        conventions.warn(Place(table), "period_assumed", f"{found}. To settle it, {SAY_PERIOD}.")
    return spans


def _settled(period: Period, spans: dict[date, Span], are_ends: bool | None) -> Period:
    if period.last:
        return period
    is_end = are_ends if period.is_end is None else period.is_end
    return period._replace(span=period.span or spans[period.day], is_end=is_end)


def _question_dates(periods: Iterable[Period], table: Table, conventions: Conventions) -> None:
    name = table.sheet.name
    periods = list(periods)
    weeks = [period for period in periods if period.span is Span.WEEK]
    if weeks and all(week.is_end is None and week.day.weekday() >= FRIDAY for week in weeks):
        message = (
            f"{name} dates its weeks by a {weeks[0].day:%A}, which is read as their first day. If it is "
            "their last day, as in `week ending`, give `period_dates` in settings as end; if not, as start."
        )
        conventions.warn(Place(table), "period_dates_assumed", message)
    starts = sorted({week.day for week in weeks})
    if len(starts) > 2 and all((later - earlier).days >= 14 for earlier, later in pairwise(starts)):
        message = (
            f"{name} is read by week, with no demand in the weeks between its dates. If a figure covers "
            "more, give its last day in a column `end_date`, or `period` as fortnight."
        )
        conventions.warn(Place(table), "weeks_missing", message)
    days = sorted({period.day for period in periods})
    if table.layout.name in PAST_DEMAND and len(days) > 2 and _are_weeks_apart(days):
        message = f"{name} has dates a week apart, and each figure is read as that of a single day."
        conventions.warn(Place(table), "period_assumed", message)


def _buckets(periods: tuple[Period, ...], settled: dict[Period, Period]) -> list[Bucket]:
    buckets = buckets_of([settled[period] for period in periods])
    starts = sorted(bucket.first for bucket in buckets.values())
    following = dict(pairwise(starts))

    def cut_short(period: Period) -> Bucket:
        """A week that is known only by its date ends where the first month begins."""
        first, last = buckets[settled[period]]
        if period.span is None and period.last is None and first < following.get(first, date.max) <= last:
            last = following[first] - timedelta(days=1)
        return Bucket(first, last)

    return list(map(cut_short, periods))


def _could_be_weekly(periods: tuple[Period, ...], buckets: list[Bucket]) -> bool:
    """One site's dates are weeks apart, in a sheet whose other dates are days."""
    is_assumed = all(period.span is None and period.last is None for period in periods)
    if not is_assumed or len(periods) < 2 or any(bucket.length > 1 for bucket in buckets):
        return False
    return _are_weeks_apart([period.day for period in periods])


def _are_weeks_apart(days: list[date]) -> bool:
    return all((later - earlier).days % 7 == 0 for earlier, later in pairwise(days))


def _store(
    demand: SiteDemand, figures: dict[Bucket, DemandCell], table: Table, conventions: Conventions
) -> None:
    site = demand.part.sites[demand.site]
    lengths = {bucket.length for bucket in figures}
    is_weekly = lengths == {7} or (not lengths and Span.WEEK in demand.spans_of_none)
    if table.layout.name in PAST_DEMAND:
        key = table.layout.name
        if is_weekly or lengths - {1}:
            demand.refuse("should be by day")
            return
    else:
        key = "weekly_forecast" if is_weekly else "forecast"

    if key in site:
        earlier = site[key].home.cell().reference
        demand.refuse(f"{demand.site} already has figures in {earlier}; keep one set")
        return

    series = Record(demand.home)
    site[key] = series
    if is_weekly or lengths == {1}:
        for bucket, figure in figures.items():
            series.put(bucket.first.isoformat(), figure.quantity, figure.place)
        return

    if day := first_overlap(figures):
        message = (
            f"{table.sheet.name} has periods that overlap from {day}. The shorter one counts for the days "
            "that they share, and the longer in proportion for its other days."
        )
        conventions.warn(demand.home, "periods_overlap", message)
    quantities = {bucket: figure.quantity for bucket, figure in figures.items()}
    for day, bucket, quantity in spread(quantities, lambda day: _works_on(site, day)):
        series.put(day.isoformat(), quantity, figures[bucket].place)


def _works_on(site: Record, day: date) -> bool:
    is_working_day = WEEKDAYS[day.weekday()] in site.get("working_days", WEEKDAYS[:5])
    return is_working_day and day.isoformat() not in site.get("holidays", ())
