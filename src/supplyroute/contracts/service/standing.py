"""Works out where plans stand. The console and the exports only show what is decided here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.daily.holds import Hold
from supplyroute.contracts.daily.outlook import PartOutlook
from supplyroute.contracts.daily.profile import PartProfile
from supplyroute.contracts.daily.snoozes import ListedMove, snoozed_wholes
from supplyroute.contracts.routing.conflicts import Conflicts, PartPlan, RoutingMove
from supplyroute.contracts.routing.enacted_since import EnactedSince
from supplyroute.contracts.routing.footprint import Footprint
from supplyroute.contracts.service.jobs import JobSummary
from supplyroute.contracts.service.load_standing import EnactedLoads
from supplyroute.contracts.service.worklist import (
    Advice,
    DecisionStatus,
    LoadEntry,
    PartStanding,
    StaleReason,
    Worklist,
    WorklistEntry,
)
from supplyroute.contracts.warehouse.allocation_result import Shipment


@dataclass(frozen=True)
class Successor:
    """A job that was posted for a part after the one in question, with another input."""

    job_id: str
    as_of: date | None


@dataclass(frozen=True)
class JointPlan:
    """What the parts of one joint job have in common. What outdates one part's share outdates them all."""

    loads: EnactedLoads
    has_ledger_changed: bool
    have_bars_changed: bool


@dataclass(frozen=True)
class ListedJob:
    """A job, or one part's share of a joint job."""

    job: JobSummary
    footprint: Footprint | None
    decisions: Sequence[Advice] | None  # None while it has no plan to act on
    enacted: EnactedSince = field(default_factory=EnactedSince)
    successor: Successor | None = None
    joint_part: str | None = None
    joint: JointPlan | None = None
    profiles: Mapping[str, PartProfile] = field(default_factory=dict)  # of all the job's parts
    outlooks: Mapping[str, PartOutlook] = field(default_factory=dict)
    holds: Sequence[Hold] = ()  # its part's, with those that have ended

    @property
    def profile(self) -> PartProfile | None:
        return self.profiles.get(self.part)

    @property
    def outlook(self) -> PartOutlook | None:
        return self.outlooks.get(self.part)

    @property
    def part(self) -> str:
        return self.joint_part or self.job.label

    @property
    def as_of(self) -> date | None:
        return self.job.headline.as_of if self.job.headline else None

    @property
    def have_bars_changed(self) -> bool:
        """Whether a new solve of its input would be given other bars."""
        if not (self.footprint and self.footprint.uses_ledger and self.profile):
            return False
        bars = {(hold.id, hold.until) for hold in self.holds_on(self.footprint.as_of) if hold.kind == "bar"}
        return bars != set(self.profile.bars)

    def holds_on(self, day: date) -> list[Hold]:
        return [hold for hold in self.holds if hold.until >= day]


def standing_of(listed: Sequence[ListedJob], not_before: date | None = None) -> Worklist:
    """Today is the first day of the newest plan, or `not_before` if that is later. The clock has no say."""
    today = max(filter(None, [not_before, *(each.as_of for each in listed)]), default=None)
    conflicts = Conflicts(
        PartPlan(each.part, each.footprint, list(_live_moves(each, today)))
        for each in listed
        if each.footprint
    )

    parts = []
    entries: list[WorklistEntry] = []
    loads: dict[tuple[str, str], LoadEntry] = {}
    snoozed = snoozed_wholes(_listed_moves(listed, today)) if today else set()
    for each in listed:
        if each.decisions is not None and today:
            standing = _standing(each, today, conflicts)
            parts.append(standing)
            for decision in each.decisions:
                if _whole(decision, each) in snoozed:
                    pending: DecisionStatus = "snoozed"
                else:
                    pending = "stale" if standing.stale_reasons else "open"
                entry = _entry(decision, each, standing, today, conflicts, pending)
                entries.append(entry)
                if each.joint and entry.load_id:
                    key = entry.job_id, entry.load_id
                    known = loads.get(key) or _load_entry(entry, each.joint.loads, today, pending)
                    loads[key] = _with_conflicts(known, entry.conflicts)

    jobs = {each.job.id: each.job for each in listed}
    return Worklist(
        jobs=list(jobs.values()),
        worklist=sorted(entries, key=lambda entry: (entry.decision.act_by, entry.part)),
        as_of=today,
        parts=parts,
        loads=sorted(loads.values(), key=_urgency),
        warnings=conflicts.warnings,
    )


def _listed_moves(listed: Sequence[ListedJob], today: date) -> Iterator[ListedMove]:
    with_holds = {each.job.id for each in listed if each.holds}
    for each in listed:
        if each.job.id in with_holds:
            for decision in each.decisions or ():
                yield ListedMove(each.part, decision, _whole(decision, each), each.holds_on(today))


def _whole(decision: Advice, listed: ListedJob) -> tuple[str, str]:
    """What is booked as one with it."""
    booked = listed.joint.loads.load_of[decision.id] if listed.joint else decision
    swap = booked.reason.swap if booked.reason else None
    return listed.job.id, swap.id if swap else booked.id


def _live_moves(listed: ListedJob, today: date | None) -> Iterator[RoutingMove]:
    """What has been enacted since the solve, and the advice that can still be."""
    yield from listed.enacted.by_decision.values()
    # The plan was made without another part's reroute, and still counts on the container.
    yield from (entry for entry in listed.enacted.others if not entry.enacted_for)
    for decision in listed.decisions or ():
        if isinstance(decision, Shipment) or decision.id in listed.enacted.by_decision:
            continue
        if today is None or _deadline(decision, listed) >= today:
            yield decision


def _deadline(decision: Advice, listed: ListedJob) -> date:
    """A swap is worth making only whole, so it is due with the first of its moves that is still to make."""
    if listed.joint:
        loads = listed.joint.loads
        return loads.deadline(loads.load_of[decision.id])
    if isinstance(decision, Shipment) or not (decision.reason and decision.reason.swap):
        return decision.act_by
    member_ids = decision.reason.swap.decision_ids
    members = [move for move in listed.decisions or () if move.id in member_ids]
    to_make = [move for move in members if move.id not in listed.enacted.by_decision]
    return min(move.act_by for move in to_make or members)


def _standing(listed: ListedJob, today: date, conflicts: Conflicts) -> PartStanding:
    successor = listed.successor
    as_of = listed.as_of or today
    reasons: list[StaleReason] = []
    if successor:
        reasons.append("newer_data" if successor.as_of and successor.as_of > as_of else "replaced")
    if as_of < today:
        reasons.append("earlier_day")
    if listed.enacted.outdates_plan or (listed.joint and listed.joint.has_ledger_changed):
        reasons.append("ledger_changed")
    if listed.joint.have_bars_changed if listed.joint else listed.have_bars_changed:
        reasons.append("bars_changed")
    return PartStanding(
        part=listed.part,
        description=listed.profile.description if listed.profile else None,
        runs_out=listed.outlook.runs_out() if listed.outlook else None,
        runs_out_with_plan=listed.outlook.runs_out(with_plan=True) if listed.outlook else None,
        job_id=listed.job.id,
        stale_reasons=reasons,
        provisional=listed.job.provisional,
        newer_job_id=successor.job_id if successor else None,
        holds=listed.holds_on(today),
        other_enacted=listed.enacted.others,
        conflicts=conflicts.of_part(listed.part),
    )


def _entry(
    decision: Advice,
    listed: ListedJob,
    standing: PartStanding,
    today: date,
    conflicts: Conflicts,
    pending: DecisionStatus,
) -> WorklistEntry:
    enacted = listed.enacted.by_decision.get(decision.id)
    deadline = _deadline(decision, listed)
    return WorklistEntry(
        part=listed.part,
        description=standing.description,
        runs_out=standing.runs_out,
        job_id=listed.job.id,
        decision=decision,
        carrier=listed.profile.carrier_of(enacted or decision) if listed.profile else None,
        load_id=listed.joint.loads.load_of[decision.id].id if listed.joint else None,
        status=_status(deadline, today, pending, is_enacted=bool(enacted)),
        provisional=listed.job.provisional,
        plan_id=listed.job.headline.plan_id if listed.job.headline else None,
        days_left=(deadline - today).days,
        enacted=enacted,
        edited=decision.id in listed.enacted.edited_ids,
        conflicts=conflicts.of_move(listed.part, (enacted or decision).id),
    )


def _status(deadline: date, today: date, pending: DecisionStatus, *, is_enacted: bool) -> DecisionStatus:
    """`pending` is the status of a move that can still be made."""
    if is_enacted:
        return "enacted"
    return "expired" if deadline < today else pending


def _load_entry(share: WorklistEntry, loads: EnactedLoads, today: date, pending: DecisionStatus) -> LoadEntry:
    load = loads.load_of[share.decision.id]
    deadline = loads.deadline(load)
    entries = loads.entries[load.id]
    is_enacted = load.id in loads.enacted_ids
    return LoadEntry(
        job_id=share.job_id,
        load=load,
        carrier=share.carrier,
        status=_status(deadline, today, pending, is_enacted=is_enacted),
        days_left=(deadline - today).days,
        enacted=entries[0] if is_enacted else None,
        entries=entries,
        edited=load.id in loads.edited_ids,
        conflicts=[],
    )


def _with_conflicts(entry: LoadEntry, conflicts: list[InputWarning]) -> LoadEntry:
    new = [conflict for conflict in conflicts if conflict not in entry.conflicts]
    return entry.model_copy(update={"conflicts": entry.conflicts + new}) if new else entry


def _urgency(entry: LoadEntry) -> tuple[date, str, str, str, date, str]:
    """The order of a result's loads."""
    load = entry.load
    return load.act_by, load.type, load.origin, load.to, load.arrive, load.id
