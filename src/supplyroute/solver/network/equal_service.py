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
from supplyroute.solver.network.network import ROUNDING, Network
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
    def outcome(*, is_met: bool, least: float | None = None) -> ServiceTarget:
        return ServiceTarget(max_shortage_unit_days=target, is_met=is_met, lower_bound=least)

    def present_met(plan: Plan, standing: Standing) -> Result:
        return present(plan, standing, outcome(is_met=True))

    within = within_target(network, target)
    if meeting := [plan for plan in (network.pinned, start) if evaluate(within, plan).price < math.inf]:
        return optimise(within, options, control, present_met, meeting[0], thinning=thinning)

    backend, free = choose_backend(options.solver), _free(network)
    stop_reason: StopReason | None = None

    def present_missed(plan: Plan, standing: Standing) -> Result:
        """No valid plan is known, so there is nothing for a bound on transport to be compared with."""
        standing["stop_reason"] = standing["stop_reason"] and stop_reason
        return present(
            plan, _unbounded(standing), outcome(is_met=False, least=(least.bound or 0.0) / UNIT_DAY)
        )

    def report(incumbent: Incumbent[Plan]) -> Output:
        shown = present_met if incumbent.total <= least.enough else present_missed
        standing = incumbent.standing(incumbent.total, backend.name, None)
        return shown(incumbent.plan, _unbounded(standing))

    seconds = FIRST_STAGE_SHARE * options.time_limit_seconds
    brief = options.model_copy(update={"absolute_gap": 0.0, "time_limit_seconds": seconds})
    least = _UntilMet(network.pinned, lambda plan: evaluate(free, plan).price, report, brief, control)
    least.enough = UNIT_DAY * _allowance(target)
    search_and_prove(free, least, backend, start)
    if evaluate(within, least.plan).price < math.inf:
        return optimise(within, options, control, present_met, least.plan, thinning=thinning)

    is_proved = (least.bound or 0.0) > least.enough
    stop_reason = least.interruption or "work_limit"
    if stop_reason != "cancelled" and (is_proved or stop_reason == "gap_reached"):
        stop_reason = "target_unattainable"
    # The very least shortage would buy trucks for thousandths of a unit.
    nearly_least = within_target(network, least.total / UNIT_DAY * (1 + options.relative_gap / 2))
    turns = TIDYING_TURNS if options.work_limit is None else min(options.work_limit, TIDYING_TURNS)
    return optimise(
        nearly_least, options.model_copy(update={"work_limit": turns}), control, present_missed, least.plan
    )


def _unbounded(standing: Standing) -> Standing:
    return {**standing, "lower_bound": None, "gap": None, "progress": []}


def _allowance(target: float) -> float:
    return target * (1 + 1e-10) + ROUNDING


def within_target(network: Network, target: float) -> Network:
    demand = replace(network.demand, rate=network.demand.working.astype(float), late=None)
    return replace(network, demand=demand, allowance=_allowance(target))


def _free(network: Network) -> Network:
    return replace(
        network,
        demand=replace(network.demand, rate=np.where(network.demand.working, UNIT_DAY, 0.0), late=None),
        fee=0.0,
        lanes=tuple(replace(lane, cost=0.0) for lane in network.lanes),
        containers=[
            replace(container, routes=tuple(route._replace(cost=0.0) for route in container.routes))
            for container in network.containers
        ],
    )
