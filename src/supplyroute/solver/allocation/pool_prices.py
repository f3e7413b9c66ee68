"""The linear relaxation of many parts that share pools, solved a few parts at a time.

One LP's time grows faster than its size, so the parts form groups that meet only through prices on space.
At any prices >= 0, the sum of the groups' optima less the worth of all the capacity is a lower bound.
The groups then divide the capacity in proportion to what they bought. Each solves again within its share,
which gives a solution that fits, and says what more space would be worth: the next prices.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import highspy
import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.mip.highs import load
from supplyroute.solver.mip.model import Role
from supplyroute.solver.mip.relaxation import OPTIONS, Unsolved
from supplyroute.solver.network.network import NONE, Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.formulation import MAX_CHOICES, Formulation
from supplyroute.solver.network.union import Union
from supplyroute.solver.tangents import Tangents

# Site-days with a shortage cost. A smaller group is quicker, but a worse sample of what space is worth.
CELLS_PER_GROUP = 2500
# What the tangents may understate, as a share of the first plan's cost.
TANGENT_ERROR = 0.015
# Prices are good enough once the solution within shares costs only this share more than the bound.
PRICE_GAP = 0.006
MAX_PRICE_ROUNDS = 6
REPAIR_ROUNDS = 3
# Of the time left. The search needs the rest.
TIME_SHARE = 0.7


def relaxed_plans(networks: Sequence[Network], incumbent: Incumbent[Plan]) -> list[Plan]:
    """Raises the bound, and gives a rough plan for each network. Raises Unsolved if it can solve none."""
    if any(network.choices > MAX_CHOICES for network in networks):
        raise Unsolved

    longest = max(networks, key=lambda each: each.days)
    capacity = np.array([pool.by_day for pool in longest.pools]).reshape(-1, longest.days)
    capacity = np.where(np.isfinite(capacity), capacity, 0)  # where there is no limit, there is no price
    began = incumbent.control.seconds
    deadline = began + incumbent.share_of_time_left(TIME_SHARE)

    cell_count = sum(int(np.count_nonzero(network.demand.rate)) for network in networks)
    count = min(max(math.ceil(cell_count / CELLS_PER_GROUP), 1), len(networks))
    error = TANGENT_ERROR * incumbent.total / count
    groups = [_Group(networks[first::count], capacity, error, incumbent, deadline) for first in range(count)]

    # The first group is a sample of them all.
    groups[0].solve_within(capacity / count)
    prices = groups[0].space_values()

    # Under a work limit the clock may end the solve, but must not steer it.
    last_round_at = (began + deadline) / 2 if incumbent.options.work_limit is None else math.inf
    with suppress(Unsolved):  # even a solution at the first prices is a far better start than none
        _agree_on_prices(groups, capacity, prices, incumbent, last_round_at)
        for group in groups:
            group.repair()

    plans = [Plan()] * len(networks)
    for first, group in enumerate(groups):
        plans[first::count] = group.plans()
    return plans


def _agree_on_prices(
    groups: list["_Group"], capacity: Floats, prices: Floats, incumbent: Incumbent[Plan], last_round_at: float
) -> None:
    """Leaves each group solved within its share."""
    bound = -math.inf
    for _ in range(MAX_PRICE_ROUNDS):
        bound = max(bound, sum(group.solve_at(prices) for group in groups) - np.vdot(prices, capacity))
        incumbent.raise_bound(bound)

        shares = _shares(groups)
        cost = sum(group.solve_within(share * capacity) for group, share in zip(groups, shares, strict=True))
        if cost - bound <= PRICE_GAP * cost or incumbent.control.seconds > last_round_at:
            return
        prices = (shares * [group.space_values() for group in groups]).sum(axis=0)


def _shares(groups: list["_Group"]) -> Floats:
    """[group, pool, day]. Space that none has bought goes evenly to those that could use it."""
    claims = np.array([group.space_used() + 1e-6 * group.competes for group in groups])
    shares: Floats = claims / np.maximum(claims.sum(axis=0), 1e-12)
    return shares


class _Group:
    """A warm LP of some parts. Arrays that it takes and gives are indexed [pool, day].

    Each limited departure gets a column for the space that the group leaves to the others, and is paid for.
    """

    def __init__(
        self,
        networks: Sequence[Network],
        capacity: Floats,
        tangent_error: float,
        incumbent: Incumbent[Plan],
        deadline: float,
    ) -> None:
        self._incumbent = incumbent
        self._deadline = deadline
        self._check_time()
        self._union = Union(networks)
        network = self._union.network
        tangents = Tangents(network.demand, tangent_error)
        self._formulation = Formulation(network, tangents, whole_units=False, hints=False)

        pool_rows = self._formulation.loads.pool_rows
        self._departures = np.nonzero(pool_rows != NONE)
        self.competes = np.zeros(capacity.shape, dtype=bool)
        self.competes[self._departures] = True
        self._capacity = capacity[self._departures]
        self._prices = np.zeros(len(self._capacity))

        model = self._formulation.model
        self._left = model.columns(len(self._capacity))
        model.add(pool_rows[self._departures], self._left)
        matrices = model.matrices()
        self._rows = np.searchsorted(
            np.flatnonzero(matrices.role == Role.ALWAYS), pool_rows[self._departures]
        )
        self._highs: Any = load(matrices.relaxed(), OPTIONS)
        self._values: Floats = np.zeros(len(matrices.cost))

    def solve_at(self, prices: Floats) -> float:
        """Its least cost if it can buy any space at those prices, what it pays included."""
        self._prices = prices[self._departures]
        self._highs.changeColsCost(len(self._left), self._left.astype(np.int32), -self._prices)
        self._limit(self._left, np.zeros(len(self._left)), self._capacity)
        return self._solve() + float(self._prices @ self._capacity)

    def solve_within(self, space: Floats) -> float:
        """Its least cost with that much space, for which it pays nothing."""
        left = np.maximum(self._capacity - space[self._departures], 0)
        self._limit(self._left, left, left)
        return self._solve() + float(self._prices @ left)

    def space_used(self) -> Floats:
        taken = np.array(self._solution.row_value)[self._rows]
        return self._by_pool_and_day(taken - self._values[self._left])

    def space_values(self) -> Floats:
        """Money that one more unit of space would save."""
        return self._by_pool_and_day(-np.array(self._solution.row_dual)[self._rows])

    def repair(self) -> None:
        """The LP ships to one site and sends the stock on, even while that site is short, which no plan may.

        Closing those departures makes it ship to where the stock is needed. It is no relaxation after that.
        """
        for _ in range(REPAIR_ROUNDS):
            closed = self._formulation.loads.overdrawn(self._values)
            self._limit(closed, np.zeros(len(closed)), np.zeros(len(closed)))
            self._solve()

    def plans(self) -> list[Plan]:
        """From its latest solution. They are empty if it has had none."""
        return self._union.split(self._formulation.plan(self._values))

    def _by_pool_and_day(self, by_departure: Floats) -> Floats:
        table = np.zeros(self.competes.shape)
        table[self._departures] = np.maximum(by_departure, 0)
        return table

    def _limit(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def _solve(self) -> float:
        status = highspy.HighsModelStatus.kIterationLimit
        while status == highspy.HighsModelStatus.kIterationLimit:
            self._check_time()
            self._highs.run()
            status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            raise Unsolved

        self._solution = self._highs.getSolution()
        self._values = np.array(self._solution.col_value)
        return float(self._highs.getObjectiveValue())

    def _check_time(self) -> None:
        if self._incumbent.interruption or self._incumbent.control.seconds > self._deadline:
            raise Unsolved
