"""Charts of a joint plan: who gains and who loses, how full the vehicles are, and each floor by day."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from supplyroute.contracts.joint.loads import Load
from supplyroute.contracts.joint.result import FloorUse
from supplyroute.report.charts.figures import BLUE, GREY, THOUSANDS, titled
from supplyroute.report.joint import Outcome, in_words
from supplyroute.report.terminal import printable

MAX_BARS = 30
RED = "#b3261e"


def joint_figures(result: Outcome) -> Iterator[Figure]:
    yield _cost_by_part(result)
    if vehicles := [load for load in result.loads if load.fill is not None]:
        yield _fill_by_load(vehicles)
    yield from map(_floor_by_day, result.storage)


def _cost_by_part(result: Outcome) -> Figure:
    plans: list[Any] = [plan for plan in result.plans if plan]
    plans.sort(key=lambda plan: max(plan.do_nothing.total, plan.cost.total))
    title = "Expected cost by part" if len(plans) <= MAX_BARS else f"The {MAX_BARS} parts that cost most"
    plans = plans[-MAX_BARS:]

    figure = titled(title, 8, 1.5 + 0.4 * len(plans))
    axes = figure.subplots()
    places = np.arange(len(plans))
    axes.barh(places + 0.2, [plan.do_nothing.total for plan in plans], 0.4, color=GREY, label="Doing nothing")
    axes.barh(places - 0.2, [plan.cost.total for plan in plans], 0.4, color=BLUE, label="With the plan")
    axes.set_yticks(places, [printable(plan.part) for plan in plans])
    axes.xaxis.set_major_formatter(THOUSANDS)
    axes.legend(loc="lower right")
    return figure


def _fill_by_load(loads: list[Load]) -> Figure:
    title = "How full the loads are" if len(loads) <= MAX_BARS else f"How full the first {MAX_BARS} loads are"
    loads = loads[:MAX_BARS]

    figure = titled(title, 10, 1.2 + 0.35 * len(loads))
    axes = figure.subplots()
    bars = axes.barh(range(len(loads)), [load.fill or 0 for load in loads], 0.6, color=BLUE)
    axes.bar_label(bars, [f" {load.places_taken:.3g} of {load.places:g}" for load in loads])
    axes.set_yticks(range(len(loads)), [printable(in_words(load)) for load in loads])
    axes.set_xlim(0, max(1, axes.get_xlim()[1]))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.invert_yaxis()
    return figure


def _floor_by_day(floor: FloorUse) -> Figure:
    figure = titled(f"{floor.site}: pallets at the close of day", 8, 3.6)
    axes = figure.subplots()
    dates: Any = [day.date for day in floor.days]
    within = [day.pallets - day.overflow for day in floor.days]

    axes.bar(dates, within, color=BLUE, label="With the plan")
    axes.bar(dates, [day.overflow for day in floor.days], bottom=within, color=RED, label="Overflow")
    axes.plot(dates, [day.do_nothing_pallets for day in floor.days], "--", color=GREY, label="Doing nothing")
    axes.axhline(floor.max_pallets, color="black", linewidth=0.8, label="What it holds")
    axes.yaxis.set_major_formatter(THOUSANDS)
    figure.legend(loc="outside lower center", ncols=4)
    return figure
