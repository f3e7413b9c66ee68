"""The routes that price a plan at once."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from supplyroute.api.body import read_body
from supplyroute.api.enacted_marks import marked_loads, marked_plan
from supplyroute.api.routes.downloads import DOWNLOAD, FileFormat, download
from supplyroute.api.schema import takes
from supplyroute.contracts.base.json_text import read_json
from supplyroute.contracts.base.validation import validate
from supplyroute.contracts.joint.instance import GivenLoads
from supplyroute.contracts.joint.result import JointEvaluation
from supplyroute.contracts.kinds import EVALUATION, JOINT_EVALUATION, JOINT_ROUTING
from supplyroute.contracts.routing.reviews import GivenPlan, PlanEvaluation
from supplyroute.contracts.service.settings import Settings
from supplyroute.examples import example
from supplyroute.sheets.kinds import result_pages
from supplyroute.solver.joint.review import evaluate_loads
from supplyroute.solver.routing.review import evaluate_plan
from supplyroute.store.daily.holds import Holds
from supplyroute.store.ledger import Ledger
from supplyroute.store.worklist import Worklists

EditedJob = Annotated[str | None, Query(description="The job whose plan was edited, for its marks.")]


def evaluation_routes(ledger: Ledger, settings: Settings) -> APIRouter:
    worklists = Worklists(ledger)
    router = APIRouter(tags=["routing"])

    def evaluation(body: bytes) -> PlanEvaluation:
        given = validate(GivenPlan, *read_json(body))
        return evaluate_plan(given.with_ledger(ledger.moves).with_holds(Holds(ledger.connection).bars))

    def price(body: bytes) -> Response:
        return Response(evaluation(body).model_dump_json(), media_type="application/json")

    def save(body: bytes, file_format: FileFormat, job_id: str | None) -> Response:
        standing = worklists.of_job(job_id) if job_id else None
        plan = marked_plan(evaluation(body).model_dump(mode="json"), ledger, standing)
        return download(f"plan-{plan['part']}", result_pages(EVALUATION, [plan]), file_format)

    @router.post(
        "/v1/routing/evaluate",
        summary="Price a plan and list the rules it breaks",
        operation_id="evaluate_plan",
        response_model=PlanEvaluation,
        openapi_extra=takes(GivenPlan, example("beat-plan")),
    )
    async def evaluate(request: Request) -> Response:
        return await run_in_threadpool(price, await read_body(request, settings.max_body_bytes))

    @router.post(
        "/v1/routing/evaluate/export",
        summary="Price a plan, and get it as a spreadsheet",
        operation_id="export_evaluation",
        response_class=Response,
        responses=DOWNLOAD,
        openapi_extra=takes(GivenPlan, example("beat-plan")),
    )
    async def export(request: Request, format: FileFormat = "xlsx", job_id: EditedJob = None) -> Response:
        return await run_in_threadpool(
            save, await read_body(request, settings.max_body_bytes), format, job_id
        )

    return router


def joint_evaluation_routes(ledger: Ledger, settings: Settings) -> APIRouter:
    worklists = Worklists(ledger)
    router = APIRouter(prefix=f"/v1/{JOINT_ROUTING.name}/evaluate", tags=[JOINT_ROUTING.name])
    schema = takes(GivenLoads, {"instance": example(JOINT_ROUTING.name), "loads": []})

    def with_ledger(body: bytes) -> GivenLoads:
        given = validate(GivenLoads, *read_json(body)).with_holds(Holds(ledger.connection).bars)
        return given.with_ledger(ledger.moves).with_booked_room(ledger.departures)

    def price(body: bytes) -> Response:
        return Response(evaluate_loads(with_ledger(body)).model_dump_json(), media_type="application/json")

    def save(body: bytes, file_format: FileFormat, job_id: str | None) -> Response:
        standing = worklists.of_job(job_id) if job_id else None
        given = with_ledger(body)
        plan = marked_loads(evaluate_loads(given).model_dump(mode="json"), ledger, standing)
        return download(f"plan-{given.label}", result_pages(JOINT_EVALUATION, [plan]), file_format)

    @router.post(
        "",
        summary="Price loads and list the rules they break",
        operation_id="evaluate_loads",
        response_model=JointEvaluation,
        openapi_extra=schema,
    )
    async def evaluate(request: Request) -> Response:
        return await run_in_threadpool(price, await read_body(request, settings.max_body_bytes))

    @router.post(
        "/export",
        summary="Price loads, and get them as a spreadsheet",
        operation_id="export_joint_evaluation",
        response_class=Response,
        responses=DOWNLOAD,
        openapi_extra=schema,
    )
    async def export(request: Request, format: FileFormat = "xlsx", job_id: EditedJob = None) -> Response:
        body = await read_body(request, settings.max_body_bytes)
        return await run_in_threadpool(save, body, format, job_id)

    return router
