"""A daily history as arrays, with each supplier's forecast error split by cause."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.stock.stock_targets import HistoryDay
from supplyroute.solver.arrays import Flags, Floats

COLUMNS = tuple(name for name in HistoryDay.model_fields if name not in ("date", "supplier"))
MAX_BUILDS_APART = 0.25  # from the pulls, as a share of those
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
        implied_receipts = np.diff(self.stock, prepend=np.nan) + self.pulls
        received = np.where(np.isnan(self.receipts), implied_receipts, self.receipts)
        orders: Floats = np.diff(self.in_transit, prepend=np.nan) + received
        return np.where(abs(orders) < 1e-6, 0, orders)


def history_warning(code: str, message: str) -> InputWarning:
    return InputWarning(code=code, path="history", message=message)


class HubHistory:
    """A day is a date that has a row. So days off take no part in any lead time."""

    def __init__(self, rows: list[HistoryDay], closed: Collection[date] = ()) -> None:
        self._closed = closed
        self._dates = sorted({row.date for row in rows})
        self._suppliers = sorted({row.supplier for row in rows}, key=str)
        self._weekdays = _usual_weekdays(self._dates)

        day_at = {day: at for at, day in enumerate(self._dates)}
        supplier_at = {supplier: at for at, supplier in enumerate(self._suppliers)}
        table = np.full((len(COLUMNS), len(self._suppliers), len(self._dates)), np.nan)
        for row in rows:
            table[:, supplier_at[row.supplier], day_at[row.date]] = [getattr(row, name) for name in COLUMNS]
        # Each is indexed [supplier, day].
        self._columns: dict[str, Floats] = dict(zip(COLUMNS, table, strict=True))
        self.warnings = list(self._calendar_warnings())

    @property
    def days_per_year(self) -> float:
        return 365 if len(self._weekdays) == 7 else 52 * len(self._weekdays)

    def days_between(self, first: date, last: date) -> int:
        return self._dates.index(last) - self._dates.index(first)

    def suppliers(self) -> list[SupplierHistory]:
        columns = self._columns
        deviations = self._deviations()
        days_with_pulls = np.flatnonzero(~np.isnan(columns["pulls"]).all(axis=0))
        today = days_with_pulls[-1] if days_with_pulls.size else len(self._dates)

        histories = []
        for at, supplier in enumerate(self._suppliers):
            own_days = np.flatnonzero(~np.isnan(columns["forecast"][at]))
            span = slice(min(own_days[0], today), own_days[-1] + 1)
            # A supplier that starts after today has no demand until then.
            has_started = np.arange(span.start, span.stop) >= own_days[0]
            history = SupplierHistory(
                supplier=supplier,
                dates=self._dates[span],
                forecast=np.where(has_started, columns["forecast"][at, span], 0.0),
                pulls=columns["pulls"][at, span],
                receipts=columns["receipts"][at, span],
                stock=columns["stock"][at, span],
                in_transit=columns["in_transit"][at, span],
                deviations=deviations[:, at, span],
            )
            histories.append(history)
        return histories

    def _deviations(self) -> Floats:
        """[cause, supplier, day]: forecast less pulls, by the three causes of Kapuscinski et al. (2004).

        With F a supplier's forecast, v the systems built over those forecast, and L the level pulls, which
        are its forecast share of the part's builds:

            aggregate = F - v F        attach = v F - L        pull = L - pulls
        """
        forecast = self._columns["forecast"]
        pulls = self._columns["pulls"]
        volume = self._volume()

        # On a day with nothing forecast, suppliers keep their usual shares.
        usual_share = _ratio(np.nansum(forecast, axis=1), np.nansum(forecast), 1 / len(forecast))
        share = _ratio(forecast, np.nansum(forecast, axis=0), usual_share[:, None])
        level_pulls = share * self._builds()

        aggregate = forecast * (1 - volume)
        attach = forecast * volume - level_pulls
        pull = level_pulls - pulls
        return np.where(np.isnan(pulls), np.nan, np.array([aggregate, attach, pull]))

    def _volume(self) -> Floats:
        """By day, systems built over systems forecast; 1 where either is unknown."""
        planned = self._columns["system_forecast"]
        built = self._columns["system_builds"]
        has_both = ~np.isnan(planned + built)
        return _ratio(
            np.where(has_both, built, 0).sum(axis=0), np.where(has_both, planned, 0).sum(axis=0), 1.0
        )

    def _all_pulls(self) -> Floats:
        """By day, scaled up by the forecast for any supplier whose pulls are unknown."""
        forecast = self._columns["forecast"]
        pulls = self._columns["pulls"]
        forecast_of_known = np.where(np.isnan(pulls), np.nan, forecast)
        scale = _ratio(np.nansum(forecast, axis=0), np.nansum(forecast_of_known, axis=0), 1.0)
        total: Floats = np.nansum(pulls, axis=0) * scale
        return total

    def _days_with_builds(self) -> Flags:
        """A blank is not a zero, so a day is out if a supplier that usually gives builds has none."""
        is_given = ~np.isnan(self._columns["builds"])
        is_blank = ~is_given & ~np.isnan(self._columns["pulls"])
        usually_gives = is_blank.sum(axis=1) < is_given.sum(axis=1)
        days: Flags = is_given.any(axis=0) & ~is_blank[usually_gives].any(axis=0)
        return days

    def _builds(self) -> Floats:
        """By day, of all suppliers. Where they are not given, they are taken to be the pulls."""
        builds = self._columns["builds"]
        pulls = self._all_pulls()
        is_given = self._days_with_builds()
        compared = is_given & ~np.isnan(self._columns["pulls"]).all(axis=0)
        pulled = pulls[compared].sum()

        def distance_from_pulls(by_day: Floats) -> float:
            return float(abs(by_day[compared].sum() - pulled))

        # Each row may hold its supplier's builds, or repeat the day's total.
        total: Floats = np.nansum(builds, axis=0)
        largest = np.nan_to_num(np.fmax.reduce(builds))
        are_all_alike = np.array_equal(np.fmin.reduce(builds)[is_given], largest[is_given])
        if are_all_alike and distance_from_pulls(largest) < distance_from_pulls(total):
            message = "Every supplier's row has the same builds, so they are counted once a day."
            self.warnings.append(history_warning("builds_repeated", message))
            total = largest

        if distance_from_pulls(total) > MAX_BUILDS_APART * pulled:
            built = total[compared].sum()
            message = f"Builds come to {built:,.0f} and pulls to {pulled:,.0f}; one of them is wrong."
            self.warnings.append(history_warning("builds_unlike_pulls", message))
        return np.where(is_given, total, pulls)

    def _calendar_warnings(self) -> Iterator[InputWarning]:
        steps = np.diff([day.toordinal() for day in self._dates])
        step = np.median(steps) if steps.size else 0
        if step > LONGEST_WEEKEND:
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
    """Those with at least half as many rows as the commonest."""
    counts = np.bincount([day.weekday() for day in dates])
    return set(np.flatnonzero(2 * counts >= counts.max()).tolist())


def _ratio(top: Floats, bottom: Floats | float, otherwise: Floats | float) -> Floats:
    return np.where(bottom > 1e-9, top / np.maximum(bottom, 1e-9), otherwise)
