"""Puts a plan's standing on it before it is exported, so that no one books a move twice or too late."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any

from supplyroute.contracts.kinds import ALLOCATION, JOINT_ROUTING, Kind
from supplyroute.contracts.routing.ledger import LoggedMove
from supplyroute.contracts.routing.shared_reroutes import Voyage
from supplyroute.contracts.service.reading_warnings import with_reading_warnings
from supplyroute.contracts.service.worklist import Worklist
from supplyroute.sheets.export.plans import marked_decision
from supplyroute.store.ledger import Ledger
from supplyroute.store.worklist import ROUTING_PLANS


def marked_result(kind: Kind, result: dict[str, Any], ledger: Ledger, standing: Worklist) -> dict[str, Any]:
    """A job's own plan, by that job's worklist."""
    if kind is JOINT_ROUTING:
        return _marked_joint_result(result, standing) if standing.parts else marked_loads(result, ledger)
    if not standing.parts:  # it is still being solved, or has no decisions by its kind
        return marked_plan(result, ledger) if kind.name in ROUTING_PLANS else result
    key = "shipments" if kind is ALLOCATION else "decisions"
    decisions = [marked_decision(entry.model_dump(mode="json")) for entry in standing.worklist]
    return result | standing.parts[0].model_dump(mode="json", exclude={"job_id"}) | {key: decisions}


def _marked_joint_result(result: dict[str, Any], standing: Worklist) -> dict[str, Any]:
    marks = {entry.load.id: entry.model_dump(mode="json", exclude={"load"}) for entry in standing.loads}
    loads = [marks[load["id"]] | load for load in result["loads"]]

    decisions = defaultdict(list)
    for entry in standing.worklist:
        decisions[entry.part].append(marked_decision(entry.model_dump(mode="json")))
    of_part = {each.part: each.model_dump(mode="json", exclude={"job_id"}) for each in standing.parts}
    plans = [
        plan and plan | of_part[plan["part"]] | {"decisions": decisions[plan["part"]]}
        for plan in result["plans"]
    ]

    reasons = [reason for each in standing.parts for reason in each.stale_reasons]
    conflicts = [conflict.model_dump() for conflict in standing.warnings]
    whole = {"stale_reasons": list(dict.fromkeys(reasons)), "conflicts": conflicts}
    return result | whole | {"loads": loads, "plans": plans}


def marked_loads(plan: dict[str, Any], ledger: Ledger, standing: Worklist | None = None) -> dict[str, Any]:
    """A joint plan that was priced. `standing` is that of the job it was edited from, if there is one."""
    enacted_ids: set[str] = set()
    for own in filter(None, plan["plans"]):
        applied = [entry["id"] for entry in own["ledger_entries"]]
        _mark_enacted(own["decisions"], own["part"], applied, ledger)
        enacted_ids.update(each["id"] for each in own["decisions"] if "status" in each)

    for load in plan["loads"]:
        if all(content["decision_id"] in enacted_ids for content in load["contents"]):
            load["status"] = "enacted"
    if standing and standing.parts and standing.as_of:
        _mark_as_its_job(plan, plan["loads"], standing, standing.as_of)
    return with_reading_warnings(plan, standing.jobs[0].reading_warnings) if standing else plan


def marked_plan(plan: dict[str, Any], ledger: Ledger, standing: Worklist | None = None) -> dict[str, Any]:
    """One part's plan that was priced. `standing` is that of the job it was edited from, if there is one."""
    decisions = [decision for decision in plan["decisions"] if decision]  # one with no price is null
    applied = [entry["id"] for entry in plan["ledger_entries"]]
    _mark_enacted(decisions, plan["part"], applied, ledger)
    if standing and standing.parts and standing.as_of:
        _mark_as_its_job(plan, decisions, standing, standing.as_of)
    return with_reading_warnings(plan, standing.jobs[0].reading_warnings) if standing else plan


def _mark_as_its_job(
    plan: dict[str, Any], decisions: list[dict[str, Any]], standing: Worklist, today: date
) -> None:
    # The plan was priced on the ledger and the bars of now, so a change to those does not make it stale.
    is_stale = bool(set(standing.parts[0].stale_reasons) - {"ledger_changed", "bars_changed"})
    conflicts = {entry.decision.id: entry.conflicts for entry in standing.worklist}
    conflicts |= {entry.load.id: entry.conflicts for entry in standing.loads}
    plan["conflicts"] = [conflict.model_dump() for conflict in standing.warnings]
    for decision in decisions:
        decision["days_left"] = (date.fromisoformat(decision["act_by"]) - today).days
        decision["conflicts"] = [conflict.model_dump() for conflict in conflicts.get(decision["id"], ())]
        if decision["days_left"] < 0:
            decision.setdefault("status", "expired")
        elif is_stale:
            decision.setdefault("status", "stale")


def voyages_of(decisions: list[dict[str, Any]]) -> list[Voyage]:
    """Those of the containers that a result's decisions reroute."""
    reroutes = [each for each in decisions if each["type"] == "reroute"]
    return [Voyage(each["container"], date.fromisoformat(each["arrive"])) for each in reroutes]


def _mark_enacted(
    decisions: list[dict[str, Any]], part: str, applied: Collection[str], ledger: Ledger
) -> None:
    """An entry that the plan comes on top of is another move, however alike they are."""
    if not decisions:
        return
    since = date.fromisoformat(min(each["act_by"] for each in decisions))
    entries = [entry for entry in ledger.moves(part, since, voyages_of(decisions)) if entry.id not in applied]
    for decision in decisions:
        if decision["type"] == "transfer":  # a region's own, which the ledger never has
            continue
        move = LoggedMove.model_validate(decision)
        if matches := [entry for entry in entries if entry.does_the_same(move)]:
            entries.remove(matches[0])  # an entry accounts for one decision only
            decision["status"] = "enacted"
