"""Prices plans, here or on a service."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from supplyroute.contracts.joint.instance import GivenLoads, JointRoutingInput
from supplyroute.contracts.joint.result import JointEvaluation
from supplyroute.contracts.kinds import (
    ALLOCATION,
    ALLOCATION_EVALUATION,
    BEAT_PLAN,
    JOINT_EVALUATION,
    JOINT_ROUTING,
    ROUTING,
    Kind,
)
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.reviews import GivenPlan, PlanEvaluation
from supplyroute.contracts.service.batches import Draft, label_of
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.reviews import AllocationEvaluation, GivenShipments
from supplyroute.library.documents import as_document, set_options
from supplyroute.library.errors import public_errors
from supplyroute.library.load_file import loads_in
from supplyroute.library.plan_file import PlanFile, joint_plan, plan_in, read_plan, with_decisions
from supplyroute.library.reading import OneSource, one_draft, table_file, warn
from supplyroute.library.results import as_read
from supplyroute.library.services import connected
from supplyroute.sheets.together import is_joint, priced_loads
from supplyroute.sheets.uploads import accepted, checked

if TYPE_CHECKING:
    from supplyroute.library.client import Client

Plan = Iterable[Any] | str | PathLike[str]


@overload
def evaluate(
    part: RoutingInstance, decisions: Plan, *, service: "Client | str | None" = None, **options: Any
) -> PlanEvaluation: ...
@overload
def evaluate(
    part: JointRoutingInput, decisions: Plan, *, service: "Client | str | None" = None, **options: Any
) -> JointEvaluation: ...
@overload
def evaluate(
    part: AllocationInstance, decisions: Plan, *, service: "Client | str | None" = None, **options: Any
) -> AllocationEvaluation: ...
@overload
def evaluate(
    part: OneSource, decisions: Plan, *, service: "Client | str | None" = None, **options: Any
) -> Any: ...
def evaluate(
    part: OneSource, decisions: Plan, *, service: "Client | str | None" = None, **options: Any
) -> Any:
    """Gives a plan's exact cost. A plan that breaks a rule is priced too, and has `violations`.

    Args:
        part: A routing input, a joint one or an allocation, as `solve` takes it.
        decisions: A result's `decisions`, dicts of their fields, a pandas table of them, or the path of
            a plan. An empty list prices doing nothing. For a joint input, its `loads` likewise.
            For an allocation, its whole result, or its `shipments` and `assumed_moves` in one list.
        service: A `Client` or a URL. Price it on that service, on top of what its ledger holds.
        **options: As for `solve`.

    Returns:
        A `PlanEvaluation`; or a `JointEvaluation`, if either the input or the plan is a joint one;
        or an `AllocationEvaluation`.

    Raises:
        InvalidInput: The part or a decision has faults.
    """
    with public_errors():
        plan = _plan_file(decisions)
        kind = ALLOCATION if isinstance(part, AllocationInstance) else kind_of_plan(plan)
        _, draft = one_draft(part, kind.name, "evaluate them one at a time")
        if is_joint(draft.document):
            return _evaluate_loads(draft, plan, service, options)

        kind = ALLOCATION if is_allocation(draft.document) else kind
        set_options(kind, draft.document, options)
        if unused := plan.check_parts([label_of(draft.document) or ""]):
            warn(unused)

        question = {"instance": draft.document, "decisions": plan.of(draft.document)}
        given = accepted(checked(pricing_of(kind), Draft(question, draft.faults)))
        assert isinstance(given, GivenPlan | GivenShipments)
        with connected(service) as client:
            return as_read(_priced(given, client), draft.warnings)


def kind_of_plan(plan: PlanFile) -> Kind:
    if plan.is_joint:
        return JOINT_ROUTING
    return ALLOCATION if plan.has_shipments else ROUTING


def is_allocation(document: Any) -> bool:
    return isinstance(document, dict) and "warehouse" in document


def pricing_of(kind: Kind) -> Kind:
    """The kind whose input is a part of this kind with a plan."""
    return ALLOCATION_EVALUATION if kind is ALLOCATION else BEAT_PLAN


def _evaluate_loads(
    job: Draft, plan: PlanFile, service: "Client | str | None", options: Mapping[str, Any]
) -> JointEvaluation:
    set_options(JOINT_ROUTING, job.document, options)
    given = accepted(checked(JOINT_EVALUATION, priced_loads(job, loads_in(plan, job.document))))
    assert isinstance(given, GivenLoads)
    with connected(service) as client:
        priced = client._evaluate_loads(given) if client else _evaluate_loads_here(given)
    return as_read(priced, job.warnings)


def _plan_file(decisions: Plan) -> PlanFile:
    if isinstance(decisions, str | PathLike):
        return read_plan(Path(decisions))
    if hasattr(decisions, "columns"):
        return plan_in(table_file("decisions", decisions))
    moves = as_document(decisions)
    if loads := joint_plan(moves):
        return loads
    if isinstance(moves, Mapping):  # a whole result, or one decision
        moves = with_decisions(moves).get("decisions", [moves])
    return joint_plan(moves) or PlanFile([(None, move) for move in moves])


def _priced(given: GivenPlan | GivenShipments, client: "Client | None") -> PlanEvaluation:
    if client:
        return client._evaluate(given) if isinstance(given, GivenPlan) else client._evaluate_shipments(given)

    # NumPy and SciPy are slow to import.
    from supplyroute.solver.allocation.review import evaluate_shipments
    from supplyroute.solver.routing.review import evaluate_plan

    return evaluate_plan(given) if isinstance(given, GivenPlan) else evaluate_shipments(given)


def _evaluate_loads_here(given: GivenLoads) -> JointEvaluation:
    from supplyroute.solver.joint.review import evaluate_loads

    return evaluate_loads(given)
