"""Between JSON and sheets. Sheets are read back before they are handed over, so nothing is lost unseen."""

import json
from typing import Any

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.problems import Problem, ProblemError, problem
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.joint.instance import JointRoutingInput
from supplyroute.contracts.kinds import JOINT_ROUTING, PRIORITIZATION
from supplyroute.contracts.service.batches import DraftBatch, Refusal
from supplyroute.sheets.cells import File
from supplyroute.sheets.formats.saving import Page, csv_bytes, xlsx_bytes
from supplyroute.sheets.recognising import read_sheets
from supplyroute.sheets.template_kinds import PLANNING_KINDS
from supplyroute.sheets.uploads import accepted, checked
from supplyroute.sheets.workbook.writing import pages_of

NO_LIMIT = 2**62
JOBS_OF_MANY_PARTS = (PRIORITIZATION, JOINT_ROUTING)


def as_json(batch: DraftBatch) -> bytes:
    """One instance is written as itself, and several as a batch."""
    documents = [draft.document for draft in batch.drafts]
    whole: Any = {"kind": batch.kind.name} | ({"name": batch.name} if batch.name else {})
    whole |= {"priority": batch.priority} if batch.priority != "normal" else {}
    whole = documents[0] if len(documents) == len(whole) == 1 else whole | {"instances": documents}
    return json.dumps(whole, indent=2, ensure_ascii=False).encode() + b"\n"


def as_files(pages: list[Page], *, as_csv: bool) -> list[File]:
    if as_csv:
        return [(f"{page.name}.csv", csv_bytes(page)) for page in pages]
    return [("workbook.xlsx", xlsx_bytes(pages))]


def as_sheets(batch: DraftBatch, *, as_csv: bool) -> list[File]:
    if batch.kind not in PLANNING_KINDS or (batch.kind in JOBS_OF_MANY_PARTS and len(batch.drafts) > 1):
        raise _lossy("only parts to route or allocate, or one prioritization, are written as sheets")
    instances = [accepted(checked(batch.kind, draft)) for draft in batch.drafts]
    if batch.kind is JOINT_ROUTING:
        _refuse_what_has_no_sheet(instances[0])
    for draft in batch.drafts:
        _refuse_delays_of_nameless_containers(draft.document)
        if any(part.items("holds") for part in Row(draft.document).rows("parts") or [Row(draft.document)]):
            raise _lossy("no sheet has `holds`, which the service fills in; leave them out")
    files = as_files(pages_of(batch), as_csv=as_csv)
    try:
        back = read_sheets(files, NO_LIMIT)
    except ProblemError as error:
        raise _lossy(_first_fault(error.problem)) from None
    for instance, draft in zip(instances, back.drafts, strict=True):
        if isinstance(copy := checked(batch.kind, draft), Refusal):
            raise _lossy(_first_fault(copy.error))
        if batch.kind.input_hash(copy) != batch.kind.input_hash(instance):
            raise _lossy(
                f"{instance.label} has names that differ only in case or spaces, which sheets take as one"
            )
    return files


def _refuse_what_has_no_sheet(job: JobInput) -> None:
    assert isinstance(job, JointRoutingInput)
    if job.left_out:
        raise _lossy(f"{job.left_out[0].part or 'a part'} is faulty: {_first_fault(job.left_out[0].error)}")
    if None in job.parts:
        raise _lossy("one of its parts is null")
    for name in ("pinned", "barred", "start", "booked"):
        if getattr(job, name):
            raise _lossy(f"no sheet holds the job's own `{name}`")


def _refuse_delays_of_nameless_containers(document: dict[str, Any]) -> None:
    for part in Row(document).rows("parts") or [Row(document)]:
        for box in part.rows("containers"):
            if box.has("delay") and not box.text("id"):
                raise _lossy(f"{box.path} has a `delay`, and no id by which a row of delays could name it")


def _first_fault(details: Problem) -> str:
    first = details.errors[0] if details.errors else None
    return f"{first.where}: {first.message} (found {first.value})" if first else details.detail


def _lossy(reason: str) -> ProblemError:
    return ProblemError(
        problem("not-convertible", 422, f"It would not read back the same from sheets: {reason}.")
    )
