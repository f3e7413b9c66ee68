"""Many instances posted at once."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, ValidationError

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.fields import Name, Output
from supplyroute.contracts.base.problems import (
    Fault,
    InputWarning,
    Problem,
    ProblemError,
    invalid_input,
    problem,
)
from supplyroute.contracts.base.validation import JobInput, validate
from supplyroute.contracts.joint.instance import LeftOutPart
from supplyroute.contracts.joint.sharing import Sharing
from supplyroute.contracts.kinds import (
    KINDS,
    POSTED_KINDS,
    Kind,
)
from supplyroute.contracts.service.evident_kind import evident_kind
from supplyroute.contracts.service.jobs import JobSummary, Validation
from supplyroute.contracts.service.reading_warnings import READING_WARNINGS, WARNING_LIST
from supplyroute.contracts.service.worklist import PartStanding, WorklistEntry
from supplyroute.contracts.service.worklist import Worklist as Worklist  # released under this module's name

BatchPriority = Literal["high", "normal", "low"]
KindName = str if TYPE_CHECKING else Literal[tuple(kind.name for kind in POSTED_KINDS)]
MAX_FAULTS_PER_INSTANCE = 100
SHARING = "What its parts to route have in common; null if nothing. They may be cheaper routed together."


class BatchInput(JobInput):
    """Instances of one kind. Each is checked alone, so a bad one does not refuse the rest."""

    kind: KindName = Field("routing", description="The kind of job.")  # type: ignore[valid-type]
    name: Name | None = Field(None, description="Your name for the batch.")
    priority: BatchPriority = Field("normal", description="Among batches. Single jobs go ahead of them all.")
    instances: list[Any] = Field(min_length=1, description="Each as its own route would take it.")


@dataclass(frozen=True)
class Draft:
    """An instance that has not been checked, and what was found in reading it."""

    document: Any
    faults: list[Fault]
    warnings: Sequence[InputWarning] = field(default=(), kw_only=True)


@dataclass(frozen=True)
class DraftBatch:
    kind: Kind
    name: str | None
    priority: BatchPriority
    drafts: list[Draft]
    warnings: Sequence[InputWarning] = ()
    storage: Sequence[Draft] = ()  # the rows of that sheet, for routing these parts together


@dataclass(frozen=True)
class Refusal:
    label: str | None
    error: Problem


class BatchRemainder(Output):
    """What routing a batch's parts together needs, besides the inputs of its jobs."""

    left_out: Sequence[LeftOutPart] = ()
    storage: Sequence[Any] = ()  # rows, which are checked only then
    storage_faults: Sequence[Fault] = ()


@dataclass(frozen=True)
class BatchRequest:
    kind: Kind
    name: str | None
    priority: BatchPriority
    instances: list[JobInput | Refusal]
    warnings: Sequence[InputWarning] = ()
    is_example: bool = False
    reading_warnings: Sequence[Sequence[InputWarning]] = ()  # of each instance that is not refused
    sharing: Sharing | None = None
    remainder: BatchRemainder = field(default_factory=BatchRemainder)


class BatchCounts(Output):
    """The batch's instances by state. The states add up to `total`; `planned` is not one of them."""

    total: int = Field(description="Instances posted.")
    refused: int = Field(0, description="Instances with faults, which got no job.")
    queued: int = Field(0, description="Instances waiting for a worker.")
    running: int = Field(0, description="Instances being solved.")
    succeeded: int = Field(0, description="Instances solved.")
    failed: int = Field(0, description="Instances whose job failed.")
    cancelled: int = Field(0, description="Instances whose job was cancelled.")
    planned: int = Field(0, description="Instances that have a plan or a result, provisional or not.")


class BatchItem(Output):
    """What became of one instance."""

    label: str | None = Field(description="Its part number, if that could be read.")
    job: JobSummary | None = Field(description="Its job; null if it was refused.")
    error: Problem | None = Field(description="Why it was refused. Paths start at the instance.")


class BatchSummary(Output):
    """A batch without its contents."""

    id: str = Field(description="The batch's identifier.")
    kind: str = Field(description="The kind of its jobs.")
    name: str | None = Field(description="Your name for it.")
    priority: BatchPriority = Field(description="Its priority among batches.")
    created_at: datetime = Field(description="When it was accepted, in UTC.")
    finished_at: datetime | None = Field(description="When its last job ended, in UTC; null until then.")


class Batch(BatchSummary):
    """A batch, its jobs and all their decisions."""

    counts: BatchCounts = Field(description="Instances by state.")
    items: list[BatchItem] = Field(description="One for each instance, in the order posted.")
    worklist: list[WorklistEntry] = Field(
        description="The decisions of the jobs that have succeeded, by `act_by` and then by part. "
        "With `provisional`, those of every instance that is planned."
    )
    warnings: list[InputWarning] = Field(
        description="What was assumed or passed over in reading sheets, and where the parts' plans clash."
    )
    as_of: date | None = Field(
        None, description="The day that counts as today: that of its newest plan, or of one posted since."
    )
    parts: list[PartStanding] = Field([], description="One for each job whose decisions are listed.")
    sharing: Sharing | None = Field(None, description=SHARING)
    is_example: bool = Field(
        False, description="Whether its parts are examples, which the worklist leaves out."
    )
    next_cursor: str | None = Field(
        None, description="Pass as `cursor` for the next page; null on the last, or without a `limit`."
    )

    @property
    def is_planned(self) -> bool:
        """Whether each of its jobs has a plan, or has ended without one."""
        return all(item.job.provisional or item.job.finished_at for item in self.items if item.job)


class BatchPage(Output):
    """Batches, newest first."""

    batches: list[BatchSummary] = Field(description="The batches on this page.")
    next_cursor: str | None = Field(description="Pass as `cursor` for the next page; null on the last.")


class ItemValidation(Output):
    """Whether one instance would be accepted."""

    label: str | None = Field(description="Its part number, if that could be read.")
    validation: Validation | None = Field(description="Its hash and warnings; null if it has faults.")
    error: Problem | None = Field(description="Its faults.")


class BatchValidation(Output):
    """A batch that would be accepted."""

    items: list[ItemValidation] = Field(description="One for each instance, in the order posted.")
    warnings: list[InputWarning] = Field(description="What was assumed or passed over in reading sheets.")
    sharing: Sharing | None = Field(None, description=SHARING)


def draft_in(document: Any, faults: list[Fault]) -> Draft:
    """One instance as JSON, which may have its `reading_warnings` among its fields."""
    if not isinstance(document, dict) or READING_WARNINGS not in document:
        return Draft(document, faults)

    fields = dict(document)
    given = fields.pop(READING_WARNINGS)
    try:
        return Draft(fields, faults, warnings=WARNING_LIST.validate_json(json.dumps(given)))
    except ValidationError:
        message = "should be a list of warnings, each with a `code`, a `path` and a `message`"
        return Draft(fields, [*faults, Row(document).fault(READING_WARNINGS, message)])


def drafts_in(document: Any, faults: list[Fault], kind: Kind | None = None) -> DraftBatch:
    """A batch, or one instance as a batch of one. Without a `kind`, its fields show which it is."""
    fields = document if isinstance(document, dict) else {}
    if "instances" not in fields:
        return DraftBatch(kind or evident_kind(fields), None, "normal", [draft_in(document, faults)])
    batch = batch_in(({"kind": kind.name} if kind else {}) | fields, faults)
    if kind and batch.kind is not kind:
        raise invalid_input([Row(fields).fault("kind", f"should be {kind.name} here")])
    return batch


def batch_in(document: Any, faults: list[Fault]) -> DraftBatch:
    faults_in: dict[str, list[Fault]] = defaultdict(list)
    for fault in faults:
        owner, _, path = fault.path.partition("].") if fault.path.startswith("instances[") else ("", "", "")
        faults_in[owner].append(fault.model_copy(update={"path": path or fault.path}))
    batch = validate(BatchInput, document, faults_in[""])
    drafts = [draft_in(each, faults_in[f"instances[{index}"]) for index, each in enumerate(batch.instances)]
    return DraftBatch(KINDS[batch.kind], batch.name, batch.priority, drafts)


def refuse_if_over(count: int, most_instances: int) -> None:
    if count > most_instances:
        detail = (
            f"The batch has {count} instances; the limit is {most_instances} (SUPPLYROUTE_MAX_BATCH_SIZE)."
        )
        raise ProblemError(problem("batch-too-large", 413, detail))


def label_of(document: Any) -> str | None:
    row = Row(document if isinstance(document, dict) else {})
    label = (row.child("instance") if row.has("instance") else row).child("part").text("id")
    return label and label[:200].encode(errors="replace").decode()
