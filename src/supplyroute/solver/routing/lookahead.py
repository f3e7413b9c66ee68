"""The network as someone should see it who will plan again tomorrow. It chooses moves, and prices none.

A fixed plan must insure today against everything that may go wrong, though later plans will mend much of it
for less. So three things are changed. docs/internals/delays.md says how the constants were chosen.
"""

import math
from collections import defaultdict
from dataclasses import replace
from statistics import median

from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.demand import Demand
from supplyroute.solver.network.delays.passage import Passage, Wait
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.routing.recent_use import Estimate, pull_of_recent_use

DAYS_COMPARED_WITH_USE = 14
# As multiples of the usual time from port to site: how long shortage counts in full, and its half-life then.
FULL_WEIGHT_LEADS = 1.0
HALF_LIFE_LEADS = 0.8
MIN_LEAD_DAYS = 7
# A vessel's delay is known when it docks, with the whole way inland left in which to make up for it.
SHARE_OF_VESSEL_DELAY = 0.7


def lookahead(instance: RoutingInstance, network: Network) -> Network:
    """It has the same moves under the same numbers."""
    demand = network.demand
    if not instance.shortage_half_life_days:  # or the user has said how much later days count
        demand = _with_later_days_lighter(demand, _usual_lead(instance))

    ahead = replace(network, demand=_with_recent_use(demand, instance))
    if network.has_delays:
        ahead = _with_shorter_vessel_delays(ahead)

    # The pins were checked against the stock that the forecast leaves, and may not fit another.
    pins_fit = not network.pinned or evaluate(ahead, network.pinned).price < math.inf
    return ahead if pins_fit else replace(network, demand=demand)


def _usual_lead(instance: RoutingInstance) -> float:
    """Days from port to site by the cheapest routes. Shortage after that is for later plans to mend."""
    cheapest: dict[str, tuple[float, int]] = {}
    for route in (route for port in instance.ports for route in port.routes):
        terms = route.cost, route.lead_days
        cheapest[route.site] = min(terms, cheapest.get(route.site, terms))
    leads = [lead for _, lead in cheapest.values()] or [lane.lead_days for lane in instance.truck_lanes]
    return max(median(leads or [0]), MIN_LEAD_DAYS)


def _with_later_days_lighter(demand: Demand, lead: float) -> Demand:
    return demand.discounted(HALF_LIFE_LEADS * lead, after_days=FULL_WEIGHT_LEADS * lead)


def _with_recent_use(demand: Demand, instance: RoutingInstance) -> Demand:
    days = instance.horizon()[:DAYS_COMPARED_WITH_USE]
    last = len(days) - 1
    forecast = demand.forecast.cumsum(axis=1)

    mean = demand.mean.copy()
    for row, site in enumerate(sorted(instance.sites, key=lambda site: site.id)):
        if forecast[row, last] > 0:
            # Consumption leaves out firm orders, so what it is compared with must too.
            firm = math.fsum(order.quantity for order in site.firm_orders if order.date <= days[last])
            pull = pull_of_recent_use(site, days, Estimate(mean[row, last] - firm, demand.sigma[row, last]))
            mean[row] += max(pull / forecast[row, last], -1) * forecast[row]
    return replace(demand, mean=mean)


def _with_shorter_vessel_delays(network: Network) -> Network:
    def hastened(passage: Passage | None) -> Passage | None:
        return passage._replace(at_sea=_shortened(passage.at_sea)) if passage else None

    arrivals = network.arrivals.copy()
    uncertain = tuple(landing._replace(passage=hastened(landing.passage)) for landing in network.uncertain)
    for old, new in zip(network.uncertain, uncertain, strict=True):
        old._replace(units=-old.units).add_to_arrivals(arrivals[old.site])
        new.add_to_arrivals(arrivals[new.site])

    containers = []
    for container in network.containers:
        routes = tuple(route._replace(passage=hastened(route.passage)) for route in container.routes)
        containers.append(replace(container, routes=routes))
    return replace(network, arrivals=arrivals, uncertain=uncertain, containers=containers)


def _shortened(wait: Wait) -> Wait:
    """As many are late, by fewer days. A delay that is certain stays as it is."""
    if wait.lingering:
        mean_days_late = SHARE_OF_VESSEL_DELAY / (1 - wait.lingering)
        return wait._replace(lingering=1 - 1 / max(mean_days_late, 1))

    certain = max(min(days for days, chance in wait.chances if chance), 0)
    chances: dict[int, float] = defaultdict(float)
    for days, chance in wait.chances:
        shorter = certain + round(SHARE_OF_VESSEL_DELAY * (days - certain))
        chances[min(days, shorter)] += chance
    return wait._replace(chances=tuple(sorted(chances.items())))
