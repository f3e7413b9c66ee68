"""A part's plan of least cost: as a plan that stands, or for someone who plans again tomorrow."""

from collections.abc import Callable

from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Standing
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.optimise import Result, optimise
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.search.thinning import Thinning
from supplyroute.solver.routing.replan import plan_for_today


def least_cost_plan(
    instance: RoutingInstance,
    network: Network,
    control: Control,
    present: Callable[[Plan, Standing], Result],
    start: Plan,
    thinning: Thinning,
) -> Result:
    if instance.options.replan:
        return plan_for_today(instance, network, control, present, start, thinning)
    return optimise(network, instance.options, control, present, start, thinning=thinning)
