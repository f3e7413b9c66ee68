"""Tries single moves on top of a plan, to find what it would take to ease a shortage."""

from collections.abc import Iterator
from functools import cached_property
from heapq import nsmallest
from typing import NamedTuple

import numpy as np

from supplyroute.contracts.routing.reasons import Cure
from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.network.decisions import moves_of
from supplyroute.solver.network.evaluator import Evaluation
from supplyroute.solver.network.network import NONE, Lane, Network
from supplyroute.solver.network.plan import Departure, Plan

# Of each kind of move. If there are more, those that arrive nearest to the shortage are tried.
MAX_TRIED = 120
MAX_TRIED_ON_A_LARGE_PART = 20
LARGE_PART_SITE_DAYS = 2000
# A cure removes at least this share of the most that any one move can.
MIN_SHARE_REMOVED = 0.5


class Trial(NamedTuple):
    """One more move, which brings `units` from `source` to the site that is short."""

    arrive: int
    source: int
    leaves: int  # the source has less from the day after
    units: int
    cost: float
    container: int  # NONE for a transfer
    way: int  # the container's route, or the transfer's lane

    def as_plan(self) -> Plan:
        if self.container == NONE:
            return Plan(transfers={Departure(self.way, self.leaves): self.units})
        return Plan(reroutes={self.container: self.way})


class Cures:
    """The moves that could be added to a plan. `now` is that plan's evaluation."""

    def __init__(self, network: Network, plan: Plan, now: Evaluation) -> None:
        self._network = network
        self._plan = plan
        self._now = now

        sent = now.departures - network.departures
        self._left_over = network.spare + now.moved - sent
        self._can_lose = _least_at_later_departures(self._left_over, sent)
        self._sigma = now.underway.sigma()

        is_large = sent.size > LARGE_PART_SITE_DAYS
        self._max_tried = MAX_TRIED_ON_A_LARGE_PART if is_large else MAX_TRIED

    def best(self, site: int, days: Ints) -> Cure | None:
        """Of the moves that remove enough of the shortage on those days, the nearest to paying."""
        trials = self._trials(site, days)
        if not trials:
            return None
        removed, saves = self._effects(trials, site, days)
        if removed.max() <= 0:
            return None

        net_saving = saves - [trial.cost for trial in trials]
        removes_enough = removed >= MIN_SHARE_REMOVED * removed.max()
        choice = int(np.where(removes_enough, net_saving, -np.inf).argmax())
        trial = trials[choice]
        decision = moves_of(self._network, trial.as_plan())[0]
        return Cure(decision=decision, cost=trial.cost, saves=saves[choice])

    def _trials(self, site: int, days: Ints) -> list[Trial]:
        first = int(days[0])
        last = int(days[-1])

        def days_from_shortage(trial: Trial) -> int:
            return abs(trial.arrive + 1 - first)  # stock can be used from the day after it arrives

        transfers = nsmallest(self._max_tried, self._transfers(site, days), key=days_from_shortage)
        return [*transfers, *self._reroutes(site, first, last)]

    def _soonest(self, rows: Ints) -> Ints:
        """The first day on which each of these routes may arrive."""
        return self._network.route_table.arrive[rows]

    def _effects(self, trials: list[Trial], site: int, days: Ints) -> tuple[Floats, Floats]:
        """By trial: the unit-days it removes on those days, and the shortage cost it saves at both ends."""
        # Arrays are indexed [trial, day].
        horizon = np.arange(self._network.days)
        units = np.array([[trial.units] for trial in trials], dtype=float)
        gained = units * (horizon > np.array([[trial.arrive] for trial in trials]))
        lost = units * (horizon > np.array([[trial.leaves] for trial in trials]))

        # A container that is only sped up gains and loses at the same site.
        sources = np.array([trial.source for trial in trials])
        is_sped_up = sources[:, None] == site
        supply_here = np.where(is_sped_up, gained - lost, gained)
        supply_there = np.where(is_sped_up, 0.0, -lost)

        shortage_here, cost_here = self._change(np.full_like(sources, site), supply_here)
        _, cost_there = self._change(sources, supply_there)
        removed = -shortage_here[:, days].sum(axis=1)
        saves = -(cost_here + cost_there).sum(axis=1)
        return removed, saves

    def _change(self, sites: Ints, extra_supply: Floats) -> tuple[Floats, Floats]:
        """In shortage and in its cost."""
        now = self._now
        shortage, cost = now.underway.price(now.supply[sites] + extra_supply, sites)
        return shortage - now.shortage[sites], cost - now.shortage_cost[sites]

    @cached_property
    def _routes_worth_trying(self) -> Flags:
        """By row of the route table."""
        network = self._network
        table = network.route_table
        present = table.start[:-1]
        quantities = [container.quantity for container in network.containers]
        can_be_spared = self._can_lose[table.site[present], table.usable[present] - 1] >= quantities

        home = present[table.container]
        is_sooner = table.arrive < table.arrive[home]
        return np.where(table.site == table.site[home], is_sooner, can_be_spared[table.container])

    @cached_property
    def _paid_fees(self) -> set[int]:
        containers = self._network.containers
        return {containers[index].routes[number].fee for index, number in self._plan.reroutes.items()}

    def _reroutes(self, site: int, first: int, last: int) -> Iterator[Trial]:
        """Those that arrive nearest to the first day of the shortage, and before its last."""
        network = self._network
        table = network.route_table
        rows = np.flatnonzero(self._routes_worth_trying & (table.site == site))
        rows = rows[
            ~np.isin(table.container[rows], list(self._plan.reroutes))
        ]  # they stay as the plan has them
        rows = rows[self._soonest(rows) < last]
        nearest = rows[np.argsort(abs(table.arrive[rows] + 1 - first), kind="stable")[: self._max_tried]]

        for index, number in zip(
            table.container[nearest].tolist(), table.number[nearest].tolist(), strict=True
        ):
            container = network.containers[index]
            home = container.routes[0]
            route = container.routes[number]
            fee = 0.0 if route.fee in self._paid_fees else network.fee_due(route.fee)
            yield Trial(
                route.arrive, home.site, home.arrive, container.quantity, route.cost + fee, index, number
            )

    def _transfers(self, site: int, days: Ints) -> Iterator[Trial]:
        network = self._network
        # The deepest expected deficit, and one standard deviation on top.
        need = (network.demand.mean[site] - self._now.supply[site] + self._sigma[site])[days].max()

        for index, lane in enumerate(network.lanes):
            if lane.to != site:
                continue
            spare = np.minimum(self._left_over[lane.origin], self._can_lose[lane.origin])
            max_load = np.minimum(spare, lane.max_units)
            for day in _departures_around(lane, max_load, days):
                departure = Departure(index, day)
                if departure in network.pinned.transfers:
                    continue
                room = min(max_load[day], lane.max_units - self._plan.choice(departure))
                for units in _load_sizes(lane, need, room):
                    cost = lane.cost * lane.vehicles(units)
                    yield Trial(day + lane.lead, lane.origin, day, units, cost, NONE, index)


def _least_at_later_departures(left_over: Floats, sent: Floats) -> Floats:
    """[site, day]: what a site can lose from the day after, and still fill the plan's later departures."""
    at_departures = np.where(sent > 0, left_over, np.inf)
    from_each_day = np.minimum.accumulate(at_departures[:, ::-1], axis=1)[:, ::-1]
    after_the_horizon = np.full(len(sent), np.inf)
    return np.column_stack([from_each_day[:, 1:], after_the_horizon])


def _departures_around(lane: Lane, max_load: Floats, short_days: Ints) -> list[int]:
    """The last two that come before the shortage does, and the first two that come during it."""
    can_leave = lane.runs & (max_load >= lane.step)
    too_late = max(short_days[-1] - lane.lead, 0)
    in_time = np.flatnonzero(can_leave[:too_late])
    first_during = int(np.searchsorted(in_time, short_days[0] - lane.lead))
    days: list[int] = in_time[max(first_during - 2, 0) : first_during + 2].tolist()
    return days


def _load_sizes(lane: Lane, need: float, room: float) -> list[int]:
    """One vehicle, half the need, all of it, and all of it in full vehicles; each cut to fit."""
    full_vehicles = lane.size * lane.vehicles(int(max(need, 1)))
    wanted = (lane.size, need / 2, need, full_vehicles)
    sizes = {int(min(units, room)) // lane.step * lane.step for units in wanted}
    return sorted(units for units in sizes if units > 0)
