"""The connection to Redis, and the scripts that run on it."""

import json
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from functools import cache
from importlib.resources import files
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.settings import Settings

PREFIX = "supplyroute:"
TIMEOUT_SECONDS = 5
CHILD_CANCELLED = problem("job-cancelled", 409, "A job that this one was waiting for was cancelled.")


def redis_url(settings: Settings) -> str:
    if settings.redis_url is None:
        detail = (
            "Set SUPPLYROUTE_REDIS_URL to a Redis server, or use `supplyroute serve`, which brings its own."
        )
        raise ProblemError(problem("redis-not-set", 422, detail))
    return settings.redis_url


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
    def __init__(self, settings: Settings) -> None:
        # No silent retries: a script whose reply was lost may well have run.
        try:
            self.redis: Any = redis.Redis.from_url(
                redis_url(settings),
                decode_responses=True,
                socket_timeout=TIMEOUT_SECONDS,
                socket_connect_timeout=TIMEOUT_SECONDS,
                retry=Retry(NoBackoff(), 0),
            )
        except ValueError:
            # The error's own words may quote the password.
            detail = "SUPPLYROUTE_REDIS_URL cannot be read. Percent-encode any / ? # or @ in its password."
            raise ProblemError(problem("redis-url-invalid", 422, detail)) from None

        self._settings = {
            "job_ttl": settings.job_ttl_seconds,
            "cache_ttl": settings.cache_ttl_seconds,
            "lease_ms": round(settings.lease_seconds * 1000),
            "child_cancelled": CHILD_CANCELLED.model_dump_json(),
            "max_attempts": settings.max_attempts,
            "max_store_bytes": settings.max_store_bytes,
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
        return self._script(script)(args=[json.dumps(self._settings | arguments), *texts])
