"""The routes that price a plan at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from supplyroute.api.body import read_body
from supplyroute.api.enacted_marks import marked_loads, marked_plan
from supplyroute.api.routes.downloads import DOWNLOAD, FileFormat, download
from supplyroute.api.schema import takes
from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.json_text import read_json
from supplyroute.contracts.base.validation import JobInput, validate
from supplyroute.contracts.kinds import (
    ALLOCATION,
    ALLOCATION_EVALUATION,
    EVALUATION,
    JOINT_EVALUATION,
    JOINT_ROUTING,
    ROUTING,
    Kind,
)
from supplyroute.contracts.service.settings import Settings
from supplyroute.contracts.service.worklist import JobWorklist
from supplyroute.examples import example
from supplyroute.sheets.kinds import result_pages
from supplyroute.solver.allocation.review import evaluate_shipments
from supplyroute.solver.joint.review import evaluate_loads
from supplyroute.solver.routing.review import evaluate_plan
from supplyroute.store.daily.holds import Holds
from supplyroute.store.ledger import Ledger
from supplyroute.store.worklist import Worklists

EditedJob = Annotated[str | None, Query(description="The job whose plan was edited, for its marks.")]


@dataclass(frozen=True)
class Pricing:
    """How the plans of one kind of job are priced."""

    job_kind: Kind
    kind: Kind
    evaluate: Callable[[Any], Output]
    operation_ids: tuple[str, str]  # of pricing, and of its export
    example: dict[str, Any]
    mark: Callable[[dict[str, Any], Ledger, JobWorklist | None], dict[str, Any]] = marked_plan
    summaries: tuple[str, str] = (
        "Price a plan and list the rules it breaks",
        "Price a plan, and get it as a spreadsheet",
    )


def evaluation_routes(ledger: Ledger, settings: Settings) -> APIRouter:
    pricings = [
        Pricing(
            ROUTING, EVALUATION, evaluate_plan, ("evaluate_plan", "export_evaluation"), example("beat-plan")
        ),
        Pricing(
            ALLOCATION,
            ALLOCATION_EVALUATION,
            evaluate_shipments,
            ("evaluate_shipments", "export_allocation_evaluation"),
            {"instance": example(ALLOCATION.name), "decisions": []},
        ),
        Pricing(
            JOINT_ROUTING,
            JOINT_EVALUATION,
            evaluate_loads,
            ("evaluate_loads", "export_joint_evaluation"),
            {"instance": example(JOINT_ROUTING.name), "loads": []},
            mark=marked_loads,
            summaries=(
                "Price loads and list the rules they break",
                "Price loads, and get them as a spreadsheet",
            ),
        ),
    ]
    router = APIRouter()
    for pricing in pricings:
        router.include_router(_pricing_routes(pricing, ledger, settings))
    return router


def _pricing_routes(pricing: Pricing, ledger: Ledger, settings: Settings) -> APIRouter:
    worklists = Worklists(ledger)
    router = APIRouter(prefix=f"/v1/{pricing.job_kind.name}/evaluate", tags=[pricing.job_kind.name])
    schema = takes(pricing.kind.input, pricing.example)

    def read(body: bytes) -> JobInput:
        given = validate(pricing.kind.input, *read_json(body)).with_holds(Holds(ledger.connection).bars)
        return given.with_ledger(ledger.moves).with_booked_room(ledger.departures)

    def price(body: bytes) -> Response:
        return Response(pricing.evaluate(read(body)).model_dump_json(), media_type="application/json")

    def save(body: bytes, file_format: FileFormat, job_id: str | None) -> Response:
        standing = worklists.of_job(job_id) if job_id else None
        given = read(body)
        plan = pricing.mark(pricing.evaluate(given).model_dump(mode="json"), ledger, standing)
        return download(f"plan-{given.label}", result_pages(pricing.kind, [plan]), file_format)

    @router.post(
        "",
        summary=pricing.summaries[0],
        operation_id=pricing.operation_ids[0],
        response_model=pricing.kind.result,
        openapi_extra=schema,
    )
    async def evaluate(request: Request) -> Response:
        return await run_in_threadpool(price, await read_body(request, settings.max_body_bytes))

    @router.post(
        "/export",
        summary=pricing.summaries[1],
        operation_id=pricing.operation_ids[1],
        response_class=Response,
        responses=DOWNLOAD,
        openapi_extra=schema,
    )
    async def export(request: Request, format: FileFormat = "xlsx", job_id: EditedJob = None) -> Response:
        body = await read_body(request, settings.max_body_bytes)
        return await run_in_threadpool(save, body, format, job_id)

    return router
