"""A job as the service shows it."""

from datetime import datetime
from enum import IntEnum
from typing import Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning, Problem
from supplyroute.contracts.service.headline import Headline

JobState = Literal["queued", "running", "succeeded", "failed", "cancelled"]
ENDED: frozenset[JobState] = frozenset({"succeeded", "failed", "cancelled"})


class Priority(IntEnum):
    """Lower goes first. A batch's proofs and a job's children come between its own priority and the next."""

    INTERACTIVE = 10
    HIGH = 20
    NORMAL = 30
    LOW = 40


class ChildJob(Output):
    """A job that another job needs."""

    kind: str
    label: str
    input_hash: str
    input: str
    is_awaited: bool = True  # if not, it is needed later, and a worker with nothing else to do may start it


class JobProgress(Output):
    """How far a job made of jobs has got."""

    done: int = Field(description="Child jobs that have ended.")
    total: int = Field(description="Child jobs so far; it grows as each wave's results call for the next.")


class JobSummary(Output):
    """A job without its result."""

    id: str = Field(description="The job's identifier.")
    kind: str = Field(description="The kind of job, such as `routing`.")
    label: str = Field(description="What it is about: the part number, for a job of one part.")
    state: JobState = Field(description="The last three states are final.")
    provisional: bool = Field(
        False, description="Whether it has a first plan to act on, which its proof may yet replace."
    )
    input_hash: str = Field(
        description="SHA-256 of the canonical input, its options and the model's version."
    )
    cached: bool = Field(description="Whether the result is that of an earlier job with the same hash.")
    posted: bool = Field(description="Whether a client posted it. If not, it is a step of another job.")
    attempts: int = Field(description="Times a worker has started it.")
    created_at: datetime = Field(description="When it was accepted, in UTC.")
    started_at: datetime | None = Field(description="When a worker first started it, in UTC.")
    finished_at: datetime | None = Field(description="When it ended, in UTC.")
    progress: JobProgress | None = Field(description="Null unless it is made of child jobs.")
    headline: Headline | None = Field(description="The main figures of its result; null while it has none.")
    error: Problem | None = Field(description="Why it failed.")
    reading_warnings: list[InputWarning] = Field(
        [],
        description="What was assumed in reading its sheets: those of the batch that lists it, or else of "
        "its latest post. They lead the warnings of its headline and its result.",
    )

    @property
    def is_planned(self) -> bool:
        """Whether it has a result, a provisional plan, or the plan that a cancel kept."""
        is_kept = self.state == "cancelled" and self.headline is not None
        return self.state == "succeeded" or self.provisional or is_kept


class JobPage(Output):
    """Jobs, newest first."""

    jobs: list[JobSummary] = Field(description="The jobs on this page.")
    next_cursor: str | None = Field(description="Pass as `cursor` for the next page; null on the last.")


class Validation(Output):
    """An input that would be accepted."""

    input_hash: str = Field(description="The hash that its job would have.")
    warnings: list[InputWarning] = Field(description="Flaws that a solve would work around.")
