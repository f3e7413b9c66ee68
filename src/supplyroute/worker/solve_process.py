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

import psutil

from supplyroute.contracts.base.problems import Problem, ProblemError, problem
from supplyroute.contracts.planning.results import StopReason
from supplyroute.contracts.service.jobs import ChildJob
from supplyroute.worker import messages

TICK_SECONDS = 0.1
# How long past its limit, or a cancel, a solve may run: with a plan in hand, and without one.
GRACE_SECONDS = 1.0
GRACE_WITHOUT_PLAN_SECONDS = 60
STALL_SECONDS = 30

# Called every tick, with a new best result if there is one. Returns True to cancel.
Watcher = Callable[[str | None], bool]


@dataclass(frozen=True)
class Solved:
    result: str  # JSON
    reusable: bool


class SolveCrashed(ProblemError):
    """The process died, or outgrew its memory cap. Another attempt may fare better."""


class SolveProcess:
    def __init__(self, max_bytes: float = math.inf) -> None:
        self._max_bytes = max_bytes
        self._start()

    def solve(
        self, kind: str, text: str, outcomes: Mapping[str, str], watcher: Watcher
    ) -> Solved | list[ChildJob]:
        """The result, or the children it needs besides `outcomes`. Raises ProblemError on failure."""
        ended = ",".join(f'"{key}":{outcome}' for key, outcome in outcomes.items())
        if self._process.poll() is not None:
            self._restart()
        try:
            self._child.send_bytes(messages.SOLVE + f"{kind}\n{text}\n{{{ended}}}".encode())
            answer = self._await(watcher)
        except (EOFError, OSError):
            cause = _cause_of_death(self._process)
            self._restart()
            raise SolveCrashed(problem("solver-crashed", 500, f"The solve process {cause}.")) from None
        except BaseException:
            self._restart()
            raise
        if self._bytes_held() > self._max_bytes / 2:
            self._restart()  # what one job leaves behind must not count against the next
        if isinstance(answer, ProblemError):
            raise answer
        return answer

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._child.close()

    def _start(self) -> None:
        ours, theirs = socket.socketpair()
        # A child frozen in the middle of a message must not freeze its parent.
        for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
            ours.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", STALL_SECONDS, 0))
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "supplyroute.worker.solve_main", str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is for the parent to act on
            )
        self._child = Connection(ours.detach())

    def _restart(self) -> None:
        self.close()
        self._start()

    def _bytes_held(self) -> int:
        try:
            return psutil.Process(self._process.pid).memory_info().rss
        except psutil.Error:
            return 0

    def _await(self, watcher: Watcher) -> Solved | list[ChildJob] | ProblemError:
        started, limit, cancelled_at = time.monotonic(), 0.0, math.inf
        best = None
        while True:
            message = self._child.recv_bytes() if self._child.poll(TICK_SECONDS) else b""
            tag, content = message[:1], message[1:].decode()
            if tag in (messages.RESULT, messages.INCOMPLETE_RESULT):
                return Solved(content, reusable=tag == messages.RESULT)
            if tag == messages.WAITING:
                return [ChildJob.model_validate_json(line) for line in content.split("\n")]
            if tag == messages.PROBLEM:
                return _failure(*content.split("\n", 1))
            if self._bytes_held() > self._max_bytes:
                detail = f"The solve took over {self._max_bytes} bytes (SUPPLYROUTE_MAX_SOLVE_BYTES)."
                raise SolveCrashed(problem("solver-out-of-memory", 500, detail))
            if tag == messages.STARTED:
                started, limit = time.monotonic(), float(content)
            news = content if tag == messages.BEST_SO_FAR else None
            best = news or best
            if watcher(news) and cancelled_at == math.inf:
                cancelled_at = time.monotonic()
                self._child.send_bytes(messages.CANCEL)

            overdue = time.monotonic() - min(started + limit, cancelled_at)
            if overdue > (GRACE_SECONDS if best else GRACE_WITHOUT_PLAN_SECONDS):
                self._restart()
                reason: StopReason = "time_limit" if cancelled_at == math.inf else "cancelled"
                return _cut_short(best, reason, time.monotonic() - started)


def _failure(text: str, traceback: str = "") -> ProblemError:
    error = ProblemError(Problem.model_validate_json(text))
    if traceback:
        error.add_note(traceback)
    return error


def _cut_short(best: str | None, reason: StopReason, seconds: float) -> Solved | ProblemError:
    if best is None:
        detail = f"The solve gave no plan in {seconds:.0f} seconds and was stopped."
        return ProblemError(problem("solver-unresponsive", 500, detail))
    # The solver may have held a better plan than it had shown, so the next request gets a solve of its own.
    return Solved(json.dumps(json.loads(best) | {"stop_reason": reason, "seconds": seconds}), reusable=False)


def _cause_of_death(process: subprocess.Popen[bytes]) -> str:
    try:
        code = process.wait(timeout=1)
    except subprocess.TimeoutExpired:
        return "stopped answering"
    return f"was killed by {signal.Signals(-code).name}" if code < 0 else f"exited with status {code}"
