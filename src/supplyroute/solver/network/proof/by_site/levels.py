"""The sites' side of the bound: their levels of stock, counted in steps, and what each costs."""

import math
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.loss import expected_shortage, shortage_probability
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.native.layout import Records, records
from supplyroute.solver.network.native.structs import CStock, CTail, CWindow
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.reach import reach

# A window takes in a good plan's levels, and so many of the largest vehicles on each side.
MARGIN = 2.5


class Levels:
    """Level 0 is a site's supply under the pinned moves alone. Arrays are [site, day], and count in steps."""

    def __init__(self, network: Network, plan: Plan, step: float, largest_vehicle: int) -> None:
        """`step` is in units. The windows lie around `plan`."""
        self._half_vehicle = largest_vehicle / 2
        lot = math.gcd(
            *(each.quantity for each in network.containers), *(lane.step for lane in network.lanes)
        )
        self._is_exact = (lot / step).is_integer()  # no plan has a level between two steps
        demand = network.demand
        pinned = evaluate(network, network.pinned)
        self.planned = (evaluate(network, plan).supply - pinned.supply) / step
        self._excess = (demand.mean - pinned.supply) / step
        self._sigma = demand.sigma / step
        self._rate = demand.rate * step

        # A site that sends anything must be left with nothing to spare, or more.
        pinned_loads = pinned.departures - network.departures
        self._keeps = (pinned_loads - network.spare - pinned.moved) / step
        within = reach(network)
        self._most = (within.max_moved - pinned.moved) / step
        self._least = (within.min_moved - pinned.moved) / step
        self._least = np.where(pinned_loads > 0, np.maximum(self._least, self._keeps), self._least)

        margin = MARGIN * largest_vehicle
        out_of_reach = np.floor(self._least.min(axis=1)) - 1
        lowest = np.maximum(np.floor(self.planned.min(axis=1) - margin), out_of_reach)
        highest = np.ceil(np.minimum(self.planned.max(axis=1) + margin, self._most.max(axis=1) + 1))
        # Where shortage costs nothing, as at a warehouse, all the levels within reach can be taken as one.
        has_demand = demand.rate.any(axis=1)
        self.lowest: Ints = np.where(has_demand, lowest, out_of_reach).astype(int)
        self.counts: Ints = np.where(has_demand, highest - lowest + 1, 2).astype(int)
        self.first_cost: Ints = (self.counts.cumsum() - self.counts) * network.days

    def windows(self) -> Records:
        return records(
            CWindow, len(self.counts), lowest=self.lowest, levels=self.counts, first_cost=self.first_cost
        )

    def stocks(self) -> Records:
        keeps = np.roll(np.floor(self._keeps), 1, axis=1)  # loads take effect on the day after they leave
        return records(
            CStock, keeps.shape, excess=self._excess, sigma=self._sigma, rate=self._rate, keeps=keeps
        )

    def tails(self) -> Records:
        lowest = self.lowest[:, None]
        highest = lowest + self.counts[:, None] - 1
        least = np.array([self._least, np.maximum(self._least, highest)])
        most = np.array([np.minimum(self._most, lowest), self._most])
        tails = records(
            CTail,
            least.shape,
            least=least,
            most=most,
            cost_at_least=self.cost(least),
            cost_at_most=self.cost(most),
            slope_at_least=self.slope(least),
            slope_at_most=self.slope(most),
        )
        return np.moveaxis(tails, 0, -1)

    def cost(self, levels: Floats) -> Floats:
        """Of shortage, exactly."""
        return self._rate * expected_shortage(self._excess - levels, self._sigma)

    def slope(self, levels: Floats) -> Floats:
        """What a further step saves."""
        return self._rate * shortage_probability(self._excess - levels, self._sigma)

    @cached_property
    def costs(self) -> Floats:
        """Site after site, [day, level]. The line between two neighbours never lies above the exact cost."""
        return np.concatenate([self._costs_of(site).ravel() for site in range(len(self.counts))])

    @cached_property
    def bend(self) -> Floats:
        """How sharply the cost curves within a vehicle of the plan."""
        return (
            self.slope(self.planned - self._half_vehicle)
            - self.slope(self.planned + self._half_vehicle)
            + 1e-3 * self._rate
        )

    @cached_property
    def loss(self) -> float:
        """About how much money `costs` understates the plan's shortage by."""
        if self._is_exact:
            return 0.0
        cost = self.cost(self.planned)
        chord = (self.cost(self.planned - 0.5) + self.cost(self.planned + 0.5)) / 2
        return float((chord - cost).sum())

    def of_site(self, table: Floats, site: int) -> Floats:
        """[day, level], from an array that is laid out as `costs` is."""
        size = self.counts[site] * self._rate.shape[1]
        return table[self.first_cost[site] :][:size].reshape(-1, self.counts[site])

    def _costs_of(self, site: int) -> Floats:
        """Each step has the tangent parallel to its chord, and a level takes the lower of its two."""
        levels = self.lowest[site] + np.arange(-1, self.counts[site] + 1)
        days = np.flatnonzero(self._rate[site])
        excess = self._excess[site, days, None] - levels
        sigma = self._sigma[site, days, None]

        # For any chance p, the shortage is at least p * excess + sigma * (the density at p's quantile).
        shortage = expected_shortage(excess, sigma)
        chance = -np.diff(shortage).clip(-1, 0)
        height = sigma * np.exp(-(ndtri(chance) ** 2) / 2) / math.sqrt(2 * math.pi)
        from_below = (chance * excess[:, 1:] + height)[:, :-1]
        from_above = (chance * excess[:, :-1] + height)[:, 1:]

        costs = np.zeros((self._rate.shape[1], self.counts[site]))
        at_levels = shortage[:, 1:-1] if self._is_exact else np.minimum(from_below, from_above)
        costs[days] = self._rate[site, days, None] * at_levels
        is_too_low = levels[1:-1] < np.floor(self._least[site, :, None])
        is_too_high = levels[1:-1] > np.ceil(self._most[site, :, None])
        costs[is_too_low | is_too_high] = np.inf
        return costs
