"""Forecast error over a lead time, measured on whole buckets so that correlated errors count in full."""

import math

import numpy as np

from supplyroute.contracts.base.problems import fault, invalid_input
from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.stock_targets.history import SupplierHistory
from supplyroute.solver.stock_targets.policy import NO_DEMAND, DemandOutlook

SUPPLY_DAYS = 10  # a day of supply is the mean forecast of so many days


class ForecastErrors:
    """The error is taken to grow in proportion to the forecast, as it does when stock is set in days."""

    def __init__(
        self, history: SupplierHistory, lead_days: float, like: SupplierHistory | None = None
    ) -> None:
        """With `like`, the error is that supplier's, for the same size of forecast."""
        self._history = history
        self._day_of_supply = self._mean_ahead(SUPPLY_DAYS)[1:]
        self.demand = self._mean_ahead(lead_days)[1:] if lead_days >= 1 else self._day_of_supply

        # The forecast that the error is in proportion to, from the start of each day. A lull in a short
        # lead time does not take the error away, nor does a lull after it.
        in_lead_time = self._mean_ahead(max(lead_days, 1))
        further_ahead = self._mean_ahead(max(lead_days, SUPPLY_DAYS))
        self._scale = np.maximum(in_lead_time, further_ahead)

        lender = None if like is None else ForecastErrors(like, lead_days)
        on_days_with_pulls = self._scale[:-1][~np.isnan(history.pulls)]
        self._has_forecast: bool = (
            lender._has_forecast if lender else bool((on_days_with_pulls > NO_DEMAND).any())
        )
        if not self._has_forecast:  # the error is then in plain units
            self._scale = np.ones_like(self._scale)
        self._covariance: Floats = lender._covariance if lender else self._over(lead_days)

    @property
    def scale(self) -> Floats:
        """What the error is in proportion to, at each day's close."""
        return self._scale[1:]

    @property
    def sd(self) -> Floats:
        """Of the whole error over a lead time, at each day's close."""
        return math.sqrt(max(self._covariance.sum(), 0.0)) * self.scale

    def outlook(self, day: int) -> DemandOutlook:
        """At that day's close."""
        covariance = self._covariance * self._scale[day + 1] ** 2
        return DemandOutlook(float(self.demand[day]), float(self._day_of_supply[day]), covariance)

    def _mean_ahead(self, days: float) -> Floats:
        """The mean daily forecast over so many days, from the start of each day and of the one after."""
        forecast = self._history.forecast
        known = np.flatnonzero(~np.isnan(forecast))
        filled = np.interp(np.arange(len(forecast)), known, forecast[known])
        beyond_the_end = np.full(math.ceil(days), filled[-SUPPLY_DAYS:].mean())
        total_before = np.r_[0, filled, beyond_the_end].cumsum()

        starts = np.arange(len(forecast) + 1)
        total_at_end = np.interp(starts + days, np.arange(len(total_before)), total_before)
        means: Floats = (total_at_end - total_before[starts]) / days
        return means

    def _over(self, lead_days: float) -> Floats:
        """The covariance over a lead time, interpolated between the whole numbers of days around it."""
        fraction = lead_days % 1
        covariance = np.zeros((3, 3))
        if lead_days >= 1:
            covariance += (1 - fraction) * self._measure(math.floor(lead_days))
        if fraction:
            covariance += fraction * self._measure(math.ceil(lead_days))
        return covariance

    def _measure(self, days: int) -> Floats:
        """The covariance of the three deviations over so many days, per unit of scale squared.

        Every run of that many days with known pulls is a bucket. With n buckets, each with a scale f and a
        vector e of summed deviations:

            r          = e - f * sum(e f) / sum(f^2)      (the deviations less their bias)
            covariance = sum(r r') / (sum(f^2) * (1 - days / (n + days - 1)))

        The last factor allows for overlap: such buckets lie closer to their own mean than to the true one.
        """
        starts = _bucket_starts(self._history, days)
        if len(starts) <= days:
            message = (
                f"{self._history.name} has too few days in a row with pulls to measure the error over "
                f"{days} days; give at least {2 * days}, with a row of 0 for a day without pulls"
            )
            raise invalid_input([fault(["history"], None, message)])

        errors = _window_sums(np.nan_to_num(self._history.deviations), days)[:, starts]
        scale = self._scale[starts]
        weight = scale @ scale
        if weight <= NO_DEMAND**2:
            return np.zeros((3, 3))

        residuals = errors - np.outer(errors @ scale / weight, scale)
        for_overlap = 1 - days / (len(starts) + days - 1)
        covariance: Floats = residuals @ residuals.T / (weight * for_overlap)
        return covariance


def is_measurable(history: SupplierHistory, lead_days: float) -> bool:
    days = max(math.ceil(lead_days), 1)
    return len(_bucket_starts(history, days)) > days


def _bucket_starts(history: SupplierHistory, days: int) -> Ints:
    """The days that start a run of so many with known pulls."""
    is_known = ~np.isnan(history.pulls)
    return np.flatnonzero(_window_sums(is_known.astype(float), days) == days)


def _window_sums(values: Floats, days: int) -> Floats:
    """Of each run of so many days, which are the last axis."""
    nothing_yet = np.zeros((*values.shape[:-1], 1))
    total_before: Floats = np.concatenate([nothing_yet, values.cumsum(axis=-1)], axis=-1)
    return total_before[..., days:] - total_before[..., :-days]
