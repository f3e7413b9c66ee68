"""The routes of bars and snoozes that are kept with a part."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool

from supplyroute.api.access import CurrentActor
from supplyroute.api.body import read_input
from supplyroute.api.daily.holding import Holding
from supplyroute.api.schema import takes
from supplyroute.contracts.daily.holds import REPLAN, HoldChange, HoldList, NewHold
from supplyroute.contracts.service.settings import Settings

PartFilter = Annotated[str | None, Query(description="Only this part number's holds.")]
Ended = Annotated[bool, Query(description="Whether to list those that have ended too.")]
Replan = Annotated[bool, Query(description=REPLAN)]
EXAMPLE = {
    "part": "EXAMPLE",
    "kind": "bar",
    "move": {"type": "truck", "from": "Tucson", "to": "Memphis"},
    "until": "2027-03-05",
    "note": "The carrier is on strike",
}


def hold_routes(holding: Holding, settings: Settings) -> APIRouter:
    router = APIRouter(prefix="/v1/holds", tags=["holds"])

    @router.post(
        "",
        summary="Bar or snooze a part's moves until a date",
        operation_id="set_hold",
        status_code=201,
        openapi_extra=takes(NewHold, EXAMPLE),
    )
    async def set_hold(request: Request, actor: CurrentActor) -> HoldChange:
        hold = await read_input(NewHold, request, settings.max_body_bytes)
        return await run_in_threadpool(holding.set, hold, actor)

    @router.get("", summary="List the bars and snoozes in force", operation_id="list_holds")
    def list_holds(part: PartFilter = None, ended: Ended = False) -> HoldList:
        return HoldList(holds=holding.listed(part, with_ended=ended))

    @router.delete("/{id}", summary="Lift a bar or a snooze", operation_id="lift_hold")
    def lift_hold(id: str, actor: CurrentActor, replan: Replan = True) -> HoldChange:
        return holding.lift(id, actor, replan=replan)

    return router
