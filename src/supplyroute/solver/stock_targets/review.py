"""One supplier's history against its targets."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from supplyroute.contracts.base.problems import InputWarning, fault, invalid_input
from supplyroute.contracts.stock.stock_targets import Scenario
from supplyroute.contracts.stock.stock_targets_result import (
    HeldBackService,
    PastOrder,
    SupplierTarget,
    TargetDay,
)
from supplyroute.solver.arrays import Floats
from supplyroute.solver.stock_targets.forecast_error import ForecastErrors, is_measurable
from supplyroute.solver.stock_targets.history import SupplierHistory, history_warning
from supplyroute.solver.stock_targets.policy import NO_DEMAND, Target, policy_fields, target_of, tested_levels
from supplyroute.solver.stock_targets.terms import Terms
from supplyroute.solver.stock_targets.tested import Replay, Rule, held_back_warnings

ENOUGH_BUCKETS = 8  # lead times of history, for a fair measure of the error
NOTABLE_BIAS = 0.02


class SupplierReview:
    def __init__(self, history: SupplierHistory, terms: Terms, longest: SupplierHistory) -> None:
        """A supplier that is too new to have an error of its own takes that of the `longest` history."""
        self._history = history
        self._terms = terms
        self._pulled = np.flatnonzero(~np.isnan(history.pulls))
        if not longest.days_with_pulls:
            advice = "without a past, set the target from `daily_demand` and `daily_error_sd`"
            raise invalid_input([fault(["history"], None, f"has no day with `pulls`; {advice}")])

        is_new = not is_measurable(history, terms.lead_days) and is_measurable(longest, terms.lead_days)
        self._lender = longest if is_new else None

        # Today is its last day with pulls; or, if it has none yet, that of the longest history.
        if self._pulled.size:
            self._today = int(self._pulled[-1])
        else:
            last_pull = longest.dates[np.flatnonzero(~np.isnan(longest.pulls))[-1]]
            self._today = max(bisect_right(history.dates, last_pull) - 1, 0)

        self.name = history.name
        self.as_of = history.dates[self._today]
        self.last_row = history.dates[-1]
        self._errors = ForecastErrors(history, terms.lead_days, self._lender)
        self.target = self._on(self._today)

    def _on(self, day: int) -> Target:
        return target_of(self._terms, self._errors.outlook(day))

    @cached_property
    def _replay(self) -> Replay:
        return Replay(self._lender or self._history, self._terms)

    @cached_property
    def _rule(self) -> Rule | None:
        return self._replay.rule()

    @cached_property
    def _tested(self) -> tuple[Floats, HeldBackService | None]:
        """Each day's tested reorder point, and the test. With no order to learn from, the formula serves."""
        if self._rule is None:
            days = range(len(self._history.dates))
            return np.array([self._on(day).levels.reorder_point for day in days]), None
        points = self._rule.reorder_points(self._errors, self._terms.lead_days)[0]
        return points, None if self._lender else self._replay.held_back()

    def under(self, scenario: Scenario) -> Target:
        """For today's demand, so that a shorter look ahead does not pass for a saving."""
        terms = self._terms.under(scenario)
        errors = self._errors
        if terms.lead_days != self._terms.lead_days:
            errors = ForecastErrors(self._history, terms.lead_days, self._lender)
        covariance = errors.outlook(self._today).covariance
        return target_of(terms, replace(self.target.outlook, covariance=covariance), scenario)

    @property
    def _bias(self) -> float | None:
        """Pulls over forecast, less 1. None if nothing was forecast."""
        forecast = self._history.forecast[self._pulled].sum()
        pulls = self._history.pulls[self._pulled].sum()
        return float(pulls / forecast - 1) if forecast > NO_DEMAND else None

    def result(self) -> SupplierTarget:
        history = self._history
        lead_days = self._terms.lead_days
        targets = [self._on(day) for day in range(len(history.dates))]
        days = [self._day(at, target) for at, target in enumerate(targets)]
        orders = list(self._orders(targets))
        held = [day for day in days if day.actual is not None]
        implied_z = _mean([order.z for order in orders if order.z is not None])
        tested_points, held_back = self._tested
        return SupplierTarget(
            **policy_fields([self.target]),
            tested=tested_levels([self.target], tested_points[self._today]),
            held_back=held_back,
            id=history.supplier,
            as_of=self.as_of,
            overage_cost=self._terms.overage_cost,
            daily_error_sd=self.target.outlook.error_sds()[-1] / math.sqrt(lead_days) if lead_days else 0.0,
            bias=self._bias,
            mean_actual=_mean([day.actual or 0.0 for day in held]),
            mean_recommended=_mean([day.recommended for day in held]),
            mean_tested_recommended=_mean([day.tested_recommended or 0.0 for day in held]),
            implied_z=implied_z,
            implied_service_level=None if implied_z is None else float(ndtr(implied_z)),
            days=days,
            orders=orders,
        )

    def _day(self, at: int, target: Target) -> TargetDay:
        history = self._history
        day_of_supply = target.outlook.day_of_supply
        tested_point = self._tested[0][at]
        units = {
            "reorder_point": target.levels.reorder_point,
            "recommended": target.drivers.total,
            "tested_reorder_point": tested_point,
            "tested_recommended": target.drivers.total + tested_point - target.levels.reorder_point,
            "actual": history.stock[at] + history.in_transit[at],
        }

        figures = dict(units)
        for name, value in units.items():
            figures[f"{name}_days"] = value / day_of_supply if day_of_supply > NO_DEMAND else math.nan
        for cause, deviation in zip(("aggregate", "attach", "pull"), history.deviations[:, at], strict=True):
            figures[f"{cause}_deviation"] = deviation

        known = {name: None if math.isnan(value) else float(value) for name, value in figures.items()}
        return TargetDay.model_validate(known | {"date": history.dates[at], "breakdown": target.drivers})

    def _orders(self, targets: list[Target]) -> Iterator[PastOrder]:
        """Each past order, read as if it had been placed at the reorder point.

        z = (stock and in transit before the order - demand over a lead time) / that demand's sd
        """
        history = self._history
        ordered = history.orders
        before = history.stock + history.in_transit - ordered
        for at in np.flatnonzero((ordered > 0) & ~np.isnan(before)):
            target = targets[at]
            spare = float(before[at]) - target.outlook.daily_demand * self._terms.lead_days
            z = spare / target.demand_sd if target.demand_sd > 1e-9 else None
            yield PastOrder(
                date=history.dates[at],
                quantity=ordered[at],
                system_inventory=before[at],
                z=z,
                service_level=float(spare >= 0 if z is None else ndtr(z)),
            )

    def warnings(self) -> Iterator[InputWarning]:
        if self._lender:
            message = (
                f"{self.name} has too few pulls to measure its forecast error, "
                f"and takes that of {self._lender.supplier}."
            )
            yield history_warning("supplier_new", message)
        else:
            yield from self._history_warnings()
            yield from self._bias_warnings()
            yield from held_back_warnings(self.name, self._tested[1])
        if self._rule is None and self.target.levels.reorder_point > 0:
            message = (
                f"{self.name} has no past order to replay, which takes known pulls from the order's day to "
                "its arrival. So its tested level is only the formula's, which may give much less service."
            )
            yield history_warning("level_not_tested", message)

    def _history_warnings(self) -> Iterator[InputWarning]:
        history = self._history
        lead_days = self._terms.lead_days
        pulled = self._pulled

        gaps = self._today + 1 - len(pulled)
        if gaps:
            message = (
                f"{history.name} lacks pulls on {gaps} of its days; buckets with such a day are left out."
            )
            yield history_warning("history_gaps", message)

        if len(pulled) < ENOUGH_BUCKETS * lead_days:
            message = (
                f"{history.name} spans only {len(pulled) / lead_days:.1f} lead times, so its error is rough."
            )
            yield history_warning("history_short", message)

        negative = np.flatnonzero(history.orders < 0)
        if negative.size:
            message = (
                f"{history.name} has less in transit than its receipts explain on {len(negative)} of its "
                f"days, from {history.dates[negative[0]]}; no order is read there."
            )
            yield history_warning("in_transit_falls", message)

        if np.isnan(history.in_transit).all() and not np.isnan(history.stock).all():
            message = f"{history.name} has `stock` but no `in_transit`, so its actual stock is not known."
            yield history_warning("in_transit_missing", message)

    def _bias_warnings(self) -> Iterator[InputWarning]:
        history = self._history
        lead_days = self._terms.lead_days
        pulled = self._pulled

        bias = self._bias
        if bias is None:
            if history.pulls[pulled].any():
                yield history_warning("forecast_biased", f"{history.name} has pulls, but a forecast of zero.")
            elif self.target.outlook.daily_demand > NO_DEMAND:
                message = f"{history.name} has had no demand yet, so no stock is held for forecast error."
                yield history_warning("history_short", message)
            return

        # What the bias adds to a lead time's demand, against two standard errors of that figure.
        drift = bias * self.target.outlook.daily_demand * lead_days
        by_chance = 2 * self.target.outlook.error_sds()[-1] * math.sqrt(lead_days / len(pulled))
        if abs(bias) > NOTABLE_BIAS and abs(drift) > by_chance:
            level = ndtr((self.target.levels.safety_stock - drift) / max(self.target.demand_sd, 1e-9))
            message = (
                f"{history.name} has pulls {abs(bias):.0%} {'above' if bias > 0 else 'below'} its forecast. "
                f"The tested level allows for that. If it lasts, the formula's will give about {level:.1%}."
            )
            yield history_warning("forecast_biased", message)


def _mean(values: list[float]) -> float | None:
    return sum(values) / len(values) if values else None
