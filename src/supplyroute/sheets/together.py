"""Makes one joint job of parts that were given one by one: in a workbook, a batch or several files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.problems import Fault
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.joint.instance import GivenLoads, JointOptions, JointRoutingInput
from supplyroute.contracts.kinds import JOINT_ROUTING, ROUTING, Kind
from supplyroute.contracts.service.batches import Draft, DraftBatch, drafts_in
from supplyroute.sheets.tables.records import with_cells


@dataclass(frozen=True)
class GatheredParts(Draft):
    """A joint input that was not written as one. More parts may join it."""

    parts: Sequence[Draft]
    storage: Sequence[Draft]


def gathered(parts: Sequence[Draft], storage: Sequence[Draft] = (), options: Any = None) -> GatheredParts:
    """By default, the job has the options on which its parts agree."""
    document: dict[str, Any] = {"parts": [part.document for part in parts]}
    if storage:
        document["storage"] = [row.document for row in storage]
    if options := options or _common_options(parts):
        document["options"] = options

    faults = [fault for row in storage for fault in row.faults]
    for index, part in enumerate(parts):
        faults += [_in_part(index, fault) for fault in part.faults]
    warnings = dict.fromkeys(warning for part in parts for warning in part.warnings)
    return GatheredParts(document, faults, parts, storage, warnings=list(warnings))


def merged(drafts: Sequence[GatheredParts]) -> GatheredParts:
    """One job of several files' parts. Where their options differ, the last file's count."""
    if len(drafts) == 1:
        return drafts[0]
    parts = [part for draft in drafts for part in draft.parts]
    storage = [row for draft in drafts for row in draft.storage]
    options = {name: value for draft in drafts for name, value in draft.document.get("options", {}).items()}
    whole = gathered(parts, storage, options)
    warnings = dict.fromkeys(warning for draft in drafts for warning in draft.warnings)
    return replace(whole, warnings=list(warnings))


def priced_loads(job: Draft, loads: list[Any]) -> Draft:
    """The question of what these loads would cost."""
    faults = [
        fault.model_copy(update={"path": f"instance.{fault.path}".removesuffix(".")}) for fault in job.faults
    ]
    return Draft({"instance": job.document, "loads": loads}, faults, warnings=job.warnings)


def is_joint(document: Any) -> bool:
    return isinstance(document, dict) and "parts" in document and "part" not in document


def joint_batch(batch: DraftBatch) -> DraftBatch:
    """A batch of parts to route, as a batch of one joint job."""
    return replace(batch, kind=JOINT_ROUTING, drafts=[gathered(batch.drafts, batch.storage)], storage=())


def json_drafts(document: Any, faults: list[Fault], kind: Kind | None) -> DraftBatch:
    """As `drafts_in`, but a joint job may also be given as a routing batch or as a single part."""
    if kind is JOINT_ROUTING and _is_routing(document):
        return joint_batch(drafts_in(document, faults, ROUTING))
    return drafts_in(document, faults, kind)


def with_left_out_cells(job: JobInput, document: Any) -> JobInput:
    """Points the faults of the parts that are left out at their cells."""
    if isinstance(job, GivenLoads):
        return job.model_copy(update={"instance": with_left_out_cells(job.instance, document["instance"])})
    if not (isinstance(job, JointRoutingInput) and job.left_out):
        return job

    parts = dict(enumerate(document["parts"]))
    left_out = [
        each.model_copy(update={"error": with_cells(each.error, parts[each.index])})
        if parts.get(each.index)
        else each
        for each in job.left_out
    ]
    return job.model_copy(update={"left_out": left_out})


def _is_routing(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    if "instances" not in document:
        return "part" in document and "parts" not in document
    if "kind" in document:
        return bool(document["kind"] == ROUTING.name)
    return not any(each.has("parts") for each in Row(document).rows("instances"))


def _common_options(parts: Sequence[Draft]) -> dict[str, Any]:
    documents = [part.document for part in parts if isinstance(part.document, dict)]
    options = [Row(document).child("options").fields for document in documents]
    if not options:
        return {}
    return {
        name: value
        for name, value in options[0].items()
        if name in JointOptions.model_fields and all(each.get(name) == value for each in options)
    }


def _in_part(index: int, fault: Fault) -> Fault:
    return fault.model_copy(update={"path": f"parts[{index}].{fault.path}".removesuffix(".")})
