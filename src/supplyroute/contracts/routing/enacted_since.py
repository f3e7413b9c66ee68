"""Tells which of a plan's decisions have been carried out since it was made, and what else has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.routing.footprint import Footprint
from supplyroute.contracts.routing.ledger import VOYAGE_DAYS, LedgerEntry
from supplyroute.contracts.routing.result import Reroute, TruckTransfer
from supplyroute.contracts.service.jobs import JobSummary
from supplyroute.contracts.service.worklist import Advice
from supplyroute.contracts.warehouse.allocation_result import Shipment


@dataclass(frozen=True)
class EnactedSince:
    by_decision: dict[str, LedgerEntry] = field(default_factory=dict)
    edited_ids: set[str] = field(default_factory=set)  # of decisions
    others: list[LedgerEntry] = field(default_factory=list)
    has_take_back: bool = False  # of an entry that the plan came on top of

    @property
    def outdates_plan(self) -> bool:
        """Doing as the plan says leaves the rest of it sound. Anything else may not."""
        return bool(self.edited_ids or self.others or self.has_take_back)


def enacted_since(
    job: JobSummary, footprint: Footprint, decisions: Sequence[Advice], entries: Sequence[LedgerEntry]
) -> EnactedSince:
    """`entries` are those that a solve of the job's input would be given now."""
    # An id is used again once its entry is taken back, so the job must have known the very move.
    known = {move.id: move for move in footprint.enacted}
    kept = {entry.id for entry in entries if entry.id in known and known[entry.id].does_the_same(entry)}
    fresh = [entry for entry in entries if entry.id not in kept]

    by_decision: dict[str, LedgerEntry] = {}
    edited_ids = set()
    for stands_for in SIGNS:
        for decision in decisions:
            entry = next((entry for entry in fresh if stands_for(entry, decision)), None)
            if entry and decision.id not in by_decision:
                by_decision[decision.id] = entry
                fresh.remove(entry)
                if not _is_as_advised(entry, decision):
                    edited_ids.add(decision.id)

    if not footprint.uses_ledger:
        # It was asked to leave earlier entries out, and solving again would leave them out again.
        posted = job.created_at.replace(microsecond=0)
        later = [entry for entry in fresh if entry.job_id == job.id or entry.enacted_at > posted]
        return EnactedSince(by_decision, edited_ids, later)
    taken_back = known.keys() - kept - set(footprint.given_ids)
    return EnactedSince(by_decision, edited_ids, fresh, has_take_back=bool(taken_back))


def _is_same_booking(entry: LedgerEntry, decision: Advice) -> bool:
    """For the same container, or the same lane or route and day."""
    if entry.type != decision.type:
        return False
    if isinstance(decision, Reroute):
        is_same_voyage = abs((entry.arrive - decision.arrive).days) <= VOYAGE_DAYS
        return is_same_voyage and container_key(entry.container or "") == container_key(decision.container)
    if isinstance(decision, Shipment):
        return (entry.route, entry.depart) == (decision.route, decision.depart)
    if isinstance(decision, TruckTransfer) and entry.mode != decision.mode:
        return False
    return (entry.origin, entry.to, entry.depart) == (decision.origin, decision.to, decision.depart)


def _is_as_advised(entry: LedgerEntry, decision: Advice) -> bool:
    if not _is_same_booking(entry, decision):
        return False
    if isinstance(decision, Reroute):
        return (entry.to, entry.mode) == (decision.to, decision.mode)
    return (entry.quantity, entry.arrive) == (decision.quantity, decision.arrive)


def _names_it(entry: LedgerEntry, decision: Advice) -> bool:
    return entry.replaces == decision.id


# That an entry stands for a decision, the surest first.
SIGNS: tuple[Callable[[LedgerEntry, Advice], bool], ...] = (_is_as_advised, _names_it, _is_same_booking)
