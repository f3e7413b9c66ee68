"""The MIP's rows on stock: its balance, its shortage, and the limit on what a site may send."""

import numpy as np
from numpy.typing import ArrayLike

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.mip.model import Model
from supplyroute.solver.routing.network import Network
from supplyroute.solver.tangents import Tangents


class StockBalance:
    """`moved[site, day]` is the plan's effect on supply at the start of the day. Arrays are [site, day]."""

    def __init__(self, model: Model, network: Network, inflow: Floats | float = 0.0) -> None:
        """`inflow` is the most that can have entered the network by each day, other than in containers."""
        self._model, self._network = model, network
        self.least, self.most = _reach(network, inflow)
        shape = self.least.shape
        self.moved = model.columns(
            self.least.size, lower=self.least.ravel(), upper=self.most.ravel()
        ).reshape(shape)
        self._rows = model.rows(self.least.size, lower=0, upper=0).reshape(shape)
        model.add(self._rows, self.moved, -1)
        model.add(self._rows[:, 1:], self.moved[:, :-1], 1)

    @property
    def most_spare(self) -> Floats:
        return np.maximum(self._network.spare + self.most, 0)

    def flow(self, site: ArrayLike, day: ArrayLike, column: Ints, units: ArrayLike) -> None:
        """Each unit of `column` brings `units` to a site on a day, or takes them away if negative."""
        site, day, column, units = np.broadcast_arrays(site, day, column, units)
        in_sight = day + 1 < self._network.days
        self._model.add(self._rows[site[in_sight], day[in_sight] + 1], column[in_sight], units[in_sight])

    def shortage_costs_money(self, tangents: Tangents) -> None:
        """Supply fills the envelope's segments, each of which takes some shortage away.

        Bounded columns in place of one row per tangent keep the simplex basis small.
        """
        model, network = self._model, self._network
        for site, day in np.argwhere(network.demand.rate > 0).tolist():
            rate, idle = network.demand.rate[site, day], network.supply[site, day]
            least, most = self.least[site, day], self.most[site, day]
            envelope = tangents.envelope(site, day, idle + least, idle + most)
            model.offset += rate * envelope.shortage[0]
            widths = np.diff(envelope.levels)
            segments = model.columns(len(widths), cost=rate * envelope.slopes, upper=widths)
            row = model.rows(1, lower=least, upper=least)
            model.add(row, segments, -1)
            model.add(row, self.moved[site, day], 1)

    def site_cannot_send_what_it_does_not_hold(
        self, site: Ints, day: Ints, column: Ints, units: Floats
    ) -> None:
        """Departures are at most the spare stock, or nothing if that is negative, which takes a binary."""
        model, spare = self._model, self._network.spare
        cells, cell = np.unique(site * self._network.days + day, return_inverse=True)
        at = np.unravel_index(cells, spare.shape)
        deficit = np.maximum(-(spare + self.least)[at], 0)
        within_stock = model.rows(len(cells), upper=spare[at] + deficit)
        model.add(within_stock[cell], column, units)
        model.add(within_stock, self.moved[at], -1)

        may_be_short: Flags = deficit > 0
        sends = model.columns(int(may_be_short.sum()), upper=1, whole=True)
        model.add(within_stock[may_be_short], sends, deficit[may_be_short])
        only_if_sends = np.full(len(cells), -1)
        only_if_sends[may_be_short] = model.rows(len(sends), upper=0)
        model.add(only_if_sends[may_be_short], sends, -self.most_spare[at][may_be_short])
        gated = may_be_short[cell]
        model.add(only_if_sends[cell][gated], column[gated], units[gated])


def _reach(network: Network, inflow: Floats | float) -> tuple[Floats, Floats]:
    """The least and the most by which any valid plan can change supply."""
    shape = network.supply.shape
    may_leave, may_come = np.zeros((2, shape[0], shape[1] + 1))
    sooner = np.zeros(shape[1] + 1)
    for container in network.containers:
        useful = [route for route in container.routes[1:] if network.is_useful(container, route)]
        present = container.routes[0]
        usable = min(present.arrive + 1, network.days)
        if useful:
            may_leave[present.site, usable] += container.quantity
        first = dict.fromkeys(range(shape[0]), network.days) | {present.site: usable}
        for route in useful:
            first[route.site] = min(first[route.site], route.arrive + 1)
        may_come[list(first), list(first.values())] += container.quantity
        may_come[present.site, usable] -= container.quantity
        sooner[min(first.values())] += container.quantity
        sooner[usable] -= container.quantity

    diverted = may_leave.cumsum(axis=1)[:, :-1]
    sends, first_receipt = np.zeros(shape, dtype=bool), np.full(shape[0], network.days)
    for lane in network.lanes:
        days = network.useful_days(lane)
        sends[lane.origin] |= days
        if days.any():
            first_receipt[lane.to] = min(first_receipt[lane.to], days.argmax() + lane.lead + 1)
    # After its last departure a site still has zero spare or more, so it is down by no more than it had then.
    sent = np.zeros(shape)
    sent[:, 1:] = np.maximum.accumulate(np.maximum(network.spare - diverted, 0) * sends, axis=1)[:, :-1]
    least = -diverted - sent
    from_others = least - least.sum(axis=0) + sooner.cumsum()[:-1]
    by_container = may_come.cumsum(axis=1)[:, :-1]
    receives = np.arange(network.days) >= first_receipt[:, None]
    return least, np.where(receives, from_others, by_container) + inflow
