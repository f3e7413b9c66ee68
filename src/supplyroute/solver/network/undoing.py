"""Prices a plan with some of its moves undone, on the sites they touch alone: a plan may have thousands."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from supplyroute.solver.arrays import Floats
from supplyroute.solver.network.delays.passage import Landing
from supplyroute.solver.network.evaluator import evaluate, room_taken
from supplyroute.solver.network.floors import Floors
from supplyroute.solver.network.network import NONE, Network
from supplyroute.solver.network.plan import Departure, Move, Plan


class StockLeg(NamedTuple):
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
    storage: float
    total: float  # infinity if a load of the baseline then lacks stock


def leg_of(network: Network, move: Move, choice: int) -> StockLeg:
    """`choice` is a container's route, or a departure's units."""
    if isinstance(move, Departure):
        lane = network.lanes[move.lane]
        return StockLeg(lane.origin, move.day, lane.to, move.day + lane.lead, choice)
    container = network.containers[move]
    home = container.routes[0]
    route = container.routes[choice]
    return StockLeg(home.site, home.arrive, route.site, route.arrive, container.quantity if choice else 0)


class Undoing:
    """To undo a move is to do as the baseline does, by default nothing. The plan must be valid."""

    def __init__(self, network: Network, plan: Plan, baseline: Plan | None = None) -> None:
        self.network = network
        self.plan = plan
        self.baseline = baseline or Plan()
        self._known: dict[frozenset[Move], Undone] = {}

        now = evaluate(network, plan)
        self.shortage_cost = now.shortage_cost
        self._shortage = now.shortage
        self._supply = now.supply
        self._spare = network.spare + now.moved
        self._underway = now.underway
        self._sent = now.departures - network.departures
        self._on_fee = Counter(
            network.containers[index].routes[number].fee for index, number in plan.reroutes.items()
        )
        self._room = room_taken(network, plan.transfers)
        self._pallets = network.floors.pallets(now.supply) if network.floors else np.zeros(0)
        self._leaving = defaultdict(list)  # the smallest load of a day first
        for load in sorted(plan.transfers, key=plan.transfers.__getitem__):
            self._leaving[network.lanes[load.lane].origin, load.day].append(load)

    @property
    def trial_count(self) -> int:
        return len(self._known)

    def undo(self, moves: Collection[Move]) -> Undone:
        """What undoing them would come to. It changes nothing; `adopt` does. A mixed box is undone whole."""
        key = frozenset(moves)
        if key not in self._known:
            self._known[key] = self._undo(list(moves))
        return self._known[key]

    def all_of(self, undone: Undone) -> list[Move]:
        """Its moves, the rest of their boxes, and their dependants."""
        return [*self._with_mates(undone.moves), *undone.dependants]

    def landings(self, undone: Undone) -> list[Landing]:
        """All that undoing them changes in the sites' supply."""
        return self._flows(self.all_of(undone))[-1]

    def aim_at(self, baseline: Plan) -> None:
        """From now on, to undo a move is to do as this plan does."""
        self.baseline = baseline
        self._known.clear()

    def is_change(self, move: Move) -> bool:
        return self.plan.choice(move) != self.baseline.choice(move)

    def changes(self) -> list[Move]:
        """The containers and departures on which the plan and the baseline differ."""
        return list(filter(self.is_change, self.plan.including(self.baseline).moves()))

    def adopt(self, undone: Undone) -> None:
        """Goes on from the plan with those moves undone."""
        moves = self.all_of(undone)
        sites, supply, sent, landings = self._flows(moves)
        self._underway = self._underway.plus(landings)
        if self.network.floors:
            self._pallets += self._pallet_changes(self.network.floors, sites, supply)
        for departure, change in self._room_changes(moves).items():
            self._room[departure] += change
        self._supply[sites] += supply
        self._spare[sites] += supply
        self._sent[sites] += sent
        self._shortage[sites] += undone.shortage
        self.shortage_cost[sites] += undone.shortage_cost
        self._on_fee.update(self._fee_changes(moves))

        self.plan = self.plan.choosing({move: self.baseline.choice(move) for move in moves})
        self._known.clear()

    def _undo(self, moves: list[Move]) -> Undone:
        """Goes on to undo the loads that are left without stock, one at a time."""
        dependants: list[Departure] = []
        while True:
            undone = [*self._with_mates(moves), *dependants]
            sites, supply, sent, landings = self._flows(undone)
            overdrawn = self._sent[sites] + sent > np.maximum(self._spare[sites] + supply, 0)
            if not overdrawn.any():
                break
            day, row = np.argwhere(overdrawn.T)[0].tolist()  # the earliest
            load = self._next_to_go(sites[row], day, undone)
            if load is None:
                break
            dependants.append(load)

        shortage, cost = self._underway.plus(landings).price(self._supply[sites] + supply, sites)
        shortage = shortage - self._shortage[sites]
        cost = cost - self.shortage_cost[sites]
        transport = self._transport(undone)
        storage = self._storage(sites, supply)
        total = math.inf if overdrawn.any() else transport + float(cost.sum()) + storage
        return Undone(moves, dependants, transport, sites, shortage, cost, storage, total)

    def _with_mates(self, moves: list[Move]) -> list[Move]:
        boxes = ((move,) if isinstance(move, Departure) else self.network.in_box(move) for move in moves)
        return list(dict.fromkeys(move for box in boxes for move in box))

    def _storage(self, sites: list[int], added_supply: Floats) -> float:
        floors = self.network.floors
        if not floors:
            return 0.0
        pallets = self._pallets + self._pallet_changes(floors, sites, added_supply)
        return float((floors.cost(pallets) - floors.cost(self._pallets)).sum())

    def _pallet_changes(self, floors: Floors, sites: list[int], added_supply: Floats) -> Floats:
        now = self._supply[sites]
        return floors.pallets(now + added_supply, sites) - floors.pallets(now, sites)

    def _next_to_go(self, site: int, day: int, undone: list[Move]) -> Departure | None:
        for load in self._leaving[site, day]:
            if load not in undone and self.plan.choice(load) > self.baseline.choice(load):
                return load
        return None

    def _flows(self, moves: list[Move]) -> tuple[list[int], Floats, Floats, list[Landing]]:
        """The sites touched, what is added to each one's supply and departures, and the cause of that."""
        landings = []  # the plan's are taken away, and the baseline's are added
        leaving = []
        for move in moves:
            for plan, sign in ((self.plan, -1), (self.baseline, 1)):
                choice = plan.choice(move)
                if choice and isinstance(move, Departure):
                    lane = self.network.lanes[move.lane]
                    leaving.append(Landing(lane.origin, move.day, -sign * choice))
                    landings += [leaving[-1], lane.landing(move.day, sign * choice)]
                elif choice and not isinstance(move, Departure):
                    container = self.network.containers[move]
                    units = sign * container.quantity
                    landings += [container.routes[0].landing(-units), container.routes[choice].landing(units)]

        sites = list(dict.fromkeys(landing.site for landing in landings))
        supply = np.zeros((len(sites), self.network.days))
        for landing in landings:
            landing.add_to_supply(supply[sites.index(landing.site)])
        sent = np.zeros((len(sites), self.network.days))
        for site, day, units, _ in leaving:
            sent[sites.index(site), day] -= units
        return sites, supply, sent, landings

    def _transport(self, moves: list[Move]) -> float:
        added = sum(self._fare(move, self.baseline) - self._fare(move, self.plan) for move in moves)
        for fee, change in self._fee_changes(moves).items():
            added += self.network.fee_added(fee, self._on_fee[fee], change)
        for (index, day), added_room in self._room_changes(moves).items():
            fleet = self.network.fleets[index]
            room = self._room[index, day]
            added += fleet.cost * (fleet.to_hire(day, room + added_room) - fleet.to_hire(day, room))
        return added

    def _room_changes(self, moves: list[Move]) -> dict[tuple[int, int], Fraction]:
        """By fleet and day."""
        changes: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for move in moves:
            if isinstance(move, Departure) and (lane := self.network.lanes[move.lane]).fleet != NONE:
                change = lane.room(self.baseline.choice(move)) - lane.room(self.plan.choice(move))
                changes[lane.fleet, move.day] += change
        return changes

    def _fare(self, move: Move, plan: Plan) -> float:
        if isinstance(move, Departure):
            lane = self.network.lanes[move.lane]
            return lane.cost * lane.vehicles(plan.choice(move))
        return self.network.containers[move].routes[plan.choice(move)].cost

    def _fee_changes(self, moves: list[Move]) -> Counter[int]:
        """By fee, how many more containers then share it."""
        changes: Counter[int] = Counter()
        for move in moves:
            if not isinstance(move, Departure):
                routes = self.network.containers[move].routes
                changes[routes[self.plan.choice(move)].fee] -= 1
                changes[routes[self.baseline.choice(move)].fee] += 1
        return changes
