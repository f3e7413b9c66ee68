"""Regresses the shortage that was removed on what was spent, through the origin."""

import numpy as np
from scipy.special import stdtrit

from supplyroute.contracts.base.problems import ProblemError, fault, problem
from supplyroute.contracts.history.shortage_fit import (
    Observation,
    ShortageFitInput,
)
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.review import valid_plan_cost

LEAST_SPENDING, LEAST_SLOPE = 1e-9, 1e-12


class Regression:
    """Raises if the observations imply no cost."""

    def __init__(self, job: ShortageFitInput) -> None:
        self.points = [Observation(**dict(row), as_of=None, rates=None) for row in job.history]
        for index, case in enumerate(job.cases):
            part = case.instance.model_copy(update={"shortage_half_life_days": None})
            cost = valid_plan_cost(case.model_copy(update={"instance": part}), ["cases", index])
            removed = (
                evaluate(routing_network(part), Plan()).cost.shortage - cost.shortage
            ) / part.shortage_cost
            self.points.append(
                Observation(
                    name=case.label,
                    as_of=case.instance.as_of,
                    transport_cost=cost.transport,
                    shortage_reduction=removed,
                    rates=None,
                )
            )
        self._spent = np.array([each.transport_cost for each in self.points])
        self._removed = np.array([each.shortage_reduction for each in self.points])
        field = "history" if job.history else "cases"
        if self._spent.max() < LEAST_SPENDING:
            raise _no_fit(field, "nothing was spent on transport")
        self.slope = float(self._spent @ self._removed / (self._spent @ self._spent))
        if self.slope < LEAST_SLOPE:
            raise _no_fit(field, "on the whole the spending removed no shortage")
        self._residuals = self._removed - self.slope * self._spent

    def explained(self, *, about_mean: bool) -> float | None:
        squares = ((self._removed - about_mean * self._removed.mean()) ** 2).sum()
        if about_mean and np.ptp(self._removed) == 0:
            return None
        return float(1 - (self._residuals**2).sum() / squares)

    def interval(self) -> tuple[float | None, float | None]:
        """Of the inverse slope. The error is robust (HC3), since larger spending scatters more."""
        is_spent = self._spent > 0
        spent, residuals = self._spent[is_spent], self._residuals[is_spent]
        leverage = spent**2 / (spent @ spent)
        if leverage.max() > 1 - 1e-12:
            return None, None
        error = np.linalg.norm(spent * residuals / (1 - leverage)) / (spent @ spent)
        margin = float(stdtrit(len(spent) - 1, 0.975) * error)
        return 1 / (self.slope + margin), 1 / (self.slope - margin) if margin < self.slope else None


def _no_fit(field: str, reason: str) -> ProblemError:
    detail = f"No shortage cost fits: {reason}."
    return ProblemError(problem("no-fit", 422, detail, [fault([field], None, reason)]))
