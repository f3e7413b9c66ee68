"""The function that solves each kind of job, and the one that checks it first.

They are named and not imported, so that a process loads only what it uses, and the API no MIP solver.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning, ProblemError, problem
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import kind_of_input
from supplyroute.solver.control import Control
from supplyroute.solver.setbacks import GUROBI_UNAVAILABLE, recording_setbacks

Solve = Callable[[Any, Control], Output]


@dataclass(frozen=True)
class Method:
    """Each is `module:function`, under `supplyroute.solver`."""

    solve: str
    check: str | None = None  # raises the faults that only a model can find

    def solver(self) -> Solve:
        function: Solve = _load(self.solve)
        return function

    def __call__(self, job: JobInput, control: Control) -> Output:
        """A solve that never searched is no answer, so it gets one more try, with everything loaded."""
        for _ in range(2):
            with recording_setbacks() as setbacks:
                result = self.solver()(job, control)
            if not setbacks.had_no_time_to_search:
                return _with_fallback(result, setbacks.fallback) if setbacks.fallback else result
            control.restart_clock()

        detail = "The time limit ran out before the search could begin. Raise `time_limit_seconds`."
        raise ProblemError(problem("no-time-to-search", 422, detail))


SOLVERS = {
    "routing": Method("routing.solve:solve_routing", "routing.checks:check_pins"),
    "beat-plan": Method("routing.beat:solve_beat_plan", "routing.checks:check_given_plan"),
    "frontier": Method("routing.frontier:solve_frontier", "routing.checks:check_question"),
    "joint-routing": Method("joint.solve:solve_joint_routing", "joint.controls:check_pins"),
    "joint-group": Method("joint.solve:solve_joint_group"),
    "allocation": Method("allocation.solve:solve_allocation", "allocation.controls:check_pins"),
    "prioritization": Method("prioritization.solve:solve_prioritization"),
    "draft": Method("prioritization.draft:solve_draft"),
    "rerun": Method("prioritization.reruns:solve_rerun"),
    "region": Method("prioritization.region:solve_region"),
    "joint-plan": Method("prioritization.joint:solve_joint_plan"),
    "stock-target": Method("stock_targets.solve:solve_stock_target", "stock_targets.solve:Hub"),
    "service-parts": Method("service_parts.solve:solve_service_parts", "service_parts.demand:store_demands"),
    "fit-forecast-error": Method("calibration.forecast_error:solve_forecast_fit"),
    "fit-delays": Method("delay_fit.solve:solve_delay_fit"),
    "fit-shortage-cost": Method(
        "calibration.shortage_cost:solve_shortage_fit", "calibration.checks:check_cases"
    ),
    "rate-range": Method("calibration.rate_range:solve_rate_range"),
    "backtest": Method("backtest.solve:solve_backtest", "backtest.checks:check_demand"),
    "replay": Method("backtest.replay:solve_replay"),
    "what-if": Method("what_if.solve:solve_what_if"),
}


def check(job: JobInput) -> None:
    """Called before a job is accepted, so that it does not fail later for a fault of its input."""
    if name := SOLVERS[kind_of_input(job).name].check:
        _load(name)(job)


def is_reusable(result: Output) -> bool:
    """Not if HiGHS stood in for Gurobi, which may be back for the next post."""
    return result.is_complete and all(each.code != GUROBI_UNAVAILABLE for each in _warnings(result))


def _with_fallback(result: Output, fallback: InputWarning) -> Output:
    others = [each for each in _warnings(result) if each.code != GUROBI_UNAVAILABLE]
    return result.model_copy(update={"warnings": [fallback, *others]})


def _warnings(result: Any) -> list[InputWarning]:
    """Every kind's result has them."""
    return list(result.warnings)


def _load(name: str) -> Any:
    return resolve_name(f"supplyroute.solver.{name}")
