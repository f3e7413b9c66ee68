"""Takes in what-ifs and corrections. Both start from each part's live data."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from supplyroute.api.daily.live_data import LiveJob, live_jobs
from supplyroute.api.intake import Intake
from supplyroute.contracts.base.problems import InputWarning, ProblemError, fault, problem, suggestion
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.daily.profile import planned_parts
from supplyroute.contracts.joint.instance import GivenLoads, JointRoutingInput
from supplyroute.contracts.joint.loads import GivenLoad
from supplyroute.contracts.kinds import JOINT_ROUTING, ROUTING
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.reviews import GivenPlan
from supplyroute.contracts.service.audit import Actor, Deed
from supplyroute.contracts.service.batches import BatchPriority, BatchRequest, Draft
from supplyroute.contracts.service.example_parts import is_example
from supplyroute.contracts.service.reading_warnings import ReadInput
from supplyroute.contracts.service.standing import ListedJob
from supplyroute.contracts.what_if.applying import present_figure, with_changes
from supplyroute.contracts.what_if.changes import DataChange, figure_words
from supplyroute.contracts.what_if.job import WhatIfInput
from supplyroute.contracts.what_if.requests import (
    ChangeRequest,
    Corrected,
    CorrectedPart,
    Correction,
    NewWhatIf,
    WhatIfQuestion,
)
from supplyroute.store.audit import record_text
from supplyroute.store.batches import Batches
from supplyroute.store.daily.turns import turn_at_live_data
from supplyroute.store.jobs import Jobs
from supplyroute.store.ledger import Ledger
from supplyroute.store.posts import Posts
from supplyroute.store.submissions import Submissions
from supplyroute.store.worklist import Worklists

MAX_URGENT_JOBS = 10  # a what-if of more waits its turn among the batches
NAMED_BY = ("vessel", "port", "site", "origin", "to", "mode", "container", "transfer")


class Changing:
    def __init__(self, ledger: Ledger, intake: Intake, submissions: Submissions) -> None:
        self._ledger = ledger
        self._intake = intake
        self._submissions = submissions

    def try_out(self, request: NewWhatIf, actor: Actor) -> str:
        """The what-if's id."""
        lives = live_jobs(self._ledger.connection, request.parts)
        plans = self._plans(lives)
        data = {}
        for live in lives:
            if live.summary.id in plans:
                with suppress(ProblemError):  # as when the ledger or a bar has overtaken its pins
                    data[live.summary.id] = self._read(live).job
        touched = _touched(request, data)

        inputs = {job_id: _what_if(request, data[job_id], plans[job_id]) for job_id in touched}
        question = WhatIfQuestion(
            name=request.name,
            parts=request.parts,
            changes=request.changes,
            messages=[change.words for change in request.changes],
            created_by=actor.name,
            unaffected=sum(len(plans[job_id]) for job_id in data.keys() - touched.keys()),
            unplanned=[part for live in lives if live.summary.id not in data for part in live.parts()],
        )
        priority: BatchPriority = "high" if len(inputs) <= MAX_URGENT_JOBS else "normal"
        return self._submissions.submit_what_if(question, inputs, priority)

    def correct(self, request: Correction, actor: Actor) -> Corrected:
        """The changes are made to the data as it was posted, and the ledger then goes on top as ever."""
        with turn_at_live_data(self._ledger.connection):
            return self._correct(request, actor)

    def _correct(self, request: Correction, actor: Actor) -> Corrected:
        lives = {live.summary.id: live for live in live_jobs(self._ledger.connection, request.parts)}
        data = {job_id: live.kind.input.model_validate(live.document) for job_id, live in lives.items()}
        corrections = [
            self._corrected(lives[job_id], changed, request)
            for job_id, changed in _touched(request, data).items()
        ]

        alone = [each for each in corrections if isinstance(each.read.job, RoutingInstance)]
        is_batch = len(alone) > 1
        job_ids = self._submit_batch(alone, actor) if is_batch else []
        for each in corrections:
            is_joint = isinstance(each.read.job, JointRoutingInput)
            if is_joint or not is_batch:
                kind = JOINT_ROUTING if is_joint else ROUTING
                job_ids.append(
                    self._submissions.submit(kind, each.read, use_cache=True, records=each.records(actor))
                )

        jobs = Jobs(self._ledger.connection)
        parts = [part for each in corrections for part in each.parts]
        return Corrected(corrected=parts, jobs=list(map(jobs.summary, job_ids)))

    def _read(self, live: LiveJob, warnings: Sequence[InputWarning] = ()) -> ReadInput:
        return self._intake.draft(live.kind, Draft(live.document, [], warnings=warnings))

    def _plans(self, lives: Sequence[LiveJob]) -> dict[str, list[ListedJob]]:
        """By job, for those that have a plan: each part's share."""
        parts = {part for live in lives for part in live.parts()}
        posts = Posts(self._ledger.connection, ROUTING.name, examples=any(map(is_example, parts)))
        latest = {part: post for part, post in posts.latest().items() if part in parts}
        by_job: dict[str, list[ListedJob]] = {}
        for plan in Worklists(self._ledger, provisional=True).plans_of(latest, posts):
            if plan.decisions is not None:
                by_job.setdefault(plan.job.id, []).append(plan)
        return by_job

    def _corrected(
        self, live: LiveJob, changed: Sequence["_Changed"], request: Correction
    ) -> "_CorrectedJob":
        documents = live.parts()
        parts = []
        for before, after, places in changed:
            documents[after.label] |= after.model_dump(
                mode="json", exclude_none=True, include={"sites", "containers", "transfers"}
            )
            for place in places:
                message = _correction_words(request.changes[place], before, request.note)
                parts.append(CorrectedPart(part=after.label, message=message))

        said = dict.fromkeys(
            part.message if len(documents) == 1 else f"{part.part}: {part.message}" for part in parts
        )
        warnings = [InputWarning(code="corrected", path="", message=message) for message in said]
        return _CorrectedJob(self._read(live, [*live.summary.reading_warnings, *warnings]), parts)

    def _submit_batch(self, corrections: Sequence["_CorrectedJob"], actor: Actor) -> list[str]:
        batch = BatchRequest(
            ROUTING,
            "Correction",
            "high",
            [each.read.job for each in corrections],
            reading_warnings=[each.read.warnings for each in corrections],
        )
        records = [record for each in corrections for record in each.records(actor)]
        batch_id = self._submissions.submit_batch(batch, use_cache=True, records=records)
        return Batches(self._ledger.connection).job_ids(batch_id)


class _Changed(NamedTuple):
    before: RoutingInstance
    after: RoutingInstance
    places: list[int]  # of the changes that made a difference


class _CorrectedJob(NamedTuple):
    read: ReadInput
    parts: list[CorrectedPart]

    def records(self, actor: Actor) -> list[str]:
        deeds = (
            Deed(action="correct", part=each.part, details={"message": each.message}) for each in self.parts
        )
        return [record_text(actor, deed) for deed in deeds]


def _routing_parts(job: JobInput) -> list[RoutingInstance]:
    return [part for part in planned_parts(job) if isinstance(part, RoutingInstance)]


def _touched(request: ChangeRequest, data: dict[str, JobInput]) -> dict[str, list[_Changed]]:
    """By job: its parts that the changes alter. A change that alters none is taken for a mistake."""
    touched: dict[str, list[_Changed]] = {}
    for job_id, job in data.items():
        for part in _routing_parts(job):
            changed, places = with_changes(part, request.changes, request.parts)
            if places:
                touched.setdefault(job_id, []).append(_Changed(part, changed, places))

    if not data:
        raise ProblemError(problem("no-plan", 409, "No part that was asked for has a plan yet."))
    effective = {place for parts in touched.values() for each in parts for place in each.places}
    parts = [part for job in data.values() for part in _routing_parts(job)]
    faults = [
        fault(["changes", place], None, _why_idle(change, parts))
        for place, change in enumerate(request.changes)
        if place not in effective
    ]
    if faults:
        raise ProblemError(
            problem("changes-nothing", 422, "A change makes no difference to any part.", faults)
        )
    return touched


def _why_idle(change: DataChange, parts: Sequence[RoutingInstance]) -> str:
    for name in NAMED_BY:
        known = {each for part in parts for each in _names(part, name) if each}
        if (given := getattr(change, name)) and given not in known:
            return f"names {given}, which no part has; {suggestion(given, known)}"
    if change.type == "figure":
        return "is the value that the data has already"
    return "touches nothing that is still to come; check its dates"


def _names(part: RoutingInstance, name: str) -> Iterator[str | None]:
    if name in ("site", "origin", "to"):
        yield from (site.id for site in part.sites)
    if name in ("port", "origin"):
        yield from (port.id for port in part.ports)
    if name == "mode":
        yield from (route.mode for port in part.ports for route in port.routes)
        yield from (lane.mode for lane in part.truck_lanes)
    if name in ("vessel", "container"):
        yield from (row.vessel if name == "vessel" else row.id for row in part.containers)
    if name == "transfer":
        yield from (row.id for row in part.transfers)


def _correction_words(change: DataChange, part: RoutingInstance, note: str | None) -> str:
    words = f"The data was corrected: {change.words}"
    if change.type == "figure":
        was = figure_words(present_figure(part, change))
        words = f"{change.figure_name} was corrected from {was} to {figure_words(change.value)}."
    return f"{words} {note}" if note else words


def _what_if(request: NewWhatIf, data: JobInput, plans: Sequence[ListedJob]) -> WhatIfInput:
    """What has been enacted of the live plan comes with the ledger, and so is no longer part of the plan."""
    to_make = [
        move
        for plan in plans
        for move in plan.decisions or ()
        if move.id not in plan.enacted.by_decision or not (plan.footprint and plan.footprint.uses_ledger)
    ]
    terms: dict[str, Any] = {"changes": request.changes, "named": request.parts}
    if isinstance(data, JointRoutingInput):
        loads = list(_loads(plans[0], {move.id for move in to_make}))
        return WhatIfInput.model_construct(
            together=GivenLoads.model_construct(instance=data, loads=loads), **terms
        )

    assert isinstance(data, RoutingInstance)
    seconds = min(request.seconds_per_part, data.time_limit_seconds)
    brief = data.model_copy(
        update={"options": data.options.model_copy(update={"time_limit_seconds": seconds})}
    )
    decisions = list(map(PlannedMove.copied_from, to_make))
    return WhatIfInput.model_construct(
        alone=GivenPlan.model_construct(instance=brief, decisions=decisions), **terms
    )


def _loads(share: ListedJob, decision_ids: Collection[str]) -> Iterator[GivenLoad]:
    """Those of its joint job, with only these shares."""
    load_of = share.joint.loads.load_of if share.joint else {}
    for load in {load.id: load for load in load_of.values()}.values():
        if contents := [each.model_dump() for each in load.contents if each.decision_id in decision_ids]:
            yield GivenLoad.model_validate(load.model_dump() | {"contents": contents})
