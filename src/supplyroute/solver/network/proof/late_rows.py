"""The MIP's rows for the late-order cost. They never price a plan above its exact cost.

The orders of one site and day are quoted the first day on which supply covers mean demand through them.
They pay for each day of that quote, and then for each day that some of them are expected to wait beyond it.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.late_orders import COVER_TOLERANCE, LateOrders, waiting
from supplyroute.solver.loss import shortage_probability
from supplyroute.solver.mip.model import Model
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.proof.balance import StockBalance
from supplyroute.solver.network.reach import reach

FIRST_TANGENTS = 4
MAX_DEVIATIONS = 5  # of spare supply, past which next to nothing waits
# Given smaller coefficients, HiGHS cuts off the optimum. Fewer tangents and a larger big M only relax.
MIN_SLOPE = 1e-5
MIN_BIG_M = 1e-2


class WaitingCurves:
    """Tangents to each day's curve of orders waiting against spare supply.

    Orders are late only once the quote is up, when supply covers mean demand. There the curve is convex, so
    tangents can stand for it, and need no binaries.
    """

    def __init__(self, late: LateOrders) -> None:
        self._late = late
        self._added: dict[tuple[int, int], set[float]] = defaultdict(set)  # points, by site and day

    def lines(self, site: int, day: int) -> tuple[Floats, Floats]:
        """Heights at no spare supply, and slopes."""
        orders = np.array(self._late.orders[site, day])
        sigma = np.array(self._late.sigma[site, day])
        if sigma <= 0:
            return np.zeros(0), np.zeros(0)

        def slope_at(spare: Floats) -> Floats:
            return shortage_probability(-spare - orders, sigma) - shortage_probability(-spare, sigma)

        # The first points are evenly spaced in slope, so they are densest where the curve bends most.
        grid = np.linspace(0, MAX_DEVIATIONS * sigma, 200)
        even_slopes = slope_at(grid[:1]) * np.arange(1, FIRST_TANGENTS + 1) / FIRST_TANGENTS
        first_points = np.interp(even_slopes, slope_at(grid), grid)

        points = np.r_[first_points, sorted(self._added[site, day])]
        points = points[slope_at(points) < -MIN_SLOPE]
        slopes = slope_at(points)
        return waiting(-points, orders, sigma) - slopes * points, slopes

    def refine(self, supply: Floats) -> bool:
        """Adds tangents where this supply meets each curve. False if they are all there."""
        late = self._late
        count_before = self._count()

        for site, day in np.argwhere(late.orders * late.sigma > 0).tolist():
            spare = supply[site, day:] - late.through[site, day]
            rounded = np.rint(1e6 * spare) / 1e6  # or a solver's noise would make new points for ever
            highest_so_far = np.maximum.accumulate(rounded)

            from_the_quote = highest_so_far[highest_so_far >= -2 * COVER_TOLERANCE]
            points = from_the_quote[: late.max_days_late].clip(min=0)
            is_near = points < 2 * MAX_DEVIATIONS * late.sigma[site, day]
            self._added[site, day].update(points[is_near].tolist())

        return self._count() > count_before

    def _count(self) -> int:
        return sum(map(len, self._added.values()))


class OrderWindow(NamedTuple):
    """A site and day with orders, and the days on which they could be quoted or late."""

    site: int
    day: int
    days: Ints


def order_windows(network: Network) -> list[OrderWindow]:
    late = network.demand.late
    assert late
    min_supply = network.supply + reach(network).min_moved

    windows = []
    for site, day in np.argwhere(late.orders > 0).tolist():
        end = network.days
        sure_quotes = np.flatnonzero(min_supply[site, day:] >= late.through[site, day] - COVER_TOLERANCE)
        if sure_quotes.size:
            end = min(day + sure_quotes[0] + late.max_days_late, end)
        windows.append(OrderWindow(site, day, np.arange(day, end)))
    return windows


def late_orders_cost_money(
    model: Model, network: Network, stock: StockBalance, curves: WaitingCurves
) -> None:
    for window in order_windows(network):
        orders = _DayOfOrders(model, network, stock, window)
        heights, slopes = curves.lines(window.site, window.day)
        if heights.size:
            orders.cost_money_when_late(heights, slopes)


class _DayOfOrders:
    """The columns and rows for one window. Arrays are indexed by j, the days since the orders were placed.

    The binary open[j] is 1 while the quote runs on past day j, so their sum is the quote. With
    open[-1] = 1, the quote ends on the day where ends[j] = open[j - 1] - open[j] is 1.
    """

    def __init__(self, model: Model, network: Network, stock: StockBalance, window: OrderWindow) -> None:
        late = network.demand.late
        assert late
        site, day, days = window
        self._model = model
        self._steps = late.steps[site]
        self._length = len(days)

        self._moved = stock.moved[site, days]
        self._min_moved = stock.min_moved[site, days]
        self._max_moved = stock.max_moved[site, days]
        self._short = late.through[site, day] - network.supply[site, days]  # if nothing is done
        self._needed = np.ceil(self._short - COVER_TOLERANCE)  # to cover the orders, in whole units

        self._open = model.columns(
            self._length,
            cost=late.quote_cost[site, 0] * late.orders[site, day],
            lower=np.logical_and.accumulate(self._max_moved < self._needed),
            upper=np.logical_and.accumulate(self._min_moved < self._needed),
            integer=True,
        )
        self._quote_never_reopens()
        self._quote_is_open_only_if_short()
        self._quote_ends_only_if_covered()

    def cost_money_when_late(self, heights: Floats, slopes: Floats) -> None:
        """Takes the tangents of `WaitingCurves.lines`."""
        model = self._model
        max_waiting = max(float(heights.max()), MIN_BIG_M)
        still_waiting = model.columns(self._length, upper=max_waiting)

        # Once the quote has ended: waiting[j] >= height + slope * (moved[j] - short[j]), for each tangent.
        if_idle = heights[:, None] - slopes[:, None] * self._short  # [tangent, j]
        big_m = (if_idle + slopes[:, None] * self._min_moved).clip(min=MIN_BIG_M)
        above_tangents = model.rows(big_m.size, lower=if_idle.ravel()).reshape(big_m.shape)
        model.add(above_tangents, still_waiting)
        model.add(above_tangents, self._moved, -slopes[:, None])
        model.add(above_tangents, self._open, big_m)

        if self._steps[1:].any():
            holds = self._served_orders_stay_served(still_waiting, max_waiting)
            model.add(above_tangents[:, 1:], holds, big_m[:, 1:])
        self._lateness_counts_from_the_quote(still_waiting, max_waiting)

    def _quote_never_reopens(self) -> None:
        """open[j] >= open[j + 1]"""
        rows = self._model.rows(self._length - 1, lower=0)
        self._model.add(rows, self._open[:-1])
        self._model.add(rows, self._open[1:], -1)

    def _quote_is_open_only_if_short(self) -> None:
        """moved[j] <= needed[j] - 1 if open[j]. Without it, a longer quote could hide lateness."""
        big_m = (self._max_moved - self._needed + 1).clip(min=0)
        rows = self._model.rows(self._length, upper=self._needed - 1 + big_m)
        self._model.add(rows, self._moved)
        self._model.add(rows, self._open, big_m)

    def _quote_ends_only_if_covered(self) -> None:
        """moved[j] >= needed[j] if ends[j]."""
        rise = (self._needed - self._min_moved).clip(min=0)
        rows = self._rows_that_rise_if_it_ends(self._min_moved, rise)
        self._model.add(rows, self._moved)

    def _served_orders_stay_served(self, still_waiting: Ints, max_waiting: float) -> Ints:
        """Gives binaries holds[j], for j >= 1, which free a day from its tangents.

        If supply falls, no more orders wait than did the day before. So a day may take
        waiting[j] >= waiting[j - 1] in place of its tangents, provided the quote had ended by then.
        """
        model = self._model
        holds = model.columns(self._length - 1, upper=1, integer=True)

        only_after_the_quote = model.rows(self._length - 1, upper=1)
        model.add(only_after_the_quote, [holds, self._open[:-1]])

        as_the_day_before = model.rows(self._length - 1, lower=-max_waiting)
        model.add(as_the_day_before, still_waiting[1:])
        model.add(as_the_day_before, still_waiting[:-1], -1)
        model.add(as_the_day_before, holds, -max_waiting)
        return holds

    def _lateness_counts_from_the_quote(self, still_waiting: Ints, max_waiting: float) -> None:
        """late_cost >= sum of step[k] * waiting[j + k] if ends[j]."""
        model = self._model
        big_m = np.full(self._length, self._steps.sum() * max_waiting)
        rows = self._rows_that_rise_if_it_ends(-big_m, big_m)

        late_cost = model.columns(1, cost=1)
        model.add(rows, late_cost)
        for days_late, step in enumerate(self._steps[: self._length]):
            model.add(rows[: self._length - days_late], still_waiting[days_late:], -step)

    def _rows_that_rise_if_it_ends(self, lower: Floats, rise: Floats) -> Ints:
        """Rows that state: the caller's terms >= lower[j] + rise[j] * ends[j]."""
        from_open_before_the_first_day = np.r_[rise[0], np.zeros(self._length - 1)]
        rows = self._model.rows(self._length, lower=lower + from_open_before_the_first_day)
        self._model.add(rows, self._open, rise)
        self._model.add(rows[1:], self._open[:-1], -rise[1:])
        return rows
