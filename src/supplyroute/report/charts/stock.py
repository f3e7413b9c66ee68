"""The charts of a stock target, and of a store's service parts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from supplyroute.contracts.stock.service_parts_result import ServicePartsResult
from supplyroute.contracts.stock.stock_targets_result import (
    HeldBackService,
    Policy,
    StockTargetResult,
    SupplierTarget,
)
from supplyroute.report.charts.figures import BLUE, GREY, THOUSANDS, titled
from supplyroute.report.charts.promises import plot_achievements, promise_chart
from supplyroute.report.stock import DRIVERS

DRIVER_COLOURS = ("#8793a2", "#a9c7f5", "#5b93e6", "#1b4fa8", "#f0b95a", "#b9770e")


def stock_target_figures(result: StockTargetResult) -> Iterator[Figure]:
    if not result.suppliers:
        figure = titled(result.part, 11, 3.5)
        _driver_charts(figure.add_subplot(121), figure.add_subplot(122), result)
        yield figure
    for supplier in result.suppliers:
        figure = titled(result.part + f", {supplier.id}" * bool(supplier.id), 11, 11)
        axes = figure.subplot_mosaic(
            "uu;dd;st;bp" if supplier.held_back else "uu;dd;ss;bp", height_ratios=[2, 2, 3, 2]
        )
        _history_charts(axes["u"], axes["d"], axes["s"], supplier)
        _driver_charts(axes["b"], axes["p"], supplier)
        if supplier.held_back:
            _service_chart(axes["t"], supplier.held_back)
        yield figure


def _history_charts(units: Axes, days: Axes, service: Axes, supplier: SupplierTarget) -> None:
    dates: Any = [day.date for day in supplier.days]
    for axes, ending, title in ((units, "", "units"), (days, "_days", "days of supply")):
        lines = [("actual", "Actual", GREY, "-"), ("recommended", "By the formula", BLUE, ":")]
        if supplier.tested:
            lines.append(("tested_recommended", "Recommended", BLUE, "-"))
        for field, label, colour, style in lines:
            values = np.array([getattr(day, field + ending) for day in supplier.days], dtype=float)
            axes.plot(dates, values, style, color=colour, linewidth=1.3, label=label)
        axes.set_title(f"Stock at the hub and in transit, in {title}")
        axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
        axes.yaxis.set_major_formatter(THOUSANDS)
    placed: Any = [order.date for order in supplier.orders]
    service.plot(
        placed,
        [order.service_level for order in supplier.orders],
        ".",
        color=GREY,
        label="Implied by an order",
    )
    service.plot(dates, [supplier.service_level] * len(dates), color=BLUE, linewidth=2, label="Recommended")
    service.set(title="Service level", ylim=(-0.03, 1.03))
    service.yaxis.set_major_formatter(PercentFormatter(1))
    for axes in (units, days):
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3)
    service.legend(loc="lower left")


def _service_chart(axes: Axes, test: HeldBackService) -> None:
    plot_achievements(axes, test.curve, [test], "Tested")
    by_formula = [each.formula_achieved for each in test.curve]
    axes.plot([each.promised for each in test.curve], by_formula, ".:", color=BLUE, label="By the formula")
    promise_chart(axes, f"Service in the last {test.days} days")


def _driver_charts(units: Axes, percent: Axes, policy: Policy) -> None:
    for axes, drivers, title, form in (
        (units, policy.breakdown, "units", "{:z,.0f}"),
        (percent, policy.breakdown_percent, "per cent", "{:z.0f}%"),
    ):
        values = [getattr(drivers, key, 0) for key in DRIVERS]
        axes.bar_label(axes.barh(list(DRIVERS.values()), values, color=DRIVER_COLOURS), fmt=form, padding=3)
        axes.set(title=f"Why the stock is held, in {title}", xticks=[])
        axes.invert_yaxis()
        axes.margins(x=0.15)
        axes.spines["bottom"].set_visible(False)


def service_parts_figures(result: ServicePartsResult) -> Iterator[Figure]:
    for store in result.stores:
        test = store.held_back
        figure = titled(store.id, 11 if test else 7, 4.5)
        axes = figure.add_subplot(1, 2 if test else 1, 1)
        targets = [point.target for point in store.curve]
        axes.plot(
            targets,
            [point.greedy_investment for point in store.curve],
            "--",
            color=GREY,
            label="Marginal analysis",
        )
        axes.plot(targets, [point.investment for point in store.curve], "o-", color=BLUE, label="Least found")
        axes.set(title="Investment against service level", xlabel="Target of every class", ylim=(0, None))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.yaxis.set_major_formatter(THOUSANDS)
        axes.legend()
        if test:
            axes = figure.add_subplot(122)
            plot_achievements(axes, test.curve, list(test.classes.values()), "If every class had one target")
            promise_chart(axes, f"Fill rate in the last {test.periods} periods, held back")
        yield figure
