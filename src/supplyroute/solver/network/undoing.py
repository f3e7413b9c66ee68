"""Prices a plan with some of its moves undone, on the sites they touch alone: a plan may have thousands."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from supplyroute.solver.arrays import Floats
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Move, Plan


class Leg(NamedTuple):
    """Units that one site does without after a day, and another has after a day."""

    origin: int
    leaves: int
    to: int
    arrives: int
    units: int


@dataclass(frozen=True)
class Undone:
    """What undoing some moves adds to the plan's figures."""

    moves: list[Move]
    dependants: list[Departure]  # loads that then lack stock, and are undone too
    transport: float
    sites: list[int]
    shortage: Floats  # [one of `sites`, day]
    shortage_cost: Floats
    total: float  # infinity if a load of the baseline then lacks stock


def leg_of(network: Network, move: Move, choice: int) -> Leg:
    """`choice` is a container's route, or a departure's units."""
    if isinstance(move, Departure):
        lane = network.lanes[move.lane]
        return Leg(lane.origin, move.day, lane.to, move.day + lane.lead, choice)
    container = network.containers[move]
    home = container.routes[0]
    route = container.routes[choice]
    return Leg(home.site, home.arrive, route.site, route.arrive, container.quantity if choice else 0)


class Undoing:
    """To undo a move is to do as the baseline does, by default nothing. The plan must be valid."""

    def __init__(self, network: Network, plan: Plan, baseline: Plan | None = None) -> None:
        self.network = network
        self.plan = plan
        self.baseline = baseline or Plan()
        self.now = evaluate(network, plan)
        self._known: dict[frozenset[Move], Undone] = {}

        sent = self.now.departures - network.departures
        self._spare = network.spare + np.rint(self.now.supply - network.supply)
        self._sent = sent
        self._on_fee = Counter(
            network.containers[index].routes[number].fee for index, number in plan.reroutes.items()
        )
        self._leaving = defaultdict(list)  # the smallest load of a day first
        for load in sorted(plan.transfers, key=plan.transfers.__getitem__):
            self._leaving[network.lanes[load.lane].origin, load.day].append(load)

    @property
    def trial_count(self) -> int:
        return len(self._known)

    def undo(self, moves: Collection[Move]) -> Undone:
        key = frozenset(moves)
        if key not in self._known:
            self._known[key] = self._undo(list(moves))
        return self._known[key]

    def plan_after(self, undone: Undone) -> Plan:
        moves = [*undone.moves, *undone.dependants]
        return self.plan.choosing({move: self.baseline.choice(move) for move in moves})

    def _undo(self, moves: list[Move]) -> Undone:
        dependants: list[Departure] = []
        while True:
            undone = [*moves, *dependants]
            sites, supply, sent = self._flows(undone)
            overdrawn = self._sent[sites] + sent > np.maximum(self._spare[sites] + supply, 0)
            if not overdrawn.any():
                break
            day, row = np.argwhere(overdrawn.T)[0].tolist()
            if (load := self._next_to_go(sites[row], day, undone)) is None:
                break
            dependants.append(load)

        shortage, cost = self.network.demand.price(self.now.supply[sites] + supply, sites)
        shortage = shortage - self.now.shortage[sites]
        cost = cost - self.now.shortage_cost[sites]
        transport = self._transport(undone)
        total = math.inf if overdrawn.any() else transport + float(cost.sum())
        return Undone(moves, dependants, transport, sites, shortage, cost, total)

    def _next_to_go(self, site: int, day: int, undone: list[Move]) -> Departure | None:
        for load in self._leaving[site, day]:
            if load not in undone and self.plan.choice(load) > self.baseline.choice(load):
                return load
        return None

    def _flows(self, moves: list[Move]) -> tuple[list[int], Floats, Floats]:
        """The sites touched, and what is added to each one's supply and departures."""
        legs = [
            (leg_of(self.network, move, plan.choice(move)), sign, isinstance(move, Departure))
            for move in moves
            for plan, sign in ((self.plan, -1), (self.baseline, 1))
            if plan.choice(move)
        ]
        sites = list(dict.fromkeys(site for leg, *_ in legs for site in (leg.origin, leg.to)))
        supply, sent = np.zeros((2, len(sites), self.network.days))
        for leg, sign, is_load in legs:
            origin = sites.index(leg.origin)
            supply[origin, leg.leaves + 1 :] -= sign * leg.units
            supply[sites.index(leg.to), leg.arrives + 1 :] += sign * leg.units
            if is_load:
                sent[origin, leg.leaves] += sign * leg.units
        return sites, supply, sent

    def _transport(self, moves: list[Move]) -> float:
        added = 0.0
        on_fee: dict[int, int] = defaultdict(int)
        for move in moves:
            for plan, sign in ((self.plan, -1), (self.baseline, 1)):
                if isinstance(move, Departure):
                    lane = self.network.lanes[move.lane]
                    added += sign * lane.cost * lane.vehicles(plan.choice(move))
                else:
                    route = self.network.containers[move].routes[plan.choice(move)]
                    added += sign * route.cost
                    on_fee[route.fee] += sign
        for fee, change in on_fee.items():
            count = self._on_fee[fee]
            added += self.network.fee_due(fee) * ((count + change > 0) - (count > 0))
        return added
