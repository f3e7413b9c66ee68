"""The least stock for one group: a MIP over a growing core of the choices that the prices favour."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.backend import Backend, Request, Status
from supplyroute.solver.mip.model import Matrices, Model
from supplyroute.solver.service_parts.bands import Bands
from supplyroute.solver.service_parts.group import Group
from supplyroute.solver.service_parts.hull_lp import HullLp
from supplyroute.solver.service_parts.marginal import greedy_stock, topped_up, trimmed
from supplyroute.solver.service_parts.relaxation import Relaxation, relax

FIRST_CORE, FIRST_NODES, GROWTH = 60, 100, 3
MAX_NODES, MAX_IN_BANDS = 10**9, 100_000
ROW_SCALE = 1e4  # so that the solver's tolerance is a negligible part of a fill rate
EXACT = 1e-9
FAST_MOVER = 20  # units in a lead time


class Search:
    def __init__(self, group: Group, targets: Floats) -> None:
        self.group, self.targets = group, targets
        self.stock = greedy_stock(group, targets)
        self.greedy_investment = self.investment = group.investment(self.stock)
        self._bound, self.rounds = 0.0, 0
        self._relaxed, self._is_started = relax(group, targets, np.zeros(len(targets))), False
        self._near_misses: list[Ints] = []
        self._bands, self._bands_help = Bands(group), group.mean.max() >= FAST_MOVER

    @property
    def bound(self) -> float:
        return min(self._bound, self.investment)

    def is_within(self, relative_gap: float) -> bool:
        return self.investment - self.bound <= max(relative_gap, EXACT) * self.investment

    def start(self, seconds: float, relative_gap: float, should_stop: Callable[[], bool]) -> None:
        if self._is_started:
            return
        lp, self._is_started = HullLp(self.group, self.targets, seconds), True
        self._relaxed = relax(self.group, self.targets, lp.prices)
        self._bound = max(self._relaxed.bound, 0.0)
        for stock in (self.stock, lp.stock(), self._relaxed.best):
            self._offer(stock)
        if not self.is_within(relative_gap):
            lp.dive(relative_gap * self._bound / 2, should_stop)
            self._offer(lp.stock())

    def could_be_exact(self, rounds: int) -> bool:
        """Whether so many rounds would take in every choice that could be in a better stock."""
        is_open = self.rounds < rounds and not self.is_within(0)
        return is_open and len(self._candidates(self._relaxed)) <= FIRST_CORE * GROWTH ** (rounds - 1)

    def improve(
        self, backend: Backend, seconds: float, relative_gap: float, should_stop: Callable[[], bool]
    ) -> None:
        relaxed, growth = self._relaxed, GROWTH ** min(self.rounds, 20)
        self.rounds += 1
        candidates = self._candidates(relaxed)
        nodes = min(FIRST_NODES * growth, MAX_NODES)
        request = Request(seconds, relative_gap * self.bound / 2, nodes, should_stop=should_stop)
        if self.rounds > 2 and self._bands_help and FIRST_CORE * growth < len(candidates) <= MAX_IN_BANDS:
            return self._improve_by_bands(backend, request, candidates)
        core, rest = np.split(candidates, [FIRST_CORE * growth])
        # A stock with a choice outside the core costs at least this.
        outside = relaxed.bound + relaxed.reduced_cost[rest[0]] if len(rest) else self.investment
        inside = np.inf  # with an empty core there is only `best`, which has been offered
        if len(core):
            outcome = backend.solve(self._model(relaxed.best, core), request)
            inside = np.inf if outcome.status is Status.INFEASIBLE else outcome.bound
            if outcome.values is not None:
                stock, chosen = relaxed.best.copy(), core[outcome.values > 0.5]
                stock[self.group.part[chosen]] = self.group.level[chosen]
                if (self.group.class_fill(stock) < self.targets).any():
                    self._near_misses.append(chosen)
                self._offer(stock)
        self._bound = max(self._bound, min(inside, outside))
        return None

    def _improve_by_bands(self, backend: Backend, request: Request, candidates: Ints) -> None:
        base = self._relaxed.best
        outcome = backend.solve(self._model(base, candidates, self._bands), replace(request, bound_only=True))
        self._bound = max(
            self._bound, self.investment if outcome.status is Status.INFEASIBLE else outcome.bound
        )
        self._bands_help = outcome.status is Status.STOPPED
        if outcome.values is not None:
            stock, is_split = self._bands.split(base, candidates, outcome.values[: len(candidates)])
            self._bands_help |= is_split
            self._offer(stock)

    def _candidates(self, relaxed: Relaxation) -> Ints:
        is_other = self.group.level != relaxed.best[self.group.part]
        # Of a free part, only the most is worth trying.
        is_other &= (self.group.unit_cost > 0)[self.group.part] | (
            self.group.level == self.group.top[self.group.part]
        )
        found = np.flatnonzero(is_other & (relaxed.reduced_cost < self.investment - relaxed.bound))
        return found[np.argsort(relaxed.reduced_cost[found], kind="stable")]

    def _model(self, base: Ints, core: Ints, bands: Bands | None = None) -> Matrices:
        """A binary for each choice of the core, which moves its part from `base` to that level."""
        group, model, parts = self.group, Model(), self.group.part[core]
        model.offset = group.investment(base)
        cost = group.unit_cost[parts] * (group.level[core] - base[parts])
        columns = model.columns(len(core), cost=cost, upper=1, integer=bands is None)
        distinct, row_of = np.unique(parts, return_inverse=True)
        model.add(model.rows(len(distinct), upper=1)[row_of], columns)
        classes = model.rows(len(self.targets), lower=ROW_SCALE * (self.targets - group.class_fill(base)))
        weights, gain = group.weights[:, parts].tocoo(), group.fill[core] - group.part_fill(base)[parts]
        model.add(classes[weights.row], weights.col, ROW_SCALE * weights.data * gain[weights.col])
        if bands:
            bands.add_rows(model, base, core, columns)
            return model.matrices()
        for chosen in self._near_misses:  # within the solver's tolerance of the targets, yet short of them
            model.add(model.rows(1, upper=len(chosen) - 1), columns, np.where(np.isin(core, chosen), 1, -1))
        return model.matrices()

    def _offer(self, stock: Ints) -> None:
        stock = trimmed(self.group, self.targets, topped_up(self.group, self.targets, stock))
        if (self.group.investment(stock), stock.sum()) < (self.investment, self.stock.sum()):
            self.stock, self.investment = stock, self.group.investment(stock)
