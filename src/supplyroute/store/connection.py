"""The connection to Redis, and the scripts that run on it."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from supplyroute.contracts.problems import ProblemError, problem
from supplyroute.contracts.settings import Settings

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


@cache
def _source(name: str) -> str:
    folder = files(__package__) / "scripts"
    return (folder / "common.lua").read_text() + (folder / f"{name}.lua").read_text()


class Connection:
    def __init__(self, settings: Settings) -> None:
        # No silent retries: a script whose reply was lost may well have run.
        self.redis: Any = redis.Redis.from_url(
            redis_url(settings),
            decode_responses=True,
            socket_timeout=TIMEOUT_SECONDS,
            socket_connect_timeout=TIMEOUT_SECONDS,
            retry=Retry(NoBackoff(), 0),
        )
        self._settings = {
            "job_ttl": settings.job_ttl_seconds,
            "cache_ttl": settings.cache_ttl_seconds,
            "lease_ms": round(settings.lease_seconds * 1000),
            "child_cancelled": CHILD_CANCELLED.model_dump_json(),
            "max_attempts": settings.max_attempts,
        }

    def run(self, script: str, *texts: str, **arguments: Any) -> Any:
        """Runs a script. It finds `arguments` and the settings in `args`, and `texts` from ARGV[2] on."""
        return self.redis.register_script(_source(script))(
            args=[json.dumps(self._settings | arguments), *texts]
        )
