"""Makes changes to a part's data."""

from collections.abc import Callable, Collection, Sequence
from datetime import date, timedelta
from typing import Any, TypeVar

from supplyroute.contracts.base.problems import fault, invalid_input
from supplyroute.contracts.planning.container_numbers import container_key, is_same_container
from supplyroute.contracts.planning.transport import Container, Transfer
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.sites import RoutingSite
from supplyroute.contracts.what_if.changes import DataChange
from supplyroute.contracts.what_if.closures import with_lane_closed, with_site_closed

Dated = TypeVar("Dated", Container, Transfer)


def with_changes(
    part: RoutingInstance, changes: Sequence[DataChange], named: Collection[str] | None = None
) -> tuple[RoutingInstance, list[int]]:
    """With the places of the changes that made a difference. `named` are the parts that were asked for."""
    effective = []
    for place, change in enumerate(changes):
        if change.is_of_one_part and named is not None and part.label not in named:
            continue
        try:
            changed = WAYS[change.type](part, change)
        except ValueError as error:
            raise invalid_input(
                [fault(["changes", place], None, f"for part {part.label}, {error}")]
            ) from None
        if dict(changed) != dict(part):
            part = changed
            effective.append(place)
    return part, effective


def present_figure(part: RoutingInstance, change: DataChange) -> Any:
    """What a `figure` would replace."""
    for site in part.sites:
        if site.id == change.site and change.date:
            return (site.weekly_forecast or site.forecast or {}).get(change.date)
    rows: list[RoutingSite | Container | Transfer] = [*part.sites, *part.containers, *part.transfers]
    return next((getattr(row, str(change.field)) for row in rows if _is_named(row, change)), None)


def _is_named(row: RoutingSite | Container | Transfer, change: DataChange) -> bool:
    if isinstance(row, Container):
        return bool(change.container) and is_same_container(row.id, change.container)
    return row.id is not None and row.id == (change.transfer if isinstance(row, Transfer) else change.site)


def _with_vessel_late(part: RoutingInstance, change: DataChange) -> RoutingInstance:
    """A vessel that has docked can no longer be late."""
    delay = timedelta(change.days or 0)
    keys = {
        container_key(box.id)
        for box in part.tracking().containers
        if box.journey.port_eta >= part.as_of
        and all(
            getattr(change, name) in (None, getattr(box.journey, name))
            for name in ("vessel", "port", "port_eta")
        )
    }
    containers = [
        _shifted(row, delay, "port_eta", "site_eta") if container_key(row.id or "") in keys else row
        for row in part.containers
    ]
    enacted = [
        move.model_copy(update={"arrive": move.arrive + delay})
        if container_key(move.container or "") in keys
        else move
        for move in part.enacted
    ]
    return part.model_copy(update={"containers": containers, "enacted": enacted})


def _shifted(row: Dated, delay: timedelta, *names: str) -> Dated:
    return row.model_copy(update={name: getattr(row, name) + delay for name in names if getattr(row, name)})


def _with_demand(part: RoutingInstance, change: DataChange) -> RoutingInstance:
    """Of the forecast that is planned on, which may have been taken from consumption."""
    factor = 1 + (change.percent or 0) / 100
    days = {day for day in part.horizon() if (change.first or date.min) <= day <= (change.last or date.max)}

    def scaled(site: RoutingSite) -> RoutingSite:
        daily = site.daily_forecast()
        if change.site not in (None, site.id) or not any(daily.get(day) for day in days):
            return site
        forecast = {day: units * factor if day in days else units for day, units in daily.items()}
        return site.model_copy(update={"forecast": forecast, "weekly_forecast": None})

    sites = list(map(scaled, part.planned_sites()))
    if sites == part.planned_sites():
        return part
    options = part.options.model_copy(update={"replace_forecast": False})
    return part.model_copy(update={"sites": sites, "options": options})


def _with_figure(part: RoutingInstance, change: DataChange) -> RoutingInstance:
    if present_figure(part, change) == change.value:
        return part
    return part.model_copy(
        update={
            "sites": [_site_with(row, change) if _is_named(row, change) else row for row in part.sites],
            "containers": [
                _row_with(row, change) if _is_named(row, change) else row for row in part.containers
            ],
            "transfers": [
                _row_with(row, change) if _is_named(row, change) else row for row in part.transfers
            ],
        }
    )


def _site_with(site: RoutingSite, change: DataChange) -> RoutingSite:
    if change.date is None:
        return site.model_copy(update={str(change.field): change.value})
    if site.weekly_forecast is None:
        return site.model_copy(update={"forecast": {**(site.forecast or {}), change.date: change.value}})
    if change.date not in site.weekly_forecast:
        starts = ", ".join(map(str, sorted(site.weekly_forecast)))
        raise ValueError(f"the forecast of {site.id} is by week, so `date` should be one of {starts}")
    return site.model_copy(update={"weekly_forecast": {**site.weekly_forecast, change.date: change.value}})


def _row_with(row: Dated, change: DataChange) -> Dated:
    """The end of a journey moves with its start."""
    field, value = str(change.field), change.value
    start, end = ("port_eta", "site_eta") if isinstance(row, Container) else ("depart", "arrive")
    started = getattr(row, start)
    if not isinstance(value, date):
        return row.model_copy(update={field: int(value or 0)})
    if field == start and started:
        return _shifted(row, value - started, start, end)
    if field == end and started and value < started:
        raise ValueError(f"`{end}` should be no earlier than `{start}`, which is {started}")
    return row.model_copy(update={field: value})


WAYS: dict[str, Callable[[RoutingInstance, DataChange], RoutingInstance]] = {
    "vessel_late": _with_vessel_late,
    "site_closed": with_site_closed,
    "lane_closed": with_lane_closed,
    "demand": _with_demand,
    "figure": _with_figure,
}
