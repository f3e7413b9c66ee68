"""A plan that a user has written or edited, and which of its decisions belong to which part."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from supplyroute.contracts.base.cross_checks import Row, names
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.batches import label_of
from supplyroute.report.terminal import printable
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.values import folded_name


@dataclass(frozen=True)
class PlanFile:
    rows: Sequence[tuple[str | None, Any]] = ()  # each decision, after its part if a sheet names one
    part: str | None = None

    def of(self, instance: Any) -> list[Any]:
        part = folded_name(label_of(instance) or "")
        own = [row for owner, row in self.rows if owner is None or folded_name(owner) == part]
        if (from_sheet := [row for row in own if isinstance(row, Record)]) and isinstance(instance, dict):
            for key, spellings in _spellings(Row(instance)).items():
                for row in (row for row in from_sheet if key in row):
                    row[key] = spellings.get(folded_name(row[key]), row[key])
        return own

    def parts(self) -> list[str]:
        return list(dict.fromkeys(owner for owner, _ in self.rows if owner))

    def check_parts(self, known: list[str]) -> None:
        """A worklist has other parts' rows too, but a mistyped part must not drop a row unseen."""
        folded = set(map(folded_name, known))
        others = [part for part in self.parts() if folded_name(part) not in folded]
        lost_zeros = [part for part in others if part.lstrip("0") in {each.lstrip("0") for each in known}]
        if lost_zeros or (others and len(others) == len(self.parts())):
            detail = f"The plan is for {(lost_zeros or others)[0]}, which is not a part of this input."
            raise ProblemError(
                problem("unknown-part", 422, detail + " Has it lost its zeros?" * bool(lost_zeros))
            )
        if others:
            print(
                printable(f"warning: The plan's rows for {', '.join(others[:20])} are not used."),
                file=sys.stderr,
            )


def _spellings(instance: Row) -> dict[str, dict[str, str]]:
    routes = [route for port in instance.rows("ports") for route in port.rows("routes")]
    sites = names(instance.rows("sites"))
    known = {"from": sites, "to": sites, "container": names(instance.rows("containers"))}
    known["mode"] = names([*routes, *instance.rows("truck_lanes")], "mode")
    return {key: {folded_name(name): name for name in each} for key, each in known.items()}
