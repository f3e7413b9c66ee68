"""Results as text, HTML, pandas tables, charts and files."""

import io
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console, RenderableType

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.kinds import kind_of_result
from supplyroute.report.files import CHART_ENDINGS, TABLE_ENDINGS, bad_output, write_file
from supplyroute.report.html import as_html
from supplyroute.report.kinds import figures_of, sections_of
from supplyroute.sheets.formats.saving import Page, csv_bytes, xlsx_bytes
from supplyroute.sheets.kinds import result_pages

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

TEXT_WIDTH = 120

Document = dict[str, Any]  # a result as JSON has it


class Presentation:
    def __init__(
        self, results: Sequence[Output], mark: Callable[[Document], Document] = lambda each: each
    ) -> None:
        """`mark` adds to a result what only the others beside it can show."""
        self._results = results
        self._mark = mark

    def text(self) -> str:
        text = io.StringIO()
        plain = Console(file=text, width=TEXT_WIDTH, color_system=None, force_jupyter=False, markup=False)
        for section in self._sections():
            plain.print(section)
        return "\n".join(line.rstrip() for line in text.getvalue().splitlines()).rstrip()

    def html(self) -> str:
        return as_html(self._sections())

    def tables(self) -> "dict[str, DataFrame]":
        return {page.name: _frame(page) for page in self._pages()}

    def figures(self) -> "list[Figure]":
        return list(self._figures())

    def first_figure(self) -> "Figure":
        figure = next(self._figures(), None)
        if figure is None:
            raise ValueError("There is nothing to plot.")
        return figure

    def save(self, target: str | PathLike[str]) -> list[Path]:
        path = Path(target)
        ending = path.suffix.lower()
        if ending in CHART_ENDINGS:
            from supplyroute.report.charts.saving import save_charts

            return save_charts(path, self.figures())
        if ending not in TABLE_ENDINGS:
            raise bad_output(f"{path} should end in one of {', '.join((*TABLE_ENDINGS, *CHART_ENDINGS))}.")

        pages = self._pages()
        write_file(path, xlsx_bytes(pages) if ending == ".xlsx" else csv_bytes(pages[0]))
        return [path]

    def _sections(self) -> Iterator[RenderableType]:
        for result in self._results:
            yield from sections_of(result)

    def _figures(self) -> "Iterator[Figure]":
        from supplyroute.report.charts.figures import chart_style

        for result in self._results:
            with chart_style():
                drawn = list(figures_of(result))
            yield from drawn

    def _pages(self) -> list[Page]:
        kinds = set(map(kind_of_result, self._results))
        if len(kinds) != 1:
            raise ValueError(f"Tables need results of one kind, and these are of {len(kinds)}.")
        documents = [self._mark(result.model_dump(mode="json")) for result in self._results]
        return result_pages(kinds.pop(), documents)


def _frame(page: Page) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise ImportError("Tables need pandas: pip install pandas") from None

    frame = pandas.DataFrame(list(page.rows), columns=list(page.headings))
    for index, heading in enumerate(page.headings):
        if any(isinstance(row[index], date) for row in page.rows):
            frame[heading] = pandas.to_datetime(frame[heading])
    return frame
