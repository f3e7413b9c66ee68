"""How each kind of result is shown: as text, and as charts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from rich.console import RenderableType

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.kinds import kind_of_result
from supplyroute.report import delays, history, joint, routing, stock, warehouse
from supplyroute.report.general import general_sections

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Report:
    sections: Callable[[Any], Iterator[RenderableType]] = general_sections
    charts: str | None = None  # `module:function` under `report.charts`, since Matplotlib is slow to import


REPORTS = {
    "routing": Report(routing.routing_sections, "plans:plan_figures"),
    "beat-plan": Report(routing.beaten_plan_sections, "plans:plan_figures"),
    "evaluation": Report(routing.evaluation_sections, "plans:plan_figures"),
    "frontier": Report(routing.frontier_sections, "plans:frontier_figures"),
    "joint-routing": Report(joint.joint_sections, "joint:joint_figures"),
    "joint-evaluation": Report(joint.joint_evaluation_sections, "joint:joint_figures"),
    "allocation": Report(warehouse.allocation_sections, "plans:plan_figures"),
    "allocation-evaluation": Report(warehouse.allocation_evaluation_sections, "plans:plan_figures"),
    "prioritization": Report(warehouse.prioritization_sections, "plans:prioritization_figures"),
    "stock-target": Report(stock.stock_target_sections, "stock:stock_target_figures"),
    "service-parts": Report(stock.service_parts_sections, "stock:service_parts_figures"),
    "fit-forecast-error": Report(history.forecast_fit_sections, "history:forecast_fit_figures"),
    "fit-delays": Report(delays.delay_fit_sections, "history:delay_fit_figures"),
    "fit-shortage-cost": Report(history.shortage_fit_sections, "history:shortage_fit_figures"),
    "backtest": Report(history.backtest_sections, "history:backtest_figures"),
}


def sections_of(result: Output) -> Iterator[RenderableType]:
    return REPORTS[kind_of_result(result).name].sections(result)


def figures_of(result: Output) -> "Iterator[Figure]":
    if name := REPORTS[kind_of_result(result).name].charts:
        yield from resolve_name(f"supplyroute.report.charts.{name}")(result)
