"""Allocations and prioritizations for people."""

from collections.abc import Iterator, Sequence

from rich.console import RenderableType
from rich.text import Text

from supplyroute.contracts.routing.ledger import AppliedEntry
from supplyroute.contracts.warehouse.allocation_result import AllocationResult, AssumedMove, Shipment
from supplyroute.contracts.warehouse.prioritization_result import PrioritizationResult, RankedShipment
from supplyroute.contracts.warehouse.reviews import AllocationEvaluation
from supplyroute.report.plan import MOVE, plan_sections, room_left, warning_sections
from supplyroute.report.risks import risk_sections_of_parts
from supplyroute.report.routing import priced_plan_sections
from supplyroute.report.tables import day, heading, money, table
from supplyroute.report.terminal import printable


def allocation_sections(result: AllocationResult) -> Iterator[RenderableType]:
    rows = [(shipment.act_by, _booking(shipment)) for shipment in result.shipments]
    yield from plan_sections(result, rows, MOVE)
    if why := [[_booking(each)[0], each.reason.message] for each in result.shipments if each.reason]:
        yield heading("Shipments made against delays")
        yield table(["Move", "Why"], why)
    yield from _assumptions(result.assumed_moves, result.ledger_entries)
    yield from warning_sections(result.warnings)


def allocation_evaluation_sections(result: AllocationEvaluation) -> Iterator[RenderableType]:
    rows = [[day(move.act_by), *_booking(move)] for move in result.decisions if isinstance(move, Shipment)]
    yield from priced_plan_sections(result, table(["Act by", *MOVE], rows))
    assumed = [move for move in result.decisions if move and not isinstance(move, Shipment)]
    yield from _assumptions(assumed, result.ledger_entries)
    yield from warning_sections(result.warnings)


def _assumptions(moves: Sequence[AssumedMove], entries: Sequence[AppliedEntry]) -> Iterator[RenderableType]:
    if moves:
        spent = money(sum(move.cost for move in moves))
        yield Text(f"The costs assume that the regions make {len(moves)} move(s) of their own, for {spent}.")
    if entries:
        yield heading("Already enacted")
        yield from (Text(printable(entry.message)) for entry in entries)


def prioritization_sections(result: PrioritizationResult) -> Iterator[RenderableType]:
    yield Text(
        f"{len(result.plans)} part(s), as of {day(result.as_of)} {result.as_of.year}", style="bold underline"
    )
    for failure in result.failures:
        yield Text(
            printable(f"Part {failure.part} failed and is left out: {failure.error.detail}"), style="bold red"
        )
    plans = [plan for plan in result.plans if plan]
    today = [
        [plan.part, *_booking(each)] for plan in plans for each in plan.shipments if not each.days_to_act
    ]
    yield heading("Book today")
    yield table(["Part", *MOVE], today) if today else Text("Nothing is due today.")
    yield heading("Expected cost")
    costs = {"Plans": result.cost, "Ranking alone": result.ranked_cost, "Do nothing": result.do_nothing}
    rows = [[name, *map(money, (cost.transport, cost.shortage, cost.total))] for name, cost in costs.items()]
    yield table(["", "Transport", "Shortage", "Total"], rows)
    yield Text(room_left(result.cost.total, result.lower_bound, result.gap))
    yield heading("Ranking, where capacity runs out")
    full = {(each.pool, each.depart) for each in result.ranking if each.loads_granted < each.loads}
    contested = [_claim(each) for each in result.ranking if (each.pool, each.depart) in full]
    headings = ["Pool", "Leaves", "Rank", "Part", "Site", "Granted", "Shortage cut a load"]
    yield table(headings, contested) if contested else Text("Every shipment fits.")
    if contested and result.ranking[0].grant_certain is not None:  # an earlier release did not say
        yield Text(_certainty(result.ranking))
    yield from risk_sections_of_parts(result.plans)
    yield from warning_sections(result.warnings)


def _booking(shipment: Shipment) -> list[str]:
    words = f"Book {shipment.loads} x {shipment.mode} to {shipment.site}, leaving {day(shipment.depart)}"
    return [words, f"{shipment.quantity:,}", day(shipment.arrive), money(shipment.cost)]


def _certainty(ranking: list[RankedShipment]) -> str:
    if unproved := sum(not each.grant_certain for each in ranking):
        return f"The {unproved} grant(s) marked ? could change with exact values. The others are certain."
    return "Every grant is certain."


def _claim(each: RankedShipment) -> list[str]:
    mark = " ?" if each.grant_certain is False else ""
    granted = f"{each.loads_granted} of {each.loads}{mark}"
    worth = money(each.shortage_reduction_per_load)
    return [each.pool, day(each.depart), str(each.rank), each.part, each.site, granted, worth]
