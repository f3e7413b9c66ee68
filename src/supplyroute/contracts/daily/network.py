"""The network at a glance. Units of different parts do not add up, so everything here counts parts."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.daily.outlook import PartOutlook
from supplyroute.contracts.daily.profile import InboundBox, PartProfile
from supplyroute.contracts.planning.container_numbers import container_key

MAX_WORST = 10
WORST = "Up to ten of them: those that stay short, and then those with the most money at risk."


class ShortPart(Output):
    """A part that is expected to be short if nothing is done."""

    part: str = Field(description="The part number.")
    job_id: str = Field(description="Its job.")
    with_plan: bool = Field(description="Whether it is short with its plan too.")


class SiteWeek(Output):
    """One site in one week."""

    week: date = Field(description="Its Monday.")
    planned: int = Field(description="Parts whose horizon reaches into it.")
    short: int = Field(description="Parts expected to be short on one of its days, if nothing is done.")
    short_with_plan: int = Field(description="The same if the plans are followed.")
    worst: list[ShortPart] = Field(description=f"Parts that are short either way. {WORST}")


class SiteWeeks(Output):
    """One site."""

    site: str = Field(description="The site.")
    parts: int = Field(description="Parts that it uses.")
    weeks: list[SiteWeek] = Field(description="One for each of the network's `weeks`.")


class VesselCall(Output):
    """The containers that land together, and are still on their way to their sites."""

    vessel: str | None = Field(description="Its name, if tracking gives one.")
    port: str | None = Field(description="Where it docks.")
    port_eta: date = Field(description="When.")
    containers: int = Field(description="Containers. One that holds several parts counts once.")
    parts: int = Field(description="Parts in them.")
    sites: list[str] = Field(description="The sites that they are bound for.")
    parts_waiting: int = Field(
        description="Parts whose site, if nothing is done, is short on the day that their container arrives."
    )
    worst: list[ShortPart] = Field(description=f"Parts that are waiting. {WORST}")
    days_slipped: int | None = Field(
        description="Days by which it is later than in the earlier day's data; null if that did not list it."
    )


class NetworkView(Output):
    """Sites against weeks, and vessels, over each part's latest plan."""

    as_of: date | None = Field(description="The day that counts as today: that of the newest plan.")
    weeks: list[date] = Field(description="The Mondays, from this week's on.")
    sites: list[SiteWeeks] = Field(description="First the one where most parts stay short with their plans.")
    vessels: list[VesselCall] = Field(description="First the one that most parts are waiting for.")


class PlannedPart(NamedTuple):
    part: str
    job_id: str
    profile: PartProfile
    outlook: PartOutlook
    earlier: PartProfile | None  # from an earlier day's data


@dataclass
class _Cell:
    planned: int = 0
    short: int = 0
    parts: list[tuple[PlannedPart, bool]] = field(default_factory=list)  # with whether it stays short


def network_view(planned: Sequence[PlannedPart]) -> NetworkView:
    today = max((each.outlook.as_of for each in planned), default=None)
    if today is None:
        return NetworkView(as_of=None, weeks=[], sites=[], vessels=[])

    ranked = sorted(planned, key=lambda each: (-each.outlook.money_at_risk, each.part))
    cells = _cells(ranked)
    mondays = {week for by_week in cells.values() for week in by_week}
    weeks = sorted(week for week in mondays if (today - week).days < 7)
    sites = [
        SiteWeeks(
            site=site,
            parts=sum(site in each.outlook.sites for each in planned),
            weeks=[_site_week(week, by_week[week]) for week in weeks],
        )
        for site, by_week in cells.items()
    ]
    return NetworkView(
        as_of=today, weeks=weeks, sites=sorted(sites, key=_trouble), vessels=_vessels(ranked, today)
    )


def _cells(ranked: Sequence[PlannedPart]) -> Mapping[str, Mapping[date, _Cell]]:
    cells: dict[str, dict[date, _Cell]] = defaultdict(lambda: defaultdict(_Cell))
    for each in ranked:
        for site in each.outlook.sites:
            for week, is_short, stays_short in each.outlook.weeks(site):
                cell = cells[site][week]
                cell.planned += 1
                cell.short += is_short
                if is_short or stays_short:
                    cell.parts.append((each, stays_short))
    return cells


def _site_week(week: date, cell: _Cell) -> SiteWeek:
    return SiteWeek(
        week=week,
        planned=cell.planned,
        short=cell.short,
        short_with_plan=sum(stays_short for _, stays_short in cell.parts),
        worst=_worst(cell.parts),
    )


def _trouble(site: SiteWeeks) -> tuple[int, int, str]:
    return (
        -sum(week.short_with_plan for week in site.weeks),
        -sum(week.short for week in site.weeks),
        site.site,
    )


def _worst(ranked: Iterable[tuple[PlannedPart, bool]]) -> list[ShortPart]:
    worst = sorted(ranked, key=lambda pair: not pair[1])[:MAX_WORST]
    return [ShortPart(part=each.part, job_id=each.job_id, with_plan=stays) for each, stays in worst]


def _vessels(ranked: Sequence[PlannedPart], today: date) -> list[VesselCall]:
    aboard = defaultdict(list)
    for each in ranked:
        for box in each.profile.boxes:
            if box.arrive >= today:
                aboard[box.vessel, box.port, box.port_eta].append((each, box))
    calls = map(_vessel_call, aboard.values())
    return sorted(
        calls, key=lambda call: (-call.parts_waiting, call.port_eta, call.vessel or "", call.port or "")
    )


def _vessel_call(aboard: Sequence[tuple[PlannedPart, InboundBox]]) -> VesselCall:
    waiting: dict[str, tuple[PlannedPart, bool]] = {}
    slips = []
    for each, box in aboard:
        if each.outlook.is_short(box.site, box.arrive):
            stays_short = each.outlook.is_short(box.site, box.arrive, with_plan=True)
            if stays_short or each.part not in waiting:
                waiting[each.part] = each, stays_short
        if each.earlier and (before := each.earlier.box(box.number)):
            slips.append((box.port_eta - before.port_eta).days)

    _, first = aboard[0]
    return VesselCall(
        vessel=first.vessel,
        port=first.port,
        port_eta=first.port_eta,
        containers=len({container_key(box.number) for _, box in aboard}),
        parts=len({each.part for each, _ in aboard}),
        sites=sorted({box.site for _, box in aboard}),
        parts_waiting=len(waiting),
        worst=_worst(waiting.values()),
        days_slipped=max(slips, key=abs, default=None),
    )
