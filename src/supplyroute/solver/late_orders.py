"""The cost of quoting customers a longer wait, and of then being later still."""

from dataclasses import dataclass

import numpy as np

from supplyroute.solver.arrays import Floats, Ints, Rows, extended
from supplyroute.solver.loss import expected_shortage

COVER_TOLERANCE = 5e-7  # supply this close to mean demand covers it


@dataclass(frozen=True)
class LateOrders:
    """Arrays are indexed [site, day] by the day on which orders are placed.

    A day's orders are taken to equal their mean, and to queue behind the uncertain orders of earlier days.
    """

    through: Floats  # mean orders through the day
    orders: Floats
    sigma: Floats  # of the orders before the day
    quote_cost: Floats  # one column
    steps: Floats  # [site, k]: what an order's cost rises by when it is k + 1 days late and not k

    @classmethod
    def of(
        cls, mean: Floats, sigma: Floats, quote_costs: list[float], late_costs: list[list[float]]
    ) -> "LateOrders":
        """From cumulative demand. `late_costs` is what an order costs at each site if 1, 2, ... days late."""
        # A bias that falls with the horizon takes no order back.
        through = np.maximum.accumulate(mean, axis=1)

        days = mean.shape[1]
        max_days_late = min(max(map(len, late_costs)), days)
        costs = np.array([extended(each, max_days_late) for each in late_costs])

        return cls(
            through=through,
            orders=np.diff(through, axis=1, prepend=0.0),
            sigma=np.pad(sigma[:, :-1], ((0, 0), (1, 0))),
            quote_cost=np.array(quote_costs)[:, None],
            steps=np.diff(costs, axis=1, prepend=0.0),
        )

    @property
    def max_days_late(self) -> int:
        """An order that is later still costs no more."""
        return int(self.steps.shape[1])

    def cost(self, supply: Floats, sites: Rows) -> Floats:
        """Of each day's orders. `supply` has a row for each of `sites`."""
        through = self.through[sites]
        orders = self.orders[sites]
        sigma = self.sigma[sites]
        horizon = supply.shape[1]

        quoted_day = _first_day_covered(through, supply)
        cost: Floats = self.quote_cost[sites] * orders * (quoted_day - np.arange(horizon))

        # An order that has been served stays so, even if supply then falls. All are served after the horizon.
        peak_supply = np.full(supply.shape, -np.inf)
        for days_late, step in enumerate(self.steps[sites].T):
            day = quoted_day + days_late
            supply_then = np.take_along_axis(supply, day.clip(max=horizon - 1), axis=1)
            peak_supply = np.maximum(peak_supply, supply_then)
            cost += step[:, None] * waiting(through - peak_supply, orders, sigma) * (day < horizon)
        return cost


def _first_day_covered(through: Floats, supply: Floats) -> Ints:
    """For each day, the first from then on whose supply covers its orders; or the length of the horizon."""
    horizon = supply.shape[1]
    days = np.arange(horizon)
    is_enough = supply[:, None, :] >= through[:, :, None] - COVER_TOLERANCE  # [site, order day, supply day]
    covers = is_enough & (days >= days[:, None])
    first: Ints = np.where(covers.any(axis=2), covers.argmax(axis=2), horizon)
    return first


def waiting(excess: Floats, orders: Floats, sigma: Floats) -> Floats:
    """A day's orders that are expected to wait, when mean demand through it exceeds supply by so much."""
    return (expected_shortage(excess, sigma) - expected_shortage(excess - orders, sigma)).clip(min=0)
