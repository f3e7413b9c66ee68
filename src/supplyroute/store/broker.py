"""The Celery queue. A message names no job: it only wakes a worker, which claims those waiting."""

import logging
from typing import Any

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError
from redis.connection import parse_url

from supplyroute.contracts.service.settings import Settings
from supplyroute.store.connection import PREFIX, TIMEOUT_SECONDS, redis_url

TASK = "supplyroute.run_waiting_jobs"
QUEUE = f"{PREFIX}wakeups"
# A slot that wakes works until the queue is empty, so one message for each idle slot is enough.
MAX_WAKEUPS = 100

logger = logging.getLogger(__name__)


def celery_app(settings: Settings) -> Celery:
    url = redis_url(settings)
    if url.startswith("unix://"):  # Celery has its own words for a socket and its database
        url = url.replace("unix://", "redis+socket://", 1).replace("?db=", "?virtual_host=")
    app = Celery("supplyroute", set_as_current=False)
    app.conf.update(
        broker_url=url.partition("?")[0] if url.startswith("rediss://") else url,
        broker_use_ssl=_tls_options(url),
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options=dict.fromkeys(("socket_connect_timeout", "socket_timeout"), TIMEOUT_SECONDS),
        accept_content=["json"],
        task_default_queue=QUEUE,
        task_ignore_result=True,
        # A worker that holds an unacknowledged message crashes when Redis restarts; leases guard jobs.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
    )
    return app


def _tls_options(url: str) -> dict[str, Any]:
    """The URL's, as the store's own connection reads them. Left to itself, Celery checks no certificate."""
    if not url.startswith("rediss://"):
        return {}
    options = parse_url(url)  # type: ignore[no-untyped-call]
    given = {name: value for name, value in options.items() if name.startswith("ssl_")}
    return {"ssl_cert_reqs": "required"} | given


def wake_workers(app: Celery, count: int) -> None:
    """Never fails: the job is already recorded, and the reconciler makes up for lost messages."""
    try:
        for _ in range(count):
            app.send_task(TASK, retry=False, ignore_result=True)
    except (OperationalError, RedisError, OSError) as error:
        logger.warning("Could not wake a worker: %s", error)
