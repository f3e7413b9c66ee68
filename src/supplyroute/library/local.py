"""Solves on this machine, with no server."""

import atexit
import json
import os
import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import cast

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.base.result import Result
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.service.jobs import ChildJob
from supplyroute.contracts.service.reading_warnings import ReadInput
from supplyroute.worker.outcomes import error_outcome, result_outcome
from supplyroute.worker.solve_process import Solved, SolveProcess

# A process takes longer to start than a usual part takes to plan, so one is kept for the next call.
_spare: list[SolveProcess] = []
os.register_at_fork(after_in_child=_spare.clear)


def start_ahead(kind: Kind) -> None:
    """For the command, before it reads its files. A user's own program is never forked."""
    if not _spare:
        _spare.append(SolveProcess(fork_for=kind.name))


@atexit.register
def _close_spare() -> None:
    while _spare:
        _spare.pop().close()


@dataclass
class _Run:
    """A job, and what is known of it so far."""

    kind: str
    input_text: str
    outcomes: dict[str, str] = field(default_factory=dict)  # of its children, by input hash
    best: str | None = None


class LocalSolver:
    """Safe to call from many threads. Processes are started as they are needed."""

    def __init__(self, processes: int, stop: threading.Event) -> None:
        self._stop = stop
        self._started: list[SolveProcess] = []
        self._idle: queue.LifoQueue[SolveProcess | None] = queue.LifoQueue()
        for _ in range(processes):
            self._idle.put(None)
        self._children = ThreadPoolExecutor(processes)

    def solve(self, kind: Kind, read: ReadInput, on_progress: Callable[[int, int], None]) -> Result | None:
        text = self._result_text(_Run(kind.name, read.job.json_text()), on_progress)
        return cast(Result, kind.result.model_validate_json(text)) if text else None

    def job_id(self, instance: JobInput) -> None:
        return None

    def close(self) -> None:
        self._children.shutdown()
        if self._started and not _spare:
            _spare.append(self._started.pop())
        for process in self._started:
            process.close()

    def _result_text(self, run: _Run, on_progress: Callable[[int, int], None]) -> str | None:
        while True:
            answer = self._attempt(run)
            if not isinstance(answer, list):
                return answer.result if answer else None
            if self._stop.is_set():
                return run.best and json.dumps(json.loads(run.best) | {"stop_reason": "cancelled"})
            self._solve_children(run, answer, on_progress)

    def _solve_children(
        self, run: _Run, children: list[ChildJob], on_progress: Callable[[int, int], None]
    ) -> None:
        total = len(run.outcomes) + len(children)
        on_progress(len(run.outcomes), total)  # the first child may take minutes
        futures = {self._children.submit(self._outcome, child): child for child in children}
        for future in as_completed(futures):
            if outcome := future.result():
                run.outcomes[futures[future].input_hash] = outcome
                on_progress(len(run.outcomes), total)

    def _outcome(self, child: ChildJob) -> str | None:
        try:
            answer = self._attempt(_Run(child.kind, child.input))
        except ProblemError as error:
            return error_outcome(error.problem)
        return result_outcome(answer.result) if isinstance(answer, Solved) else None

    def _attempt(self, run: _Run) -> Solved | list[ChildJob] | None:
        """Once stopped, only a parent still runs, on its children's best plans."""

        def watch(news: str | None) -> bool:
            run.best = news or run.best
            return self._stop.is_set()

        with self._process() as process:
            if self._stop.is_set() and not run.outcomes:
                return None
            return process.solve(run.kind, run.input_text, run.outcomes, watch)

    @contextmanager
    def _process(self) -> Iterator[SolveProcess]:
        process = self._idle.get()
        try:
            if process is None:
                process = _spare_or_new()
                self._started.append(process)
            yield process
        finally:
            self._idle.put(process)


def _spare_or_new() -> SolveProcess:
    try:
        return _spare.pop()
    except IndexError:
        return SolveProcess()
