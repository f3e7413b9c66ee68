"""Solves on this machine, with no server."""

import atexit
import json
import math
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
from supplyroute.contracts.kinds import Kind, kind_of_input
from supplyroute.contracts.service.first_plans import money_in_doubt
from supplyroute.contracts.service.headline import Headline, result_texts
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

    def __init__(self, processes: int, stop: threading.Event, *, provisional: bool = False) -> None:
        self._stop = stop
        self._provisional = provisional
        self._first_plans: dict[int, Solved] = {}  # by the identity of the input
        self._started: list[SolveProcess] = []
        self._idle: queue.LifoQueue[SolveProcess | None] = queue.LifoQueue()
        for _ in range(processes):
            self._idle.put(None)
        self._children = ThreadPoolExecutor(processes)

    def plan_first(self, reads: list[ReadInput], on_planned: Callable[[int, int], None]) -> list[float]:
        doubts = []
        for doubt in self._children.map(self._plan, reads):
            doubts.append(doubt)
            on_planned(len(self._first_plans), len(reads))
        return doubts

    def solve(self, kind: Kind, read: ReadInput, on_progress: Callable[[int, int], None]) -> Result | None:
        first = self._first_plans.get(id(read.job))
        if first and (self._provisional or not first.is_provisional):
            text: str | None = first.result
        else:
            text = self._result_text(_Run(kind.name, read.job.json_text()), on_progress)
            if first and self._stop.is_set():
                text = _further_along(first.result, text)
        return cast(Result, kind.result.model_validate_json(text)) if text else None

    def job_id(self, instance: JobInput) -> None:
        return None

    def plan_id(self, instance: JobInput) -> None:
        return None

    def close(self) -> None:
        self._children.shutdown()
        if self._started and not _spare:
            _spare.append(self._started.pop())
        for process in self._started:
            process.close()

    def _plan(self, read: ReadInput) -> float:
        """Gives the money in doubt. What needs no proof comes before all that does."""
        try:
            answer = self._attempt(_Run(kind_of_input(read.job).name, read.job.json_text()), first_plan=True)
        except ProblemError:  # its full solve will raise it
            return math.inf
        if not isinstance(answer, Solved):
            return math.inf

        self._first_plans[id(read.job)] = answer
        if not answer.is_provisional:
            return math.inf
        return money_in_doubt(Headline.model_validate_json(result_texts(answer.result).headline))

    def _result_text(self, run: _Run, on_progress: Callable[[int, int], None]) -> str | None:
        while True:
            answer = self._attempt(run)
            if not isinstance(answer, list):
                return answer.result if answer else None
            if self._stop.is_set():
                return run.best and _as_cancelled(run.best)
            self._solve_children(run, [child for child in answer if child.is_awaited], on_progress)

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

    def _attempt(self, run: _Run, *, first_plan: bool = False) -> Solved | list[ChildJob] | None:
        """Once stopped, only a parent still runs, on its children's best plans."""

        def watch(news: str | None) -> bool:
            run.best = news or run.best
            return self._stop.is_set()

        with self._process() as process:
            if self._stop.is_set() and not run.outcomes:
                return None
            return process.solve(run.kind, run.input_text, run.outcomes, watch, first_plan=first_plan)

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


def _as_cancelled(result: str) -> str:
    return json.dumps(json.loads(result) | {"stop_reason": "cancelled"})


def _further_along(first_plan: str, full: str | None) -> str:
    """After an interrupt. The full solve starts from the top, and may not have caught up."""
    if full is None:
        return _as_cancelled(first_plan)
    held, new = json.loads(first_plan), json.loads(full)
    if new.get("objective") == "transport":  # a plan that misses its target may be the cheaper
        is_behind = new["seconds"] < held["seconds"]
    else:
        is_behind = new["cost"]["total"] > held["cost"]["total"]
    return _as_cancelled(first_plan) if is_behind and new["stop_reason"] == "cancelled" else full


def _spare_or_new() -> SolveProcess:
    try:
        return _spare.pop()
    except IndexError:
        return SolveProcess()
