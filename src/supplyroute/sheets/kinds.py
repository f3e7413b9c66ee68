"""How each kind of job is read from sheets, and how its results are laid out as tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from supplyroute.contracts.kinds import KINDS, Kind
from supplyroute.sheets.export import history, loads, plans, stock
from supplyroute.sheets.export.general import general_pages
from supplyroute.sheets.export.pages import Row
from supplyroute.sheets.formats.saving import Page
from supplyroute.sheets.forms import (
    backtest,
    delay_fit,
    forecast_fit,
    service_parts,
    shortage_fit,
    stock_targets,
)
from supplyroute.sheets.forms.form import Form
from supplyroute.sheets.template_kinds import PLANNING_KINDS


@dataclass(frozen=True)
class SheetUse:
    pages: Callable[[Sequence[Row]], list[Page]]
    form: Form | None = None  # None if it is read from the planning workbook, or from JSON alone


# Sheets that do not name their kind are tried against the forms in this order. The headings that mark the
# last two are the commonest words.
SHEET_USES = {
    "routing": SheetUse(plans.plan_pages),
    "beat-plan": SheetUse(plans.plan_pages),
    "evaluation": SheetUse(plans.plan_pages),
    "frontier": SheetUse(plans.frontier_pages),
    "joint-routing": SheetUse(loads.joint_pages),
    "joint-evaluation": SheetUse(loads.joint_pages),
    "allocation": SheetUse(plans.plan_pages),
    "allocation-evaluation": SheetUse(plans.priced_shipment_pages),
    "prioritization": SheetUse(plans.prioritization_pages),
    "stock-target": SheetUse(stock.stock_target_pages, stock_targets.FORM),
    "fit-forecast-error": SheetUse(history.forecast_fit_pages, forecast_fit.FORM),
    "fit-shortage-cost": SheetUse(history.shortage_fit_pages, shortage_fit.FORM),
    "backtest": SheetUse(history.backtest_pages, backtest.FORM),
    "service-parts": SheetUse(stock.service_parts_pages, service_parts.FORM),
    "fit-delays": SheetUse(history.delay_fit_pages, delay_fit.FORM),
}
FORMS = {name: use.form for name, use in SHEET_USES.items() if use.form}
SHEET_KINDS = (*PLANNING_KINDS, *(KINDS[name] for name in FORMS))


def result_pages(kind: Kind, results: Sequence[Row]) -> list[Page]:
    """`results` are as JSON has them. The first table is what a CSV file holds, so it stays even if empty."""
    pages = SHEET_USES[kind.name].pages if kind.is_shown else general_pages
    first, *others = pages(results)
    return [first, *(page for page in others if page.rows)]
