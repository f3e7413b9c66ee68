"""Moves that the analyst rules out."""

from collections.abc import Iterator, Sequence
from datetime import date

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row, names, unknown
from supplyroute.contracts.base.fields import WEEKDAYS, Date, Name
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.planning.container_numbers import container_key, is_same_container
from supplyroute.contracts.planning.moves import CopiedMove, RoutingMoveType
from supplyroute.contracts.planning.transport import MilkRun, TruckLane

PATTERN_KEYS = ("type", "container", "bol", "from", "to", "mode", "depart")


class Bar(CopiedMove):
    """Bars every decision that has all the fields given. A decision copied from a result bars itself."""

    type: RoutingMoveType | None = Field(None, description="The kind of move.")
    container: Name | None = Field(None, description="A container's number.")
    bol: Name | None = Field(None, description="A bill of lading.")
    origin: Name | None = Field(None, alias="from", description="The site that gives the units up.")
    to: Name | None = Field(None, description="The site that gets them.")
    mode: Name | None = Field(None, description="The mode of a reroute or a truck.")
    depart: Date | None = Field(None, description="The date a transfer leaves.")

    def covers(self, **move: str | date | None) -> bool:
        """Whether it bars the move that has these fields."""
        container = move.get("container")
        if isinstance(container, str) and is_same_container(container, self.container):
            move["container"] = self.container
        return all(wanted is None or move.get(name) == wanted for name, wanted in self)


def bar_faults(document: Row) -> Iterator[Fault]:
    bars = document.rows("barred")
    if bars:
        yield from unknown_names(bars, document)
    for bar in bars:
        yield from pattern_faults(bar)


def unknown_names(bars: list[Row], document: Row) -> Iterator[Fault]:
    """A misspelt name would bar nothing, so it is an error."""
    sites = names(document.rows("sites"))
    yield from unknown(bars, "from", sites, "site")
    yield from unknown(bars, "to", sites, "site")

    routes = [route for port in document.rows("ports") for route in port.rows("routes")]
    modes = names(document.rows("truck_lanes") + routes, "mode")
    yield from unknown(bars, "mode", modes, "mode")

    containers = document.rows("containers")
    listed = set(map(container_key, names(containers)))
    respelt = {name for name in names(bars, "container") if container_key(name) in listed}
    yield from unknown(bars, "container", names(containers) | respelt, "container")
    yield from unknown(bars, "bol", names(containers, "bol"), "bill of lading")


def pattern_faults(bar: Row) -> Iterator[Fault]:
    if not any(map(bar.has, PATTERN_KEYS)):
        yield bar.fault("type", f"give at least one of {', '.join(PATTERN_KEYS)}")

    is_reroute = bar.text("type") == "reroute" or bar.has("container") or bar.has("bol")
    if is_reroute and bar.has("depart"):
        yield bar.fault("depart", "would bar nothing, since a reroute has no departure")
    if is_reroute and bar.text("type") in ("truck", "milk_run"):
        yield bar.fault("type", "would bar nothing, since only a reroute has a container")
    if bar.text("type") == "milk_run" and bar.has("mode"):
        yield bar.fault("mode", "would bar nothing, since a milk run has no mode")


def bar_warnings(
    bars: Sequence[Bar], horizon: Sequence[date], lanes: Sequence[TruckLane], runs: Sequence[MilkRun]
) -> Iterator[InputWarning]:
    """A bar with a mistyped date, or a leg the wrong way round, lets through the move it was meant for."""
    for index, bar in enumerate(bars):
        if bar.depart and bar.depart not in horizon:
            message = (
                f"The bar on departures of {bar.depart} bars nothing, "
                f"since the plan covers {horizon[0]} to {horizon[-1]}."
            )
            yield InputWarning(code="bar_outside_horizon", path=f"barred[{index}].depart", message=message)
        elif (bar.depart or bar.type in ("truck", "milk_run")) and not _covers_a_load(bar, lanes, runs):
            message = "The bar fits no truck lane and no day of a milk run, so it bars nothing."
            yield InputWarning(code="bar_fits_no_lane", path=f"barred[{index}]", message=message)


def _covers_a_load(bar: Bar, lanes: Sequence[TruckLane], runs: Sequence[MilkRun]) -> bool:
    for lane in lanes:
        if bar.covers(type="truck", origin=lane.origin, to=lane.to, mode=lane.mode, depart=bar.depart):
            return True
    for run in runs:
        runs_that_day = bar.depart is None or WEEKDAYS[bar.depart.weekday()] in run.days
        if runs_that_day and bar.covers(type="milk_run", origin=run.origin, to=run.to, depart=bar.depart):
            return True
    return False
