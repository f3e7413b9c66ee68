"""Runs the API under uvicorn."""

import gc
import socket

import uvicorn
from fastapi import FastAPI
from prometheus_client import disable_created_metrics

from supplyroute.api.app import create_app
from supplyroute.cli.serve.listener import listen, url_of
from supplyroute.contracts.service.settings import Settings

SHUTDOWN_SECONDS = 4  # `serve` kills its children after five
YOUNG_OBJECTS = 500_000  # as many as a large request makes, so that most are freed before any collection


class _Server(uvicorn.Server):
    def __init__(self, app: FastAPI, settings: Settings) -> None:
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            timeout_keep_alive=settings.keep_alive_seconds,
            timeout_graceful_shutdown=SHUTDOWN_SECONDS,
        )
        super().__init__(config)
        self._app = app

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """The app's own shutdown event comes only after its requests have ended, too late for long polls."""
        self._app.state.is_stopping = True
        await super().shutdown(sockets)


def run_api(settings: Settings, host: str, port: int, inherited: int | None) -> None:
    """`inherited` is the descriptor of a port that `serve` holds open across restarts."""
    disable_created_metrics()  # type: ignore[no-untyped-call]
    app = create_app(settings)
    listener = listen(settings, host, port) if inherited is None else socket.socket(fileno=inherited)
    if inherited is None:
        print(f"supplyroute is listening on {url_of(listener)}", flush=True)
    # A full collection of all that was imported would stall every request for tens of milliseconds.
    gc.freeze()
    gc.set_threshold(YOUNG_OBJECTS)
    _Server(app, settings).run(sockets=[listener])
