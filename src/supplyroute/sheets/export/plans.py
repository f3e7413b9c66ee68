"""Plans and worklists as tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from supplyroute.sheets.export.decision_rows import DECISION_COLUMNS, advice_row, decisions_page
from supplyroute.sheets.export.pages import Row, notes_page, page_of, with_warnings
from supplyroute.sheets.export.risks import risk_pages
from supplyroute.sheets.formats.saving import Page

FLOWS = ("opening", "arrivals", "departures", "closing", "days_of_supply", "expected_shortage")


def worklist_pages(
    entries: Iterable[Row], parts: Iterable[Row] = (), file_warnings: Sequence[Row] = ()
) -> list[Page]:
    """`parts` are plans without their decisions, which `entries` hold."""
    decisions = defaultdict(list)
    for entry in entries:
        decisions[entry["part"], entry["job_id"]].append(marked_decision(entry))

    plans = [{**each, "decisions": decisions.pop((each["part"], each.get("job_id")), [])} for each in parts]
    plans += [{"part": part, "job_id": job_id, "decisions": own} for (part, job_id), own in decisions.items()]
    notes = notes_page([{"warnings": file_warnings}, *plans])
    return [decisions_page(plans), notes] if notes.rows else [decisions_page(plans)]


def marked_decision(entry: Row) -> dict[str, Any]:
    """A worklist entry's decision, with the entry's marks among its fields."""
    marks = {key: value for key, value in entry.items() if key != "decision"}
    return marks | dict(entry["decision"])


def plan_pages(plans: Sequence[Row]) -> list[Page]:
    return [decisions_page(plans), *detail_pages(plans), notes_page(plans)]


def priced_shipment_pages(plans: Sequence[Row]) -> list[Page]:
    """The regions' moves go on a sheet of their own, so that no one books them."""

    def apart(plan: Row) -> Row:
        assumed = [move for move in plan["decisions"] if move and move["type"] != "shipment"]
        shipments = [None if move in assumed else move for move in plan["decisions"]]
        return {**plan, "decisions": shipments, "assumed_moves": assumed}

    return plan_pages(list(map(apart, plans)))


def frontier_pages(results: Sequence[Row]) -> list[Page]:
    points = [row for result in results for row in _frontier(result)]
    return [page_of("frontier", points), notes_page(results)]


def prioritization_pages(results: Sequence[Row]) -> list[Page]:
    plans = [plan for result in results for plan in result["plans"] if plan]
    unplanned = [each for result in results for each in _besides_plans(result)]
    ranking = [row for result in results for row in result["ranking"]]
    return [
        decisions_page([*plans, *unplanned]),
        page_of("ranking", ranking),
        *detail_pages(plans),
        notes_page(results),
    ]


def detail_pages(plans: Sequence[Row]) -> list[Page]:
    balance = [_balance(plan["part"], row) for plan in plans for row in plan["projection"]]
    assumed = [advice_row(plan["part"], move) for plan in plans for move in plan.get("assumed_moves", ())]
    shortages = [_shortage(plan["part"], each) for plan in plans for each in plan.get("shortages", ())]
    return [
        page_of("summary", list(map(_summary, plans))),
        _days_of_supply(plans),
        page_of("balance", balance),
        page_of("shortages", shortages),
        page_of("assumed_moves", assumed, DECISION_COLUMNS.split()),
        *risk_pages(plans),
    ]


def _shortage(part: str, shortage: Row) -> Row:
    return {"part": part} | {key: value for key, value in shortage.items() if key != "cure"}


def _frontier(result: Row) -> list[Row]:
    points = [
        {
            "part": result["part"],
            "shortage_cost": point["shortage_cost"],
            **point["cost"],
            "gap": point["gap"],
        }
        for point in result["points"]
    ]
    return with_warnings(result, points)


def _besides_plans(result: Row) -> Iterator[Row]:
    """A prioritization's parts that failed, and its warnings that no one plan has."""
    for failure in result["failures"]:
        yield unplanned_part(failure["part"], "failed", failure["error"])
    told = {warning["message"] for plan in result["plans"] if plan for warning in plan["warnings"]}
    if untold := [warning for warning in result["warnings"] if warning["message"] not in told]:
        yield {"part": None, "status": "warning", "warnings": untold}


def unplanned_part(part: str | None, status: str, error: Row | None) -> dict[str, Any]:
    """A part that a list of decisions would otherwise pass over, as if it needed nothing."""
    warnings = [{"code": status, "message": error["detail"]}] if error else []
    return {"part": part, "status": status, "warnings": warnings}


def _summary(plan: Row) -> dict[str, Any]:
    idle = plan["do_nothing"]["total"]
    return (
        {"part": plan["part"], "as_of": plan["as_of"], **plan["cost"]}
        | {"do_nothing": idle, "saving": idle - plan["cost"]["total"]}
        | {key: plan.get(key) for key in ("objective", "lower_bound", "gap", "stop_reason", "replan")}
        | {"warning_count": len(plan["warnings"]), "stale": ", ".join(plan.get("stale_reasons", ())) or None}
    )


def _balance(part: str, row: Row) -> Any:
    without = {f"{key}_without_plan": row["do_nothing"][key] for key in ("closing", "expected_shortage")}
    return (
        {"part": part, "site": row["site"], "date": row["date"], "demand": row["demand"]}
        | {key: row["plan"][key] for key in FLOWS}
        | without
        | {"chance_short": row["plan"].get("chance_short")}
        | {"chance_short_without_plan": row["do_nothing"].get("chance_short")}
        | {"tracked_arrivals": row["plan"].get("tracked_arrivals")}
        | {key: row.get(key) for key in ("closing_p10", "closing_p90")}
    )


def _days_of_supply(plans: Sequence[Row]) -> Page:
    lines: dict[tuple[str, str, str], dict[str, float | None]] = {}
    for plan in plans:
        for row in plan["projection"]:
            for key, label in (("plan", "with the plan"), ("do_nothing", "without")):
                line = lines.setdefault((plan["part"], row["site"], label), {})
                line[row["date"]] = row[key]["days_of_supply"]
    days = sorted({day for line in lines.values() for day in line})
    return Page(
        "days_of_supply",
        ["part", "site", "case", *map(date.fromisoformat, days)],
        [[*names, *map(line.get, days)] for names, line in lines.items()],
        frozen_columns=3,
        rounded_columns=range(3, 3 + len(days)),
        shows_days_of_supply=True,
    )
