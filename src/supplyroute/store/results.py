"""Results that jobs share. A job that the cache answered holds only the id of its result, and what differs.

What can differ is the warnings: the same hash means the same flaws, but they may sit in other rows.
"""

import json
from collections.abc import Sequence
from typing import Any

from pydantic_core import from_json

from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.service.headline import result_texts
from supplyroute.store.connection import PREFIX, Connection

WORKLIST_FIELDS = ["worklist", "result_id"]


def own_fields(connection: Connection, result_id: str, instance: JobInput) -> dict[str, str]:
    """What a job must hold itself for the result's warnings to point at the rows of its input."""
    if not instance.warnings():
        return {}

    result, worklist = connection.redis.hmget(_key(result_id), ["result", "worklist"])
    if result is None:  # it has just expired
        return {}

    document = from_json(result)
    before = [each["warnings"] for each in _warned(document)]
    instance.point_warnings_here(document)
    after = [each["warnings"] for each in _warned(document)]
    if after == before:
        return {}

    texts = result_texts(json.dumps(document))
    fields = {"own_warnings": json.dumps(after), "headline": texts.headline}
    return fields if texts.worklist == worklist else fields | {"worklist": texts.worklist}


def shared_result(connection: Connection, result_id: str, own_warnings: str | None) -> str | None:
    """As JSON. None if it has expired, and so has every job that pointed at it."""
    result: str | None = connection.redis.hget(_key(result_id), "result")
    if result is None or own_warnings is None:
        return result

    document = from_json(result)
    for each, warnings in zip(_warned(document), json.loads(own_warnings), strict=True):
        each["warnings"] = warnings
    return json.dumps(document)


def worklists(connection: Connection, stored: Sequence[Sequence[str | None]]) -> list[str | None]:
    """Given each job's `WORKLIST_FIELDS`: its own, or else that of the result that it shares."""
    ids = list({result_id for own, result_id in stored if result_id and not own})
    shared = dict(zip(ids, connection.read_many(map(_key, ids), ["worklist"]), strict=True))
    return [own or (shared[result_id][0] if result_id else None) for own, result_id in stored]


def _warned(document: dict[str, Any]) -> list[dict[str, Any]]:
    """A result, and the plans of its parts."""
    return [each for each in (document, *document.get("plans", ())) if each and "warnings" in each]


def _key(result_id: str) -> str:
    return f"{PREFIX}result:{result_id}"
