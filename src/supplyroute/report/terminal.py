"""Writes to the terminal. Users' text is never read as markup or as control codes."""

import json
import sys

from rich.console import Console

from supplyroute.contracts.base.problems import Problem

BAD_INPUT, FAILED, INTERRUPTED = 2, 1, 130
PIPED_WIDTH = 160


def console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else PIPED_WIDTH
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def printable(text: str) -> str:
    shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
    encoding = sys.stdout.encoding or "utf-8"
    return shown.encode(encoding, "backslashreplace").decode(encoding)


def print_json(text: str) -> None:
    """In UTF-8, whatever the terminal's encoding."""
    sys.stdout.buffer.write(text.encode() + b"\n")


def print_problem(problem: Problem, source: str = "supplyroute") -> int:
    """Prints to standard error, and gives the exit status that fits."""
    lines = [f"{source}: {problem.detail}"]
    for fault in problem.errors:
        found = "" if fault.value is None else f" (found {json.dumps(fault.value, ensure_ascii=False)})"
        lines.append(f"  {fault.where}: {fault.message}{found}")
    print(*map(printable, lines), sep="\n", file=sys.stderr)
    return BAD_INPUT if problem.status in (400, 413, 422) else FAILED
