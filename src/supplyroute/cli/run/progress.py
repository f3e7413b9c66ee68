"""The progress bar. It counts files and the child jobs that they turn out to need."""

import sys
from collections.abc import Callable

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from supplyroute.report.terminal import console

# Told how many of a job's children are done, and of how many.
Tally = Callable[[int, int], None]


class ProgressBar(Progress):
    def __init__(self, files: int) -> None:
        columns = TextColumn("Solving"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
        super().__init__(
            *columns, console=console(stderr=True), transient=True, disable=not sys.stderr.isatty()
        )
        self._counts = [(0, 1)] * files
        self._task = self.add_task("", total=files)

    def tally(self, file: int, done: int, total: int) -> None:
        self._counts[file] = done, total + 1
        self.update(
            self._task,
            completed=sum(done for done, _ in self._counts),
            total=sum(total for _, total in self._counts),
        )

    def finish(self, file: int) -> None:
        total = self._counts[file][1]
        self.tally(file, total, total - 1)
