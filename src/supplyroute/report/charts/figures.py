"""What all charts share."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from supplyroute.report.terminal import printable

BLUE = "#1f5fc9"
GREY = "#586474"
THOUSANDS = "{x:,.10g}"
DOTS_PER_INCH = 110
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


@contextmanager
def chart_style() -> Iterator[None]:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class Chart(Figure):
    """Keeps its style whenever it is drawn, and shows in a notebook that has not imported pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with chart_style():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=DOTS_PER_INCH)
        return image.getvalue()


def titled(title: str, width: float, height: float) -> Figure:
    figure = Chart((width, height))
    figure.suptitle(printable(title), fontsize=13, fontweight="bold", x=0.01, ha="left")
    return figure
