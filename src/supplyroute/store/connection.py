"""The connection to Redis, and the scripts that run on it."""

import json
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from functools import cache, partial
from importlib.resources import files
from typing import Any

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.settings import Settings
from supplyroute.contracts.service.webhooks import read_endpoints, subscribers
from supplyroute.store.server.address import read_address
from supplyroute.store.server.client import Client
from supplyroute.store.server.primary import Primary

PREFIX = "supplyroute:"
# These wait for no replica. Reads run the first three, and to lose the others only restarts a solve.
UNCONFIRMED_SCRIPTS = ("amend", "read_farm", "read_outbox", "claim", "heartbeat")
CHILD_CANCELLED = problem("job-cancelled", 409, "A job that this one was waiting for was cancelled.")


def primary_of(settings: Settings) -> Primary:
    if settings.redis_url is None:
        detail = (
            "Set SUPPLYROUTE_REDIS_URL to a Redis server, or use `supplyroute serve`, which brings its own."
        )
        raise ProblemError(problem("redis-not-set", 422, detail))
    return Primary(read_address(settings.redis_url))


def _source(name: str) -> str:
    """A script, after the common files that define what it calls."""
    folder = files(__package__) / "scripts"
    common = sorted((folder / "common").iterdir(), key=lambda file: file.name)
    return "".join(file.read_text() for file in [*common, folder / f"{name}.lua"])


def with_times(record: dict[str, Any]) -> dict[str, Any]:
    """Times are stored as milliseconds since 1970."""
    times = {}
    for name, value in record.items():
        if name.endswith("_at") and value:
            times[name] = datetime.fromtimestamp(int(value) / 1000, UTC)
    return record | times


def from_pairs(reply: list[str]) -> dict[str, str]:
    """A script gives a hash as one list, in which each key is followed by its value."""
    return dict(zip(reply[::2], reply[1::2], strict=True))


def below(cursor: int | None) -> str:
    """The upper end of a range of scores, for the page that follows a cursor."""
    return "+inf" if cursor is None else f"({cursor}"


class Connection:
    def __init__(self, settings: Settings, *, waits_for_replicas: bool = True, **options: Any) -> None:
        min_replicas = settings.redis_min_replicas if waits_for_replicas else 0
        self.redis: Any = Client(primary_of(settings), min_replicas, **options)
        self.endpoints = read_endpoints(settings)
        self.subscribers = subscribers(self.endpoints)
        self._settings = {
            "job_ttl": settings.job_ttl_seconds,
            "cache_ttl": settings.cache_ttl_seconds,
            "lease_ms": round(settings.lease_seconds * 1000),
            "child_cancelled": CHILD_CANCELLED.model_dump_json(),
            "max_attempts": settings.max_attempts,
            "max_store_bytes": settings.max_store_bytes,
            "subscribers": self.subscribers,
        }
        self._script = cache(lambda name: self.redis.register_script(_source(name)))

    def read_many(self, keys: Iterable[str], fields: Sequence[str]) -> list[list[Any]]:
        """Those fields of each hash, in one round trip. What is missing or has expired is None."""
        with self.redis.pipeline(transaction=False) as pipeline:
            for key in keys:
                pipeline.hmget(key, fields)
            records: list[list[Any]] = pipeline.execute()
        return records

    def run(self, script: str, *texts: str, **arguments: Any) -> Any:
        """Runs a script. It finds `arguments` and the settings in `args`, and `texts` from ARGV[2] on."""
        call = partial(self._script(script), args=[json.dumps(self._settings | arguments), *texts])
        if not self.redis.min_replicas or script in UNCONFIRMED_SCRIPTS:
            return call()
        return self.redis.transaction(lambda transaction: call(client=transaction))[0]
