"""The Celery worker: a pool of slots, the reconciler and the senders of webhooks."""

import logging
import mmap
import multiprocessing
import tempfile
import warnings
from functools import cache
from pathlib import Path
from typing import Any

from celery import signals
from celery.exceptions import SecurityWarning
from redis import RedisError

from supplyroute.contracts.service.settings import Settings
from supplyroute.store.broker import TASK, celery_app
from supplyroute.store.connection import Connection
from supplyroute.store.leases import Leases
from supplyroute.store.outbox import Outbox
from supplyroute.worker.reconciler import Reconciler
from supplyroute.worker.slot import Slot
from supplyroute.worker.webhooks import Sender

RETIRE_SECONDS = 1  # for the reconciler to take its worker off the list of live ones

logger = logging.getLogger(__name__)


def run_worker(settings: Settings, slots: int, alive_file: Path | None) -> int:
    """Runs until SIGTERM or SIGINT, on which running jobs are handed back. Gives the exit status."""
    app = celery_app(settings)
    connection = Connection(settings, waits_for_replicas=False)
    reconciler = Reconciler(connection, app, slots, alive_file, grace_seconds=settings.lease_seconds)
    senders = [
        Sender(name, endpoint, Outbox(connection, name), reconciler.stopped)
        for name, endpoint in connection.endpoints.items()
    ]
    # Shared with the forked slots. Unlike an Event it has no lock for a killed slot to die holding.
    stopping = mmap.mmap(-1, 1)

    @cache
    def slot() -> Slot:
        """This process's own. It is first called after the fork, so no two share a connection or a child."""
        leases = Leases(Connection(settings))
        return Slot(leases, settings.max_solve_bytes, shutting_down=lambda: bool(stopping[0]))

    def run_waiting_jobs() -> None:
        try:
            slot().run_waiting_jobs()
        except RedisError as error:
            logger.warning("Could not claim a job: %s", error)

    def start_threads(**_: Any) -> None:
        for thread in (reconciler, *senders):
            thread.start()
        logger.info("Worker ready with %d slots", slots)

    def stop(**_: Any) -> None:
        stopping[0] = 1
        reconciler.stopped.set()

    app.task(name=TASK, shared=False)(run_waiting_jobs)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps the command's own logging
    signals.worker_process_init.connect(lambda **_: slot(), weak=False)
    signals.worker_ready.connect(start_threads, weak=False)
    signals.worker_shutting_down.connect(stop, weak=False)
    # Celery warns against root because of pickle, which is not accepted here.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    # The pool's shared memory is a file that is unlinked at once. A folder made for it would outlast a kill.
    multiprocessing.current_process()._config["tempdir"] = tempfile.gettempdir()  # type: ignore[attr-defined]

    worker = app.Worker(
        concurrency=slots,
        pool_cls="prefork",
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    if reconciler.is_alive():
        reconciler.join(RETIRE_SECONDS)
    return int(worker.exitcode or 0)
