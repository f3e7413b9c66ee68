"""The best plan and bound of a solve in progress, and the one place that decides when it stops."""

import math
from collections.abc import Callable
from typing import Generic, TypedDict, TypeVar

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.planning.results import BackendName, ProgressPoint, StopReason
from supplyroute.solver.control import Control

PlanT = TypeVar("PlanT")

# Plans whose costs differ by less money than this count as equal.
TIE = 0.001
# MIP solvers work to about this precision, so a smaller gap cannot be asked of them.
SMALLEST_RELATIVE_GAP = 1e-6
SMALLEST_GAP = 0.005
SECONDS_TO_FIRST_REPORT = 0.05
SECONDS_BETWEEN_REPORTS = 0.25


class Standing(TypedDict):
    stop_reason: StopReason | None
    solver: BackendName
    lower_bound: float | None
    gap: float | None
    seconds: float
    progress: list[ProgressPoint]


class Incumbent(Generic[PlanT]):
    def __init__(
        self,
        plan: PlanT,
        price: Callable[[PlanT], float],
        report: Callable[["Incumbent[PlanT]"], Output],
        options: SolveOptions,
        control: Control,
    ) -> None:
        """`plan` must be valid. `price` gives a plan's exact cost, or infinity if it breaks a rule."""
        self.options, self.control = options, control
        self._price, self._report = price, report
        self.plan, self.total = plan, price(plan)
        self.bound: float | None = None
        self.steps = 0
        self.reserved_seconds = 0.0  # for what the last report does and earlier ones do not
        self.progress: list[ProgressPoint] = []
        self._next_report = SECONDS_TO_FIRST_REPORT
        self._reported, self._report_seconds = False, 0.0
        self._note()

    def offer(self, plan: PlanT) -> bool:
        """Keeps the plan if it is valid and cheaper."""
        total = self._price(plan)
        if total >= self.total - TIE:
            return False
        self.plan, self.total = plan, total
        if self.bound is not None:
            self.bound = min(self.bound, total)
        self._note()
        return True

    def raise_bound(self, bound: float) -> None:
        bound = min(max(bound, 0.0), self.total)
        if self.bound is None or bound > self.bound:
            self.bound = bound
            self._note()

    @property
    def tolerance(self) -> float:
        """The distance between plan and bound, in money, at which the solve may stop."""
        relative = max(self.options.relative_gap, SMALLEST_RELATIVE_GAP)
        return max(self.options.absolute_gap or 0.0, relative * self.total, SMALLEST_GAP) - 2 * TIE

    @property
    def cutoff(self) -> float:
        """The bound that would end the solve."""
        return self.total - self.tolerance

    @property
    def seconds_left(self) -> float:
        """Less the time that writing the result may take."""
        writing = 1.5 * self._report_seconds + self.reserved_seconds
        return self.options.time_limit_seconds - writing - self.control.seconds

    @property
    def interruption(self) -> StopReason | None:
        """A reason to stop in the middle of a step."""
        if self.bound is not None and self.bound >= self.cutoff:
            return "gap_reached"
        if self.control.cancelled.is_set():
            return "cancelled"
        return "time_limit" if self.seconds_left <= 0 else None

    def take_step(self) -> bool:
        """Counts one step against the work limit, or says that the solve is over."""
        limit = math.inf if self.options.work_limit is None else self.options.work_limit
        if self.interruption or self.steps >= limit:
            return False
        self.steps += 1
        return True

    def publish(self, *, now: bool = False) -> None:
        """Shows pollers anything new, without spending more than a twentieth of the solve on it."""
        began = self.control.seconds
        if self.control.publish and not self._reported and (now or began >= self._next_report):
            self.control.publish(self._report(self))
            self._reported = True
            self._report_seconds = self.control.seconds - began
            self._next_report = began + max(SECONDS_BETWEEN_REPORTS, 20 * self._report_seconds)

    def standing(self, total: float, solver: BackendName, stop_reason: StopReason | None) -> Standing:
        """The result's account of the solve. `total` is the plan's cost after ties are broken."""
        bound = None if self.bound is None else min(self.bound, total)
        gap = None if bound is None else relative_gap(total, bound)
        seconds = self.control.seconds
        progress = [
            point.model_copy(
                update={"total": max(point.total, total), "lower_bound": _at_most(point.lower_bound, bound)}
            )
            for point in self.progress
        ]
        progress.append(ProgressPoint(seconds=seconds, total=total, lower_bound=bound))
        return Standing(
            stop_reason=stop_reason,
            solver=solver,
            lower_bound=bound,
            gap=gap,
            seconds=seconds,
            progress=progress,
        )

    def _note(self) -> None:
        point = ProgressPoint(seconds=self.control.seconds, total=self.total, lower_bound=self.bound)
        # A bound creeps up thousands of times in a long solve: keep a sample of its rise.
        earlier = self.progress[-2] if len(self.progress) > 1 else None
        if earlier and earlier.total == point.total and point.seconds < 1.1 * earlier.seconds:
            self.progress.pop()
        self.progress.append(point)
        self._reported = False


def relative_gap(total: float, bound: float) -> float:
    return (total - bound) / total if total else 0.0


def _at_most(earlier: float | None, bound: float | None) -> float | None:
    return None if earlier is None or bound is None else min(earlier, bound)
