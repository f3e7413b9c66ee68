"""Prints results, and saves them where the flags say."""

from collections.abc import Sequence
from pathlib import Path

from supplyroute.cli.commands.flags import OutputFlags
from supplyroute.contracts.base.fields import Output
from supplyroute.library.results import Results
from supplyroute.report.files import CHART_ENDINGS, TABLE_ENDINGS, bad_output
from supplyroute.report.kinds import sections_of
from supplyroute.report.terminal import print_json, print_note, print_sections


def check_output_paths(output: OutputFlags, inputs: Sequence[Path]) -> None:
    """Before the solve, so that its time is not lost."""
    for flag, path, endings in (
        ("--out", output.out, TABLE_ENDINGS),
        ("--charts", output.charts, CHART_ENDINGS),
    ):
        if path is None:
            continue
        if path.suffix.lower() not in endings:
            raise bad_output(f"{flag} should end in {' or '.join(endings)}, unlike {path}.")
        if not path.parent.is_dir():
            raise bad_output(f"There is no folder {path.parent}.")
        if any(each.resolve() in (path.resolve(), path.resolve().parent) for each in inputs):
            raise bad_output(f"{path} is an input, or in an input's folder; name another file.")


def print_result(result: Output, *, as_json: bool = False) -> None:
    if as_json:
        print_json(result.model_dump_json())
    else:
        print_sections(sections_of(result))


def print_and_save(results: Results, output: OutputFlags) -> None:
    for result in results:
        print_result(result, as_json=output.as_json)
    # Last, because a hundred parts' plans scroll past.
    for conflict in results.conflicts:
        print_note(f"conflict: {conflict.message}")

    for target in (output.out, output.charts):
        if target and results:
            for path in results.save(target):
                print_note(f"Saved {path}")
