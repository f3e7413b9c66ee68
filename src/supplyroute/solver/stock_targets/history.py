"""A daily history as arrays, with each supplier's forecast error split by cause."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.stock.stock_targets import HistoryDay
from supplyroute.solver.arrays import Floats

COLUMNS = tuple(name for name in HistoryDay.model_fields if name not in ("date", "supplier"))
MAX_BUILDS_APART = 0.25
LONGEST_WEEKEND = 4  # days from one row to the next


@dataclass(frozen=True)
class SupplierHistory:
    """From its first row to its last. What is unknown is NaN."""

    supplier: str | None
    dates: list[date]
    forecast: Floats
    pulls: Floats
    receipts: Floats
    stock: Floats
    in_transit: Floats
    deviations: Floats  # [aggregate, attach, pull; day], adding up to forecast less pulls

    @property
    def name(self) -> str:
        return f"Supplier {self.supplier}" if self.supplier else "The history"

    @property
    def days_with_pulls(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.pulls)))

    @property
    def orders(self) -> Floats:
        """Units ordered each day: the rise in what is in transit, plus what left it."""
        received = np.where(
            np.isnan(self.receipts), np.diff(self.stock, prepend=np.nan) + self.pulls, self.receipts
        )
        orders: Floats = np.diff(self.in_transit, prepend=np.nan) + received
        return np.where(abs(orders) < 1e-6, 0, orders)


def history_warning(code: str, message: str) -> InputWarning:
    return InputWarning(code=code, path="history", message=message)


class History:
    """A day is a date that has a row. So days off take no part in any lead time."""

    def __init__(self, rows: list[HistoryDay], closed: Collection[date] = ()) -> None:
        self._closed = closed
        self._dates = sorted({row.date for row in rows})
        self._suppliers = sorted({row.supplier for row in rows}, key=str)
        self._weekdays = _usual_weekdays(self._dates)
        day_at, supplier_at = (
            {each: at for at, each in enumerate(keys)} for keys in (self._dates, self._suppliers)
        )
        table = np.full((len(COLUMNS), len(self._suppliers), len(self._dates)), np.nan)
        for row in rows:
            table[:, supplier_at[row.supplier], day_at[row.date]] = [getattr(row, name) for name in COLUMNS]
        self._columns: dict[str, Floats] = dict(zip(COLUMNS, table, strict=True))
        self.warnings = list(self._calendar_warnings())

    @property
    def days_per_year(self) -> float:
        return 365 if len(self._weekdays) == 7 else 52 * len(self._weekdays)

    def days_between(self, first: date, last: date) -> int:
        return self._dates.index(last) - self._dates.index(first)

    def suppliers(self) -> list[SupplierHistory]:
        deviations, found = self._deviations(), []
        pulled = np.flatnonzero(~np.isnan(self._columns["pulls"]).all(axis=0))
        today = pulled[-1] if pulled.size else len(self._dates)
        for at, supplier in enumerate(self._suppliers):
            present = np.flatnonzero(~np.isnan(self._columns["forecast"][at]))
            span = slice(min(present[0], today), present[-1] + 1)
            own = (
                self._columns[name][at, span]
                for name in ("forecast", "pulls", "receipts", "stock", "in_transit")
            )
            forecast, pulls, receipts, stock, in_transit = own
            # A supplier that starts after today has no demand until then.
            forecast = np.where(np.arange(span.start, span.stop) < present[0], 0.0, forecast)
            found.append(
                SupplierHistory(
                    supplier,
                    self._dates[span],
                    forecast,
                    pulls,
                    receipts,
                    stock,
                    in_transit,
                    deviations[:, at, span],
                )
            )
        return found

    def _deviations(self) -> Floats:
        forecast, pulls = self._columns["forecast"], self._columns["pulls"]
        planned, built = self._columns["system_forecast"], self._columns["system_builds"]
        both = ~np.isnan(planned + built)
        volume = _ratio(np.where(both, built, 0).sum(axis=0), np.where(both, planned, 0).sum(axis=0), 1.0)
        # On a day with nothing forecast, suppliers keep their usual shares.
        usual = _ratio(np.nansum(forecast, axis=1), np.nansum(forecast), 1 / len(forecast))[:, None]
        known = np.where(np.isnan(pulls), np.nan, forecast)
        level_pulls = _ratio(forecast, np.nansum(forecast, axis=0), usual) * self._builds(known)
        deviations = np.array([forecast * (1 - volume), forecast * volume - level_pulls, level_pulls - pulls])
        return np.where(np.isnan(pulls), np.nan, deviations)

    def _builds(self, known_forecast: Floats) -> Floats:
        """Of all suppliers. By default they are the pulls, scaled up for any that are unknown."""
        builds, pulls = self._columns["builds"], self._columns["pulls"]
        cover = _ratio(np.nansum(self._columns["forecast"], axis=0), np.nansum(known_forecast, axis=0), 1.0)
        pulled, given = np.nansum(pulls, axis=0) * cover, ~np.isnan(builds).all(axis=0)
        total, once = np.nansum(builds, axis=0), np.nan_to_num(np.fmax.reduce(builds))
        is_blank = np.isnan(builds) & ~np.isnan(pulls)
        usually_given = is_blank.sum(axis=1) < (~np.isnan(builds)).sum(axis=1)
        given &= ~is_blank[usually_given].any(axis=0)  # a blank is not a zero
        compared = given & ~np.isnan(pulls).all(axis=0)
        added, single, expected = (each[compared].sum() for each in (total, once, pulled))
        if np.array_equal(np.fmin.reduce(builds)[given], once[given]) and abs(single - expected) < abs(
            added - expected
        ):
            message = "Every supplier's row has the same builds, so they are counted once a day."
            self.warnings.append(history_warning("builds_repeated", message))
            total, added = once, single
        if abs(added - expected) > MAX_BUILDS_APART * expected:
            message = f"Builds come to {added:,.0f} and pulls to {expected:,.0f}; one of them is wrong."
            self.warnings.append(history_warning("builds_unlike_pulls", message))
        known: Floats = np.where(given, total, pulled)
        return known

    def _calendar_warnings(self) -> Iterator[InputWarning]:
        steps = np.diff([day.toordinal() for day in self._dates])
        if steps.size and (step := np.median(steps)) > LONGEST_WEEKEND:
            message = (
                f"Rows are {step:.0f} days apart, yet each counts as one day. The targets are wrong "
                "unless the lead time and the days between deliveries are counted in rows too."
            )
            yield history_warning("history_not_daily", message)
        first = self._dates[0]
        present = {*self._dates, *self._closed}
        every = (first + timedelta(days=offset) for offset in range((self._dates[-1] - first).days))
        if missing := [day for day in every if day.weekday() in self._weekdays and day not in present]:
            message = f"Dates without a row count as days off: {len(missing)} of them, from {missing[0]}."
            yield history_warning("history_days_missing", message)


def _usual_weekdays(dates: list[date]) -> set[int]:
    counts = np.bincount([day.weekday() for day in dates])
    return set(np.flatnonzero(2 * counts >= counts.max()).tolist())


def _ratio(top: Floats, bottom: Floats | float, otherwise: Floats | float) -> Floats:
    return np.where(bottom > 1e-9, top / np.maximum(bottom, 1e-9), otherwise)
