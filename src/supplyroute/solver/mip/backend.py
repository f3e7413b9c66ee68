"""What a MIP solver is asked, and what it answers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.planning.results import BackendName
from supplyroute.solver.arrays import Floats
from supplyroute.solver.mip.model import Matrices


class SolverUnavailable(ProblemError):
    """Its licence is missing, out of reach or too small."""

    def __init__(self, cause: str) -> None:
        advice = "Provide a full licence, or set the solver to `highs` or `auto`."
        super().__init__(problem("solver-unavailable", 422, f"{cause} {advice}"))
        self.cause = cause


class Status(Enum):
    SOLVED = auto()  # to the gap asked for
    INFEASIBLE = auto()
    STOPPED = auto()  # by a limit or by the caller
    FAILED = auto()  # nothing it says can be trusted


@dataclass(frozen=True)
class Request:
    seconds: float = math.inf
    absolute_gap: float = 0.0
    node_limit: int | None = None
    seed: int = 0
    bound_only: bool = False  # spend nothing on finding solutions
    on_solution: Callable[[Floats], None] | None = None
    on_bound: Callable[[float], None] | None = None
    should_stop: Callable[[], bool] = lambda: False


@dataclass(frozen=True)
class MipOutcome:
    status: Status
    values: Floats | None = None  # the best solution, if there is one
    bound: float = -math.inf  # no solution costs less


class Backend(Protocol):
    """A MIP solver. It ignores the roles of rows: see `Matrices.for_backend`."""

    @property
    def name(self) -> BackendName: ...

    def solve(self, model: Matrices, request: Request) -> MipOutcome: ...
