"""Connections that follow the primary through a switch-over.

A demoted server keeps its connections open and refuses their writes. So one refusal makes every connection
connect again before its next use, to wherever the host name, the proxy or the Sentinels then lead.
"""

import math
import socket
import time
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from supplyroute.store.server.address import Address, Sentinels

TIMEOUT_SECONDS = 5
SENTINEL_TIMEOUT_SECONDS = 1  # there are others to ask
# How a server says that it is not the primary, or may no longer be.
REFUSALS = ("READONLY", "NOREPLICAS", "MASTERDOWN", "UNBLOCKED")


def is_refusal(error: redis.RedisError) -> bool:
    """Whether the command did nothing, and another server might take it."""
    return isinstance(error, redis.ReadOnlyError) or any(word in str(error) for word in REFUSALS)


def _defaults(timeout: float) -> dict[str, Any]:
    # No silent retries: a script whose reply was lost may well have run.
    return {"socket_timeout": timeout, "socket_connect_timeout": timeout, "retry": Retry(NoBackoff(), 0)}


class Primary:
    """Whichever server takes the writes at an address."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self.epoch = 0  # connections of an earlier one may lead to a server that has been replaced
        self.changed_at = -math.inf  # when the epoch last did, on the monotonic clock
        self.options = _defaults(TIMEOUT_SECONDS) | address.options
        self.connection_class = _following(self)
        self._last_to_answer: tuple[str, int] | None = None
        self._last_named: tuple[str, int] | None = None

    def pool(self, **options: Any) -> redis.ConnectionPool:
        return redis.ConnectionPool(**{"connection_class": self.connection_class} | self.options | options)

    def reconnect(self) -> None:
        self.epoch += 1
        self.changed_at = time.monotonic()

    def ask(self, sentinels: Sentinels) -> tuple[str, int]:
        """The primary's host and port. redis-py's own search can lose a Sentinel when threads share it."""
        options = _defaults(SENTINEL_TIMEOUT_SECONDS) | sentinels.options
        reasons = []
        for host, port in sorted(sentinels.hosts, key=lambda each: each != self._last_to_answer):
            try:
                with redis.Redis(host, port, ssl=self.address.is_tls, **options) as sentinel:
                    state = sentinel.sentinel_master(sentinels.service)
            except redis.RedisError as error:
                reasons.append(f"{host}:{port}: {error}")
                continue
            if not state["is_sdown"]:
                self._last_to_answer = (host, port)
                named = (state["ip"], state["port"])
                if self._last_named not in (None, named):
                    self.reconnect()
                self._last_named = named
                return named
            reasons.append(f"{host}:{port}: It is down.")
        raise redis.ConnectionError(
            f"No Sentinel names a primary for {sentinels.service}. {' '.join(reasons)}"
        )


def _following(primary: Primary) -> Any:
    address = primary.address
    base: Any = redis.SSLConnection if address.is_tls else redis.Connection
    if "path" in address.options:
        base = redis.UnixDomainSocketConnection

    class Following(base):  # type: ignore[misc]
        epoch = 0

        def connect(self) -> None:
            """A pool calls this each time that it lends the connection."""
            if self.is_connected and self.epoch != primary.epoch:
                self.disconnect()
            super().connect()

        def _connect(self) -> socket.socket:
            if address.sentinels:
                self.host, self.port = primary.ask(address.sentinels)
            self.epoch = primary.epoch
            opened: socket.socket = super()._connect()
            return opened

        def read_response(self, *arguments: Any, **options: Any) -> Any:
            try:
                return super().read_response(*arguments, **options)
            except redis.RedisError as error:
                # A server that has vanished would make each connection in turn wait out its timeout.
                if is_refusal(error) or isinstance(error, redis.TimeoutError):
                    primary.reconnect()
                raise

    return Following
