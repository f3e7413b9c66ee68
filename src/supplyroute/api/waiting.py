"""Long polls."""

import asyncio
import time
from collections.abc import Callable
from typing import Annotated

from fastapi import Query, Request
from fastapi.concurrency import run_in_threadpool

MAX_WAIT_SECONDS = 3600
CANCEL_WAIT_SECONDS = 3
# The pause between two looks grows with the time waited.
FIRST_PAUSE_SECONDS = 0.005
MAX_PAUSE_SECONDS = 0.1

Wait = Annotated[float, Query(ge=0, le=MAX_WAIT_SECONDS, description="Seconds to wait for it to end.")]


async def wait_until(request: Request, has_ended: Callable[[], bool], seconds: float) -> None:
    """Polls Redis. Unlike a subscription, that holds no connection and misses nothing in an outage.

    When the API is stopping it returns early, and the client asks another replica.
    """
    began = time.monotonic()
    try:
        while (waited := time.monotonic() - began) < seconds and not request.app.state.is_stopping:
            if await run_in_threadpool(has_ended) or await request.is_disconnected():
                return
            pause = min(FIRST_PAUSE_SECONDS + waited / 10, MAX_PAUSE_SECONDS)
            await asyncio.sleep(min(pause, seconds - waited))
    finally:
        request.state.waited = time.monotonic() - began
