"""The one body of every command that solves: read the files, solve, print and save."""

import signal
import sys
from dataclasses import replace
from pathlib import Path

from rich.text import Text

import supplyroute
from supplyroute.cli.commands.flags import OutputFlags, SolvingFlags
from supplyroute.cli.run.inputs import Changes, Check, NamedInput, print_refusals, read_inputs
from supplyroute.cli.run.outputs import check_output_paths, print_and_save
from supplyroute.cli.run.progress import progress_bar
from supplyroute.cli.run.service import service_at
from supplyroute.cli.run.together import left_out_parts, read_joint_inputs, shared_box_note
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import JOINT_ROUTING, Kind
from supplyroute.contracts.service.batches import Refusal
from supplyroute.contracts.service.reading_warnings import ReadInput
from supplyroute.library.local import start_ahead
from supplyroute.report.plan import warning_sections
from supplyroute.report.terminal import (
    FAILED,
    INTERRUPTED,
    print_json,
    print_note,
    print_problem,
    print_sections,
    printable,
)
from supplyroute.solver.kinds import check

NamedJob = tuple[str, ReadInput]


def solve_files(
    kind: Kind,
    files: list[Path],
    changes: Changes,
    solving: SolvingFlags,
    output: OutputFlags,
    *,
    provisional: bool = False,
) -> int:
    """Gives the exit status."""
    options = changes.options | {"time_limit_seconds": solving.time_limit, "solver": solving.solver}
    changes = replace(changes, options=options)
    if solving.validate_only:
        return _validate_files(kind, files, changes, as_json=output.as_json)

    check_output_paths(output, files)
    if solving.url is None:
        start_ahead(kind)
    jobs, status = _read_jobs(kind, files, changes)
    if not jobs:
        return status

    try:
        results = _solve(kind, [job for _, job in jobs], solving, provisional=provisional)
    except supplyroute.Interrupted as interrupt:
        results = interrupt.results
        status = INTERRUPTED

    for index, job_id in results.job_ids.items():
        plan = f", provisional plan {results.plan_ids[index]}" if index in results.plan_ids else ""
        print_note(f"{jobs[index][1].job.label}: job {job_id}{plan}")
    try:
        print_and_save(results, output)
    finally:
        for index, error in results.failures.items():
            sys.stderr.writelines(getattr(error, "__notes__", ()))  # the solve's traceback
            status = max(status, print_problem(error.problem, jobs[index][0]))
    if note := shared_box_note(read.job for _, read in jobs):
        print_note(note)
    has_failed_parts = any(getattr(result, "failures", None) for result in results)
    return max(status, FAILED) if has_failed_parts else status


def _solve(
    kind: Kind, jobs: list[ReadInput], solving: SolvingFlags, *, provisional: bool
) -> supplyroute.Results:
    _interrupt_once()
    with service_at(solving.url) as service, progress_bar(len(jobs)) as bar:
        return supplyroute.solve_many(
            [each.document() for each in jobs],
            kind=kind.name,
            service=service,
            workers=solving.workers,
            use_cache=not solving.no_cache,
            keep_going=True,
            provisional=provisional,
            on_progress=bar.show_solved,
            on_planned=bar.show_planned,
        )


def _interrupt_once() -> None:
    """SIGTERM counts as Ctrl-C. A second one would lose the plans that the first is about to print."""
    stops = (signal.SIGINT, signal.SIGTERM)

    def interrupt(*_: object) -> None:
        for stop in stops:
            signal.signal(stop, lambda *_: None)
        raise KeyboardInterrupt

    for stop in stops:
        signal.signal(stop, interrupt)


def _validate_files(kind: Kind, files: list[Path], changes: Changes, *, as_json: bool) -> int:
    jobs, status = _read_jobs(kind, files, changes, check)
    for name, read in jobs:
        validation = kind.validation(read.job)
        if as_json:
            validation = validation.model_copy(update={"warnings": [*read.warnings, *validation.warnings]})
            print_json(validation.model_dump_json())
        else:
            print_sections([Text(printable(f"{name} is valid.")), *warning_sections(validation.warnings)])
    return status


def _read_jobs(
    kind: Kind, files: list[Path], changes: Changes, check: Check | None = None
) -> tuple[list[NamedJob], int]:
    """With the exit status so far. Some kinds make one job of all the files."""
    if kind is JOINT_ROUTING:
        return _read_joint(files, changes, check)
    if not kind.input.pools_files:
        return _read_each(kind, files, changes, check)

    each, status = _read_each(kind, files, changes, None)
    if status or not each:
        return [], status
    pooled = kind.input.pooled([read.job for _, read in each])
    if check:
        check(pooled)
    warnings = [warning for _, read in each for warning in read.warnings]
    return [(", ".join(map(str, files)), ReadInput(pooled, warnings))], status


def _read_joint(files: list[Path], changes: Changes, check: Check | None) -> tuple[list[NamedJob], int]:
    inputs = read_joint_inputs(files, changes, check)
    status = print_refusals([*inputs, *left_out_parts(inputs)])
    jobs = _sound(inputs)
    return jobs if len(jobs) == len(inputs) else [], status


def _sound(inputs: list[NamedInput]) -> list[NamedJob]:
    return [
        (each.name, ReadInput(each.outcome, each.warnings))
        for each in inputs
        if isinstance(each.outcome, JobInput)
    ]


def _read_each(
    kind: Kind, files: list[Path], changes: Changes, check: Check | None
) -> tuple[list[NamedJob], int]:
    """A file with no sound part stops everything. A faulty part among sound ones is only left out."""
    jobs: list[NamedJob] = []
    status = 0
    has_useless_file = False
    for path in files:
        try:
            inputs = read_inputs(kind, path, changes, check)
        except ProblemError as error:
            inputs = [NamedInput(str(path), Refusal(None, error.problem))]
        status = max(status, print_refusals(inputs))

        sound = _sound(inputs)
        jobs += sound
        has_useless_file |= not sound
    return [] if has_useless_file else jobs, status
