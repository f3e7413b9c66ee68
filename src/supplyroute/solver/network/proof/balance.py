"""The MIP's rows on stock: its balance, its shortage, and the limit on what a site may send."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.mip.model import Model, Role
from supplyroute.solver.network.network import NONE, Network
from supplyroute.solver.network.reach import reach
from supplyroute.solver.tangents import Tangents


class Flows(NamedTuple):
    site: Ints
    day: Ints
    column: Ints
    units: Floats
    whole: Flags  # whether the column is
    empty: Ints  # the column for a truck's empty part, or NONE

    def only(self, which: Flags) -> "Flows":
        return Flows._make(array[which] for array in self)


class StockBalance:
    """`moved[site, day]` is the plan's effect on supply at the start of the day. Arrays are [site, day]."""

    def __init__(self, model: Model, network: Network) -> None:
        self._model, self._network = model, network
        self._flows: list[Flows] = []
        self.least, self.most = reach(network)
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

    def supply(self, values: Floats) -> Floats:
        supply: Floats = self._network.supply + values[self.moved]
        return supply

    def flow(
        self,
        site: Ints,
        day: Ints,
        column: Ints,
        units: Floats | Ints,
        whole: Flags | bool,
        empty: Ints | int = NONE,
    ) -> None:
        """Each unit of `column` brings `units` to a site on a day, or takes them away if negative."""
        in_sight = day + 1 < self._network.days
        flows = Flows(*np.broadcast_arrays(site, day, column, units, whole, empty)).only(in_sight)
        self._model.add(self._rows[flows.site, flows.day + 1], flows.column, flows.units)
        self._flows.append(flows)

    @cached_property
    def flows_by_site(self) -> dict[int, Flows]:
        flows = Flows(*map(np.concatenate, zip(*self._flows, strict=True)))
        return {site: flows.only(flows.site == site) for site in np.unique(self.cells[0]).tolist()}

    def shortage_costs_money(self, tangents: Tangents, weight: float) -> None:
        """Supply fills the envelope's segments, each of which takes some shortage away.

        Bounded columns in place of one row per tangent keep the simplex basis small. Call this last.
        """
        model, idle = self._model, self._network.supply
        envelopes = tangents.envelopes(idle + self.least, idle + self.most)
        model.offset += weight * envelopes.at_least.sum()
        cell, _ = used = np.nonzero(envelopes.widths > 0)
        segments = model.columns(
            len(cell), cost=weight * envelopes.slopes[used], upper=envelopes.widths[used]
        )
        least = self.least[tangents.cells]
        rows = model.rows(len(least), lower=least, upper=least)
        model.add(rows[cell], segments, -1)
        model.add(rows, self.moved[tangents.cells], 1)
        # Cuts speak of the exact cost, which may lie above the envelope.
        above = model.columns(len(least), cost=weight)
        terms = (
            np.r_[envelopes.slopes[used], np.ones(len(least))],
            (np.r_[cell, : len(least)], np.r_[segments, above]),
        )
        self.cells, self.cost_at_least = tangents.cells, envelopes.at_least
        self.shortage_cost = csr_array(terms, shape=(len(least), model.column_count))

    def shortage_stays_within(self, allowance: float) -> None:
        terms = self.shortage_cost.tocoo()
        self._model.add(
            self._model.rows(1, upper=allowance - self.cost_at_least.sum()), terms.col, terms.data
        )

    def site_cannot_send_what_it_does_not_hold(
        self, site: Ints, day: Ints, column: Ints, units: Floats
    ) -> None:
        """Departures are at most the spare stock, or nothing if that is negative, which takes a binary."""
        model, spare = self._model, self._network.spare
        cells, cell = np.unique(site * self._network.days + day, return_inverse=True)
        at = np.unravel_index(cells, spare.shape)
        deficit = np.maximum(-(spare + self.least)[at], 0)
        within_stock = model.rows(len(cells), upper=spare[at] + deficit, role=Role.LAZY)
        model.add(within_stock[cell], column, units)
        model.add(within_stock, self.moved[at], -1)

        may_be_short: Flags = deficit > 0
        sends = model.columns(int(may_be_short.sum()), upper=1, integer=True)
        model.add(within_stock[may_be_short], sends, deficit[may_be_short])
        only_if_sends = np.full(len(cells), -1)
        only_if_sends[may_be_short] = model.rows(len(sends), upper=0, role=Role.LAZY)
        model.add(only_if_sends[may_be_short], sends, -self.most_spare[at][may_be_short])
        gated = may_be_short[cell]
        model.add(only_if_sends[cell][gated], column[gated], units[gated])
