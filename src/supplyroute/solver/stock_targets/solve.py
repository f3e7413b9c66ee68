"""A part's stock targets, and what improvements would save."""

from collections import ChainMap
from collections.abc import Iterator

import numpy as np

from supplyroute.contracts.base.problems import InputWarning, Location, ProblemError, fault, invalid_input
from supplyroute.contracts.stock.stock_targets import Scenario, StockTargetInput
from supplyroute.contracts.stock.stock_targets_result import ScenarioSaving, StockTargetResult
from supplyroute.solver.control import Control
from supplyroute.solver.stock_targets.forecast_error import SUPPLY_DAYS
from supplyroute.solver.stock_targets.history import HubHistory, history_warning
from supplyroute.solver.stock_targets.policy import (
    NO_DEMAND,
    DemandOutlook,
    Target,
    policy_fields,
    target_of,
    tested_levels,
)
from supplyroute.solver.stock_targets.review import SupplierReview
from supplyroute.solver.stock_targets.terms import Costs, Terms
from supplyroute.solver.stock_targets.tested import pooled_test

_IMPROVEMENTS = {
    "Level pulls": {"pull_error_factor": 0.0},
    "Lead time a quarter shorter": {"lead_days_factor": 0.75},
    "Deliveries twice as often": {"delivery_interval_factor": 0.5},
    "Attach error halved": {"attach_error_factor": 0.5},
}
USUAL_SCENARIOS = [
    *(Scenario(name=name, **factors) for name, factors in _IMPROVEMENTS.items()),
    Scenario(name="All four", **ChainMap(*_IMPROVEMENTS.values())),
]
WHY_NEGATIVE = {
    "attach": "attach errors partly cancel those of product volume",
    "pull": "pulls are closer to the forecast than builds are",
}


class GivenDemand:
    """Demand as figures, with errors that are independent from day to day."""

    def __init__(self, job: StockTargetInput, terms: Terms) -> None:
        self._terms = terms
        self._demand = job.daily_demand or 0.0

        # Each figure includes the causes before it, so a cause's own variance is the step up to it.
        aggregate_sd = job.aggregate_error_sd or 0.0
        total_sd = job.daily_error_sd or 0.0
        attach_sd = total_sd if job.attach_error_sd is None else job.attach_error_sd
        variances = np.diff(np.square([0, aggregate_sd, attach_sd, total_sd]))
        self._daily_covariance = np.diag(variances)
        self.target = self.under(Scenario(name="As it is"))

    def under(self, scenario: Scenario) -> Target:
        terms = self._terms.under(scenario)
        covariance = self._daily_covariance * terms.lead_days
        outlook = DemandOutlook(daily_demand=self._demand, day_of_supply=self._demand, covariance=covariance)
        return target_of(terms, outlook, scenario)


class Hub:
    """A part's suppliers and their targets. Building one finds every fault that the schema cannot."""

    def __init__(self, job: StockTargetInput) -> None:
        days = job.working_days()
        self.history = HubHistory(days.rows, days.closed) if job.history else None
        self.costs = Costs(job, self.history.days_per_year if self.history else 365)
        self.reviews = self._reviews(self.history) if self.history else []
        self.warnings = list(self.history.warnings) if self.history else []
        self.current = [review for review in self.reviews if self._is_current(review)]

        self._sources: list[SupplierReview | GivenDemand] = list(self.current)
        if not self._sources:
            self._sources.append(GivenDemand(job, self.costs.terms(None)))
        self.targets = [source.target for source in self._sources]
        self.savings = list(self._savings(job))

    def _reviews(self, history: HubHistory) -> list[SupplierReview]:
        suppliers = history.suppliers()
        longest = max(reversed(suppliers), key=lambda each: each.days_with_pulls)  # the last of equals
        return [SupplierReview(each, self.costs.terms(each.supplier), longest) for each in suppliers]

    def _savings(self, job: StockTargetInput) -> Iterator[ScenarioSaving]:
        scenarios = USUAL_SCENARIOS if job.scenarios is None else job.scenarios
        for index, scenario in enumerate(scenarios):
            try:
                yield self._saving(scenario, job.discount_rate)
            except ProblemError as error:
                message = f"is too long for the history. {error.problem.errors[0].message}"
                location: Location = ["scenarios", index, "lead_days_factor"]
                raise invalid_input([fault(location, scenario.lead_days_factor, message)]) from None

    def _is_current(self, review: SupplierReview) -> bool:
        """Whether the supplier still counts towards the part's target. It warns of any that lags."""
        assert self.history
        today = max(each.as_of for each in self.reviews)
        behind = self.history.days_between(review.last_row, today)
        if behind > SUPPLY_DAYS:
            message = (
                f"{review.name} has no row after {review.last_row}, and is left out of the part's target."
            )
            self.warnings.append(history_warning("supplier_stopped", message))
        elif behind > 0:
            message = f"{review.name} has no row after {review.last_row}, and is taken to go on as before."
            self.warnings.append(history_warning("supplier_behind", message))
        return behind <= SUPPLY_DAYS

    def _saving(self, scenario: Scenario, discount_rate: float) -> ScenarioSaving:
        """The saving is taken to last for ever: its present value is a year's over the discount rate."""
        stock = sum(source.under(scenario).drivers.total for source in self._sources)
        saved = sum(target.drivers.total for target in self.targets) - stock
        day = sum(target.outlook.day_of_supply for target in self.targets)
        yearly = None if self.costs.yearly_holding is None else saved * self.costs.yearly_holding
        return ScenarioSaving(
            name=scenario.name,
            stock=stock,
            stock_saved=saved,
            days_saved=saved / day if day > NO_DEMAND else None,
            yearly_saving=yearly,
            net_present_value=None if yearly is None else yearly / discount_rate,
        )


def solve_stock_target(job: StockTargetInput, control: Control) -> StockTargetResult:
    hub = Hub(job)
    suppliers = [review.result() for review in hub.reviews]

    warnings = [*job.warnings(), *hub.warnings]
    for review in hub.reviews:
        warnings += review.warnings()
    current = [each for each, review in zip(suppliers, hub.reviews, strict=True) if review in hub.current]
    names = [each.id for each in current]
    for target, name in zip(hub.targets, names or [None], strict=True):
        warnings += _negative_increments(target, name, has_history=bool(suppliers))

    tested_points = [each.tested.reorder_point for each in current if each.tested]
    return StockTargetResult(
        **policy_fields(hub.targets),
        tested=tested_levels(hub.targets, sum(tested_points)) if tested_points else None,
        held_back=pooled_test(current),
        part=job.part.id,
        as_of=max((each.as_of for each in suppliers), default=None),
        underage_cost=hub.costs.underage,
        overage_cost=hub.costs.overage(job.days_between_deliveries),
        yearly_holding_cost=hub.costs.yearly_holding,
        suppliers=suppliers,
        scenarios=hub.savings,
        warnings=warnings,
        seconds=control.seconds,
    )


def _negative_increments(
    target: Target, supplier: str | None, *, has_history: bool
) -> Iterator[InputWarning]:
    whose = f"Supplier {supplier}'s" if supplier else "The"
    if target.terms.z < 0:
        message = f"{whose} service level is under a half, so its safety stock and handicaps are negative."
        yield InputWarning(code="handicap_negative", path="service_level", message=message)
        return
    for cause, why in WHY_NEGATIVE.items():
        units = getattr(target.drivers, cause)
        if units < -1e-6 * max(target.drivers.total, 1):
            message = f"{whose} {cause} handicap is {units:,.1f} units: {why}. The total is still right."
            yield InputWarning(
                code="handicap_negative",
                path="history" if has_history else "attach_error_sd",
                message=message,
            )
