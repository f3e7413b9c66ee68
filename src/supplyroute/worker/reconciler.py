"""Puts right what crashes leave behind: lapsed leases, and waiting jobs whose message was lost."""

import logging
import threading

from celery import Celery
from redis import RedisError

from supplyroute.store.broker import QUEUE, wake_workers
from supplyroute.store.connection import Connection
from supplyroute.store.leases import Leases

INTERVAL_SECONDS = 0.5
# A slot that wakes works until the queue is empty, so one message for each idle slot is enough.
MOST_WAKEUPS = 100

logger = logging.getLogger(__name__)


def reconcile_until(stopped: threading.Event, connection: Connection, app: Celery) -> None:
    leases, reachable = Leases(connection), True
    while not stopped.wait(INTERVAL_SECONDS):
        try:
            # A spare message is harmless: the worker it wakes finds nothing to claim.
            wake_workers(app, min(leases.reconcile(), MOST_WAKEUPS) - connection.redis.llen(QUEUE))
            reachable = True
        except RedisError as error:
            if reachable:
                logger.warning("Redis is out of reach: %s", error)
            reachable = False
