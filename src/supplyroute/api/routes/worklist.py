"""The routes that say where every part stands, whichever batch or job last planned it."""

import logging
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from supplyroute.api.access import CurrentActor
from supplyroute.api.body import read_input
from supplyroute.api.daily.enacting_many import enact_many
from supplyroute.api.schema import PartKind, PartsPerPage, Provisional, takes
from supplyroute.contracts.daily.changes import Changes
from supplyroute.contracts.daily.enacting_many import ManyMoves
from supplyroute.contracts.daily.network import NetworkView
from supplyroute.contracts.routing.ledger import LedgerChange
from supplyroute.contracts.service.settings import Settings
from supplyroute.contracts.service.worklist import JobWorklist, Worklist
from supplyroute.store.daily.changes import read_changes
from supplyroute.store.daily.network import read_network
from supplyroute.store.jobs import Jobs
from supplyroute.store.ledger import Ledger
from supplyroute.store.worklist import Worklists

PartNumber = Annotated[str, Query(description="The part number.")]
PartCursor = Annotated[str | None, Query(pattern=r"^([0-9a-f]{2})+$")]

logger = logging.getLogger(__name__)


def worklist_routes(ledger: Ledger, jobs: Jobs, settings: Settings) -> APIRouter:
    worklists = Worklists(ledger)
    router = APIRouter(prefix="/v1", tags=["worklist"])

    @router.get(
        "/worklist", summary="Get each part's latest job, and their decisions", operation_id="get_worklist"
    )
    def get_worklist(
        kind: PartKind = "routing",
        provisional: Provisional = False,
        limit: PartsPerPage = None,
        cursor: PartCursor = None,
    ) -> Worklist:
        return Worklists(ledger, provisional=provisional).latest(kind, limit, cursor)

    @router.delete(
        "/worklist", summary="Take a part off the list until it is posted again", operation_id="take_off"
    )
    def take_off(part: PartNumber, actor: CurrentActor, kind: PartKind = "routing") -> Worklist:
        worklists.take_off(kind, part, actor)
        return worklists.latest(kind)

    @router.get(
        "/worklist/changes", summary="Get what has changed since the day before", operation_id="get_changes"
    )
    def get_changes(kind: PartKind = "routing", provisional: Provisional = False) -> Changes:
        return read_changes(ledger, kind, provisional=provisional)

    @router.get(
        "/worklist/network", summary="Get sites against weeks, and vessels", operation_id="get_network"
    )
    def get_network(kind: PartKind = "routing", provisional: Provisional = False) -> NetworkView:
        return read_network(ledger.connection, kind, provisional=provisional)

    @router.post(
        "/worklist/enact",
        summary="Enact moves of many parts, all or none",
        operation_id="enact_many",
        status_code=201,
        responses={200: {"model": LedgerChange, "description": "They were all in the ledger already."}},
        openapi_extra=takes(ManyMoves, {"moves": [{"job_id": "JOB", "id": "DECISION"}], "note": "By phone"}),
    )
    async def enact(request: Request, response: Response, actor: CurrentActor) -> LedgerChange:
        moves = await read_input(ManyMoves, request, settings.max_body_bytes)
        change = await run_in_threadpool(enact_many, moves, actor, jobs, ledger)
        logger.info("Enacted", extra={"entries": [entry.id for entry in change.entries]})
        response.status_code = 201 if change.added else 200
        return change

    @router.get(
        "/jobs/{id}/worklist", summary="Get where one job's plan stands", operation_id="get_job_worklist"
    )
    def get_job_worklist(id: str, provisional: Provisional = False) -> JobWorklist:
        return Worklists(ledger, provisional=provisional).of_job(id)

    return router
