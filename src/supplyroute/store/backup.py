"""Copies the whole store to a file and back, with ordinary commands.

The file is gzipped JSON, one object a line: a heading, each key, and their number. It holds plain values,
since what DUMP gives cannot be restored on an older server, nor pass between Redis and Valkey.
"""

import gzip
import json
import uuid
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from itertools import chain
from typing import Any, BinaryIO, Literal, NamedTuple, Self

from pydantic import BaseModel, Field, model_validator
from redis import RedisError

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.settings import Settings
from supplyroute.store.connection import PREFIX, Connection

FORMAT = 1
TIMEOUT_SECONDS = 300
STAGING_SECONDS = 3600  # after which what a killed restore had loaded is gone
KEYS_AT_ONCE = 50
ITEMS_AT_ONCE = 1000  # even, so that no pair is split
WRITE_COMMANDS = {"string": "SET", "hash": "HSET", "list": "RPUSH", "set": "SADD", "zset": "ZADD"}

# Most of the store's bytes, by family of keys. They are read after the snapshot, which would otherwise hold
# Redis up for seconds. None changes once written, but for the best plan so far of a job that has not ended.
RESULT_TEXTS = ("result", "headline", "worklist", "outlook")
BULKY_FIELDS = {
    "job": ("input", *RESULT_TEXTS),
    "result": RESULT_TEXTS,
    "cache": RESULT_TEXTS,
    "request": ("answer",),
}


class Heading(BaseModel):
    supplyroute_backup: int  # the file's format
    taken_at: datetime


class Key(BaseModel):
    name: str = Field(pattern=f"^{PREFIX}")
    type: Literal["string", "hash", "list", "set", "zset"]
    expiry: int = Field(ge=-1)  # in milliseconds since 1970, or -1 for never
    content: list[str] = Field(min_length=1)  # each field is followed by its value, each member by its score

    @model_validator(mode="after")
    def _is_in_pairs(self) -> Self:
        if self.type in ("hash", "zset") and len(self.content) % 2:
            raise ValueError("should hold pairs")
        return self


class Copied(NamedTuple):
    taken_at: datetime
    keys: int
    expired: int = 0  # of those, since the backup was taken


class Backups:
    def __init__(self, settings: Settings) -> None:
        self._connection = Connection(settings, waits_for_replicas=False, socket_timeout=TIMEOUT_SECONDS)
        self._redis = self._connection.redis

    def write(self, file: BinaryIO) -> Copied:
        bulky = {family: dict.fromkeys(fields, True) for family, fields in BULKY_FIELDS.items()}
        now, records = self._connection.run("snapshot", bulky=bulky)
        if not records:  # most likely another database, and its backup might replace a good one
            detail = "The store is empty, so nothing was backed up. Check the server and the database number."
            raise ProblemError(problem("backup-unusable", 422, detail))
        heading = Heading(supplyroute_backup=FORMAT, taken_at=datetime.fromtimestamp(now / 1000, UTC))

        count = 0
        packed = gzip.GzipFile("", "wb", compresslevel=3, fileobj=file)
        packed.write(heading.model_dump_json().encode() + b"\n")
        for key in self._completed(records):
            packed.write(key.model_dump_json().encode() + b"\n")
            count += 1
        packed.write(json.dumps({"keys": count}).encode() + b"\n")
        packed.close()
        return Copied(heading.taken_at, count)

    def restore(self, file: BinaryIO, *, replace: bool) -> Copied:
        """All or nothing: the keys are loaded under other names, and then renamed in one step."""
        self._swap_in(replace=replace)
        staging = f"{PREFIX}restoring:{uuid.uuid4().hex}:"
        try:
            with gzip.GzipFile(fileobj=file, mode="rb") as packed:
                lines = _lines(packed)
                heading = _heading(next(lines, b""))
                count = self._stage(_keys(lines), staging)
            expired = self._swap_in(replace=replace, staging=staging, count=count)
        finally:
            with suppress(RedisError):
                for name in self._redis.scan_iter(f"{staging}*", count=ITEMS_AT_ONCE):
                    self._redis.unlink(name)
        return Copied(heading.taken_at, count, expired)

    def _completed(self, records: list[Any]) -> Iterator[Key]:
        """With the fields that the snapshot left out, and without the keys that have expired since."""
        for first in range(0, len(records), KEYS_AT_ONCE):
            some = records[first : first + KEYS_AT_ONCE]
            with self._redis.pipeline(transaction=False) as pipeline:
                for name, *_, left_out in some:
                    if left_out:
                        pipeline.hmget(name, ["format", *left_out])
                replies = iter(pipeline.execute())

            for name, kind, expiry, content, left_out in some:
                if left_out:
                    is_there, *texts = next(replies)
                    if not is_there:
                        continue
                    content = _with_fields(content, dict(zip(left_out, texts, strict=True)))
                yield Key(name=name, type=kind, expiry=expiry, content=content)

    def _stage(self, keys: Iterable[Key], staging: str) -> int:
        count = 0
        with self._redis.pipeline(transaction=False) as pipeline:
            for count, key in enumerate(keys, 1):
                items = key.content[::-1] if key.type == "zset" else key.content  # a score comes first
                for first in range(0, len(items), ITEMS_AT_ONCE):
                    some = items[first : first + ITEMS_AT_ONCE]
                    pipeline.execute_command(WRITE_COMMANDS[key.type], staging + key.name, *some)
                pipeline.expire(staging + key.name, STAGING_SECONDS)
                pipeline.hset(staging, key.name, key.expiry)
                pipeline.expire(staging, STAGING_SECONDS)
                if count % KEYS_AT_ONCE == 0:
                    pipeline.execute()
            pipeline.execute()
        return count

    def _swap_in(self, **terms: Any) -> int:
        outcome, count = self._connection.run("restore", **terms)
        if outcome == "occupied":
            detail = (
                f"The store already holds {count} keys. Restore into an empty one, or pass --replace to "
                "discard its jobs, ledger and audit trail. Nothing was changed."
            )
            raise ProblemError(problem("store-not-empty", 422, detail))
        if outcome == "incomplete":
            detail = "Redis lost some of the backup while it was being loaded. Nothing was changed."
            raise ProblemError(problem("restore-failed", 500, detail))
        return int(count)


def _with_fields(content: list[str], texts: dict[str, str | None]) -> list[str]:
    fields: dict[str, str | None] = dict(zip(content[::2], content[1::2], strict=True))
    fields |= texts
    if not fields.get("result"):  # a job that has failed since the snapshot has lost its first plan
        fields.pop("provisional", None)
    return list(chain.from_iterable((name, text) for name, text in fields.items() if text is not None))


def _lines(packed: gzip.GzipFile) -> Iterator[bytes]:
    try:
        yield from packed
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise _unusable(f"is damaged, or is not one that `supplyroute backup` wrote ({error})") from None


def _heading(line: bytes) -> Heading:
    try:
        heading = Heading.model_validate_json(line)
    except ValueError:
        raise _unusable("is not one that `supplyroute backup` wrote") from None
    if heading.supplyroute_backup > FORMAT:
        raise _unusable("was written by a later release")
    return heading


def _keys(lines: Iterator[bytes]) -> Iterator[Key]:
    """The last line counts them. Without it, the backup was cut short."""
    for count, line in enumerate(lines):
        if line.startswith(b'{"keys"'):
            if line.strip() != json.dumps({"keys": count}).encode() or next(lines, None) is not None:
                raise _unusable("does not hold the number of keys that it gives")
            return
        try:
            yield Key.model_validate_json(line)
        except ValueError:
            raise _unusable(f"is damaged in line {count + 2}") from None
    raise _unusable("was cut short")


def _unusable(fault: str) -> ProblemError:
    return ProblemError(problem("backup-unusable", 422, f"The file {fault}. Nothing was changed."))
