"""The Celery queue. A message names no job: it only wakes a worker, which claims those waiting."""

# kombu has no annotations.
# mypy: allow-untyped-calls

import logging
import os
from typing import Any

import redis
from celery import Celery
from kombu.connection import Connection
from kombu.exceptions import OperationalError
from kombu.transport import redis as kombu_redis

from supplyroute.contracts.service.settings import Settings
from supplyroute.store.connection import PREFIX, primary_of
from supplyroute.store.server.client import try_writing

TASK = "supplyroute.run_waiting_jobs"
QUEUE = f"{PREFIX}wakeups"
# A slot that wakes works until the queue is empty, so one message for each idle slot is enough.
MAX_WAKEUPS = 100
RECONNECT_SECONDS = {"interval_start": 1, "interval_step": 1, "interval_max": 3}
SILENCE_SECONDS = 3  # after which a worker that awaits a message gives its connection up

logger = logging.getLogger(__name__)


class Channel(kombu_redis.Channel):
    """Connects just as the store does. kombu would read a URL in a way of its own."""

    def __init__(self, transport: Any, **options: Any) -> None:
        self._primary = transport.client.transport_options["primary"]
        self.connection_class = self._primary.connection_class
        try:
            super().__init__(transport, **options)
            try_writing(self.client)
        except redis.ResponseError as error:
            # A server that takes no writes is as good as down, and Celery waits patiently only for that.
            transport.cycle.discard(self)
            self._disconnect_pools()
            raise redis.ConnectionError(str(error)) from None

    def _get_pool(self, asynchronous: bool = False) -> Any:
        # kombu extends the class, to hear of each disconnection.
        return self._primary.pool(connection_class=self._connparams(asynchronous)["connection_class"])


class Transport(kombu_redis.Transport):
    Channel = Channel


class BrokerConnection(Connection):
    def as_uri(self, *_: Any, **__: Any) -> str:
        return str((self.transport_options or {})["primary"].address.label)

    def ensure_connection(self, *arguments: Any, **options: Any) -> Any:
        """Left to itself, a worker would sleep for up to 30 s after Redis is back."""
        return super().ensure_connection(*arguments, **RECONNECT_SECONDS | options)


def celery_app(settings: Settings) -> Celery:
    _ignore_celery_variables()
    app = Celery("supplyroute", set_as_current=False, fixups=set())
    app.conf.update(
        broker_url="unused",  # kombu warns if there is none
        broker_transport=f"{__name__}:Transport",
        broker_transport_options={
            "primary": primary_of(settings),
            "ack_emulation": False,  # the reconciler makes up for lost messages
            "max_retries": 0,  # for sending one; a request must not wait on it
            "health_check_interval": SILENCE_SECONDS,
        },
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        accept_content=["json"],
        task_default_queue=QUEUE,
        task_ignore_result=True,
        # A worker that holds an unacknowledged message crashes when Redis restarts; leases guard jobs.
        task_acks_late=False,
        worker_cancel_long_running_tasks_on_connection_loss=True,  # touches none, but False warns
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
    )
    app.amqp.Connection = BrokerConnection
    return app


def _ignore_celery_variables() -> None:
    """They are meant for some other program, but Celery would put them before its configuration."""
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        logger.warning("%s is ignored: the queue is at SUPPLYROUTE_REDIS_URL", name)
        del os.environ[name]


def wake_workers(app: Celery, count: int) -> None:
    """Never fails: the job is already recorded, and the reconciler makes up for lost messages."""
    try:
        for _ in range(count):
            app.send_task(TASK, retry=False, ignore_result=True)
    except (OperationalError, redis.RedisError, OSError) as error:
        logger.warning("Could not wake a worker: %s", error)
