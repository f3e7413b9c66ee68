"""The routes that poll, list and cancel jobs."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from supplyroute.api.access import CurrentActor
from supplyroute.api.kind_schemas import Job
from supplyroute.api.schema import Cursor, PageSize
from supplyroute.api.waiting import CANCEL_WAIT_SECONDS, Wait, wait_until
from supplyroute.contracts.service.jobs import JobPage, JobState
from supplyroute.store.jobs import Jobs


def job_routes(jobs: Jobs) -> APIRouter:
    router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

    @router.get("", summary="List jobs, newest first", operation_id="list_jobs")
    def list_jobs(
        kind: str | None = None,
        state: JobState | None = None,
        label: str | None = None,
        children: Annotated[bool, Query(description="Whether to list the steps of other jobs too.")] = True,
        limit: PageSize = 50,
        cursor: Cursor = None,
    ) -> JobPage:
        asked = {"kind": kind, "state": state, "label": label}
        filters = {name: value for name, value in asked.items() if value}
        return jobs.page(filters, limit, None if cursor is None else int(cursor), with_children=children)

    @router.get("/{id}", summary="Poll a job", operation_id="get_job", response_model=Job)
    async def get_job(request: Request, id: str, wait: Wait = 0) -> Response:
        await wait_until(request, partial(jobs.has_ended, id), wait)
        job = await run_in_threadpool(jobs.get, id)
        return Response(job.json(), media_type="application/json")

    @router.delete(
        "/{id}", summary="Cancel a job and keep its best plan", operation_id="cancel_job", response_model=Job
    )
    async def cancel_job(request: Request, id: str, actor: CurrentActor) -> Response:
        await run_in_threadpool(jobs.cancel, id, actor)
        return await get_job(request, id, CANCEL_WAIT_SECONDS)

    @router.get(
        "/{id}/input", summary="Get a job's input, with its defaults filled in", operation_id="get_job_input"
    )
    def get_job_input(id: str) -> Response:
        return Response(jobs.input(id), media_type="application/json")

    return router
