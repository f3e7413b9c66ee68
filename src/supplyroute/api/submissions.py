"""The routes that take an input: two for each kind of job."""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from supplyroute.api.body import Upload, read_upload_body
from supplyroute.api.intake import Intake
from supplyroute.api.schema import Job, UseCache, takes
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.service.jobs import Validation
from supplyroute.contracts.service.settings import Settings
from supplyroute.examples import example
from supplyroute.sheets.kinds import SHEET_KINDS
from supplyroute.store.jobs import Jobs
from supplyroute.store.submissions import Submissions


def submission_routes(
    kind: Kind, intake: Intake, submissions: Submissions, jobs: Jobs, settings: Settings
) -> APIRouter:
    router = APIRouter(prefix=f"/v1/{kind.name}", tags=[kind.name])

    def accept(upload: Upload, use_cache: bool) -> Response:
        read, warnings = intake.job(kind, upload)
        job = jobs.get(submissions.submit(kind, read, use_cache=use_cache))
        headers = {"Location": f"/v1/jobs/{job.summary.id}"}
        status = 200 if job.summary.cached else 202
        return Response(job.json(warnings), status, headers, "application/json")

    def check(upload: Upload) -> Validation:
        read, warnings = intake.job(kind, upload)
        found = kind.validation(read.job)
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
    async def submit(request: Request, use_cache: UseCache = True) -> Response:
        upload = await read_upload_body(request, settings.max_body_bytes)
        return await run_in_threadpool(accept, upload, use_cache)

    @router.post(
        "/validate",
        summary="Check an input without solving it",
        operation_id=f"validate_{kind.name}".replace("-", "_"),
        openapi_extra=schema,
    )
    async def validate(request: Request) -> Validation:
        upload = await read_upload_body(request, settings.max_body_bytes)
        return await run_in_threadpool(check, upload)

    return router
