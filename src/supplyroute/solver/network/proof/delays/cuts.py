"""Cuts that bound a cell's expected shortage, each the exact expectation of a cut for every outcome.

A cell is a site and a day on which shortage costs money. An outcome says which passages have arrived by then.

    c(S)   the cell's cost if its supply is S, as an expectation over demand alone. It is convex.
    B[p]   1 if passage p has arrived, and U[p] the units on it
    S      expected supply + sum of (B[p] - E[B[p]]) * U[p]

Any line below c may be chosen for each outcome, c(S) >= level - slope * (S - mean demand). Then

    E[c(S)] >= E[level] - E[slope] * (expected supply - mean demand) - sum of Cov(slope, B[p]) * U[p],

which is linear in the plan. The line is chosen by a `Tally` of the relaxed solution's supply in whole steps.
That rounding can make a cut weaker, but never false, since the expectations are exact.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.loss import expected_shortage, shortage_probability
from supplyroute.solver.mip.model import Matrices
from supplyroute.solver.network.network import NONE, Network
from supplyroute.solver.network.proof.balance import Flows, StockBalance
from supplyroute.solver.network.proof.delays.passage_columns import Inbound
from supplyroute.solver.network.proof.delays.patterns import Patterns, Tally, span

# A tally's range, in steps: at a fractional solution, and at a plan, whose cost must be met exactly.
ROUGH_STEPS = 96
EXACT_STEPS = 2048
MAX_ROUNDING_STEPS = 600

# How many sizes of vehicle or container, the largest first, are tried at a site.
MAX_SIZES = 2
# A size is cut into at most so many lots, to count the site's other containers in.
MAX_LOTS = 13
STEPS_PER_SIZE = 8
WHOLE = 1e-6


class Rows(NamedTuple):
    """For each of a site's cells, C + on_moved * moved + on_added @ added + the terms on flows >= lower."""

    lower: Floats
    on_moved: Floats
    on_added: Floats  # [cell, passage]
    on_flows: Floats  # [cell, flow]: on each flow's own column, and then on the trucks' empty parts

    def or_else(self, is_kept: Flags, other: "Rows") -> "Rows":
        return Rows._make(
            np.where(is_kept, own.T, others.T).T for own, others in zip(self, other, strict=True)
        )


class SiteCuts:
    def __init__(
        self, network: Network, model: Matrices, stock: StockBalance, inbound: Inbound, site: int
    ) -> None:
        demand = network.demand
        days = np.flatnonzero(demand.rate[site] > 0)
        self.arithmetic = 0  # done so far, in the measure of `Tally.size`
        self.tally_count = 0
        self._inbound = inbound
        self._patterns = Patterns(inbound.passages, days, network.days)
        self._rate = demand.rate[site, days, None]
        self._sigma = demand.sigma[site, days, None]
        self._idle_excess = (demand.mean - network.supply)[site, days]

        certain = stock.flows_by_site[site]
        self._flows = flows = Flows.joined([certain, inbound.flows])
        self._passage_of_flow = np.r_[np.full(len(certain.site), NONE), inbound.passage_of_flow]
        self._is_in_time = (flows.day < days[:, None]) | (self._passage_of_flow != NONE)  # [cell, flow]
        self._most = model.upper[flows.column]

        # Every plan's units on a passage are a multiple of this.
        quantities = np.r_[inbound.idle_units, inbound.flows.units]
        self._lot = max(math.gcd(*np.rint(quantities).astype(int).tolist()), 1)

        self.moved = stock.moved[site, days]
        self.added = inbound.added
        self.flow_columns = np.r_[flows.column, flows.empty[flows.is_truck]]

    def claim(self, rows: Rows, values: Floats) -> Floats:
        """[cell]: the least cost that the rows allow at a solution."""
        on_stock = rows.on_moved * values[self.moved] + rows.on_added @ values[self.added]
        claim: Floats = rows.lower - on_stock - rows.on_flows @ values[self.flow_columns]
        return claim

    def strongest(self, values: Floats) -> Rows:
        """For each cell, the cut that claims the most at a relaxed solution."""
        sizes = self._split_sizes(values)
        best = self.tangents(values, ROUGH_STEPS if len(sizes) else EXACT_STEPS)
        for rows in self._roundings(values, sizes):
            best = rows.or_else(self.claim(rows, values) > self.claim(best, values), best)
        return best

    def tangents(self, values: Floats, max_steps: int = ROUGH_STEPS) -> Rows:
        """In each outcome, the tangent at the solution's supply."""
        patterns = self._patterns
        delivered = patterns.delivered(self._inbound.idle_units + values[self.added])
        step = self._step_for(delivered, max_steps)
        steps = np.rint(delivered / step).astype(int)
        tally = self._tally(steps)

        surprise = step * (tally.totals - patterns.mean(steps)[:, None])
        excess = (self._idle_excess - values[self.moved])[:, None] - surprise
        slope = self._slope(excess)
        return self._expected_line(tally, self._cost(excess) - slope * excess, slope)

    def _step_for(self, delivered: Floats, max_steps: int) -> float:
        """The lot, if that counts the deliveries exactly; or else a part of it, which is exact for most."""
        finest = float(np.ptp(delivered, axis=1).sum()) / max_steps
        if finest > self._lot:
            return finest
        is_in_lots = np.abs(delivered / self._lot - np.rint(delivered / self._lot)).max(initial=0) < WHOLE
        return self._lot if is_in_lots else self._lot / (self._lot // max(finest, WHOLE))

    def _split_sizes(self, values: Floats) -> Floats:
        """The sizes of the containers and vehicles that a solution takes a fraction of, the largest first."""
        flows = self._flows
        count = values[flows.column] + values[flows.empty] * flows.is_truck
        is_split = (flows.is_integer | flows.is_truck) & (np.abs(count - np.rint(count)) > WHOLE)
        return np.unique(np.abs(flows.units[is_split]))[::-1]

    def _roundings(self, values: Floats, sizes: Floats) -> Iterator[Rows]:
        if self._patterns.is_complete:
            for size in sizes[sizes > 1][:MAX_SIZES].tolist():
                if rows := self._rounding(values, size):
                    yield rows

    def _rounding(self, values: Floats, size: float) -> Rows | None:
        """Cuts that stop the LP from buying a sliver of a truck, or a little of many containers.

        In each outcome, take the supplies that are a whole number of `size` away from a base plan's. Between
        two neighbours, c lies above its tangents at both. Elsewhere it lies above their chord. So

            c(S) >= chord(S) - tent(S - the base plan's supply),
            tent(x) = min(up * (x mod size), down * (-x mod size)),

        where `up` and `down` are the differences between the chord's slope and the tangents'. A tent is
        subadditive, so it is at most the sum of the tents of the flows. A flow of whole `size`s has none.

        None if the tally would be too long.
        """
        flows = self._flows
        patterns = self._patterns
        is_full = flows.is_integer & (values[flows.column] > self._most / 2)  # so it counts down from there
        in_base = flows.units * self._most * is_full
        is_certain = self._passage_of_flow == NONE
        base_added = np.bincount(self._inbound.passage_of_flow, in_base[~is_certain], len(self.added))
        base_moved = self._is_in_time @ (in_base * is_certain) + patterns.usable @ base_added
        base = patterns.delivered(self._inbound.idle_units + base_added)

        # The base plan's deliveries, in lots. What that leaves over strays from its likeliest value.
        lots_per_size = _lots_per_size(base, size)
        lot = size / lots_per_size
        lots = np.rint(base / lot).astype(int)
        left_over = base - lot * lots
        likeliest = np.take_along_axis(left_over, patterns.chances.argmax(axis=2), axis=1)  # [vessel, cell]
        strays = left_over[:, None] - likeliest[:, :, None]  # [vessel, cell, pattern]
        excess_at_no_lots = self._idle_excess - base_moved + patterns.mean(base) - likeliest.sum(axis=0)

        # One tally tells two things: roughly the solution's supply, and exactly the lots modulo a size.
        beyond_base = patterns.delivered(values[self.added] - base_added)
        for steps_per_lot in (STEPS_PER_SIZE - (STEPS_PER_SIZE - 1) % lots_per_size, 1):
            steps = steps_per_lot * lots + lots_per_size * np.rint(beyond_base * steps_per_lot / size).astype(
                int
            )
            if span(steps) <= MAX_ROUNDING_STEPS:
                break
        else:
            return None
        tally = self._tally(steps)

        surprise = lot / steps_per_lot * (tally.totals - patterns.mean(steps)[:, None])
        excess = (self._idle_excess - values[self.moved])[:, None] - surprise
        on_grid = excess_at_no_lots[:, None] - lot * (tally.totals % lots_per_size)
        first = on_grid - size * np.floor((on_grid - excess) / size)  # the excess at the lower neighbour

        cost = self._cost(first)
        slope = (cost - self._cost(first - size)) / size
        rows = self._expected_line(tally, cost - slope * first, slope)
        up = (self._slope(first) - slope).clip(min=0)
        down = (slope - self._slope(first - size)).clip(min=0)

        on_flows = self._tents(
            values, size, is_full, self._on_arrival(tally, up), self._on_arrival(tally, down)
        )
        on_own = on_flows[:, : len(is_full)]
        on_own[:, is_full] *= -1
        lower = rows.lower + on_own @ (self._most * is_full)
        lower -= up.max(axis=1) * np.einsum("vcp,vcp->c", patterns.chances, strays.clip(min=0))
        lower += down.max(axis=1) * np.einsum("vcp,vcp->c", patterns.chances, strays.clip(max=0))
        return rows._replace(lower=lower, on_flows=on_flows)

    def _on_arrival(self, tally: Tally, table: Floats) -> Floats:
        """[cell, flow]: the expectation of a function times the flow's having arrived."""
        mean = tally.mean(table)[:, None]
        by_passage = np.hstack(
            [tally.covariances(table) + mean * self._patterns.usable, mean]
        )  # NONE is last
        on_arrival: Floats = by_passage.clip(min=0)[:, self._passage_of_flow] * self._is_in_time
        return on_arrival

    def _tents(self, values: Floats, size: float, is_full: Flags, up: Floats, down: Floats) -> Floats:
        """As `Rows.on_flows`. A continuous flow is credited with the tent's first slope all the way.

        A truck's load is continuous. But it is also a whole number of trucks less the empty part, and is
        counted in whichever way credits the solution with less.
        """
        flows = self._flows
        units = np.where(is_full, -flows.units, flows.units)
        as_integer = np.minimum(up * (units % size), down * (-units % size))
        as_continuous = np.where(units > 0, up, down) * np.abs(units)
        on_empty = as_integer + np.where(units > 0, down, up) * np.abs(units)

        extra_credit = (as_integer - as_continuous) * values[flows.column] + on_empty * values[flows.empty]
        counts_as_integer = flows.is_integer | (flows.is_truck & (extra_credit <= 0))
        on_own = np.where(counts_as_integer, as_integer, as_continuous)
        return np.hstack([on_own, (on_empty * counts_as_integer)[:, flows.is_truck]])

    def _expected_line(self, tally: Tally, level: Floats, slope: Floats) -> Rows:
        on_moved = tally.mean(slope)
        on_added = tally.covariances(slope)
        lower = tally.mean(level) + on_moved * self._idle_excess - on_added @ self._inbound.idle_units
        return Rows(lower, on_moved, on_added, np.zeros((len(lower), len(self.flow_columns))))

    def _tally(self, steps: Ints) -> Tally:
        tally = Tally(self._patterns, steps)
        self.arithmetic += tally.size
        self.tally_count += 1
        return tally

    def _cost(self, excess: Floats) -> Floats:
        return self._rate * expected_shortage(excess, self._sigma)

    def _slope(self, excess: Floats) -> Floats:
        """What one more unit saves."""
        return self._rate * shortage_probability(excess, self._sigma)


def _lots_per_size(delivered: Floats, size: float) -> int:
    """The fewest lots to a size in which the deliveries are whole; or else, that leave the least over."""
    counts = np.arange(1, MAX_LOTS + 1)
    in_lots = delivered.reshape(-1, 1) * counts / size
    left_over = np.abs(in_lots - np.rint(in_lots)).sum(axis=0) / counts
    return int(counts[(left_over + WHOLE * counts).argmin()])
