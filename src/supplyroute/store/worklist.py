"""Reads what it takes to say where plans stand: their decisions, their footprints and the ledger."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from pydantic import TypeAdapter

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.kinds import ALLOCATION, BEAT_PLAN, KINDS, ROUTING
from supplyroute.contracts.routing.enacted_since import enacted_since
from supplyroute.contracts.routing.footprint import Footprint, footprint_of
from supplyroute.contracts.routing.ledger import KEPT_DAYS
from supplyroute.contracts.service.example_parts import is_example
from supplyroute.contracts.service.jobs import ENDED, JobSummary
from supplyroute.contracts.service.standing import ListedJob, standing_of
from supplyroute.contracts.service.worklist import Advice, JobWorklist, Worklist
from supplyroute.contracts.warehouse.allocation_result import Shipment
from supplyroute.store.jobs import SUMMARY_FIELDS, Jobs, job_key, job_not_found, job_summary
from supplyroute.store.ledger import EntriesWanted, Ledger
from supplyroute.store.posts import Posts

DECISIONS = TypeAdapter(list[Advice])
ROUTING_PLANS = (ROUTING.name, BEAT_PLAN.name)
KINDS_WITH_DECISIONS = (*ROUTING_PLANS, ALLOCATION.name)


class Worklists:
    def __init__(self, ledger: Ledger) -> None:
        self._connection = ledger.connection
        self._ledger = ledger

    def latest(self, kind: str) -> Worklist:
        posts = Posts(self._connection, kind)
        return standing_of(self.listed([post.job_id for post in posts.latest().values()]))

    def take_off(self, kind: str, part: str) -> None:
        """Until it is posted again. Its earlier jobs are marked too, or one would take its place."""
        if not (posts := Posts(self._connection, kind).by_part.get(part)):
            raise ProblemError(problem("part-not-found", 404, "The worklist has no such part."))
        self._connection.run("amend", "1", ids=[post.job_id for post in posts], field="taken_off")

    def of_job(self, job_id: str) -> JobWorklist:
        """As the latest list would have it, were this job its part's latest."""
        found = self.listed([job_id])
        if not found:
            raise job_not_found()
        own = found[0]
        job = own.job

        kind = ROUTING.name if job.kind in ROUTING_PLANS else job.kind
        posts = Posts(self._connection, kind, examples=is_example(job.label))
        successor = posts.successor(job)
        # A plan to beat is no part's latest, so only newer data outdates it.
        is_older = successor and successor.as_of and own.as_of and successor.as_of > own.as_of
        if is_older or job.kind != BEAT_PLAN.name:
            own = replace(own, successor=successor)

        # The other parts' plans may conflict with this one.
        other_ids = [post.job_id for part, post in posts.latest().items() if part != job.label]
        others = self.listed(other_ids) if own.footprint else []
        together = standing_of([*others, own], posts.newest_day())
        parts = [standing for standing in together.parts if standing.job_id == job.id]
        return JobWorklist(
            jobs=[job],
            worklist=[entry for entry in together.worklist if entry.job_id == job.id],
            as_of=together.as_of,
            parts=parts,
            warnings=parts[0].conflicts if parts else [],
            ledger=self._ledger.moves(*_applied(job, own.footprint)) if own.footprint else [],
        )

    def listed(self, ids: Sequence[str], reading_warnings: Sequence[str] = ()) -> list[ListedJob]:
        """The jobs that have not expired, in the order given. A batch has `reading_warnings` for each."""
        records = self._connection.read_many(map(job_key, ids), [*SUMMARY_FIELDS, "worklist", "footprint"])

        listed = []
        for place, (*fields, decisions, footprint) in enumerate(records):
            own_warnings = reading_warnings[place] if reading_warnings else None
            if job := job_summary(self._connection, fields, own_warnings):
                has_plan = job.kind in KINDS_WITH_DECISIONS and decisions and job.state in ENDED - {"failed"}
                advice = DECISIONS.validate_json(decisions) if has_plan else None
                listed.append(ListedJob(job, self._footprint(job, footprint), advice))
        return self._with_ledger(listed)

    def _with_ledger(self, listed: list[ListedJob]) -> list[ListedJob]:
        """Gives each routing job what has been enacted since it was posted."""
        footprints = {place: each.footprint for place, each in enumerate(listed) if each.footprint}
        asked = [_applied(listed[place].job, own) for place, own in footprints.items()]
        entries_by_job = self._ledger.entries_since(asked)

        for place, entries in zip(footprints, entries_by_job, strict=True):
            each = listed[place]
            decisions = [move for move in each.decisions or () if not isinstance(move, Shipment)]
            enacted = enacted_since(each.job, footprints[place], decisions, entries)
            listed[place] = replace(each, enacted=enacted)
        return listed

    def _footprint(self, job: JobSummary, stored: str | None) -> Footprint | None:
        """Earlier releases stored none. It is then made from the input, once."""
        if stored:
            return Footprint.model_validate_json(stored)
        if job.kind not in ROUTING_PLANS:
            return None
        try:
            text = Jobs(self._connection).input(job.id)
        except ProblemError:  # it has just expired
            return None
        if footprint := footprint_of(KINDS[job.kind].input.model_validate_json(text)):
            self._connection.run("amend", footprint.model_dump_json(), ids=[job.id], field="footprint")
        return footprint


def _applied(job: JobSummary, footprint: Footprint) -> EntriesWanted:
    """What a new solve of the job's input would be given."""
    return EntriesWanted(job.label, footprint.as_of - timedelta(KEPT_DAYS), footprint.voyages())
