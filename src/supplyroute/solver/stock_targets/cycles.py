"""A reorder point against past pulls, with stock that is looked at once a day, at the close."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.stock_targets.terms import Terms

DRAWS = 20_000  # about so many orders stand for all that a history could have had
DRAWS_A_DAY = (4, 25)
LEAD_TIMES = 499  # that stand for its distribution; a prime, so that they fall evenly on the days
GOLDEN_RATIO = (5**0.5 - 1) / 2  # its multiples spread evenly


class Orders(NamedTuple):
    """Those that the history could have had. One is in time if its `need` is within the reorder point."""

    day: Ints
    arrival: Floats  # the day by whose close it is there
    need: Floats  # how far stock had fallen below the reorder point, plus the pulls until it arrives
    chance: Floats  # that it is placed


class Cycles:
    """Which days have an order depends on the stock at the start, so every start is counted alike."""

    def __init__(self, pulls: Floats, order_quantity: Floats, terms: Terms) -> None:
        days = len(pulls)
        draws = int(np.clip(DRAWS // days, *DRAWS_A_DAY))
        number = np.arange(days * draws)
        day = number // draws
        arrival = day + _lead_times(terms)[(number * GOLDEN_RATIO % 1 * LEAD_TIMES).astype(int)]

        # An order counts if the pulls are known from its day to its arrival.
        unknown_before = np.r_[0, np.isnan(pulls).cumsum(), days + 1]
        last_day = np.minimum(np.ceil(arrival), days).astype(int)
        is_known = unknown_before[last_day + 1] == unknown_before[day]

        self._pulled = np.nan_to_num(pulls).cumsum()
        self._order_quantity = order_quantity
        self._day = day[is_known]
        self._arrival = arrival[is_known]
        self._place = ((number % draws + 0.5) / draws)[is_known]
        self._until_arrival = (
            np.interp(self._arrival, np.arange(days), self._pulled) - self._pulled[self._day]
        )

    def orders(self, reorder_points: Floats) -> Orders:
        """Stock lies evenly within one order quantity above the reorder point, and each day it sinks.

        So a day on which it sinks far is likelier to have an order, and that order starts further behind.
        This is why the formula falls short when busy days come together.
        """
        reach = np.maximum.accumulate(self._pulled + reorder_points)
        sunk = np.diff(reach, prepend=reorder_points[0])[self._day]
        chance = np.minimum(sunk / self._order_quantity[self._day].clip(min=1e-9), 1)
        below = sunk - self._place * np.minimum(sunk, self._order_quantity[self._day])
        orders = Orders(self._day, self._arrival, below + self._until_arrival, chance)
        return Orders(*(each[sunk > 1e-9] for each in orders))


def _lead_times(terms: Terms) -> Floats:
    """Equally likely ones, of a gamma law: it is nearly normal, but never negative."""
    if min(terms.lead_days, terms.lead_days_sd) < 1e-6:
        return np.full(LEAD_TIMES, terms.lead_days)
    shape = (terms.lead_days / terms.lead_days_sd) ** 2
    days: Floats = gammaincinv(shape, (np.arange(LEAD_TIMES) + 0.5) / LEAD_TIMES) * terms.lead_days / shape
    return days
