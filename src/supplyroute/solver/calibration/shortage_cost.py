"""The shortage cost that past spending implies, by regression and by matching rates."""

import math
from collections.abc import Iterator
from statistics import median

from supplyroute.contracts.base.problems import InputWarning, Problem
from supplyroute.contracts.history.shortage_fit import (
    Observation,
    RateRange,
    RateRangeInput,
    ShortageFitInput,
    ShortageFitResult,
)
from supplyroute.contracts.kinds import RATE_RANGE
from supplyroute.solver.calibration.regression import Regression
from supplyroute.solver.control import Control
from supplyroute.solver.routing.rates import least_proved

FEW_POINTS = 5
WEAK_R_SQUARED = 0.5


def solve_shortage_fit(job: ShortageFitInput, control: Control) -> ShortageFitResult:
    fit = Regression(job)
    questions = [
        RateRangeInput.model_construct(**dict(case), spend_tolerance=job.spend_tolerance)
        for case in job.cases
    ]
    outcomes = control.children.gather(RATE_RANGE, questions)
    ranges = [each for each in outcomes if isinstance(each, RateRange)]

    points = list(fit.points)  # the history's, and then the cases'
    for index, outcome in enumerate(outcomes, start=len(job.history)):
        if isinstance(outcome, RateRange) and outcome.is_complete:
            points[index] = points[index].model_copy(update={"rates": outcome})

    low, high = fit.interval()
    return ShortageFitResult(
        shortage_cost=1 / fit.slope,
        slope=fit.slope,
        r_squared=fit.explained(about_mean=False) or 0.0,
        centred_r_squared=fit.explained(about_mean=True),
        shortage_cost_low=low,
        shortage_cost_high=high,
        matching_rate=_matching_rate(points),
        observations=points,
        stop_reason=least_proved(each.stop_reason for each in ranges) if ranges else None,
        seconds=control.seconds + sum(each.seconds for each in ranges),
        warnings=[*job.warnings(), *_warnings(points, fit, outcomes)],
    )


def _matching_rate(points: list[Observation]) -> float | None:
    """The median, over the cases whose range has both ends, of the geometric mean of those ends."""
    ranges = [point.rates for point in points if point.rates]
    middles = [math.sqrt(each.lowest * each.highest) for each in ranges if each.lowest and each.highest]
    return median(middles) if middles else None


def _is_weak(fit: Regression) -> bool:
    is_no_better_than_the_mean = (fit.explained(about_mean=True) or 0.0) <= 0
    return is_no_better_than_the_mean or (fit.explained(about_mean=False) or 0.0) < WEAK_R_SQUARED


def _warnings(
    points: list[Observation], fit: Regression, outcomes: list[RateRange | Problem]
) -> Iterator[InputWarning]:
    count = sum(point.transport_cost > 0 for point in points)
    if count < FEW_POINTS:
        message = (
            f"Money was spent on {count} of the occasions. With under {FEW_POINTS}, R squared says little."
        )
        yield InputWarning(code="few_observations", path="history", message=message)
    elif _is_weak(fit):
        message = (
            "Spending explains little of the reduction, so no one rate describes it. Fit like parts apart."
        )
        yield InputWarning(code="weak_fit", path="history", message=message)

    for index, each in enumerate(outcomes):
        if isinstance(each, Problem):
            message = f"The case has no range of rates: {each.detail}"
            yield InputWarning(code="case_unsolved", path=f"cases[{index}]", message=message)
        elif each.stop_reason != "gap_reached":
            message = "Its range of rates is an estimate: not every solve was proved. More time may move it."
            yield InputWarning(code="rates_estimated", path=f"cases[{index}]", message=message)
