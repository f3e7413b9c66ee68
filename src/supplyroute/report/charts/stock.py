"""The five charts of a stock target, and the curve of a store's investment."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from supplyroute.contracts.stock.service_parts_result import ServicePartsResult
from supplyroute.contracts.stock.stock_targets_result import Policy, StockTargetResult, SupplierTarget
from supplyroute.report.charts.figures import BLUE, GREY, THOUSANDS, titled
from supplyroute.report.stock import DRIVERS

DRIVER_COLOURS = ("#8793a2", "#a9c7f5", "#5b93e6", "#1b4fa8", "#f0b95a", "#b9770e")


def stock_target_figures(result: StockTargetResult) -> Iterator[Figure]:
    if not result.suppliers:
        figure = titled(result.part, 11, 3.5)
        _driver_charts(figure.add_subplot(121), figure.add_subplot(122), result)
        yield figure
    for supplier in result.suppliers:
        figure = titled(result.part + f", {supplier.id}" * bool(supplier.id), 11, 10)
        axes = figure.subplot_mosaic("uu;dd;ss;bp")
        _history_charts(axes["u"], axes["d"], axes["s"], supplier)
        _driver_charts(axes["b"], axes["p"], supplier)
        yield figure


def _history_charts(units: Axes, days: Axes, service: Axes, supplier: SupplierTarget) -> None:
    dates: Any = [day.date for day in supplier.days]
    for axes, ending, title in ((units, "", "units"), (days, "_days", "days of supply")):
        for field, colour, width in (("actual", GREY, 1), ("recommended", BLUE, 2)):
            values = np.array([getattr(day, field + ending) for day in supplier.days], dtype=float)
            axes.plot(dates, values, color=colour, linewidth=width, label=field.capitalize())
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
    for axes in (units, days, service):
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2)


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
        figure = titled(store.id, 7, 4.5)
        axes, targets = figure.subplots(), [point.target for point in store.curve]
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
        yield figure
