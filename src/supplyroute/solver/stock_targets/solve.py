"""A part's stock targets, and what improvements would save."""

from collections.abc import Iterator

import numpy as np

from supplyroute.contracts.base.problems import InputWarning, Location, ProblemError, fault, invalid_input
from supplyroute.contracts.stock.stock_targets import Scenario, StockTargetInput
from supplyroute.contracts.stock.stock_targets_result import ScenarioSaving, StockTargetResult
from supplyroute.solver.control import Control
from supplyroute.solver.stock_targets.forecast_error import SUPPLY_DAYS
from supplyroute.solver.stock_targets.history import History, history_warning
from supplyroute.solver.stock_targets.policy import NO_DEMAND, Outlook, Target, policy_fields, target_of
from supplyroute.solver.stock_targets.review import SupplierReview
from supplyroute.solver.stock_targets.terms import Costs, Terms

_IMPROVEMENTS = {
    "Level pulls": {"pull_error_factor": 0.0},
    "Lead time a quarter shorter": {"lead_days_factor": 0.75},
    "Deliveries twice as often": {"delivery_interval_factor": 0.5},
    "Attach error halved": {"attach_error_factor": 0.5},
}
USUAL_SCENARIOS = [
    *(Scenario(name=name, **factors) for name, factors in _IMPROVEMENTS.items()),
    Scenario(
        name="All four",
        **{key: value for factors in _IMPROVEMENTS.values() for key, value in factors.items()},
    ),
]
WHY_NEGATIVE = {
    "attach": "attach errors partly cancel those of product volume",
    "pull": "pulls are closer to the forecast than builds are",
}


class GivenDemand:
    """Demand as figures, with errors that are independent from day to day."""

    def __init__(self, job: StockTargetInput, terms: Terms) -> None:
        self._terms, self._demand, total = terms, job.daily_demand or 0.0, job.daily_error_sd or 0.0
        attach = total if job.attach_error_sd is None else job.attach_error_sd
        self._daily_covariance = np.diag(np.diff(np.square([0, job.aggregate_error_sd or 0, attach, total])))
        self.target = self.under(Scenario(name="As it is"))

    def under(self, scenario: Scenario) -> Target:
        terms = self._terms.under(scenario)
        return target_of(
            terms, Outlook(self._demand, self._demand, self._daily_covariance * terms.lead_days), scenario
        )


class Hub:
    """Building one finds every fault that the schema cannot."""

    def __init__(self, job: StockTargetInput) -> None:
        days = job.working_days()
        self.history = History(days.rows, days.closed) if job.history else None
        self.costs = costs = Costs(job, self.history.days_per_year if self.history else 365)
        histories = self.history.suppliers() if self.history else []
        by_length = sorted(histories, key=lambda each: each.days_with_pulls)
        self.reviews = [SupplierReview(each, costs.terms(each.supplier), by_length[-1]) for each in histories]
        self.warnings = list(self.history.warnings) if self.history else []
        self.current = [each for each in self.reviews if self._is_current(each)]
        self._sources: list[SupplierReview | GivenDemand] = [*self.current] or [
            GivenDemand(job, costs.terms(None))
        ]
        self.targets = [source.target for source in self._sources]
        scenarios = USUAL_SCENARIOS if job.scenarios is None else job.scenarios
        self.savings = []
        for index, scenario in enumerate(scenarios):
            try:
                self.savings.append(self._saving(scenario, job.discount_rate))
            except ProblemError as error:
                message = f"is too long for the history. {error.problem.errors[0].message}"
                location: Location = ["scenarios", index, "lead_days_factor"]
                raise invalid_input([fault(location, scenario.lead_days_factor, message)]) from None

    def _is_current(self, review: SupplierReview) -> bool:
        assert self.history
        behind = self.history.days_between(review.last_row, max(each.as_of for each in self.reviews))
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
    warnings = [
        *job.warnings(),
        *hub.warnings,
        *(each for review in hub.reviews for each in review.warnings()),
    ]
    names = [each.id for each, review in zip(suppliers, hub.reviews, strict=True) if review in hub.current]
    for target, name in zip(hub.targets, names or [None], strict=True):
        warnings += _negative_increments(target, name, has_history=bool(suppliers))
    return StockTargetResult(
        **policy_fields(hub.targets),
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
        if (units := getattr(target.drivers, cause)) < -1e-6 * max(target.drivers.total, 1):
            message = f"{whose} {cause} handicap is {units:,.1f} units: {why}. The total is still right."
            yield InputWarning(
                code="handicap_negative",
                path="history" if has_history else "attach_error_sd",
                message=message,
            )
