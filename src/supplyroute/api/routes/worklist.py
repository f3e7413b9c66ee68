"""The routes that say where every part stands, whichever batch or job last planned it."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from supplyroute.api.access import CurrentActor
from supplyroute.api.routes.downloads import DOWNLOAD, FileFormat, download
from supplyroute.api.schema import PartsPerPage, Provisional
from supplyroute.api.worklist_exports import latest_pages
from supplyroute.contracts.service.worklist import JobWorklist, Worklist
from supplyroute.store.connection import Connection
from supplyroute.store.jobs import Jobs
from supplyroute.store.ledger import Ledger
from supplyroute.store.worklist import Worklists

PartKind = Literal["routing", "allocation"]
PartNumber = Annotated[str, Query(description="The part number.")]
PartCursor = Annotated[str | None, Query(pattern=r"^([0-9a-f]{2})+$")]


def worklist_routes(connection: Connection, ledger: Ledger) -> APIRouter:
    worklists = Worklists(ledger)
    jobs = Jobs(connection)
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
        "/worklist/export",
        summary="Get those decisions as a spreadsheet",
        operation_id="export_worklist",
        response_class=Response,
        responses=DOWNLOAD,
    )
    def export_worklist(
        kind: PartKind = "routing", format: FileFormat = "xlsx", provisional: Provisional = False
    ) -> Response:
        return download("worklist", latest_pages(get_worklist(kind, provisional), jobs), format)

    @router.get(
        "/jobs/{id}/worklist", summary="Get where one job's plan stands", operation_id="get_job_worklist"
    )
    def get_job_worklist(id: str, provisional: Provisional = False) -> JobWorklist:
        return Worklists(ledger, provisional=provisional).of_job(id)

    return router
