"""Results for people: what to do today, then what it costs and saves, then the rest."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import singledispatch
from itertools import groupby

from rich import box
from rich.console import JustifyMethod, RenderableType
from rich.table import Table
from rich.text import Text

from supplyroute.cli.terminal import console, printable
from supplyroute.contracts.fields import Output
from supplyroute.contracts.problems import InputWarning
from supplyroute.contracts.results import PlanResult
from supplyroute.contracts.routing_result import Decision, MilkRunTransfer, Reroute, RoutingResult

STOPPED = {
    "time_limit": "Stopped at the time limit",
    "work_limit": "Stopped at the work limit",
    "cancelled": "Cancelled",
    None: "Still running",
}
NUMERIC_HEADINGS = {"Units", "Cost", "Plan", "Do nothing", "Saving", "Lowest stock", "Unit-days short"}


def print_result(result: Output) -> None:
    out = console()
    for section in sections(result):
        out.print(section)


@singledispatch
def sections(result: Output) -> Iterator[RenderableType]:
    raise NotImplementedError(type(result))


@sections.register
def _routing(result: RoutingResult) -> Iterator[RenderableType]:
    headings = ["Move", "Units", "Arrives", "Cost"]
    rows = [
        (move.act_by, [_in_words(move), f"{move.quantity:,}", day(move.arrive), money(move.cost)])
        for move in result.decisions
    ]
    yield from plan_sections(result, headings, rows)


def plan_sections(
    result: PlanResult, headings: list[str], rows: list[tuple[date, list[str]]]
) -> Iterator[RenderableType]:
    """`rows` are the things to do, each with the date it is due."""
    yield Text(
        printable(f"Part {result.part}, as of {day(result.as_of)} {result.as_of.year}"),
        style="bold underline",
    )
    today = [cells for due, cells in rows if due == result.as_of]
    later = [[day(due), *cells] for due, cells in rows if due != result.as_of]
    yield heading("Do today")
    yield (
        table(headings, today)
        if today
        else Text("Nothing is due today." if later else "Nothing: no move is recommended.")
    )
    yield heading("Expected cost")
    yield _costs(result)
    yield Text(_assurance(result))
    if later:
        yield heading("Coming up (solve again with fresh data before acting)")
        yield table(["Act by", *headings], later)
    yield heading("Sites, with the plan (and doing nothing)")
    yield _sites(result)
    yield from warning_sections(result.warnings)


def warning_sections(warnings: list[InputWarning]) -> Iterator[RenderableType]:
    if warnings:
        yield heading("Check the data")
        yield from (Text(printable(f"{warning.path}: {warning.message}")) for warning in warnings)
    yield Text()


def heading(text: str) -> Text:
    return Text(f"\n{printable(text)}", style="bold")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in headings:
        # Only words wrap: a number or a container's id is never cut short.
        justify: JustifyMethod = "right" if name in NUMERIC_HEADINGS else "left"
        grid.add_column(name, justify=justify, no_wrap=name not in ("Move", "Site"), overflow="fold")
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    return grid


def day(when: date) -> str:
    return f"{when:%a} {when.day} {when:%b}"


def money(amount: float) -> str:
    return f"{amount:z,.2f}"


def _in_words(move: Decision) -> str:
    if isinstance(move, Reroute):
        box_name = move.container + (f" (bill {move.bol})" if move.bol else "")
        if move.origin == move.to:
            return f"Expedite {box_name} to {move.to} by {move.mode}"
        return f"Divert {box_name} from {move.origin} to {move.to} by {move.mode}"
    leg = f"from {move.origin} to {move.to}, leaving {day(move.depart)}"
    if isinstance(move, MilkRunTransfer):
        return f"Put {move.pallets} pallet{'s' * (move.pallets != 1)} on the milk run {leg}"
    return f"Send {move.trucks} x {move.mode} {leg}"


def _costs(result: PlanResult) -> Table:
    lines = {"Transport": "transport", "Shortage": "shortage", "Total": "total"}
    pairs = {
        name: (getattr(result.cost, field), getattr(result.do_nothing, field))
        for name, field in lines.items()
    }
    rows = [[name, money(plan), money(idle), money(idle - plan)] for name, (plan, idle) in pairs.items()]
    return table(["", "Plan", "Do nothing", "Saving"], rows)


def _assurance(result: PlanResult) -> str:
    verb = "Solved" if result.stop_reason == "gap_reached" else STOPPED[result.stop_reason]
    text = f"{verb} after {result.seconds:.1f} s with {result.solver}."
    if result.lower_bound is None or result.gap is None:
        return text
    room = money(result.cost.total - result.lower_bound)
    return f"{text} No plan can save more than a further {room} ({result.gap:.1%})."


def _sites(result: PlanResult) -> Table:
    rows = []
    for site, group in groupby(result.projection, key=lambda row: row.site):
        days = list(group)
        lowest = min(days, key=lambda row: row.plan.closing)
        idle_lowest = min(row.do_nothing.closing for row in days)
        short = sum(row.plan.expected_shortage for row in days)
        idle_short = sum(row.do_nothing.expected_shortage for row in days)
        stock = f"{lowest.plan.closing:z,.0f} ({idle_lowest:z,.0f})"
        rows.append([site, stock, day(lowest.date), f"{short:,.0f} ({idle_short:,.0f})"])
    return table(["Site", "Lowest stock", "On", "Unit-days short"], rows)
