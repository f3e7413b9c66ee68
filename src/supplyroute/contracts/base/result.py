"""What every result can do for a Python user.

The work is done in `report`, a higher layer. It is imported on first use, so contracts load without it.
"""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from supplyroute.report.presentation import Presentation


class StepResult(Output):
    """The answer to a job that is a step of another."""

    warnings: list[InputWarning] = Field(
        default_factory=list,
        exclude_if=lambda warnings: not warnings,
        description="What its parent passes on.",
    )


class Presentable:
    """Tables, charts and files of one result, or of many of one kind."""

    def _presentation(self) -> "Presentation":
        raise NotImplementedError

    def tables(self) -> "dict[str, DataFrame]":
        """The sheets of the exported workbook as pandas tables, by name."""
        return self._presentation().tables()

    def to_pandas(self) -> "DataFrame":
        """The first of `tables`: for a plan, its decisions."""
        return next(iter(self.tables().values()))

    def plot(self) -> "Figure":
        """The first of `plots`. For a plan, it is each site's stock, with the plan and without."""
        return self._presentation().first_figure()

    def plots(self) -> "list[Figure]":
        """Every chart, as Matplotlib figures. They need no display, and pyplot does not know of them."""
        return self._presentation().figures()

    def save(self, path: str | PathLike[str]) -> list[Path]:
        """Writes the tables (`.xlsx`, or the first as `.csv`) or the charts (`.pdf`, `.svg`, `.png`).

        Several charts share a PDF file, and otherwise get a numbered file each. Gives the files written.
        """
        return self._presentation().save(path)

    def __str__(self) -> str:
        return self._presentation().text()

    def _repr_html_(self) -> str:
        return self._presentation().html()

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        printer.text(str(self))


class Result(Presentable, Output):
    """The answer to a job, with the same fields as the API's JSON. It prints as the command's report."""

    def _presentation(self) -> "Presentation":
        from supplyroute.report.presentation import Presentation

        return Presentation([self])
