"""Reads a plan that a person gives, and says in words which rules it breaks. It loads no MIP solver."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from supplyroute.contracts.base.problems import Fault, Location, ProblemError, json_path, problem, suggestion
from supplyroute.contracts.planning.container_numbers import container_key, is_same_container
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.results import Cost
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.result import Decision
from supplyroute.contracts.routing.reviews import BrokenRule, GivenPlan, PlanEvaluation, under_instance
from supplyroute.solver.network.decisions import lanes_by_leg, reroutes
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import NONE, ROUNDING, Network
from supplyroute.solver.network.plan import Departure, Plan
from supplyroute.solver.network.projection import outlook
from supplyroute.solver.routing.decisions import transfer
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.reasons import reasons


class _Unknown(Exception):
    """The move names something that the part does not have, so it has no price."""


class Review:
    """`plan` holds the moves that could be priced, whether or not they keep the rules."""

    def __init__(self, instance: RoutingInstance, network: Network, moves: list[PlannedMove]) -> None:
        self._instance, self._moves, self._lanes = instance, moves, lanes_by_leg(network)
        self.network = network
        self._reroutes: dict[int, int] = {}
        self._placed: dict[int, int | Departure] = {}  # a container or a departure, by the move's index
        self._broken: list[tuple[int, str]] = []
        sent: Counter[Departure] = Counter()
        vehicles: Counter[Departure] = Counter()
        for index, move in enumerate(moves):
            try:
                if move.type == "reroute":
                    self._placed[index] = self._reroute(move)
                else:
                    self._placed[index] = departure = self._departure(move)
                    sent[departure] += move.quantity or 0
                    vehicles[departure] += network.lanes[departure.lane].vehicles(move.quantity or 0)
            except _Unknown as error:
                self._broken.append((index, f"{error} It is left out of the cost."))
        self.plan = Plan(self._reroutes, dict(sent))
        # Two moves on one departure do not share a truck.
        lanes = [(network.lanes[departure.lane], departure) for departure in sent]
        if extra := sum(lane.cost * (vehicles[key] - lane.vehicles(sent[key])) for lane, key in lanes):
            self.network = replace(network, sunk_cost=extra)

    @cached_property
    def violations(self) -> list[BrokenRule]:
        on_departure = defaultdict(list)
        for violation in evaluate(self.network, self.plan).violations:
            on_departure[violation.departure].append(violation.message)
        found = list(self._broken)
        for index, place in self._placed.items():
            found += [(index, text) for text in self._barred(index, place)]
            if isinstance(place, Departure):
                found += [(index, text) for text in on_departure[place]]
                step = self.network.lanes[place.lane].step
                if (self._moves[index].quantity or 0) % step and not self.plan.transfers[place] % step:
                    found.append((index, f"The quantity must be a positive multiple of {step}."))
        return [
            BrokenRule(message=text, index=index, decision=self._moves[index])
            for index, text in sorted(found, key=lambda item: item[0])
        ]

    def repeats(self) -> list[int]:
        """Moves that share a departure with an earlier one."""
        first: dict[int | Departure, int] = {}
        return [index for index, place in self._placed.items() if first.setdefault(place, index) != index]

    def decisions(self) -> list[Decision | None]:
        instance, network = self._instance, self.network
        rerouted = {move.container: move for move in reroutes(instance, network, self.plan)}
        found: list[Decision | None] = [None] * len(self._moves)
        for index, place in self._placed.items():
            found[index] = (
                transfer(instance, network, place, self._moves[index].quantity or 0)
                if isinstance(place, Departure)
                else rerouted[network.containers[place].id]
            )
        return found

    def _reroute(self, move: PlannedMove) -> int:
        network, name = self.network, move.container or ""
        if (index := network.container_index(name)) is None:
            raise _Unknown(self._why_fixed(name))
        container = network.containers[index]
        number = container.route_numbers.get((network.site_index.get(move.to or "", NONE), move.mode or ""))
        if index in self._reroutes:
            raise _Unknown(f"{name} is already rerouted by an earlier decision.")
        if number == 0:
            raise _Unknown(f"{name} already goes to {move.to} by {move.mode}.")
        if number is None:
            home = container.routes[0]
            site = network.sites[home.site]
            if move.to != site and not network.demand.working[home.site, home.arrive + 1 :].any():
                why = f"{site} works no day of it after {network.date_of(home.arrive)}"
                raise _Unknown(f"{name} arrives too late in the horizon to be diverted: {why}.")
            raise _Unknown(f"The port of {name} has no route to {move.to} by {move.mode}.")
        self._reroutes[index] = number
        return index

    def _why_fixed(self, name: str) -> str:
        listed = {row.id for row in self._instance.containers if row.id}
        key = container_key(name)
        if key not in map(container_key, listed):
            return f"There is no container {name}; {suggestion(name, listed).rstrip('?')}."
        if key in self._instance.supply().held:
            return f"{name} has an enacted reroute; take that back first."
        for tracked, cutoff in self._instance.tracking().missed_cutoffs.items():
            if is_same_container(tracked, name):
                return f"{name} is past its cutoff, {cutoff}."
        return f"{name} cannot be rerouted, because tracking gives no known port and route for it."

    def _departure(self, move: PlannedMove) -> Departure:
        network, lanes = self.network, self._lanes.get((move.type, move.origin, move.to, move.mode), [])
        if move.type not in ("truck", "milk_run") or move.depart is None:
            raise _Unknown(f"A {move.type} is no routing decision: use a truck, a milk_run or a reroute.")
        if not lanes:
            what = f"{move.mode} lane" if move.type == "truck" else "milk run"
            raise _Unknown(f"There is no {what} from {move.origin} to {move.to}.")
        if not 0 <= (day := network.day(move.depart)) < network.days:
            last = network.date_of(network.days - 1)
            raise _Unknown(f"It leaves on {move.depart}, outside the horizon of {network.as_of} to {last}.")
        if not move.quantity:
            raise _Unknown("It carries nothing.")
        return Departure(next((lane for lane in lanes if network.lanes[lane].runs[day]), lanes[0]), day)

    def _barred(self, index: int, place: int | Departure) -> Iterator[str]:
        fields = dict(self._moves[index])
        if not isinstance(place, Departure):
            container = self.network.containers[place]
            fields |= {"bol": container.bol, "origin": self.network.sites[container.routes[0].site]}
        if any(bar.covers(**fields) for bar in self._instance.barred):
            yield "It is barred."


def evaluate_plan(given: GivenPlan) -> PlanEvaluation:
    instance = given.instance
    review = Review(instance, routing_network(instance), given.decisions)
    figures, decisions, violations = (
        outlook(instance, review.network, review.plan),
        review.decisions(),
        review.violations,
    )
    if not (violations or review.repeats()):
        why = reasons(instance, review.network, review.plan)
        decisions = [move and move.model_copy(update={"reason": why[move.id]}) for move in decisions]
    short, target = figures["cost"].shortage_unit_days, instance.options.max_shortage_unit_days
    if target is not None and short > target + 2 * ROUNDING + 1e-9 * target:
        message = f"The plan leaves {short:,.2f} unit-days short, over the target of {target:,.2f}."
        violations = [*violations, BrokenRule(message=message, index=None, decision=None)]
    if review.network.sunk_cost:
        figures["do_nothing"] = evaluate(replace(review.network, sunk_cost=0.0), Plan()).cost
    figures["warnings"] = under_instance(figures["warnings"])
    return PlanEvaluation(
        decisions=decisions, violations=violations, ledger_entries=instance.supply().applied, **figures
    )


def refuse(code: str, subject: str, broken: list[tuple[list[str | int], str]]) -> None:
    """Raises if any rule is broken. Each comes with the place of the move that breaks it."""
    if broken:
        faults = [Fault(path=json_path(place), value=None, message=text) for place, text in broken]
        raise ProblemError(problem(code, 422, f"{subject} cannot be carried out.", faults))


def valid_plan_cost(given: GivenPlan, within: Location = ()) -> Cost:
    review = Review(given.instance, routing_network(given.instance), given.decisions)
    broken = [([*within, "decisions", each.index or 0], each.message) for each in review.violations]
    refuse("invalid-plan", "The plan", broken)
    return evaluate(review.network, review.plan).cost
