"""The reorder point that would have given the service level on a supplier's own history."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.stock.stock_targets_result import (
    HeldBackService,
    ServiceAchievement,
    SupplierTarget,
)
from supplyroute.solver.arrays import Floats
from supplyroute.solver.quantiles import Figures, correlation_span, predictive_quantiles
from supplyroute.solver.stock_targets.cycles import Cycles
from supplyroute.solver.stock_targets.forecast_error import ForecastErrors, is_measurable
from supplyroute.solver.stock_targets.history import SupplierHistory, history_warning
from supplyroute.solver.stock_targets.policy import NO_DEMAND
from supplyroute.solver.stock_targets.terms import Terms

CURVE_LEVELS = (0.8, 0.9, 0.95, 0.98)
REFITS = 4  # in the held-back days, as a planner would set the target again
FEWEST_ORDERS = 10  # independent ones, for a test to tell anything


class Rule(NamedTuple):
    """reorder point = `pulls_to_forecast` * the lead time's forecast + a cover * the scale of the error"""

    pulls_to_forecast: float
    covers: Floats  # for each service level
    span: float  # days of history that are worth one independent order

    def reorder_points(self, errors: ForecastErrors, lead_days: float) -> Floats:
        """[service level, day]"""
        return self.pulls_to_forecast * errors.demand * lead_days + np.outer(self.covers, errors.scale)


class Replay:
    """One supplier's history, under its terms."""

    def __init__(self, history: SupplierHistory, terms: Terms) -> None:
        self._history = history
        self._terms = terms
        self._errors = ForecastErrors(history, terms.lead_days)
        self._cycles = Cycles(history.pulls, self._errors.demand * terms.days_between_deliveries, terms)
        self._levels = np.array([terms.service_level, *CURVE_LEVELS])

    def rule(self, days: int | None = None) -> Rule | None:
        """From so many of the first days, or all. None if they have no order. The asked level comes first."""
        pulls = self._history.pulls[:days]
        forecast = self._history.forecast[:days][~np.isnan(pulls)].sum()
        ratio = float(np.nansum(pulls) / forecast) if forecast > NO_DEMAND else 1.0
        expected = ratio * self._errors.demand * self._terms.lead_days
        scale = self._errors.scale

        rule = Rule(ratio, np.zeros(1), 1.0)
        # The cover moves the reorder point, and so has some effect on the days of the orders.
        for _ in range(2):
            orders = self._cycles.orders(expected + rule.covers[0] * scale)
            counts = (orders.arrival <= len(pulls) - 1) & (scale[orders.day] > NO_DEMAND)
            if not counts.any():
                return None
            day = orders.day[counts]
            covers = (orders.need[counts] - expected[day]) / scale[day]

            _, place, draws = np.unique(day, return_inverse=True, return_counts=True)
            span = correlation_span(np.bincount(place, covers) / draws)
            past = Figures(covers, orders.chance[counts], day, independent=len(draws) / span)
            rule = Rule(ratio, predictive_quantiles(past, self._levels), span)
        return rule

    def held_back(self) -> HeldBackService | None:
        """The last third of the days, in stretches. Each faces levels set from the days before it."""
        pulled = np.flatnonzero(~np.isnan(self._history.pulls))
        first = int(pulled[2 * len(pulled) // 3])
        starts = np.unique(np.linspace(first, pulled[-1] + 1, REFITS, endpoint=False).astype(int)).tolist()

        points = np.zeros((2, len(self._levels), len(self._history.pulls)))  # tested, and by the formula
        spans = []
        for start in starts:
            earlier = self._history.pulls.copy()
            earlier[start:] = np.nan
            history = replace(self._history, pulls=earlier)
            rule = self.rule(start) if is_measurable(history, self._terms.lead_days) else None
            if rule is None:
                return None
            spans.append(rule.span)
            since = 0 if start == first else start
            both = [rule.reorder_points(self._errors, self._terms.lead_days), self._by_formula(history)]
            points[..., since:] = np.array(both)[..., since:]

        tested, formula = ([self._service(each, first) for each in method] for method in points)
        if np.isnan([tested, formula]).any():
            return None
        days = len(pulled) - 2 * len(pulled) // 3
        # A change within the held-back days must not pass for chance, so the earlier days say what that is.
        independent = days / spans[0]
        margins = 2 * np.sqrt(self._levels * (1 - self._levels) / independent)
        asked, *curve = (
            ServiceAchievement(promised=level, achieved=achieved, margin=margin, formula_achieved=by_formula)
            for level, achieved, margin, by_formula in zip(
                self._levels, tested, margins, formula, strict=True
            )
        )
        return HeldBackService(**dict(asked), days=days, independent_orders=independent, curve=curve)

    def _by_formula(self, history: SupplierHistory) -> Floats:
        errors = ForecastErrors(history, self._terms.lead_days)
        sd = np.hypot(errors.sd, errors.demand * self._terms.lead_days_sd)
        points: Floats = errors.demand * self._terms.lead_days + np.outer(ndtri(self._levels), sd)
        return points

    def _service(self, reorder_points: Floats, first: int) -> float:
        """The share of the orders from that day on that arrive in time; NaN if there are none."""
        orders = self._cycles.orders(reorder_points)
        chance = orders.chance * (orders.day >= first)
        is_in_time = orders.need <= reorder_points[orders.day] + 1e-9
        return float(np.average(is_in_time, weights=chance)) if chance.any() else np.nan


def pooled_test(suppliers: Sequence[SupplierTarget]) -> HeldBackService | None:
    """The mean of the suppliers' tests, by demand. Their errors go together, so margins do not shrink."""
    tests = [each.held_back for each in suppliers if each.held_back]
    if not tests:
        return None
    weights = [each.daily_demand + NO_DEMAND for each in suppliers if each.held_back]

    def mean(outcomes: Sequence[ServiceAchievement]) -> ServiceAchievement:
        names = ServiceAchievement.model_fields
        figures = np.average([[getattr(each, name) for name in names] for each in outcomes], 0, weights)
        return ServiceAchievement(**dict(zip(names, figures.round(12), strict=True)))

    return HeldBackService(
        **dict(mean(tests)),
        days=max(each.days for each in tests),
        independent_orders=max(each.independent_orders for each in tests),
        curve=list(map(mean, zip(*(each.curve for each in tests), strict=True))),
    )


def held_back_warnings(name: str, test: HeldBackService | None) -> Iterator[InputWarning]:
    too_short = f"{name} has too few days to tell whether the service level will hold"
    if test is None:
        yield history_warning("too_short_to_test", f"{too_short}: none could be held back for a test.")
        return

    # Until one late order is to be expected, seeing none proves nothing.
    needed = max(FEWEST_ORDERS, 1 / (1 - test.promised))
    if test.independent_orders < needed:
        days = 3 * test.days * needed / test.independent_orders
        yield history_warning("too_short_to_test", f"{too_short}. That would take about {days:,.0f} days.")
    if test.is_missed:
        message = (
            f"{name} would have had a service level of {test.achieved:.1%} in its last {test.days} days, "
            f"where {test.promised:.1%} was promised. Its errors have grown, so set the target again often."
        )
        yield history_warning("promise_missed", message)
