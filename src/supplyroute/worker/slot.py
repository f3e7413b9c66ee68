"""One worker slot: claims a job, keeps its lease alive while it is solved, and records how it ended."""

import logging
import time
from collections.abc import Callable
from functools import partial

from redis import RedisError

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.store.leases import Claim, Leases
from supplyroute.worker.solve_process import SolveCrashed, Solved, SolveProcess

RETRY_SECONDS = 0.25

logger = logging.getLogger(__name__)


class _GiveUp(Exception):
    """The job is no longer this slot's to finish."""


class Slot:
    def __init__(self, leases: Leases, max_bytes: int, shutting_down: Callable[[], bool]) -> None:
        self._leases = leases
        self._shutting_down = shutting_down
        self._process = SolveProcess(max_bytes)
        self._unsent: str | None = None  # a best result so far that Redis has not yet taken

    def run_waiting_jobs(self) -> None:
        while not self._shutting_down() and (claim := self._leases.claim()):
            self._run(claim)

    def _run(self, claim: Claim) -> None:
        _log(claim, "started")
        leases = self._leases
        self._unsent = None
        try:
            answer = self._process.solve(claim.kind, claim.input, claim.outcomes, partial(self._watch, claim))
        except _GiveUp:
            self._record(claim, "handed back", partial(leases.release, claim))
        except SolveCrashed as crash:
            self._record(claim, "crashed", partial(leases.release, claim, crash.problem), crash)
        except ProblemError as error:
            self._record(claim, "failed", partial(leases.fail, claim, error.problem), error)
        else:
            if isinstance(answer, Solved):
                succeed = partial(leases.succeed, claim, answer.result, reusable=answer.reusable)
                self._record(claim, "ended", succeed)
            else:
                await_children = partial(leases.await_children, claim, answer)
                self._record(claim, f"awaits {len(answer)} jobs", await_children)

    def _watch(self, claim: Claim, best_so_far: str | None) -> bool:
        """Renews the lease and stores the best result so far. True if the job has been cancelled."""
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
                was_written = write()
            except RedisError:
                if self._shutting_down():
                    return
                time.sleep(RETRY_SECONDS)
            else:
                _log(claim, event if was_written else "was taken over after its lease lapsed", cause)
                return


def _log(claim: Claim, event: str, cause: ProblemError | None = None) -> None:
    fields = {"job_id": claim.id, "kind": claim.kind}
    if cause is None:
        logger.info("Job %s", event, extra=fields)
    else:
        traceback = getattr(cause, "__notes__", ())
        logger.warning("Job %s: %s", event, "\n".join([str(cause), *traceback]), extra=fields)
