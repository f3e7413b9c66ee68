"""Cuts that stop a relaxation from curing a shortage with a twentieth of a truck.

Let c(S) be the shortage cost of one site and day at supply S, d the size of a vehicle, and p the idle supply
plus a whole number of vehicles. With m = -c'(p) and v = c(p) - c(p + d), convexity gives

    c(p + x) >= c(p) - F(x),    F(x) = v floor(x / d) + min(m (x mod d), v).

F is subadditive, so each whole container, load or truck may be counted by F of its size, and a loose inflow
at m a unit. This is mixed-integer rounding, applied to the exact cost.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.loss import expected_shortage, shortage_probability
from supplyroute.solver.mip.model import Cuts
from supplyroute.solver.network.network import NONE, Network
from supplyroute.solver.network.proof.balance import Flows, StockBalance

MAX_SIZES = 4
# HiGHS drops smaller coefficients, which would make a cut claim too much.
SMALLEST = 1e-6


def tangent_cuts(network: Network, stock: StockBalance, values: Floats, least_violation: float) -> Cuts:
    """Where the envelope is loose: the limit of the cuts above as d goes to zero."""
    demand, cells, moved = network.demand, stock.cells, stock.moved[stock.cells]
    rate, excess, sigma = demand.rate[cells], (demand.mean - stock.supply(values))[cells], demand.sigma[cells]
    cost, slope = (
        rate * expected_shortage(excess, sigma) - stock.cost_at_least,
        rate * shortage_probability(excess, sigma),
    )
    loose = np.flatnonzero((cost - stock.shortage_cost @ values > least_violation) & (slope > SMALLEST))
    on_supply = csr_array(
        (slope[loose], (np.arange(len(loose)), moved[loose])), shape=(len(loose), len(values))
    )
    return Cuts(stock.shortage_cost[loose] + on_supply, (cost + slope * values[moved])[loose])


def rounding_cuts(
    network: Network, stock: StockBalance, values: Floats, least_violation: float, most: int
) -> Iterator[Cuts]:
    """The most violated cuts, one at most for a site and day."""
    cost_now, supply = stock.shortage_cost @ values + stock.cost_at_least, stock.supply(values)
    found = [
        _SiteCuts(
            network, site, flows, np.flatnonzero(stock.cells[0] == site), stock.cells[1], values, supply[site]
        )
        for site, flows in stock.flows_by_site.items()
    ]
    violations = [cuts.floor - cost_now[cuts.cells] for cuts in found]
    enough = max(least_violation, *np.sort(np.concatenate([[0.0], *violations]))[-most - 1 :][:1])
    for cuts, violation in zip(found, violations, strict=True):
        if (chosen := violation > enough).any():
            cells, (terms, lower) = cuts.cells[chosen], cuts.rows(chosen)
            yield Cuts(terms + stock.shortage_cost[cells], lower - stock.cost_at_least[cells])


class _SiteCuts:
    """For each of a site's cells, the cut that claims the most at the relaxed solution."""

    def __init__(
        self,
        network: Network,
        site: int,
        flows: Flows,
        cells: Ints,
        days: Ints,
        values: Floats,
        supply: Floats,
    ) -> None:
        self.cells, self._days, self._flows, self._values = cells, days[cells], flows, values
        used = flows.only((values[flows.column] > 0) | (flows.empty != NONE) & (values[flows.empty] > 0))
        sizes = np.unique(np.abs(used.units[used.whole | (used.empty != NONE)]))[::-1][:MAX_SIZES]
        demand, at = network.demand, (site, self._days)
        rate, sigma, idle = demand.rate[at], demand.sigma[at], network.supply[at]
        self.floor = np.full(len(cells), -np.inf)
        self._best = np.ones((4, len(cells)))
        for size in sizes[sizes > 1]:
            for shift in (0, -1):
                steps = np.floor((supply[self._days] - idle) / size + 1e-9) + shift
                excess = demand.mean[at] - idle - steps * size
                cost = rate * expected_shortage(excess, sigma)
                saving = cost - rate * expected_shortage(excess - size, sigma)
                slope = np.maximum(rate * shortage_probability(excess, sigma), saving / size)
                terms = np.array([np.full(len(cells), size), slope, saving, cost + saving * steps])
                on_load, on_empty = self._coefficients(used, self._days, terms)
                floor = terms[3] - on_load @ values[used.column] - on_empty @ values[used.empty]
                better = (floor > self.floor) & (saving > SMALLEST)
                self.floor[better], self._best[:, better] = floor[better], terms[:, better]

    def rows(self, which: Flags) -> tuple[csr_array, Floats]:
        flows, terms = self._flows, self._best[:, which]
        both = np.hstack(self._coefficients(flows, self._days[which], terms))
        both[(both > 0) & (both < SMALLEST)] = SMALLEST
        row, term = np.nonzero(both)
        columns = np.r_[flows.column, flows.empty][term]
        return csr_array((both[row, term], (row, columns)), shape=(len(both), len(self._values))), terms[3]

    def _coefficients(self, flows: Flows, days: Ints, terms: Floats) -> tuple[Floats, Floats]:
        """[cell, flow]: on each flow's column, and on the empty part of its truck."""
        size, slope, saving = terms[:3, :, None]
        vehicles, rest = np.divmod(flows.units, size)
        as_whole = saving * vehicles + np.minimum(slope * rest, saving)
        as_loose = slope * np.maximum(flows.units, 0)
        # A truck's load is also a whole truck less its empty part: whichever reading claims more is used.
        by_truck = flows.empty != NONE
        on_empty = (as_whole + slope * np.maximum(-flows.units, 0)) * by_truck
        load, empty = self._values[flows.column], self._values[flows.empty] * by_truck
        excess = (as_whole - as_loose) * load + on_empty * empty
        whole = flows.whole | by_truck & ((excess < 0) | (excess == 0) & (flows.units > 0))
        in_time = flows.day < days[:, None]
        return np.where(whole, as_whole, as_loose) * in_time, on_empty * whole * in_time
