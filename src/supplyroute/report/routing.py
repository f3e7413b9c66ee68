"""Routing's results for people: a plan with its reasons, a priced plan, a frontier, the ledger."""

from collections.abc import Iterator, Sequence
from datetime import date

from rich.console import RenderableType
from rich.text import Text

from supplyroute.contracts.routing.conflicts import CONFLICT_CODES
from supplyroute.contracts.routing.ledger import AppliedEntry, LedgerEntry
from supplyroute.contracts.routing.reasons import Swap
from supplyroute.contracts.routing.result import Decision, MilkRunTransfer, Reroute, RoutingResult
from supplyroute.contracts.routing.reviews import BeatPlanResult, FrontierResult, PlanEvaluation
from supplyroute.report.plan import MOVE, cost_table, plan_sections, site_table, title, warning_sections
from supplyroute.report.risks import risk_sections
from supplyroute.report.tables import day, heading, money, table
from supplyroute.report.terminal import console, printable

MAX_SHORTAGES = 8
Sections = Iterator[RenderableType]


def routing_sections(result: RoutingResult) -> Sections:
    yield from _plan(result)
    yield from _notes(result)


def beaten_plan_sections(result: BeatPlanResult) -> Sections:
    yield from _plan(result)
    yield from _against_yours(result)
    yield from _notes(result)


def _plan(result: RoutingResult) -> Sections:
    yield from plan_sections(result, _rows(result), [*MOVE, "Id"], replans=bool(result.replan))
    if result.saving_forgone >= 0.005:
        yield heading("Left out")
        yield Text(
            f"Moves and changes that each gain too little would save {money(result.saving_forgone)} in all."
        )
    yield from _reasons(result.decisions)
    if result.shortages:
        yield heading("Shortage that remains")
        rows = [
            [
                each.site,
                day(each.first),
                day(each.last),
                f"{each.unit_days:,.1f}",
                money(each.cost),
                each.message,
            ]
            for each in result.shortages[:MAX_SHORTAGES]
        ]
        yield table(["Site", "From", "To", "Unit-days short", "Cost", "Why"], rows)
    if rest := result.shortages[MAX_SHORTAGES:]:
        yield Text(
            f"And {len(rest)} more that cost {money(sum(each.cost for each in rest))}; --json lists them."
        )


def _notes(result: RoutingResult | PlanEvaluation | FrontierResult) -> Sections:
    yield from _applied(result.ledger_entries)
    yield from warning_sections(result.warnings)


def evaluation_sections(result: PlanEvaluation) -> Sections:
    yield from priced_plan_sections(
        result, table(["Act by", *MOVE, "Id"], [[day(due), *cells] for due, cells in _rows(result)])
    )
    yield from _reasons([move for move in result.decisions if move])
    yield from _notes(result)


def priced_plan_sections(result: PlanEvaluation, moves: RenderableType) -> Sections:
    yield title(result.part, result.as_of)
    if result.violations:
        yield heading("Rules broken")
        for each in result.violations:
            yield Text(printable(("" if each.index is None else f"decisions[{each.index}]: ") + each.message))
    else:
        yield Text("The plan keeps every rule.")
    if any(result.decisions):
        yield heading("Moves")
        yield moves
    yield heading("Expected cost")
    yield cost_table(result.cost, result.do_nothing)
    yield heading("Sites, with the plan (and doing nothing)")
    yield site_table(result.projection)
    yield from risk_sections(result.risks)


def frontier_sections(result: FrontierResult) -> Sections:
    yield title(result.part, result.as_of)
    yield heading("Transport against shortage")
    rows = [["Do nothing", money(0), f"{result.do_nothing.shortage_unit_days:,.1f}", "0", ""]]
    for point in result.points:
        spent, short = money(point.cost.transport), f"{point.cost.shortage_unit_days:,.1f}"
        gap = "" if point.gap is None else f"{point.gap:.1%}"
        rows.append([f"{point.shortage_cost:g}", spent, short, str(len(point.decisions)), gap])
    yield table(["Shortage rate", "Transport", "Unit-days short", "Moves", "Gap"], rows)
    yield from _notes(result)


def print_entries(caption: str, entries: list[LedgerEntry]) -> None:
    out = console()
    out.print(Text(caption, style="bold"))
    rows = [
        [
            each.id,
            each.part,
            _entry_in_words(each),
            f"{each.quantity or 0:,}",
            str(each.arrive),
            each.enacted_by or "",
            each.note or "",
        ]
        for each in entries
    ]
    out.print(
        table(["Id", "Part", "Move", "Units", "Arrives", "By", "Note"], rows) if rows else Text("No entries.")
    )


def _entry_in_words(entry: LedgerEntry) -> str:
    if entry.type == "reroute":
        return f"{entry.container} to {entry.to} by {entry.mode}"
    origin = entry.origin or "The warehouse"
    return f"{origin} to {entry.to} by {entry.mode or 'milk run'}, leaving {entry.depart}"


def _swap_of(move: Decision) -> Swap | None:
    return move.reason.swap if move.reason else None


def _steps(moves: Sequence[Decision]) -> list[list[Decision]]:
    """Each move on its own, but those of a swap together, where the first of them stands."""
    steps: dict[str | int, list[Decision]] = {}
    for place, move in enumerate(moves):
        swap = _swap_of(move)
        steps.setdefault(swap.id if swap else place, []).append(move)
    return list(steps.values())


def _rows(result: RoutingResult | PlanEvaluation) -> list[tuple[date, list[str]]]:
    """Each with the date it is due. A swap is due when its first move is."""
    paths = {warning.path for warning in result.warnings if warning.code in CONFLICT_CODES}
    clashing = [move for index, move in enumerate(result.decisions) if f"decisions[{index}]" in paths]
    rows = []
    for step in _steps(list(filter(None, result.decisions))):
        due = min(move.act_by for move in step)
        if swap := _swap_of(step[0]):
            rows.append((due, [_swap_in_words(swap, step), "", "", "", swap.id]))
        for move in step:
            words = f"+ {_in_words(move)}" if swap else _in_words(move)
            if move in clashing:
                words += " (CONFLICT with other parts: see below)"
            rows.append((due, [words, f"{move.quantity:,}", day(move.arrive), money(move.cost), move.id]))
    return rows


def _swap_in_words(swap: Swap, moves: list[Decision]) -> str:
    text = f"Swap: make these {len(moves)} moves together"
    if (worth := swap.cost_if_left_out) is None:
        return text
    return f"{text}, which {'saves' if worth >= 0 else 'loses'} {money(abs(worth))}"


def _reasons(moves: Sequence[Decision]) -> Sections:
    rows = []
    for step in _steps(moves):
        if reason := step[0].reason:
            words = "; ".join(map(_in_words, step))
            rows.append([f"Swap: {words}", reason.swap.message] if reason.swap else [words, reason.message])
    if rows:
        yield heading("Why these moves")
        yield table(["Move", "Why"], rows)


def _against_yours(result: BeatPlanResult) -> Sections:
    yield heading("Against your plan")
    costs = {"Yours": result.given, "This one": result.cost}
    rows = [[name, money(cost.transport), f"{cost.shortage_unit_days:,.1f}"] for name, cost in costs.items()]
    yield table(["", "Transport", "Unit-days short"], rows)
    if result.transport_saving > 0:
        share = result.transport_saving / result.given.transport
        yield Text(f"It saves {money(result.transport_saving)} ({share:.0%}) of transport.")
    else:
        yield Text("No cheaper plan was found.")


def _applied(entries: list[AppliedEntry]) -> Sections:
    if entries:
        yield heading("Already enacted")
        yield from (Text(printable(f"{entry.id}: {entry.message}")) for entry in entries)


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
