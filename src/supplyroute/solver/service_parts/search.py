"""The least stock for one group: a MIP over a growing core of the choices that the prices favour."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.backend import Backend, Request, Status
from supplyroute.solver.mip.model import Model
from supplyroute.solver.service_parts.bands import Bands
from supplyroute.solver.service_parts.group import Group
from supplyroute.solver.service_parts.hull_lp import HullLp
from supplyroute.solver.service_parts.marginal import Stopped, topped_up, trimmed
from supplyroute.solver.service_parts.relaxation import relax

# The choices in the core and the nodes of its solve both grow by a factor each round.
FIRST_CORE = 60
FIRST_NODES = 100
GROWTH = 3
MAX_GROWING_ROUNDS = 20
MAX_NODES = 10**9
LARGE_CORE = 10_000  # choices; from here on, HiGHS's presolve and heuristics run for seconds past its limit

ROUNDS_BEFORE_BANDS = 2
MAX_IN_BANDS = 100_000  # choices
ROW_SCALE = 1e4  # so that the solver's tolerance is a negligible part of a fill rate
EXACT = 1e-9  # a relative gap that counts as none
FAST_MOVER = 20  # units in a lead time


class StockSearch:
    """`stock` meets the targets from the start, and only gets cheaper. `bound` only rises towards it."""

    def __init__(self, group: Group, targets: Floats, greedy: Ints, should_stop: Callable[[], bool]) -> None:
        self.group = group
        self.targets = targets
        self.stock = greedy
        self.investment = group.investment(self.stock)
        self.greedy_investment = self.investment
        self.rounds = 0

        self._should_stop = should_stop
        self._is_started = False
        self._bound = 0.0
        self._relaxed = relax(group, targets, prices=np.zeros(len(targets)))
        # Sets of choices within the solver's tolerance of the targets, yet short of them.
        self._near_misses: list[Ints] = []
        self._bands = Bands(group)
        self._bands_help = group.mean.max() >= FAST_MOVER

    @property
    def bound(self) -> float:
        return min(self._bound, self.investment)

    def is_within(self, relative_gap: float) -> bool:
        return self.investment - self.bound <= max(relative_gap, EXACT) * self.investment

    def start(self, relative_gap: float) -> None:
        """Takes prices from the LP, and from them a first bound and some better stocks."""
        if self._is_started:
            return
        self._is_started = True

        lp = HullLp(self.group, self.targets, self._should_stop)
        self._relaxed = relax(self.group, self.targets, lp.prices)
        self._bound = max(self._relaxed.bound, 0.0)
        for stock in (self.stock, lp.stock(), self._relaxed.best):
            self._offer(stock)

        if not self.is_within(relative_gap) and not self._should_stop():
            lp.dive(relative_gap * self._bound / 2)
            self._offer(lp.stock())

    def could_be_exact(self, rounds: int) -> bool:
        """Whether so many rounds would take in every choice that could be in a better stock."""
        is_open = self.rounds < rounds and not self.is_within(0) and not self._should_stop()
        return is_open and len(self._candidates()) <= FIRST_CORE * GROWTH ** (rounds - 1)

    def improve(self, backend: Backend, seconds: float, relative_gap: float, max_choices: float) -> bool:
        """One round: one MIP solve, larger than the last. False, with nothing done, if it is too large."""
        growth = GROWTH ** min(self.rounds, MAX_GROWING_ROUNDS)
        core_size = FIRST_CORE * growth
        nodes = min(FIRST_NODES * growth, MAX_NODES)
        request = Request(seconds, relative_gap * self.bound / 2, nodes, should_stop=self._should_stop)

        candidates = self._candidates()
        if min(core_size, len(candidates)) > max_choices:
            return False
        self.rounds += 1

        candidates = self._cheapest(candidates, max(core_size, MAX_IN_BANDS) + 1)
        suits_bands = self._bands_help and core_size < len(candidates) <= min(MAX_IN_BANDS, max_choices)
        if suits_bands and self.rounds > ROUNDS_BEFORE_BANDS:
            self._improve_by_bands(backend, request, candidates)
        else:
            self._improve_by_core(backend, request, candidates[:core_size], candidates[core_size:])
        return True

    def _improve_by_core(self, backend: Backend, request: Request, core: Ints, rest: Ints) -> None:
        """The lesser of two bounds holds, since a better stock either keeps to the core or does not.

        If it does, the MIP's bound holds for it. If not, it has a choice from `rest`, and so costs at least
        the Lagrangian bound plus the least reduced cost there, which is that of the first.
        """
        relaxed = self._relaxed
        outside = relaxed.bound + relaxed.reduced_cost[rest[0]] if len(rest) else self.investment
        # With an empty core there is only `best`, which has been offered.
        inside = self._solve_core(backend, request, core) if len(core) else np.inf
        self._bound = max(self._bound, min(inside, outside))

    def _solve_core(self, backend: Backend, request: Request, core: Ints) -> float:
        """Offers the stock that it finds, and gives a bound on those that keep to the core."""
        base = self._relaxed.best
        model, columns = self._model(base, core, integer=True)
        for missed in self._near_misses:
            # The row cuts off that very set of choices, and no other.
            model.add(model.rows(1, upper=len(missed) - 1), columns, np.where(np.isin(core, missed), 1, -1))
        outcome = backend.solve(model.matrices(), replace(request, bound_only=len(core) >= LARGE_CORE))

        if outcome.values is not None:
            chosen = core[outcome.values > 0.5]
            stock = base.copy()
            stock[self.group.part[chosen]] = self.group.level[chosen]
            if (self.group.class_fill(stock) < self.targets).any():
                self._near_misses.append(chosen)
            self._offer(stock)
        return np.inf if outcome.status is Status.INFEASIBLE else outcome.bound

    def _improve_by_bands(self, backend: Backend, request: Request, candidates: Ints) -> None:
        """The model holds every candidate, and so every better stock. If it is infeasible, there is none."""
        base = self._relaxed.best
        model, columns = self._model(base, candidates, integer=False)
        self._bands.add_rows(model, base, candidates, columns)
        outcome = backend.solve(model.matrices(), replace(request, bound_only=True))

        proved = self.investment if outcome.status is Status.INFEASIBLE else outcome.bound
        self._bound = max(self._bound, proved)

        # Another such round can prove more only with more nodes, or with narrower bands.
        self._bands_help = outcome.status is Status.STOPPED
        if outcome.values is not None:
            stock, is_split = self._bands.split(base, candidates, outcome.values[: len(candidates)])
            self._bands_help |= is_split
            self._offer(stock)

    def _candidates(self) -> Ints:
        """The choices besides the prices' own that could be in a better stock.

        One whose reduced cost spans the gap cannot be: with it, a stock costs no less than the present one.
        """
        group = self.group
        relaxed = self._relaxed
        is_other = group.level != relaxed.best[group.part]
        is_within_gap = relaxed.reduced_cost < self.investment - relaxed.bound
        # Of a free part, only the most is worth trying.
        is_worth_trying = (group.unit_cost > 0)[group.part] | (group.level == group.top[group.part])

        return np.flatnonzero(is_other & is_within_gap & is_worth_trying)

    def _cheapest(self, choices: Ints, count: int) -> Ints:
        """At least so many of them, or all, by rising reduced cost. To sort millions would take seconds."""
        reduced_cost = self._relaxed.reduced_cost
        if len(choices) > count:
            highest = np.partition(reduced_cost[choices], count)[count]
            choices = choices[reduced_cost[choices] <= highest]
        return choices[np.argsort(reduced_cost[choices], kind="stable")]

    def _model(self, base: Ints, choices: Ints, *, integer: bool) -> tuple[Model, Ints]:
        """The model, and its column for each choice, which moves a part from `base` to that level."""
        group = self.group
        parts = group.part[choices]
        model = Model()
        model.offset = group.investment(base)
        extra_cost = group.unit_cost[parts] * (group.level[choices] - base[parts])
        columns = model.columns(len(choices), cost=extra_cost, upper=1, integer=integer)

        # A part takes one choice at most.
        distinct, row_of = np.unique(parts, return_inverse=True)
        model.add(model.rows(len(distinct), upper=1)[row_of], columns)

        # Each class gains what `base` leaves it short of its target.
        needed = self.targets - group.class_fill(base)
        classes = model.rows(len(needed), lower=ROW_SCALE * needed)
        weights = group.weights[:, parts].tocoo()
        gain = group.fill[choices] - group.part_fill(base)[parts]
        model.add(classes[weights.row], weights.col, ROW_SCALE * weights.data * gain[weights.col])
        return model, columns

    def _offer(self, stock: Ints) -> None:
        """Makes a stock valid, and keeps it if it is cheaper, or as cheap with fewer units."""
        try:
            stock = topped_up(self.group, self.targets, stock, self._should_stop)
        except Stopped:
            return
        stock = trimmed(self.group, self.targets, stock)
        investment = self.group.investment(stock)
        if (investment, stock.sum()) < (self.investment, self.stock.sum()):
            self.stock = stock
            self.investment = investment
