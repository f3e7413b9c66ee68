"""The holds: one hash, which never expires, with a record for each part that has any."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta
from typing import Any

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.daily.holds import Hold
from supplyroute.contracts.routing.holds import KeptBar
from supplyroute.contracts.routing.ledger import KEPT_DAYS
from supplyroute.contracts.service.audit import Actor, AuditAction, Deed
from supplyroute.store.audit import record
from supplyroute.store.connection import PREFIX, Connection
from supplyroute.store.idempotency import once

HOLDS = f"{PREFIX}holds"
MAX_HOLDS_OF_A_PART = 200


class _Record(Output):
    format: int = 1
    holds: list[Hold]


class Holds:
    def __init__(self, connection: Connection) -> None:
        self._redis = connection.redis

    def bars(self, part: str, as_of: date) -> list[KeptBar]:
        """A `HoldLookup`."""
        holds = _holds_in(self._redis.hget(HOLDS, part))
        return list(filter(None, (hold.as_bar() for hold in holds if hold.until >= as_of)))

    def of_parts(self, parts: Collection[str]) -> dict[str, list[Hold]]:
        """With those that have ended."""
        texts = self._redis.hmget(HOLDS, list(parts)) if parts else []
        return dict(zip(parts, map(_holds_in, texts), strict=True))

    def everything(self) -> list[Hold]:
        return [hold for _, text in sorted(self._redis.hgetall(HOLDS).items()) for hold in _holds_in(text)]

    def add(self, hold: Hold, today: date, actor: Actor) -> Hold:
        """The part's holds that ended long ago are forgotten."""

        def change(transaction: Any) -> Hold:
            stored = _holds_in(transaction.hget(HOLDS, hold.part))
            kept = [old for old in stored if old.id != hold.id and old.until >= today - timedelta(KEPT_DAYS)]
            if sum(old.until >= today for old in kept) >= MAX_HOLDS_OF_A_PART:
                detail = f"A part can have {MAX_HOLDS_OF_A_PART} holds in force. Lift some first."
                raise ProblemError(problem("too-many-holds", 409, detail))
            _write(transaction, hold.part, [*kept, hold])
            record(transaction, actor, _deed("set_hold", hold))
            return hold

        return once(self._redis, change, Hold, HOLDS)

    def lift(self, hold_id: str, actor: Actor) -> Hold:
        def change(transaction: Any) -> Hold:
            holds = self.everything()
            hold = next((each for each in holds if each.id == hold_id), None)
            if hold is None:
                raise ProblemError(problem("hold-not-found", 404, "There is no such hold."))
            _write(
                transaction, hold.part, [each for each in holds if each.part == hold.part and each != hold]
            )
            record(transaction, actor, _deed("lift_hold", hold))
            return hold

        return once(self._redis, change, Hold, HOLDS)


def _holds_in(text: str | None) -> list[Hold]:
    return _Record.model_validate_json(text).holds if text else []


def _write(transaction: Any, part: str, holds: Sequence[Hold]) -> None:
    transaction.multi()
    if holds:
        in_order = sorted(holds, key=lambda hold: (hold.until, hold.id))
        transaction.hset(HOLDS, part, _Record(holds=in_order).model_dump_json())
    else:
        transaction.hdel(HOLDS, part)


def _deed(action: AuditAction, hold: Hold) -> Deed:
    details = hold.model_dump(
        mode="json", include={"kind", "move", "until", "note", "message"}, exclude_none=True
    )
    return Deed(action=action, part=hold.part, entry_id=hold.id, details=details)
