"""Charts of plans: each site's stock, the frontier, and what a prioritization does for each part."""

import math
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from supplyroute.contracts.planning.results import PlanResult, ProjectionRow
from supplyroute.contracts.planning.risks import AT_RISK_FROM_CHANCE
from supplyroute.contracts.routing.reviews import FrontierResult, PlanEvaluation
from supplyroute.contracts.warehouse.prioritization_result import PrioritizationResult
from supplyroute.report.charts.figures import BLUE, GREY, THOUSANDS, titled
from supplyroute.report.terminal import printable

SDS_IN_BAND = 1.2816  # either side of the mean, for 80% of a normal distribution
MAX_COLUMNS = 4


def plan_figures(result: PlanResult | PlanEvaluation) -> Iterator[Figure]:
    yield _by_site(result, "closing stock", _stock_chart)
    if any(risk.plan_on_time for risk in result.risks):
        yield _by_site(result, "chance of being short on each day", _chance_chart)


def _by_site(
    result: PlanResult | PlanEvaluation, title: str, draw: Callable[[Axes, list[ProjectionRow]], None]
) -> Figure:
    by_site = {site: list(days) for site, days in groupby(result.projection, key=lambda row: row.site)}
    columns = min(math.ceil(math.sqrt(len(by_site))), MAX_COLUMNS)
    rows = math.ceil(len(by_site) / columns)

    figure = titled(f"{result.part}: {title}", max(7, 4.5 * columns), 0.8 + 2.6 * rows)
    for number, (site, days) in enumerate(by_site.items(), 1):
        axes = figure.add_subplot(rows, columns, number)
        axes.set_title(printable(site))
        draw(axes, days)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _chance_chart(axes: Axes, days: list[ProjectionRow]) -> None:
    dates: Any = [row.date for row in days]
    idle = [row.do_nothing.chance_short or 0 for row in days]
    axes.bar(dates, idle, 0.9, color=GREY, alpha=0.3, label="Doing nothing")
    axes.bar(dates, [row.plan.chance_short or 0 for row in days], 0.5, color=BLUE, label="With the plan")
    axes.set_ylim(0, max(axes.get_ylim()[1], AT_RISK_FROM_CHANCE))
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _stock_chart(axes: Axes, days: list[ProjectionRow]) -> None:
    dates: Any = [row.date for row in days]
    planned = np.array([row.plan.closing for row in days])
    low, high = zip(*map(_band, days), strict=True)

    axes.plot(dates, planned, color=BLUE, linewidth=2, label="With the plan")
    axes.fill_between(dates, low, high, color=BLUE, alpha=0.12, label="80% band")
    axes.plot(dates, [row.do_nothing.closing for row in days], "--", color=GREY, label="Doing nothing")
    axes.axhline(0, color="black", linewidth=0.6)
    axes.yaxis.set_major_formatter(THOUSANDS)


def _band(row: ProjectionRow) -> tuple[float, float]:
    if row.closing_p10 is not None and row.closing_p90 is not None:
        return row.closing_p10, row.closing_p90
    spread = SDS_IN_BAND * row.closing_sd
    return row.plan.closing - spread, row.plan.closing + spread


def frontier_figures(result: FrontierResult) -> Iterator[Figure]:
    figure = titled(result.part, 7, 4.5)
    axes = figure.subplots()
    shortages = [point.cost.shortage_unit_days for point in result.points]
    spending = [point.cost.transport for point in result.points]

    axes.plot(shortages, spending, "o-", color=BLUE, label="Best plan at a shortage rate")
    axes.plot([result.do_nothing.shortage_unit_days], [0], "s", color=GREY, label="Doing nothing")
    axes.set(title="Transport cost against shortage", xlabel="Expected unit-days short", ylabel="Transport")
    axes.xaxis.set_major_formatter(THOUSANDS)
    axes.yaxis.set_major_formatter(THOUSANDS)
    axes.legend()
    yield figure


def prioritization_figures(result: PrioritizationResult) -> Iterator[Figure]:
    plans = sorted(filter(None, result.plans), key=lambda plan: plan.do_nothing.total)
    figure = titled("Expected cost by part", 8, 1.5 + 0.4 * len(plans))
    axes = figure.subplots()
    places = np.arange(len(plans))

    axes.barh(
        places + 0.2, [plan.do_nothing.total for plan in plans], 0.4, color=GREY, label="Shipping nothing"
    )
    axes.barh(places - 0.2, [plan.cost.total for plan in plans], 0.4, color=BLUE, label="With its grants")
    axes.set_yticks(places, [printable(plan.part) for plan in plans])
    axes.xaxis.set_major_formatter(THOUSANDS)
    axes.legend()
    yield figure
