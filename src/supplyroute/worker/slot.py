"""One worker slot: claims a job, keeps its lease alive while it is solved, and records how it ended."""

import logging
import time
from collections.abc import Callable
from functools import partial

from redis import RedisError

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.store.leases import Claim, Leases
from supplyroute.worker.solve_process import SolveCrashed, SolveProcess

RETRY_SECONDS = 0.25

logger = logging.getLogger(__name__)


class _GiveUp(Exception):
    """The job is no longer this slot's to finish."""


class Slot:
    def __init__(self, leases: Leases, max_bytes: int, shutting_down: Callable[[], bool]) -> None:
        self._leases, self._shutting_down = leases, shutting_down
        self._process = SolveProcess(max_bytes)
        self._unsent: str | None = None

    def run_waiting_jobs(self) -> None:
        while not self._shutting_down() and (claim := self._leases.claim()):
            self._run(claim)

    def _run(self, claim: Claim) -> None:
        _log(claim, "started")
        self._unsent = None
        try:
            answer = self._process.solve(claim.kind, claim.input, claim.outcomes, partial(self._watch, claim))
        except _GiveUp:
            self._record(claim, "handed back", partial(self._leases.release, claim))
        except SolveCrashed as crash:
            self._record(claim, "crashed", partial(self._leases.release, claim, crash.problem), crash)
        except ProblemError as error:
            self._record(claim, "failed", partial(self._leases.fail, claim, error.problem), error)
        else:
            if isinstance(answer, list):
                self._record(
                    claim, f"awaits {len(answer)} jobs", partial(self._leases.await_children, claim, answer)
                )
            else:
                self._record(
                    claim,
                    "ended",
                    partial(self._leases.succeed, claim, answer.result, reusable=answer.reusable),
                )

    def _watch(self, claim: Claim, best_so_far: str | None) -> bool:
        self._unsent = best_so_far or self._unsent
        try:
            hold = self._leases.heartbeat(claim, self._unsent)
            self._unsent = None
        except RedisError:
            hold = "held"  # keep solving: the token decides whether the result still counts
        if hold == "lost" or self._shutting_down():
            raise _GiveUp
        return hold == "cancel"

    def _record(
        self, claim: Claim, event: str, write: Callable[[], bool], cause: ProblemError | None = None
    ) -> None:
        """Waits out an outage. If the worker must stop first, the lease lapses and the job is run again."""
        while True:
            try:
                _log(claim, event if write() else "was taken over after its lease lapsed", cause)
                return
            except RedisError:
                if self._shutting_down():
                    return
                time.sleep(RETRY_SECONDS)


def _log(claim: Claim, event: str, cause: ProblemError | None = None) -> None:
    fields = {"job_id": claim.id, "kind": claim.kind}
    if cause is None:
        logger.info("Job %s", event, extra=fields)
    else:
        logger.warning(
            "Job %s: %s", event, "\n".join([str(cause), *getattr(cause, "__notes__", ())]), extra=fields
        )
