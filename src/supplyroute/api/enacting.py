"""Turns a request to enact into ledger entries, with the details that its job knows."""

import json
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from supplyroute.api.enacted_marks import voyages_of
from supplyroute.contracts.base.problems import (
    Fault,
    InputWarning,
    ProblemError,
    fault,
    invalid_input,
    problem,
    suggestion,
)
from supplyroute.contracts.joint.ledger import LoadEnactment, load_id_of
from supplyroute.contracts.kinds import KINDS, ROUTING
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import Enactment, LedgerEntry, LoggedMove
from supplyroute.contracts.routing.reasons import Swap
from supplyroute.contracts.routing.result import Decision
from supplyroute.contracts.routing.reviews import Question
from supplyroute.contracts.service.jobs import JobSummary
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import Shipment, UnitTransfer
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.allocation.review import ShipmentReview
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.review import Review
from supplyroute.store.daily.inputs import PartInputs
from supplyroute.store.jobs import Jobs, StoredJob
from supplyroute.store.ledger import EntryDraft, Ledger
from supplyroute.store.posts import Posts

Enactable = RoutingInstance | AllocationInstance


class PartJob:
    """A job of one part."""

    def __init__(self, job: StoredJob, jobs: Jobs) -> None:
        self._summary = job.summary
        self._instance = _instance_of(job, jobs)
        result = json.loads(job.result or "{}")
        self._decisions: list[dict[str, Any]] = result.get("decisions") or result.get("shipments", [])
        swaps = [(move.get("reason") or {}).get("swap") for move in self._decisions]
        self._swaps = {swap["id"]: Swap.model_validate(swap) for swap in swaps if swap}

    def drafts(self, request: LoadEnactment) -> list[EntryDraft]:
        """Raises every fault of the request at once."""
        faults: list[Fault] = []
        if request.loads:
            faults.append(fault(["loads"], None, "is for a joint job; give one part's moves in `decisions`"))
        recommended = self._recommended(request, faults)
        own = _completed(self._instance, request.decisions, faults)
        if faults:
            raise invalid_input(faults)

        return [
            *(draft_of(request, self._instance, move, is_recommended=True) for move in recommended),
            *(draft_of(request, self._instance, move, is_recommended=False) for move in own),
        ]

    def warnings(
        self, _: LoadEnactment, entries: Sequence[LedgerEntry], ledger: Ledger
    ) -> list[InputWarning]:
        """The ledger records what was done, so it takes half a swap. But half a swap can lose money."""
        just_entered = {entry.decision_id(entry.part) for entry in entries}
        touched = [swap for swap in self._swaps.values() if just_entered.intersection(swap.decision_ids)]
        if not touched:
            return []

        part = self._instance.label
        moves = ledger.moves(part, self._instance.as_of, voyages_of(self._decisions))
        entered = {move.decision_id(part) for move in moves}

        warnings = []
        for swap in touched:
            lacking = [name for name in swap.decision_ids if name not in entered]
            if lacking:
                warnings.append(split_swap_warning(swap, lacking))
        return warnings

    def _recommended(self, request: Enactment, faults: list[Fault]) -> list[LoggedMove]:
        """The job's decisions that the request names. A swap's id stands for all its moves."""
        if not request.decision_ids:
            return []
        require_known_plan(self._summary, request.plan_id)

        offered = {move["id"]: move for move in self._decisions}
        members = {name: [name] for name in offered}
        members |= {swap.id: swap.decision_ids for swap in self._swaps.values()}
        chosen: list[str] = []
        for index, name in enumerate(request.decision_ids):
            if name in members:
                chosen += members[name]
            else:
                message = f"unknown decision; {suggestion(name, members)}"
                faults.append(fault(["decision_ids", index], name, message))
        return [LoggedMove.model_validate(offered[name]) for name in dict.fromkeys(chosen)]


def draft_of(
    request: Enactment,
    instance: Enactable,
    move: LoggedMove,
    *,
    is_recommended: bool,
    replaces: str | None = None,
) -> EntryDraft:
    """For a move of a part whose job had this input."""
    details = _packing(move, instance)
    if move.is_shipment:
        details["other_containers"] = [
            box.id for box in instance.tracking().containers if box.site == move.to
        ]
    elif move.type != "reroute":
        leg = move.origin, move.to
        details["other_transfers"] = [row for row in instance.transfers if (row.origin, row.to) == leg]
    if replaces:
        details["replaces"] = replaces
    known = {each.id: each for each in instance.enacted}
    return EntryDraft(_entry(request, instance.part.id, move, details), is_recommended, known)


def require_known_plan(job: JobSummary, plan_id: str | None) -> None:
    """A decision's id leaves out its quantity, so it must be clear which plan it was read in."""
    if job.finished_at is None and not (job.provisional and plan_id):
        remedy = (
            "Give its `plan_id`, wait for it or cancel it" if job.provisional else "Wait for it or cancel it"
        )
        detail = f"The job is still improving its plan. {remedy}, or give the moves themselves."
        raise ProblemError(problem("job-unfinished", 409, detail))
    if plan_id and not (job.headline and job.headline.plan_id == plan_id):
        detail = (
            "The job has another plan now. Look at it again; or, if the moves are made, give them in full."
        )
        raise ProblemError(problem("plan-changed", 409, detail))


def split_swap_warning(swap: Swap, lacking: list[str]) -> InputWarning:
    message = f"Swap {swap.id} is worth making only whole, and still lacks {', '.join(lacking)}."
    return InputWarning(code="swap_split", path="decision_ids", message=message)


def logged_by_part(request: Enactment, ledger: Ledger) -> list[EntryDraft]:
    """For moves that were made with no job."""
    part = str(request.part)
    latest = _last_posted(part, ledger)
    drafts = []
    for move in request.decisions:
        completed = move.with_origin(latest.containers) if latest else move
        details = _packing(move, latest) if latest else {}
        drafts.append(EntryDraft(_entry(request, part, completed, details), is_recommended=False))
    return drafts


def _last_posted(part: str, ledger: Ledger) -> RoutingInstance | None:
    """The part as its latest routing job has it, if it has one."""
    posts = Posts(ledger.connection, ROUTING.name).by_part.get(part)
    return PartInputs(ledger.connection).read(RoutingInstance, part, posts[0]) if posts else None


def _instance_of(job: StoredJob, jobs: Jobs) -> Enactable:
    summary = job.summary
    posted = KINDS[summary.kind].read_stored(jobs.input(summary.id).encode())
    instance = posted.instance if isinstance(posted, Question) else posted
    if not isinstance(instance, RoutingInstance | AllocationInstance):
        raise invalid_input(
            [fault(["job_id"], summary.id, f"is a job of {summary.kind}, not of routing or allocation")]
        )
    return instance


def _completed(instance: Enactable, moves: Sequence[LoggedMove], faults: list[Fault]) -> list[LoggedMove]:
    """The planner's own moves, with what the job can tell of them.

    A move need not keep the rules, since it has been made. But its sites and its arrival must be known.
    """
    if not moves:
        return []
    planned = [PlannedMove.copied_from(move) for move in moves]
    is_allocation = isinstance(instance, AllocationInstance)
    review = (
        ShipmentReview(instance, allocation_network(instance), planned)
        if isinstance(instance, AllocationInstance)
        else Review(instance, routing_network(instance), planned)
    )

    completed = []
    for index, (move, priced) in enumerate(zip(moves, review.decisions(), strict=True)):
        if move.is_shipment != is_allocation:
            message = "should be shipment for an allocation job, and never for a routing job"
            faults.append(fault(["decisions", index, "type"], move.type, message))
            continue
        if isinstance(priced, Shipment) and priced.site != move.to:
            faults.append(
                fault(["decisions", index, "to"], move.to, f"is {priced.site} on route {priced.route}")
            )
        if priced:
            faults += _arrival_faults(move, priced, index)
            known = priced.model_dump(
                include={"container", "origin", "mode", "quantity", "arrive"}, by_alias=False
            )
            move = move.model_copy(update=known)
        faults += _unknowns(move, instance, index)
        completed.append(move.with_origin(instance.containers))
    return completed


def _arrival_faults(
    move: LoggedMove, priced: Decision | Shipment | UnitTransfer, index: int
) -> Iterator[Fault]:
    if move.arrive not in (None, priced.arrive):  # as when a copied decision is edited
        message = f"is {priced.arrive} by the job's lead times; leave it out, or log the move by `part`"
        yield fault(["decisions", index, "arrive"], str(move.arrive), message)


def _unknowns(move: LoggedMove, instance: Enactable, index: int) -> Iterator[Fault]:
    if move.container:
        containers = {container.id for container in instance.containers if container.id}
        if container_key(move.container) not in map(container_key, containers):
            message = f"unknown container; {suggestion(move.container, containers)}"
            yield fault(["decisions", index, "container"], move.container, message)

    sites = {site.id for site in instance.sites}
    for key, site in (("from", move.origin), ("to", move.to)):
        if site and site not in sites:
            yield fault(["decisions", index, key], site, f"unknown site; {suggestion(site, sites)}")

    if move.arrive is None:
        yield fault(["decisions", index, "arrive"], None, "is required: the job does not have this move")


def _packing(move: LoggedMove, instance: Enactable) -> dict[str, Any]:
    """The room that a transfer takes, which other parts' plans need to know."""
    part = instance.part
    if move.type == "reroute" or not part.units_per_pallet:
        return {}
    pallets = -(-(move.quantity or 0) // part.units_per_pallet)
    return {"pallets": pallets, "pallets_per_truck": part.pallets_per_truck}


def _entry(request: Enactment, part: str, move: LoggedMove, details: dict[str, Any]) -> LedgerEntry:
    return LedgerEntry(
        id=move.decision_id(part),
        part=part,
        enacted_at=datetime.now(UTC).replace(microsecond=0),
        job_id=request.job_id,
        note=request.note,
        booking_reference=request.booking_reference,
        load_id=load_id_of(move),
        **move.model_dump() | details,
    )
