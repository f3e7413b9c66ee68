"""Draws results into files."""

import io
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from supplyroute.cli.run.outputs import write_file
from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.history.backtest_result import BacktestResult
from supplyroute.contracts.history.forecast_fit import ForecastFitResult
from supplyroute.contracts.history.shortage_fit import ShortageFitResult
from supplyroute.contracts.stock.service_parts_result import ServicePartsResult
from supplyroute.contracts.stock.stock_targets_result import StockTargetResult
from supplyroute.report.charts.history import backtest_figures, forecast_fit_figures, shortage_fit_figures
from supplyroute.report.charts.stock import service_parts_figures, stock_target_figures
from supplyroute.report.terminal import printable

FIGURES: dict[type[Output], Callable[[Any], Iterator[Figure]]] = {
    StockTargetResult: stock_target_figures,
    ServicePartsResult: service_parts_figures,
    ForecastFitResult: forecast_fit_figures,
    ShortageFitResult: shortage_fit_figures,
    BacktestResult: backtest_figures,
}
STYLE: Any = {
    "text.parse_math": False,  # a name may hold dollar signs
    "svg.fonttype": "none",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "legend.frameon": False,
    "date.converter": "concise",
    "figure.constrained_layout.use": True,
}


def save_charts(path: Path, results: Sequence[Output]) -> None:
    """A PDF has a page for each figure. In other formats, several figures get a file each."""
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figures = [figure for result in results for figure in FIGURES[type(result)](result)]
        if path.suffix.lower() == ".pdf":
            with PdfPages(content := io.BytesIO()) as pages:
                for figure in figures:
                    pages.savefig(figure)
            return _save(path, content)
        for number, figure in enumerate(figures, 1):
            figure.savefig(content := io.BytesIO(), format=path.suffix.lower()[1:], dpi=110)
            name = re.sub(r"[^\w-]+", "_", figure.get_suptitle())[:60]
            _save(path if len(figures) == 1 else path.with_stem(f"{path.stem}-{number}-{name}"), content)
    return None


def _save(path: Path, content: io.BytesIO) -> None:
    write_file(path, content.getvalue())
    print(printable(f"Saved {path}"), file=sys.stderr)
