"""The (Q, R) policy, and why its stock is held."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from scipy.special import ndtri

from supplyroute.contracts.stock.stock_targets import Scenario
from supplyroute.contracts.stock.stock_targets_result import Drivers, StockLevels, TestedLevels
from supplyroute.solver.arrays import Floats
from supplyroute.solver.stock_targets.terms import Terms

NO_DEMAND = 1e-12
Figures = TypeVar("Figures", Drivers, StockLevels)


@dataclass(frozen=True)
class DemandOutlook:
    """Demand over the coming lead time."""

    daily_demand: float
    day_of_supply: float  # in units
    covariance: Floats  # of the aggregate, attach and pull deviations over the whole lead time

    def error_sds(self, scenario: Scenario | None = None) -> list[float]:
        """With the first deviation alone, with the first two, and with all three."""
        factors = (1, scenario.attach_error_factor, scenario.pull_error_factor) if scenario else (1, 1, 1)
        running_sums = np.tril(np.ones((3, 3))) * factors
        variances = np.diag(running_sums @ self.covariance @ running_sums.T)
        return [math.sqrt(max(variance, 0.0)) for variance in variances]


@dataclass(frozen=True)
class Target:
    terms: Terms
    outlook: DemandOutlook
    demand_sd: float  # over a lead time that itself varies
    levels: StockLevels
    drivers: Drivers


def target_of(terms: Terms, outlook: DemandOutlook, scenario: Scenario | None = None) -> Target:
    """The stock levels of Kapuscinski et al., "Inventory Decisions in Dell's Supply Chain" (2004).

        d    daily demand                       L    lead time, in days
        T    days between deliveries            sL   its standard deviation
        z    the service level's quantile       sE   standard deviation of the forecast error over L

        safety stock   = z * sqrt(sE^2 + (d sL)^2)
        reorder point  = d L + safety stock
        order quantity = d T
        par            = d (L + T / 2)

    Par is the stock that would be needed with no variation at all. Each handicap is the rise in safety
    stock when its cause is added to those before it, so the handicaps add up to the safety stock.
    """
    z = terms.z
    demand = outlook.daily_demand
    aggregate, attach, pull = outlook.error_sds(scenario)
    demand_sd = math.hypot(pull, demand * terms.lead_days_sd)

    safety_stock = z * demand_sd
    par = demand * (terms.lead_days + terms.days_between_deliveries / 2)
    allowance = demand * terms.supplier_handicap_days
    levels = StockLevels(
        safety_stock=safety_stock,
        reorder_point=demand * terms.lead_days + safety_stock,
        order_quantity=demand * terms.days_between_deliveries,
        par=par,
        average_system_inventory=par + safety_stock,
    )
    drivers = Drivers(
        par=par,
        aggregate=z * aggregate,
        attach=z * (attach - aggregate),
        pull=z * (pull - attach),
        lead_time=z * (demand_sd - pull),
        allowance=allowance,
        total=par + safety_stock + allowance,
    )
    return Target(terms, outlook, demand_sd, levels, drivers)


def policy_fields(targets: Sequence[Target]) -> dict[str, Any]:
    """Those of a `Policy`, for one supplier or the sum of several."""
    levels = _added_up([target.levels for target in targets])
    drivers = _added_up([target.drivers for target in targets])
    day_of_supply = sum(target.outlook.day_of_supply for target in targets)
    service_level = _service_level(targets)
    return dict(levels) | {
        "service_level": service_level,
        "z": float(ndtri(service_level)),
        "daily_demand": sum(target.outlook.daily_demand for target in targets),
        "days_of_supply": _in_units_of(levels, day_of_supply) if day_of_supply > NO_DEMAND else None,
        "breakdown": drivers,
        "breakdown_percent": _in_units_of(drivers, drivers.total / 100)
        if drivers.total > NO_DEMAND
        else None,
    }


def tested_levels(targets: Sequence[Target], reorder_point: float) -> TestedLevels:
    """The targets' levels, added up and moved to another reorder point."""
    levels = _added_up([target.levels for target in targets])
    rise = reorder_point - levels.reorder_point
    moved = {
        name: getattr(levels, name) + rise
        for name in ("reorder_point", "safety_stock", "average_system_inventory")
    }
    day_of_supply = sum(target.outlook.day_of_supply for target in targets)
    in_days = (
        _in_units_of(levels.model_copy(update=moved), day_of_supply) if day_of_supply > NO_DEMAND else None
    )
    return TestedLevels(**moved, days_of_supply=in_days)


def _service_level(targets: Sequence[Target]) -> float:
    """The suppliers' own, weighted by demand if they differ."""
    levels = [target.terms.service_level for target in targets]
    if len(set(levels)) == 1:
        return levels[0]
    weights = [target.outlook.daily_demand + NO_DEMAND for target in targets]
    return float(np.average(levels, weights=weights))


def _added_up(figures: Sequence[Figures]) -> Figures:
    model = type(figures[0])
    totals = {name: sum(getattr(each, name) for each in figures) for name in model.model_fields}
    return model(**totals)


def _in_units_of(figures: Figures, unit: float) -> Figures:
    return type(figures)(**{name: value / unit for name, value in figures})
