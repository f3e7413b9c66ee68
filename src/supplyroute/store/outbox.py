"""Events that wait for a webhook's endpoint. Each endpoint has an outbox of its own, which never expires.

An event joins a list in the same atomic step as what it tells of: a transaction calls `announce`, and so does
a script. From its first try on it has a time at which it is due again, until the endpoint has taken it. That
time is also its lease, so the death of a worker in mid-delivery needs no remedy of its own.
"""

import json
import time
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from supplyroute.contracts.service.webhooks import EventType
from supplyroute.store.connection import PREFIX, Connection, with_times

FORMAT = 1


def announce(connection: Connection, transaction: Any, event: EventType, subjects: Iterable[Any]) -> None:
    """Joins a transaction, after its `multi()`. Each of the subjects is a model, and one event's `data`."""
    if not (endpoints := connection.subscribers.get(event)):
        return
    stamp = {"format": FORMAT, "type": event, "created_at": round(time.time() * 1000)}
    for subject in subjects:
        text = json.dumps(stamp | {"id": f"msg_{uuid.uuid4().hex}", "data": subject.model_dump(mode="json")})
        for endpoint in endpoints:
            transaction.rpush(_key(endpoint), text)


@dataclass(frozen=True)
class Delivery:
    """One try at sending an event."""

    id: str  # the same on every try
    body: bytes
    tries: int  # with this one
    stored: str


class Backlog(NamedTuple):
    events: int
    oldest_seconds: float


class Outbox:
    def __init__(self, connection: Connection, endpoint: str) -> None:
        self._connection = connection
        self._terms = {"key": _key(endpoint), "endpoint": endpoint}

    def claim(self, timeout_seconds: float) -> Delivery | None:
        """An event that is due. No one else gets it until a lease after that timeout."""
        found = self._connection.run("claim_event", timeout_ms=round(timeout_seconds * 1000), **self._terms)
        if not found:
            return None
        stored, tries = found
        event = with_times(json.loads(stored))
        timestamp = event["created_at"].isoformat(timespec="milliseconds").replace("+00:00", "Z")
        body = {"type": event["type"], "timestamp": timestamp, "data": event["data"]}
        return Delivery(event["id"], json.dumps(body, separators=(",", ":")).encode(), tries, stored)

    def delivered(self, delivery: Delivery) -> None:
        self._connection.run("settle_event", delivery.stored, id=delivery.id, **self._terms)

    def failed(self, delivery: Delivery, retry_seconds: float) -> None:
        retry_ms = round(retry_seconds * 1000)
        self._connection.run(
            "settle_event", delivery.stored, id=delivery.id, retry_ms=retry_ms, **self._terms
        )

    def backlog(self) -> Backlog:
        events, oldest_ms = self._connection.run("read_outbox", **self._terms)
        return Backlog(events, oldest_ms / 1000)


def _key(endpoint: str) -> str:
    return f"{PREFIX}outbox:{endpoint}"
