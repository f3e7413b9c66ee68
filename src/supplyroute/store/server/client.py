"""A redis-py client whose writes get through a switch-over, and may wait for replicas."""

import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import redis

from supplyroute.store.server.primary import Primary, is_refusal

MARKS = "supplyroute:unconfirmed:"
MARK_SECONDS = 60
CONFIRM_SECONDS = 2
SETTLE_SECONDS = 1


class Client(redis.Redis):
    def __init__(self, primary: Primary, min_replicas: int = 0, **options: Any) -> None:
        super().__init__(connection_pool=primary.pool(decode_responses=True, **options))
        self.min_replicas = min_replicas
        self._primary = primary

    def execute_command(self, *arguments: Any, **options: Any) -> Any:
        return _again_if_refused(partial(super().execute_command, *arguments, **options))

    def transaction(self, func: Callable[[Any], Any], *watches: Any, **options: Any) -> Any:
        """Raises unless `min_replicas` have it, though it may then have been made all the same."""
        if not self.min_replicas:
            return _again_if_refused(partial(super().transaction, func, *watches, **options))

        mark = MARKS + uuid.uuid4().hex

        def marked(transaction: Any) -> Any:
            outcome = func(transaction)
            if transaction.watching and not transaction.explicit_transaction:
                transaction.multi()
            transaction.set(mark, 1, ex=MARK_SECONDS)
            return outcome

        outcome = _again_if_refused(partial(super().transaction, marked, *watches, **options))
        self._confirm(mark)
        return outcome

    def check_ready(self) -> None:
        """Raises unless a write would be taken now, and confirmed."""
        try_writing(self)
        if self.min_replicas:
            self.transaction(lambda _: None)

    def check_current(self) -> None:
        """Raises if what has just been read may have come from a replica, or from a replaced primary."""
        with suppress(redis.OutOfMemoryError):
            self.check_ready()
        if time.monotonic() - self._primary.changed_at < SETTLE_SECONDS:
            raise redis.RedisError("The primary may just have changed.")

    def _confirm(self, mark: str) -> None:
        """WAIT covers one connection's writes, and the next one lent may even lead to another server.

        Removing the mark shows that this server has the transaction, and is a later write to wait for.
        """
        seconds = min(CONFIRM_SECONDS, self._primary.options["socket_timeout"] / 2)
        with self.pipeline(transaction=False) as pipeline:
            pipeline.delete(mark)
            pipeline.wait(self.min_replicas, max(round(seconds * 1000), 1))
            is_there, replicas = pipeline.execute()

        if not is_there:
            raise redis.RedisError("The primary changed, and the new one lacks a write.")
        if replicas < self.min_replicas:
            self._primary.reconnect()  # its replicas may have left it for a new primary
            count = f"{replicas} of {self.min_replicas} replicas"
            raise redis.RedisError(f"{count} confirmed a write (SUPPLYROUTE_REDIS_MIN_REPLICAS).")


def try_writing(client: redis.Redis) -> None:
    """Raises whatever a write would. This one changes nothing, so it costs no sync to disk."""
    client.set(MARKS, 1, xx=True)


def _again_if_refused(write: Callable[[], Any]) -> Any:
    """The second try is on a new connection."""
    try:
        return write()
    except redis.ResponseError as error:
        if not is_refusal(error):
            raise
    return write()
