"""The figures of stock targets and of service parts."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import TYPE_CHECKING

from supplyroute.contracts.base import plausible_limits as limits
from supplyroute.contracts.base.plausibility import Figure, Path, fields_of, in_words, peaks
from supplyroute.contracts.history.plausibility import column_figures, date_figures

if TYPE_CHECKING:
    from supplyroute.contracts.stock.service_parts import ServicePartsInput, Store
    from supplyroute.contracts.stock.stock_targets import HistoryDay, StockTargetInput, Supplier

TERMS = {
    "lead_days": limits.INTERVAL,
    "days_between_deliveries": limits.INTERVAL,
    "supplier_handicap_days": limits.NOTICE,
}
FLOWS = ("forecast", "pulls", "builds", "system_forecast", "system_builds")
HOLDINGS = ("stock", "in_transit", "receipts")


def stock_target_figures(job: "StockTargetInput") -> Iterator[Figure]:
    part = job.part.id
    yield from fields_of(job, (), part, discount_rate=limits.TOLERANCE)
    yield from fields_of(
        job.overage, ("overage",), part, capital_rate=limits.RATE, price_erosion_rate=limits.RATE
    )
    for field in ("daily_error_sd", "aggregate_error_sd", "attach_error_sd"):
        if job.daily_demand and (error := getattr(job, field)):
            yield Figure(limits.DAILY_ERROR, (field,), f"The {field} of {part}", error / job.daily_demand)
    yield from _terms_figures(job, (), part, job.lead_days)
    for index, supplier in enumerate(job.suppliers):
        yield from _terms_figures(supplier, ("suppliers", index), supplier.id, job.lead_days)
    yield from _hub_history_figures(job.history, part)


def _terms_figures(
    terms: "StockTargetInput | Supplier", path: Path, owner: str, usual_lead_days: float
) -> Iterator[Figure]:
    yield from fields_of(terms, path, owner, **TERMS)
    spread = (terms.lead_days_sd or 0) / max(terms.lead_days or usual_lead_days, 1)
    yield Figure(limits.LEAD_ERROR, (*path, "lead_days_sd"), f"The lead_days_sd of {owner}", spread)


def _hub_history_figures(history: list["HistoryDay"], part: str) -> Iterator[Figure]:
    yield from date_figures(history, "history", "date")
    by_supplier: dict[str, dict[int, HistoryDay]] = defaultdict(dict)
    for index, row in enumerate(history):
        by_supplier[row.supplier or part][index] = row
    for owner, rows in by_supplier.items():
        for field in FLOWS:
            yield from column_figures(rows, "history", field, owner, limits.SPIKE)
        per_day = fmean(max(row.forecast, row.pulls or 0) for row in rows.values())
        if not per_day:
            continue
        for field in HOLDINGS:
            held = {index: abs(getattr(row, field) or 0) for index, row in rows.items()}
            index = max(held, key=held.__getitem__)
            subject = f"The {field} of {owner} on {rows[index].date}, {in_words(held[index])},"
            yield Figure(limits.STOCK, ("history", index, field), subject, held[index] / per_day)


def service_parts_figures(job: "ServicePartsInput") -> Iterator[Figure]:
    yield from fields_of(job, (), "the history", period_days=limits.INTERVAL)
    yield from fields_of(job.options, ("options",), "the options", relative_gap=limits.TOLERANCE)
    costs = {index: part.unit_cost for index, part in enumerate(job.parts)}
    for index, times in peaks(costs, limits.SPARE_OUTLIER, min_peak=0):
        subject = f"The unit_cost of {job.parts[index].id}"
        yield Figure(limits.SPARE_OUTLIER, ("parts", index, "unit_cost"), subject, times)
    for index, store in enumerate(job.stores):
        yield from _store_figures(store, ("stores", index))


def _store_figures(store: "Store", path: Path) -> Iterator[Figure]:
    yield from fields_of(store, path, store.id, lead_days=limits.INTERVAL)
    for field, limit in (("part_lead_days", limits.INTERVAL), ("variance_to_mean", limits.DISPERSION)):
        for part, value in getattr(store, field).items():
            yield Figure(limit, (*path, field, part), f"The {field} of {part} at {store.id}", value)
    for index, served in enumerate(store.classes):
        row = (*path, "classes", index)
        yield from fields_of(served, row, f"{served.id} at {store.id}", target=limits.SERVICE)
        for part, times in peaks(served.demand_per_day, limits.SPARE_OUTLIER, min_peak=0):
            subject = f"The demand_per_day of {part} at {store.id}"
            yield Figure(limits.SPARE_OUTLIER, (*row, "demand_per_day", part), subject, times)
        for part, history in served.history.items():
            for period, times in peaks(dict(enumerate(history)), limits.LUMP):
                subject = f"The demand for {part} at {store.id} in period {period + 1}"
                yield Figure(limits.LUMP, (*row, "history", part, period), subject, times)
