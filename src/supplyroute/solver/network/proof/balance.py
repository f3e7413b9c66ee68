"""The MIP's rows on stock: its balance, its shortage, and the limit on what a site may send."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.mip.model import Model, Role
from supplyroute.solver.network.delays.passage import Passage
from supplyroute.solver.network.network import NONE, Network
from supplyroute.solver.network.reach import reach
from supplyroute.solver.tangents import Tangents


class Flows(NamedTuple):
    """Each unit of `column` brings `units` to a site on a day, or takes them away if negative."""

    site: Ints
    day: Ints
    column: Ints
    units: Floats
    is_integer: Flags  # the column
    empty: Ints  # the column for a truck's empty part, or NONE

    @classmethod
    def joined(cls, blocks: Sequence["Flows"]) -> "Flows":
        return cls._make(np.concatenate(field) for field in zip(*blocks, strict=True))

    @property
    def is_truck(self) -> Flags:
        is_truck: Flags = self.empty != NONE
        return is_truck

    def only(self, which: Flags) -> "Flows":
        return Flows._make(array[which] for array in self)


class StockBalance:
    """The columns `moved[site, day]`, which are the plan's effect on supply at the start of the day.

        moved[s, t] = moved[s, t - 1] + the flows at s on day t - 1
        min_moved[s, t] <= moved[s, t] <= max_moved[s, t]

    The bounds hold for any valid plan, and every big M in the model comes from them.
    """

    # These three are set by `shortage_costs_money`. A cell is a site and day on which shortage has a cost,
    # and the MIP charges it cost_at_min_supply[cell] + shortage_cost[cell] @ x.
    cells: tuple[Ints, ...]  # sites, and days
    cost_at_min_supply: Floats
    shortage_cost: csr_array

    def __init__(self, model: Model, network: Network) -> None:
        self._model = model
        self._network = network
        self._flows: list[Flows] = []
        self._uncertain: list[Flows] = []
        self._passages: list[Passage] = []  # of those, one after another

        self.min_moved, self.max_moved = reach(network)
        shape = network.supply.shape
        count = network.supply.size
        columns = model.columns(count, lower=self.min_moved.ravel(), upper=self.max_moved.ravel())
        self.moved = columns.reshape(shape)

        self.balance = model.rows(count, lower=0, upper=0).reshape(shape)
        model.add(self.balance, self.moved, -1)
        model.add(self.balance[:, 1:], self.moved[:, :-1], 1)

    @property
    def max_spare(self) -> Floats:
        """[site, day]: the most that any plan could send."""
        return np.maximum(self._network.spare + self.max_moved, 0)

    def supply(self, values: Floats) -> Floats:
        """[site, day], in a solution."""
        supply: Floats = self._network.supply + values[self.moved]
        return supply

    def add_flows(
        self,
        site: Ints,
        day: Ints,
        column: Ints,
        units: Floats | Ints,
        is_integer: Flags | bool,
        empty: Ints | int = NONE,
        passages: Sequence[Passage | None] = (),
    ) -> None:
        """Enters them in the next day's balance. The arguments are those of `Flows`, and broadcast.

        The rounding cuts take these to be all that changes supply, and their columns never to be negative.
        A flow with one of the `passages` has no certain day, and is kept for `passage_columns` to enter.
        """
        flows = Flows(*np.broadcast_arrays(site, day, column, units, is_integer, empty))
        is_uncertain = np.zeros(len(flows.day), dtype=bool)
        is_uncertain[: len(passages)] = [passage is not None for passage in passages]
        self._uncertain.append(flows.only(is_uncertain))
        self._passages += filter(None, passages)

        flows = flows.only(~is_uncertain & (day + 1 < self._network.days))
        self._model.add(self.balance[flows.site, flows.day + 1], flows.column, flows.units)
        self._flows.append(flows)

    @cached_property
    def flows_by_site(self) -> dict[int, Flows]:
        """For the sites that have cells."""
        flows = Flows.joined(self._flows)
        sites = np.flatnonzero((self._network.demand.rate > 0).any(axis=1)).tolist()
        return {site: flows.only(flows.site == site) for site in sites}

    def uncertain_flows(self) -> tuple[Flows, list[Passage]]:
        """And the passage of each."""
        return Flows.joined(self._uncertain), self._passages

    def shortage_costs_money(self, tangents: Tangents, weight: float) -> None:
        """Adds `weight` times each cell's cost C to the objective. Call it after all columns are made.

            moved = min_moved + sum of segment[k],    0 <= segment[k] <= width[k]
            C = cost_at_min_supply + sum of slope[k] * segment[k] + above,    above >= 0

        The slopes are negative and rise with k, so the cheapest solution fills the segments in order, and
        C traces the tangents' envelope. Bounded columns, in place of a row for each tangent, keep the
        simplex basis small. `above` is for the cuts, which speak of the exact cost.
        """
        model = self._model
        idle = self._network.supply
        envelopes = tangents.envelopes(idle + self.min_moved, idle + self.max_moved)
        self.cells = tangents.cells
        self.cost_at_min_supply = envelopes.cost_at_min_supply
        cell_count = len(self.cost_at_min_supply)
        model.offset += weight * self.cost_at_min_supply.sum()

        used = np.nonzero(envelopes.widths > 0)
        cell_of_segment = used[0]
        slopes = envelopes.slopes[used]
        segments = model.columns(len(slopes), cost=weight * slopes, upper=envelopes.widths[used])

        min_moved = self.min_moved[self.cells]
        supply_fills_segments = model.rows(cell_count, lower=min_moved, upper=min_moved)
        model.add(supply_fills_segments[cell_of_segment], segments, -1)
        model.add(supply_fills_segments, self.moved[self.cells], 1)

        above = model.columns(cell_count, cost=weight)
        coefficients = np.r_[slopes, np.ones(cell_count)]
        rows = np.r_[cell_of_segment, np.arange(cell_count)]
        columns = np.r_[segments, above]
        shape = cell_count, model.column_count
        self.shortage_cost = csr_array((coefficients, (rows, columns)), shape=shape)

    def shortage_stays_within(self, allowance: float) -> None:
        """The sum of C over the cells is at most `allowance`."""
        terms = self.shortage_cost.tocoo()
        row = self._model.rows(1, upper=allowance - self.cost_at_min_supply.sum())
        self._model.add(row, terms.col, terms.data)

    def site_cannot_send_what_it_does_not_hold(
        self, site: Ints, day: Ints, column: Ints, units: Floats
    ) -> None:
        """On each site and day, sent <= max(spare + moved, 0). The arguments have an entry for each load.

        Where spare + moved may be negative, by as much as `deficit`, that takes a binary:

            sent <= spare + moved + deficit * (1 - sends)
            sent <= max_spare * sends

        With sends = 1 the first row is the rule. With sends = 0 nothing is sent, and the first row is slack.
        """
        model = self._model
        spare = self._network.spare
        site_days, row_of_load = np.unique(site * self._network.days + day, return_inverse=True)
        at = np.unravel_index(site_days, spare.shape)

        deficit = np.maximum(-(spare + self.min_moved)[at], 0)
        within_stock = model.rows(len(site_days), upper=spare[at] + deficit, role=Role.LAZY)
        model.add(within_stock[row_of_load], column, units)
        model.add(within_stock, self.moved[at], -1)

        may_be_short: Flags = deficit > 0
        sends = model.columns(int(may_be_short.sum()), upper=1, integer=True)
        model.add(within_stock[may_be_short], sends, deficit[may_be_short])

        only_if_sends = np.full(len(site_days), NONE)
        only_if_sends[may_be_short] = model.rows(len(sends), upper=0, role=Role.LAZY)
        model.add(only_if_sends[may_be_short], sends, -self.max_spare[at][may_be_short])
        is_gated = may_be_short[row_of_load]
        model.add(only_if_sends[row_of_load][is_gated], column[is_gated], units[is_gated])
