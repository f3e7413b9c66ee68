"""Solves many files at once and prints their results in the order given."""

import signal
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any, Protocol

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from supplyroute.cli.inputs import read_input
from supplyroute.cli.printing import print_result
from supplyroute.cli.terminal import INTERRUPTED, console, print_problem
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.problems import ProblemError
from supplyroute.contracts.validation import JobInput

JOBS_IN_FLIGHT = 64


class Solver(Protocol):
    def solve(self, kind: Kind, instance: JobInput, interrupted: threading.Event) -> str | None:
        """The result as JSON; None if interrupted before there was one."""

    def close(self) -> None: ...


def solve_files(
    kind: Kind, files: list[Path], options: dict[str, Any], *, url: str | None, workers: int, as_json: bool
) -> int:
    """Gives the exit status. If any file is faulty, none is solved."""
    instances, status = [], 0
    for path in files:
        try:
            instances.append(read_input(kind, path, options))
        except ProblemError as error:
            status = print_problem(error.problem, str(path))
    if status:
        return status

    interrupted = threading.Event()
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: interrupted.set())
    threads = min(len(files), workers if url is None else JOBS_IN_FLIGHT)
    with (
        closing(_solver(url, threads)) as solver,
        ThreadPoolExecutor(threads) as pool,
        _progress_bar() as bar,
    ):
        task = bar.add_task("Solving", total=len(files))
        futures = [pool.submit(solver.solve, kind, instance, interrupted) for instance in instances]
        for future in futures:
            future.add_done_callback(lambda _: bar.advance(task))

    for path, future in zip(files, futures, strict=True):
        status = max(status, _print(kind, path, future, as_json))
    return INTERRUPTED if interrupted.is_set() else status


def _solver(url: str | None, processes: int) -> Solver:
    if url is None:
        from supplyroute.cli.local import LocalSolver

        return LocalSolver(processes)
    from supplyroute.cli.remote import RemoteSolver

    return RemoteSolver(url)


def _progress_bar() -> Progress:
    columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    return Progress(*columns, console=console(stderr=True), transient=True, disable=not sys.stderr.isatty())


def _print(kind: Kind, path: Path, future: Future[str | None], as_json: bool) -> int:
    try:
        result = future.result()
    except ProblemError as error:
        return print_problem(error.problem, str(path))
    if result is not None and as_json:
        sys.stdout.buffer.write(result.encode() + b"\n")
    elif result is not None:
        print_result(kind.result.model_validate_json(result))
    return 0
