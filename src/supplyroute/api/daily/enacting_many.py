"""Enters the moves of many jobs in one write. A refusal names every move that is at fault."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from supplyroute.api.enacting import PartJob
from supplyroute.api.enacting_loads import JointJob
from supplyroute.contracts.base.problems import Fault, InputWarning, ProblemError, fault, problem
from supplyroute.contracts.daily.enacting_many import ChosenMove, ManyMoves
from supplyroute.contracts.joint.ledger import LoadEnactment
from supplyroute.contracts.kinds import JOINT_ROUTING
from supplyroute.contracts.routing.ledger import LedgerChange, LedgerEntry
from supplyroute.contracts.service.audit import Actor
from supplyroute.store.jobs import Jobs
from supplyroute.store.ledger import EntryDraft, Ledger

AdvisingJob = PartJob | JointJob
JobOpener = Callable[[str], AdvisingJob]


def open_job(job_id: str, jobs: Jobs) -> AdvisingJob:
    summary = jobs.summary(job_id)
    return JointJob(summary, jobs) if summary.kind == JOINT_ROUTING.name else PartJob(jobs.get(job_id), jobs)


def enact_many(request: ManyMoves, actor: Actor, jobs: Jobs, ledger: Ledger) -> LedgerChange:
    job_of = cache(lambda job_id: open_job(job_id, jobs))
    change = ledger.enacted_already()  # a job may have another plan by now
    if change is None:
        drafts = _drafts_by_move(request, job_of)
        try:
            change = ledger.enact([draft for own in drafts for draft in own], actor)
        except ProblemError as error:
            raise _with_moves_named(error, request.moves, drafts, ledger) from None
    return change.model_copy(update={"warnings": _warnings(request, change.entries, job_of, ledger)})


def _drafts_by_move(request: ManyMoves, job_of: JobOpener) -> list[list[EntryDraft]]:
    """An entry that two of them name, as a swap and one of its moves do, is drafted once."""
    drafts = []
    job_ids: dict[str, str] = {}  # by decision
    faults: list[Fault] = []
    statuses = set()
    for index, move in enumerate(request.moves):
        try:
            own = job_of(move.job_id).drafts(_as_enactment(request, move.job_id, [move]))
        except ProblemError as error:
            reason = error.problem.errors[0].message if error.problem.errors else error.problem.detail
            faults.append(fault(["moves", index], move.id, reason))
            statuses.add(error.problem.status)
            continue

        if any(job_ids.get(draft.entry.id, move.job_id) != move.job_id for draft in own):
            faults.append(fault(["moves", index], move.id, "is named already, from another job of its part"))
            statuses.add(422)
        drafts.append([_with_reference(draft, move) for draft in own if draft.entry.id not in job_ids])
        job_ids |= {draft.entry.id: move.job_id for draft in own}

    if faults:
        code, status = ("plan-changed", 409) if statuses == {409} else ("invalid-input", 422)
        raise ProblemError(problem(code, status, _refusal(faults), faults))
    return drafts


def _as_enactment(request: ManyMoves, job_id: str, moves: Sequence[ChosenMove]) -> LoadEnactment:
    return LoadEnactment(
        job_id=job_id,
        decision_ids=[move.id for move in moves],
        plan_id=moves[0].plan_id,
        booking_reference=request.booking_reference,
        note=request.note,
    )


def _with_reference(draft: EntryDraft, move: ChosenMove) -> EntryDraft:
    if move.reference is None:
        return draft
    return replace(draft, entry=draft.entry.model_copy(update={"reference": move.reference}))


def _with_moves_named(
    error: ProblemError, moves: Sequence[ChosenMove], drafts: Sequence[list[EntryDraft]], ledger: Ledger
) -> ProblemError:
    """Each move is tried against the ledger alone, and against the earlier moves of its containers."""
    faults = []
    by_container: dict[str, list[EntryDraft]] = {}
    for index, (move, own) in enumerate(zip(moves, drafts, strict=True)):
        boxes = dict.fromkeys(draft.entry.load_id or "" for draft in own if draft.entry.type == "reroute")
        earlier = [draft for box in boxes for draft in by_container.get(box, ())]
        if conflict := ledger.conflict([*earlier, *own]):
            faults.append(fault(["moves", index], move.id, conflict.removesuffix(" Nothing was entered.")))
        else:
            for draft in own:
                by_container.setdefault(draft.entry.load_id or "", []).append(draft)
    return ProblemError(problem("ledger-conflict", 409, _refusal(faults), faults)) if faults else error


def _refusal(faults: Sequence[Fault]) -> str:
    return f"{len(faults)} of the moves cannot be entered, so none was."


def _warnings(
    request: ManyMoves, entries: Sequence[LedgerEntry], job_of: JobOpener, ledger: Ledger
) -> list[InputWarning]:
    moves_by_job: dict[str, list[ChosenMove]] = {}
    for move in request.moves:
        moves_by_job.setdefault(move.job_id, []).append(move)
    return [
        warning.model_copy(update={"path": "moves"})
        for job_id, moves in moves_by_job.items()
        for warning in job_of(job_id).warnings(_as_enactment(request, job_id, moves), entries, ledger)
    ]
