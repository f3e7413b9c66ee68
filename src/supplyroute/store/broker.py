"""The Celery queue. A message names no job: it only wakes a worker, which claims those waiting."""

import logging
import ssl

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from supplyroute.contracts.settings import Settings
from supplyroute.store.connection import PREFIX, TIMEOUT_SECONDS, redis_url

TASK = "supplyroute.run_waiting_jobs"
QUEUE = f"{PREFIX}wakeups"

logger = logging.getLogger(__name__)


def celery_app(settings: Settings) -> Celery:
    url = redis_url(settings)
    if url.startswith("unix://"):
        url = url.replace("unix://", "redis+socket://", 1).replace("?db=", "?virtual_host=")
    app = Celery("supplyroute", set_as_current=False)
    app.conf.update(
        broker_url=url,
        broker_use_ssl={"ssl_cert_reqs": ssl.CERT_REQUIRED} if url.startswith("rediss://") else False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={"socket_connect_timeout": TIMEOUT_SECONDS},
        accept_content=["json"],
        task_default_queue=QUEUE,
        task_ignore_result=True,
        # A worker that holds an unacknowledged message crashes when Redis restarts; leases guard jobs.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
    )
    return app


def wake_workers(app: Celery, count: int = 1) -> None:
    """Never fails: the job is already recorded, and the reconciler makes up for lost messages."""
    try:
        for _ in range(count):
            app.send_task(TASK, retry=False, ignore_result=True)
    except (OperationalError, RedisError, OSError) as error:
        logger.warning("Could not wake a worker: %s", error)
