"""A first plan and bound for an allocation, from its linear relaxation.

Where loads are small beside demand, the rounded relaxation is a better plan than a long search finds.
"""

from contextlib import suppress

from supplyroute.solver.allocation.pool_prices import relaxed_plans
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.mip.relaxation import Unsolved
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.search.rounds import SETTLING_MOVES_PER_CELL, PlanSearch

# Site-days. On fewer the usual solve is as quick, and on more the relaxation takes seconds.
MIN_CELLS = 300
MAX_CELLS = 2500


def outline(network: Network, start: Plan, incumbent: Incumbent[Plan]) -> bool:
    """True if that was enough to prove the plan. A part of another size is left as it is."""
    if not MIN_CELLS <= network.supply.size <= MAX_CELLS or not incumbent.take_free_step():
        return False

    search = PlanSearch(network, incumbent)
    search.adopt(start)
    search.open(max_moves=0)  # one anneal, since the tangents are drawn to the scale of a fair plan's cost
    with suppress(Unsolved):
        [relaxed] = relaxed_plans([network], incumbent)
        search.settle(relaxed, SETTLING_MOVES_PER_CELL * network.supply.size)
    return incumbent.interruption == "gap_reached"
