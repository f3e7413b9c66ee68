"""A supplier's terms, and the service level that the costs call for."""

from dataclasses import dataclass, replace
from typing import Self

from scipy.special import ndtri

from supplyroute.contracts.base.fields import HIGHEST_SERVICE_LEVEL
from supplyroute.contracts.base.problems import fault, invalid_input
from supplyroute.contracts.stock.stock_targets import Scenario, StockTargetInput

# The job gives these for all suppliers, and each may have its own.
SUPPLIER_TERMS = {
    "lead_days",
    "lead_days_sd",
    "days_between_deliveries",
    "supplier_handicap_days",
    "service_level",
}


@dataclass(frozen=True)
class Terms:
    lead_days: float
    lead_days_sd: float
    days_between_deliveries: float
    supplier_handicap_days: float
    service_level: float
    overage_cost: float | None

    @property
    def z(self) -> float:
        return float(ndtri(self.service_level))

    def under(self, scenario: Scenario) -> Self:
        return replace(
            self,
            lead_days=self.lead_days * scenario.lead_days_factor,
            days_between_deliveries=self.days_between_deliveries * scenario.delivery_interval_factor,
        )


class Costs:
    """What a unit too few and a unit too many cost, as given or built up as in Kapuscinski et al. (2004).

    underage       = lost margin * share of orders lost + expediting cost * share expedited
    yearly holding = unit cost * (capital rate + price erosion rate) + storage cost
    overage        = yearly holding * days between deliveries / days per year
    """

    def __init__(self, job: StockTargetInput, days_per_year: float) -> None:
        self._job = job
        self._days_per_year = job.days_per_year or days_per_year

        self.underage = job.underage_cost
        if short := job.underage:
            self.underage = short.lost_margin * short.lost_share + short.expedite_cost * short.expedite_share

        self.yearly_holding: float | None = None
        if held := job.overage:
            yearly_rate = held.capital_rate + held.price_erosion_rate
            self.yearly_holding = held.unit_cost * yearly_rate + held.storage_cost
        elif job.overage_cost is not None and job.days_between_deliveries >= 1e-6:
            self.yearly_holding = job.overage_cost * self._days_per_year / job.days_between_deliveries

    def overage(self, days_between_deliveries: float) -> float | None:
        is_as_given = not self._job.overage and days_between_deliveries == self._job.days_between_deliveries
        if is_as_given or self.yearly_holding is None:
            return self._job.overage_cost
        return self.yearly_holding * days_between_deliveries / self._days_per_year

    def terms(self, supplier: str | None) -> Terms:
        values = {name: getattr(self._job, name) for name in SUPPLIER_TERMS}
        for own in self._job.suppliers:
            if own.id == supplier:
                values |= own.model_dump(include=SUPPLIER_TERMS, exclude_none=True)

        overage = self.overage(values["days_between_deliveries"])
        if not values["service_level"]:
            if self._job.overage and not values["days_between_deliveries"]:
                message = "should be above 0, since the overage cost is that of holding a unit for so long"
                raise invalid_input([fault(["days_between_deliveries"], 0, message)])
            values["service_level"] = self._critical_fractile(overage or 0.0)
        return Terms(**values, overage_cost=overage)

    def _critical_fractile(self, overage: float) -> float:
        """The newsvendor's service level: underage / (underage + overage)."""
        underage = self.underage or 0.0
        level = underage / (underage + overage) if underage else 0.0
        if 1 - HIGHEST_SERVICE_LEVEL <= level <= HIGHEST_SERVICE_LEVEL:
            return level

        side, value = ("overage", overage) if level > 0.5 else ("underage", underage)
        field = side if getattr(self._job, side) else f"{side}_cost"
        message = f"is so small beside the other cost that it makes the service level {level:.0f}"
        raise invalid_input([fault([field], value, message)])
