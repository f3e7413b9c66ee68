"""Requests that read the live data and post it again take turns, or one would undo another's correction."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from redis import RedisError

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.store.connection import PREFIX, Connection

TURN = f"{PREFIX}live-data-turn"
MAX_TURN_SECONDS = 60  # for an API that dies in its turn
MAX_WAIT_SECONDS = 20
BUSY = problem("live-data-busy", 429, "Another correction is being made. Nothing was done; try again.")


@contextmanager
def turn_at_live_data(connection: Connection) -> Iterator[None]:
    lock = connection.redis.lock(TURN, MAX_TURN_SECONDS, sleep=0.02, blocking_timeout=MAX_WAIT_SECONDS)
    if not lock.acquire():
        raise ProblemError(BUSY)
    try:
        yield
    finally:
        with suppress(RedisError):  # it lapses by itself, and what was done stands
            lock.release()
