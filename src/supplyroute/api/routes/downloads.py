"""The routes that answer with a spreadsheet."""

import json
import re
from typing import Any, Literal

from fastapi import APIRouter, Depends, Response

from supplyroute.api.daily.chosen_exports import Wanted, wanted_pages, wanted_reader
from supplyroute.api.enacted_marks import marked_result
from supplyroute.api.schema import PartKind, Provisional, files_of, takes
from supplyroute.api.worklist_exports import batch_pages
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.daily.choice import MoveChoice
from supplyroute.contracts.kinds import KINDS
from supplyroute.contracts.service.settings import Settings
from supplyroute.contracts.service.worklist import Worklist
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
    200: {"description": "A workbook, or its first sheet as CSV.", "content": files_of(XLSX_TYPE, "text/csv")}
}


def download(name: str, pages: list[Page], file_format: FileFormat) -> Response:
    return _attachment(name, file_format, xlsx_bytes(pages) if file_format == "xlsx" else csv_bytes(pages[0]))


def _attachment(name: str, file_format: FileFormat, content: bytes) -> Response:
    plain = re.sub(r"[^A-Za-z0-9-]+", "_", name)[:100]  # a part number may hold anything
    headers = {"Content-Disposition": f'attachment; filename="{plain}.{file_format}"'}
    return Response(content, 200, headers, XLSX_TYPE if file_format == "xlsx" else "text/csv")


def download_routes(jobs: Jobs, batches: Batches, ledger: Ledger, settings: Settings) -> APIRouter:
    worklists = Worklists(ledger)
    asked = Depends(wanted_reader(settings.max_body_bytes))
    router = APIRouter(
        prefix="/v1", tags=["spreadsheets"], default_response_class=Response, responses=DOWNLOAD
    )

    @router.get("/template", summary="Get a filled-in workbook to start from", operation_id="get_template")
    def get_template(kind: TemplateKind = "routing") -> Response:  # type: ignore[valid-type]
        return _attachment(f"supplyroute-{kind}", "xlsx", template(kind)[0][1])

    def export_worklist(
        wanted: Wanted = asked,
        kind: PartKind = "routing",
        format: FileFormat = "xlsx",
        provisional: Provisional = False,
    ) -> Response:
        return of_list("worklist", Worklists(ledger, provisional=provisional).latest(kind), wanted, format)

    def export_job(id: str, wanted: Wanted = asked, format: FileFormat = "xlsx") -> Response:
        if (job := jobs.get(id)).result is None:
            raise ProblemError(problem("no-plan", 409, f"The job has no plan: it is {job.summary.state}."))
        name = f"plan-{job.summary.label}"
        if not wanted.is_whole_plan:
            standing = Worklists(ledger, provisional=True).of_job(id)
            if not standing.parts:
                raise _no_moves(f"This {job.summary.kind} job has")
            return of_list(name, standing, wanted, format)

        kind = KINDS[job.summary.kind]
        plan = marked_result(kind, json.loads(job.result), ledger, worklists.of_job(id))
        return download(name, result_pages(kind, [plan]), format)

    def export_batch(
        id: str, wanted: Wanted = asked, format: FileFormat = "xlsx", provisional: Provisional = False
    ) -> Response:
        batch = batches.get(id, provisional=provisional)
        name = "worklist" if batch.kind in KINDS_WITH_DECISIONS else batch.kind
        if wanted.is_whole_plan:
            return download(name, batch_pages(batch, jobs), format)
        if batch.kind not in KINDS_WITH_DECISIONS:
            raise _no_moves(f"A batch of {batch.kind} has")
        own_jobs = [item.job for item in batch.items if item.job]
        listing = Worklist(jobs=own_jobs, worklist=batch.worklist, as_of=batch.as_of, parts=batch.parts)
        return of_list(name, listing, wanted, format)

    def of_list(name: str, listing: Worklist, wanted: Wanted, file_format: FileFormat) -> Response:
        name = f"carrier-{listing.as_of or 'sheet'}" if wanted.view == "carrier" else name
        return download(name, wanted_pages(listing, wanted, file_format, jobs), file_format)

    for path, export, what in (
        ("/worklist/export", export_worklist, "each part's latest decisions"),
        ("/jobs/{id}/export", export_job, "a job's plan"),
        ("/batches/{id}/export", export_batch, "a batch's worklist"),
    ):
        router.get(path, summary=f"Get {what}", operation_id=export.__name__)(export)
        router.post(
            path,
            summary=f"Get chosen moves of {what}",
            operation_id=f"{export.__name__}_moves",
            openapi_extra=takes(MoveChoice, {"due_within": 0}),
        )(export)

    return router


def _no_moves(subject: str) -> ProblemError:
    return ProblemError(problem("no-moves-to-choose", 409, f"{subject} no settled moves to choose from."))
