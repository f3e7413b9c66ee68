"""Regresses the shortage that was removed on what was spent, through the origin."""

import numpy as np
from scipy.special import stdtrit

from supplyroute.contracts.base.problems import ProblemError, fault, problem
from supplyroute.contracts.history.shortage_fit import (
    Observation,
    ShortageFitInput,
)
from supplyroute.contracts.routing.reviews import GivenPlan
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.review import valid_plan_cost

MIN_SPENDING = 1e-9
MIN_SLOPE = 1e-12


class Regression:
    """Least squares of y, the unit-days of shortage that a plan removed, on x, its transport cost.

        slope = sum(x y) / sum(x^2)

    The shortage cost that the spending implies is 1 / slope. The method is that of section 4.2.2 of the
    journal paper on Dell's routing. Raises if the observations imply no cost.
    """

    def __init__(self, job: ShortageFitInput) -> None:
        self.points = [Observation(**dict(row), as_of=None, rates=None) for row in job.history]
        self.points += [_observed(case, index) for index, case in enumerate(job.cases)]
        self._spent = np.array([point.transport_cost for point in self.points])
        self._removed = np.array([point.shortage_reduction for point in self.points])

        field = "history" if job.history else "cases"
        if self._spent.max() < MIN_SPENDING:
            raise _no_fit(field, "nothing was spent on transport")
        self.slope = float(self._spent @ self._removed / (self._spent @ self._spent))
        if self.slope < MIN_SLOPE:
            raise _no_fit(field, "on the whole the spending removed no shortage")
        self._residuals = self._removed - self.slope * self._spent

    def explained(self, *, about_mean: bool) -> float | None:
        """R squared: 1 - sum(e^2) / sum((y - c)^2), for residuals e, and c zero or the mean of y."""
        if about_mean and np.ptp(self._removed) == 0:
            return None
        centre = self._removed.mean() if about_mean else 0.0
        squares = ((self._removed - centre) ** 2).sum()
        return float(1 - (self._residuals**2).sum() / squares)

    def interval(self) -> tuple[float | None, float | None]:
        """The 95% interval of 1 / slope. An end that the data do not bound is None.

        Larger spending scatters more, so the slope's standard error is the robust one known as HC3:

            sqrt(sum((x e / (1 - h))^2)) / sum(x^2),  with leverage h = x^2 / sum(x^2)
        """
        is_spent = self._spent > 0
        spent = self._spent[is_spent]
        residuals = self._residuals[is_spent]
        leverage = spent**2 / (spent @ spent)
        if leverage.max() > 1 - 1e-12:  # one point sets the slope alone
            return None, None

        standard_error = np.linalg.norm(spent * residuals / (1 - leverage)) / (spent @ spent)
        margin = float(stdtrit(len(spent) - 1, 0.975) * standard_error)
        low = 1 / (self.slope + margin)
        high = 1 / (self.slope - margin) if margin < self.slope else None
        return low, high


def _observed(case: GivenPlan, index: int) -> Observation:
    """What an analyst's plan cost, and the shortage that it removed, with no discount for later days."""
    part = case.instance.model_copy(update={"shortage_half_life_days": None})
    cost = valid_plan_cost(case.model_copy(update={"instance": part}), ["cases", index])
    do_nothing = evaluate(routing_network(part), Plan()).cost
    return Observation(
        name=case.label,
        as_of=part.as_of,
        transport_cost=cost.transport,
        shortage_reduction=(do_nothing.shortage - cost.shortage) / part.shortage_cost,
        rates=None,
    )


def _no_fit(field: str, reason: str) -> ProblemError:
    detail = f"No shortage cost fits: {reason}."
    return ProblemError(problem("no-fit", 422, detail, [fault([field], None, reason)]))
