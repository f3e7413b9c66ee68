"""The route that plans a batch's parts together."""

from typing import Any

from fastapi import APIRouter, Response

from supplyroute.api.intake import Intake
from supplyroute.api.kind_schemas import Job
from supplyroute.api.routes.submissions import job_answer
from supplyroute.api.schema import UseCache
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.joint.instance import JointOptions
from supplyroute.contracts.kinds import JOINT_ROUTING, ROUTING
from supplyroute.contracts.service.batches import Batch, BatchRemainder, Draft
from supplyroute.store.batches import Batches
from supplyroute.store.jobs import Jobs
from supplyroute.store.submissions import Submissions


def together_routes(intake: Intake, submissions: Submissions, batches: Batches, jobs: Jobs) -> APIRouter:
    router = APIRouter(prefix="/v1/batches", tags=["batches"])

    @router.post(
        "/{id}/together",
        summary="Route a batch's parts together",
        operation_id="route_batch_together",
        status_code=202,
        response_model=Job,
        response_description="Accepted, or joined to an identical job in flight. Poll the Location.",
        responses={200: {"model": Job, "description": "Answered from the cache."}},
    )
    def route_together(id: str, use_cache: UseCache = True) -> Response:
        batch = batches.get(id)
        if batch.kind != ROUTING.name or not any(item.job for item in batch.items):
            raise ProblemError(problem("no-parts-to-route", 409, "The batch has no sound part to route."))
        read = intake.draft(JOINT_ROUTING, _joint_draft(batch, batches.remainder(id), jobs))
        return job_answer(jobs.get(submissions.submit(JOINT_ROUTING, read, use_cache=use_cache)))

    return router


def _joint_draft(batch: Batch, remainder: BatchRemainder, jobs: Jobs) -> Draft:
    """Each part keeps its place in the batch. That of a faulty or a repeated one is null."""
    parts: list[dict[str, Any] | None] = []
    seen_hashes = set()
    for item in batch.items:
        if item.job and item.job.input_hash not in seen_hashes:
            seen_hashes.add(item.job.input_hash)
            parts.append(jobs.input_as_posted(item.job.id))
        else:
            parts.append(None)

    document = {
        "parts": parts,
        "storage": list(remainder.storage),
        "left_out": [part.model_dump(mode="json") for part in remainder.left_out],
        "options": _joint_options([part["options"] for part in parts if part]),
    }
    warnings = [warning for item in batch.items if item.job for warning in item.job.reading_warnings]
    return Draft(document, list(remainder.storage_faults), warnings=list(dict.fromkeys(warnings)))


def _joint_options(of_parts: list[dict[str, Any]]) -> dict[str, Any]:
    """Those on which the parts agree."""
    options: dict[str, Any] = {"compare_part_by_part": True}
    for name, value in of_parts[0].items():
        if name in JointOptions.model_fields and all(each.get(name) == value for each in of_parts):
            options[name] = value
    return options
