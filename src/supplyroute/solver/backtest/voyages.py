"""When containers really dock and arrive, and how much of that tracking shows on each day."""

import math
import random
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from supplyroute.contracts.base.size import LONGEST_HORIZON_DAYS
from supplyroute.contracts.history.backtest import History
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.delays import Delay, if_ever_off
from supplyroute.contracts.planning.tracking import Journey, TrackedContainer, expected_arrival
from supplyroute.contracts.planning.transport import Container
from supplyroute.solver.network.delays.passage import Wait

PortCall = tuple[str, str | None, date]  # a vessel, its port, and the day it is due there


@dataclass(frozen=True)
class Voyage:
    """One container on one route."""

    row: Container  # with the dates that were promised
    journey: Journey
    docks: date
    arrives: date

    @property
    def due(self) -> date:
        return self.row.site_eta or self.journey.site_eta

    def tracked_on(self, today: date) -> Container:
        """A delay shows only as it happens: an overdue vessel is due today, until the day after it docks."""
        journey = self.journey
        has_docked = self.docks < today
        port_eta = self.docks if has_docked else max(journey.port_eta, today)
        slip = port_eta - journey.port_eta
        if not slip:
            return self.row

        shown = {
            "port_eta": port_eta,
            "site_eta": journey.site_eta + slip,
            # Without a name, vessels that come to share a date would pass for one.
            "vessel": self.row.vessel or f"{journey.port} {journey.port_eta}",
        }
        if journey.vessel_delay and not has_docked:
            shown["delay"] = _left_of(journey.vessel_delay, slip.days)
        return self.row.model_copy(update=shown)


def _left_of(delay: Delay, days_overdue: int) -> Delay:
    """A delay counts from the date that tracking shows, so it changes when that date slips."""
    if delay.days is None:
        mean = delay.mean_days_late or 1.0  # a geometric delay has no memory
        return Delay(late_share=1 - 1 / mean, mean_days_late=mean)

    left = {days - days_overdue: chance for days, chance in delay.days.items() if days >= days_overdue}
    total = math.fsum(left.values())
    return Delay(days={days: chance / total for days, chance in left.items()}) if total else delay


class Luck:
    """Gives actual dates where the history has them, and else samples the delays.

    A draw depends only on the seed and on the vessel or train that it is for. So it is the same whatever
    a policy has done before, and whichever containers share it.
    """

    def __init__(self, history: History) -> None:
        instance = history.instance
        self._as_of = instance.as_of
        self._seed = history.delay_seed
        self._routes = {
            (port.id, route.site, route.mode): route for port in instance.ports for route in port.routes
        }
        self._actual = {container_key(row.container): row for row in history.actual_arrivals}

        # What the actual dates say of other containers on the same vessels and trains.
        listed = instance.tracking().containers if self._actual else []
        self._dockings = self._actual_dockings(listed)
        self._days_inland: dict[tuple[PortCall, str, str | None], timedelta] = {}
        for container in listed:
            actual = self._actual.get(container_key(container.id))
            if actual and actual.arrived:
                train = _port_call(container.journey), container.site, container.journey.mode
                self._days_inland.setdefault(train, actual.arrived - self._docks(container, self._as_of))

    def voyage(self, row: Container, container: TrackedContainer, today: date) -> Voyage:
        """Flaws in tracking are settled here once, so that they are read the same way every day."""
        journey = container.journey
        settled: dict[str, object] = {
            "site_eta": journey.site_eta if journey.route_delay else container.arrive
        }
        if container.booking:
            settled |= {"port": journey.port, "port_eta": journey.port_eta}

        docks = self._docks(container, today)
        actual = self._actual.get(container_key(container.id))
        arrives = (actual and actual.arrived) or self._arrives(journey, container.site, docks)
        return Voyage(row.model_copy(update=settled), journey, docks, arrives)

    def rerouted(self, voyage: Voyage, site: str, mode: str) -> Voyage:
        """It keeps its vessel's luck, and takes that of its new route."""
        route = self._routes[str(voyage.journey.port), site, mode]
        site_eta = voyage.journey.port_eta + timedelta(route.lead_days)
        journey = replace(voyage.journey, mode=mode, site_eta=site_eta, route_delay=if_ever_off(route.delay))
        row = voyage.row.model_copy(update={"site": site, "mode": mode, "site_eta": site_eta})
        return Voyage(row, journey, voyage.docks, self._arrives(journey, site, voyage.docks))

    def _actual_dockings(self, containers: list[TrackedContainer]) -> dict[PortCall, date]:
        """Where only arrivals are given, the vessel takes as much of the blame as all of them allow."""
        given: dict[PortCall, date] = {}
        worked_out: dict[PortCall, date] = {}
        for container in containers:
            actual = self._actual.get(container_key(container.id))
            journey = container.journey
            call = _port_call(journey)
            if actual and actual.docked:
                given.setdefault(call, actual.docked)
            elif actual and actual.arrived and journey.port_eta >= self._as_of:
                docked = max(actual.arrived - (journey.site_eta - journey.port_eta), self._as_of)
                worked_out[call] = min(docked, worked_out.get(call, docked))
        return worked_out | given

    def _docks(self, container: TrackedContainer, today: date) -> date:
        journey = container.journey
        actual = self._actual.get(container_key(container.id))
        if actual and actual.docked:
            return actual.docked

        docks = self._dockings.get(_port_call(journey))
        if docks is None and journey.vessel_delay:
            docks = self._sampled(journey.port_eta, journey.vessel_delay, today, _vessel(journey))
        return min(docks or journey.port_eta, (actual and actual.arrived) or date.max)

    def _arrives(self, journey: Journey, site: str, docks: date) -> date:
        earliest = max(docks, self._as_of)
        days_inland = self._days_inland.get((_port_call(journey), site, journey.mode))
        if days_inland is not None:
            return max(docks + days_inland, earliest)

        due = docks + (journey.site_eta - journey.port_eta)
        if journey.route_delay is None:
            return expected_arrival(due, earliest)
        train = repr((_vessel(journey), journey.port, site, journey.mode))
        return self._sampled(due, journey.route_delay, earliest, train)

    def _sampled(self, due: date, delay: Delay, earliest: date, carrier: str) -> date:
        """Containers on one carrier each take the same quantile of their own delay."""
        quantile = random.Random(f"{self._seed} {carrier}").random()
        days = (due - earliest).days
        over_by = Wait.of(days, delay).over_by(max(days, 0) + LONGEST_HORIZON_DAYS)  # past any replay's end
        return earliest + timedelta(int(np.searchsorted(over_by, quantile, side="right")))


def _vessel(journey: Journey) -> str:
    return (
        " ".join(journey.vessel.casefold().split())
        if journey.vessel
        else f"{journey.port} {journey.port_eta}"
    )


def _port_call(journey: Journey) -> PortCall:
    return _vessel(journey), journey.port, journey.port_eta
