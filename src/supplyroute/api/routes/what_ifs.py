"""The routes that change a part's data: on trial, or for real."""

from functools import partial

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from supplyroute.api.access import CurrentActor
from supplyroute.api.body import read_input
from supplyroute.api.daily.changing import Changing
from supplyroute.api.schema import PageSize, takes
from supplyroute.api.waiting import CANCEL_WAIT_SECONDS, Wait, wait_until
from supplyroute.contracts.service.settings import Settings
from supplyroute.contracts.what_if.requests import Corrected, Correction, NewWhatIf, WhatIf, WhatIfList
from supplyroute.store.batches import Batches
from supplyroute.store.daily.what_ifs import WhatIfs

MORE_DEMAND = {"changes": [{"type": "demand", "percent": 20}]}
RECOUNT = {
    "parts": ["EXAMPLE"],
    "changes": [{"type": "figure", "site": "Memphis", "field": "on_hand", "value": 4200}],
    "note": "Counted again",
}


def what_if_routes(changing: Changing, what_ifs: WhatIfs, batches: Batches, settings: Settings) -> APIRouter:
    router = APIRouter(prefix="/v1", tags=["what-ifs"])

    @router.post(
        "/what-ifs",
        summary="Try changes to the data beside the live plans",
        operation_id="submit_what_if",
        status_code=202,
        response_description="Accepted. Poll the Location.",
        openapi_extra=takes(NewWhatIf, MORE_DEMAND),
    )
    async def submit(request: Request, response: Response, actor: CurrentActor) -> WhatIf:
        asked = await read_input(NewWhatIf, request, settings.max_body_bytes)
        what_if_id = await run_in_threadpool(changing.try_out, asked, actor)
        response.headers["Location"] = f"/v1/what-ifs/{what_if_id}"
        return await run_in_threadpool(what_ifs.get, what_if_id)

    @router.get("/what-ifs", summary="List the latest what-ifs", operation_id="list_what_ifs")
    def list_what_ifs(limit: PageSize = 50) -> WhatIfList:
        return WhatIfList(what_ifs=what_ifs.latest(limit))

    @router.get("/what-ifs/{id}", summary="Poll a what-if", operation_id="get_what_if")
    async def get_what_if(request: Request, id: str, wait: Wait = 0) -> WhatIf:
        await wait_until(request, partial(what_ifs.has_ended, id), wait)
        return await run_in_threadpool(what_ifs.get, id)

    @router.delete("/what-ifs/{id}", summary="Stop a what-if", operation_id="cancel_what_if")
    async def cancel(request: Request, id: str, actor: CurrentActor) -> WhatIf:
        if not await run_in_threadpool(what_ifs.has_ended, id):
            await run_in_threadpool(batches.cancel, id, actor, spare_shared=True)
        return await get_what_if(request, id, CANCEL_WAIT_SECONDS)

    @router.post(
        "/corrections",
        summary="Correct the live data, and plan again",
        operation_id="correct",
        status_code=202,
        response_description="Accepted. The jobs are now their parts' latest.",
        openapi_extra=takes(Correction, RECOUNT),
    )
    async def correct(request: Request, actor: CurrentActor) -> Corrected:
        correction = await read_input(Correction, request, settings.max_body_bytes)
        return await run_in_threadpool(changing.correct, correction, actor)

    return router
