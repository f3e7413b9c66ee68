"""Wires the service together. It keeps no state of its own, so any number can share one Redis."""

from importlib.metadata import version

from fastapi import FastAPI

from supplyroute.api.errors import add_error_handlers
from supplyroute.api.jobs import job_routes
from supplyroute.api.schema import PROBLEMS, add_body_schemas
from supplyroute.api.submissions import submission_routes
from supplyroute.contracts.kinds import POSTED_KINDS
from supplyroute.contracts.settings import Settings
from supplyroute.store.broker import celery_app
from supplyroute.store.connection import Connection
from supplyroute.store.jobs import Jobs


def create_app(settings: Settings) -> FastAPI:
    connection = Connection(settings)
    jobs, broker = Jobs(connection), celery_app(settings)
    app = FastAPI(title="supplyroute", version=version("supplyroute"), redoc_url=None, responses=PROBLEMS)
    for kind in POSTED_KINDS:
        app.include_router(submission_routes(kind, jobs, broker, settings))
    app.include_router(job_routes(jobs))

    @app.get("/healthz", summary="The process is alive", tags=["operations"], operation_id="health")
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    @app.get("/readyz", summary="Redis answers", tags=["operations"], operation_id="readiness")
    def readiness() -> dict[str, str]:
        connection.redis.ping()
        return {"status": "ok"}

    add_error_handlers(app)
    add_body_schemas(app)
    return app
