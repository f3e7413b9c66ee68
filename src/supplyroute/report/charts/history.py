"""The charts of fits and backtests."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from supplyroute.contracts.history.backtest_result import BacktestResult
from supplyroute.contracts.history.delay_fit_result import DelayFitResult
from supplyroute.contracts.history.forecast_fit import ForecastFitResult
from supplyroute.contracts.history.shortage_fit import ShortageFitResult
from supplyroute.contracts.planning.results import Cost
from supplyroute.report.charts.figures import BLUE, GREY, THOUSANDS, titled
from supplyroute.report.history import rate
from supplyroute.report.terminal import printable
from supplyroute.solver.tradeoff import Outcome, efficient

MAX_NAMED = 10
DELAYS_ON_A_PAGE = 12
PANELS = {
    "cv": "cv",
    "bias": "bias",
    "inside_80": "Held-back demand in the normal 80% band",
    "inside_95": "Held-back demand in the normal 95% band",
    "tested_inside_80": "In the tested 80% band",
    "tested_inside_95": "In the tested 95% band",
}


def forecast_fit_figures(result: ForecastFitResult) -> Iterator[Figure]:
    figure, fits = titled("Forecast error", 10, 9), [fit for fit in result.fits if fit.horizons]
    for number, (field, title) in enumerate(PANELS.items(), 1):
        axes = figure.add_subplot(3, 2, number, title=title, xlabel="Day of the horizon")
        lines = [
            axes.plot(
                [each.day for each in fit.horizons],
                np.array([getattr(each, field) for each in fit.horizons], dtype=float),
                marker=".",
            )[0]
            for fit in fits
        ]
        if "inside" in field:
            axes.axhline(int(field[-2:]) / 100, color=GREY, linestyle="--", linewidth=1)  # the promise
            axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    if 0 < len(fits) <= MAX_NAMED:
        figure.legend(lines, [printable(fit.name) for fit in fits], loc="outside right upper")
    yield figure


def delay_fit_figures(result: DelayFitResult) -> Iterator[Figure]:
    for start in range(0, len(result.fits), DELAYS_ON_A_PAGE):
        fits = result.fits[start : start + DELAYS_ON_A_PAGE]
        columns = min(len(fits), 3)
        rows = -(-len(fits) // columns)
        figure = titled("The chance of being more than so many days late", 10, 1 + 2.2 * rows)
        for number, fit in enumerate(fits, 1):
            axes = figure.add_subplot(rows, columns, number, title=printable(fit.name), ylim=(-0.03, 1.03))
            days = [each.days for each in fit.later_than]
            observed = np.array([each.observed for each in fit.later_than], dtype=float)
            axes.plot(days, observed, "o", color=GREY, markersize=3, label="Observed")
            axes.plot(days, [each.fitted for each in fit.later_than], color=BLUE, label="Fitted")
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
        yield figure


def shortage_fit_figures(result: ShortageFitResult) -> Iterator[Figure]:
    figure = titled("Shortage cost", 7, 4.5)
    title = f"{rate(result.shortage_cost)} a unit-day, with R squared of {result.r_squared:.2f}"
    axes = figure.add_subplot(title=title, xlabel="Transport cost", ylabel="Unit-days of shortage removed")
    spent = [each.transport_cost for each in result.observations]
    axes.plot(spent, [each.shortage_reduction for each in result.observations], "o", color=GREY, markersize=4)
    axes.plot([0, max(spent)], [0, max(spent) * result.slope], color=BLUE)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(THOUSANDS)
    yield figure


def backtest_figures(result: BacktestResult) -> Iterator[Figure]:
    def point(cost: Cost) -> Outcome:
        return Outcome(cost.transport, cost.shortage)

    figure = titled(result.part, 10, 4.8)
    whole, near = figure.subplots(1, 2)
    nothing, best = point(result.do_nothing), point(result.best_rule.cost)
    for axes in (whole, near):
        for name, replays, colour in (("Rule", result.rule, GREY), ("Optimiser", result.optimiser, BLUE)):
            points = [point(each.cost) for each in replays]
            axes.plot(*zip(*points, strict=True), "o", color=colour, markersize=4, alpha=0.6)
            axes.plot(*zip(*efficient([nothing, *points]), strict=True), color=colour, label=name)
        axes.plot(*nothing, "s", color="black", label="Do nothing")
        axes.plot(*best, "o", color="black", fillstyle="none", markersize=11, label="Best rule")
        if hindsight := result.hindsight:
            floor = hindsight.lower_bound or 0.0
            axes.fill_between(
                [0, floor], [floor, 0], color=GREY, alpha=0.2, linewidth=0, label="Below the floor"
            )
            axes.plot(*point(hindsight.cost), "*", color="black", markersize=9, label="Perfect hindsight")
        axes.set(xlabel="Realised transport cost", ylabel="Realised shortage cost")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(THOUSANDS)
    late = (
        f", {result.lateness.late:,} of {result.lateness.containers:,} boxes late" if result.lateness else ""
    )
    whole.set_title(f"{result.replay_days} days from {result.as_of}{late}")
    whole.legend()
    reach = 1.5 * sum(best) or 1.0
    near.set(title="Near the best rule", xlim=(0, reach), ylim=(-reach / 50, reach))
    yield figure
