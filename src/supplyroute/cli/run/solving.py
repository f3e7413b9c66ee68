"""Solves many files at once and prints their results in the order given."""

import json
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Protocol

from supplyroute.cli.run.conflicts import ConflictMarks, conflict_marks
from supplyroute.cli.run.inputs import Changes, Source, print_refusals, read_inputs
from supplyroute.cli.run.outputs import check_export_path, check_output_path, export
from supplyroute.cli.run.progress import ProgressBar, Tally
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.service.batches import Refusal
from supplyroute.report.printing import print_result, print_validation
from supplyroute.report.terminal import FAILED, INTERRUPTED, print_json, print_problem

JOBS_IN_FLIGHT = 64

Pool = Callable[[list[JobInput]], JobInput]  # makes one job of all the inputs


class Solver(Protocol):
    def solve(self, kind: Kind, instance: JobInput, tally: Tally) -> str | None:
        """The result as JSON; None if interrupted before there was one."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class Farm:
    """Where to solve: on the service at `url`, or else in so many processes here."""

    url: str | None
    workers: int
    use_cache: bool


def validate_files(
    kind: Kind, files: list[Path], changes: Changes, *, as_json: bool, pool: Pool | None = None
) -> int:
    from supplyroute.solver.kinds import check

    sources, status = _jobs(kind, files, changes, pool, check)
    for name, instance in sources:
        validation = kind.validation(instance)
        if as_json:
            print_json(validation.model_dump_json())
        else:
            print_validation(name, validation)
    return status


def _read(
    kind: Kind, files: list[Path], changes: Changes, check: Callable[[JobInput], None] = lambda _: None
) -> tuple[list[tuple[str, JobInput]], int]:
    """A file with no sound part stops everything. A faulty part among sound ones is only left out."""
    sound: list[tuple[str, JobInput]] = []
    status, is_stopped = 0, False
    for path in files:
        try:
            sources = read_inputs(kind, path, changes, check)
        except ProblemError as error:
            sources = [Source(str(path), Refusal(None, error.problem))]
        own = [(each.name, each.outcome) for each in sources if isinstance(each.outcome, JobInput)]
        status = max(status, print_refusals(sources))
        sound, is_stopped = sound + own, is_stopped or not own
    return [] if is_stopped else sound, status


def _jobs(
    kind: Kind,
    files: list[Path],
    changes: Changes,
    pool: Pool | None,
    check: Callable[[JobInput], None] = lambda _: None,
) -> tuple[list[tuple[str, JobInput]], int]:
    if pool is None:
        return _read(kind, files, changes, check)
    sources, status = _read(kind, files, changes)
    if status or not sources:
        return [], status
    check(job := pool([each for _, each in sources]))
    return [(", ".join(map(str, files)), job)], status


def solve_files(
    kind: Kind,
    files: list[Path],
    changes: Changes,
    farm: Farm,
    *,
    as_json: bool,
    out: Path | None = None,
    charts: Path | None = None,
    pool: Pool | None = None,
) -> int:
    """Gives the exit status."""
    check_export_path(out, files)
    check_output_path(charts, files, "--charts", (".svg", ".png", ".pdf"))
    sources, status = _jobs(kind, files, changes, pool)
    if not sources:
        return status

    interrupted = threading.Event()
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: interrupted.set())
    with (
        closing(_solver(farm, interrupted)) as solver,
        ProgressBar(len(sources)) as bar,
        ThreadPoolExecutor(farm.workers if farm.url is None else JOBS_IN_FLIGHT) as threads,
    ):

        def solve(number: int) -> str | None:
            try:
                return solver.solve(kind, sources[number][1], partial(bar.tally, number))
            finally:
                bar.finish(number)

        futures = [threads.submit(solve, number) for number in range(len(sources))]

    solved = [
        (instance, json.loads(text))
        for (_, instance), future in zip(sources, futures, strict=True)
        if not future.exception() and (text := future.result())
    ]
    marks = conflict_marks(solved, farm.url)
    for (name, _), future in zip(sources, futures, strict=True):
        status = max(status, _print(kind, name, future, marks, as_json))
    marks.print_summary()

    export(out, kind, [marks.for_export(result) for _, result in solved])
    if charts and solved:
        from supplyroute.report.charts.saving import save_charts

        save_charts(charts, [kind.result.model_validate(result) for _, result in solved])
    return INTERRUPTED if interrupted.is_set() else status


def _solver(farm: Farm, interrupted: threading.Event) -> Solver:
    if farm.url is None:
        from supplyroute.library.local import LocalSolver

        return LocalSolver(farm.workers, interrupted)
    from supplyroute.library.remote import RemoteSolver

    return RemoteSolver(farm.url, interrupted, use_cache=farm.use_cache)


def _print(kind: Kind, name: str, future: Future[str | None], marks: ConflictMarks, as_json: bool) -> int:
    try:
        result = future.result()
    except ProblemError as error:
        sys.stderr.writelines(getattr(error, "__notes__", ()))
        return print_problem(error.problem, name)
    if result is None:
        return 0
    if marks.conflicts.warnings:
        result = json.dumps(marks.with_warnings(json.loads(result)))
    if as_json:
        print_json(result)
    else:
        print_result(kind.result.model_validate_json(result))
    return FAILED if json.loads(result).get("failures") else 0
