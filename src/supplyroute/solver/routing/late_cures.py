"""Cures under delays. Pricing a reroute exactly is slow then, so an estimate picks the few that are."""

from functools import cached_property

import numpy as np

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.loss import expected_shortage
from supplyroute.solver.network.delays.passage import Landing
from supplyroute.solver.network.network import NONE
from supplyroute.solver.network.risk.on_time import SiteSupply, site_supplies
from supplyroute.solver.routing.cures import MIN_SHARE_REMOVED, Cures, Trial

MAX_PRICED = 4
MIN_UNIT_DAYS_REMOVED = 1e-6  # less is rounding


class LateCures(Cures):
    def _soonest(self, rows: Ints) -> Ints:
        routes = self._network.routes_in(rows)
        return np.array(
            [route.passage.soonest if route.passage else route.arrive for route in routes], dtype=int
        )

    @cached_property
    def _routes_worth_trying(self) -> Flags:
        """Even a slower route may be surer."""
        return self._network.route_table.number > 0

    def _trials(self, site: int, days: Ints) -> list[Trial]:
        """The one that seems to remove most, and of those that remove enough, the nearest to paying."""
        trials = super()._trials(site, days)
        if not trials:
            return []
        removed, saves = self._estimates(trials, site, days)

        net_saving = saves - [trial.cost for trial in trials]
        helps = removed >= max(MIN_SHARE_REMOVED * removed.max(), MIN_UNIT_DAYS_REMOVED)
        if not helps.any():
            return []
        # Boxes of one size on one vessel make the same trial, which is priced once.
        _, best_first = np.unique(-net_saving[helps], return_index=True)
        chosen = [*np.flatnonzero(helps)[best_first[: MAX_PRICED - 1]].tolist(), int(removed.argmax())]
        return [trials[index] for index in dict.fromkeys(chosen)]

    def _effects(self, trials: list[Trial], site: int, days: Ints) -> tuple[Floats, Floats]:
        now = self._now
        removed, saves = np.zeros((2, len(trials)))
        for row, trial in enumerate(trials):
            for end in dict.fromkeys((site, trial.source)):
                shortage, cost = self._supplies[end].plus(self._landings(trial, site)).price()
                saves[row] += (now.shortage_cost[end] - cost).sum()
                if end == site:
                    removed[row] = (now.shortage[site] - shortage)[days].sum()
        return removed, saves

    @cached_property
    def _supplies(self) -> list[SiteSupply]:
        return site_supplies(self._network, self._plan, self._now)

    def _landings(self, trial: Trial, site: int) -> tuple[Landing, Landing]:
        """What its source loses, and what the site gains."""
        if trial.container == NONE:
            return Landing(trial.source, trial.leaves, -trial.units), Landing(site, trial.arrive, trial.units)
        routes = self._network.containers[trial.container].routes
        return routes[0].landing(-trial.units), routes[trial.way].landing(trial.units)

    def _estimates(self, trials: list[Trial], site: int, days: Ints) -> tuple[Floats, Floats]:
        """As `_effects`. A trial that would leave a later load without its stock removes nothing."""
        # Arrays are indexed [trial, day]. These are the chances that the units are to hand at each end.
        was_there, is_here = np.zeros((2, len(trials), self._network.days))
        for row, trial in enumerate(trials):
            lost, gained = self._landings(trial, site)
            lost._replace(units=1).add_to_supply(was_there[row])
            gained._replace(units=1).add_to_supply(is_here[row])

        units = np.array([[trial.units] for trial in trials], dtype=float)
        sources = np.array([trial.source for trial in trials])
        is_sped_up = sources[:, None] == site
        here = self._shortage_added(np.full_like(sources, site), units, was_there * is_sped_up, is_here)
        there = self._shortage_added(sources, units, was_there * ~is_sped_up, np.zeros_like(is_here))

        is_sending = (self._now.departures > self._network.departures)[sources]
        left_over = self._left_over[sources] - units * (was_there - is_here * is_sped_up)
        is_valid = ~(is_sending & (left_over < 0)).any(axis=1)

        rate = self._network.demand.rate
        saves = -(here * rate[site] + there * rate[sources]).sum(axis=1)
        return -here[:, days].sum(axis=1) * is_valid, saves

    def _shortage_added(
        self, sites: Ints, units: Floats, chance_before: Floats, chance_after: Floats
    ) -> Floats:
        """The units are to hand or not. All else at the site is taken as normal, and independent of that."""
        demand = self._network.demand
        excess = demand.mean[sites] - self._now.supply[sites] + units * chance_before
        variance = self._sigma[sites] ** 2 - units**2 * chance_before * (1 - chance_before)
        sigma = np.sqrt(variance.clip(min=0))

        removed_if_to_hand = expected_shortage(excess, sigma) - expected_shortage(excess - units, sigma)
        added: Floats = (chance_before - chance_after) * removed_if_to_hand * demand.working[sites]
        return added
