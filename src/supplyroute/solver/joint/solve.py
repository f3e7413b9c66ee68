"""Routes parts together. Groups that share nothing are solved apart: in turn, or if large, as child jobs."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, cast

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import Problem, ProblemError
from supplyroute.contracts.joint.instance import JointGroupInput, JointRoutingInput
from supplyroute.contracts.joint.loads import GivenLoad
from supplyroute.contracts.joint.result import JointRoutingResult
from supplyroute.contracts.kinds import JOINT_GROUP
from supplyroute.contracts.planning.results import ProgressPoint
from supplyroute.solver.children import Waiting
from supplyroute.solver.control import Control
from supplyroute.solver.joint.controls import check_pins
from supplyroute.solver.joint.groups import groups_of, merged, with_only
from supplyroute.solver.joint.together import solve_together

# A group of so many parts can use a whole time limit, so it is worth a worker of its own.
MIN_PARTS_FOR_A_CHILD = 100
MIN_SECONDS = 0.001
SECONDS_BETWEEN_REPORTS = 1.0


def solve_joint_routing(job: JointRoutingInput, control: Control) -> JointRoutingResult:
    check_pins(job)
    groups = groups_of(job)
    if len(groups) == 1:
        return solve_together(job, job.boxes(), control)

    large = [group for group in groups if len(group) >= MIN_PARTS_FOR_A_CHILD]
    if len(large) < 2:
        return _InTurn(job, groups, control).solve()

    small = [index for group in groups if len(group) < MIN_PARTS_FOR_A_CHILD for index in group]
    children = [with_only(job, indices) for indices in filter(None, [*large, small])]
    try:
        outcomes = control.children.gather(JOINT_GROUP, children)
    except Waiting:
        _InTurn(job, groups, control).open()  # so that pollers have a plan meanwhile
        raise
    for outcome in outcomes:
        if isinstance(outcome, Problem):
            raise ProblemError(outcome)
    return merged(job, job.boxes(), outcomes, [], max(each.seconds for each in outcomes))


def solve_joint_group(job: JointGroupInput, control: Control) -> JointRoutingResult:
    groups = groups_of(job)
    if len(groups) == 1:
        return solve_together(job, job.boxes(), control)
    return _InTurn(job, groups, control).solve()


class _InTurn:
    """Gives every group a plan, and then shares out the rest of the time by size."""

    def __init__(self, job: JointRoutingInput, groups: list[list[int]], control: Control) -> None:
        self._job = job
        self._boxes = job.boxes()
        self._groups = [with_only(job, indices) for indices in groups]
        self._sizes = list(map(len, groups))
        self._control = control
        self._results: list[JointRoutingResult] = []
        self._progress: list[ProgressPoint] = []
        self._next_report_at = 0.0

    def open(self) -> None:
        options = self._job.options
        # Under a work limit the clock may only end the solve, and one pass is all there is.
        is_only_pass = options.work_limit is not None
        deadline = options.time_limit_seconds
        for number in range(len(self._groups)):
            if is_only_pass:
                seconds = deadline - self._control.seconds
                self._results.append(self._solve(number, seconds))
            else:
                seconds = self._share(number, deadline, range(len(self._groups)))
                self._results.append(self._solve(number, seconds, work_limit=1))
        self._publish(self._results)

    def solve(self) -> JointRoutingResult:
        self.open()
        if self._job.options.work_limit is None:
            unproved = [
                number for number, each in enumerate(self._results) if each.stop_reason != "gap_reached"
            ]
            for number in unproved:
                self._improve(number, self._share(number, self._job.options.time_limit_seconds, unproved))
        return self._merged(self._results)

    def _improve(self, number: int, seconds: float) -> None:
        first = self._results[number]
        if self._control.cancelled.is_set():
            self._results[number] = first.model_copy(update={"stop_reason": "cancelled"})
            return
        if seconds < first.seconds:  # too little even to set it up again
            self._results[number] = first.model_copy(update={"stop_reason": "time_limit"})
            return

        def with_first_pass(result: JointRoutingResult) -> JointRoutingResult:
            bound = max(first.lower_bound or 0.0, result.lower_bound or 0.0)
            return result.model_copy(update={"lower_bound": bound, "part_by_part": first.part_by_part})

        def publish(news: Output) -> None:
            latest = with_first_pass(cast(JointRoutingResult, news))
            self._publish([*self._results[:number], latest, *self._results[number + 1 :]])

        start = [GivenLoad.model_validate(load.model_dump()) for load in first.loads]
        self._groups[number] = self._groups[number].model_copy(update={"start": start})
        self._results[number] = with_first_pass(
            self._solve(number, seconds, publish, compare_part_by_part=False)
        )

    def _share(self, number: int, deadline: float, among: Sequence[int]) -> float:
        """Time that an earlier group has left unused passes on to the later ones."""
        parts_left = sum(self._sizes[each] for each in among if each >= number)
        return (deadline - self._control.seconds) * self._sizes[number] / parts_left

    def _solve(
        self, number: int, seconds: float, publish: Callable[[Output], None] | None = None, **options: Any
    ) -> JointRoutingResult:
        group = self._groups[number]
        options["time_limit_seconds"] = max(seconds, MIN_SECONDS)
        group = group.model_copy(update={"options": group.options.model_copy(update=options)})
        own_clock = replace(
            self._control, publish=self._control.publish and publish, started=time.monotonic()
        )
        return solve_together(group, self._boxes, own_clock)

    def _merged(self, results: list[JointRoutingResult]) -> JointRoutingResult:
        whole = merged(self._job, self._boxes, results, self._progress, self._control.seconds)
        self._progress = whole.progress
        return whole

    def _publish(self, results: list[JointRoutingResult]) -> None:
        began = self._control.seconds
        if began < self._next_report_at:
            return
        whole = self._merged(results).model_copy(update={"stop_reason": None})
        if self._control.publish:
            self._control.publish(whole)
        self._next_report_at = began + max(SECONDS_BETWEEN_REPORTS, 20 * (self._control.seconds - began))
