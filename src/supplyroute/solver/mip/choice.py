"""Chooses the back end that a solve asks for, and never waits long for a licence server."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeVar

from supplyroute.contracts.base.options import SolverName
from supplyroute.contracts.base.problems import InputWarning, ProblemError, problem
from supplyroute.contracts.planning.results import BackendName
from supplyroute.solver.mip.backend import Backend, MipOutcome, Request, SolverUnavailable
from supplyroute.solver.mip.highs import Highs
from supplyroute.solver.mip.model import Matrices
from supplyroute.solver.setbacks import GUROBI_UNAVAILABLE, setbacks

if TYPE_CHECKING:
    from supplyroute.solver.mip.gurobi import Gurobi

LICENCE_CHECK_SECONDS = 60  # a licence may lapse, or be installed, while a worker runs

# How long a licence server has to answer. Gurobi itself would wait for a minute or more.
WAIT_SHARE = 0.25  # of the time limit
MIN_WAIT_SECONDS = 0.5
MAX_WAIT_SECONDS = 10
MAX_AUTO_WAIT_SECONDS = 3

Answer = TypeVar("Answer")


def choose_backend(name: SolverName, time_limit_seconds: float = math.inf) -> Backend:
    if name == "gurobi":
        return _gurobi(_wait_seconds(time_limit_seconds, MAX_WAIT_SECONDS))
    if name == "highs":
        return Highs()

    try:
        is_full = _licence.is_full(_wait_seconds(time_limit_seconds, MAX_AUTO_WAIT_SECONDS))
    except SolverUnavailable as error:
        _note_fallback(error)
        return Highs()
    return _GurobiWhileLicensed() if is_full else Highs()


def _wait_seconds(time_limit_seconds: float, longest: float) -> float:
    return min(max(WAIT_SHARE * time_limit_seconds, MIN_WAIT_SECONDS), longest)


def _note_fallback(error: SolverUnavailable) -> None:
    message = f"{error.cause} HiGHS was used instead."
    setbacks().fallback = InputWarning(code=GUROBI_UNAVAILABLE, path="options.solver", message=message)


def _gurobi_class() -> "type[Gurobi] | None":
    if find_spec("gurobipy") is None:
        return None

    from supplyroute.solver.mip.gurobi import Gurobi

    return Gurobi


def _gurobi(wait_seconds: float) -> Backend:
    if (gurobi := _gurobi_class()) is None:
        detail = (
            "Gurobi is not installed. Install supplyroute[gurobi] with a licence, or use `highs` or `auto`."
        )
        raise ProblemError(problem("solver-unavailable", 422, detail))
    return _answer_of(_ask(gurobi, wait_seconds))


def _ask(question: Callable[[], Answer], wait_seconds: float) -> Future[Answer]:
    """Gurobi cannot be interrupted while it calls its server, so a thread is left to wait for the rest."""
    answer: Future[Answer] = Future()

    def ask() -> None:
        try:
            answer.set_result(question())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()  # an executor's thread would hold up the exit
    wait([answer], wait_seconds)
    return answer


def _answer_of(asked: Future[Answer]) -> Answer:
    if not asked.done():
        raise SolverUnavailable("Gurobi's licence server has not answered in time.")
    if isinstance(error := asked.exception(), SolverUnavailable):
        raise SolverUnavailable(error.cause)  # a new one, or each solve would add to its traceback
    return asked.result()


class _Licence:
    """What this process last found out. An answer that comes late serves the solves that follow it."""

    def __init__(self) -> None:
        self._check: Future[bool] = Future()
        self._check.set_result(False)
        self._checked_at = -math.inf

    def is_full(self, wait_seconds: float) -> bool:
        """Raises SolverUnavailable if Gurobi is installed and cannot start at all."""
        if (gurobi := _gurobi_class()) is None:
            return False
        if self._check.done() and time.monotonic() - self._checked_at >= LICENCE_CHECK_SECONDS:
            self._check = _ask(lambda: gurobi().has_full_licence(), wait_seconds)
            self._checked_at = time.monotonic()
        return _answer_of(self._check)

    def note_lost(self, error: SolverUnavailable) -> None:
        self._check = Future()
        self._check.set_exception(SolverUnavailable(error.cause))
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
        began = time.monotonic()

        def in_time_left() -> Request:
            return replace(request, seconds=max(request.seconds - (time.monotonic() - began), 0.0))

        if self.name == "gurobi":
            try:
                self._backend = self._backend or _gurobi(
                    _wait_seconds(request.seconds, MAX_AUTO_WAIT_SECONDS)
                )
                return self._backend.solve(model, in_time_left())
            except SolverUnavailable as error:
                _licence.note_lost(error)
                _note_fallback(error)
                self._backend = Highs()
        return Highs().solve(model, in_time_left())
