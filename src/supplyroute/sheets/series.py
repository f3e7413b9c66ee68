"""Forecasts and past demand: dates down, dates across, or dates down and sites across."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import Any

from supplyroute.contracts.problems import InputWarning
from supplyroute.sheets.cells import NoValue, Unreadable, Value, shown
from supplyroute.sheets.dates import ISO_WEEK
from supplyroute.sheets.layouts import (
    ACTUAL_DEMAND,
    CONSUMPTION,
    DAILY_FORECASTS,
    FORECASTS,
    WEEKLY_FORECASTS,
)
from supplyroute.sheets.parts import PartDraft, Parts
from supplyroute.sheets.records import Record, records_of
from supplyroute.sheets.settings import PERIODS
from supplyroute.sheets.tables import Place, Table
from supplyroute.sheets.values import NO_ITEMS, Values

DATE, QUANTITY = FORECASTS.by_name["date"], FORECASTS.by_name["quantity"]
SAY_PERIOD = "add a column `period` that says day or week, or give `forecast_period` in settings"
PAST_DAYS = (CONSUMPTION.name, ACTUAL_DEMAND.name)
PERIOD_OF_SHEET = {WEEKLY_FORECASTS.name: "week"} | dict.fromkeys((DAILY_FORECASTS.name, *PAST_DAYS), "day")


class SeriesReader:
    def __init__(self, table: Table, values: Values, parts: Parts, default_period: str | None) -> None:
        self._table, self._values, self._parts = table, values, parts
        self._default_period = default_period
        self._dates: dict[int, str] = {}  # by column
        self._sites: dict[int, str] = {}
        # A blank row is more likely a failed lookup than no demand.
        self._stated: set[tuple[PartDraft, str]] = set()
        # By part, site and period; then by the part number used, since an alias's figures add to the part's.
        self._series: dict[tuple[PartDraft, str, str | None], dict[str, Record]] = defaultdict(dict)

    def read(self) -> Iterator[InputWarning]:
        table = self._table
        if not table.rows or not self._read_headings():
            return
        cells = dict(table.rows)
        for part, record in self._parts.owned(records_of(table, self._values)):
            if not record.faults:
                self._read_row(part, record, cells[record.home.row or 0])
        inferred = self._inferred_period()
        if inferred == "week":
            found = f"{table.sheet.name} is read as weekly, since its dates are weeks apart"
            yield Place(table).warning("period_assumed", f"{found}. To settle it, {SAY_PERIOD}.")
        for (part, site, period), by_name in self._series.items():
            if (part, site) in self._stated:
                self._store(part, site, period, inferred, list(by_name.values()))

    def _read_headings(self) -> bool:
        table, faults = self._table, self._parts.faults
        before, has_dates = len(faults), bool({"date", "week"} & table.at.keys())
        for index in table.dated:
            heading, place = table.headings[index], Place(table, table.header_row, index)
            try:
                self._dates[index] = self._values.read(heading, DATE, place)
            except Unreadable as error:
                faults.append(place.fault(heading, str(error)))
        if has_dates and "site" not in table.at:
            named = {
                index: self._values.spelling("site", shown(table.headings[index])) for index in table.others
            }
            self._sites = {index: site for index, site in named.items() if site}
            table.others = [index for index in table.others if index not in self._sites]
        if not (
            self._sites or ("site" in table.at and (table.dated or (has_dates and "quantity" in table.at)))
        ):
            message = (
                "needs `site`, `date` and `quantity`; or `site` and dates across; or `date` and sites across"
            )
            faults.append(Place(table, table.header_row).fault(None, message))
        return len(faults) == before

    def _read_row(self, part: PartDraft, record: Record, cells: list[Value]) -> None:
        day = record.get("date") or record.get("week")
        if (period := self._period(record, cells)) == "":
            return part.faults.append(record.fault("period", "should be day or week"))
        if day is None and not self._dates:
            return part.faults.append(
                record.fault("date" if "date" in self._table.at else "week", "is required")
            )
        figures: list[tuple[Any, Any, int]]
        if self._sites:
            figures = [(site, day, index) for index, site in self._sites.items() if cells[index] is not None]
        elif self._dates:
            figures = [(record.get("site"), heading, index) for index, heading in self._dates.items()]
        else:
            figures = [(record.get("site"), day, self._table.at["quantity"])]
        for site, when, index in figures:
            place = Place(self._table, record.home.row, index)
            if self._sites:
                record.put("site", site, place)
            if part.site(record, site) is None:
                return None
            series = self._series[part, site, period].setdefault(record.get("part", ""), Record(record.home))
            if cells[index] is None:
                continue
            self._stated.add((part, site))
            if cells[index] == NO_ITEMS:
                continue
            if earlier := series.places.get(when):
                message = f"{site} already has a figure for {when}, in {earlier.cell().reference}; keep one"
                return part.faults.append(place.fault(cells[index], message))
            try:
                series.put(when, self._values.read(cells[index], QUANTITY, place), place)
            except NoValue:
                continue
            except Unreadable as error:
                part.faults.append(place.fault(cells[index], str(error)))
        return None

    def _period(self, record: Record, cells: list[Value]) -> str | None:
        """Empty if it is given but not understood."""
        table = self._table
        if "period" in record:
            return PERIODS.get(record["period"], "")
        written = table.headings[table.dated[0]] if table.dated else cells[table.at.get("date", 0)]
        if ("week" in record and "date" not in record) or ISO_WEEK.fullmatch(shown(written).lower()):
            return "week"
        return PERIOD_OF_SHEET.get(table.layout.name, self._default_period)

    def _inferred_period(self) -> str:
        unsaid = [by_name for (_, _, period), by_name in self._series.items() if period is None]
        days = {day for by_name in unsaid for series in by_name.values() for day in series}
        if len(days) > 1 and all(day.endswith("-01") for day in days):
            message = "has a figure a month, which cannot be planned on; give them by day or by week"
            self._parts.faults.append(Place(self._table).fault(None, message))
        return "week" if len(days) > 1 and _are_weeks_apart(days) else "day"

    def _store(
        self, part: PartDraft, site: str, period: str | None, inferred: str, aliases: list[Record]
    ) -> None:
        total = aliases[0]
        for series in aliases[1:]:
            for day, quantity in series.items():
                total.put(day, added(total.get(day, 0), quantity), series.places[day])
        if period is None and inferred == "day" and len(total) > 1 and _are_weeks_apart(set(total)):
            part.faults.append(total.home.fault(None, f"could be daily or weekly for {site}; {SAY_PERIOD}"))
        is_weekly, name = (period or inferred) == "week", self._table.layout.name
        key = name if name in PAST_DAYS else "weekly_forecast" if is_weekly else "forecast"
        if name in PAST_DAYS and is_weekly:
            part.faults.append(total.home.fault(None, "should be by day"))
        elif key in part.sites[site]:
            earlier = part.sites[site][key].home.cell().reference
            part.faults.append(
                total.home.fault(None, f"{site} already has figures in {earlier}; keep one set")
            )
        else:
            part.sites[site][key] = total


def added(one: float, other: float) -> float:
    """A negative figure is kept as it is, to be refused, rather than lost in a sum."""
    return min(one, other) if min(one, other) < 0 else one + other


def _are_weeks_apart(days: set[str]) -> bool:
    return all((later - earlier).days % 7 == 0 for earlier, later in pairwise(map(date.fromisoformat, days)))
