"""Solves inputs, here or on a service."""

import math
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, overload

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.base.result import Result
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import Kind, kind_of_input
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.result import RoutingResult
from supplyroute.contracts.service.first_plans import gets_first_plan
from supplyroute.contracts.service.reading_warnings import ReadInput
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import AllocationResult
from supplyroute.library.errors import Interrupted, as_public, public_errors
from supplyroute.library.reading import OneSource, Source, drafts_of, each_source, inputs_in, one_input
from supplyroute.library.results import Results, as_read
from supplyroute.library.services import connected

if TYPE_CHECKING:
    from supplyroute.library.client import Client

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
MAX_JOBS_IN_FLIGHT = 64

# Told how many solves are done, and of how many.
OnProgress = Callable[[int, int], None]


class Solver(Protocol):
    def plan_first(self, reads: list[ReadInput], on_planned: OnProgress) -> list[float]:
        """Gives each a first plan, and says how much money is in doubt. The most is proved first."""

    def solve(self, kind: Kind, read: ReadInput, on_progress: OnProgress) -> Result | None:
        """None if it is interrupted before there is a result. `on_progress` counts child jobs."""

    def job_id(self, instance: JobInput) -> str | None: ...

    def plan_id(self, instance: JobInput) -> str | None:
        """Of the provisional plan that a service gave for it."""

    def close(self) -> None: ...


@overload
def solve(
    source: RoutingInstance, *, service: "Client | str | None" = None, **options: Any
) -> RoutingResult: ...
@overload
def solve(
    source: AllocationInstance, *, service: "Client | str | None" = None, **options: Any
) -> AllocationResult: ...
@overload
def solve(
    source: OneSource, *, kind: str | None = None, service: "Client | str | None" = None, **options: Any
) -> Any: ...
def solve(
    source: OneSource, *, kind: str | None = None, service: "Client | str | None" = None, **options: Any
) -> Any:
    """Solves one input of any kind.

    It runs in a process of its own, so the time limit holds and Ctrl-C stops it.

    Args:
        source: A model, a dict of JSON's fields, anything else that `read` takes, or a list of one.
        kind: The kind of job, such as `"allocation"`. By default the input shows it.
        service: A `Client` or a URL. Solve on that service, with its ledger and its cache, and not here.
        **options: Fields of the input's `options`, such as `time_limit_seconds=1`, which they override.

    Returns:
        That kind's result, such as a `RoutingResult`.

    Raises:
        InvalidInput: The input has faults.
        ProblemError: The solve failed.
        Interrupted: Ctrl-C was pressed. It holds the best plan so far.
    """
    with public_errors():
        job = one_input(source, kind, options, "give it to solve_many")
    with connected(service) as client:
        return _solve_all([job], client, CORES)[0]


def solve_many(
    sources: Source | Iterable[Source],
    *,
    kind: str | None = None,
    service: "Client | str | None" = None,
    workers: int = CORES,
    use_cache: bool = True,
    keep_going: bool = False,
    on_progress: OnProgress | None = None,
    provisional: bool = False,
    on_planned: OnProgress | None = None,
    **options: Any,
) -> Results:
    """Solves many inputs at once, each by itself. All are checked before any is solved.

    Parts to route or allocate each get a first plan before any is proved, so Ctrl-C soon leaves none without.

    Args:
        sources: A file of many parts, or a list of anything that `solve` takes.
        kind: The kind of job. By default each input shows it.
        service: A `Client` or a URL. Solve on that service, and not here. Ctrl-C leaves its jobs running.
        workers: Solves to run at once here; one for each core by default.
        use_cache: Whether a service may answer from its cache.
        keep_going: Put a solve that fails in `Results.failures`, instead of raising its error.
        on_progress: Called, from other threads, with the number of solves done and the number known so far.
        provisional: Return once every part has its first plan. One that is not proved has no `stop_reason`.
            On a service the proofs go on.
        on_planned: Called as `on_progress` is, with the number of first plans made and the number wanted.
        **options: As for `solve`.

    Raises:
        InvalidInput: An input has faults.
        ProblemError: A solve failed.
        Interrupted: Ctrl-C was pressed. It holds the best plans so far.
    """
    if workers < 1:
        raise ValueError("workers should be 1 or more")
    with public_errors():
        jobs = [job for source in each_source(sources) for job in inputs_in(drafts_of(source, kind), options)]
    with connected(service) as client:
        return _solve_all(
            jobs,
            client,
            workers,
            use_cache=use_cache,
            keep_going=keep_going,
            provisional=provisional,
            on_progress=on_progress,
            on_planned=on_planned,
        )


def _solve_all(
    jobs: list[ReadInput],
    service: "Client | None",
    workers: int,
    *,
    use_cache: bool = True,
    keep_going: bool = False,
    provisional: bool = False,
    on_progress: OnProgress | None = None,
    on_planned: OnProgress | None = None,
) -> Results:
    stop = threading.Event()
    progress = _Progress(len(jobs), on_progress)
    solver = _solver(service, workers, stop, use_cache=use_cache, provisional=provisional)
    # Parts that can all be solved at once lose nothing by going straight to their proofs.
    plans_first = provisional or len(jobs) > (1 if service else workers)

    def order_of_solves() -> list[int]:
        places = [index for index, read in enumerate(jobs) if plans_first and gets_first_plan(read.job)]
        found = solver.plan_first([jobs[index] for index in places], on_planned or (lambda *_: None))
        doubts = dict(zip(places, found, strict=True))
        return sorted(range(len(jobs)), key=lambda index: -doubts.get(index, math.inf))

    def solve_next(turn: int) -> Result | None:
        index = order.result()[turn]
        try:
            return solver.solve(
                kind_of_input(jobs[index].job), jobs[index], partial(progress.count_children, index)
            )
        finally:
            progress.finish(index)

    futures: list[Future[Result | None]] = []
    with closing(solver), ThreadPoolExecutor(MAX_JOBS_IN_FLIGHT if service else workers) as threads:
        order = threads.submit(order_of_solves)
        try:
            futures.extend(threads.submit(solve_next, turn) for turn in range(len(jobs)))
            wait(futures)
        except KeyboardInterrupt:
            stop.set()
        except BaseException:
            stop.set()
            raise

    results = _gathered(jobs, dict(zip(order.result(), futures, strict=False)), solver, service)
    if stop.is_set():
        raise Interrupted(results)
    if results.failures and not keep_going:
        raise next(iter(results.failures.values()))
    return results


def _solver(
    service: "Client | None", workers: int, stop: threading.Event, *, use_cache: bool, provisional: bool
) -> Solver:
    # Each is imported only if it is used, so that the command starts quickly.
    if service is None:
        from supplyroute.library.local import LocalSolver

        return LocalSolver(workers, stop, provisional=provisional)

    from supplyroute.library.remote import RemoteSolver

    return RemoteSolver(service, stop, use_cache=use_cache, provisional=provisional)


def _gathered(
    jobs: list[ReadInput], futures: dict[int, Future[Result | None]], solver: Solver, service: "Client | None"
) -> Results:
    solved = []
    failures = {}
    for index, future in sorted(futures.items()):
        try:
            if result := future.result():
                solved.append((jobs[index].job, as_read(result, jobs[index].warnings)))
        except ProblemError as error:
            failures[index] = as_public(error)
    job_ids = {index: job_id for index, each in enumerate(jobs) if (job_id := solver.job_id(each.job))}
    plan_ids = {index: plan_id for index, each in enumerate(jobs) if (plan_id := solver.plan_id(each.job))}
    return Results(solved, service, failures, job_ids, plan_ids)


class _Progress:
    """Counts the inputs, and the child jobs that they turn out to need."""

    def __init__(self, inputs: int, on_progress: OnProgress | None) -> None:
        self._on_progress = on_progress
        self._done = [0] * inputs
        self._known = [1] * inputs
        self._lock = threading.Lock()

    def count_children(self, index: int, done: int, known: int) -> None:
        self._report(index, done, known + 1)

    def finish(self, index: int) -> None:
        self._report(index, self._known[index], self._known[index])

    def _report(self, index: int, done: int, known: int) -> None:
        with self._lock:
            self._done[index] = done
            self._known[index] = known
            if self._on_progress:
                self._on_progress(sum(self._done), sum(self._known))
