"""The routes for many instances at once."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from supplyroute.api.access import CurrentActor
from supplyroute.api.body import Upload, read_upload_body
from supplyroute.api.intake import Intake
from supplyroute.api.kind_schemas import BatchInput
from supplyroute.api.schema import Cursor, PageSize, PartsPerPage, Provisional, UseCache, takes
from supplyroute.api.waiting import CANCEL_WAIT_SECONDS, Wait, wait_until
from supplyroute.contracts.service.batches import (
    Batch,
    BatchPage,
    BatchRequest,
    BatchValidation,
    ItemValidation,
    Refusal,
)
from supplyroute.contracts.service.pages import batch_page
from supplyroute.contracts.service.settings import Settings
from supplyroute.examples import example
from supplyroute.sheets.template_kinds import TemplateKind
from supplyroute.store.batches import Batches
from supplyroute.store.submissions import Submissions

Until = Annotated[
    Literal["ended", "planned"],
    Query(description="What `wait` waits for: the batch's end, or a plan for each job that has not ended."),
]
SpareShared = Annotated[
    bool, Query(description="Whether to leave the jobs that another batch, post or job still wants.")
]


def batch_routes(intake: Intake, submissions: Submissions, batches: Batches, settings: Settings) -> APIRouter:
    router = APIRouter(prefix="/v1/batches", tags=["batches"])
    schema = takes(BatchInput, {"name": "Monday", "instances": [example("routing")]}, or_sheets=True)

    def accept(upload: Upload, use_cache: bool) -> Response:
        return queue(intake.batch(upload), use_cache)

    def queue(request: BatchRequest, use_cache: bool) -> Response:
        batch = batches.get(submissions.submit_batch(request, use_cache=use_cache))
        headers = {"Location": f"/v1/batches/{batch.id}"}
        status = 200 if batch.finished_at else 202
        return Response(batch.model_dump_json(), status, headers, "application/json")

    def check(upload: Upload) -> BatchValidation:
        request = intake.batch(upload)
        items = []
        for each in request.instances:
            if isinstance(each, Refusal):
                items.append(ItemValidation(label=each.label, validation=None, error=each.error))
            else:
                validation = request.kind.validation(each)
                items.append(ItemValidation(label=each.label, validation=validation, error=None))
        return BatchValidation(items=items, warnings=list(request.warnings), sharing=request.sharing)

    @router.post(
        "",
        summary="Post many instances at once",
        operation_id="submit_batch",
        status_code=202,
        response_model=Batch,
        response_description="Accepted. Poll the Location.",
        responses={200: {"model": Batch, "description": "Every instance was cached or refused."}},
        openapi_extra=schema,
    )
    async def submit(request: Request, use_cache: UseCache = True) -> Response:
        upload = await read_upload_body(request, settings.max_body_bytes)
        return await run_in_threadpool(accept, upload, use_cache)

    @router.post(
        "/example",
        summary="Solve the template's example, apart from real parts",
        operation_id="submit_example",
        status_code=202,
        response_model=Batch,
        response_description="Accepted. Poll the Location.",
        responses={200: {"model": Batch, "description": "Every instance was cached."}},
    )
    def submit_example(kind: TemplateKind = "routing") -> Response:  # type: ignore[valid-type]
        return queue(intake.example(kind), use_cache=True)

    @router.post(
        "/validate",
        summary="Check a batch without solving it",
        operation_id="validate_batch",
        openapi_extra=schema,
    )
    async def validate(request: Request) -> BatchValidation:
        upload = await read_upload_body(request, settings.max_body_bytes)
        return await run_in_threadpool(check, upload)

    @router.get("", summary="List batches, newest first", operation_id="list_batches")
    def list_batches(limit: PageSize = 50, cursor: Cursor = None) -> BatchPage:
        return batches.page(limit, None if cursor is None else int(cursor))

    @router.get("/{id}", summary="Poll a batch and its worklist", operation_id="get_batch")
    async def get_batch(
        request: Request,
        id: str,
        wait: Wait = 0,
        until: Until = "ended",
        provisional: Provisional = False,
        limit: PartsPerPage = None,
        cursor: Cursor = None,
    ) -> Batch:
        is_over: Callable[[], bool] = partial(batches.has_ended, id)
        if until == "planned":
            is_over = await run_in_threadpool(batches.watch_planning, id)
        await wait_until(request, is_over, wait)
        batch = await run_in_threadpool(batches.get, id, provisional=provisional)
        return batch_page(batch, limit, cursor)

    @router.delete("/{id}", summary="Cancel a batch's unfinished jobs", operation_id="cancel_batch")
    async def cancel_batch(
        request: Request, id: str, actor: CurrentActor, spare_shared: SpareShared = False
    ) -> Batch:
        await run_in_threadpool(batches.cancel, id, actor, spare_shared=spare_shared)
        await wait_until(request, partial(batches.has_stopped, id), CANCEL_WAIT_SECONDS)
        return await get_batch(request, id)

    return router
