"""The risk of running out, for people: how likely it is and when, and which late arrivals would cause it."""

from collections.abc import Iterator, Sequence
from datetime import date
from heapq import nlargest

from rich.console import RenderableType
from rich.text import Text

from supplyroute.contracts.planning.results import PlanResult
from supplyroute.contracts.planning.risks import LateArrival, SiteRisk
from supplyroute.contracts.routing.reviews import PlanEvaluation
from supplyroute.report.tables import day, heading, money, table

MIN_CHANCE_SHOWN = 0.01
MAX_SITES_OF_MANY_PARTS = 10
MAX_LATE_ARRIVALS = 6

PlacedRisk = tuple[str, SiteRisk]  # with the words that say whose it is
Sections = Iterator[RenderableType]


def risk_sections(risks: Sequence[SiteRisk]) -> Sections:
    """Of one part."""
    placed = [(risk.site, risk) for risk in risks]
    yield from _chances(list(filter(_is_worth_showing, placed)))
    yield from _late_arrivals(placed)


def risk_sections_of_parts(plans: Sequence[PlanResult | PlanEvaluation | None]) -> Sections:
    placed = [(f"{plan.part} at {risk.site}", risk) for plan in plans if plan for risk in plan.risks]
    shown = list(filter(_is_worth_showing, placed))
    likeliest = nlargest(MAX_SITES_OF_MANY_PARTS, shown, key=lambda each: each[1].plan.peak_chance)
    yield from _chances(likeliest)
    if rest := len(shown) - len(likeliest):
        yield Text(f"And {rest} more, none likelier with the plan; --json lists them.")
    yield from _late_arrivals(placed)


def chance(value: float) -> str:
    """Never 0% or 100% for what is only near it."""
    if 0 < value < 0.01:
        return "<1%"
    return ">99%" if 0.99 < value < 1 else f"{value:.0%}"


def _is_worth_showing(placed: PlacedRisk) -> bool:
    _, risk = placed
    return max(risk.plan.peak_chance, risk.do_nothing.peak_chance) >= MIN_CHANCE_SHOWN


def _chances(placed: Sequence[PlacedRisk]) -> Sections:
    if not placed:
        return
    has_delays = any(risk.plan_on_time for _, risk in placed)
    rows = []
    for place, risk in placed:
        plan = risk.plan
        idle = risk.do_nothing
        since = f"{_day(plan.at_risk_from)} ({_day(idle.at_risk_from)})"
        peak = f"{chance(plan.peak_chance)} ({chance(idle.peak_chance)})"
        punctual = [chance((risk.plan_on_time or plan).peak_chance)] if has_delays else []
        rows.append([place, since, peak, _day(plan.peak_date), *punctual])

    yield heading("Chance of being short on a day, with the plan (and doing nothing)")
    yield table(["Site", "10% or more from", "Highest", "On", *(["If on time"] if has_delays else [])], rows)


def _late_arrivals(placed: Sequence[PlacedRisk]) -> Sections:
    every = [(place, late) for place, risk in placed for late in risk.late_arrivals]
    if dearest := nlargest(MAX_LATE_ARRIVALS, every, key=lambda each: each[1].cost):
        yield heading("Late arrivals, and the shortage that would go if each were on time")
        yield table(["Site", "Due", "Unit-days", "Cost", "Why"], [_row(*each) for each in dearest])


def _row(place: str, late: LateArrival) -> list[str]:
    return [place, day(late.arrive), f"{late.unit_days:,.1f}", money(late.cost), late.message]


def _day(when: date | None) -> str:
    return day(when) if when else "-"
