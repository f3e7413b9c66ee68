"""Uncertain demand at the sites, as arrays indexed [site, day]."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from supplyroute.contracts.sites import Site
from supplyroute.solver.arrays import Flags, Floats
from supplyroute.solver.loss import expected_shortage


@dataclass(frozen=True)
class Demand:
    working: Flags
    forecast: Floats  # of the day alone
    mean: Floats  # cumulative, through the day
    sigma: Floats  # of cumulative demand
    rate: Floats  # money per unit short; zero on days off

    @classmethod
    def at(cls, sites: list[Site], horizon: list[date]) -> "Demand":
        days = len(horizon)
        working = np.array([[site.works_on(day) for day in horizon] for site in sites])
        by_date = [site.daily_forecast() for site in sites]
        forecast = np.array([[daily.get(day, 0.0) for day in horizon] for daily in by_date])
        cumulative = forecast.cumsum(axis=1)
        mean = cumulative * (1 + np.array([_by_day(site.forecast_error.bias, days) for site in sites]))
        for row, site in zip(mean, sites, strict=True):
            for due, quantity in sorted((order.date, order.quantity) for order in site.firm_orders):
                row[max((due - horizon[0]).days, 0) :] += quantity
        sigma = cumulative * np.array([_by_day(site.forecast_error.cv, days) for site in sites])
        rate = np.array([[site.shortage_cost] for site in sites], dtype=float) * working
        return cls(working, forecast, mean, sigma, rate)

    @property
    def before(self) -> Floats:
        """Mean demand of the days before each day."""
        return np.hstack([np.zeros((len(self.mean), 1)), self.mean[:, :-1]])

    def shortage(self, supply: Floats) -> Floats:
        """Expected units short, given the supply at the start of each day."""
        return expected_shortage(self.mean - supply, self.sigma) * self.working


def total_before(flow: Floats) -> Floats:
    """For each day, the sum of the days before it."""
    total = np.zeros_like(flow)
    np.cumsum(flow[..., :-1], axis=-1, out=total[..., 1:])
    return total


def _by_day(values: list[float], days: int) -> list[float]:
    return values[:days] + values[-1:] * (days - len(values))
