"""Prices plans, here or on a service."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from supplyroute.contracts.kinds import BEAT_PLAN, ROUTING
from supplyroute.contracts.routing.reviews import GivenPlan, PlanEvaluation
from supplyroute.contracts.service.batches import Draft, label_of
from supplyroute.library.documents import as_document, set_options
from supplyroute.library.errors import public_errors
from supplyroute.library.plan_file import PlanFile, plan_in, read_plan
from supplyroute.library.reading import OneSource, one_draft, table_file, warn
from supplyroute.library.results import as_read
from supplyroute.library.services import connected
from supplyroute.sheets.uploads import accepted, checked

if TYPE_CHECKING:
    from supplyroute.library.client import Client

Plan = Iterable[Any] | str | PathLike[str]


def evaluate(
    part: OneSource, decisions: Plan, *, service: "Client | str | None" = None, **options: Any
) -> PlanEvaluation:
    """Gives a routing plan's exact cost. A plan that breaks a rule is priced too, and has `violations`.

    Args:
        part: A routing input, as `solve` takes it.
        decisions: A result's `decisions`, dicts of their fields, a pandas table of them, or the path of
            a plan. An empty list prices doing nothing.
        service: A `Client` or a URL. Price it on that service, on top of what its ledger holds.
        **options: As for `solve`.

    Raises:
        InvalidInput: The part or a decision has faults.
    """
    with public_errors():
        _, draft = one_draft(part, ROUTING.name, "evaluate them one at a time")
        set_options(ROUTING, draft.document, options)
        plan = _plan_file(decisions)
        if unused := plan.check_parts([label_of(draft.document) or ""]):
            warn(unused)

        question = {"instance": draft.document, "decisions": plan.of(draft.document)}
        given = accepted(checked(BEAT_PLAN, Draft(question, draft.faults)))
        assert isinstance(given, GivenPlan)
        with connected(service) as client:
            priced = client._evaluate(given) if client else _evaluate_here(given)
        return as_read(priced, draft.warnings)


def _plan_file(decisions: Plan) -> PlanFile:
    if isinstance(decisions, str | PathLike):
        return read_plan(Path(decisions))
    if hasattr(decisions, "columns"):
        return plan_in(table_file("decisions", decisions))
    moves = as_document(decisions)
    if isinstance(moves, Mapping):  # a whole result, or one decision
        moves = moves.get("decisions", [moves])
    return PlanFile([(None, move) for move in moves])


def _evaluate_here(given: GivenPlan) -> PlanEvaluation:
    from supplyroute.solver.routing.review import evaluate_plan  # NumPy and SciPy are slow to import

    return evaluate_plan(given)
