"""A plan that a user has written or edited, as the loads of a joint job."""

from typing import Any

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.service.batches import label_of
from supplyroute.library.plan_file import PlanFile, respell
from supplyroute.sheets.tables.records import Record
from supplyroute.sheets.tables.values import folded_name

NETWORK_LISTS = ("sites", "ports", "truck_lanes", "containers")


def loads_in(plan: PlanFile, job: Any) -> list[Any]:
    """A sheet has a row for each part on a load. The rows of one box, or of one departure, make one load."""
    parts = Row(job if isinstance(job, dict) else {}).rows("parts")
    network = {key: [row for part in parts for row in part.items(key)] for key in NETWORK_LISTS}
    respell([row for _, row in plan.rows], network)
    labels = list(filter(None, (label_of(part.fields) for part in parts)))
    spellings = {folded_name(label): label for label in labels}

    loads: dict[Any, Any] = {}
    for number, (owner, row) in enumerate(plan.rows):
        if not isinstance(row, dict) or "contents" in row:
            loads[number] = row  # a load already, or a fault for the contract to find
            continue
        load = loads.setdefault(_identity(row), _without_quantity(row))
        if row.get("type") != "reroute":
            part = owner or plan.part or (labels[0] if len(labels) == 1 else None)
            _add_content(load, row, part and spellings.get(folded_name(part), part))
    return list(loads.values())


def _identity(row: dict[str, Any]) -> tuple[str, ...]:
    if row.get("type") == "reroute":
        return container_key(str(row.get("container"))), str(row.get("to")), str(row.get("mode"))
    return tuple(str(row.get(key)) for key in ("type", "from", "to", "mode", "depart"))


def _without_quantity(row: dict[str, Any]) -> dict[str, Any]:
    load = row.with_defaults(None) if isinstance(row, Record) else dict(row)
    load.pop("quantity", None)
    return load


def _add_content(load: dict[str, Any], row: dict[str, Any], part: str | None) -> None:
    content: dict[str, Any] = Record(row.home) if isinstance(row, Record) else {}
    if part:
        content["part"] = part
    if "quantity" in row:
        content["quantity"] = row["quantity"]
    load.setdefault("contents", []).append(content)
