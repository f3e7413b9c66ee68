"""Values a region's shipments without a MIP: a search for the baseline, and a short one from it for each."""

from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.warehouse.prioritization import RegionInput
from supplyroute.contracts.warehouse.prioritization_result import RegionResult, RerunCost
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.network.decisions import plan_of
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.search.rounds import PlanSearch
from supplyroute.solver.prioritization.reruns import after_shipping
from supplyroute.solver.prioritization.shortage_bound import shortage_bound

# For each site and day.
RERUN_MOVES_PER_CELL = 8


def solve_region(region: RegionInput, control: Control) -> RegionResult:
    full = allocation_network(region.part)
    options = region.part.options

    unshipped = after_shipping(full, Plan())
    baseline, baseline_cost = _solved(unshipped, None, options, control)

    reruns = []
    for shipment in region.shipments:
        network = after_shipping(full, plan_of(full, [shipment]))
        _, cost = _solved(network, baseline, options, control)
        reruns.append(cost)
    return RegionResult(baseline=baseline_cost, reruns=reruns, seconds=control.seconds)


def _solved(
    network: Network, baseline: Plan | None, options: SolveOptions, control: Control
) -> tuple[Plan, RerunCost]:
    """More supply breaks no rule, so the baseline is a valid plan of every rerun."""
    own_clock = Control(cancelled=control.cancelled)
    incumbent = Incumbent(
        baseline or Plan(), lambda plan: evaluate(network, plan).price, None, options, own_clock
    )
    search = PlanSearch(network, incumbent)
    if baseline is None:
        search.open()
    else:
        search.settle(baseline, RERUN_MOVES_PER_CELL * network.supply.size)

    priced = evaluate(network, incumbent.plan)
    min_shortage = 0.0 if control.cancelled.is_set() else shortage_bound(network, priced)
    return incumbent.plan, RerunCost(
        cost=priced.cost,
        freight=network.sunk_cost,
        lower_bound=network.sunk_cost + min_shortage,
        min_shortage=min_shortage,
    )
