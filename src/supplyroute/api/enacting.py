"""Turns a request to enact into ledger entries, with the details that its job knows."""

import json
from contextlib import suppress
from datetime import UTC, date, datetime
from typing import Any

from supplyroute.contracts.base.problems import (
    Fault,
    InputWarning,
    ProblemError,
    fault,
    invalid_input,
    problem,
    suggestion,
)
from supplyroute.contracts.kinds import KINDS, ROUTING
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.transport import Container
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import Enactment, LedgerEntry, LoggedMove
from supplyroute.contracts.routing.reasons import Swap
from supplyroute.contracts.routing.reviews import Question
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.review import Review
from supplyroute.store.jobs import Jobs, StoredJob
from supplyroute.store.ledger import Draft, Ledger
from supplyroute.store.posts import Posts


def drafts_of(request: Enactment, jobs: Jobs, ledger: Ledger | None = None) -> list[Draft]:
    if request.job_id is None:
        lacks_origin = any(move.origin is None for move in request.decisions)
        tracked = _last_tracked(str(request.part), jobs, ledger) if ledger and lacks_origin else []
        logged = [move.with_origin(tracked) for move in request.decisions]
        return [Draft(_entry(request, str(request.part), move), False) for move in logged]
    job = jobs.get(request.job_id)
    posted = KINDS[job.summary.kind].read_stored(jobs.input(request.job_id).encode())
    if not isinstance(
        instance := posted.instance if isinstance(posted, Question) else posted, RoutingInstance
    ):
        raise invalid_input(
            [fault(["job_id"], request.job_id, f"is a job of {job.summary.kind}, not of routing")]
        )
    faults: list[Fault] = []
    recommended, own = _recommended(job, request.decision_ids, faults), _completed(instance, request, faults)
    if faults:
        raise invalid_input(faults)
    known = {move.id: move for move in instance.enacted}
    return [
        Draft(_entry(request, instance.part.id, move, instance), is_recommended, known)
        for moves, is_recommended in ((recommended, True), (own, False))
        for move in moves
    ]


def _last_tracked(part: str, jobs: Jobs, ledger: Ledger) -> list[Container]:
    """The containers of the part's latest routing job, if it has one."""
    for post in Posts(ledger.connection, ROUTING.name).by_part.get(part, [])[:1]:
        with suppress(ProblemError):  # it has just expired
            return RoutingInstance.model_validate_json(jobs.input(post.job_id)).containers
    return []


def _recommended(job: StoredJob, ids: list[str], faults: list[Fault]) -> list[LoggedMove]:
    if not ids:
        return []
    if job.summary.finished_at is None:
        detail = (
            "The job is still improving its plan. Wait for it or cancel it, or give the moves themselves."
        )
        raise ProblemError(problem("job-unfinished", 409, detail))
    offered = {move["id"]: move for move in _decisions(job)}
    named = {name: [name] for name in offered} | {swap.id: swap.decision_ids for swap in _swaps(job)}
    for index, name in enumerate(ids):
        if name not in named:
            faults.append(
                fault(["decision_ids", index], name, f"unknown decision; {suggestion(name, named)}")
            )
    chosen = dict.fromkeys(member for name in ids for member in named.get(name, ()))
    return [LoggedMove.model_validate(offered[name]) for name in chosen]


def split_swaps(job: StoredJob, entries: list[LedgerEntry], ledger: Ledger) -> list[InputWarning]:
    """The ledger records what was done, so it takes half a swap. But half a swap can lose money."""
    just_entered = {entry.decision_id(entry.part) for entry in entries}
    touched = [swap for swap in _swaps(job) if just_entered.intersection(swap.decision_ids)]
    if not touched:
        return []
    result = json.loads(job.result or "{}")
    moves = ledger.moves(result["part"], date.fromisoformat(result["as_of"]))
    entered = {move.decision_id(result["part"]) for move in moves}
    return [
        InputWarning(
            code="swap_split",
            path="decision_ids",
            message=f"Swap {swap.id} is worth making only whole, and still lacks {', '.join(lacking)}.",
        )
        for swap in touched
        if (lacking := [name for name in swap.decision_ids if name not in entered])
    ]


def _decisions(job: StoredJob) -> list[dict[str, Any]]:
    decisions: list[dict[str, Any]] = json.loads(job.result or "{}").get("decisions", [])
    return decisions


def _swaps(job: StoredJob) -> list[Swap]:
    found = filter(None, ((move.get("reason") or {}).get("swap") for move in _decisions(job)))
    return list({swap["id"]: Swap.model_validate(swap) for swap in found}.values())


def _completed(instance: RoutingInstance, request: Enactment, faults: list[Fault]) -> list[LoggedMove]:
    """A move need not keep the rules, since it has been made. But its sites and its arrival must be known."""
    if not request.decisions:
        return []
    review = Review(
        instance, routing_network(instance), list(map(PlannedMove.copied_from, request.decisions))
    )
    sites = {site.id for site in instance.sites}
    moves: list[LoggedMove] = []
    boxes = {container.id for container in instance.containers if container.id}
    for index, (move, priced) in enumerate(zip(request.decisions, review.decisions(), strict=True)):
        if priced:
            if move.arrive not in (None, priced.arrive):  # as when a copied decision is edited
                message = (
                    f"is {priced.arrive} by the job's lead times; leave it out, or log the move by `part`"
                )
                faults.append(fault(["decisions", index, "arrive"], str(move.arrive), message))
            move = move.model_copy(
                update=priced.model_dump(
                    include={"container", "origin", "quantity", "arrive"}, by_alias=False
                )
            )
        if move.container and container_key(move.container) not in map(container_key, boxes):
            message = f"unknown container; {suggestion(move.container, boxes)}"
            faults.append(fault(["decisions", index, "container"], move.container, message))
        for key, site in (("from", move.origin), ("to", move.to)):
            if site and site not in sites:
                faults.append(
                    fault(["decisions", index, key], site, f"unknown site; {suggestion(site, sites)}")
                )
        if move.arrive is None:
            faults.append(
                fault(["decisions", index, "arrive"], None, "is required: the job does not have this move")
            )
        moves.append(move.with_origin(instance.containers))
    return moves


def _entry(
    request: Enactment, part: str, move: LoggedMove, instance: RoutingInstance | None = None
) -> LedgerEntry:
    fields: dict[str, Any] = move.model_dump()
    if instance and move.type != "reroute":
        fields["other_transfers"] = [
            row for row in instance.transfers if (row.origin, row.to) == (move.origin, move.to)
        ]
    return LedgerEntry(
        id=move.decision_id(part),
        part=part,
        enacted_at=datetime.now(UTC).replace(microsecond=0),
        job_id=request.job_id,
        note=request.note,
        **fields,
    )
