"""Moves that the analyst rules out."""

from collections.abc import Iterator
from datetime import date

from pydantic import Field

from supplyroute.contracts.container_numbers import container_key, is_same_container
from supplyroute.contracts.cross_checks import Row, names, unknown
from supplyroute.contracts.fields import Date, Name
from supplyroute.contracts.moves import CopiedMove, RoutingMoveType
from supplyroute.contracts.problems import Fault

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
        if isinstance(box := move.get("container"), str) and is_same_container(box, self.container):
            move["container"] = self.container
        return all(wanted is None or move.get(name) == wanted for name, wanted in self)


def bar_faults(document: Row) -> Iterator[Fault]:
    """A misspelt name would bar nothing, so it is an error."""
    bars, containers = document.rows("barred"), document.rows("containers")
    listed = set(map(container_key, names(containers)))
    respelt = {name for name in names(bars, "container") if container_key(name) in listed}
    ways = document.rows("truck_lanes") + [
        way for port in document.rows("ports") for way in port.rows("routes")
    ]
    for key, known, noun in (
        (
            ("from", names(document.rows("sites")), "site"),
            ("to", names(document.rows("sites")), "site"),
            ("mode", names(ways, "mode"), "mode"),
            ("container", names(containers) | respelt, "container"),
            ("bol", names(containers, "bol"), "bill of lading"),
        )
        if bars
        else ()
    ):
        yield from unknown(bars, key, known, noun)
    for bar in bars:
        if not any(map(bar.has, PATTERN_KEYS)):
            yield bar.fault("type", f"give at least one of {', '.join(PATTERN_KEYS)}")
        is_reroute = bar.text("type") == "reroute" or bar.has("container") or bar.has("bol")
        if is_reroute and bar.has("depart"):
            yield bar.fault("depart", "would bar nothing, since a reroute has no departure")
        if is_reroute and bar.text("type") in ("truck", "milk_run"):
            yield bar.fault("type", "would bar nothing, since only a reroute has a container")
        if bar.text("type") == "milk_run" and bar.has("mode"):
            yield bar.fault("mode", "would bar nothing, since a milk run has no mode")
