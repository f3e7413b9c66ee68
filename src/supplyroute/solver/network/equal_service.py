"""The least transport cost at which expected shortage stays within a target.

First any plan that meets the target is sought, with all transport free; that also proves when there is none.
Then transport is minimised, with the target as a constraint.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.planning.results import ServiceTarget, StopReason
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import TIE, Incumbent, Standing
from supplyroute.solver.mip.choice import choose_backend
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import ROUNDING, Network, Routable
from supplyroute.solver.network.optimise import Result, optimise, search_and_prove
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.search.thinning import Thinning

# The first stage's price of a unit-day, which makes a tie in money a millionth of a unit-day.
UNIT_DAY = 1000.0
FIRST_STAGE_SHARE = 0.8  # of the time limit, at most
# Turns spent on the transport cost of a plan that misses the target.
TIDYING_TURNS = 3


class _UntilMet(Incumbent[Plan]):
    """Minimises shortage until it is within `enough`, or is proved unable to be."""

    enough = 0.0

    @property
    def cutoff(self) -> float:
        """A bound within the gap does not end it, so long as the target could yet be met."""
        return max(super().cutoff, min(self.enough + TIE, self.total))

    @property
    def interruption(self) -> StopReason | None:
        return "gap_reached" if self.total <= self.enough else super().interruption


def meet_target(
    network: Network,
    target: float,
    options: SolveOptions,
    control: Control,
    present: Callable[[Plan, Standing, ServiceTarget], Result],
    start: Plan,
    thinning: Thinning | None = None,
) -> Result:
    """`target` is in unit-days. If it is missed, the result is a cheap plan of nearly the least shortage."""
    within = within_target(network, target)

    def meets_target(plan: Plan) -> bool:
        return evaluate(within, plan).price < math.inf

    def present_met(plan: Plan, standing: Standing) -> Result:
        service = ServiceTarget(max_shortage_unit_days=target, is_met=True, lower_bound=None)
        return present(plan, standing, service)

    for plan in (network.pinned, start):
        if meets_target(plan):
            return optimise(within, options, control, present_met, plan, thinning=thinning)

    backend = choose_backend(options.solver, options.time_limit_seconds)
    free = _with_free_transport(network)
    stop_reason: StopReason | None = None  # of the first stage, once it has ended

    def present_missed(plan: Plan, standing: Standing) -> Result:
        """No valid plan is known, so there is nothing for a bound on transport to be compared with."""
        if standing["stop_reason"]:
            standing["stop_reason"] = stop_reason
        min_unit_days = (first_stage.bound or 0.0) / UNIT_DAY
        service = ServiceTarget(max_shortage_unit_days=target, is_met=False, lower_bound=min_unit_days)
        return present(plan, _unbounded(standing), service)

    def report(incumbent: Incumbent[Plan]) -> Output:
        standing = _unbounded(incumbent.standing(incumbent.total, backend.name, None))
        if incumbent.total <= first_stage.enough:
            return present_met(incumbent.plan, standing)
        return present_missed(incumbent.plan, standing)

    def price_of_shortage(plan: Plan) -> float:
        return evaluate(free, plan).price

    first_stage = _UntilMet(network.pinned, price_of_shortage, report, _first_stage_options(options), control)
    first_stage.enough = UNIT_DAY * _allowance(target)
    search_and_prove(free, first_stage, backend, start)
    if meets_target(first_stage.plan):
        return optimise(within, options, control, present_met, first_stage.plan, thinning=thinning)

    stop_reason = _why_missed(first_stage)
    # The very least shortage would buy trucks for thousandths of a unit.
    nearly_least = within_target(network, first_stage.total / UNIT_DAY * (1 + options.relative_gap / 2))
    return optimise(nearly_least, _tidying_options(options), control, present_missed, first_stage.plan)


def _first_stage_options(options: SolveOptions) -> SolveOptions:
    """The user's absolute gap is in money, which this stage does not count."""
    seconds = FIRST_STAGE_SHARE * options.time_limit_seconds
    return options.model_copy(update={"absolute_gap": 0.0, "time_limit_seconds": seconds})


def _tidying_options(options: SolveOptions) -> SolveOptions:
    turns = TIDYING_TURNS if options.work_limit is None else min(options.work_limit, TIDYING_TURNS)
    return options.model_copy(update={"work_limit": turns})


def _why_missed(first_stage: _UntilMet) -> StopReason:
    reason = first_stage.interruption or "work_limit"
    if reason == "cancelled":
        return reason
    is_proved = (first_stage.bound or 0.0) > first_stage.enough
    return "target_unattainable" if is_proved or reason == "gap_reached" else reason


def _unbounded(standing: Standing) -> Standing:
    return {**standing, "lower_bound": None, "gap": None, "progress": []}


def _allowance(target: float) -> float:
    """The target, with room for rounding error."""
    return target * (1 + 1e-10) + ROUNDING


def within_target(network: Network, target: float) -> Network:
    """The network in which only transport costs money, and shortage is counted in unit-days."""
    demand = replace(network.demand, rate=network.demand.working.astype(float), late=None)
    return replace(network, demand=demand, allowance=_allowance(target))


def _with_free_transport(network: Network) -> Network:
    rate = np.where(network.demand.working, UNIT_DAY, 0.0)
    return replace(
        network,
        demand=replace(network.demand, rate=rate, late=None),
        fee=0.0,
        lanes=tuple(replace(lane, cost=0.0) for lane in network.lanes),
        containers=[_with_free_routes(container) for container in network.containers],
    )


def _with_free_routes(container: Routable) -> Routable:
    return replace(container, routes=tuple(route._replace(cost=0.0) for route in container.routes))
