"""Solves on this machine, with no server."""

import json
import queue
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager

from supplyroute.cli.run.progress import Tally
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.service.jobs import ChildJob
from supplyroute.worker.outcomes import error_outcome, result_outcome
from supplyroute.worker.solve_process import Solved, SolveProcess


class LocalSolver:
    """Safe to call from many threads. Processes are started as they are needed."""

    def __init__(self, processes: int, interrupted: threading.Event) -> None:
        self._interrupted = interrupted
        self._started: list[SolveProcess] = []
        self._idle: queue.LifoQueue[SolveProcess | None] = queue.LifoQueue()
        for _ in range(processes):
            self._idle.put(None)
        self._children = ThreadPoolExecutor(processes)

    def solve(self, kind: Kind, instance: JobInput, tally: Tally) -> str | None:
        text, best = instance.json_text(), list[str]()
        outcomes: dict[str, str] = {}
        while isinstance(answer := self._run(kind.name, text, outcomes, best), list):
            if self._interrupted.is_set():
                return json.dumps(json.loads(best[0]) | {"stop_reason": "cancelled"}) if best else None
            total = len(outcomes) + len(answer)
            tally(len(outcomes), total)  # the first child may take minutes
            futures = {self._children.submit(self._outcome, child): child for child in answer}
            for future in as_completed(futures):
                if outcome := future.result():
                    outcomes[futures[future].input_hash] = outcome
                    tally(len(outcomes), total)
        return answer.result if answer else None

    def close(self) -> None:
        self._children.shutdown()
        for process in self._started:
            process.close()

    def _outcome(self, child: ChildJob) -> str:
        try:
            answer = self._run(child.kind, child.input, {}, [])
        except ProblemError as error:
            return error_outcome(error.problem)
        return result_outcome(answer.result) if isinstance(answer, Solved) else ""

    def _run(
        self, kind: str, text: str, outcomes: dict[str, str], best: list[str]
    ) -> Solved | list[ChildJob] | None:
        """Once interrupted, only a parent still runs, on its children's best plans. `best` gets its own."""

        def watch(news: str | None) -> bool:
            best[:] = [news] if news else best
            return self._interrupted.is_set()

        with self._process() as process:
            skip = self._interrupted.is_set() and not outcomes
            return None if skip else process.solve(kind, text, outcomes, watch)

    @contextmanager
    def _process(self) -> Iterator[SolveProcess]:
        if (process := self._idle.get()) is None:
            self._started.append(process := SolveProcess())
        try:
            yield process
        finally:
            self._idle.put(process)
