"""Stocks every store within one time limit, tests the method on its history, and traces the curve."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from supplyroute.contracts.base.problems import InputWarning, ProblemError
from supplyroute.contracts.history.coming_periods import coming_by_store
from supplyroute.contracts.planning.results import StopReason
from supplyroute.contracts.stock.service_parts import ServicePartsInput
from supplyroute.contracts.stock.service_parts_result import (
    CurvePoint,
    HeldBackFill,
    PartStock,
    ServicePartsResult,
    StoreStock,
)
from supplyroute.solver.arrays import Floats
from supplyroute.solver.control import Control
from supplyroute.solver.mip.choice import choose_backend
from supplyroute.solver.service_parts.demand import StoreDemand, check_size, demand_warnings, store_demands
from supplyroute.solver.service_parts.group import Group, groups_of
from supplyroute.solver.service_parts.held_back import (
    CURVE_TARGETS,
    HeldBackTest,
    held_back_periods,
    held_back_warnings,
)
from supplyroute.solver.service_parts.history import StoreHistory
from supplyroute.solver.service_parts.learned_demand import dying_warnings, learned_demand
from supplyroute.solver.service_parts.marginal import Stopped, greedy_stock
from supplyroute.solver.service_parts.search import StockSearch

# Each step ends by this share of the time limit, if another follows it.
TIME_FOR_LEARNING = 0.5
TIME_FOR_THE_STOCK = 0.7
CURVE_GAP = 0.02
CURVE_ROUNDS = 4
# A MIP solver looks at its clock less often the larger its model is, so the time left limits the size.
CHOICES_PER_SECOND = 20_000


def solve_service_parts(job: ServicePartsInput, control: Control) -> ServicePartsResult:
    solve = _Solve(job, control)
    solve.find_stock()
    solve.test_on_held_back()
    solve.trace_curve()
    return solve.result(solve.stop_reason())


class _Solve:
    """Each store has one search for each of its groups."""

    def __init__(self, job: ServicePartsInput, control: Control) -> None:
        self._job = job
        self._control = control
        self._backend = choose_backend(job.options.solver, job.time_limit_seconds)
        self._costs = {part.id: part.unit_cost for part in job.parts}
        self._warnings = job.warnings()
        self._histories = list(map(StoreHistory.of, job.stores, coming_by_store(job)))
        self._deadline = TIME_FOR_LEARNING * job.time_limit_seconds
        measured = store_demands(job)
        self._demands = self._learned(measured)
        self._warnings += demand_warnings(job, self._demands)
        self._warnings += dying_warnings(job, measured, self._demands)

        self._stores = [self._searches(demand) for demand in self._demands]
        self._all_searches = list(chain.from_iterable(self._stores))
        self._curves: list[list[CurvePoint]] = [[] for _ in job.stores]
        self._held_back: dict[int, HeldBackFill] = {}  # by store

        self._deadline = job.time_limit_seconds
        self._publish()  # the greedy stock

    def _learned(self, measured: list[StoreDemand]) -> list[StoreDemand]:
        job = self._job
        demands = []
        hurried = []
        for store, history, demand in zip(job.stores, self._histories, measured, strict=True):
            demands.append(learned_demand(job, store, history, demand, self._must_stop))
            if demands[-1].settings and self._must_stop():
                hurried.append(store.id)
        if hurried:
            message = (
                f"There was no time to test the settings on the history of {len(hurried)} of the stores, "
                f"from {hurried[0]} on, so their fill rates may not hold. Raise `time_limit_seconds`."
            )
            self._warnings.append(InputWarning(code="learning_cut_short", path="options", message=message))
        check_size(job, demands)
        return demands

    def _searches(self, demand: StoreDemand) -> list[StockSearch]:
        costs = np.array([self._costs[part] for part in demand.parts])
        groups = groups_of(demand, costs, demand.modelled_variance(self._job))
        # There is no answer without this first stock, so nothing stops it.
        return [self._search(group, demand.targets[group.classes], lambda: False) for group in groups]

    def _search(self, group: Group, targets: Floats, should_stop_greedy: Callable[[], bool]) -> StockSearch:
        return StockSearch(group, targets, greedy_stock(group, targets, should_stop_greedy), self._must_stop)

    def _seconds_left(self) -> float:
        return self._deadline - self._control.seconds

    def _must_stop(self) -> bool:
        return self._seconds_left() <= 0 or self._control.cancelled.is_set()

    def _publish(self) -> None:
        if self._control.publish:
            self._control.publish(self.result(None))

    def _improve(self, search: StockSearch, seconds: float, relative_gap: float) -> bool:
        """Gives the search its next round, if there is time for that."""
        if seconds <= 0 or self._must_stop():
            return False
        max_choices = CHOICES_PER_SECOND * (self._job.time_limit_seconds - self._control.seconds)
        return search.improve(self._backend, seconds, relative_gap, max_choices)

    def _start(self, searches: Sequence[StockSearch], relative_gap: float, rounds: int) -> bool:
        """Bounds each group, and solves outright those that are small. False if it was cut short."""
        for search in searches:
            if self._must_stop():
                return False
            search.start(relative_gap)
        for search in searches:
            while search.could_be_exact(rounds):
                if not self._improve(search, self._seconds_left(), 0):
                    return False
        return not self._must_stop()

    def _unproved(self) -> list[StockSearch]:
        return [
            search for search in self._all_searches if not search.is_within(self._job.options.relative_gap)
        ]

    def find_stock(self) -> None:
        """Gives each unproved group a round in turn, with an equal share of the time that is left."""
        gap = self._job.options.relative_gap
        self._start(self._all_searches, gap / 5, rounds=2)

        # The start gains the most, so only what follows leaves time for the test and the curve.
        if self._job.options.curve_targets or any(history.parts for history in self._histories):
            self._deadline *= TIME_FOR_THE_STOCK

        searches = self._unproved()
        while searches and not self._must_stop():
            self._publish()
            going_on = []
            for done, search in enumerate(searches):
                seconds = self._seconds_left() / (len(searches) - done)
                if self._improve(search, seconds, gap) and not search.is_within(gap):
                    going_on.append(search)
            searches = going_on
        self._publish()

    def test_on_held_back(self) -> None:
        """Every store at its own targets first, and at others with up to half of the time then left."""
        job = self._job
        self._deadline = job.time_limit_seconds
        tests = {}
        for index, (store, history) in enumerate(zip(job.stores, self._histories, strict=True)):
            if held_back_periods(job, history):
                try:
                    tests[index] = HeldBackTest(job, store, history, self._must_stop)
                    self._held_back[index] = tests[index].at_own_targets()
                except Stopped:
                    message = f"There was no time to test the method on the last periods, from {store.id} on."
                    self._warnings.append(
                        InputWarning(code="test_cut_short", path="options", message=message)
                    )
                    return
                except ProblemError:
                    message = f"At {store.id}, the test on the last periods needs too large a model."
                    self._warnings.append(
                        InputWarning(code="test_cut_short", path=f"stores[{index}]", message=message)
                    )
                    continue
            if history.parts:
                self._warnings += held_back_warnings(job, index, self._held_back.get(index))

        self._deadline -= self._seconds_left() / 2
        with suppress(Stopped):
            for index, test in tests.items():
                curve = list(map(test.at, CURVE_TARGETS)) if job.options.curve_targets else []
                self._held_back[index] = self._held_back[index].model_copy(update={"curve": curve})

    def trace_curve(self) -> None:
        """Investment against a target that all classes share, from the highest target down."""
        self._deadline = self._job.time_limit_seconds
        targets = sorted(set(self._job.options.curve_targets), reverse=True)
        for done, target in enumerate(targets):
            stores = self._started_at(target)
            if stores is None:
                message = f"There was no time to trace the curve at {target:g} and below."
                self._warnings.append(InputWarning(code="curve_cut_short", path="options", message=message))
                return

            seconds_per_target = self._seconds_left() / (len(targets) - done)
            self._tighten(list(chain.from_iterable(stores)), seconds_per_target / 2)

            for curve, store in zip(self._curves, stores, strict=True):
                totals = _totals(store)
                if curve:  # a stock that meets a higher target meets this one
                    totals["investment"] = min(totals["investment"], curve[0].investment)
                curve.insert(0, CurvePoint(target=target, **totals))

    def _tighten(self, searches: Sequence[StockSearch], seconds: float) -> None:
        end = self._control.seconds + seconds
        for search in searches:
            if search in self._all_searches:  # the recommended stock is settled
                continue
            while search.rounds < CURVE_ROUNDS and not search.is_within(CURVE_GAP):
                if not self._improve(search, end - self._control.seconds, CURVE_GAP):
                    break

    def _started_at(self, target: float) -> list[list[StockSearch]] | None:
        """Each store's searches for one point of the curve. None if they were cut short."""
        try:
            stores = [[self._at(target, search) for search in store] for store in self._stores]
        except Stopped:
            return None
        return stores if self._start(list(chain.from_iterable(stores)), CURVE_GAP, rounds=1) else None

    def _at(self, target: float, search: StockSearch) -> StockSearch:
        """Where the target is the one asked for, the curve shows the very stock that is recommended."""
        if self._must_stop():
            raise Stopped
        if (search.targets == target).all():
            return search
        return self._search(search.group, np.full(len(search.targets), target), self._must_stop)

    def stop_reason(self) -> StopReason:
        if self._control.cancelled.is_set():
            return "cancelled"
        return "time_limit" if self._unproved() else "gap_reached"

    def result(self, stop_reason: StopReason | None) -> ServicePartsResult:
        totals = _totals(self._all_searches)
        is_learned = any(demand.settings for demand in self._demands)
        return ServicePartsResult(
            **totals,
            distribution=self._job.distribution or ("negative_binomial" if is_learned else "poisson"),
            stop_reason=stop_reason,
            solver=self._backend.name,
            gap=1 - totals["lower_bound"] / totals["investment"] if totals["investment"] else 0.0,
            stores=list(map(self._store, range(len(self._stores)))),
            warnings=self._warnings,
            seconds=self._control.seconds,
        )

    def _store(self, index: int) -> StoreStock:
        demand = self._demands[index]
        searches = self._stores[index]

        # What is in no group has no demand: such a part gets no stock, and such a class lacks nothing.
        stock = np.zeros(len(demand.parts), dtype=int)
        part_fill = np.zeros(len(demand.parts))
        class_fill = np.ones(len(demand.classes))
        for search in searches:
            stock[search.group.parts] = search.stock
            part_fill[search.group.parts] = search.group.part_fill(search.stock)
            class_fill[search.group.classes] = search.group.class_fill(search.stock).clip(max=1)

        rate_cv = np.sqrt(demand.doubt_per_day / demand.part_per_day.clip(min=1e-300))
        arrays = (stock, part_fill, demand.part_per_day, demand.variance_to_mean, demand.lead_days, rate_cv)
        rows = zip(demand.parts, *(array.tolist() for array in arrays), strict=True)
        parts = [
            PartStock(
                part=part,
                stock=units,
                investment=units * self._costs[part],
                fill_rate=fill if per_day else None,
                demand_per_day=per_day,
                variance_to_mean=variance,
                lead_days=lead,
                rate_cv=cv if per_day and part in demand.patterns else None,
                pattern=demand.patterns.get(part),
            )
            for part, units, fill, per_day, variance, lead, cv in rows
        ]
        return StoreStock(
            **_totals(searches),
            id=self._job.stores[index].id,
            stock={each.part: each.stock for each in parts},
            fill_rates=dict(zip(demand.classes, class_fill.tolist(), strict=True)),
            targets=dict(zip(demand.classes, demand.targets.tolist(), strict=True)),
            parts=parts,
            curve=self._curves[index],
            learned=demand.settings,
            held_back=self._held_back.get(index),
        )


def _totals(searches: Sequence[StockSearch]) -> dict[str, float]:
    """Groups share no part and no class, so their bounds add up to a bound on the whole."""
    return {
        "investment": sum(each.investment for each in searches),
        "lower_bound": sum(each.bound for each in searches),
        "greedy_investment": sum(each.greedy_investment for each in searches),
    }
