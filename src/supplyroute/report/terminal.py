"""Writes to the terminal. Users' text is never read as markup or as control codes."""

import sys
from collections.abc import Iterable

from rich.console import Console, RenderableType

from supplyroute.contracts.base.problems import Problem

# Exit statuses.
FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

PIPED_WIDTH = 160


def console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else PIPED_WIDTH
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def printable(text: str) -> str:
    shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return shown.encode(encoding, "backslashreplace").decode(encoding)


def print_json(text: str) -> None:
    """In UTF-8, whatever the terminal's encoding."""
    sys.stdout.buffer.write(text.encode() + b"\n")


def print_sections(sections: Iterable[RenderableType]) -> None:
    out = console()
    for section in sections:
        out.print(section)


def print_note(text: str) -> None:
    """On standard error, so that it stays out of a pipe."""
    print(printable(text), file=sys.stderr)


def print_problem(problem: Problem, source: str = "supplyroute") -> int:
    """Gives the exit status that fits."""
    print_note(f"{source}: {problem.detail}")
    for fault in problem.errors:
        print_note(f"  {fault.in_words}")
    return BAD_INPUT if problem.is_input_at_fault else FAILED
