"""The best plan and bound of a solve in progress, and the one place that decides when it stops."""

import math
from collections.abc import Callable
from typing import Generic, TypedDict, TypeVar

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.planning.results import BackendName, ProgressPoint, StopReason
from supplyroute.solver.control import Control
from supplyroute.solver.setbacks import setbacks

PlanT = TypeVar("PlanT")

# Plans whose costs differ by less money than this count as equal.
TIE = 0.001
# MIP solvers work to about this precision, so a smaller gap cannot be asked of them.
MIN_RELATIVE_GAP = 1e-6
MIN_GAP = 0.005

SECONDS_TO_FIRST_REPORT = 0.05
SECONDS_BETWEEN_REPORTS = 0.25


class Standing(TypedDict):
    """The fields in which a result says how far its solve got."""

    stop_reason: StopReason | None
    solver: BackendName
    lower_bound: float | None
    gap: float | None
    seconds: float
    progress: list[ProgressPoint]


class Incumbent(Generic[PlanT]):
    """The search offers it plans and the proof raises its bound. Both ask it whether to go on."""

    def __init__(
        self,
        plan: PlanT,
        price: Callable[[PlanT], float],
        report: Callable[["Incumbent[PlanT]"], Output] | None,
        options: SolveOptions,
        control: Control,
    ) -> None:
        """`plan` must be valid. `price` gives a plan's exact cost, or infinity if it breaks a rule."""
        self.options = options
        self.control = control
        self._price = price
        self._report = report

        self.plan = plan
        self.total = price(plan)
        self.bound: float | None = None
        self.steps = 0
        self.progress: list[ProgressPoint] = []

        self.reserved_seconds = 0.0  # for what the last report does and earlier ones do not
        self.seconds_to_finish: Callable[[PlanT], float] = lambda _: 0.0  # more, that depend on the plan
        self.next_report_at = SECONDS_TO_FIRST_REPORT
        self._report_seconds = 0.0  # that the latest one took
        self._has_news = False
        self._note_progress()

    def offer(self, plan: PlanT) -> bool:
        """Keeps the plan if it is valid and cheaper."""
        total = self._price(plan)
        if total >= self.total - TIE:
            return False

        self.plan = plan
        self.total = total
        if self.bound is not None:
            self.bound = min(self.bound, total)
        self._note_progress()
        return True

    def raise_bound(self, bound: float) -> None:
        bound = min(max(bound, 0.0), self.total)
        if self.bound is None or bound > self.bound:
            self.bound = bound
            self._note_progress()

    @property
    def tolerance(self) -> float:
        """The distance between plan and bound, in money, at which the solve may stop."""
        relative = max(self.options.relative_gap, MIN_RELATIVE_GAP)
        allowed = max(self.options.absolute_gap or 0.0, relative * self.total, MIN_GAP)
        return allowed - 2 * TIE  # breaking ties may yet add to the cost

    @property
    def gap(self) -> float:
        """The distance between plan and bound, in money."""
        return self.total - (self.bound or 0.0)

    @property
    def cutoff(self) -> float:
        """The bound that would end the solve."""
        return self.total - self.tolerance

    @property
    def seconds_left(self) -> float:
        """Less the time that writing the result may take."""
        writing = 1.5 * self._report_seconds + self.reserved_seconds + self.seconds_to_finish(self.plan)
        return self.options.time_limit_seconds - writing - self.control.seconds

    def share_of_time_left(self, share: float) -> float:
        """Seconds for one step. Under a work limit it gets them all: the clock may only end the solve."""
        if self.options.work_limit is not None:
            return self.seconds_left
        return share * self.seconds_left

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
        if not self.take_free_step():
            return False
        self.steps += 1
        return True

    def take_free_step(self) -> bool:
        """Begins a step that the work limit does not count, or says that the solve is over."""
        self.control.pace.wait_if_paused()
        limit = math.inf if self.options.work_limit is None else self.options.work_limit
        if self.steps >= limit:
            return False
        if reason := self.interruption:
            setbacks().was_out_of_time |= reason == "time_limit"
            return False

        setbacks().has_searched = True
        self.control.pace.note_step(self.total)
        return True

    def publish(self, *, now: bool = False) -> None:
        """Shows pollers anything new, without spending more than a twentieth of the solve on it."""
        began = self.control.seconds
        is_due = now or began >= self.next_report_at
        if not (self._report and self.control.publish and self._has_news and is_due):
            return

        self.control.publish(self._report(self))
        self._has_news = False
        self._report_seconds = self.control.seconds - began
        self.next_report_at = began + max(SECONDS_BETWEEN_REPORTS, 20 * self._report_seconds)

    def standing(self, total: float, solver: BackendName, stop_reason: StopReason | None) -> Standing:
        """The result's account of the solve. `total` is the plan's cost after ties are broken."""
        bound = None if self.bound is None else min(self.bound, total)
        gap = None if bound is None else relative_gap(total, bound)
        seconds = self.control.seconds

        progress = [_no_better_than(point, total, bound) for point in self.progress]
        progress.append(ProgressPoint(seconds=seconds, total=total, lower_bound=bound))
        return Standing(
            stop_reason=stop_reason,
            solver=solver,
            lower_bound=bound,
            gap=gap,
            seconds=seconds,
            progress=progress,
        )

    def _note_progress(self) -> None:
        point = ProgressPoint(seconds=self.control.seconds, total=self.total, lower_bound=self.bound)

        # A bound creeps up thousands of times in a long solve: keep a sample of its rise.
        if len(self.progress) > 1:
            earlier = self.progress[-2]
            if earlier.total == point.total and point.seconds < 1.1 * earlier.seconds:
                self.progress.pop()

        self.progress.append(point)
        self._has_news = True


def relative_gap(total: float, bound: float) -> float:
    return (total - bound) / total if total else 0.0


def _no_better_than(point: ProgressPoint, total: float, bound: float | None) -> ProgressPoint:
    """Tidying a plan can change its cost, and progress must not seem to have gone backwards."""
    lower_bound = None if point.lower_bound is None or bound is None else min(point.lower_bound, bound)
    return point.model_copy(update={"total": max(point.total, total), "lower_bound": lower_bound})
