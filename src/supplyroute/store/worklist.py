"""Reads what it takes to say where plans stand: their decisions, their footprints and the ledger."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from pydantic import TypeAdapter

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.daily.holds import Hold
from supplyroute.contracts.joint.booked import booked_by_others
from supplyroute.contracts.joint.footprint import JointFootprint
from supplyroute.contracts.kinds import ALLOCATION, BEAT_PLAN, JOINT_ROUTING, KINDS, ROUTING
from supplyroute.contracts.routing.enacted_since import enacted_since
from supplyroute.contracts.routing.footprint import Footprint, footprint_of
from supplyroute.contracts.routing.ledger import KEPT_DAYS, EnactedMove
from supplyroute.contracts.service.audit import Actor, Deed
from supplyroute.contracts.service.example_parts import is_example
from supplyroute.contracts.service.jobs import ENDED, JobSummary
from supplyroute.contracts.service.load_standing import EnactedLoads
from supplyroute.contracts.service.pages import worklist_page
from supplyroute.contracts.service.standing import JointPlan, ListedJob, Successor, standing_of
from supplyroute.contracts.service.worklist import Advice, JobWorklist, Worklist
from supplyroute.store.audit import record_text
from supplyroute.store.daily import extracts
from supplyroute.store.daily.holds import Holds
from supplyroute.store.jobs import SUMMARY_FIELDS, Jobs, job_key, job_not_found, job_summary
from supplyroute.store.ledger import EntriesWanted, Ledger
from supplyroute.store.posts import Post, Posts
from supplyroute.store.results import WORKLIST_FIELDS, worklists

DECISIONS = TypeAdapter(list[Advice])
ROUTING_PLANS = (ROUTING.name, BEAT_PLAN.name)
KINDS_WITH_DECISIONS = (*ROUTING_PLANS, ALLOCATION.name)
LISTED_FIELDS = [*SUMMARY_FIELDS, "footprint", "profiles", "outlook", *WORKLIST_FIELDS]


class Worklists:
    def __init__(self, ledger: Ledger, *, provisional: bool = False) -> None:
        """With `provisional`, a batch's plans are listed before their proofs have ended."""
        self._provisional = provisional
        self._connection = ledger.connection
        self._ledger = ledger

    def latest(self, kind: str, limit: int | None = None, cursor: str | None = None) -> Worklist:
        plans = self.latest_plans(Posts(self._connection, kind))
        return worklist_page(standing_of(plans), {plan.part: plan.job.id for plan in plans}, limit, cursor)

    def take_off(self, kind: str, part: str, actor: Actor) -> None:
        """Until it is posted again. Its earlier jobs are marked too, or one would take its place."""
        if not (posts := Posts(self._connection, kind).by_part.get(part)):
            raise ProblemError(problem("part-not-found", 404, "The worklist has no such part."))
        own_ids = [post.job_id for post in posts if not post.is_joint]
        joint_ids = [post.job_id for post in posts if post.is_joint]
        record = record_text(actor, Deed(action="take_off", part=part, details={"kind": kind}))
        self._connection.run("take_off", record, own_ids=own_ids, joint_ids=joint_ids, part=part)

    def of_job(self, job_id: str) -> JobWorklist:
        """As the latest list would have it, were this job its part's latest."""
        found = self.listed([job_id])
        if not found:
            raise job_not_found()
        own = found[0]
        job = own.job
        if job.kind == JOINT_ROUTING.name:
            return self._of_joint_job(own)

        kind = ROUTING.name if job.kind in ROUTING_PLANS else job.kind
        posts = Posts(self._connection, kind, examples=is_example(job.label))
        successor = posts.successor(job)
        # A plan to beat is no part's latest, so only newer data outdates it.
        is_older = successor and successor.as_of and own.as_of and successor.as_of > own.as_of
        if is_older or job.kind != BEAT_PLAN.name:
            own = replace(own, successor=successor)

        return self._among_others(job, [own], posts)

    def _of_joint_job(self, whole: ListedJob) -> JobWorklist:
        shares = self._shares(whole)
        are_examples = any(is_example(share.part) for share in shares)
        posts = Posts(self._connection, ROUTING.name, examples=are_examples)
        return self._among_others(whole.job, _with_successor(shares, posts), posts)

    def _among_others(self, job: JobSummary, own: list[ListedJob], posts: Posts) -> JobWorklist:
        """The other parts' plans may conflict with this one."""
        wanted = [_applied(each.part, each.footprint) for each in own if each.footprint]
        others = self.plans_of(self._rivals(own, posts), posts)
        together = standing_of([*others, *own], posts.newest_day())

        parts = [standing for standing in together.parts if standing.job_id == job.id]
        conflicts = [conflict for standing in parts for conflict in standing.conflicts]
        moves: dict[str, EnactedMove] = {}
        for entries in self._ledger.entries_since(wanted):
            moves |= {entry.id: entry.move() for entry in entries}
        return JobWorklist(
            jobs=[job],
            worklist=[entry for entry in together.worklist if entry.job_id == job.id],
            as_of=together.as_of,
            parts=parts,
            loads=[entry for entry in together.loads if entry.job_id == job.id],
            warnings=list(dict.fromkeys(conflicts)),
            ledger=list(moves.values()),
        )

    def _rivals(self, own: list[ListedJob], posts: Posts) -> dict[str, Post]:
        """The other parts that share a container or a milk run with these, or that may."""
        shareable = {thing for each in own if each.footprint for thing in each.footprint.shareable()}
        own_parts = {each.part for each in own}
        others = {part: post for part, post in posts.latest().items() if shareable and part not in own_parts}

        alone = {part: job_key(post.job_id) for part, post in others.items() if not post.is_joint}
        for part, [stored] in zip(
            alone, self._connection.read_many(alone.values(), ["footprint"]), strict=True
        ):
            if stored and shareable.isdisjoint(Footprint.model_validate_json(stored).shareable()):
                del others[part]
        return others

    def latest_plans(self, posts: Posts) -> list[ListedJob]:
        return self.plans_of(posts.latest(), posts)

    def plans_of(self, latest: Mapping[str, Post], posts: Posts) -> list[ListedJob]:
        """In order of part. One whose post is a joint job has its share of that."""
        job_ids = list(dict.fromkeys(post.job_id for post in latest.values()))

        plans = []
        for each in self.listed(job_ids):
            if each.job.kind != JOINT_ROUTING.name:
                plans.append(each)
                continue
            for share in _with_successor(self._shares(each), posts):
                if share.part in latest and latest[share.part].job_id == each.job.id:
                    plans.append(share)
        return sorted(plans, key=lambda plan: plan.part)

    def _shares(self, whole: ListedJob) -> list[ListedJob]:
        """A joint job, as one for each of its parts."""
        job = whole.job
        stored = self._connection.redis.hget(job_key(job.id), "footprint")
        if not stored:  # it has just expired
            return []
        footprint = JointFootprint.model_validate_json(stored)
        advice = Jobs(self._connection).joint_advice(job.id) if _has_final_plan(job) else None

        shares = []
        for part, own in footprint.parts.items():
            decisions = advice.parts[part].decisions if advice else None
            shares.append(replace(whole, footprint=own, decisions=decisions, joint_part=part))
        shares = self._with_ledger(shares)
        if advice is None:
            return shares

        loads = EnactedLoads(advice.loads, {share.part: share.enacted for share in shares})
        has_changed = (
            bool(loads.edited_ids)
            or any(share.enacted.outdates_plan for share in shares)
            or self._has_other_bookings(footprint)
        )
        joint = JointPlan(loads, has_changed, any(share.have_bars_changed for share in shares))
        return [replace(share, joint=joint) for share in shares]

    def _has_other_bookings(self, footprint: JointFootprint) -> bool:
        """Whether parts outside the job have booked room on its lanes since, or given some up."""
        if not footprint.uses_ledger:
            return False
        departures = self._ledger.departures(footprint.as_of)
        booked = booked_by_others(departures, footprint.parts, set(footprint.carriages))
        return set(booked) != set(footprint.booked)

    def listed(self, ids: Sequence[str], reading_warnings: Sequence[str] = ()) -> list[ListedJob]:
        """The jobs that have not expired, in the order given. A batch has `reading_warnings` for each."""
        records = self._connection.read_many(map(job_key, ids), LISTED_FIELDS)
        texts = worklists(self._connection, [record[-len(WORKLIST_FIELDS) :] for record in records])

        listed = []
        for place, (record, decisions) in enumerate(zip(records, texts, strict=True)):
            *fields, footprint, profiles, outlook = record[: -len(WORKLIST_FIELDS)]
            own_warnings = reading_warnings[place] if reading_warnings else None
            if job := job_summary(self._connection, fields, own_warnings):
                is_shown = _has_final_plan(job) or (self._provisional and job.provisional)
                has_plan = job.kind in KINDS_WITH_DECISIONS and is_shown
                advice = DECISIONS.validate_json(decisions) if decisions and has_plan else None
                bare = ListedJob(job, self._footprint(job, footprint), advice)
                listed.append(self._with_extracts(bare, profiles, outlook))
        return self._with_ledger(listed)

    def _with_extracts(self, listed: ListedJob, profiles: str | None, outlook: str | None) -> ListedJob:
        job = listed.job
        if job.kind not in (*KINDS_WITH_DECISIONS, JOINT_ROUTING.name):
            return listed
        return replace(
            listed,
            profiles=extracts.profiles(self._connection, job, profiles),
            outlooks=extracts.outlooks(self._connection, job, outlook),
        )

    def _with_ledger(self, listed: list[ListedJob]) -> list[ListedJob]:
        """Gives each job what has been enacted since it was posted, and its part's holds."""
        holds = Holds(self._connection).of_parts({each.part for each in listed})
        listed = [_with_holds(each, holds[each.part]) for each in listed]

        footprints = {place: each.footprint for place, each in enumerate(listed) if each.footprint}
        asked = [_applied(listed[place].part, own) for place, own in footprints.items()]
        entries_by_job = self._ledger.entries_since(asked)

        for place, entries in zip(footprints, entries_by_job, strict=True):
            each = listed[place]
            enacted = enacted_since(each.job, footprints[place], each.decisions or (), entries)
            listed[place] = replace(each, enacted=enacted)
        return listed

    def _footprint(self, job: JobSummary, stored: str | None) -> Footprint | None:
        """Earlier releases stored none. It is then made from the input, once."""
        if job.kind not in KINDS_WITH_DECISIONS:
            return None
        if stored:
            return Footprint.model_validate_json(stored)
        try:
            text = Jobs(self._connection).input(job.id)
        except ProblemError:  # it has just expired
            return None
        if footprint := footprint_of(KINDS[job.kind].input.model_validate_json(text)):
            self._connection.run("amend", footprint.model_dump_json(), ids=[job.id], field="footprint")
        return footprint


def _with_holds(listed: ListedJob, holds: Sequence[Hold]) -> ListedJob:
    """A bar that lasts is on routing's moves, and is nothing to an allocation of the same part."""
    if listed.job.kind == ALLOCATION.name:
        holds = [hold for hold in holds if hold.kind != "bar"]
    return replace(listed, holds=holds) if holds else listed


def _has_final_plan(job: JobSummary) -> bool:
    return job.state in ENDED - {"failed"}


def _with_successor(shares: list[ListedJob], posts: Posts) -> list[ListedJob]:
    """A joint plan no longer holds once any of its parts is planned again. A part names its own new job."""
    successors = [posts.successor(share.job, share.part) for share in shares]
    newest: Successor | None = max(
        filter(None, successors), key=lambda each: each.as_of or date.min, default=None
    )
    return [replace(share, successor=own or newest) for share, own in zip(shares, successors, strict=True)]


def _applied(part: str, footprint: Footprint) -> EntriesWanted:
    """What a new solve of the job's input would be given."""
    return EntriesWanted(
        part, footprint.as_of - timedelta(KEPT_DAYS), footprint.voyages(), footprint.is_allocation
    )
