"""Forecasts and past demand: dates down, dates across, or dates down and sites across."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from datetime import date

from supplyroute.contracts.base.cross_checks import date_or_none
from supplyroute.sheets.cells import NoValue, Unreadable, Value, shown
from supplyroute.sheets.parsing.periods import Period
from supplyroute.sheets.tables.columns import PERIOD_COLUMNS, Column
from supplyroute.sheets.tables.finer_rows import warn_of_added_rows
from supplyroute.sheets.tables.headings import column_under_period
from supplyroute.sheets.tables.records import Record, records_of
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.tables.values import NO_ITEMS, CellMeaning, Values
from supplyroute.sheets.workbook.layouts import FORECASTS
from supplyroute.sheets.workbook.parts import PartDraft, Parts
from supplyroute.sheets.workbook.series_periods import RowPeriods
from supplyroute.sheets.workbook.site_demand import DemandCell, SiteDemand, store_demand

QUANTITY = FORECASTS.by_name["quantity"]


class SeriesReader:
    """Reads one table of demand into the sites of its parts."""

    def __init__(self, table: Table, values: Values, parts: Parts, settings: Record) -> None:
        self._table = table
        self._values = values
        self._parts = parts
        self._settings = settings
        self._sites: dict[int, str] = {}  # by column
        self._columns: dict[int, Column] = {}  # those that hold figures, each with its unit
        self._readers: dict[int, CellMeaning] = {}
        self._demand: dict[tuple[PartDraft, str], SiteDemand] = {}
        self._taken: dict[Hashable, dict[Period, Place]] = defaultdict(dict)

    def read(self) -> None:
        table = self._table
        if not table.rows or not self._read_headings():
            return
        rows = list(self._parts.owned(records_of(table, self._values)))
        periods = RowPeriods(table, self._values, self._settings, [row for _, row in rows], self._today())
        if periods.heading_faults:
            self._parts.faults += periods.heading_faults
            return
        self._readers = {index: self._values.column_reader(column) for index, column in self._columns.items()}
        cells = dict(table.rows)
        for part, record in rows:
            if not record.faults:
                self._read_row(part, record, cells[record.home.row or 0], periods)
        store_demand(list(self._demand.values()), table, self._values.conventions, periods.are_ends)

    def _today(self) -> date | None:
        stated = (date_or_none(part.document.get("as_of")) for part in self._parts.drafts)
        return next(filter(None, stated), None)

    def _read_headings(self) -> bool:
        """Finds the columns that hold figures. False, with a fault, if the table has no known shape."""
        table = self._table
        has_site = "site" in table.index_of
        has_date_column = any(name in table.index_of for name in (*PERIOD_COLUMNS, "period"))
        has_dates_down = has_date_column and not table.period_columns
        if has_dates_down and not has_site:
            self._find_sites_across()

        if self._sites:
            self._columns = dict.fromkeys(self._sites, QUANTITY)
        elif has_site and table.period_columns:
            self._columns = {
                index: column_under_period(table, index, QUANTITY) for index in table.period_columns
            }
        elif has_site and has_dates_down and "quantity" in table.index_of:
            index = table.index_of["quantity"]
            self._columns = {index: table.columns[index]}
        else:
            message = (
                "needs `site`, `date` and `quantity`; or `site` and dates across; or `date` and sites across"
            )
            self._parts.faults.append(Place(table, table.header_row).fault(None, message))
        return bool(self._columns)

    def _find_sites_across(self) -> None:
        table = self._table
        for index in table.unknown_columns:  # a site may be called Warehouse or Line 2
            if site := self._values.spelling("site", shown(table.headings[index])):
                self._sites[index] = site
        table.other_columns = [index for index in table.other_columns if index not in self._sites]
        table.detail_columns = [index for index in table.detail_columns if index not in self._sites]

    def _read_row(self, part: PartDraft, record: Record, cells: list[Value], periods: RowPeriods) -> None:
        period_of = periods.of(record, self._columns)
        part.faults += record.faults
        if not period_of:
            return

        for site, indexes in self._sites_of(record, cells):
            if part.site(record, site) is None or site is None:
                return

            # Rows under the part's other numbers add to it, and so do finer rows.
            taken = self._taken[part, site, record.get("part"), record.detail]
            for index in indexes:
                place = Place(self._table, record.home.row, index)
                period = period_of[index]
                quantity = self._quantity(part, cells[index], record, place)
                if quantity is None:
                    continue  # a blank row is more likely a failed lookup than no demand

                demand = self._demand_of(part, site, record.home)
                if isinstance(quantity, str):
                    demand.spans_of_none.add(period.span)
                    continue

                earlier = taken.setdefault(period, place)
                if earlier is not place:
                    message = f"{site} already has a figure for {period.day}, in {earlier.cell().reference}"
                    part.faults.append(place.fault(cells[index], f"{message}; keep one"))
                    return

                if record.detail and period in demand.figures:
                    warn_of_added_rows(record, self._values.conventions)
                demand.add(period, DemandCell(quantity, place))

    def _demand_of(self, part: PartDraft, site: str, home: Place) -> SiteDemand:
        if (part, site) not in self._demand:
            self._demand[part, site] = SiteDemand(part, site, home)
        return self._demand[part, site]

    def _sites_of(self, record: Record, cells: list[Value]) -> Iterator[tuple[str | None, list[int]]]:
        """The row's sites, each with the columns of its figures."""
        if not self._sites:
            yield record.get("site"), list(self._columns)
        for index, site in self._sites.items():
            if cells[index] is not None:
                record.put("site", site, Place(self._table, record.home.row, index))
                yield site, [index]

    def _quantity(self, part: PartDraft, value: Value, record: Record, place: Place) -> float | str | None:
        """None for a blank, and the word itself for a cell that says `none`."""
        if value is None:
            return None
        if value == NO_ITEMS:
            return NO_ITEMS
        if not (self._sites or self._table.period_columns):
            return record.get("quantity")

        assert isinstance(place.column, int)
        try:
            quantity: float = self._readers[place.column](value, place)
        except NoValue:
            return None
        except Unreadable as error:
            part.faults.append(place.fault(value, str(error)))
            return 0
        return quantity
