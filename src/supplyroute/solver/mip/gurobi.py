"""Gurobi, on one thread."""

from typing import Any, Literal

import gurobipy
import numpy as np
from gurobipy import GRB

from supplyroute.solver.mip.backend import MipOutcome, Request, SolverUnavailable, Status
from supplyroute.solver.mip.model import Matrices

# The most variables, and constraints, that the licence bundled with gurobipy allows.
RESTRICTED_SIZE = 2000
STATUSES = {
    GRB.OPTIMAL: Status.SOLVED,
    GRB.INFEASIBLE: Status.INFEASIBLE,
    GRB.TIME_LIMIT: Status.STOPPED,
    GRB.NODE_LIMIT: Status.STOPPED,
    GRB.INTERRUPTED: Status.STOPPED,
}
# The licence or its server has gone in the middle of a solve.
LICENCE_ERRORS = (
    GRB.Error.NO_LICENSE,
    GRB.Error.NETWORK,
    GRB.Error.JOB_REJECTED,
    GRB.Error.CLOUD,
    GRB.Error.CSWORKER,
)


def _unusable(error: gurobipy.GurobiError) -> SolverUnavailable:
    return SolverUnavailable(f"Gurobi has no usable licence ({str(error).strip()}).")


class Gurobi:
    name: Literal["gurobi"] = "gurobi"

    def __init__(self) -> None:
        try:
            self._environment = gurobipy.Env(params={"OutputFlag": 0, "Threads": 1})
        except gurobipy.GurobiError as error:
            raise _unusable(error) from None

    def has_full_licence(self) -> bool:
        """Told by solving a model just too large for the restricted one."""
        try:
            with gurobipy.Model(env=self._environment) as probe:
                probe.addVars(RESTRICTED_SIZE + 1)
                probe.optimize()
        except gurobipy.GurobiError as error:
            if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
                return False
            raise _unusable(error) from None
        return True

    def solve(self, model: Matrices, request: Request) -> MipOutcome:
        try:
            return self._solve(model, request)
        except gurobipy.GurobiError as error:
            if error.errno in LICENCE_ERRORS:
                raise _unusable(error) from None
            raise

    def _solve(self, model: Matrices, request: Request) -> MipOutcome:
        with gurobipy.Model(env=self._environment) as native:
            columns = _load(native, model)
            _set_parameters(native, request)
            try:
                _optimize(native, columns, request)
            except gurobipy.GurobiError as error:
                if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                    raise
                raise SolverUnavailable(
                    f"The Gurobi licence allows {RESTRICTED_SIZE} variables and constraints; "
                    f"this model has {native.NumVars} and {native.NumConstrs}."
                ) from None
            return _outcome(native, columns)


def _outcome(native: Any, columns: Any) -> MipOutcome:
    status = STATUSES.get(native.Status, Status.FAILED)
    if status in (Status.FAILED, Status.INFEASIBLE):
        return MipOutcome(status)

    values = np.array(columns.X) if native.SolCount else None
    if native.IsMIP:
        return MipOutcome(status, values, native.ObjBound)
    if status is Status.SOLVED:
        return MipOutcome(status, values, native.ObjVal)
    return MipOutcome(status, values)  # an unfinished LP bounds nothing


def _load(native: Any, model: Matrices) -> Any:
    """Gives the columns."""
    kinds = np.where(model.integer, GRB.INTEGER, GRB.CONTINUOUS)
    columns = native.addMVar(model.column_count, lb=model.lower, ub=model.upper, obj=model.cost, vtype=kinds)
    native.ObjCon = model.offset

    equal = model.row_lower == model.row_upper
    for sense, rows, side in (
        (GRB.EQUAL, equal, model.row_lower),
        (GRB.GREATER_EQUAL, ~equal & np.isfinite(model.row_lower), model.row_lower),
        (GRB.LESS_EQUAL, ~equal & np.isfinite(model.row_upper), model.row_upper),
    ):
        if rows.any():
            native.addMConstr(model.matrix[rows], columns, sense, side[rows])
    return columns


def _set_parameters(native: Any, request: Request) -> None:
    native.Params.TimeLimit = max(request.seconds, 0.0)
    native.Params.MIPGapAbs = request.absolute_gap
    native.Params.MIPGap = 0.0
    native.Params.Seed = request.seed
    native.Params.DualReductions = 0  # so that infeasible is told from unbounded
    if request.node_limit is not None:
        native.Params.NodeLimit = request.node_limit
    if request.bound_only:
        native.Params.Heuristics = 0


def _optimize(native: Any, columns: Any, request: Request) -> None:
    """Gurobi would swallow a callback's exception, so it is kept and raised afterwards."""
    errors: list[BaseException] = []

    def callback(running: Any, where: int) -> None:
        try:
            if where == GRB.Callback.MIPSOL and request.on_solution:
                request.on_solution(np.array(running.cbGetSolution(columns)))
            if where == GRB.Callback.MIP and request.on_bound:
                bound = running.cbGet(GRB.Callback.MIP_OBJBND)
                if abs(bound) < GRB.INFINITY:
                    request.on_bound(bound)
            if request.should_stop():
                running.terminate()
        except BaseException as error:
            errors.append(error)
            running.terminate()

    native.optimize(callback)
    if errors:
        raise errors[0]
