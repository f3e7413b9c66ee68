"""A joint plan for people: the loads to book, what they cost and save, and where the floors overflow."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from rich.console import RenderableType
from rich.text import Text

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.joint.loads import Load
from supplyroute.contracts.joint.result import FloorUse, JointCost, JointEvaluation, JointRoutingResult
from supplyroute.report.plan import STOPPED, room_left, warning_sections
from supplyroute.report.risks import risk_sections_of_parts
from supplyroute.report.tables import day, figure, heading, money, table
from supplyroute.report.terminal import printable

LOAD = ["Move", "Units", "Pallets", "Cost", "Id"]
MAX_PARTS_NAMED = 3
MIN_OVERFLOW_SHOWN = 0.05  # pallets

Sections = Iterator[RenderableType]
Outcome = JointRoutingResult | JointEvaluation


def joint_sections(result: JointRoutingResult) -> Sections:
    yield from _opening(result)
    steps = _steps(result.loads)
    today = [step for step in steps if _due(step) == result.as_of]
    later = [step for step in steps if _due(step) != result.as_of]

    yield heading("Do today")
    if today:
        yield table(LOAD, [row for step in today for row in _rows(step)])
    else:
        yield Text("Nothing is due today." if later else "Nothing: no load is recommended.")

    yield from _costs(result, result.part_by_part)
    yield Text(_assurance(result))
    if later:
        yield heading("Coming up (solve again with fresh data before acting)")
        yield _dated_table(later)
    yield from _details(result)


def joint_evaluation_sections(result: JointEvaluation) -> Sections:
    yield from _opening(result)
    if result.violations:
        yield heading("Rules broken")
        for rule in result.violations:
            whose = f", {rule.part}" if rule.part else ""
            yield Text(printable(f"loads[{rule.index}]{whose}: {rule.message}"))
    else:
        yield Text("The plan keeps every rule.")

    if result.loads:
        yield heading("Loads")
        yield _dated_table(_steps(result.loads))
    yield from _costs(result, None)
    yield from _details(result)


def _opening(result: Outcome) -> Sections:
    parts = _count(sum(plan is not None for plan in result.plans), "part")
    yield Text(f"{parts} together, as of {day(result.as_of)} {result.as_of.year}", style="bold underline")
    if count := len(_warnings(result)):
        yield Text(f"{_count(count, 'warning')}: read the end before acting.", style="bold yellow")

    if result.failures:
        yield heading("Left out (the containers that they are in are left alone)")
    for failure in result.failures:
        name = failure.part or f"parts[{failure.index}]"
        faults = [fault.in_words for fault in failure.error.errors] or [failure.error.detail]
        yield from (Text(printable(f"{name}: {fault}")) for fault in faults)


def _details(result: Outcome) -> Sections:
    for floor in result.storage:
        yield from _storage(floor)
    yield from _reasons(result.loads)
    yield from _parts(result)
    yield from risk_sections_of_parts(result.plans)

    enacted = [(plan.part, entry) for plan in result.plans if plan for entry in plan.ledger_entries]
    if enacted:
        yield heading("Already enacted")
        yield from (Text(printable(f"{part}, {entry.id}: {entry.message}")) for part, entry in enacted)
    yield from warning_sections(_warnings(result))


def _steps(loads: Sequence[Load]) -> list[list[Load]]:
    """Each load on its own, but those of a swap together, where the first of them stands."""
    steps: dict[str, list[Load]] = {}
    for load in loads:
        swap = load.reason.swap if load.reason else None
        steps.setdefault(swap.id if swap else load.id, []).append(load)
    return list(steps.values())


def _due(step: list[Load]) -> date:
    return min(load.act_by for load in step)


def _dated_table(steps: list[list[Load]]) -> RenderableType:
    rows = []
    for step in steps:
        first, *others = _rows(step)
        rows += [[day(_due(step)), *first], *(["", *row] for row in others)]
    return table(["Act by", *LOAD], rows)


def _rows(step: list[Load]) -> Iterator[list[str]]:
    """A row for each load, and under it one for each of its parts."""
    swap = step[0].reason.swap if step[0].reason else None
    if swap:
        yield [f"Swap: book these {len(step)} loads together", "", "", "", swap.id]
    for load in step:
        words = f"{'+ ' if swap else ''}{in_words(load)}, arriving {day(load.arrive)}{_fullness(load)}"
        yield [words, "", figure(load.pallets, ",.0f"), money(load.cost), load.id]
        for content in load.contents:
            amounts = [f"{content.quantity:,}", figure(content.pallets, ",.0f"), money(content.cost)]
            yield [f"  {content.part}{_gain(content.saving)}", *amounts, ""]


def _gain(saving: float | None) -> str:
    if saving is None or round(saving, 2) == 0:
        return ""
    return f" {'gains' if saving > 0 else 'LOSES'} {money(abs(saving))}"


def in_words(load: Load) -> str:
    if load.type == "reroute":
        box = f"{load.container} (bill {load.bol})" if load.bol else load.container
        if load.origin == load.to:
            return f"Expedite {box} to {load.to} by {load.mode}"
        return f"Divert {box} from {load.origin} to {load.to} by {load.mode}"

    assert load.depart
    leg = f"from {load.origin} to {load.to}, leaving {day(load.depart)}"
    if load.type == "milk_run":
        return f"Load the milk run {leg}"
    return (
        f"Send {load.trucks} x {load.mode} {leg}" if load.trucks else f"Top up the booked {load.mode} {leg}"
    )


def _fullness(load: Load) -> str:
    """A smaller pallet takes only part of a place, and a booked load has taken some already."""
    if load.places is None or load.places_taken is None:
        return ""
    unit = "pallets" if load.places_taken == load.pallets else "places"
    return f": {round(load.places_taken, 1):g} of {load.places:g} {unit}"


def _costs(result: Outcome, part_by_part: JointCost | None) -> Sections:
    lines = ["transport", "shortage", "storage", "total"]
    if not result.storage:
        lines.remove("storage")

    rows = []
    for line in lines:
        planned = getattr(result.cost, line)
        idle = getattr(result.do_nothing, line)
        apart = [money(getattr(part_by_part, line))] if part_by_part else []
        rows.append([line.capitalize(), money(planned), money(idle), money(idle - planned), *apart])
    yield heading("Expected cost")
    yield table(["", "Plan", "Do nothing", "Saving", *(["Part by part"] if part_by_part else [])], rows)

    if part_by_part is None:
        return
    saving = part_by_part.total - result.cost.total
    if round(saving, 2) > 0:
        share = saving / part_by_part.total
        yield Text(f"Planning together saves {money(saving)} ({share:.0%}) against planning part by part.")
    else:
        yield Text("Planning together saves nothing against planning part by part.")


def _assurance(result: JointRoutingResult) -> str:
    text = f"{STOPPED[result.stop_reason]} after {result.seconds:.1f} s."
    if result.lower_bound is None or result.gap is None:
        return text
    return f"{text} {room_left(result.cost.total, result.lower_bound, result.gap)}"


def _storage(floor: FloorUse) -> Sections:
    yield heading(f"Storage at {floor.site}, which holds {floor.max_pallets:,g} pallets")
    over = [each for each in floor.days if each.overflow >= MIN_OVERFLOW_SHOWN]
    if not over:
        fullest = max(floor.days, key=lambda each: each.pallets)
        yield Text(
            f"It does not overflow. It is fullest on {day(fullest.date)}, with {fullest.pallets:,.1f}."
        )
        return

    rows = [
        [
            day(each.date),
            *map(figure, (each.pallets, each.overflow)),
            money(each.cost),
            figure(each.do_nothing_pallets),
        ]
        for each in over
    ]
    yield table(["Day", "Pallets", "Overflow", "Cost", "Pallets if nothing is done"], rows, numbers_from=1)


def _reasons(loads: Sequence[Load]) -> Sections:
    rows = []
    for load in loads:
        if load.reason:
            rows.append([in_words(load), load.reason.message])
            rows += [[f"  {content.part}", content.message or ""] for content in load.contents]
    if rows:
        yield heading("Why these loads")
        yield table(["Move", "Why"], rows)


def _parts(result: Outcome) -> Sections:
    rows = []
    for plan in result.plans:
        if plan is None:
            continue
        cost = plan.cost
        amounts = (cost.transport, cost.shortage, plan.do_nothing.total, plan.do_nothing.total - cost.total)
        rows.append([plan.part, *map(money, amounts)])
    yield heading("Parts")
    yield table(["Part", "Transport", "Shortage", "Do nothing", "Saving"], rows)


def _warnings(result: Outcome) -> list[InputWarning]:
    """What is said of several parts, such as a flaw in their box, is told once, after their numbers."""
    alike: dict[str, list[InputWarning]] = {}
    for warning in result.warnings:
        if warning.code != "part_left_out":  # which has a section of its own
            alike.setdefault(warning.message, []).append(warning)
    return [same[0].model_copy(update={"path": _where(same, result)}) for same in alike.values()]


def _where(warnings: list[InputWarning], result: Outcome) -> str:
    parts = []
    for warning in warnings:
        found = re.match(r"parts\[(\d+)\]", warning.path)
        plan = result.plans[int(found[1])] if found else None
        if plan and plan.part not in parts:
            parts.append(plan.part)

    if len(parts) == 1:
        _, _, within = warnings[0].path.partition("].")
        return f"{parts[0]} {within}".rstrip()
    rest = f" and {len(parts) - MAX_PARTS_NAMED} more" if len(parts) > MAX_PARTS_NAMED else ""
    return ", ".join(parts[:MAX_PARTS_NAMED]) + rest or warnings[0].path


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
