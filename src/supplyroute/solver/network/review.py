"""Reads a plan that a person gives, and says in words which rules it breaks. It loads no MIP solver."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Generic, TypeVar

from supplyroute.contracts.base.problems import Fault, Location, ProblemError, json_path, problem, suggestion
from supplyroute.contracts.planning.container_numbers import container_key, is_same_container
from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.result import Reroute
from supplyroute.contracts.routing.reviews import BrokenRule
from supplyroute.solver.network.decisions import lanes_by_leg, reroutes
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import NONE, Network, Routable
from supplyroute.solver.network.plan import Departure, Move, Plan

Instance = TypeVar("Instance", bound=PartInstance)
Load = TypeVar("Load")

LEFT_OUT = " It is left out of the cost."


class Unpriced(Exception):
    """The move names something that the part does not have, so it has no price."""


class MoveReview(ABC, Generic[Instance, Load]):
    """`plan` holds the moves that could be priced, whether or not they keep the rules."""

    def __init__(self, instance: Instance, network: Network, moves: list[PlannedMove]) -> None:
        self.network = network
        self._instance = instance
        self._moves = moves
        self._lanes = lanes_by_leg(network)
        self._reroutes: dict[int, int] = {}
        # Each given move, by its index, is in one of these two.
        self.placed: dict[int, Move] = {}
        self._unpriced: dict[int, str] = {}

        sent: Counter[Departure] = Counter()
        vehicles: Counter[Departure] = Counter()
        for index, move in enumerate(moves):
            try:
                place = self._reroute(move) if move.type == "reroute" else self._departure(move)
            except Unpriced as error:
                self._unpriced[index] = f"{error}{LEFT_OUT}"
                continue
            self.placed[index] = place
            if isinstance(place, Departure):
                sent[place] += self._units(move)
                vehicles[place] += network.lanes[place.lane].vehicles(self._units(move))

        self.plan = Plan(self._reroutes, dict(sent))
        if extra_cost := _cost_of_extra_vehicles(network, sent, vehicles):
            self.network = replace(network, sunk_cost=extra_cost)

    @abstractmethod
    def _lanes_for(self, move: PlannedMove) -> list[int]:
        """Those that the move may be on. Raises `Unpriced` if there are none."""

    @abstractmethod
    def _load(self, departure: Departure, quantity: int) -> Load:
        """As a result has it."""

    @abstractmethod
    def _why_barred(self, move: PlannedMove, place: Move) -> Iterator[str]: ...

    def _units(self, move: PlannedMove) -> int:
        return move.quantity or 0

    def _held_containers(self) -> Collection[str]:
        """The keys of those whose route an enacted move has settled."""
        return ()

    @cached_property
    def violations(self) -> list[BrokenRule]:
        """In the order of the moves."""
        on_departure = defaultdict(list)
        for violation in evaluate(self.network, self.plan).violations:
            on_departure[violation.departure].append(violation.message)

        broken = []
        for index, move in enumerate(self._moves):
            messages = []
            if index in self._unpriced:
                messages.append(self._unpriced[index])
            else:
                place = self.placed[index]
                messages += self._why_barred(move, place)
                if isinstance(place, Departure):
                    messages += on_departure[place]
                    messages += self._part_pallet(move, place)
            broken += [BrokenRule(message=message, index=index, decision=move) for message in messages]
        return broken

    def repeats(self) -> list[int]:
        """The indices of moves that share a departure with an earlier one."""
        seen = set()
        repeats = []
        for index, place in self.placed.items():
            if place in seen:
                repeats.append(index)
            seen.add(place)
        return repeats

    def as_pins(self, places: Sequence[Location]) -> Plan:
        """Raises unless the moves make a valid plan on their own. `places` say where each is in the input."""
        broken = [(places[rule.index or 0], rule.message.removesuffix(LEFT_OUT)) for rule in self.violations]
        for index in self.repeats():
            broken.append((places[index], "An earlier pin has this departure: give one quantity."))
        refuse("invalid-pins", "The pinned moves", broken)
        return self.plan

    def decisions(self) -> list[Reroute | Load | None]:
        """Each given move with its dates and its cost, or None if it could not be priced."""
        network = self.network
        rerouted = {move.container: move for move in reroutes(self._instance, network, self.plan)}

        decisions: list[Reroute | Load | None] = [None] * len(self._moves)
        for index, place in self.placed.items():
            if isinstance(place, Departure):
                decisions[index] = self._load(place, self._units(self._moves[index]))
            else:
                decisions[index] = rerouted[network.containers[place].id]
        return decisions

    def _reroute(self, move: PlannedMove) -> int:
        """Puts the container on its new route, and gives its index."""
        network = self.network
        name = move.container or ""
        index = network.container_index(name)
        if index is None:
            raise Unpriced(self._why_fixed(name))
        if index in self._reroutes:
            raise Unpriced(f"{name} is already rerouted by an earlier decision.")

        container = network.containers[index]
        site = network.site_index.get(move.to or "", NONE)
        number = container.route_numbers.get((site, move.mode or ""))
        if number == 0:
            raise Unpriced(f"{name} already goes to {move.to} by {move.mode}.")
        if number is None:
            raise Unpriced(self._why_no_route(move, container))
        self._reroutes[index] = number
        return index

    def _why_no_route(self, move: PlannedMove, container: Routable) -> str:
        network = self.network
        name = move.container or ""
        home = container.routes[0]
        site = network.sites[home.site]
        works_afterwards = network.demand.working[home.site, home.arrive + 1 :].any()
        if move.to != site and not works_afterwards:
            why = f"{site} works no day of it after {network.date_of(home.arrive)}"
            return f"{name} arrives too late in the horizon to be diverted: {why}."
        return f"The port of {name} has no route to {move.to} by {move.mode}."

    def _why_fixed(self, name: str) -> str:
        """Why the network has no container of this name to reroute."""
        listed = {row.id for row in self._instance.containers if row.id}
        key = container_key(name)
        if key not in map(container_key, listed):
            return f"There is no container {name}; {suggestion(name, listed).rstrip('?')}."
        if key in self._held_containers():
            return f"{name} has an enacted reroute; take that back first."
        for tracked, cutoff in self._instance.tracking().missed_cutoffs.items():
            if is_same_container(tracked, name):
                return f"{name} is past its cutoff, {cutoff}."
        return f"{name} cannot be rerouted, because tracking gives no known port and route for it."

    def _departure(self, move: PlannedMove) -> Departure:
        network = self.network
        lanes = self._lanes_for(move)
        assert move.depart  # the contract requires it of every load

        day = network.day(move.depart)
        if not 0 <= day < network.days:
            last = network.date_of(network.days - 1)
            raise Unpriced(f"It leaves on {move.depart}, outside the horizon of {network.as_of} to {last}.")
        if not self._units(move):
            raise Unpriced("It carries nothing.")

        # If none runs that day, any will do for a price, and the evaluator reports the day.
        running = [lane for lane in lanes if network.lanes[lane].runs[day]]
        return Departure((running or lanes)[0], day)

    def _part_pallet(self, move: PlannedMove, departure: Departure) -> Iterator[str]:
        """The evaluator sees only a departure's total, and misses part pallets that add up to whole ones."""
        step = self.network.lanes[departure.lane].step
        is_total_whole = self.plan.transfers[departure] % step == 0
        if is_total_whole and self._units(move) % step:
            yield f"The quantity must be a positive multiple of {step}."


def _cost_of_extra_vehicles(
    network: Network, sent: Counter[Departure], vehicles: Counter[Departure]
) -> float:
    """Two moves on one departure do not share a truck, though a `Plan` prices them as one load."""
    costs = []
    for departure, units in sent.items():
        lane = network.lanes[departure.lane]
        costs.append(lane.cost * (vehicles[departure] - lane.vehicles(units)))
    return sum(costs)


def refuse(code: str, subject: str, broken: list[tuple[Location, str]]) -> None:
    """Raises if any rule is broken. Each comes with the location of the move that breaks it."""
    if broken:
        faults = [Fault(path=json_path(location), value=None, message=text) for location, text in broken]
        raise ProblemError(problem(code, 422, f"{subject} cannot be carried out.", faults))
