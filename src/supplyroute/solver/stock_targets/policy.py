"""The (Q, R) policy, and why its stock is held."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from scipy.special import ndtri

from supplyroute.contracts.stock.stock_targets import Scenario
from supplyroute.contracts.stock.stock_targets_result import Drivers, StockLevels
from supplyroute.solver.arrays import Floats
from supplyroute.solver.stock_targets.terms import Terms

NO_DEMAND = 1e-12
Figures = TypeVar("Figures", Drivers, StockLevels)


@dataclass(frozen=True)
class Outlook:
    """Demand over the coming lead time."""

    daily_demand: float
    day_of_supply: float  # in units
    covariance: Floats  # of the aggregate, attach and pull deviations over the whole lead time

    def error_sds(self, scenario: Scenario | None = None) -> list[float]:
        """With the first deviation alone, with the first two, and with all three."""
        factors = (1, scenario.attach_error_factor, scenario.pull_error_factor) if scenario else (1, 1, 1)
        sums = np.tril(np.ones((3, 3))) * factors
        return [math.sqrt(max(variance, 0.0)) for variance in np.diag(sums @ self.covariance @ sums.T)]


@dataclass(frozen=True)
class Target:
    terms: Terms
    outlook: Outlook
    demand_sd: float  # over a lead time that itself varies
    levels: StockLevels
    drivers: Drivers


def target_of(terms: Terms, outlook: Outlook, scenario: Scenario | None = None) -> Target:
    z, demand = terms.z, outlook.daily_demand
    aggregate, attach, pull = outlook.error_sds(scenario)
    demand_sd = math.hypot(pull, demand * terms.lead_days_sd)
    safety_stock, par = z * demand_sd, demand * (terms.lead_days + terms.days_between_deliveries / 2)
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
    levels, drivers = (
        _scaled([each.levels for each in targets], 1),
        _scaled([each.drivers for each in targets], 1),
    )
    demands = [each.outlook.daily_demand for each in targets]
    service_levels = [each.terms.service_level for each in targets]
    service_level = service_levels[0]
    if len(set(service_levels)) > 1:
        service_level = float(np.average(service_levels, weights=np.add(demands, NO_DEMAND)))
    day = sum(each.outlook.day_of_supply for each in targets)
    return dict(levels) | {
        "service_level": service_level,
        "z": float(ndtri(service_level)),
        "daily_demand": sum(demands),
        "days_of_supply": _scaled([levels], day) if day > NO_DEMAND else None,
        "breakdown": drivers,
        "breakdown_percent": _scaled([drivers], drivers.total / 100) if drivers.total > NO_DEMAND else None,
    }


def _scaled(figures: Sequence[Figures], unit: float) -> Figures:
    kind = type(figures[0])
    return kind(**{name: sum(getattr(each, name) for each in figures) / unit for name in kind.model_fields})
