"""The LP over each fill rate's concave hull: one step to the best fill rate a unit, then single units."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.mip.highs import load
from supplyroute.solver.mip.model import Model
from supplyroute.solver.service_parts.group import Group

# A part's steps end where it has less than this left to fill, of what the highest target leaves unfilled.
MIN_UNFILLED = 1e-4
INTEGER_TOLERANCE = 1e-7
MANY_STEPS = 20_000  # from here on HiGHS takes seconds, in which it cannot be stopped
CLOSE_CALL = 2  # a step stays open in a dive if its worth is within this factor of its cost


def _hull_steps(group: Group, targets: Floats) -> tuple[Ints, Floats, Floats]:
    """For each step: the choice that it leads to, the fill rate that it gains, and its cost.

    A fill rate is S-shaped. Its hull goes straight from level 0 to the knee, the level with the most
    fill rate a unit, and follows the curve from there.
    """
    per_unit = group.fill / group.level.clip(min=1)
    best_per_unit = np.maximum.reduceat(per_unit, group.first[:-1])
    knee = group.first_level(per_unit == best_per_unit[group.part])[group.part]
    is_knee = group.level == knee

    gain = np.where(is_knee, group.fill, np.diff(group.fill, prepend=0.0))
    units = np.where(is_knee, group.level, 1)
    unfilled_before = 1 - group.fill + gain
    is_useful = unfilled_before > MIN_UNFILLED * (1 - targets.max())

    steps = np.flatnonzero(is_knee | ((group.level > knee) & is_useful))
    return steps, gain[steps], group.unit_cost[group.part[steps]] * units[steps]


def _price_limits(gains: csr_array, cost: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """The least and the most that each class's price can be. `gains` is by class and step.

    A class's price is highest if no other pays for its steps, and lowest if the others pay their highest.
    """

    def prices(paid: Floats) -> Floats:
        found = np.zeros(len(targets))
        left = cost - gains.T @ paid
        for row, (start, end) in enumerate(pairwise(gains.indptr)):
            gain = gains.data[start:end].clip(min=1e-200)
            asked = np.r_[left[gains.indices[start:end]] / gain + paid[row], 0]
            order = np.argsort(asked[:-1])
            enough = np.searchsorted(gain[order].cumsum(), targets[row])
            found[row] = asked[order[enough]] if enough < len(order) else asked.max()
        return found.clip(min=0)

    highest = prices(np.zeros(len(targets)))
    return prices(highest), highest


def _interrupt_if_asked(event: Any) -> None:
    should_stop = event.user_data
    if should_stop():
        event.interrupt()


class HullLp:
    """A column for each step, between 0 and 1, and a row for each class.

    It gives `prices` for the classes and a stock to start from. No bound rests on its objective.
    """

    def __init__(self, group: Group, targets: Floats, should_stop: Callable[[], bool]) -> None:
        self._group = group
        self._targets = targets
        self._should_stop = should_stop
        self._steps, self._gain, self._cost = _hull_steps(group, targets)

        # The solver works in units of a mean step's cost, and of what each target leaves unfilled.
        self._money_unit = max(self._cost.mean(), 1e-9)
        self._row_scale = 1 / (1 - targets)

        self._settled = np.zeros(len(group.parts), dtype=np.int64)  # stock that is no longer in question
        self._taken = np.zeros(len(self._steps))
        self.prices = np.zeros(len(targets))
        if len(self._steps) > MANY_STEPS:
            self._settle_the_plain()
        if self._load(targets - group.class_fill(self._settled)) < np.inf:
            self._read()
            duals = np.array(self._highs.getSolution().row_dual)
            self.prices = (duals * self._row_scale * self._money_unit).clip(min=0)

    @property
    def _parts(self) -> Ints:
        """By step."""
        return self._group.part[self._steps]

    def _settle_the_plain(self) -> None:
        """Takes the steps that any possible prices would buy, and drops those that none would."""
        gains = csr_array(self._group.weights[:, self._parts].multiply(self._gain))
        least, most = (gains.T @ prices for prices in _price_limits(gains, self._cost, self._targets))
        is_taken = least > CLOSE_CALL * self._cost
        self._taken = is_taken.astype(float)
        self._keep_open(~is_taken & (CLOSE_CALL * most >= self._cost))

    def _load(self, needed: Floats) -> float:
        """Builds and solves the LP that adds so much to each class's fill rate."""
        count = len(self._steps)
        weights = self._group.weights[:, self._parts].tocoo()
        class_gain = weights.data * self._gain[weights.col]

        model = Model()
        model.columns(count, cost=self._cost / self._money_unit, upper=1)
        model.rows(len(needed), lower=needed * self._row_scale)
        model.add(weights.row, weights.col, class_gain * self._row_scale[weights.row])

        self._highs = load(model.matrices(), {"presolve": "off"})
        self._highs.cbSimplexInterrupt.subscribe(_interrupt_if_asked, self._should_stop)
        self._lower = np.zeros(count)
        self._upper = np.ones(count)
        return self._solve()

    def stock(self) -> Ints:
        """The solution, rounded up."""
        stock = self._settled.copy()
        taken = self._steps[self._taken > INTEGER_TOLERANCE]
        np.maximum.at(stock, self._group.part[taken], self._group.level[taken])
        return stock

    def _narrow(self) -> None:
        """Steps that are plainly worth their cost, or plainly not, only slow each solve."""
        worth = (self._group.weights.T @ self.prices)[self._parts] * self._gain
        is_open = (worth <= CLOSE_CALL * self._cost) & (CLOSE_CALL * worth >= self._cost)
        self._keep_open(is_open)
        self._load(self._targets - self._group.class_fill(self._settled))

    def _keep_open(self, is_open: Flags) -> None:
        taken = self._taken
        self._taken = np.where(is_open, 0, taken)
        self._settled = self.stock()

        self._steps = self._steps[is_open]
        self._gain = self._gain[is_open]
        self._cost = self._cost[is_open]
        self._taken = taken[is_open]

    def dive(self, negligible: float) -> None:
        """Settles the dearest split step whichever way is cheaper, until what is split costs little."""
        self._narrow()
        while not self._should_stop():
            is_split = (self._taken > INTEGER_TOLERANCE) & (self._taken < 1 - INTEGER_TOLERANCE)
            if self._cost[is_split].sum() <= negligible:
                return
            dearest = int(np.argmax(np.where(is_split, self._cost, 0)))
            if self._settle(dearest) == np.inf:
                return
            self._read()

    def _settle(self, step: int) -> float:
        """Leaves out the step and its part's later ones, or takes it and the earlier. Gives the new cost."""
        own = np.flatnonzero(self._parts == self._parts[step]).astype(np.int32)
        lower = self._lower[own]
        upper = self._upper[own]
        leaving = (lower, np.where(own >= step, 0, upper))
        taking = (np.where(own <= step, 1, lower), upper)
        unlikely, likely = (taking, leaving) if self._taken[step] < 0.5 else (leaving, taking)

        # The likelier way goes last, so that it need not be solved again.
        unlikely_cost = self._with_bounds(own, *unlikely)
        likely_cost = self._with_bounds(own, *likely)
        if unlikely_cost < likely_cost:
            return self._with_bounds(own, *unlikely)
        return likely_cost

    def _with_bounds(self, steps: np.ndarray, lower: Floats, upper: Floats) -> float:
        self._lower[steps] = lower
        self._upper[steps] = upper
        self._highs.changeColsBounds(len(steps), steps, lower, upper)
        return self._solve()

    def _solve(self) -> float:
        """The objective, or infinity if the solver found no optimum."""
        self._highs.run()
        is_solved = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return float(self._highs.getObjectiveValue()) if is_solved else np.inf

    def _read(self) -> None:
        self._taken = np.array(self._highs.getSolution().col_value)
