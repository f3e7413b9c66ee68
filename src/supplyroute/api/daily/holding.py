"""Sets and lifts holds, and plans their parts again."""

from collections.abc import Iterator
from datetime import UTC, date, datetime

from supplyroute.api.daily.live_data import live_jobs
from supplyroute.api.intake import Intake
from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.problems import (
    Fault,
    InputWarning,
    ProblemError,
    fault,
    invalid_input,
    problem,
)
from supplyroute.contracts.daily.holds import Hold, HoldChange, NewHold
from supplyroute.contracts.kinds import ALLOCATION, ROUTING
from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.routing.controls import bar_warnings, unknown_names
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.service.audit import Actor
from supplyroute.contracts.service.batches import Draft
from supplyroute.contracts.service.example_parts import is_example
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.store.connection import Connection
from supplyroute.store.daily.holds import Holds
from supplyroute.store.daily.inputs import PartInputs
from supplyroute.store.daily.turns import turn_at_live_data
from supplyroute.store.jobs import Jobs
from supplyroute.store.posts import Posts
from supplyroute.store.submissions import Submissions


class Holding:
    def __init__(self, connection: Connection, intake: Intake, submissions: Submissions) -> None:
        self._connection = connection
        self._holds = Holds(connection)
        self._intake = intake
        self._submissions = submissions

    def listed(self, part: str | None, *, with_ended: bool) -> list[Hold]:
        holds = self._holds.everything() if part is None else self._holds.of_parts([part])[part]
        if with_ended or not holds:
            return holds
        days = (Posts(self._connection, kind.name).newest_day() for kind in (ROUTING, ALLOCATION))
        today = next(filter(None, days), date.min)
        return [hold for hold in holds if hold.until >= today or is_example(hold.part)]

    def set(self, request: NewHold, actor: Actor) -> HoldChange:
        part = self._latest_data(request)
        if faults := list(_faults(request, part)):
            raise invalid_input(faults)
        hold = request.hold(datetime.now(UTC).replace(microsecond=0), actor.name)
        return self._planned_again(self._holds.add(hold, part.as_of, actor), is_wanted=request.replan)

    def lift(self, hold_id: str, actor: Actor, *, replan: bool) -> HoldChange:
        return self._planned_again(self._holds.lift(hold_id, actor), is_wanted=replan)

    def _latest_data(self, request: NewHold) -> PartInstance:
        """Only a snooze of the whole part means anything to an allocation."""
        models: dict[str, type[PartInstance]] = {ROUTING.name: RoutingInstance}
        if request.move is None:
            models[ALLOCATION.name] = AllocationInstance
        for kind, model in models.items():
            posts = Posts(self._connection, kind, examples=is_example(request.part)).by_part.get(request.part)
            if posts and (part := PartInputs(self._connection).read(model, request.part, posts[0])):
                return part
        raise ProblemError(problem("part-not-found", 404, f"No job of {' or '.join(models)} has that part."))

    def _planned_again(self, hold: Hold, *, is_wanted: bool) -> HoldChange:
        """The hold stands even if this fails, and the worklist then has the plan as stale."""
        if not (is_wanted and hold.kind == "bar"):
            return HoldChange(hold=hold)
        try:
            with turn_at_live_data(self._connection):
                [live] = live_jobs(self._connection, [hold.part])
                draft = Draft(live.document, [], warnings=live.summary.reading_warnings)
                job_id = self._submissions.submit(
                    live.kind, self._intake.draft(live.kind, draft), use_cache=True
                )
        except ProblemError as error:
            reasons = [error.problem.detail, *(each.in_words for each in error.problem.errors[:1])]
            message = f"The part was not planned again. {' '.join(reasons)}"
            return HoldChange(
                hold=hold, warnings=[InputWarning(code="not_planned_again", path="", message=message)]
            )
        return HoldChange(hold=hold, jobs=[Jobs(self._connection).summary(job_id)])


def _faults(request: NewHold, part: PartInstance) -> Iterator[Fault]:
    """A hold that would hold nothing is a mistake."""
    if request.until < part.as_of:
        yield fault(["until"], str(request.until), f"is past: the part's data is of {part.as_of}")
    if request.move and isinstance(part, RoutingInstance):
        pattern = Row(request.model_dump(mode="json", exclude_none=True)).child("move")
        unknown = list(unknown_names([pattern], Row(part.model_dump(mode="json", exclude_none=True))))
        yield from unknown
        if not unknown and not request.move.depart:
            for warning in bar_warnings([request.move], part.horizon(), part.truck_lanes, part.milk_runs):
                yield fault(["move"], None, warning.message)
