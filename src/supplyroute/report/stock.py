"""What stock targets and service-parts levels show people."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from supplyroute.contracts.stock.service_parts_result import ServicePartsResult, StoreStock
from supplyroute.contracts.stock.stock_targets_result import StockTargetResult
from supplyroute.report.plan import STOPPED, warning_sections
from supplyroute.report.tables import figure, heading, money, table
from supplyroute.report.terminal import printable

LEVELS = {
    "reorder_point": "Reorder point",
    "order_quantity": "Order quantity",
    "safety_stock": "Safety stock",
    "par": "Par",
    "average_system_inventory": "Average system inventory",
}
DRIVERS = {
    "par": "Par",
    "aggregate": "Buyer: aggregate error",
    "attach": "Buyer: attach error",
    "pull": "Buyer: pull error",
    "lead_time": "Supplier: lead time",
    "allowance": "Supplier: allowance",
}
MAX_PARTS_SHOWN = 30


def stock_target_sections(result: StockTargetResult) -> Iterator[RenderableType]:
    yield Text(
        printable(f"Part {result.part}" + f", as of {result.as_of}" * bool(result.as_of)),
        style="bold underline",
    )
    yield heading(f"Policy for a service level of {result.service_level:.2%} (z = {result.z:.2f})")
    days, percent = (dict(each or ()) for each in (result.days_of_supply, result.breakdown_percent))
    rows = [[name, figure(getattr(result, key)), figure(days.get(key))] for key, name in LEVELS.items()]
    yield table(["", "Units", "Days"], rows, numbers_from=1)
    yield heading("Why the stock is held")
    drivers = DRIVERS | {"total": "Total"}
    rows = [
        [name, figure(getattr(result.breakdown, key)), figure(percent.get(key))]
        for key, name in drivers.items()
    ]
    yield table(["", "Units", "Per cent"], rows, numbers_from=1)
    if result.suppliers:
        yield heading("Suppliers: today's policy, and the history's means")
        rows = [
            [
                each.id or "",
                *map(
                    figure, (each.reorder_point, each.order_quantity, each.mean_recommended, each.mean_actual)
                ),
            ]
            + [figure(level, ".1%") for level in (each.service_level, each.implied_service_level)]
            for each in result.suppliers
        ]
        yield table(
            ["", "Reorder at", "Order", "Recommended", "Held", "Service", "Implied"], rows, numbers_from=1
        )
    if result.scenarios:
        yield heading("What each improvement would save")
        rows = [
            [each.name, figure(each.stock_saved), figure(each.days_saved)]
            + [figure(value, ",.0f") for value in (each.yearly_saving, each.net_present_value)]
            for each in result.scenarios
        ]
        yield table(["", "Units", "Days", "A year", "Present value"], rows, numbers_from=1)
    yield from warning_sections(result.warnings)


def service_parts_sections(result: ServicePartsResult) -> Iterator[RenderableType]:
    for store in result.stores:
        yield from _store_sections(store)
        yield Text()
    yield Text(
        f"Investment {money(result.investment)}; by marginal analysis {money(result.greedy_investment)}.\n"
        f"{STOPPED[result.stop_reason]} after {result.seconds:.1f} s. No stock that meets the targets "
        f"costs under {money(result.lower_bound)} (a gap of {result.gap:.2%})."
    )
    yield from warning_sections(result.warnings)


def _store_sections(store: StoreStock) -> Iterator[RenderableType]:
    yield Text(printable(f"Store {store.id}: {money(store.investment)}"), style="bold underline")
    rates = [[name, f"{store.targets[name]:.2%}", f"{rate:.2%}"] for name, rate in store.fill_rates.items()]
    yield table(["Class", "Target", "Fill rate"], rates, numbers_from=1)
    yield heading("Stock")
    shown = sorted(store.parts, key=lambda part: -part.investment)[:MAX_PARTS_SHOWN]
    rows = [
        [each.part, f"{each.stock:,}", money(each.investment), figure(each.fill_rate, ".1%")]
        for each in shown
    ]
    yield table(["Part", "Units", "Investment", "Fill rate"], rows, numbers_from=1)
    if len(store.parts) > len(shown):
        yield Text(f"And {len(store.parts) - len(shown):,} more, which --out or --json gives.")
    if store.curve:
        yield heading("If every class had one target")
        rows = [
            [f"{point.target:.1%}", money(point.investment), money(point.greedy_investment)]
            for point in store.curve
        ]
        yield table(["Target", "Investment", "By marginal analysis"], rows, numbers_from=0)
