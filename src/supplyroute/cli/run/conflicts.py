"""Marks where the plans of parts that were solved or priced in one go clash."""

import sys
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any

from pydantic import TypeAdapter

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.routing.conflicts import Conflicts, PartPlan
from supplyroute.contracts.routing.footprint import footprint_of
from supplyroute.contracts.routing.ledger import LedgerFile
from supplyroute.contracts.routing.result import Decision
from supplyroute.report.terminal import printable

DECISIONS = TypeAdapter(list[Decision])

Result = dict[str, Any]  # as JSON has it


@dataclass(frozen=True)
class ConflictMarks:
    conflicts: Conflicts = field(default_factory=lambda: Conflicts([]))

    def for_export(self, result: Result) -> Result:
        """With the marks that a worklist has."""
        part = result.get("part", "")
        if not (own := self.conflicts.of_part(part)):
            return result
        decisions = [
            move
            and move | {"conflicts": [each.model_dump() for each in self.conflicts.of_move(part, move["id"])]}
            for move in result["decisions"]
        ]
        return result | {"decisions": decisions, "conflicts": [each.model_dump() for each in own]}

    def with_warnings(self, result: Result) -> Result:
        """A conflict's path is that of the decision concerned, if the part makes one."""
        part = result.get("part", "")
        warnings = []
        for conflict in self.conflicts.of_part(part):
            paths = [
                f"decisions[{index}]"
                for index, move in enumerate(result["decisions"])
                if move and conflict in self.conflicts.of_move(part, move["id"])
            ]
            warnings += [conflict.model_dump() | {"path": path} for path in paths or [conflict.path]]
        return result | {"warnings": [*warnings, *result["warnings"]]} if warnings else result

    def print_summary(self) -> None:
        """Last, because a hundred parts' plans scroll past."""
        for warning in self.conflicts.warnings:
            print(printable(f"conflict: {warning.message}"), file=sys.stderr)


def conflict_marks(solved: Sequence[tuple[JobInput, Result]], url: str | None) -> ConflictMarks:
    """`url` is that of the service that gave the results, if one did."""
    if len(solved) < 2:
        return ConflictMarks()
    plans = []
    for instance, result in solved:
        if "decisions" not in result:
            continue
        planned_on = _with_service_ledger(instance, url) if url and result["ledger_entries"] else instance
        if footprint := footprint_of(planned_on):
            moves = DECISIONS.validate_python(list(filter(None, result["decisions"])))
            plans.append(PartPlan(instance.label, footprint, moves))
    return ConflictMarks(Conflicts(plans))


def _with_service_ledger(instance: JobInput, url: str) -> JobInput:
    from supplyroute.library.client import Client

    # Plans that have arrived are still shown if the service has gone since.
    with closing(Client(url)) as client, suppress(ProblemError):
        ledger = client.call("GET", "/v1/ledger/export", ("entries",), params={"part": instance.label})
        return instance.with_ledger(LedgerFile.model_validate(ledger).lookup)
    return instance
