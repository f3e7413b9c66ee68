"""The routes that take an input: two for each kind of job."""

from celery import Celery
from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from supplyroute.api.body import read_body
from supplyroute.api.schema import Job, takes
from supplyroute.contracts.jobs import Validation
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.settings import Settings
from supplyroute.store.broker import wake_workers
from supplyroute.store.jobs import Jobs


def submission_routes(kind: Kind, jobs: Jobs, broker: Celery, settings: Settings) -> APIRouter:
    router = APIRouter(prefix=f"/v1/{kind.name}", tags=[kind.name])

    def accept(body: bytes) -> Response:
        job, is_new = jobs.submit(kind, kind.read(body))
        if is_new:
            wake_workers(broker)
        headers = {"Location": f"/v1/jobs/{job.summary.id}"}
        return Response(job.json(), 200 if job.summary.cached else 202, headers, "application/json")

    def check(body: bytes) -> Validation:
        instance = kind.read(body)
        return Validation(input_hash=kind.input_hash(instance), warnings=instance.warnings())

    @router.post(
        "",
        summary=kind.summary,
        operation_id=f"submit_{kind.name}",
        status_code=202,
        response_model=Job,
        response_description="Accepted, or joined to an identical job in flight. Poll the Location.",
        responses={200: {"model": Job, "description": "Answered from the cache."}},
        openapi_extra=takes(kind.input),
    )
    async def submit(request: Request) -> Response:
        return await run_in_threadpool(accept, await read_body(request, settings.max_body_bytes))

    @router.post(
        "/validate",
        summary="Check an input without solving it",
        operation_id=f"validate_{kind.name}",
        openapi_extra=takes(kind.input),
    )
    async def validate(request: Request) -> Validation:
        return await run_in_threadpool(check, await read_body(request, settings.max_body_bytes))

    return router
