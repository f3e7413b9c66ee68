"""Marks where the plans of parts that were solved or priced in one go clash."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from supplyroute.contracts.base.problems import InputWarning, ProblemError
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.routing.conflicts import CONFLICT_CODES, Conflicts, PartPlan
from supplyroute.contracts.routing.footprint import footprint_of
from supplyroute.contracts.routing.ledger import LedgerFile

if TYPE_CHECKING:
    from supplyroute.library.client import Client


class ConflictMarks:
    def __init__(self, solved: Sequence[tuple[JobInput, Any]], service: "Client | None") -> None:
        """`service` is the one that gave the results, if one did."""
        plans = []
        if len(solved) > 1:
            ledger = _applied_ledger([result for _, result in solved], service)
            plans = [_part_plan(part, result, ledger) for part, result in solved]
        self.conflicts = Conflicts(list(filter(None, plans)))

    def with_warnings(self, result: Any) -> Any:
        """A conflict's path is that of the decision concerned, if the part makes one."""
        if not hasattr(result, "decisions"):
            return result
        warnings = []
        for conflict in self.conflicts.of_part(result.part):
            paths = [
                f"decisions[{index}]"
                for index, move in enumerate(result.decisions)
                if move and conflict in self.conflicts.of_move(result.part, move.id)
            ]
            for path in paths or [conflict.path]:
                warnings.append(InputWarning(code=conflict.code, path=path, message=conflict.message))
        return result.model_copy(update={"warnings": [*warnings, *result.warnings]}) if warnings else result

    def for_export(self, result: dict[str, Any]) -> dict[str, Any]:
        """With the marks that a worklist has, in place of the warnings."""
        part = result.get("part", "")
        if "decisions" not in result or not (own := self.conflicts.of_part(part)):
            return result
        for move in filter(None, result["decisions"]):
            move["conflicts"] = [each.model_dump() for each in self.conflicts.of_move(part, move["id"])]
        result["conflicts"] = [each.model_dump() for each in own]
        result["warnings"] = [each for each in result["warnings"] if each["code"] not in CONFLICT_CODES]
        return result


def _applied_ledger(results: Sequence[Any], service: "Client | None") -> LedgerFile | None:
    """All of it, since a part's containers may have been rerouted for any other."""
    if service and any(getattr(result, "ledger_entries", None) for result in results):
        # Plans that have arrived are still shown if the service has gone since.
        with suppress(ProblemError):
            return LedgerFile(entries=service.ledger())
    return None


def _part_plan(part: JobInput, result: Any, ledger: LedgerFile | None) -> PartPlan | None:
    if not hasattr(result, "decisions"):
        return None
    if ledger and result.ledger_entries:
        part = part.with_ledger(ledger.lookup)
    footprint = footprint_of(part)
    if not footprint or footprint.is_allocation:
        return None
    return PartPlan(part.label, footprint, list(filter(None, result.decisions)))
