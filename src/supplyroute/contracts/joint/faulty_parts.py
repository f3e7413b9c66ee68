"""Takes faulty parts out of a joint input, so that one bad row does not stop the morning's plan."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.problems import Fault, Problem, ProblemError
from supplyroute.contracts.base.validation import validate
from supplyroute.contracts.routing.instance import RoutingInstance

MAX_FAULTS_PER_PART = 20
MAX_NAME_LENGTH = 200


def with_faulty_parts_left_out(
    document: dict[str, Any], faults: Sequence[Fault], within: str = ""
) -> tuple[dict[str, Any], list[Fault]]:
    """Gives a copy with null for each faulty part and a row in `left_out`, and the faults that are no part's.

    If no part is sound, all their faults are given, so that the input is refused for its real causes.
    """
    parts = Row(document).items("parts")
    by_part, others = _by_part(faults, within)
    errors = {}
    for index, part in enumerate(parts):
        if part is not None and (error := _error_of(part, by_part[index])):
            errors[index] = error
    if not errors:
        return document, others

    sound = [None if index in errors else part for index, part in enumerate(parts)]
    if not any(sound):
        for index, error in errors.items():
            others += [_under(f"{within}parts[{index}]", fault) for fault in error.errors]

    left_out = [left_out_row(index, parts[index], error) for index, error in errors.items()]
    return document | {"parts": sound, "left_out": [*Row(document).items("left_out"), *left_out]}, others


def _by_part(faults: Sequence[Fault], within: str) -> tuple[dict[int, list[Fault]], list[Fault]]:
    by_part = defaultdict(list)
    others = []
    for fault in faults:
        if found := re.fullmatch(rf"{re.escape(within)}parts\[(\d+)\]\.?(.*)", fault.path, re.DOTALL):
            by_part[int(found[1])].append(fault.model_copy(update={"path": found[2]}))
        else:
            others.append(fault)
    return by_part, others


def _error_of(part: Any, known_faults: list[Fault]) -> Problem | None:
    try:
        validate(RoutingInstance, part, [*known_faults, *_unshareable(part)], MAX_FAULTS_PER_PART)
    except ProblemError as error:
        return error.problem
    return None


def _unshareable(part: Any) -> list[Fault]:
    """What makes sense only for a part that is planned alone."""
    row = Row(part if isinstance(part, dict) else {})
    faults = []
    if row.text("shortage_model") == "late_orders":
        faults.append(row.fault("shortage_model", "should be linear when parts are planned together"))
    if row.child("options").has("max_shortage_unit_days"):
        faults.append(
            row.child("options").fault("max_shortage_unit_days", "is for a part that is planned alone")
        )
    return faults


def _under(path: str, fault: Fault) -> Fault:
    return fault.model_copy(update={"path": f"{path}.{fault.path}" if fault.path else path})


def left_out_row(index: int, part: Any, error: Problem) -> dict[str, Any]:
    row = Row(part if isinstance(part, dict) else {})
    label = row.child("part").text("id")
    return {
        "index": index,
        "part": label and _plain(label),
        "containers": sorted(map(_plain, _container_numbers(row))),
        "error": error.model_dump(mode="json"),
    }


def _container_numbers(part: Row) -> set[str]:
    """One that is a number and not text may be the very fault, and is the same box for all that."""
    given = (container.fields.get("id") for container in part.rows("containers"))
    return {str(number) for number in given if isinstance(number, str | int)}


def _plain(name: str) -> str:
    return name[:MAX_NAME_LENGTH].encode(errors="replace").decode()
