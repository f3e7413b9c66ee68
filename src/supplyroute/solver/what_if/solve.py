"""Prices the live plan before and after the changes, and then plans again from it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from supplyroute.contracts.base.problems import InputWarning, ProblemError
from supplyroute.contracts.daily.move_changes import move_changes
from supplyroute.contracts.daily.outlook import RunsOut, part_outlook
from supplyroute.contracts.joint.instance import GivenLoads, JointRoutingInput
from supplyroute.contracts.joint.loads import GivenLoad
from supplyroute.contracts.joint.result import JointEvaluation, JointRoutingResult
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.result import RoutingResult
from supplyroute.contracts.routing.reviews import GivenPlan, PlanEvaluation
from supplyroute.contracts.what_if.applying import with_changes
from supplyroute.contracts.what_if.job import PartWhatIf, WhatIfInput, WhatIfResult
from supplyroute.solver.control import Control
from supplyroute.solver.joint.review import evaluate_loads
from supplyroute.solver.joint.solve import solve_joint_routing
from supplyroute.solver.kinds import check
from supplyroute.solver.routing.review import LEFT_OUT, evaluate_plan
from supplyroute.solver.routing.solve import solve_routing

Data = RoutingInstance | JointRoutingInput
Move = PlannedMove | GivenLoad
Evaluation = PlanEvaluation | JointEvaluation

PINS_DROPPED = InputWarning(
    code="pins_dropped", path="pinned", message="The pins cannot be kept under the changes, and are left out."
)


def solve_what_if(job: WhatIfInput, control: Control) -> WhatIfResult:
    given = job.live
    moves: Sequence[Move] = given.decisions if isinstance(given, GivenPlan) else given.loads
    live = _evaluation(given.instance, moves)

    changed = _each_part(given.instance, lambda part: with_changes(part, job.changes, job.named)[0])
    kept_moves, kept, warnings = _what_can_be_kept(changed, moves)
    changed = _with_pins_among(changed, kept_moves).model_copy(update={"start": kept_moves})
    try:
        check(changed)
    except ProblemError:
        changed = _with_pins_among(changed, [])
        warnings.append(PINS_DROPPED)

    def compared(result: Any) -> WhatIfResult:
        return WhatIfResult(
            as_of=result.as_of,
            live=live.cost,
            kept=kept.cost,
            cost=result.cost,
            gap=result.gap,
            stop_reason=result.stop_reason,
            seconds=result.seconds,
            parts=list(_parts(live, result)),
            warnings=warnings,
        )

    if publish := control.publish:
        control = replace(control, publish=lambda result: publish(compared(result)))
    if isinstance(changed, RoutingInstance):
        return compared(solve_routing(changed, control))
    return compared(solve_joint_routing(changed, control))


def _each_part(data: Data, change: Callable[[RoutingInstance], RoutingInstance]) -> Data:
    if isinstance(data, RoutingInstance):
        return change(data)
    return data.model_copy(update={"parts": [part and change(part) for part in data.parts]})


def _evaluation(data: Data, moves: Sequence[Any]) -> Evaluation:
    if isinstance(data, RoutingInstance):
        return evaluate_plan(GivenPlan.model_construct(instance=data, decisions=list(moves)))
    return evaluate_loads(GivenLoads.model_construct(instance=data, loads=list(moves)))


def _what_can_be_kept(data: Data, moves: Sequence[Move]) -> tuple[list[Move], Evaluation, list[InputWarning]]:
    """To drop one move may take the stock of another, so it goes on until no rule is broken."""
    kept = list(moves)
    warnings: list[InputWarning] = []
    while True:
        evaluation = _evaluation(data, kept)
        broken = {rule.index: rule.message for rule in evaluation.violations if rule.index is not None}
        if not broken:
            return kept, evaluation, warnings
        warnings += [_ruled_out(kept[index], why) for index, why in broken.items()]
        kept = [move for index, move in enumerate(kept) if index not in broken]


def _ruled_out(move: Move, why: str) -> InputWarning:
    what = f"transfer from {move.origin} to {move.to} on {move.depart}"
    if move.type == "reroute":
        what = f"reroute of {move.container} to {move.to}"
    why = why.removesuffix(LEFT_OUT).replace("It is barred.", "Its way is closed.")
    return InputWarning(code="move_ruled_out", path="changes", message=f"The {what} cannot be made. {why}")


def _with_pins_among(data: Data, moves: Sequence[Move]) -> Data:
    """A pin that has been enacted, or that the changes rule out, no longer binds."""
    slots = set(map(_slot, moves))

    def thinned(holder: Any) -> Any:
        return holder.model_copy(update={"pinned": [pin for pin in holder.pinned if _slot(pin) in slots]})

    with_parts_thinned: Data = thinned(_each_part(data, thinned))
    return with_parts_thinned


def _slot(move: Move) -> tuple[Any, ...]:
    if move.type == "reroute":
        return (container_key(move.container or ""),)
    return move.type, move.origin, move.to, move.depart


def _parts(live: Evaluation, result: RoutingResult | JointRoutingResult) -> Iterator[PartWhatIf]:
    before = [live] if isinstance(live, PlanEvaluation) else live.plans
    after = [result] if isinstance(result, RoutingResult) else result.plans
    for old, new in zip(before, after, strict=True):
        if old and new:
            yield PartWhatIf(
                part=new.part,
                decisions=new.decisions,
                moves=move_changes(list(filter(None, old.decisions)), new.decisions, new.as_of),
                runs_out=_runs_out(new),
                live_runs_out=_runs_out(old),
            )


def _runs_out(plan: RoutingResult | PlanEvaluation) -> RunsOut | None:
    return part_outlook(plan.model_dump(include={"as_of", "do_nothing", "projection"})).runs_out(
        with_plan=True
    )
