"""Sees one claimed job through: keeps its lease alive while it is solved, and records how it ended."""

import logging
import time
from collections.abc import Callable
from functools import partial

from redis import RedisError

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.store.leases import Claim, Hold, Leases
from supplyroute.worker.solve_process import SolveCrashed, Solved, SolveProcess

RETRY_SECONDS = 0.25

logger = logging.getLogger(__name__)


class GiveUp(Exception):
    """The job is no longer this runner's to finish."""


class Runner:
    def __init__(self, leases: Leases, max_bytes: int, shutting_down: Callable[[], bool]) -> None:
        self.process = SolveProcess(max_bytes)
        self._leases = leases
        self._shutting_down = shutting_down
        self._unsent: str | None = None  # a best result so far that Redis has not yet taken

    def run(self, claim: Claim, on_heartbeat: Callable[[Hold], None] = lambda _: None) -> None:
        """`on_heartbeat` may raise GiveUp, to hand the job back."""
        _log(claim, "started")
        leases = self._leases
        self._unsent = None
        watch = partial(self._watch, claim, on_heartbeat)
        try:
            answer = self.process.solve(
                claim.kind, claim.input, claim.outcomes, watch, first_plan=claim.is_for_first_plan
            )
        except GiveUp:
            self._record(claim, "handed back", partial(leases.release, claim))
        except SolveCrashed as crash:
            self._record(claim, "crashed", partial(leases.release, claim, crash.problem), crash)
        except ProblemError as error:
            self._record(claim, "failed", partial(leases.fail, claim, error.problem), error)
        else:
            if not isinstance(answer, Solved):
                await_children = partial(leases.await_children, claim, answer)
                self._record(claim, f"awaits {len(answer)} jobs", await_children)
            elif answer.is_provisional:
                self._record(claim, "has a first plan", partial(leases.await_proof, claim, answer.result))
            else:
                succeed = partial(leases.succeed, claim, answer.result, reusable=answer.reusable)
                self._record(claim, "ended", succeed)

    def _watch(self, claim: Claim, on_heartbeat: Callable[[Hold], None], best_so_far: str | None) -> bool:
        """Renews the lease and stores the best result so far. True if the job has been cancelled."""
        self._unsent = best_so_far or self._unsent
        try:
            hold = self._leases.heartbeat(claim, self._unsent)
            self._unsent = None
        except RedisError:
            hold = "held"  # keep solving: the token decides whether the result still counts

        if hold == "lost" or self._shutting_down():
            raise GiveUp
        on_heartbeat(hold)
        return hold == "cancel"

    def _record(
        self, claim: Claim, event: str, write: Callable[[], bool], cause: ProblemError | None = None
    ) -> None:
        """Waits out an outage. If the worker must stop first, the lease lapses and the job is run again."""
        refused = "was taken over after its lease lapsed"
        while True:
            try:
                was_written = write()
            except RedisError:
                refused = f"{event} or was taken over, while Redis was away"  # that write may have been made
                if self._shutting_down():
                    return
                time.sleep(RETRY_SECONDS)
            else:
                _log(claim, event if was_written else refused, cause)
                return


def _log(claim: Claim, event: str, cause: ProblemError | None = None) -> None:
    fields = {"job_id": claim.id, "kind": claim.kind}
    if cause is None:
        logger.info("Job %s", event, extra=fields)
    else:
        traceback = getattr(cause, "__notes__", ())
        logger.warning("Job %s: %s", event, "\n".join([str(cause), *traceback]), extra=fields)
