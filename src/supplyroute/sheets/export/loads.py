"""A joint plan as tables. The first is what carriers are booked from, with a row for each part on each load.

A result here is as JSON has it. Each of its loads may also have the marks that the service puts on it.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from supplyroute.contracts.base.problems import Problem
from supplyroute.sheets.export.decision_rows import ledger_row, messages, status_cell
from supplyroute.sheets.export.pages import ALWAYS_SHOWN, Row, notes_page, page_of, warnings_cell
from supplyroute.sheets.export.plans import detail_pages
from supplyroute.sheets.formats.saving import Page

LOAD_COLUMNS = (
    "load_id status act_by days_left type container bol from to mode depart arrive cutoff trucks places "
    "places_taken fill part quantity pallets cost saving part_reason reason swap conflicts warnings"
)
# What says which load it is goes on each of its rows, so that they can be sorted, filtered and read back.
ON_EVERY_ROW = ("act_by", "days_left", "type", "container", "bol", "from", "to", "mode", "depart", "arrive")
ON_FIRST_ROW = ("cutoff", "trucks", "places", "places_taken", "fill")
CONTENT_FIELDS = ("part", "quantity", "pallets", "cost", "saving")


def joint_pages(results: Sequence[Row]) -> list[Page]:
    rows = [row for result in results for row in _booking_rows(result)]
    plans = [plan for result in results for plan in result["plans"] if plan]
    days = [row for result in results for row in _storage_rows(result)]
    return [
        page_of("loads", rows, LOAD_COLUMNS.split(), always_shown={*ALWAYS_SHOWN, "load_id"}),
        page_of("totals", [row for result in results for row in _totals(result)]),
        page_of("storage", days),
        *detail_pages(plans),
        notes_page(list(map(_with_parts_named, results))),
    ]


def _booking_rows(result: Row) -> Iterator[Row]:
    """CSV holds this sheet alone, so a part that is left out, and what bears on the whole, get rows too."""
    plans = {plan["part"]: plan for plan in result["plans"] if plan}
    warnings = {part: warnings_cell(plan) for part, plan in plans.items()}
    # A violation points into the loads as they were given, so every load of such a plan is held back.
    broken_rule = "the plan breaks a rule" if result.get("violations") else None
    carried = set()
    for load in _in_order_due(result["loads"]):
        for row in _load_rows(load, broken_rule):
            carried.add(row["part"])
            yield row | {"warnings": warnings.get(row["part"])}

    for part, plan in plans.items():
        for entry in plan.get("other_enacted", ()):
            reason = "Enacted besides the plan's advice."
            yield ledger_row(entry) | {"part": part, "status": "enacted", "reason": reason}
        if warnings[part] and part not in carried:
            yield {"part": part, "status": "no moves", "warnings": warnings[part]}

    for failure in result["failures"]:
        yield {"part": failure["part"], "status": "left out", "warnings": _faults_in_words(failure)}
    if result.get("violations"):
        yield {"status": "breaks a rule", "warnings": messages(result["violations"])}
    if of_the_whole := _warnings_of_the_whole(result):
        yield {"status": "warning", "warnings": warnings_cell({"warnings": of_the_whole})}


def _in_order_due(loads: Sequence[Row]) -> list[Row]:
    """A swap's loads stand together, under the earliest deadline of those that are still to book."""
    steps: dict[str, list[Row]] = {}
    for load in loads:
        steps.setdefault(_swap_id(load) or load["id"], []).append(load)

    ordered: list[Row] = []
    for step in steps.values():
        to_book = [load for load in step if load.get("status") != "enacted"]
        first = min(to_book or step, key=lambda load: load["act_by"])
        ordered += [{**load, "act_by": first["act_by"], "days_left": first.get("days_left")} for load in step]
    return sorted(ordered, key=lambda load: load["act_by"])


def _swap_id(load: Row) -> str | None:
    swap = (load["reason"] or {}).get("swap")
    return str(swap["id"]) if swap else None


def _load_rows(load: Row, broken_rule: str | None) -> Iterator[dict[str, Any]]:
    reason = load["reason"] or {}
    marks = {
        "load_id": load["id"],
        "status": status_cell(load, broken_rule),
        "swap": _swap_id(load),
        "conflicts": messages(load.get("conflicts", ())),
    }
    if load.get("edited") and load.get("entries"):  # the advice's cost and reason do not hold for these
        for entry in load["entries"]:
            yield (
                marks | ledger_row(entry) | {"part": entry["part"], "reason": "Edited before it was enacted."}
            )
        return

    # A load may be partly enacted, and those shares must not be booked again.
    enacted = {entry["part"] for entry in load.get("entries", ())}
    for content in load["contents"]:
        row = marks | {key: load.get(key) for key in ON_EVERY_ROW}
        row |= {key: content[key] for key in CONTENT_FIELDS} | {"part_reason": content["message"]}
        if content["part"] in enacted:
            row["status"] = "enacted"
        if content is load["contents"][0]:
            row |= {key: load[key] for key in ON_FIRST_ROW} | {"reason": reason.get("message")}
        yield row


def _warnings_of_the_whole(result: Row) -> list[Row]:
    told = {warning["message"] for plan in result["plans"] if plan for warning in plan["warnings"]}
    return [
        each for each in result["warnings"] if each["message"] not in told and each["code"] != "part_left_out"
    ]


def _faults_in_words(failure: Row) -> str:
    error = Problem.model_validate(failure["error"])
    return "; ".join(fault.in_words for fault in error.errors) or error.detail


def _with_parts_named(result: Row) -> Row:
    """For the notes: a part's warnings under its number, and a failure with its faults."""
    of_parts = [
        warning | {"part": plan["part"]} for plan in result["plans"] if plan for warning in plan["warnings"]
    ]
    failures = [failure | {"message": _faults_in_words(failure)} for failure in result["failures"]]
    return {**result, "failures": failures, "warnings": [*_warnings_of_the_whole(result), *of_parts]}


def _totals(result: Row) -> Iterator[Row]:
    proof = {key: result.get(key) for key in ("lower_bound", "gap", "stop_reason")}
    stale = ", ".join(result.get("stale_reasons", ())) or None
    yield {"plan": "together", "as_of": result["as_of"], **result["cost"], **proof, "stale": stale}
    for key in ("part_by_part", "do_nothing"):
        if cost := result.get(key):
            saving = cost["total"] - result["cost"]["total"]
            yield {"plan": key.replace("_", " "), "as_of": result["as_of"], **cost, "extra_cost": saving}


def _storage_rows(result: Row) -> Iterator[Row]:
    for floor in result["storage"]:
        for day in floor["days"]:
            yield {"site": floor["site"], "date": day["date"], "max_pallets": floor["max_pallets"]} | day
