"""The routes that take an input: two for each kind of job."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from supplyroute.api.body import Upload, read_upload_body
from supplyroute.api.intake import Intake
from supplyroute.api.kind_schemas import Job
from supplyroute.api.schema import UseCache, takes
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.joint.instance import JointRoutingInput
from supplyroute.contracts.kinds import JOINT_ROUTING, Kind
from supplyroute.contracts.service.jobs import Validation
from supplyroute.contracts.service.reading_warnings import ReadInput
from supplyroute.contracts.service.settings import Settings
from supplyroute.examples import example
from supplyroute.sheets.kinds import SHEET_KINDS
from supplyroute.store.jobs import Jobs, StoredJob
from supplyroute.store.submissions import Submissions

Compare = Annotated[bool, Query(description="Turns on the option of that name, which sheets do not have.")]


def job_answer(job: StoredJob, warnings: Sequence[InputWarning] = ()) -> Response:
    headers = {"Location": f"/v1/jobs/{job.summary.id}"}
    return Response(job.json(warnings), 200 if job.summary.cached else 202, headers, "application/json")


async def _joint_options(compare_part_by_part: Compare = False) -> dict[str, bool]:
    return {"compare_part_by_part": True} if compare_part_by_part else {}


async def _no_options() -> dict[str, bool]:
    return {}


def _with_options(read: ReadInput, options: dict[str, bool]) -> ReadInput:
    job = read.job
    if not (options and isinstance(job, JointRoutingInput)):
        return read
    return read._replace(job=job.model_copy(update={"options": job.options.model_copy(update=options)}))


def submission_routes(
    kind: Kind, intake: Intake, submissions: Submissions, jobs: Jobs, settings: Settings
) -> APIRouter:
    router = APIRouter(prefix=f"/v1/{kind.name}", tags=[kind.name])

    in_query = Depends(_joint_options if kind is JOINT_ROUTING else _no_options)

    def accept(upload: Upload, options: dict[str, bool], use_cache: bool) -> Response:
        read, warnings = intake.job(kind, upload)
        job_id = submissions.submit(kind, _with_options(read, options), use_cache=use_cache)
        return job_answer(jobs.get(job_id), warnings)

    def check(upload: Upload, options: dict[str, bool]) -> Validation:
        read, warnings = intake.job(kind, upload)
        found = kind.validation(_with_options(read, options).job)
        return found.model_copy(update={"warnings": warnings + found.warnings})

    schema = takes(kind.input, example(kind.name), or_sheets=kind in SHEET_KINDS)

    @router.post(
        "",
        summary=kind.summary,
        operation_id=f"submit_{kind.name}".replace("-", "_"),
        status_code=202,
        response_model=Job,
        response_description="Accepted, or joined to an identical job in flight. Poll the Location.",
        responses={200: {"model": Job, "description": "Answered from the cache."}},
        openapi_extra=schema,
    )
    async def submit(
        request: Request, use_cache: UseCache = True, options: dict[str, bool] = in_query
    ) -> Response:
        upload = await read_upload_body(request, settings.max_body_bytes)
        return await run_in_threadpool(accept, upload, options, use_cache)

    @router.post(
        "/validate",
        summary="Check an input without solving it",
        operation_id=f"validate_{kind.name}".replace("-", "_"),
        openapi_extra=schema,
    )
    async def validate(request: Request, options: dict[str, bool] = in_query) -> Validation:
        upload = await read_upload_body(request, settings.max_body_bytes)
        return await run_in_threadpool(check, upload, options)

    return router
