"""The progress bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from supplyroute.library.solving import OnProgress
from supplyroute.report.terminal import console


@contextmanager
def progress_bar(inputs: int) -> Iterator[OnProgress]:
    columns = TextColumn("Solving"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(
        *columns, console=console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task("", total=inputs)
        yield lambda done, known: bar.update(task, completed=done, total=known)
