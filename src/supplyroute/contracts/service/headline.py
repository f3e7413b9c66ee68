"""The few figures of a result that lists, batches and metrics need, so that none of them reads it whole."""

import hashlib
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple

from pydantic import Field
from pydantic_core import from_json, to_json

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.daily.outlook import outlook_text
from supplyroute.contracts.joint.result import JointCost
from supplyroute.contracts.planning.results import BackendName, Cost, StopReason

MAX_HEADLINE_WARNINGS = 5


class Headline(Output):
    """Fields of the result. Those that its kind does not have are null."""

    as_of: date | None = Field(None, description="The first day of the plan.")
    solver: BackendName | None = Field(None, description="The MIP solver used.")
    stop_reason: StopReason | None = Field(None, description="Why the solve stopped.")
    seconds: float | None = Field(None, description="Seconds of solving.")
    gap: float | None = Field(None, description="How far from the best the plan can be, a fraction.")
    objective: Literal["total", "transport"] | None = Field(None, description="The cost that `gap` is of.")
    replan: Literal["daily"] | None = Field(None, description="A daily plan has no bound, and so no `gap`.")
    ledger_entry_ids: list[str] = Field([], description="The enacted moves that the plan comes on top of.")
    cost: JointCost | Cost | None = Field(None, description="The exact cost of the plan.")
    do_nothing: JointCost | Cost | None = Field(None, description="The exact cost of changing nothing.")
    part_by_part: JointCost | None = Field(None, description="The cost of planning each part alone.")
    load_count: int | None = Field(None, description="How many loads a joint plan has.")
    plan_id: str | None = Field(None, description="It changes whenever the plan's decisions do.")
    warning_count: int | None = Field(None, description="How many warnings the result has.")
    warnings: list[InputWarning] = Field(
        [], description="The first of them with each code, and others while there are fewer than five."
    )


class ResultTexts(NamedTuple):
    """A result as it is stored: four pieces of JSON."""

    result: str
    headline: str
    worklist: str  # what someone must act on
    outlook: str


def result_texts(result: str) -> ResultTexts:
    document = from_json(result)
    due: Any
    if "loads" in document:
        plans = list(filter(None, document["plans"]))
        due = {"loads": document["loads"], "parts": {plan["part"]: _part_advice(plan) for plan in plans}}
        document["load_count"] = len(document["loads"])
    else:
        plans = [document]
        due = document.get("decisions") or document.get("shipments") or []

    entries = [entry for plan in plans for entry in plan.get("ledger_entries", ())]
    applied = [entry["id"] for entry in entries if entry["effect"] != "arrived"]
    document["ledger_entry_ids"] = list(dict.fromkeys(applied))

    warnings = document.get("warnings", [])
    document["warning_count"] = len(warnings)
    document["warnings"] = leading_warnings(warnings, MAX_HEADLINE_WARNINGS)

    worklist = to_json(due)
    if "do_nothing" in document:
        document["plan_id"] = hashlib.sha256(worklist).hexdigest()[:16]
    headline = Headline.model_validate(document)
    outlook = outlook_text(plans, headline.plan_id)
    return ResultTexts(result, headline.model_dump_json(), worklist.decode(), outlook)


def _part_advice(plan: Mapping[str, Any]) -> dict[str, Any]:
    return {"decisions": plan["decisions"], "warnings": plan["warnings"]}


def leading_warnings(warnings: Sequence[Mapping[str, Any]], limit: int) -> list[Mapping[str, Any]]:
    """Every code is among them, so that fifty trifles cannot crowd out a missing forecast."""
    first_places: dict[str, int] = {}
    for place, warning in enumerate(warnings):
        first_places.setdefault(warning["code"], place)

    chosen = set(first_places.values())
    for place in range(len(warnings)):
        if len(chosen) >= limit:
            break
        chosen.add(place)
    return [warnings[place] for place in sorted(chosen)]
