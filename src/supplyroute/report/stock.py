"""What stock targets and service-parts levels show people."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from supplyroute.contracts.history.held_back import Achievement
from supplyroute.contracts.stock.service_parts_result import ServicePartsResult, StoreStock
from supplyroute.contracts.stock.stock_targets_result import StockTargetResult, SupplierTarget, TestedLevels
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
    yield _levels_table(result)
    if result.tested:
        yield Text("Use the tested levels. They allow for bias, skew, lasting errors and one look a day.")
    if test := result.held_back:
        yield heading(f"Service in the last {test.days} days, with levels set from the days before")
        rows = [
            [
                f"{each.promised:.1%}" + " (asked for)" * (each is test),
                _achieved(each),
                f"{each.formula_achieved:.1%}",
            ]
            for each in (test, *test.curve)
        ]
        yield table(["Promised", "Tested", "By the formula"], rows, numbers_from=1)
    percent = dict(result.breakdown_percent or ())
    yield heading("Why the stock is held" + ", by the formula" * bool(result.tested))
    drivers = DRIVERS | {"total": "Total"}
    rows = [
        [name, figure(getattr(result.breakdown, key)), figure(percent.get(key))]
        for key, name in drivers.items()
    ]
    yield table(["", "Units", "Per cent"], rows, numbers_from=1)
    if result.suppliers:
        yield heading("Suppliers: today's policy, and the history's means")
        headings = ["", "Reorder at", "Order", "Recommended", "Held", "Service", "Achieved", "Implied"]
        yield table(headings, list(map(_supplier_row, result.suppliers)), numbers_from=1)
    if result.scenarios:
        yield heading("What each improvement would save")
        rows = [
            [each.name, figure(each.stock_saved), figure(each.days_saved)]
            + [figure(value, ",.0f") for value in (each.yearly_saving, each.net_present_value)]
            for each in result.scenarios
        ]
        yield table(["", "Units", "Days", "A year", "Present value"], rows, numbers_from=1)
    yield from warning_sections(result.warnings)


def _levels_table(result: StockTargetResult) -> RenderableType:
    def columns(key: str, levels: StockTargetResult | TestedLevels) -> list[str]:
        units = getattr(levels, key, getattr(result, key))  # par and the order quantity are the same in both
        return [figure(units), figure(getattr(levels.days_of_supply, key, None))]

    if not result.tested:
        return table(
            ["", "Units", "Days"],
            [[name, *columns(key, result)] for key, name in LEVELS.items()],
            numbers_from=1,
        )
    rows = [[name, *columns(key, result.tested), *columns(key, result)] for key, name in LEVELS.items()]
    return table(["", "Tested", "Days", "By the formula", "Days"], rows, numbers_from=1)


def _supplier_row(supplier: SupplierTarget) -> list[str]:
    recommended = supplier.mean_tested_recommended if supplier.tested else supplier.mean_recommended
    units = (
        (supplier.tested or supplier).reorder_point,
        supplier.order_quantity,
        recommended,
        supplier.mean_actual,
    )
    achieved = supplier.held_back.achieved if supplier.held_back else None
    levels = (supplier.service_level, achieved, supplier.implied_service_level)
    return [supplier.id or "", *map(figure, units), *(figure(level, ".1%") for level in levels)]


def _achieved(test: Achievement | None) -> str:
    return f"{test.achieved:.1%} ± {100 * test.margin:.1f}" if test else "-"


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
    if test := store.held_back:
        rates = [[*row, _achieved(test.classes.get(row[0]))] for row in rates]
    yield table(["Class", "Target", "Fill rate", *["Achieved"] * bool(test)], rates, numbers_from=1)
    if test:
        yield Text(
            f"Stocked this way without its last {test.periods} periods, the store would have filled "
            f"{_achieved(test)} in them, for a promise of {test.promised:.1%}."
        )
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
