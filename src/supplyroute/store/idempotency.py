"""Requests that came with an Idempotency-Key: who is answering each, and its answer once it has one.

An API may die after it has done what was asked, and before it has stored its answer. So each write of such a
request leaves a *receipt* of what it came to, in the same atomic step. Whoever takes the request over runs
its route again, and each write finds its receipt and does nothing. A transaction gets that from `once`, and
a script from `next_receipt`.
"""

import base64
import json
import uuid
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from typing import Any, Literal, NamedTuple, Self, TypeVar

from pydantic import TypeAdapter

from supplyroute.contracts.base.hashing import digest
from supplyroute.contracts.service.settings import Settings
from supplyroute.store.connection import PREFIX, Connection

FORMAT = 1
FIRST_RECEIPT = "receipt:1"
UNREPEATABLE = "unrepeatable"  # it has done something that left no receipt

Outcome = TypeVar("Outcome")
# The key is this attempt's to answer; another's for now; answered; or was used for another request.
Standing = Literal["held", "busy", "answered", "reused"]


class Answer(NamedTuple):
    status: int
    headers: list[tuple[str, str]]
    body: bytes

    def text(self) -> str:
        packed = base64.b64encode(zlib.compress(self.body, 1)).decode()
        return json.dumps({"status": self.status, "headers": self.headers, "body": packed})

    @classmethod
    def from_text(cls, text: str) -> Self:
        fields = json.loads(text)
        headers = [(name, value) for name, value in fields["headers"]]
        return cls(fields["status"], headers, zlib.decompress(base64.b64decode(fields["body"])))


class Attempt:
    """One API's try at one request."""

    def __init__(
        self, connection: Connection, settings: Settings, *, caller: str, key: str, fingerprint: str
    ) -> None:
        self.record_key = f"{PREFIX}request:{digest(caller, key)}"
        self.ttl_seconds = settings.idempotency_ttl_seconds
        self.writes = count(1)
        self._connection = connection
        self._terms = {
            "key": self.record_key,
            "ttl": self.ttl_seconds,
            "fingerprint": fingerprint,
            "holder": uuid.uuid4().hex,
        }

    def hold(self) -> Standing:
        """Takes the request for one lease if no one else has it, or renews that lease."""
        standing: Standing = self._connection.run("hold_request", format=FORMAT, **self._terms)
        return standing

    def earlier_work(self) -> tuple[bool, bool]:
        """Whether earlier attempts wrote anything, and whether the route can be run again after them."""
        receipt, unrepeatable = self._connection.redis.hmget(self.record_key, [FIRST_RECEIPT, UNREPEATABLE])
        return bool(receipt or unrepeatable), not unrepeatable

    def stored_answer(self) -> Answer | None:
        text = self._connection.redis.hget(self.record_key, "answer")
        return Answer.from_text(text) if text else None

    def close(self, answer: Answer | None) -> Answer | None:
        """Lets go, and stores any answer. If another attempt stored one first, it gives that one."""
        texts = [answer.text()] if answer else []
        first = self._connection.run("close_request", *texts, **self._terms)
        return Answer.from_text(first) if first else None


_attempt: ContextVar[Attempt | None] = ContextVar("attempt", default=None)


@contextmanager
def attempting(attempt: Attempt | None) -> Iterator[None]:
    """The writes in this block, and in the threads that it hands work to, are that attempt's."""
    token = _attempt.set(attempt)
    try:
        yield
    finally:
        _attempt.reset(token)


def next_receipt() -> dict[str, Any] | Literal[False]:
    """Where the next write keeps its receipt: a script's `args.receipt`. False if there is no key."""
    if (attempt := _attempt.get()) is None:
        return False
    return {"key": attempt.record_key, "field": f"receipt:{next(attempt.writes)}", "ttl": attempt.ttl_seconds}


def once(redis: Any, change: Callable[[Any], Outcome], gives: type[Outcome], *watched: str) -> Outcome:
    """As redis-py's `transaction`, for a `change` that calls `multi()`. A request makes it only once."""
    receipt = next_receipt()

    def change_unless_made(transaction: Any) -> Outcome:
        if not receipt:
            return change(transaction)
        transaction.watch(receipt["key"])
        if text := transaction.hget(receipt["key"], receipt["field"]):
            return TypeAdapter(gives).validate_json(text)

        with attempting(None):
            outcome = change(transaction)
        transaction.hset(receipt["key"], receipt["field"], TypeAdapter(gives).dump_json(outcome))
        transaction.expire(receipt["key"], receipt["ttl"])
        return outcome

    outcome: Outcome = redis.transaction(change_unless_made, *watched, value_from_callable=True)
    return outcome


def first_outcome(redis: Any, gives: type[Outcome]) -> Outcome | None:
    """What an earlier attempt's first write came to, for a route whose checks may not pass a second time."""
    attempt = _attempt.get()
    text = attempt and redis.hget(attempt.record_key, FIRST_RECEIPT)
    return TypeAdapter(gives).validate_json(text) if text else None


def mark_unrepeatable(transaction: Any) -> None:
    """Outside `once`, a deed has no receipt. Its request's answer may be lost, but it is not done again."""
    if attempt := _attempt.get():
        transaction.hset(attempt.record_key, UNREPEATABLE, 1)
        transaction.expire(attempt.record_key, attempt.ttl_seconds)
