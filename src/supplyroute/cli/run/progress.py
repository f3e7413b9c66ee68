"""The progress bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from supplyroute.report.terminal import console


class Bar:
    def __init__(self, progress: Progress, inputs: int) -> None:
        self._progress = progress
        self._task = progress.add_task("Solving", total=inputs)
        self._inputs = inputs
        self._solving = "Solving"

    def show_planned(self, planned: int, wanted: int) -> None:
        self._solving = "Proving (Ctrl-C keeps the plans)"
        if planned < wanted:
            self._progress.update(self._task, description="Planning", completed=planned, total=wanted)
        else:
            self.show_solved(0, self._inputs)

    def show_solved(self, done: int, known: int) -> None:
        self._progress.update(self._task, description=self._solving, completed=done, total=known)


@contextmanager
def progress_bar(inputs: int) -> Iterator[Bar]:
    columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(
        *columns, console=console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as progress:
        yield Bar(progress, inputs)
