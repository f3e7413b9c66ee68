"""The routes that poll, list and cancel jobs."""

import asyncio
import time
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool

from supplyroute.api.schema import Job
from supplyroute.contracts.jobs import JobPage, JobState
from supplyroute.store.jobs import Jobs

LONGEST_WAIT_SECONDS = 3600
CANCEL_WAIT_SECONDS = 3
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.005, 0.1


def job_routes(jobs: Jobs) -> APIRouter:
    router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

    async def when_ended(job_id: str, seconds: float) -> Response:
        """Polls Redis. Unlike a subscription, that holds no connection and misses nothing in an outage."""
        began = time.monotonic()
        while (waited := time.monotonic() - began) < seconds and not await run_in_threadpool(
            jobs.has_ended, job_id
        ):
            await asyncio.sleep(
                min(FIRST_PAUSE_SECONDS + waited / 10, LONGEST_PAUSE_SECONDS, seconds - waited)
            )
        return Response((await run_in_threadpool(jobs.get, job_id)).json(), media_type="application/json")

    @router.get("", summary="List jobs, newest first", operation_id="list_jobs")
    def list_jobs(
        kind: str | None = None,
        state: JobState | None = None,
        label: str | None = None,
        limit: Annotated[int, Query(ge=1, le=500)] = 50,
        cursor: Annotated[str | None, Query(pattern=r"^[0-9]{1,15}$")] = None,
    ) -> JobPage:
        filters = {
            name: value for name, value in {"kind": kind, "state": state, "label": label}.items() if value
        }
        return jobs.page(filters, limit, None if cursor is None else int(cursor))

    @router.get("/{id}", summary="Poll a job", operation_id="get_job", response_model=Job)
    async def get_job(
        id: str,
        wait: Annotated[
            float, Query(ge=0, le=LONGEST_WAIT_SECONDS, description="Seconds to wait for it to end.")
        ] = 0,
    ) -> Response:
        return await when_ended(id, wait)

    @router.delete(
        "/{id}", summary="Cancel a job and keep its best plan", operation_id="cancel_job", response_model=Job
    )
    async def cancel_job(id: str) -> Response:
        await run_in_threadpool(jobs.cancel, id)
        return await when_ended(id, CANCEL_WAIT_SECONDS)

    @router.get(
        "/{id}/input", summary="Get a job's input, with its defaults filled in", operation_id="get_job_input"
    )
    def get_job_input(id: str) -> Response:
        return Response(jobs.input(id), media_type="application/json")

    return router
