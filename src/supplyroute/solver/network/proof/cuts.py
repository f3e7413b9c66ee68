"""Cuts: rows that every valid plan keeps, added where the LP's solution breaks them.

Each speaks of one cell, which is a site and a day on which shortage costs money.

    c(S)   the cell's exact shortage cost at supply S. It is convex, and never rises with S.
    idle   its supply if nothing is done
    X      what the plan adds to that, so S = idle + X
    C      the cost that the MIP charges for the cell

A valid plan can always be written as a solution in which C = c(S), because C includes a column for cost
above the tangents. So any row C >= f, where f <= c(S) for every valid plan, cuts off no plan.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.loss import expected_shortage, shortage_probability
from supplyroute.solver.mip.model import Cuts
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.proof.balance import Flows, StockBalance

# How many sizes of vehicle, the largest first, are tried at a site.
MAX_SIZES = 4
# HiGHS drops smaller coefficients. Dropping a positive one would make a cut claim too much.
MIN_COEFFICIENT = 1e-6


def tangent_cuts(network: Network, stock: StockBalance, values: Floats, min_violation: float) -> Cuts:
    """Tangents at the relaxed solution's supply, for the cells that it charges too little.

    With X0 the relaxed solution's X, and m = -c'(idle + X0), the cut states

        C + m * X >= c(idle + X0) + m * X0.

    It is valid because a convex function never lies below its tangent.
    """
    demand = network.demand
    cells = stock.cells
    rate = demand.rate[cells]
    sigma = demand.sigma[cells]
    excess = (demand.mean - stock.supply(values))[cells]

    # Both sides of the row leave out the constant part of C.
    exact_cost = rate * expected_shortage(excess, sigma) - stock.cost_at_min_supply
    charged = stock.shortage_cost @ values
    slope = rate * shortage_probability(excess, sigma)
    cut = np.flatnonzero((exact_cost - charged > min_violation) & (slope > MIN_COEFFICIENT))

    moved = stock.moved[cells]  # the columns for X
    on_supply = csr_array((slope[cut], (np.arange(len(cut)), moved[cut])), shape=(len(cut), len(values)))
    lower = exact_cost + slope * values[moved]
    return Cuts(stock.shortage_cost[cut] + on_supply, lower[cut])


def rounding_cuts(
    network: Network, stock: StockBalance, values: Floats, min_violation: float, max_cuts: int
) -> Iterator[Cuts]:
    """Cuts that stop the LP from curing a shortage with a twentieth of a truck; one at most for a cell.

    The first units to arrive save the most, so the LP buys a sliver of a vehicle at a sliver of its price.
    These cuts credit that sliver with only its share of what a whole vehicle saves. They are mixed-integer
    rounding, applied to the exact cost.

    Take any size d > 0 and any integer k, and let

        p = idle + k * d           a supply a whole number of vehicles away from doing nothing
        v = c(p) - c(p + d)        what the next vehicle saves
        m = -c'(p)                 what the next unit saves; m >= v / d, by convexity
        F(x) = v * floor(x / d) + min(m * (x mod d), v)

    X is a sum of flows u[j] * x[j], where column x[j] >= 0 brings u[j] units each, or takes them if u[j] is
    negative. The cut states

        C + sum of a[j] * x[j] >= c(p) + k * v,

    with a[j] = F(u[j]) if x[j] is an integer column, and a[j] = m * max(u[j], 0) if it is not.

    Why it is valid:

    1. c(p + x) >= c(p) - F(x) for all x. Between 0 and d, c lies above its tangent at p, and above
       c(p + d). Elsewhere it lies above the line through those two points, c(p) - v * x / d, and
       F(x) >= v * x / d.
    2. Put x = X - k * d. Since F(X - k * d) = F(X) - k * v, that gives c(S) >= c(p) + k * v - F(X).
    3. F(x + y) <= F(x) + F(y). Within one vehicle F is concave and starts at 0; and two remainders that
       together fill a vehicle are credited with at least its v, plus the credit for what is left over.
       So F(X) is at most the sum of F over the flows, and F(u * n) <= F(u) * n for an integer n >= 0.
    4. F never falls, and never rises faster than m. So F(u * x) <= m * max(u, 0) * x for any x >= 0.

    A truck's load is continuous, and may be counted by step 4. But load = trucks - empty, where `trucks` is
    an integer, so it may also be counted as F(u) * (load + empty) + m * max(-u, 0) * empty.
    """
    supply = stock.supply(values)
    by_site = [_SiteCuts(network, stock, site, values, supply[site]) for site in stock.flows_by_site]
    charged = stock.shortage_cost @ values + stock.cost_at_min_supply
    violations = [cuts.claimed_cost - charged[cuts.cells] for cuts in by_site]

    ascending = np.sort(np.concatenate([[0.0], *violations]))
    first_left_out = ascending[-max_cuts - 1 :][0]
    threshold = max(min_violation, first_left_out)

    for cuts, violation in zip(by_site, violations, strict=True):
        is_chosen = violation > threshold
        if is_chosen.any():
            cells = cuts.cells[is_chosen]
            on_flows, lower = cuts.rows(is_chosen)
            yield Cuts(on_flows + stock.shortage_cost[cells], lower - stock.cost_at_min_supply[cells])


class _Rounding(NamedTuple):
    """A rounding cut for each of some cells, in the symbols of `rounding_cuts`."""

    size: Floats  # d
    unit_saving: Floats  # m
    vehicle_saving: Floats  # v
    lower: Floats  # c(p) + k * v

    def only(self, which: Flags) -> "_Rounding":
        return _Rounding._make(array[which] for array in self)

    def replace_where(self, which: Flags, other: "_Rounding") -> None:
        for own, others in zip(self, other, strict=True):
            own[which] = others[which]


class _SiteCuts:
    """For each of a site's cells, the rounding cut that claims the most at the relaxed solution."""

    def __init__(
        self, network: Network, stock: StockBalance, site: int, values: Floats, supply: Floats
    ) -> None:
        """`values` is the relaxed solution, and `supply` is the site's by day under it."""
        cell_sites, cell_days = stock.cells
        self.cells = np.flatnonzero(cell_sites == site)
        self._days = cell_days[self.cells]
        self._flows = stock.flows_by_site[site]
        self._values = values

        at = site, self._days
        self._rate = network.demand.rate[at]
        self._sigma = network.demand.sigma[at]
        self._idle_excess = network.demand.mean[at] - network.supply[at]
        self._moved = supply[self._days] - network.supply[at]

        # The least C that each cell's best cut allows at the relaxed solution.
        self.claimed_cost = np.full(len(self.cells), -np.inf)
        self._best = _Rounding._make(np.ones((4, len(self.cells))))

        used = self._flows_in_use()  # the others add nothing to a claim
        for size in _vehicle_sizes(used):
            # The vehicle that the relaxed supply lies in, and the one before it.
            whole_vehicles = np.floor(self._moved / size + 1e-9)
            self._keep_if_stronger(self._rounding(size, whole_vehicles), used)
            self._keep_if_stronger(self._rounding(size, whole_vehicles - 1), used)

    def rows(self, which: Flags) -> tuple[csr_array, Floats]:
        """For some of the cells: the coefficients a[j] on all the model's columns, and the right sides."""
        rounding = self._best.only(which)
        coefficients = np.hstack(self._coefficients(self._flows, self._days[which], rounding))
        columns = np.r_[self._flows.column, self._flows.empty]

        # Raising a coefficient only weakens the cut, since no column is negative.
        coefficients[(coefficients > 0) & (coefficients < MIN_COEFFICIENT)] = MIN_COEFFICIENT

        row, term = np.nonzero(coefficients)
        shape = len(coefficients), len(self._values)
        return csr_array((coefficients[row, term], (row, columns[term])), shape=shape), rounding.lower

    def _flows_in_use(self) -> Flows:
        flows = self._flows
        is_loaded = self._values[flows.column] > 0
        has_empty_part = flows.is_truck & (self._values[flows.empty] > 0)
        return flows.only(is_loaded | has_empty_part)

    def _rounding(self, size: float, vehicles: Floats) -> _Rounding:
        """The cuts for d = `size`, and for each cell k = `vehicles`."""
        excess = self._idle_excess - vehicles * size
        cost = self._rate * expected_shortage(excess, self._sigma)
        vehicle_saving = cost - self._rate * expected_shortage(excess - size, self._sigma)
        slope = self._rate * shortage_probability(excess, self._sigma)
        return _Rounding(
            size=np.full(len(self.cells), size),
            unit_saving=np.maximum(slope, vehicle_saving / size),  # m >= v / d, despite rounding error
            vehicle_saving=vehicle_saving,
            lower=cost + vehicle_saving * vehicles,
        )

    def _keep_if_stronger(self, rounding: _Rounding, used: Flows) -> None:
        on_load, on_empty = self._coefficients(used, self._days, rounding)
        claimed = rounding.lower - on_load @ self._values[used.column] - on_empty @ self._values[used.empty]

        is_stronger = (claimed > self.claimed_cost) & (rounding.vehicle_saving > MIN_COEFFICIENT)
        self.claimed_cost[is_stronger] = claimed[is_stronger]
        self._best.replace_where(is_stronger, rounding)

    def _coefficients(self, flows: Flows, days: Ints, rounding: _Rounding) -> tuple[Floats, Floats]:
        """[cell, flow]: a[j] for each flow's own column, and for its truck's empty part or else zero."""
        unit_saving = rounding.unit_saving[:, None]
        vehicle_saving = rounding.vehicle_saving[:, None]

        vehicles, remainder = np.divmod(flows.units, rounding.size[:, None])
        as_integer = vehicle_saving * vehicles + np.minimum(unit_saving * remainder, vehicle_saving)  # F(u)
        as_continuous = unit_saving * np.maximum(flows.units, 0)

        # Both ways to count a truck are valid. Take the one that credits the relaxed solution with less;
        # in a tie, the integer way for a truck that comes in.
        is_truck = flows.is_truck
        on_empty = (as_integer + unit_saving * np.maximum(-flows.units, 0)) * is_truck
        load = self._values[flows.column]
        empty = self._values[flows.empty] * is_truck
        extra_credit = (as_integer - as_continuous) * load + on_empty * empty
        is_better_as_integer = (extra_credit < 0) | ((extra_credit == 0) & (flows.units > 0))
        counts_as_integer = flows.is_integer | (is_truck & is_better_as_integer)

        is_in_time = flows.day < days[:, None]
        on_load = np.where(counts_as_integer, as_integer, as_continuous)
        return on_load * is_in_time, on_empty * counts_as_integer * is_in_time


def _vehicle_sizes(flows: Flows) -> Floats:
    """The sizes worth trying as d. Rounding to single units would gain nothing."""
    sizes = np.unique(np.abs(flows.units[flows.is_integer | flows.is_truck]))
    largest: Floats = sizes[::-1][:MAX_SIZES]
    return largest[largest > 1]
