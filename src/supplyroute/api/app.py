"""Wires the service together. It keeps no state of its own, so any number can share one Redis."""

from importlib.metadata import version

from fastapi import Depends, FastAPI
from fastapi.middleware.gzip import GZipMiddleware
from prometheus_client.registry import CollectorRegistry

from supplyroute.api.access import Gate, access_check
from supplyroute.api.daily.changing import Changing
from supplyroute.api.daily.holding import Holding
from supplyroute.api.errors import AnswerWhenCutOff, add_error_handlers, refuse_misspelt_parameters
from supplyroute.api.etags import ETags
from supplyroute.api.idempotency import Idempotency
from supplyroute.api.intake import Intake
from supplyroute.api.metrics import FarmCollector, RequestTimer
from supplyroute.api.proxying import BehindProxy
from supplyroute.api.routes.audit import audit_routes
from supplyroute.api.routes.batches import batch_routes
from supplyroute.api.routes.console import console_routes
from supplyroute.api.routes.downloads import download_routes
from supplyroute.api.routes.evaluation import evaluation_routes
from supplyroute.api.routes.holds import hold_routes
from supplyroute.api.routes.jobs import job_routes
from supplyroute.api.routes.ledger import ledger_routes
from supplyroute.api.routes.operations import operation_routes
from supplyroute.api.routes.submissions import submission_routes
from supplyroute.api.routes.together import together_routes
from supplyroute.api.routes.what_ifs import what_if_routes
from supplyroute.api.routes.worklist import worklist_routes
from supplyroute.api.schema import PROBLEMS, complete_schema
from supplyroute.contracts.kinds import POSTED_KINDS
from supplyroute.contracts.service.keys import Keys
from supplyroute.contracts.service.settings import Settings
from supplyroute.sheets.formats.saving import XLSX_TYPE
from supplyroute.store.audit import Audit
from supplyroute.store.batches import Batches
from supplyroute.store.broker import celery_app
from supplyroute.store.connection import Connection
from supplyroute.store.daily.what_ifs import WhatIfs
from supplyroute.store.jobs import Jobs
from supplyroute.store.ledger import Ledger
from supplyroute.store.submissions import Submissions

GZIP_LEVEL = 1  # it packs a batch to a seventh; level 6 gets a tenth, in over twice the time


def create_app(settings: Settings) -> FastAPI:
    connection = Connection(settings)
    keys = Keys(settings)
    gate = Gate(keys, settings.user_header)
    registry = CollectorRegistry()
    jobs = Jobs(connection)
    batches = Batches(connection)
    ledger = Ledger(connection)
    submissions = Submissions(connection, celery_app(settings), settings)
    intake = Intake(ledger, settings)

    app = FastAPI(
        title="supplyroute",
        version=version("supplyroute"),
        servers=[{"url": settings.path_prefix}] if settings.path_prefix else None,
        docs_url=None,
        redoc_url=None,
        responses=PROBLEMS,
    )
    app.state.is_stopping = False  # the server sets it, to end the long polls
    guarded = (
        *(submission_routes(kind, intake, submissions, jobs, settings) for kind in POSTED_KINDS),
        evaluation_routes(ledger, settings),
        job_routes(jobs),
        batch_routes(intake, submissions, batches, settings),
        together_routes(intake, submissions, batches, jobs),
        worklist_routes(ledger, jobs, settings),
        download_routes(jobs, batches, ledger, settings),
        ledger_routes(ledger, jobs, settings),
        hold_routes(Holding(connection, intake, submissions), settings),
        what_if_routes(Changing(ledger, intake, submissions), WhatIfs(connection), batches, settings),
        audit_routes(Audit(connection)),
    )
    checks = [Depends(access_check(gate)), Depends(refuse_misspelt_parameters)]
    for router in guarded:
        app.include_router(router, dependencies=checks)
    app.include_router(operation_routes(connection, registry))
    app.include_router(console_routes())

    registry.register(FarmCollector(connection))
    # Each wraps those before it.
    app.add_middleware(Idempotency, gate=gate, connection=connection, settings=settings)
    app.add_middleware(AnswerWhenCutOff)
    app.add_middleware(ETags)
    app.add_middleware(GZipMiddleware, compresslevel=GZIP_LEVEL, exclude_content_types=(XLSX_TYPE,))
    app.add_middleware(RequestTimer, registry=registry)
    app.add_middleware(BehindProxy, prefix=settings.path_prefix)
    add_error_handlers(app, connection)
    complete_schema(app, needs_key=bool(keys))
    return app
