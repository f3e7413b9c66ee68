"""Prices a routing plan that a person gives. It loads no MIP solver."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from supplyroute.contracts.base.problems import Location
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.results import Cost
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.result import Decision
from supplyroute.contracts.routing.reviews import BrokenRule, GivenPlan, PlanEvaluation, under_instance
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import ROUNDING
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.projection import outlook
from supplyroute.solver.network.review import LEFT_OUT as LEFT_OUT
from supplyroute.solver.network.review import MoveReview, Unpriced
from supplyroute.solver.network.review import refuse as refuse
from supplyroute.solver.routing.decisions import transfer
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.reasons import reasons


class Review(MoveReview[RoutingInstance, Decision]):
    def _lanes_for(self, move: PlannedMove) -> list[int]:
        if move.type not in ("truck", "milk_run"):
            raise Unpriced(f"A {move.type} is no routing decision: use a truck, a milk_run or a reroute.")

        lanes = self._lanes.get((move.type, move.origin, move.to, move.mode), [])
        if not lanes:
            what = f"{move.mode} lane" if move.type == "truck" else "milk run"
            raise Unpriced(f"There is no {what} from {move.origin} to {move.to}.")
        return lanes

    def _load(self, departure: Departure, quantity: int) -> Decision:
        return transfer(self._instance, self.network, departure, quantity)

    def _held_containers(self) -> Collection[str]:
        return self._instance.supply().held

    def _why_barred(self, move: PlannedMove, place: Move) -> Iterator[str]:
        fields = dict(move)
        if not isinstance(place, Departure):
            container = self.network.containers[place]
            fields |= {"bol": container.bol, "origin": self.network.sites[container.routes[0].site]}
        if any(bar.covers(**fields) for bar in self._instance.barred):
            yield "It is barred."
        for hold in self._instance.holds:
            if any(bar.covers(**fields) for bar in hold.bars(self._instance.horizon())):
                yield f"It is barred through {hold.until}, by hold {hold.id}."


def evaluate_plan(given: GivenPlan) -> PlanEvaluation:
    """Prices a plan, even one that breaks rules. Only a valid plan's decisions get their reasons."""
    instance = given.instance
    review = Review(instance, routing_network(instance), given.decisions)

    figures = outlook(instance, review.network, review.plan)
    figures["warnings"] = under_instance(figures["warnings"])
    if review.network.sunk_cost:  # doing nothing hires no extra vehicles
        figures["do_nothing"] = evaluate(replace(review.network, sunk_cost=0.0), Plan()).cost

    decisions = review.decisions()
    if not (review.violations or review.repeats()):
        why = reasons(instance, review.network, review.plan)
        decisions = [move and move.model_copy(update={"reason": why[move.id]}) for move in decisions]

    return PlanEvaluation(
        decisions=decisions,
        violations=[*review.violations, *_missed_target(instance, figures["cost"])],
        ledger_entries=instance.supply().applied,
        **figures,
    )


def _missed_target(instance: RoutingInstance, cost: Cost) -> Iterator[BrokenRule]:
    target = instance.options.max_shortage_unit_days
    short = cost.shortage_unit_days
    if target is not None and short > target + 2 * ROUNDING + 1e-9 * target:
        message = f"The plan leaves {short:,.2f} unit-days short, over the target of {target:,.2f}."
        yield BrokenRule(message=message, index=None, decision=None)


def valid_plan_cost(given: GivenPlan, within: Location = ()) -> Cost:
    """Raises unless the plan keeps every rule. `within` leads to the plan."""
    review = Review(given.instance, routing_network(given.instance), given.decisions)
    broken: list[tuple[Location, str]] = [
        ([*within, "decisions", rule.index or 0], rule.message) for rule in review.violations
    ]
    refuse("invalid-plan", "The plan", broken)
    return evaluate(review.network, review.plan).cost
