"""What every plan shows people: what to do today, then what it costs and saves, then the rest."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.planning.results import Cost, PlanResult, ProjectionRow
from supplyroute.report.risks import risk_sections
from supplyroute.report.tables import day, heading, money, table
from supplyroute.report.terminal import printable

STOPPED = {
    "gap_reached": "Solved",
    "time_limit": "Stopped at the time limit",
    "work_limit": "Stopped at the work limit",
    "cancelled": "Cancelled",
    "target_unattainable": "Found the target out of reach",
    None: "Provisional",
}
MOVE = ["Move", "Units", "Arrives", "Cost"]
COMING_UP = "Coming up (solve again with fresh data before acting)"
EXPECTED = "Only expected (do not book them; a later day's plan decides)"


def title(part: str, as_of: date) -> Text:
    return Text(printable(f"Part {part}, as of {day(as_of)} {as_of.year}"), style="bold underline")


def plan_sections(
    result: PlanResult, rows: list[tuple[date, list[str]]], headings: list[str], *, replans: bool = False
) -> Iterator[RenderableType]:
    """`rows` are the things to do, each with the date it is due."""
    yield title(result.part, result.as_of)
    if count := len(result.warnings):
        yield Text(f"{count} warning{'s' * (count != 1)}: read the end before acting.", style="bold yellow")
    today = [cells for due, cells in rows if due == result.as_of]
    later = [[day(due), *cells] for due, cells in rows if due != result.as_of]
    yield heading("Do today")
    yield (
        table(headings, today)
        if today
        else Text("Nothing is due today." if later else "Nothing: no move is recommended.")
    )
    yield heading("Expected cost")
    yield cost_table(result.cost, result.do_nothing)
    yield Text(_daily_assurance(result) if replans else _assurance(result))
    if later:
        yield heading(EXPECTED if replans else COMING_UP)
        yield table(["Act by", *headings], later)
    yield heading("Sites, with the plan (and doing nothing)")
    yield site_table(result.projection)
    yield from risk_sections(result.risks)


def warning_sections(warnings: list[InputWarning]) -> Iterator[RenderableType]:
    if warnings:
        yield heading("Check the data")
        yield from (Text(printable(f"{warning.path}: {warning.message}")) for warning in warnings)
    yield Text()


def cost_table(cost: Cost, do_nothing: Cost) -> Table:
    lines = {"Transport": "transport", "Shortage": "shortage", "Total": "total"}
    pairs = {name: (getattr(cost, field), getattr(do_nothing, field)) for name, field in lines.items()}
    rows = [[name, money(plan), money(idle), money(idle - plan)] for name, (plan, idle) in pairs.items()]
    return table(["", "Plan", "Do nothing", "Saving"], rows)


def _assurance(result: PlanResult) -> str:
    text = f"{STOPPED[result.stop_reason]} after {result.seconds:.1f} s with {result.solver}."
    if result.lower_bound is None or result.gap is None:
        return text
    if result.objective == "transport":
        room = f"{money(result.cost.transport - result.lower_bound)} ({result.gap:.1%})"
        return f"{text} No plan that meets the target can save more than a further {room} of transport."
    return f"{text} {room_left(result.cost.total, result.lower_bound, result.gap)}"


def _daily_assurance(result: PlanResult) -> str:
    """Its search ends by itself, as `work_limit`, which is no limit that the user could raise."""
    ended = (
        f"Planned in {result.seconds:.1f} s." if result.stop_reason == "work_limit" else _assurance(result)
    )
    return f"{ended} Today's moves allow for planning again tomorrow, so there is no bound."


def room_left(total: float, bound: float, gap: float) -> str:
    return f"No plan can save more than a further {money(total - bound)} ({gap:.1%})."


def site_table(projection: list[ProjectionRow]) -> Table:
    rows = []
    for site, group in groupby(projection, key=lambda row: row.site):
        days = list(group)
        lowest = min(days, key=lambda row: row.plan.closing)
        idle_lowest = min(row.do_nothing.closing for row in days)
        short = sum(row.plan.expected_shortage for row in days)
        idle_short = sum(row.do_nothing.expected_shortage for row in days)
        stock = f"{lowest.plan.closing:z,.0f} ({idle_lowest:z,.0f})"
        rows.append([site, stock, day(lowest.date), f"{short:,.0f} ({idle_short:,.0f})"])
    return table(["Site", "Lowest stock", "On", "Unit-days short"], rows)
