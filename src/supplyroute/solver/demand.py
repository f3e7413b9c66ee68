"""Uncertain demand at the sites, as arrays indexed [site, day]."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from supplyroute.contracts.planning.sites import Site
from supplyroute.solver.arrays import Flags, Floats, Rows, extended
from supplyroute.solver.late_orders import LateOrders
from supplyroute.solver.loss import expected_shortage

# Of a discounted day. No shortage is free, and the MIP gets no coefficients too small to trust.
MIN_WEIGHT = 0.01
MIN_HALF_LIFE_DAYS = 0.01
EVERY_SITE = slice(None)


@dataclass(frozen=True)
class Demand:
    working: Flags
    forecast: Floats  # of the day alone
    mean: Floats  # cumulative, through the day
    sigma: Floats  # of cumulative demand
    rate: Floats  # money per unit short; zero on days off
    late: LateOrders | None = None  # if given, it sets the cost, and `rate` only steers the search

    @classmethod
    def at(cls, sites: list[Site], horizon: list[date]) -> "Demand":
        days = len(horizon)
        working = np.array([_working_days(site, horizon) for site in sites])
        forecast = np.array([_forecast(site, horizon) for site in sites])
        bias = np.array([extended(site.forecast_error.bias, days) for site in sites])
        cv = np.array([extended(site.forecast_error.cv, days) for site in sites])

        cumulative = forecast.cumsum(axis=1)
        mean = cumulative * (1 + bias)
        sigma = cumulative * cv

        for row, site in enumerate(sites):
            # Sorted, so that the order of input rows cannot change a sum's last digit.
            for due, quantity in sorted((order.date, order.quantity) for order in site.firm_orders):
                first_day = max((due - horizon[0]).days, 0)
                mean[row, first_day:] += quantity

        rate = np.array([[site.shortage_cost] for site in sites], dtype=float) * working
        return cls(working, forecast, mean, sigma, rate)

    @classmethod
    def joined(cls, demands: Sequence["Demand"], join: Callable[[list[Any]], Any]) -> "Demand":
        """`join` makes each array from those of all the demands, whose costs must be linear."""
        return cls(
            working=join([each.working for each in demands]),
            forecast=join([each.forecast for each in demands]),
            mean=join([each.mean for each in demands]),
            sigma=join([each.sigma for each in demands]),
            rate=join([each.rate for each in demands]),
        )

    @property
    def before(self) -> Floats:
        """Mean demand of the days before each day."""
        return np.hstack([np.zeros((len(self.mean), 1)), self.mean[:, :-1]])

    def shortage(self, supply: Floats, sites: Rows = EVERY_SITE) -> Floats:
        """Expected units short, given the supply at the start of each day."""
        return expected_shortage(self.mean[sites] - supply, self.sigma[sites]) * self.working[sites]

    def price(self, supply: Floats, sites: Rows = EVERY_SITE) -> tuple[Floats, Floats]:
        """Expected units short, and the money that it costs. `supply` has a row for each of `sites`."""
        shortage = self.shortage(supply, sites)
        if self.late:
            return shortage, self.late.cost(supply, sites)
        return shortage, shortage * self.rate[sites]

    def discounted(self, half_life_days: float, after_days: float = 0) -> "Demand":
        days = (np.arange(self.rate.shape[1]) - after_days).clip(min=0)
        weights = 0.5 ** (days / max(half_life_days, MIN_HALF_LIFE_DAYS))
        return replace(self, rate=self.rate * weights.clip(min=MIN_WEIGHT))

    def with_late_orders(self, quote_costs: list[float], late_costs: list[list[float]]) -> "Demand":
        late = LateOrders.of(self.mean, self.sigma, quote_costs, late_costs)
        rough_rate = late.quote_cost + late.steps[:, :1]
        return replace(self, late=late, rate=rough_rate * np.ones_like(self.rate))


def total_before(flow: Floats) -> Floats:
    """For each day, the sum of the days before it."""
    total = np.zeros_like(flow)
    np.cumsum(flow[..., :-1], axis=-1, out=total[..., 1:])
    return total


def _working_days(site: Site, horizon: list[date]) -> list[bool]:
    return [site.works_on(day) for day in horizon]


def _forecast(site: Site, horizon: list[date]) -> list[float]:
    by_date = site.daily_forecast()
    return [by_date.get(day, 0.0) for day in horizon]
