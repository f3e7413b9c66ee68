"""One worker slot. It solves one job at a time, and pauses a batch's proof for more urgent work."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial

from redis import RedisError

from supplyroute.store.leases import Claim, Hold, Leases
from supplyroute.worker.runner import GiveUp, Runner

# Urgent work waits this long before a proof pauses for it, since an idle slot may be about to take it.
PATIENCE_SECONDS = 0.25
# A proof is handed back, for another slot to start afresh, once paused this long and longer than it had run.
LONG_PAUSE_SECONDS = 60

logger = logging.getLogger(__name__)


class Slot:
    def __init__(self, leases: Leases, max_bytes: int, shutting_down: Callable[[], bool]) -> None:
        self._leases = leases
        self._max_bytes = max_bytes
        self._shutting_down = shutting_down
        self._runner = Runner(leases, max_bytes, shutting_down)
        self._stand_in = _StandIn(leases, max_bytes, shutting_down)
        self._began = 0.0  # the present job
        self._clear_at = 0.0  # when it was last in no one's way

    def run_waiting_jobs(self) -> None:
        try:
            while not self._shutting_down() and (claim := self._leases.claim()):
                self._began = self._clear_at = time.monotonic()
                self._runner.run(claim, partial(self._make_way, claim))
                self._stand_in.join()
        finally:
            self._stand_in.close()

    def _make_way(self, claim: Claim, hold: Hold) -> None:
        """A paused proof keeps its process and its lease, so it loses no work and none of its time limit."""
        now = time.monotonic()
        stand_in = self._stand_in
        if hold != "make_way":
            self._clear_at = now
        elif now - self._clear_at >= PATIENCE_SECONDS and not stand_in.is_busy:
            stand_in.start(claim)

        self._runner.process.set_paused(stand_in.is_busy)
        if stand_in.is_busy and hold != "cancel" and self._is_too_dear_to_keep(now):
            raise GiveUp

    def _is_too_dear_to_keep(self, now: float) -> bool:
        """Whether the paused proof should go back in the queue. The two processes share one memory cap."""
        paused_at = self._stand_in.started_at
        is_long = now - paused_at > max(LONG_PAUSE_SECONDS, paused_at - self._began)
        return is_long or self._runner.process.bytes_held() + self._stand_in.bytes_held() > self._max_bytes


class _StandIn:
    """Runs the jobs that a proof pauses for, from a thread and in a solve process of its own."""

    def __init__(self, leases: Leases, max_bytes: int, shutting_down: Callable[[], bool]) -> None:
        self.started_at = 0.0
        self._leases = leases
        self._shutting_down = shutting_down
        self._new_runner = partial(Runner, leases, max_bytes, shutting_down)
        self._runner: Runner | None = None  # made when it is first needed
        self._thread: threading.Thread | None = None

    @property
    def is_busy(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def bytes_held(self) -> int:
        return self._runner.process.bytes_held() if self._runner else 0

    def start(self, proof: Claim) -> None:
        self.started_at = time.monotonic()
        self._thread = threading.Thread(target=self._run_jobs_ahead_of, args=(proof,), daemon=True)
        self._thread.start()

    def join(self) -> None:
        if self._thread:
            self._thread.join()

    def close(self) -> None:
        """Gives up its process, which an idle slot has no use for."""
        self.join()
        if self._runner:
            self._runner.process.close()
            self._runner = None

    def _run_jobs_ahead_of(self, proof: Claim) -> None:
        try:
            while not self._shutting_down() and (claim := self._leases.claim(ahead_of=proof)):
                self._runner = self._runner or self._new_runner()
                self._runner.run(claim)
        except RedisError as error:
            logger.warning("Could not claim a job: %s", error)
