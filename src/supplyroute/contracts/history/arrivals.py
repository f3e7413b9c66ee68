"""Makes sense of a history of shipments: what was due when, what travelled together, and what came of it."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import median_low
from typing import TYPE_CHECKING, Any, NamedTuple

from supplyroute.contracts.base.plausibility import stray_dates
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.history import shipment_flaws as flaws
from supplyroute.contracts.history.delay_fit_result import Stage
from supplyroute.contracts.planning.container_numbers import container_key

if TYPE_CHECKING:
    from supplyroute.contracts.history.delay_fit import PastShipment

# Promises for one vessel, or for one container, that are further apart than this are of two trips.
SAME_TRIP_DAYS = 10
NAMES = ("vessel", "carrier", "port", "site", "mode", "route")
DATES = ("depart", "port_eta", "docked", "site_eta", "arrived")


class Arrival(NamedTuple):
    """One shipment, over one stage of its way. Days are ordinals."""

    group: tuple[str, ...]  # (port, carrier), (mode, port, site) or (mode, route); "" if it is not known
    ride: Hashable  # the same for those that travelled together
    due: int
    arrived: int | None  # None while it is under way


@dataclass
class _Shipment:
    """A row, with one spelling for each name and with days as ordinals."""

    index: int
    container: str
    vessel: str
    carrier: str
    port: str
    site: str
    mode: str
    route: str
    depart: int | None
    port_eta: int | None
    docked: int | None
    site_eta: int | None
    arrived: int | None

    @property
    def promised(self) -> int:
        return self.port_eta or self.site_eta or 0

    @property
    def is_load(self) -> bool:
        """Beside a port and its date, a route is only the name of a trade lane."""
        return bool(self.route) and not (self.port and self.port_eta)

    def order(self) -> tuple[int | str, ...]:
        """By promise, and then by all else, so that the order of the rows does not matter."""
        days = (getattr(self, field) or 0 for field in DATES)
        return (self.promised, *days, *(getattr(self, field) for field in NAMES))


class Arrivals:
    """The arrivals of each stage, and the warnings about the rows that they came from."""

    def __init__(self, rows: Sequence["PastShipment"], as_of: date | None, max_days_late: int) -> None:
        self.as_of = as_of or _last_arrival(rows)
        self.by_stage: dict[Stage, list[Arrival]] = {"vessel": [], "inland": [], "shipping": []}
        self._today = self.as_of.toordinal()
        self._max_days_late = max_days_late
        self._flaws = flaws.Flaws()

        shipments = self._once_each(sorted(_shipments(rows), key=_Shipment.order))
        for shipment in shipments:
            self._drop_future_arrivals(shipment)
            if not (shipment.port or shipment.route):
                self._flaws.note(flaws.NO_PLACE, shipment.index, "port")

        self._add_loads([each for each in shipments if each.is_load])
        self._add_containers([each for each in shipments if each.port and not each.is_load])

        self.warnings = self._flaws.warnings()
        is_any_under_way = any(each.arrived is None for stage in self.by_stage.values() for each in stage)
        if as_of is None and is_any_under_way:
            message = (
                f"The history is taken to be of {self.as_of}, the day of its last arrival. If it was taken "
                "later, give `as_of`: those under way are then later than they seem."
            )
            self.warnings.append(InputWarning(code="as_of_assumed", path="as_of", message=message))

    def _once_each(self, shipments: list[_Shipment]) -> list[_Shipment]:
        kept = [each for each in shipments if not each.container]
        numbered = (each for each in shipments if each.container)
        for first, *repeats in _trips(numbered, lambda each: (each.container, each.port, each.route)):
            for repeat in repeats:
                self._flaws.note(flaws.REPEATED, repeat.index, "container")
                first.docked = _later(first.docked, repeat.docked)
                first.arrived = _later(first.arrived, repeat.arrived)
            kept.append(first)
        return sorted(kept, key=_Shipment.order)

    def _drop_future_arrivals(self, shipment: _Shipment) -> None:
        for field in ("docked", "arrived"):
            if (getattr(shipment, field) or 0) > self._today:
                self._flaws.note(flaws.IN_FUTURE, shipment.index, field)
                setattr(shipment, field, None)

    def _add_loads(self, loads: list[_Shipment]) -> None:
        is_recorded = any(load.arrived for load in loads)
        modes = {load.route: load.mode for load in loads if load.mode}
        for load in loads:
            if load.site_eta is None:
                self._flaws.note(flaws.NO_PROMISE, load.index, "site_eta")
            elif not is_recorded:
                self._flaws.note(flaws.NO_ARRIVAL, load.index, "arrived")
            elif self._is_sound(load, "arrived", load.site_eta, load.depart):
                group = (modes.get(load.route, ""), load.route)
                ride = (load.route, load.depart or load.site_eta)
                self.by_stage["shipping"].append(Arrival(group, ride, load.site_eta, load.arrived))

    def _add_containers(self, boxes: list[_Shipment]) -> None:
        if not any(box.docked for box in boxes):
            for box in boxes:
                self._flaws.note(flaws.NO_ARRIVAL, box.index, "docked")
            return

        for box in boxes:
            if box.port_eta is None:
                self._flaws.note(flaws.NO_PROMISE, box.index, "port_eta")

        has_site_dates = any(box.site_eta or box.arrived for box in boxes)
        is_recorded = any(box.arrived for box in boxes)
        for call, on_board in enumerate(_trips((box for box in boxes if box.port_eta), _vessel_of)):
            for box in self._docking(on_board):
                assert box.port_eta
                self.by_stage["vessel"].append(
                    Arrival((box.port, box.carrier), call, box.port_eta, box.docked)
                )
                if box.docked and is_recorded:
                    self._add_inland(box, call)
                elif box.docked and has_site_dates:
                    self._flaws.note(flaws.NO_ARRIVAL, box.index, "arrived")

    def _docking(self, on_board: list[_Shipment]) -> Iterator[_Shipment]:
        """Those of one vessel's call whose dates at the port can be used."""
        docked = [box for box in on_board if box.docked and self._docks_soundly(box)]
        yield from docked

        for box in [box for box in on_board if not box.docked]:
            if docked and box.vessel:
                self._flaws.note(flaws.FROM_VESSEL, box.index, "docked")
                box.docked = median_low(each.docked or 0 for each in docked)
            if box.arrived and not box.docked:
                self._flaws.note(flaws.NO_ARRIVAL, box.index, "docked")
            elif self._docks_soundly(box):
                yield box

    def _docks_soundly(self, box: _Shipment) -> bool:
        assert box.port_eta
        return self._is_sound(box, "docked", box.port_eta, box.depart)

    def _add_inland(self, box: _Shipment, call: int) -> None:
        """It is due as long after it docked as it was promised to be."""
        assert box.port_eta
        assert box.docked
        if not (box.site and box.mode):
            self._flaws.note(flaws.NO_ROUTE, box.index, "mode" if box.site else "site")
        elif box.site_eta is None:
            self._flaws.note(flaws.NO_PROMISE, box.index, "site_eta")
        elif box.site_eta < box.port_eta:
            self._flaws.note(flaws.STALE_PROMISE, box.index, "site_eta")
        else:
            due = box.docked + box.site_eta - box.port_eta
            group = (box.mode, box.port, box.site)
            if self._is_sound(box, "arrived", due, box.docked):
                self.by_stage["inland"].append(Arrival(group, (call, group), due, box.arrived))

    def _is_sound(self, shipment: _Shipment, field: str, due: int, start: int | None) -> bool:
        arrived = getattr(shipment, field)
        if arrived is None:
            flaw = flaws.NO_ARRIVAL if self._today - due > self._max_days_late else None
        elif start and arrived < start:
            flaw = flaws.BEFORE_DEPARTURE
        else:
            flaw = flaws.TOO_FAR if abs(arrived - due) > self._max_days_late else None

        if flaw:
            self._flaws.note(flaw, shipment.index, field)
        return flaw is None


def _shipments(rows: Sequence["PastShipment"]) -> Iterator[_Shipment]:
    spellings = {field: _spellings({getattr(row, field) for row in rows}) for field in NAMES}
    for index, row in enumerate(rows):
        names: dict[str, Any] = {field: spellings[field][getattr(row, field)] for field in NAMES}
        days: dict[str, Any] = {field: (day := getattr(row, field)) and day.toordinal() for field in DATES}
        yield _Shipment(index, container_key(row.container or ""), **names, **days)


def _spellings(names: set[str | None]) -> dict[str | None, str]:
    """One for those that differ only in case or spaces."""
    chosen: dict[str, str] = {}
    spellings: dict[str | None, str] = {None: ""}
    for name in sorted(filter(None, names), key=lambda name: (name.isupper(), name != name.strip(), name)):
        spellings[name] = chosen.setdefault(" ".join(name.casefold().split()), name)
    return spellings


def _last_arrival(rows: Sequence["PastShipment"]) -> date:
    """One in the wrong year must not make all that is under way look lost."""
    days = [day for row in rows for day in (row.docked, row.arrived) if day]
    last_promise = max(day for row in rows for day in (row.port_eta, row.site_eta) if day)
    strays = stray_dates(days)
    return max((day for day in days if day not in strays or day <= last_promise), default=max(days))


def _vessel_of(box: _Shipment) -> Hashable:
    return (box.port, box.vessel) if box.vessel else (box.port, box.carrier, box.port_eta)


def _trips(shipments: Iterable[_Shipment], key: Callable[[_Shipment], Hashable]) -> list[list[_Shipment]]:
    """`shipments` are in order of promise. A vessel, like a container, comes again under the same name."""
    by_key: dict[Hashable, list[list[_Shipment]]] = defaultdict(list)
    for shipment in shipments:
        trips = by_key[key(shipment)]
        if not trips or shipment.promised - trips[-1][0].promised > SAME_TRIP_DAYS:
            trips.append([])
        trips[-1].append(shipment)
    return [trip for trips in by_key.values() for trip in trips]


def _later(one: int | None, other: int | None) -> int | None:
    return max(one or 0, other or 0) or None
