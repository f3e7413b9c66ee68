"""What a plan has on its way to each site with an uncertain date. It prices shortage in the light of that."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from supplyroute.solver.arrays import Floats, Rows
from supplyroute.solver.demand import EVERY_SITE, Demand
from supplyroute.solver.loss import shortage_probability
from supplyroute.solver.network.delays.outcomes import Cargo
from supplyroute.solver.network.delays.passage import Landing, Passage
from supplyroute.solver.network.delays.shortfall import Shortfall, shortfall


@dataclass(frozen=True)
class Underway:
    """Wherever a method takes `supply`, it is the expected supply, with a row for each of `sites`."""

    demand: Demand
    cargo: Mapping[int, Cargo] = field(default_factory=dict)  # by site

    def plus(self, landings: Iterable[Landing]) -> "Underway":
        changed: dict[int, dict[Passage, int]] = {}
        for site, _, units, passage in landings:
            if passage:
                if site not in changed:
                    changed[site] = dict(self.cargo.get(site, ()))
                changed[site][passage] = changed[site].get(passage, 0) + units
        if not changed:
            return self

        cargo = dict(self.cargo)
        for site, on_passage in changed.items():
            cargo[site] = tuple(sorted((passage, units) for passage, units in on_passage.items() if units))
        return Underway(self.demand, cargo)

    def price(self, supply: Floats, sites: Rows = EVERY_SITE) -> tuple[Floats, Floats]:
        """Expected units short, and the money that it costs."""
        demand = self.demand
        shortage, cost = demand.price(supply, sites)
        for row, site, of_site in self._shortfalls(sites):
            shortage[row] = of_site.expected(demand.mean[site] - supply[row]) * demand.working[site]
            cost[row] = shortage[row] * demand.rate[site]
        return shortage, cost

    def chance_of_shortage(self, supply: Floats, sites: Rows = EVERY_SITE) -> Floats:
        """On each day by itself, days off included."""
        demand = self.demand
        chance = shortage_probability(demand.mean[sites] - supply, demand.sigma[sites])
        for row, site, of_site in self._shortfalls(sites):
            chance[row] = of_site.chance(demand.mean[site] - supply[row])
        return chance

    def sigma(self) -> Floats:
        """[site, day]: the standard deviation of demand through the day less supply at its start."""
        sigma = self.demand.sigma.copy()
        for _, site, of_site in self._shortfalls(EVERY_SITE):
            sigma[site] = np.sqrt(sigma[site] ** 2 + of_site.arrival_variance)
        return sigma

    def _shortfalls(self, sites: Rows) -> Iterable[tuple[int, int, Shortfall]]:
        """The row, the site and the shortfall of each site that has any cargo."""
        if not self.cargo:
            return
        for row, site in enumerate(np.arange(len(self.demand.mean))[sites].tolist()):
            if cargo := self.cargo.get(site):
                yield row, site, shortfall(cargo, self.demand.sigma[site])
