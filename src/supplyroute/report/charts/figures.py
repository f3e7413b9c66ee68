"""What all charts share."""

from matplotlib.figure import Figure

from supplyroute.report.terminal import printable

BLUE, GREY = "#1f5fc9", "#586474"
THOUSANDS = "{x:,.10g}"


def titled(title: str, width: float, height: float) -> Figure:
    figure = Figure((width, height))
    figure.suptitle(printable(title), fontsize=13, fontweight="bold", x=0.01, ha="left")
    return figure
