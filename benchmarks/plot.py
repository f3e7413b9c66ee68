"""Cost and bound against time, beside the baseline's cost."""

from matplotlib import rc_context
from matplotlib.figure import Figure

from benchmarks.worldwide import Json


def plot_race(races: list[Json], path: str) -> None:
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    titles = ("the median part", "the baseline's hardest part")
    for axes, race, title in zip(figure.subplots(1, 2), races, titles, strict=True):
        for run, field, label, style in (
            ("theirs", "total", "published MIP: cost", {"color": "0.45"}),
            ("ours", "total", "supplyroute: cost", {"color": "C0"}),
            ("ours", "lower_bound", "supplyroute: bound", {"color": "C0", "linestyle": "--"}),
        ):
            points = [
                (max(point["seconds"], 1e-3), point[field]) for point in race[run]["progress"] if point[field]
            ]
            points.append((race[run]["seconds"], points[-1][1]))
            axes.step(*zip(*points, strict=True), where="post", label=label, **style)
        best = race["ours"]["cost"]["total"]
        axes.set(xscale="log", xlabel="seconds", ylabel="exact cost", ylim=(0.6 * best, 1.8 * best))
        axes.set_title(f"{race['ours']['part']}, {title}")
    figure.axes[0].legend(loc="lower left")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "race"}):
        figure.savefig(path, metadata={"Date": None})
