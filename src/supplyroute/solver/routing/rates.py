"""A part at another shortage rate, and a bare solve for those who make many."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from supplyroute.contracts.base.fields import LARGEST_NUMBER, Output
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.results import StopReason
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Standing
from supplyroute.solver.network.decisions import moves_of, plan_of
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.search.thinning import Thinning
from supplyroute.solver.network.search.thresholds import SavingThresholds
from supplyroute.solver.routing.least_cost import least_cost_plan


class BarePlan(Output):
    """A plan with no costs, reasons or projection, which take longer to work out than a short solve."""

    moves: list[PlannedMove]
    stop_reason: StopReason


def bare_plan(
    instance: RoutingInstance,
    network: Network,
    control: Control,
    start: Iterable[PlannedMove],
    thresholds: SavingThresholds,
) -> BarePlan:
    """Solves on a clock of its own, and unseen by pollers. Only a cancel reaches it from `control`."""
    first = plan_of(network, start).including(network.pinned)
    own_control = Control(cancelled=control.cancelled)
    thinning = Thinning(thresholds, instance.options, own_control)
    return least_cost_plan(instance, network, own_control, partial(_bare, network), first, thinning)


def _bare(network: Network, plan: Plan, standing: Standing) -> BarePlan:
    return BarePlan(moves=moves_of(network, plan), stop_reason=standing["stop_reason"] or "work_limit")


def least_proved(reasons: Iterable[StopReason]) -> StopReason:
    """How a job of many solves stopped: `gap_reached` only if all did, or else the first other by name."""
    return min(set(reasons) - {"gap_reached"}, default="gap_reached")


def at_rate(instance: RoutingInstance, rate: float) -> RoutingInstance:
    """The instance with every shortage cost scaled so that the part's is `rate`, and with no target."""
    factor = rate / instance.shortage_cost

    def scaled(cost: float | None) -> float | None:
        return cost and min(cost * factor, float(LARGEST_NUMBER))

    sites = []
    for site in instance.sites:
        costs: dict[str, Any] = {
            "shortage_cost": scaled(site.shortage_cost),
            "quote_cost": scaled(site.quote_cost),
            "late_costs": site.late_costs and [scaled(cost) for cost in site.late_costs],
        }
        sites.append(site.model_copy(update=costs))

    options = instance.options.model_copy(update={"max_shortage_unit_days": None, "replan": None})
    return instance.model_copy(update={"shortage_cost": float(rate), "sites": sites, "options": options})
