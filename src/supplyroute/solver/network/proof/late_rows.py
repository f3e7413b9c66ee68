"""The MIP's rows for the late-order cost. They never price a plan above its exact cost."""

from collections import defaultdict

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.late_orders import COVERS, LateOrders, waiting
from supplyroute.solver.loss import shortage_probability
from supplyroute.solver.mip.model import Model
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.proof.balance import StockBalance
from supplyroute.solver.network.reach import reach

FIRST_POINTS = 4
FURTHEST = 5  # standard deviations of spare supply, past which next to nothing waits
# Given smaller coefficients, HiGHS cuts off the optimum. Fewer tangents and more slack only relax.
LEAST_SLOPE, LEAST_SLACK = 1e-5, 1e-2


class WaitingCurves:
    """Tangents to each day's curve of orders waiting against spare supply.

    Orders are late only once the quote is up, when supply covers mean demand. There the curve is convex, so
    tangents can stand for it, and need no binaries. The first are evenly spaced in slope, so by curvature.
    """

    def __init__(self, late: LateOrders) -> None:
        self._late = late
        self._added: dict[tuple[int, int], set[float]] = defaultdict(set)

    def lines(self, site: int, day: int) -> tuple[Floats, Floats]:
        """Heights at no spare supply, and slopes."""
        orders, sigma = (np.array(each[site, day]) for each in (self._late.orders, self._late.sigma))
        if sigma <= 0:
            return np.zeros(0), np.zeros(0)

        def slope(spare: Floats) -> Floats:
            return shortage_probability(-spare - orders, sigma) - shortage_probability(-spare, sigma)

        grid = np.linspace(0, FURTHEST * sigma, 200)
        even = np.interp(slope(grid[:1]) * np.arange(1, FIRST_POINTS + 1) / FIRST_POINTS, slope(grid), grid)
        spare = np.r_[even, sorted(self._added[site, day])]
        spare = spare[slope(spare) < -LEAST_SLOPE]
        return waiting(-spare, orders, sigma) - slope(spare) * spare, slope(spare)

    def refine(self, supply: Floats) -> bool:
        """Adds tangents where this supply meets each curve. False if they are all there."""
        late, count = self._late, sum(map(len, self._added.values()))
        for site, day in np.argwhere(late.orders * late.sigma > 0).tolist():
            spare = np.maximum.accumulate(np.rint(1e6 * (supply[site, day:] - late.through[site, day])) / 1e6)
            met = spare[spare >= -2 * COVERS][: late.steps.shape[1]].clip(min=0)
            self._added[site, day].update(met[met < 2 * FURTHEST * late.sigma[site, day]].tolist())
        return sum(map(len, self._added.values())) > count


def waits(network: Network) -> list[tuple[int, int, Ints]]:
    """Each site and day with orders, and the days on which they could be quoted or late."""
    late, found = network.demand.late, []
    assert late
    least = network.supply + reach(network)[0]
    for site, day in np.argwhere(late.orders > 0).tolist():
        sure = np.flatnonzero(least[site, day:] >= late.through[site, day] - COVERS)
        end = day + sure[0] + late.steps.shape[1] if sure.size else network.days
        found.append((site, day, np.arange(day, min(end, network.days))))
    return found


def late_orders_cost_money(
    model: Model, network: Network, stock: StockBalance, curves: WaitingCurves
) -> None:
    for site, day, days in waits(network):
        orders = _DayOfOrders(model, network, stock, site, day, days)
        heights, slopes = curves.lines(site, day)
        if heights.size:
            orders.cost_money_when_late(heights, slopes)


class _DayOfOrders:
    """`_open[j]` is 1 while the quote runs on past j days. Their sum is the quote."""

    def __init__(
        self, model: Model, network: Network, stock: StockBalance, site: int, day: int, days: Ints
    ) -> None:
        late = network.demand.late
        assert late
        self._model, self._steps, self._count = model, late.steps[site], len(days)
        self._moved, self._least, most = (each[site, days] for each in (stock.moved, stock.least, stock.most))
        self._short = late.through[site, day] - network.supply[site, days]
        needed = np.ceil(self._short - COVERS)  # plans move whole units
        self._open = model.columns(
            len(days),
            cost=late.quote_cost[site, 0] * late.orders[site, day],
            lower=np.logical_and.accumulate(most < needed),
            upper=np.logical_and.accumulate(self._least < needed),
            integer=True,
        )
        model.add(model.rows(len(days) - 1, lower=0), [self._open[:-1], self._open[1:]], [[1], [-1]])

        slack = (most - needed + 1).clip(min=0)
        open_only_if_short = model.rows(len(days), upper=needed - 1 + slack)
        model.add(open_only_if_short, self._moved)
        model.add(open_only_if_short, self._open, slack)

        ends_only_if_covered = self._rows_if_it_ends(self._least, (needed - self._least).clip(min=0))
        model.add(ends_only_if_covered, self._moved)

    def _rows_if_it_ends(self, lower: Floats, rise: Floats) -> Ints:
        """Rows whose lower bound is higher by `rise` on the day that the quote ends."""
        rows = self._model.rows(self._count, lower=lower + np.r_[rise[0], np.zeros(self._count - 1)])
        self._model.add(rows, self._open, rise)
        self._model.add(rows[1:], self._open[:-1], -rise[1:])
        return rows

    def cost_money_when_late(self, heights: Floats, slopes: Floats) -> None:
        model, count, most_waiting = self._model, self._count, max(float(heights.max()), LEAST_SLACK)
        still_waiting = model.columns(count, upper=most_waiting)
        at_no_move = heights[:, None] - slopes[:, None] * self._short
        slack = (at_no_move + slopes[:, None] * self._least).clip(min=LEAST_SLACK)
        above_tangents = model.rows(slack.size, lower=at_no_move.ravel()).reshape(slack.shape)
        model.add(above_tangents, still_waiting)
        model.add(above_tangents, self._moved, -slopes[:, None])
        model.add(above_tangents, self._open, slack)

        if self._steps[1:].any():  # if supply falls, no more wait than did the day before
            holds = model.columns(count - 1, upper=1, integer=True)
            model.add(above_tangents[:, 1:], holds, slack[:, 1:])
            model.add(model.rows(count - 1, upper=1), [holds, self._open[:-1]])
            as_before = model.rows(count - 1, lower=-most_waiting)
            model.add(as_before, [still_waiting[1:], still_waiting[:-1]], [[1], [-1]])
            model.add(as_before, holds, -most_waiting)

        dearest = np.full(count, self._steps.sum() * most_waiting)
        pays_from_its_quote = self._rows_if_it_ends(-dearest, dearest)
        model.add(pays_from_its_quote, model.columns(1, cost=1))
        for late, step in enumerate(self._steps[:count]):
            model.add(pays_from_its_quote[: count - late], still_waiting[late:], -step)
