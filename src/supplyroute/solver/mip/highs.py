"""HiGHS, on one thread."""

import math
from typing import Any, Literal

import highspy
import numpy as np

from supplyroute.solver.mip.backend import MipOutcome, Request, Status
from supplyroute.solver.mip.model import Matrices

_Native = highspy.HighsModelStatus
STATUSES = {
    _Native.kOptimal: Status.SOLVED,
    _Native.kInfeasible: Status.INFEASIBLE,
    _Native.kTimeLimit: Status.STOPPED,
    _Native.kSolutionLimit: Status.STOPPED,
    _Native.kInterrupt: Status.STOPPED,
}
BOUND_ONLY = {
    "presolve": "off",  # it folds away the rows that give the best cuts
    "mip_detect_symmetry": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Highs:
    name: Literal["highs"] = "highs"

    def solve(self, model: Matrices, request: Request) -> MipOutcome:
        is_linear = not model.integer.any()
        highs = load(model, _options(request))
        errors = _subscribe(highs, request, is_linear=is_linear)
        highs.run()
        if errors:
            raise errors[0]

        status = STATUSES.get(highs.getModelStatus(), Status.FAILED)
        if status in (Status.FAILED, Status.INFEASIBLE):
            return MipOutcome(status)

        info = highs.getInfo()
        has_solution = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if has_solution else None
        if not is_linear:
            return MipOutcome(status, values, info.mip_dual_bound)
        if status is Status.SOLVED:
            return MipOutcome(status, values, info.objective_function_value)
        return MipOutcome(status, values)  # an unfinished LP bounds nothing


def load(model: Matrices, options: dict[str, Any]) -> Any:
    """A silent HiGHS that holds the model. Roles mean nothing to it."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in ({"output_flag": False, "threads": 1} | options).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name}={value}")

    highs.passModel(
        model.column_count,
        len(model.row_lower),
        model.matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        model.offset,
        model.cost,
        model.lower,
        model.upper,
        model.row_lower,
        model.row_upper,
        model.matrix.indptr,
        model.matrix.indices,
        model.matrix.data,
        model.integer.astype(np.int32),
    )
    return highs


def _options(request: Request) -> dict[str, Any]:
    options: dict[str, Any] = {
        "random_seed": request.seed,
        "time_limit": max(request.seconds, 0.0),
        "mip_abs_gap": request.absolute_gap,
        "mip_rel_gap": 0.0,
    }
    if request.node_limit is not None:
        options["mip_max_nodes"] = request.node_limit
    if request.bound_only:
        options |= BOUND_ONLY
    return options


def _subscribe(highs: Any, request: Request, *, is_linear: bool) -> list[BaseException]:
    """Wires the callbacks. HiGHS would swallow their exceptions, so they are collected for the caller."""
    errors: list[BaseException] = []

    def on_solution(event: Any) -> None:
        try:
            if request.on_solution:
                request.on_solution(np.array(event.data_out.mip_solution))
        except BaseException as error:
            errors.append(error)

    def on_poll(event: Any) -> None:
        try:
            bound = event.data_out.mip_dual_bound
            if request.on_bound and math.isfinite(bound):
                request.on_bound(bound)
            if errors or request.should_stop():
                event.interrupt()
        except BaseException as error:
            errors.append(error)
            event.interrupt()

    def on_simplex_poll(event: Any) -> None:
        if request.should_stop():
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_poll)
    if is_linear:
        highs.cbSimplexInterrupt.subscribe(on_simplex_poll)
    return errors
