"""The routes that answer with a spreadsheet."""

import json
import re
from typing import Any, Literal

from fastapi import APIRouter, Response

from supplyroute.api.enacted_marks import marked_result
from supplyroute.api.schema import Provisional
from supplyroute.api.worklist_exports import batch_pages
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.kinds import KINDS
from supplyroute.sheets.formats.saving import XLSX_TYPE, Page, csv_bytes, xlsx_bytes
from supplyroute.sheets.kinds import result_pages
from supplyroute.sheets.template_kinds import TemplateKind
from supplyroute.sheets.workbook.template import template
from supplyroute.store.batches import Batches
from supplyroute.store.jobs import Jobs
from supplyroute.store.ledger import Ledger
from supplyroute.store.worklist import KINDS_WITH_DECISIONS, Worklists

FileFormat = Literal["xlsx", "csv"]
DOWNLOAD: dict[int | str, dict[str, Any]] = {
    200: {"description": "A workbook, or its first sheet as CSV.", "content": {XLSX_TYPE: {}, "text/csv": {}}}
}


def download(name: str, pages: list[Page], file_format: FileFormat) -> Response:
    return _attachment(name, file_format, xlsx_bytes(pages) if file_format == "xlsx" else csv_bytes(pages[0]))


def _attachment(name: str, file_format: FileFormat, content: bytes) -> Response:
    plain = re.sub(r"[^A-Za-z0-9-]+", "_", name)[:100]  # a part number may hold anything
    headers = {"Content-Disposition": f'attachment; filename="{plain}.{file_format}"'}
    return Response(content, 200, headers, XLSX_TYPE if file_format == "xlsx" else "text/csv")


def download_routes(jobs: Jobs, batches: Batches, ledger: Ledger) -> APIRouter:
    worklists = Worklists(ledger)
    router = APIRouter(
        prefix="/v1", tags=["spreadsheets"], default_response_class=Response, responses=DOWNLOAD
    )

    @router.get("/template", summary="Get a filled-in workbook to start from", operation_id="get_template")
    def get_template(kind: TemplateKind = "routing") -> Response:  # type: ignore[valid-type]
        return _attachment(f"supplyroute-{kind}", "xlsx", template(kind)[0][1])

    @router.get("/jobs/{id}/export", summary="Get a job's plan", operation_id="export_job")
    def export_job(id: str, format: FileFormat = "xlsx") -> Response:
        if (job := jobs.get(id)).result is None:
            raise ProblemError(problem("no-plan", 409, f"The job has no plan: it is {job.summary.state}."))
        kind = KINDS[job.summary.kind]
        plan = marked_result(kind, json.loads(job.result), ledger, worklists.of_job(id))
        return download(f"plan-{job.summary.label}", result_pages(kind, [plan]), format)

    @router.get("/batches/{id}/export", summary="Get a batch's worklist", operation_id="export_batch")
    def export_batch(id: str, format: FileFormat = "xlsx", provisional: Provisional = False) -> Response:
        batch = batches.get(id, provisional=provisional)
        name = "worklist" if batch.kind in KINDS_WITH_DECISIONS else batch.kind
        return download(name, batch_pages(batch, jobs), format)

    return router
