"""Solves on this machine, with no server."""

import queue
import threading

from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.validation import JobInput
from supplyroute.worker.solve_process import SolveProcess


class LocalSolver:
    """Safe to call from as many threads as it has processes."""

    def __init__(self, processes: int) -> None:
        self._processes = [SolveProcess() for _ in range(processes)]
        self._idle: queue.SimpleQueue[SolveProcess] = queue.SimpleQueue()
        for process in self._processes:
            self._idle.put(process)

    def solve(self, kind: Kind, instance: JobInput, interrupted: threading.Event) -> str | None:
        process = self._idle.get()
        try:
            if interrupted.is_set():
                return None
            return process.solve(
                kind.name, instance.model_dump_json(exclude_none=True), lambda _: interrupted.is_set()
            )
        finally:
            self._idle.put(process)

    def close(self) -> None:
        for process in self._processes:
            process.close()
