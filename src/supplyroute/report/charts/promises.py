"""The chart of promised against achieved, which every result that is tested on a history has."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from supplyroute.contracts.history.held_back import Achievement
from supplyroute.report.charts.figures import BLUE, GREY


def promise_chart(axes: Axes, title: str) -> None:
    """Frames what is already drawn. A point on the diagonal is a promise kept."""
    low = min(axes.get_xlim()[0], axes.get_ylim()[0], 0.75)
    axes.axline((1, 1), slope=1, color=GREY, linewidth=1, label="As promised")
    axes.set(title=title, xlabel="Promised", ylabel="Achieved", xlim=(low, 1.005), ylim=(low, 1.005))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.legend()


def plot_achievements(
    axes: Axes, curve: Sequence[Achievement], asked: Sequence[Achievement], label: str
) -> None:
    """The curve with its margin, and rings for what was asked for."""
    if curve:
        promised = [each.promised for each in curve]
        low, high = ([each.achieved + side * each.margin for each in curve] for side in (-1, 1))
        axes.fill_between(promised, low, high, color=BLUE, alpha=0.12, linewidth=0, label="Within chance")
        axes.plot(promised, [each.achieved for each in curve], ".-", color=BLUE, label=label)
    rings = ([each.promised for each in asked], [each.achieved for each in asked])
    axes.plot(*rings, "o", color="black", fillstyle="none", label="As asked for")
