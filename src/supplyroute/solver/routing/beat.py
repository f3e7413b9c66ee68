"""Looks for a cheaper plan that leaves no more shortage than an analyst's."""

from dataclasses import replace

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.routing.result import RoutingResult
from supplyroute.contracts.routing.reviews import BeatPlanResult, GivenPlan, under_instance
from supplyroute.solver.control import Control
from supplyroute.solver.routing.review import valid_plan_cost
from supplyroute.solver.routing.solve import solve_routing


def solve_beat_plan(given: GivenPlan, control: Control) -> BeatPlanResult:
    theirs = valid_plan_cost(given)

    def compared(result: Output) -> BeatPlanResult:
        assert isinstance(result, RoutingResult)
        fields = dict(result) | {"warnings": under_instance(result.warnings)}
        return BeatPlanResult(
            given=theirs, transport_saving=theirs.transport - result.cost.transport, **fields
        )

    options = given.instance.options.model_copy(update={"max_shortage_unit_days": theirs.shortage_unit_days})
    instance = given.instance.model_copy(update={"options": options, "start": given.decisions})
    if publish := control.publish:
        control = replace(control, publish=lambda result: publish(compared(result)))
    return compared(solve_routing(instance, control))
