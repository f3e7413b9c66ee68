"""A supplier's terms, and the service level that the costs call for."""

from dataclasses import dataclass, replace
from typing import Self

from scipy.special import ndtri

from supplyroute.contracts.base.fields import HIGHEST_SERVICE_LEVEL
from supplyroute.contracts.base.problems import fault, invalid_input
from supplyroute.contracts.stock.stock_targets import Scenario, StockTargetInput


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
    def __init__(self, job: StockTargetInput, days_per_year: float) -> None:
        self._job, self._days_per_year = job, job.days_per_year or days_per_year
        self.underage, self.yearly_holding = job.underage_cost, None
        if parts := job.underage:
            self.underage = parts.lost_margin * parts.lost_share + parts.expedite_cost * parts.expedite_share
        if held := job.overage:
            self.yearly_holding = (
                held.unit_cost * (held.capital_rate + held.price_erosion_rate) + held.storage_cost
            )
        elif job.overage_cost is not None and job.days_between_deliveries >= 1e-6:
            self.yearly_holding = job.overage_cost * self._days_per_year / job.days_between_deliveries

    def overage(self, days_between_deliveries: float) -> float | None:
        is_as_given = not self._job.overage and days_between_deliveries == self._job.days_between_deliveries
        if is_as_given or self.yearly_holding is None:
            return self._job.overage_cost
        return self.yearly_holding * days_between_deliveries / self._days_per_year

    def terms(self, supplier: str | None) -> Terms:
        names = (
            "lead_days",
            "lead_days_sd",
            "days_between_deliveries",
            "supplier_handicap_days",
            "service_level",
        )
        values = {name: getattr(self._job, name) for name in names}
        for own in (each for each in self._job.suppliers if each.id == supplier):
            values |= own.model_dump(include=set(names), exclude_none=True)
        overage = self.overage(values["days_between_deliveries"])
        if self._job.overage and not (values["service_level"] or values["days_between_deliveries"]):
            message = "should be above 0, since the overage cost is that of holding a unit for so long"
            raise invalid_input([fault(["days_between_deliveries"], 0, message)])
        values["service_level"] = values["service_level"] or self._critical_fractile(overage or 0.0)
        return Terms(**values, overage_cost=overage)

    def _critical_fractile(self, overage: float) -> float:
        underage = self.underage or 0.0
        level = underage and underage / (underage + overage)
        if not 1 - HIGHEST_SERVICE_LEVEL <= level <= HIGHEST_SERVICE_LEVEL:
            side, value = ("overage", overage) if level > 0.5 else ("underage", underage)
            message = f"is so small beside the other cost that it makes the service level {level:.0f}"
            raise invalid_input(
                [fault([side if getattr(self._job, side) else f"{side}_cost"], value, message)]
            )
        return level
