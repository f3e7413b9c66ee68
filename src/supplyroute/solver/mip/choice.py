"""Chooses the back end that a solve asks for."""

import math
import time
from importlib.util import find_spec

from supplyroute.contracts.base.options import SolverName
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.planning.results import BackendName
from supplyroute.solver.mip.backend import Backend, MipOutcome, Request
from supplyroute.solver.mip.highs import Highs
from supplyroute.solver.mip.model import Matrices

LICENCE_CHECK_SECONDS = 60  # a licence may lapse, or be installed, while a worker runs


def choose_backend(name: SolverName) -> Backend:
    if name == "gurobi":
        return _gurobi()
    return _GurobiWhileLicensed() if name == "auto" and _licence.is_full() else Highs()


def _gurobi() -> Backend:
    if find_spec("gurobipy") is None:
        detail = (
            "Gurobi is not installed. Install supplyroute[gurobi] with a licence, or use `highs` or `auto`."
        )
        raise ProblemError(problem("solver-unavailable", 422, detail))

    from supplyroute.solver.mip.gurobi import Gurobi

    return Gurobi()


def _has_full_licence() -> bool:
    if find_spec("gurobipy") is None:
        return False

    from supplyroute.solver.mip.gurobi import Gurobi

    try:
        return Gurobi().has_full_licence()
    except ProblemError:
        return False


class _Licence:
    """What this process last found out."""

    def __init__(self) -> None:
        self._is_full = False
        self._checked_at = -math.inf

    def is_full(self) -> bool:
        if time.monotonic() - self._checked_at >= LICENCE_CHECK_SECONDS:
            self.note(is_full=_has_full_licence())
        return self._is_full

    def note(self, *, is_full: bool) -> None:
        self._is_full = is_full
        self._checked_at = time.monotonic()


_licence = _Licence()


class _GurobiWhileLicensed:
    """If the licence has gone since it was checked, HiGHS takes over, so that `auto` never fails for it."""

    def __init__(self) -> None:
        self._backend: Backend | None = None  # many solves need none, and Gurobi holds a session while open

    @property
    def name(self) -> BackendName:
        return self._backend.name if self._backend else "gurobi"

    def solve(self, model: Matrices, request: Request) -> MipOutcome:
        if self.name == "gurobi":
            try:
                self._backend = self._backend or _gurobi()
                return self._backend.solve(model, request)
            except ProblemError:
                _licence.note(is_full=False)
                self._backend = Highs()
        return Highs().solve(model, request)
