"""Forecast error over a lead time, measured on whole buckets so that correlated errors count in full."""

import math

import numpy as np

from supplyroute.contracts.base.problems import fault, invalid_input
from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.stock_targets.history import SupplierHistory
from supplyroute.solver.stock_targets.policy import NO_DEMAND, Outlook

SUPPLY_DAYS = 10  # a day of supply is the mean forecast of so many days


class ForecastErrors:
    """The error is taken to grow in proportion to the forecast, as it does when stock is set in days."""

    def __init__(
        self, history: SupplierHistory, lead_days: float, like: SupplierHistory | None = None
    ) -> None:
        """With `like`, the error is that supplier's, for the same size of forecast."""
        self._history = history
        self._day_of_supply = self._mean_ahead(SUPPLY_DAYS)[1:]
        self._demand = self._mean_ahead(lead_days)[1:] if lead_days >= 1 else self._day_of_supply
        # A lull in a short lead time does not take the error away, nor does a lull after it.
        self._scale = np.maximum(*(self._mean_ahead(max(lead_days, least)) for least in (1, SUPPLY_DAYS)))
        if like is not None:
            lender = ForecastErrors(like, lead_days)
            self._covariance: Floats = lender._covariance
            if not lender._has_forecast:
                self._scale = np.ones_like(self._scale)
            return

        self._has_forecast: bool = bool((self._scale[:-1][~np.isnan(history.pulls)] > NO_DEMAND).any())
        if not self._has_forecast:
            self._scale = np.ones_like(self._scale)
        self._covariance = np.zeros((3, 3))
        for days, share in (
            (math.floor(lead_days), 1 - lead_days % 1),
            (math.ceil(lead_days), lead_days % 1),
        ):
            if days and share:
                self._covariance += share * self._measure(days)

    def outlook(self, day: int) -> Outlook:
        """At that day's close."""
        covariance = self._covariance * self._scale[day + 1] ** 2
        return Outlook(float(self._demand[day]), float(self._day_of_supply[day]), covariance)

    def _mean_ahead(self, days: float) -> Floats:
        """From the start of each day, and of the one after the last. The last ten days' mean runs on."""
        forecast = self._history.forecast
        known = np.flatnonzero(~np.isnan(forecast))
        filled = np.interp(np.arange(len(forecast)), known, forecast[known])
        total = np.r_[0, filled, np.full(math.ceil(days), filled[-SUPPLY_DAYS:].mean())].cumsum()
        starts = np.arange(len(forecast) + 1)
        means: Floats = (np.interp(starts + days, np.arange(len(total)), total) - total[starts]) / days
        return means

    def _measure(self, days: int) -> Floats:
        """Every run of so many days with known pulls is a bucket. Per unit of scale squared."""
        whole = _whole_buckets(self._history, days)
        if len(whole) <= days:
            message = (
                f"{self._history.name} has too few days in a row with pulls to measure the error over "
                f"{days} days; give at least {2 * days}, with a row of 0 for a day without pulls"
            )
            raise invalid_input([fault(["history"], None, message)])
        errors = _window_sums(np.nan_to_num(self._history.deviations), days)[:, whole]
        scale = self._scale[whole]
        if (weight := scale @ scale) <= NO_DEMAND**2:
            return np.zeros((3, 3))
        residuals = errors - np.outer(errors @ scale / weight, scale)
        # Overlapping buckets lie closer to their own mean than to the true one.
        covariance: Floats = residuals @ residuals.T / (weight * (1 - days / (len(whole) + days - 1)))
        return covariance


def is_measurable(history: SupplierHistory, lead_days: float) -> bool:
    days = max(math.ceil(lead_days), 1)
    return len(_whole_buckets(history, days)) > days


def _whole_buckets(history: SupplierHistory, days: int) -> Ints:
    """The days that start a run of so many with known pulls."""
    is_known = ~np.isnan(history.pulls)
    return np.flatnonzero(_window_sums(is_known.astype(float), days) == days)


def _window_sums(values: Floats, days: int) -> Floats:
    total: Floats = np.concatenate([np.zeros((*values.shape[:-1], 1)), values.cumsum(axis=-1)], axis=-1)
    return total[..., days:] - total[..., :-days]
