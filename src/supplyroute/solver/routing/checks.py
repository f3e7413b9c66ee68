"""The faults of a routing input that only its network can find."""

from supplyroute.contracts.base.problems import Location
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.reviews import GivenPlan, Question
from supplyroute.solver.routing.controls import pinned_plan
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.review import valid_plan_cost


def check_pins(part: RoutingInstance, within: Location = ()) -> None:
    if part.pinned:
        pinned_plan(
            part, routing_network(part), [[*within, "pinned", row] for row in range(len(part.pinned))]
        )


def check_question(question: Question) -> None:
    check_pins(question.instance, ["instance"])


def check_given_plan(given: GivenPlan) -> None:
    check_question(given)
    valid_plan_cost(given)
