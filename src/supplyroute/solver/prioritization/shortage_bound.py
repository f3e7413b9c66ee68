"""The least shortage that any plan of a region can leave, found in milliseconds and with no MIP.

Call a site's *holding* the part of its supply that a plan decides: the containers that could have gone
elsewhere, and loads in less loads out. Every valid plan keeps two rules.

1. On each day the holdings add up to no more than the `pool`: all those containers, by their soonest routes.
2. Stock that a site has used cannot be sent on. So a holding never falls below the lesser of where it stands
   and what the site must keep: holding[t + 1] >= min(holding[t], kept[t]). It is a ratchet.

Charge any price >= 0 for each unit held on each day, and refund the pool's worth. By 1, no plan costs more
for that. The sites then choose apart, and a dynamic programme finds each one's cheapest path under 2.

The paths run on a grid of levels. The costs on it are lowered until the lines between them lie under the true
curve, and each `kept` is rounded down to a level. Some cheapest path then stays on the grid.
With delays, holdings are expectations. Shortage is convex in supply, so pricing those never overstates it.
"""

import numpy as np

from supplyroute.solver.arrays import Floats
from supplyroute.solver.loss import expected_shortage, shortage_probability
from supplyroute.solver.network.evaluator import Evaluation, transport_cost
from supplyroute.solver.network.native.binding import ratchet_bound
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.reach import container_reach, lane_reach, plain_bound, reach

LEVELS = 40
# The even levels reach this far beyond the plan's highest holding, as a share of its range.
HEADROOM = 0.3
PRICE_STEPS = 100
# Of the bound, against rounding in its many sums.
SAFETY = 1e-9


def shortage_bound(network: Network, good_plan: Evaluation) -> float:
    """Money. The network ships nothing more from the warehouse. `good_plan` only says where to look."""
    simple = plain_bound(network) - transport_cost(network, network.pinned)
    if simple >= good_plan.cost.shortage:
        return good_plan.cost.shortage

    demand = network.demand
    containers = container_reach(network)
    fixed_supply = network.supply - containers.lost
    max_held = containers.lost + reach(network).max_moved
    can_send, _ = lane_reach(network)
    kept = np.where(can_send, containers.lost - network.spare, np.inf)
    levels = _levels(kept, good_plan.supply - fixed_supply, max_held)

    # Days on which no site works are left out, and so is the warehouse, which is the last site.
    days = np.flatnonzero(demand.rate.any(axis=0))
    cells = np.ix_(np.arange(len(network.sites) - 1), days)
    levels = levels[:-1]
    kept_until_next = np.minimum.reduceat(kept[:-1], days, axis=1)
    kept_level = (levels[:, None, 1:] <= kept_until_next[..., None]).sum(axis=2)

    rate = demand.rate[cells]
    sigma = demand.sigma[cells]
    costs = rate[..., None] * _shortage_at(levels, (demand.mean - fixed_supply)[cells], sigma)
    is_out_of_reach = levels[:, None, :-1] >= max_held[cells][..., None]
    costs[..., 1:][is_out_of_reach] = np.inf

    pool = (containers.lost + containers.sooner).sum(axis=0)[days]
    unit_values = rate * shortage_probability((demand.mean - good_plan.supply)[cells], sigma)
    bound = ratchet_bound(
        levels, costs, kept_level, pool, unit_values.mean(axis=0), good_plan.cost.shortage, PRICE_STEPS
    )
    return min(max(bound * (1 - SAFETY), simple), good_plan.cost.shortage)


def _levels(kept: Floats, held: Floats, max_held: Floats) -> Floats:
    """[site, level], from the least that any plan holds to the most. All but the last are evenly spaced."""
    lowest = np.minimum(kept.min(axis=1), 0)
    highest = held.max(axis=1)
    top = highest + HEADROOM * (highest - lowest) + 1
    even = np.linspace(lowest, top, LEVELS - 1, axis=1)
    return np.column_stack([even, np.maximum(max_held.max(axis=1), top + 1)])


def _shortage_at(levels: Floats, excess: Floats, sigma: Floats) -> Floats:
    """[site, day, level]: units short, lowered so that the line between two levels lies under a tangent.

    `excess` is mean demand less supply at a holding of zero.
    """
    bottoms = levels[:, None, :-1]
    tops = levels[:, None, 1:]
    touch = (bottoms + tops) / 2
    touch[..., -1] = bottoms[..., -1]  # the last step is long, and only its start matters

    at_touch = excess[..., None] - touch
    shortage = expected_shortage(at_touch, sigma[..., None])
    slope = shortage_probability(at_touch, sigma[..., None])

    lowered = np.full((*excess.shape, LEVELS), np.inf)
    lowered[..., :-1] = shortage + slope * (touch - bottoms)
    lowered[..., 1:] = np.minimum(lowered[..., 1:], shortage - slope * (tops - touch))
    return lowered
