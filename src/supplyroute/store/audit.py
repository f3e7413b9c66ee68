"""The audit trail: one list, which never expires and is only added to. A record's number is its place.

A record is written in the same atomic step as its deed. A transaction calls `record`. A script is given
`record_text`, and calls `audit` with it.
"""

import json
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

from supplyroute.contracts.service.audit import Actor, AuditPage, AuditRecord, Deed
from supplyroute.store.connection import PREFIX, Connection
from supplyroute.store.idempotency import mark_unrepeatable

AUDIT = f"{PREFIX}audit"
FORMAT = 1
MAX_SCANNED = 5000  # records, for one request
SCANNED_AT_ONCE = 250


def record(transaction: Any, actor: Actor, *deeds: Deed) -> None:
    """Joins a transaction, after its `multi()`."""
    if deeds:
        transaction.rpush(AUDIT, *(record_text(actor, deed) for deed in deeds))
        mark_unrepeatable(transaction)


def record_text(actor: Actor, deed: Deed) -> str:
    stamp = {
        "format": FORMAT,
        "at": datetime.now(UTC).isoformat(timespec="milliseconds"),
        "by": actor.name,
        "key_name": actor.key_name,
        "user": actor.user,
    }
    return json.dumps(stamp | deed.model_dump(mode="json", exclude_none=True))


class Audit:
    def __init__(self, connection: Connection) -> None:
        self._redis = connection.redis

    def page(self, filters: Mapping[str, str], limit: int, cursor: int | None, after: int) -> AuditPage:
        """A page may be short, or empty, and still have a next one: the search for matches is bounded."""
        newest = self._redis.llen(AUDIT)
        if cursor is not None:
            newest = min(newest, cursor - 1)
        oldest = max(after + 1, newest - MAX_SCANNED + 1)

        found: list[AuditRecord] = []
        for fields in self._backwards(newest, oldest):
            if all(fields.get(name) == value for name, value in filters.items()):
                if len(found) == limit:  # this one starts the next page
                    return AuditPage(records=found, next_cursor=str(fields["number"] + 1))
                found.append(AuditRecord.model_validate(fields))
        return AuditPage(records=found, next_cursor=str(oldest) if oldest > after + 1 else None)

    def _backwards(self, newest: int, oldest: int) -> Iterator[dict[str, Any]]:
        for last in range(newest, oldest - 1, -SCANNED_AT_ONCE):
            first = max(last - SCANNED_AT_ONCE + 1, oldest)
            texts = self._redis.lrange(AUDIT, first - 1, last - 1)
            for number, text in reversed(list(enumerate(texts, first))):
                yield json.loads(text) | {"number": number}
