"""Puts right what crashes leave behind: lapsed leases, and waiting jobs whose message was lost."""

import logging
import math
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path

from celery import Celery
from redis import RedisError

from supplyroute.store.broker import MAX_WAKEUPS, wake_workers
from supplyroute.store.connection import Connection
from supplyroute.store.leases import Leases

INTERVAL_SECONDS = 0.5

logger = logging.getLogger(__name__)


class Reconciler(threading.Thread):
    """It also shows that its worker is alive: to the farm's metrics, and by touching `alive_file`."""

    def __init__(
        self, connection: Connection, app: Celery, slots: int, alive_file: Path | None, grace_seconds: float
    ) -> None:
        """No lease can be renewed in an outage, so their holders get `grace_seconds` after one to do it."""
        super().__init__(daemon=True)
        self.stopped = threading.Event()
        self._grace_seconds = grace_seconds
        self._leases = Leases(connection)
        self._app = app
        self._alive_file = alive_file
        self._worker = f"{uuid.uuid4().hex}:{slots}"  # the farm's metrics read the slots from the name

    def run(self) -> None:
        is_reachable = True
        grace_ends = -math.inf
        while not self.stopped.is_set():
            if self._alive_file:
                self._alive_file.touch()
            try:
                self._reconcile(takes_back=is_reachable and time.monotonic() > grace_ends)
            except RedisError as error:
                if is_reachable:
                    logger.warning("Redis is out of reach: %s", error)
                is_reachable = False
            else:
                if not is_reachable:
                    logger.info("Redis is back")
                    grace_ends = time.monotonic() + self._grace_seconds
                is_reachable = True
            self.stopped.wait(INTERVAL_SECONDS)

        with suppress(RedisError):
            self._leases.retire(self._worker)

    def _reconcile(self, *, takes_back: bool) -> None:
        waiting, unread_wakeups = self._leases.reconcile(self._worker, takes_back=takes_back)
        # A spare message is harmless: the worker it wakes finds nothing to claim.
        wake_workers(self._app, min(waiting, MAX_WAKEUPS) - unread_wakeups)
