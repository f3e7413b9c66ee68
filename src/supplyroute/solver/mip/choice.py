"""Chooses the back end that a solve asks for."""

from contextlib import suppress
from importlib.util import find_spec

from supplyroute.contracts.base.options import SolverName
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.solver.mip.backend import Backend
from supplyroute.solver.mip.highs import Highs


def choose_backend(name: SolverName) -> Backend:
    """The licence is looked at afresh for each solve: it may lapse, or be installed, while a worker runs."""
    if name == "highs":
        return Highs()

    if find_spec("gurobipy") is None:
        if name == "auto":
            return Highs()
        detail = (
            "Gurobi is not installed. Install supplyroute[gurobi] with a licence, or use `highs` or `auto`."
        )
        raise ProblemError(problem("solver-unavailable", 422, detail))

    from supplyroute.solver.mip.gurobi import Gurobi

    if name == "gurobi":
        return Gurobi()
    with suppress(ProblemError):
        gurobi = Gurobi()
        if gurobi.has_full_licence():
            return gurobi
    return Highs()
