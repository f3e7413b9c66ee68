"""Looks for a cheaper plan that leaves no more shortage than an analyst's."""

from dataclasses import replace

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.routing.result import RoutingResult
from supplyroute.contracts.routing.reviews import BeatPlanResult, GivenPlan, under_instance
from supplyroute.solver.control import Control
from supplyroute.solver.routing.review import valid_plan_cost
from supplyroute.solver.routing.solve import solve_routing


def solve_beat_plan(given: GivenPlan, control: Control) -> BeatPlanResult:
    """A routing solve that starts from the given plan, with that plan's shortage as its target."""
    given_cost = valid_plan_cost(given)

    def compared(result: Output) -> BeatPlanResult:
        assert isinstance(result, RoutingResult)
        fields = dict(result) | {"warnings": under_instance(result.warnings)}
        saving = given_cost.transport - result.cost.transport
        return BeatPlanResult(given=given_cost, transport_saving=saving, **fields)

    target = {"max_shortage_unit_days": given_cost.shortage_unit_days}
    options = given.instance.options.model_copy(update={**target, "replan": None})
    instance = given.instance.model_copy(update={"options": options, "start": given.decisions})

    if publish := control.publish:
        control = replace(control, publish=lambda result: publish(compared(result)))
    return compared(solve_routing(instance, control))
