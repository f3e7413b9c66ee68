"""Stocks a store as if its last periods were still to come, and then has it face them.

Nothing of those periods reaches the stock: the rates, and the settings behind them, are found afresh.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.history.held_back import WIDEST_TELLING_MARGIN, Achievement
from supplyroute.contracts.history.zero_chance import count_of
from supplyroute.contracts.stock.service_parts import ServicePartsInput, Store
from supplyroute.contracts.stock.service_parts_result import HeldBackFill
from supplyroute.solver.arrays import Flags, Floats
from supplyroute.solver.service_parts.demand import FEW_PERIODS, check_size, store_demand
from supplyroute.solver.service_parts.group import groups_of
from supplyroute.solver.service_parts.history import StoreHistory
from supplyroute.solver.service_parts.learned_demand import learned_demand
from supplyroute.solver.service_parts.learning.replay import replayed
from supplyroute.solver.service_parts.learning.signals import lumpiness_of
from supplyroute.solver.service_parts.marginal import Stopped
from supplyroute.solver.service_parts.search import StockSearch

CURVE_TARGETS = (0.8, 0.9, 0.95, 0.98)
GAP = 0.02
FEWEST_LEAD_TIMES = 2


class _Outcome(NamedTuple):
    """By row of the history. Units are by period too."""

    promised: Floats  # to its class
    part_fill: Floats  # that was expected of its part
    faced: Floats
    unfilled: Floats

    def achievement(self) -> Achievement:
        """Shortages come together, in one period or in one part, so the margin is the widest of three."""
        total = self.faced.sum()
        promised = self.promised @ self.faced.sum(axis=1) / total

        def scatter(units: Floats, axis: int) -> float:
            beyond_share = units - self.faced * units.sum() / total
            return float((beyond_share.sum(axis=axis) ** 2).sum())

        by_period = scatter(self.unfilled, 0)
        by_part = scatter(self.unfilled - self.faced * (1 - self.part_fill[:, None]), 1)
        # A few orders that all happen to be filled show no scatter, and prove little.
        by_chance = promised * (1 - promised) * (self.faced**2).sum()
        return Achievement(
            promised=promised,
            achieved=np.clip(1 - self.unfilled.sum() / total, 0, 1),
            margin=2 * np.sqrt(max(by_period, by_part, by_chance)) / total,
        )


class HeldBackTest:
    """Its steps raise `Stopped` when they are asked to stop, and `ProblemError` if the model is too large."""

    def __init__(
        self, job: ServicePartsInput, store: Store, history: StoreHistory, should_stop: Callable[[], bool]
    ) -> None:
        self._history = history
        self._should_stop = should_stop
        self._periods = held_back_periods(job, history)
        self._stop_if_asked()

        earlier = _cut_short(store, history, self._periods)
        measured = store_demand(job, earlier, 0)
        self._demand = learned_demand(job, earlier, StoreHistory.of(earlier, 0), measured, should_stop)
        self._stop_if_asked()
        check_size(job, [self._demand])
        costs = {part.id: part.unit_cost for part in job.parts}
        unit_cost = np.array([costs[part] for part in self._demand.parts])
        self._groups = list(groups_of(self._demand, unit_cost, self._demand.modelled_variance(job)))
        place = {part: at for at, part in enumerate(history.parts)}
        self._places = np.array([place[part] for part in self._demand.parts])

        self._faced = np.nan_to_num(history.units) * _is_tested(history, self._periods)[:, None]
        self._faced[:, : -self._periods] = 0
        units = history.by_part(np.nan_to_num(history.units))
        lead_days = np.array([store.part_lead_days.get(part, store.lead_days) for part in history.parts])
        self._part_faced = history.by_part(self._faced)
        self._demands = replayed(
            units,
            self._part_faced,
            lead_days / (job.period_days or 1),
            lumpiness_of(history.part_units()),
            np.random.default_rng(0),
        )

    def _stop_if_asked(self) -> None:
        if self._should_stop():
            raise Stopped

    def at_own_targets(self) -> HeldBackFill:
        outcome = self._outcome(self._demand.targets)
        rows_of = defaultdict(list)
        for row in np.flatnonzero(outcome.faced.any(axis=1)):
            rows_of[self._history.row_class[row]].append(row)
        return HeldBackFill(
            **dict(outcome.achievement()),
            periods=self._periods,
            units=outcome.faced.sum(),
            classes={
                name: _Outcome(*(each[rows] for each in outcome)).achievement()
                for name, rows in rows_of.items()
            },
            curve=[],
        )

    def at(self, target: float) -> Achievement:
        """If every class had that target."""
        return self._outcome(np.full(len(self._demand.classes), target)).achievement()

    def _outcome(self, targets: Floats) -> _Outcome:
        history = self._history
        promised = targets.copy()
        stock = np.zeros(len(history.parts))
        part_fill = np.zeros(len(history.parts))
        for group in self._groups:
            self._stop_if_asked()
            own = targets[group.classes]
            search = StockSearch(group, own, group.top, self._should_stop)
            search.start(GAP)
            promised[group.classes] = group.class_fill(search.stock).clip(max=1)
            stock[self._places[group.parts]] = search.stock
            part_fill[self._places[group.parts]] = group.part_fill(search.stock)
        self._stop_if_asked()

        demands = self._demands
        unfilled = np.zeros_like(self._part_faced)
        is_unfilled = demands.ahead >= stock[demands.row]
        np.add.at(unfilled, (demands.row, demands.period), demands.units * is_unfilled)
        unfilled_share = unfilled / self._part_faced.clip(min=1e-300)
        by_class = dict(zip(self._demand.classes, promised, strict=True))
        return _Outcome(
            promised=np.array([by_class[name] for name in history.row_class]),
            part_fill=part_fill[history.row_part],
            faced=self._faced,
            unfilled=self._faced * unfilled_share[history.row_part],
        )


def held_back_periods(job: ServicePartsInput, history: StoreHistory) -> int:
    """As many as the stock is to stand for, but at most a third. 0 if they would have nothing to test."""
    length = history.units.shape[1]
    if length < FEW_PERIODS:
        return 0
    periods = min(job.horizon_periods, length // 3)
    return periods if (history.units[_is_tested(history, periods), -periods:] > 0).any() else 0


def _is_tested(history: StoreHistory, periods: int) -> Flags:
    """By row. One that starts within the held-back periods could not have been planned for."""
    return np.asarray(~np.isnan(history.units[:, :-periods]).all(axis=1))


def _cut_short(store: Store, history: StoreHistory, periods: int) -> Store:
    """Without its last periods; and without given rates, whose demand is not on record."""
    histories: dict[str, dict[str, list[float]]] = {each.id: {} for each in store.classes}
    for row in np.flatnonzero(_is_tested(history, periods)):
        part = history.parts[history.row_part[row]]
        histories[history.row_class[row]][part] = history.units[row, :-periods].tolist()
    classes = [
        each.model_copy(update={"history": histories[each.id], "demand_per_day": {}})
        for each in store.classes
    ]
    return store.model_copy(update={"classes": classes})


def held_back_warnings(
    job: ServicePartsInput, index: int, test: HeldBackFill | None
) -> Iterator[InputWarning]:
    store = job.stores[index]

    def warning(code: str, text: str) -> InputWarning:
        return InputWarning(code=code, path=f"stores[{index}]", message=f"At {store.id}, {text}")

    too_short = "the history is too short to tell whether the fill rates will hold."
    if test is None:
        needs = f"A test needs {FEW_PERIODS} periods, with demand in the last of them."
        yield warning("too_short_to_test", f"{too_short} {needs}")
        return

    last = f"the last {count_of(test.periods, 'period')}"
    if test.margin > WIDEST_TELLING_MARGIN and not test.is_missed:
        luck = f"Chance alone may move the test on {last} by {100 * test.margin:.0f} points."
        yield warning("too_short_to_test", f"{too_short} {luck}")
    elif test.periods * (job.period_days or 1) < FEWEST_LEAD_TIMES * store.lead_days:
        yield warning("too_short_to_test", f"{too_short} The test on {last} spans under two lead times.")

    # Of many classes, some miss by chance. So the store is judged as a whole, and a class by a wider margin.
    missed = {f"class {name}": each for name, each in test.classes.items() if _is_far_off(each)}
    for name, each in ({"the store": test} if test.is_missed else dict(list(missed.items())[:1])).items():
        advice = " Leave `distribution` out, to have the demand learned." if job.distribution else ""
        text = (
            f"this method would have filled {each.achieved:.1%} for {name} in {last}, "
            f"where it promised {each.promised:.1%}.{advice}"
        )
        yield warning("promise_missed", text)


def _is_far_off(test: Achievement) -> bool:
    return test.model_copy(update={"margin": 1.5 * test.margin}).is_missed
