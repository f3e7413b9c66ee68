"""The data that each part was last planned on, ready to be changed and planned again."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from supplyroute.contracts.base.problems import ProblemError, fault, problem, suggestion
from supplyroute.contracts.kinds import JOINT_ROUTING, ROUTING, Kind
from supplyroute.contracts.service.example_parts import is_example
from supplyroute.contracts.service.jobs import JobSummary
from supplyroute.store.connection import Connection
from supplyroute.store.jobs import Jobs
from supplyroute.store.posts import Posts

Document = dict[str, Any]


@dataclass(frozen=True)
class LiveJob:
    """A routing job or a joint one, with its input as it was posted."""

    summary: JobSummary
    document: Document

    @property
    def kind(self) -> Kind:
        return JOINT_ROUTING if self.summary.kind == JOINT_ROUTING.name else ROUTING

    def parts(self) -> dict[str, Document]:
        """By part number. To change one of these is to change the document."""
        documents = self.document["parts"] if self.kind is JOINT_ROUTING else [self.document]
        return {part["part"]["id"]: part for part in documents if part}


def live_jobs(connection: Connection, parts: Sequence[str] | None) -> list[LiveJob]:
    """The latest jobs of those parts, or of all on the worklist. Raises if one is not on it."""
    are_examples = parts is not None and all(map(is_example, parts))
    latest = Posts(connection, ROUTING.name, examples=are_examples).latest()
    faults = [
        fault(["parts", at], part, f"is not on the routing worklist; {suggestion(part, latest)}")
        for at, part in enumerate(parts or ())
        if part not in latest
    ]
    if faults:
        raise ProblemError(problem("part-not-found", 404, "The worklist has no such part.", faults))

    jobs = Jobs(connection)
    found = []
    for job_id in dict.fromkeys(latest[part].job_id for part in (latest if parts is None else parts)):
        live = LiveJob(jobs.summary(job_id), jobs.input_as_posted(job_id))
        lost = {part for part in live.parts() if part not in latest or latest[part].job_id != job_id}
        found.append(_without(live, lost) if lost else live)
    return found


def _without(joint: LiveJob, lost: set[str]) -> LiveJob:
    """Or to plan it again would put old data in the place of those parts' newer data."""
    parts = [None if part and part["part"]["id"] in lost else part for part in joint.document["parts"]]
    return LiveJob(joint.summary, joint.document | {"parts": parts, "start": []})
