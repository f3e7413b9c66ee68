"""The routes of the ledger of enacted decisions."""

import logging
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from supplyroute.api.access import CurrentActor
from supplyroute.api.body import read_body
from supplyroute.api.daily.enacting_many import open_job
from supplyroute.api.enacting import logged_by_part
from supplyroute.api.schema import PageSize, takes
from supplyroute.contracts.base.json_text import read_json
from supplyroute.contracts.base.validation import validate
from supplyroute.contracts.joint.ledger import LoadEnactment, TakenLoad
from supplyroute.contracts.routing.ledger import LedgerChange, LedgerEntry, LedgerFile, LedgerPage
from supplyroute.contracts.service.audit import Actor
from supplyroute.contracts.service.settings import Settings
from supplyroute.store.daily.tracking import read_tracking
from supplyroute.store.jobs import Jobs
from supplyroute.store.ledger import Ledger

PartFilter = Annotated[str | None, Query(description="Only this part number's entries.")]
BookingJob = Annotated[
    str | None, Query(description="For a load that several jobs have added to: whose parts to take off it.")
]
EXAMPLE = {
    "part": "EXAMPLE",
    "decisions": [
        {
            "type": "truck",
            "from": "Memphis",
            "to": "Columbus",
            "mode": "truck",
            "quantity": 1040,
            "depart": "2027-03-01",
            "arrive": "2027-03-03",
        }
    ],
}

logger = logging.getLogger(__name__)


def ledger_routes(ledger: Ledger, jobs: Jobs, settings: Settings) -> APIRouter:
    router = APIRouter(prefix="/v1/ledger", tags=["ledger"])

    def enter(body: bytes, actor: Actor) -> LedgerChange:
        request = validate(LoadEnactment, *read_json(body))
        job = open_job(request.job_id, jobs) if request.job_id else None
        change = ledger.enacted_already()  # the job may have another plan by now
        if change is None:
            change = ledger.enact(job.drafts(request) if job else logged_by_part(request, ledger), actor)
        warnings = job.warnings(request, change.entries, ledger) if job else []

        entry_ids = [entry.id for entry in change.entries]
        logger.info("Enacted", extra={"job_id": request.job_id, "entries": entry_ids})
        return change.model_copy(update={"warnings": warnings})

    def merge(body: bytes, actor: Actor) -> LedgerChange:
        return ledger.merge(validate(LedgerFile, *read_json(body)).entries, actor)

    @router.post(
        "",
        summary="Enact decisions or loads, or log moves made by hand",
        operation_id="enact",
        status_code=201,
        responses={200: {"model": LedgerChange, "description": "They were all in the ledger already."}},
        openapi_extra=takes(LoadEnactment, EXAMPLE),
    )
    async def enact(request: Request, response: Response, actor: CurrentActor) -> LedgerChange:
        body = await read_body(request, settings.max_body_bytes)
        change = await run_in_threadpool(enter, body, actor)
        response.status_code = 201 if change.added else 200
        return change

    @router.get("", summary="List entries, the last to arrive first", operation_id="list_ledger")
    def list_entries(part: PartFilter = None, limit: PageSize = 100, cursor: str | None = None) -> LedgerPage:
        page = ledger.page(part, limit, cursor)
        return page.model_copy(update={"tracking": read_tracking(ledger, page.entries)})

    @router.get("/export", summary="Export the ledger", operation_id="export_ledger")
    def export(part: PartFilter = None) -> LedgerFile:
        return LedgerFile(entries=ledger.everything(part))

    @router.post(
        "/import",
        summary="Add an export's entries",
        operation_id="import_ledger",
        openapi_extra=takes(LedgerFile, {"format": 1, "entries": []}),
    )
    async def import_entries(request: Request, actor: CurrentActor) -> LedgerChange:
        body = await read_body(request, settings.max_body_bytes)
        return await run_in_threadpool(merge, body, actor)

    @router.delete("/{id}", summary="Take an entry or a load back", operation_id="take_back")
    def take_back(id: str, actor: CurrentActor, job_id: BookingJob = None) -> LedgerEntry | TakenLoad:
        entries = ledger.take_back(id, actor, job_id)
        for entry in entries:
            logger.info("Taken back", extra={"entry": entry.model_dump(mode="json", exclude_none=True)})
        if [entry.id for entry in entries] == [id]:
            return entries[0]
        return TakenLoad(load_id=str(entries[0].load_id), entries=entries)

    return router
