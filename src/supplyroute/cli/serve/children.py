"""A process that `serve` keeps running and never leaves behind."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress

STOP_SECONDS = 5
SECONDS_BETWEEN_STARTS = 1
PR_SET_PDEATHSIG = 1

logger = logging.getLogger(__name__)


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


class Child:
    def __init__(
        self, name: str, command: list[str], environment: dict[str, str], fds: Sequence[int] = ()
    ) -> None:
        self._name, self._command, self._environment, self._fds = name, command, environment, fds
        self._process = self._start()
        self._asked_to_stop = False

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def restart_if_dead(self) -> None:
        if not self.is_alive and time.monotonic() - self._started > SECONDS_BETWEEN_STARTS:
            logger.warning(
                "The %s exited with status %d; restarting it", self._name, self._process.returncode
            )
            self._process = self._start()

    def ask_to_stop(self) -> None:
        if not self._asked_to_stop:
            self._asked_to_stop = True
            self._process.terminate()

    def close(self) -> None:
        self.ask_to_stop()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(STOP_SECONDS)
        if self.is_alive:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()

    def _start(self) -> subprocess.Popen[bytes]:
        self._started: float = time.monotonic()
        # In a session of its own, so that Ctrl-C reaches `serve` alone, which stops things in order.
        return subprocess.Popen(
            self._command,
            env=self._environment,
            pass_fds=self._fds,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=_die_with_parent,
        )
