"""What a plan would come to if some or all arrivals kept their tracked dates."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from supplyroute.solver.arrays import Floats
from supplyroute.solver.network.delays.passage import Landing
from supplyroute.solver.network.delays.underway import Underway
from supplyroute.solver.network.evaluator import Evaluation, landings_of
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan

_ON_TIME: WeakKeyDictionary[Network, Network] = WeakKeyDictionary()


def on_time(network: Network) -> Network:
    """The same network with no delays. A plan for one is a plan for the other."""
    if not network.has_delays:
        return network
    if network not in _ON_TIME:
        _ON_TIME[network] = _without_delays(network)
    return _ON_TIME[network]


def _without_delays(network: Network) -> Network:
    arrivals = network.arrivals.copy()
    for landing in _to_tracked_dates(network.uncertain):
        landing.add_to_arrivals(arrivals[landing.site])

    containers = [
        replace(container, routes=tuple(route._replace(passage=None) for route in container.routes))
        for container in network.containers
    ]
    return replace(
        network,
        arrivals=arrivals.round(6) + 0.0,  # the fractions cancel only to within rounding
        containers=containers,
        lanes=tuple(replace(lane, transit=None) if lane.transit else lane for lane in network.lanes),
        uncertain=(),
    )


def _to_tracked_dates(landings: Iterable[Landing]) -> Iterator[Landing]:
    """Takes each away, and brings its units for certain."""
    for landing in landings:
        yield landing._replace(units=-landing.units)
        yield landing._replace(passage=None)


@dataclass(frozen=True)
class SiteSupply:
    """One site's supply under a plan. Arrays are indexed by day."""

    site: int
    expected: Floats
    underway: Underway
    uncertain: tuple[Landing, ...]

    def plus(self, landings: Iterable[Landing]) -> "SiteSupply":
        """Those at other sites are passed over."""
        here = [landing for landing in landings if landing.site == self.site]
        expected = self.expected.copy()
        for landing in here:
            landing.add_to_supply(expected)
        uncertain = (*self.uncertain, *(landing for landing in here if landing.passage))
        return SiteSupply(self.site, expected, self.underway.plus(here), uncertain)

    def with_on_time(self, vessel: str) -> "SiteSupply":
        """If all that the vessel brings kept its tracked date, at sea and inland."""
        return self.plus(_to_tracked_dates(self._aboard(vessel)))

    def held_up(self, vessel: str) -> Floats:
        """The expected units that the vessel's delays keep from the site. No more shortage is due to them."""
        units = np.zeros(len(self.expected))
        for landing in _to_tracked_dates(self._aboard(vessel)):
            landing.add_to_supply(units)
        return units.clip(min=0)

    def price(self) -> tuple[Floats, Floats]:
        """Expected units short, and the money that it costs."""
        shortage, cost = self.underway.price(self.expected[None], [self.site])
        return shortage[0], cost[0]

    def _aboard(self, vessel: str) -> list[Landing]:
        return [each for each in self.uncertain if each.passage and each.passage.vessel == vessel]


def site_supplies(network: Network, plan: Plan, now: Evaluation) -> list[SiteSupply]:
    """`now` is the plan's evaluation."""
    uncertain = defaultdict(list)
    for landing in (*network.uncertain, *landings_of(network, plan)):
        if landing.passage:
            uncertain[landing.site].append(landing)

    return [
        SiteSupply(
            site,
            supply,
            Underway(network.demand, {site: now.underway.cargo.get(site, ())}),
            tuple(uncertain[site]),
        )
        for site, supply in enumerate(now.supply)
    ]
