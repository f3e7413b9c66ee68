"""Checks that the parts describe one network. Each fault names the two parts that disagree."""

import json
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.fields import WEEKDAYS
from supplyroute.contracts.base.problems import Fault

DEFAULTS: dict[str, Any] = {"bol_fee": 0, "working_days": list(WEEKDAYS[:5]), "holidays": []}


class _Thing(NamedTuple):
    """Something that two parts may both describe."""

    identity: Hashable
    name: str
    row: Row
    fields: tuple[str, ...]  # on which they must agree


def disagreements(parts: list[Row]) -> Iterator[Fault]:
    """One fault for each field of each thing, however many parts differ from the first."""
    first: dict[Hashable, tuple[str | None, Row]] = {}
    told: set[Hashable] = set()
    for part in parts:
        label = part.child("part").text("id")
        for thing in _things(part):
            first_label, first_row = first.setdefault(thing.identity, (label, thing.row))
            for field in thing.fields if first_row is not thing.row else ():
                ours = _value(thing.row, field)
                theirs = _value(first_row, field)
                if ours != theirs and (thing.name, field) not in told:
                    told.add((thing.name, field))
                    message = (
                        f"parts {label} and {first_label} disagree on {thing.name}: "
                        f"{label} has {_shown(ours)}, and {first_label} has {_shown(theirs)}"
                    )
                    yield thing.row.fault(field, message)


def _things(part: Row) -> Iterator[_Thing]:
    yield _Thing("as_of", "the day to plan from", part, ("as_of",))
    if part.items("containers"):
        yield _Thing("bol_fee", "the fee on a bill of lading", part, ("bol_fee",))

    for site in part.rows("sites"):
        name = site.text("id")
        yield _Thing(("site", name), f"when {name} works", site, ("working_days", "holidays"))

    for port in part.rows("ports"):
        name = port.text("id")
        yield _Thing(("port", name), f"the cutoff at {name}", port, ("cutoff_days",))
        yield _Thing(("port", name), f"how late vessels are at {name}", port, ("delay",))
        for route in port.rows("routes"):
            way = name, route.text("site"), route.text("mode")
            yield _Thing(
                ("route", way),
                "the route from {} to {} by {}".format(*way),
                route,
                ("cost", "lead_days", "delay"),
            )

    for lane in part.rows("truck_lanes"):
        way = lane.text("from"), lane.text("to"), lane.text("mode")
        yield _Thing(("lane", way), "the lane from {} to {} by {}".format(*way), lane, ("cost", "lead_days"))

    for run in part.rows("milk_runs"):
        leg = run.text("from"), run.text("to")
        for weekday in (day for day in WEEKDAYS if day in run.items("days")):
            terms = ("cost_per_pallet", "lead_days", "max_pallets")
            yield _Thing(("run", leg, weekday), "the milk run from {} to {}".format(*leg), run, terms)


def _value(row: Row, field: str) -> Any:
    value = row.fields.get(field)
    if value is None:
        value = DEFAULTS.get(field)
    return sorted(set(map(str, value))) if isinstance(value, list) else value


def _shown(value: Any) -> str:
    return (", ".join(value) or "none")[:200] if isinstance(value, list) else json.dumps(value, default=str)
