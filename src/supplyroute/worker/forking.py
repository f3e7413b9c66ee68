"""Starts a solve process as a fork of the command, which spares it half of its imports."""

import os
import signal
import sys
import threading
import time
import traceback
from subprocess import TimeoutExpired

ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def can_fork() -> bool:
    """A fork has no threads but the caller's. NumPy starts some, and so may macOS's own libraries."""
    return sys.platform == "linux" and threading.active_count() == 1 and "numpy" not in sys.modules


class Fork:
    """A solve process, with as much of `subprocess.Popen` as `SolveProcess` uses."""

    def __init__(self, descriptor: int, kind: str) -> None:
        self._status: int | None = None
        self.pid = os.fork()
        if self.pid == 0:
            try:
                _serve(descriptor, kind)
            except Exception:
                traceback.print_exc()
            finally:
                os._exit(1)  # it must never go on with the command's own code

    def poll(self) -> int | None:
        return self._reap(os.WNOHANG)

    def wait(self, timeout: float | None = None) -> int:
        started = time.monotonic()
        while (status := self._reap(0 if timeout is None else os.WNOHANG)) is None:
            if timeout is not None and time.monotonic() - started > timeout:
                raise TimeoutExpired("the solve process", timeout)
            time.sleep(0.01)
        return status

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)

    def _reap(self, flags: int) -> int | None:
        if self._status is None:
            try:
                pid, status = os.waitpid(self.pid, flags)
            except ChildProcessError:  # where SIGCHLD is ignored, the system has reaped it
                pid, status = self.pid, 0
            self._status = os.waitstatus_to_exitcode(status) if pid else None
        return self._status


def _serve(descriptor: int, kind: str) -> None:
    """With what a new process would have: a session of its own, standard error and the socket."""
    os.setsid()
    nowhere = os.open(os.devnull, os.O_RDWR)
    for inherited in map(int, os.listdir("/proc/self/fd")):  # noqa: PTH208
        if inherited not in (descriptor, nowhere, 2):
            os.dup2(nowhere, inherited)
    os.environ.update(ONE_THREAD)

    from supplyroute.worker.solve_main import serve

    serve(descriptor, [kind])
