"""The sheet that people book from. It shows the marks that the service has put on each decision.

A plan here is a result as JSON has it. It may also have the fields of its `PartStanding`, and each of its
decisions those of its `WorklistEntry`.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from supplyroute.sheets.export.pages import Row, page_of, warnings_cell
from supplyroute.sheets.formats.saving import Page

DECISION_COLUMNS = (
    "part status provisional act_by days_to_act timing type container bol route from to mode quantity trucks "
    "pallets loads depart arrive cutoff cost swap swap_saving reason id job_id description carrier conflicts "
    "warnings"
)
LEDGER_COLUMNS = ("type", "container", "from", "to", "mode", "quantity", "depart", "arrive", "id")
UNDATED = "9999-12-31"  # sorts last


def decisions_page(plans: Sequence[Row]) -> Page:
    rows = [row for plan in plans for row in _rows(plan)]
    return page_of("decisions", sorted(rows, key=_place), DECISION_COLUMNS.split())


def _place(row: Row) -> tuple[str, ...]:
    return row.get("act_by") or row.get("depart") or UNDATED, row["part"] or "", row.get("swap", "")


def advice_row(part: str, decision: Row) -> dict[str, Any]:
    reason = (decision.get("reason") or {}).get("message")
    return {"part": part, "to": decision.get("site"), **decision, "reason": reason}


def _rows(plan: Row) -> Iterator[dict[str, Any]]:
    """CSV holds this sheet alone, so every row has its part's warnings, and what has no row gets one."""
    shared = {"part": plan["part"], "job_id": plan.get("job_id"), "warnings": warnings_cell(plan)}
    shared["provisional"] = "yes" if _is_provisional(plan) else None
    moves = list(_moves(plan))
    for row in moves:
        yield row | shared

    marked = [each for decision in _decisions(plan) if decision for each in decision.get("conflicts", ())]
    unmarked = [each for each in plan.get("conflicts", ()) if each not in marked]
    if unmarked:
        yield shared | {"status": "conflict", "conflicts": messages(unmarked)}
    elif not moves and (plan.get("status") or shared["warnings"] or plan.get("stale_reasons")):
        status = "stale" if plan.get("stale_reasons") else "no moves"
        yield shared | {"status": plan.get("status", status)}


def _is_provisional(plan: Row) -> bool:
    """As its standing says; or, of a result, while its solve has not ended."""
    return bool(plan.get("provisional")) or plan.get("stop_reason", "") is None


def _decisions(plan: Row) -> Sequence[Row | None]:
    return plan.get("decisions") or plan.get("shipments") or ()


def _moves(plan: Row) -> Iterator[dict[str, Any]]:
    broken = {each["index"]: f"breaks a rule: {each['message']}" for each in plan.get("violations", ())}
    for index, decision in enumerate(_decisions(plan)):
        if decision is None:
            continue
        row = _edited_row(decision) if decision.get("edited") else advice_row(plan["part"], decision)
        row["status"] = status_cell(decision, broken.get(index))
        row["conflicts"] = messages(decision.get("conflicts", ()))
        if row.get("act_by"):
            row |= _due(decision)
        if swap := _swap_of(decision):
            row |= _swap_cells(swap, decision, plan)
        yield row

    for entry in plan.get("other_enacted", ()):
        reason = "Enacted besides the plan's advice."
        if other_part := entry.get("enacted_for"):
            reason = f"Enacted for part {other_part}, which shares the container. The plan predates it."
        yield ledger_row(entry) | {"status": "enacted", "reason": reason}


def _due(decision: Row) -> Row:
    return {"act_by": decision["act_by"], "days_to_act": decision.get("days_left", decision["days_to_act"])}


def _swap_of(decision: Row) -> Row | None:
    return (decision.get("reason") or {}).get("swap")


def _swap_cells(swap: Row, decision: Row, plan: Row) -> Row:
    """Its rows share the earliest deadline. Only the first has its worth, so that the column adds up."""
    members = [move for move in _decisions(plan) if move and move["id"] in swap["decision_ids"]]
    to_make = [move for move in members if move.get("status") != "enacted"]
    cells = {"swap": swap["id"], **_due(min(to_make or members, key=lambda move: move["act_by"]))}
    if decision is members[0] and not any(move.get("edited") for move in members):
        worth = swap["cost_if_left_out"]
        cells["swap_saving"] = None if worth is None else round(worth, 2)
    return cells


def status_cell(decision: Row, broken_rule: str | None) -> str | None:
    """Empty for a move to book, so that anything in the column is a reason not to."""
    status: str = decision.get("status", "open")
    if broken_rule and status != "enacted":
        return broken_rule
    return None if status == "open" else status


def ledger_row(entry: Row) -> dict[str, Any]:
    return {key: entry[key] for key in LEDGER_COLUMNS}


def _edited_row(decision: Row) -> dict[str, Any]:
    """The advice's cost, load and reason are not those of what was enacted, so they are left out."""
    entry = decision["enacted"]
    row = ledger_row(entry) | {"reason": "Edited before it was enacted."}
    if all(entry[key] == decision.get(key) for key in ("container", "depart")):
        row |= {key: decision.get(key) for key in ("act_by", "cutoff", "bol")}
    return row


def messages(warnings: Sequence[Row]) -> str | None:
    return " ".join(warning["message"] for warning in warnings) or None
