"""A plan that a user has written or edited, and which of its decisions belong to which part."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from supplyroute.contracts.base.cross_checks import Row, names
from supplyroute.contracts.base.json_text import read_json
from supplyroute.contracts.base.problems import Fault, ProblemError, invalid_input, problem
from supplyroute.contracts.service.batches import label_of
from supplyroute.library.files import max_sheet_bytes, naming, read_one_file
from supplyroute.sheets.cells import File
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.values import folded_name
from supplyroute.sheets.uploads import are_sheets


@dataclass(frozen=True)
class PlanFile:
    rows: Sequence[tuple[str | None, Any]] = ()  # each decision, after its part if a sheet names one
    part: str | None = None
    is_joint: bool = False  # whether it was written as the loads of a joint plan

    def of(self, instance: Any) -> list[Any]:
        part = folded_name(label_of(instance) or "")
        own = [row for owner, row in self.rows if owner is None or folded_name(owner) == part]
        respell(own, instance)
        return own

    @property
    def has_shipments(self) -> bool:
        return any(isinstance(row, dict) and row.get("type") == "shipment" for _, row in self.rows)

    def parts(self) -> list[str]:
        return list(dict.fromkeys(owner for owner, _ in self.rows if owner))

    def check_parts(self, known: list[str]) -> str | None:
        """A worklist has other parts' rows too, but a mistyped part must not drop a row unseen.

        Gives a warning of the rows that are not used, if there are any.
        """
        if self.is_joint and any(not isinstance(row, Record) for _, row in self.rows):
            detail = "The plan holds the loads of a joint job, which route-together and evaluate take."
            raise ProblemError(problem("invalid-input", 422, detail))

        folded = set(map(folded_name, known))
        others = [part for part in self.parts() if folded_name(part) not in folded]
        if not others:
            return None

        unpadded = {each.lstrip("0") for each in known}
        lost_zeros = [part for part in others if part.lstrip("0") in unpadded]
        if lost_zeros or len(others) == len(self.parts()):
            detail = f"The plan is for {(lost_zeros or others)[0]}, which is not a part of this input."
            hint = " Has it lost its zeros?" if lost_zeros else ""
            raise ProblemError(problem("unknown-part", 422, detail + hint))
        return f"The plan's rows for {', '.join(others[:20])} are not used."


def read_plan(path: Path) -> PlanFile:
    with naming(path):
        return plan_in(read_one_file(path))


def plan_in(file: File) -> PlanFile:
    """A list of decisions, an object that has one, such as a result, or a sheet of them."""
    _, content = file
    if not content.removeprefix(codecs.BOM_UTF8).strip():
        detail = "The file is empty. For a plan with no moves, keep the header row, or write [] in JSON."
        raise ProblemError(problem("unreadable-file", 400, detail))
    if are_sheets([file]):
        from supplyroute.sheets.workbook.plans import read_decisions  # slow to import

        sheet = read_decisions(file, max_sheet_bytes())
        return PlanFile(sheet.rows, is_joint=sheet.is_joint)

    document, faults = read_json(content)
    if not faults and (loads := joint_plan(document)):
        return loads
    plan = {"decisions": document} if isinstance(document, list) else with_decisions(document)
    if not (isinstance(plan, dict) and isinstance(plan.get("decisions"), list)):
        faults.append(Fault(path="decisions", value=None, message="should be a list of decisions"))
    if faults:
        raise invalid_input(faults)
    return PlanFile([(None, decision) for decision in plan["decisions"]], Row(plan).text("part"))


def with_decisions(result: Any) -> Any:
    """An allocation's result has its plan in two lists."""
    lists = (
        [result.get(key, []) for key in ("shipments", "assumed_moves")] if isinstance(result, dict) else []
    )
    if not (lists and "shipments" in result and all(isinstance(each, list) for each in lists)):
        return result
    return {"decisions": [move for each in lists for move in each]} | result


def joint_plan(document: Any) -> PlanFile | None:
    """If it is a list of loads, or an object that has one, such as a joint result."""
    if isinstance(document, dict) and isinstance(document.get("loads"), list):
        return PlanFile([(None, load) for load in document["loads"]], is_joint=True)
    if isinstance(document, list) and any(isinstance(row, dict) and "contents" in row for row in document):
        return PlanFile([(None, load) for load in document], is_joint=True)
    return None


def respell(rows: Sequence[Any], instance: Any) -> None:
    """A sheet's names are matched whatever their case and spacing."""
    from_sheet = [row for row in rows if isinstance(row, Record)]
    if not (from_sheet and isinstance(instance, dict)):
        return
    for key, spellings in _spellings(Row(instance)).items():
        for row in from_sheet:
            if key in row:
                row[key] = spellings.get(folded_name(row[key]), row[key])


def _spellings(instance: Row) -> dict[str, dict[str, str]]:
    routes = [route for port in instance.rows("ports") for route in port.rows("routes")]
    sites = names(instance.rows("sites"))
    known = {"from": sites, "to": sites, "container": names(instance.rows("containers"))}
    known["mode"] = names([*routes, *instance.rows("truck_lanes")], "mode")
    return {key: {folded_name(name): name for name in each} for key, each in known.items()}
