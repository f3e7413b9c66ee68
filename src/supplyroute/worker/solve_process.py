"""Runs solves in a child process, so that a time limit or a cancel holds even when the solver ignores it."""

import json
import math
import os
import signal
import socket
import struct
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from multiprocessing.connection import Connection

from supplyroute.contracts.base.problems import Problem, ProblemError, problem
from supplyroute.contracts.planning.results import StopReason
from supplyroute.contracts.service.jobs import ChildJob
from supplyroute.worker import messages
from supplyroute.worker.forking import ONE_THREAD, Fork, can_fork

TICK_SECONDS = 0.1
# How long past its limit, or a cancel, a solve may run: with a plan in hand, and without one.
GRACE_SECONDS = 1.0
GRACE_WITHOUT_PLAN_SECONDS = 60
STALL_SECONDS = 30  # in the middle of a message

# Called every tick, with a new best result if there is one. Returns True to cancel.
Watcher = Callable[[str | None], bool]


@dataclass(frozen=True)
class Solved:
    result: str  # JSON
    reusable: bool  # whether it may be cached
    is_provisional: bool = False  # a first plan, which the full solve is yet to follow


class SolveCrashed(ProblemError):
    """The process died, or outgrew its memory cap. Another attempt may fare better."""


class SolveProcess:
    """A warm child that takes one solve at a time. It is replaced whenever it dies or has to be killed."""

    def __init__(self, max_bytes: float = math.inf, *, fork_for: str | None = None) -> None:
        """Given the kind of job to get ready for, the first child is a fork, if that is safe."""
        self._max_bytes = max_bytes
        self._paused_at: float | None = None
        self._paused_seconds = 0.0  # in pauses that are over
        self._start(fork_for)

    def solve(
        self, kind: str, text: str, outcomes: Mapping[str, str], watcher: Watcher, *, first_plan: bool = False
    ) -> Solved | list[ChildJob]:
        """The result, or the children that the job still needs. Raises ProblemError on failure.

        `text` is the input, as JSON on one line. `outcomes` holds the children that have ended, by input
        hash, in the forms of `worker.outcomes`. With `first_plan` the solve is brief, and unless that is
        enough to finish it, its result is provisional.
        """
        self._paused_at = None
        if self._process.poll() is not None:
            self._restart()

        try:
            self._child.send_bytes(messages.solve_message(kind, text, outcomes, first_plan=first_plan))
            answer = self._await(watcher)
        except (EOFError, OSError):
            cause = _cause_of_death(self._process)
            self._restart()
            raise SolveCrashed(problem("solver-crashed", 500, f"The solve process {cause}.")) from None
        except BaseException:
            self._restart()  # the child may still be solving, and its answer would go to the next job
            raise

        if self.bytes_held() > self._max_bytes / 2:
            self._restart()  # what one job leaves behind must not count against the next
        if isinstance(answer, ProblemError):
            raise answer
        return answer

    def set_paused(self, is_paused: bool) -> None:
        """For a watcher to call. The solve pauses before its next step, and a cancel wakes it."""
        if is_paused and self._paused_at is None:
            self._paused_at = time.monotonic()
            self._child.send_bytes(messages.PAUSE)
        elif not is_paused and self._paused_at is not None:
            self._paused_seconds += time.monotonic() - self._paused_at
            self._paused_at = None
            self._child.send_bytes(messages.RESUME)

    def bytes_held(self) -> int:
        if self._max_bytes == math.inf:  # the command has no cap, and need not import psutil
            return 0
        import psutil

        try:
            return psutil.Process(self._process.pid).memory_info().rss
        except psutil.Error:
            return 0

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._child.close()

    def _start(self, fork_for: str | None = None) -> None:
        ours, theirs = socket.socketpair()
        # A child frozen in the middle of a message must not freeze its parent.
        timeval = struct.pack("ll", STALL_SECONDS, 0)
        ours.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, timeval)
        ours.setsockopt(socket.SOL_SOCKET, socket.SO_SNDTIMEO, timeval)

        with theirs:
            self._process = (
                Fork(theirs.fileno(), fork_for) if fork_for and can_fork() else _spawn(theirs.fileno())
            )
        self._child = Connection(ours.detach())

    def _restart(self) -> None:
        self.close()
        self._start()

    def _clock(self) -> float:
        """Seconds, which stand still in a pause."""
        return (self._paused_at or time.monotonic()) - self._paused_seconds

    def _await(self, watcher: Watcher) -> Solved | list[ChildJob] | ProblemError:
        """Follows one solve to its end. A problem is returned, since the child is still fit for use."""
        started = self._clock()
        time_limit = 0.0  # until the child has read its input, and says what the limit is
        cancelled_at = math.inf
        best = None
        while True:
            tag, content = self._receive()
            if tag in (messages.RESULT, messages.INCOMPLETE_RESULT):
                return Solved(content, reusable=tag == messages.RESULT)
            if tag == messages.PROVISIONAL_RESULT:
                return Solved(content, reusable=False, is_provisional=True)
            if tag == messages.WAITING:
                return [ChildJob.model_validate_json(line) for line in content.split("\n")]
            if tag == messages.PROBLEM:
                return _failure(content)

            self._check_memory()
            if tag == messages.STARTED:
                started = self._clock()
                time_limit = float(content)
            news = content if tag == messages.BEST_SO_FAR else None
            best = news or best

            should_cancel = watcher(news)
            if should_cancel and cancelled_at == math.inf:
                cancelled_at = time.monotonic()
                self._child.send_bytes(messages.CANCEL)

            seconds = self._clock() - started
            overdue = max(seconds - time_limit, time.monotonic() - cancelled_at)
            grace = GRACE_SECONDS if best else GRACE_WITHOUT_PLAN_SECONDS
            if overdue > grace:
                self._restart()
                reason: StopReason = "time_limit" if cancelled_at == math.inf else "cancelled"
                return _cut_short(best, reason, seconds)

    def _receive(self) -> tuple[bytes, str]:
        """The next message's tag and content. Both are empty if none comes within a tick."""
        message = self._child.recv_bytes() if self._child.poll(TICK_SECONDS) else b""
        return message[:1], message[1:].decode()

    def _check_memory(self) -> None:
        if self.bytes_held() > self._max_bytes:
            detail = f"The solve took over {self._max_bytes} bytes (SUPPLYROUTE_MAX_SOLVE_BYTES)."
            raise SolveCrashed(problem("solver-out-of-memory", 500, detail))


def _spawn(descriptor: int) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "supplyroute.worker.solve_main", str(descriptor)],
        pass_fds=[descriptor],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        env=os.environ | ONE_THREAD,
        start_new_session=True,  # Ctrl-C is for the parent to act on
    )


def _failure(content: str) -> ProblemError:
    text, _, traceback = content.partition("\n")
    error = ProblemError(Problem.model_validate_json(text))
    if traceback:
        error.add_note(traceback)
    return error


def _cut_short(best: str | None, reason: StopReason, seconds: float) -> Solved | ProblemError:
    if best is None:
        detail = f"The solve gave no plan in {seconds:.0f} seconds and was stopped."
        return ProblemError(problem("solver-unresponsive", 500, detail))

    result = json.loads(best) | {"stop_reason": reason, "seconds": seconds}
    # The solver may have held a better plan than it had shown, so the next request gets a solve of its own.
    return Solved(json.dumps(result), reusable=False)


def _cause_of_death(process: subprocess.Popen[bytes] | Fork) -> str:
    try:
        code = process.wait(timeout=1)
    except subprocess.TimeoutExpired:
        return "stopped answering"
    if code < 0:
        return f"was killed by {signal.Signals(-code).name}"
    return f"exited with status {code}"
