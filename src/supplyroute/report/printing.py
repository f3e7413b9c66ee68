"""Prints any result for people."""

from collections.abc import Callable, Iterator
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.history.backtest_result import BacktestResult
from supplyroute.contracts.history.forecast_fit import ForecastFitResult
from supplyroute.contracts.history.shortage_fit import ShortageFitResult
from supplyroute.contracts.routing.result import RoutingResult
from supplyroute.contracts.routing.reviews import BeatPlanResult, FrontierResult, PlanEvaluation
from supplyroute.contracts.service.jobs import Validation
from supplyroute.contracts.stock.service_parts_result import ServicePartsResult
from supplyroute.contracts.stock.stock_targets_result import StockTargetResult
from supplyroute.contracts.warehouse.allocation_result import AllocationResult
from supplyroute.contracts.warehouse.prioritization_result import PrioritizationResult
from supplyroute.report.history import backtest_sections, forecast_fit_sections, shortage_fit_sections
from supplyroute.report.plan import warning_sections
from supplyroute.report.routing import evaluation_sections, frontier_sections, routing_sections
from supplyroute.report.stock import service_parts_sections, stock_target_sections
from supplyroute.report.terminal import console, printable
from supplyroute.report.warehouse import allocation_sections, prioritization_sections

SECTIONS: dict[type[Output], Callable[[Any], Iterator[RenderableType]]] = {
    RoutingResult: routing_sections,
    BeatPlanResult: routing_sections,
    PlanEvaluation: evaluation_sections,
    FrontierResult: frontier_sections,
    AllocationResult: allocation_sections,
    PrioritizationResult: prioritization_sections,
    StockTargetResult: stock_target_sections,
    ServicePartsResult: service_parts_sections,
    ForecastFitResult: forecast_fit_sections,
    ShortageFitResult: shortage_fit_sections,
    BacktestResult: backtest_sections,
}


def print_result(result: Output) -> None:
    out = console()
    for section in SECTIONS[type(result)](result):
        out.print(section)


def print_validation(source: str, validation: Validation) -> None:
    out = console()
    for section in (Text(printable(f"{source} is valid.")), *warning_sections(validation.warnings)):
        out.print(section)
