"""Makes sense of container tracking, which is never clean, and says what it assumed."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from supplyroute.contracts.base.fields import WEEKDAYS
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.base.size import LONGEST_HORIZON_DAYS
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.delays import Delay, if_ever_off
from supplyroute.contracts.planning.sites import Calendar
from supplyroute.contracts.planning.transport import Container, Port, PortRoute, Transfer

EVERY_DAY = Calendar(working_days=list(WEEKDAYS))


@dataclass(frozen=True)
class Booking:
    """Where a container that can still be rerouted lands, and the route it holds from there."""

    port: Port
    route: PortRoute
    port_eta: date
    may_divert: bool = True  # only if the horizon shows what its site would lose

    @property
    def cutoff(self) -> date:
        return self.port_eta - timedelta(days=self.port.cutoff_days)


@dataclass(frozen=True)
class Journey:
    """What a container has yet to get through, as far as it bears on its being late."""

    vessel: str | None
    port: str | None
    port_eta: date
    mode: str | None
    site_eta: date  # as tracked, even if that is past
    vessel_delay: Delay | None  # None once the vessel has docked
    route_delay: Delay | None


@dataclass(frozen=True)
class TrackedContainer:
    """A container with the gaps in its tracking filled in."""

    id: str
    bol: str | None
    quantity: int
    site: str
    arrive: date
    booking: Booking | None  # None once nothing can be changed
    journey: Journey


def expected_arrival(tracked: date, as_of: date) -> date:
    """What is overdue is taken to arrive tomorrow."""
    return tracked if tracked >= as_of else as_of + timedelta(days=1)


class Tracking:
    """The containers to plan with, in order of id, and the warnings about the rows they came from."""

    def __init__(
        self,
        rows: Sequence[Container | None],
        ports: list[Port],
        as_of: date,
        horizon_days: int,
        held: Collection[str] = (),
        calendars: Mapping[str, Calendar] | None = None,
    ) -> None:
        """Rows that are None are passed over, and `held` containers cannot be rerouted.

        `calendars` is by site. A site that has none works every day.
        """
        self._ports = {port.id: port for port in ports}
        self._as_of = as_of
        self._horizon_days = horizon_days
        self._held = set(map(container_key, held))
        self._calendars = calendars or {}
        self._spellings = _spellings(rows)
        self._seen: set[str] = set()

        self.warnings: list[InputWarning] = []
        self.missed_cutoffs: dict[str | None, date] = {}  # by container
        tracked = [self._read(_Entry(index, row, self.warnings)) for index, row in enumerate(rows) if row]
        self.containers = sorted(filter(None, tracked), key=lambda container: container.id)

    def _read(self, entry: "_Entry") -> TrackedContainer | None:
        row = entry.row
        if row.id is None:
            entry.leave_out("id", "has no id")
            return None
        if row.site is None:
            entry.leave_out("site", "has no site")
            return None
        if row.port_eta is None and row.site_eta is None:
            entry.leave_out("site_eta", "has neither date")
            return None
        if self._is_duplicate(entry, row.id):
            return None
        if row.bol is None:
            entry.warn("bol_missing", "bol", "has no bill of lading and is given one of its own")

        port = self._port(entry)
        route = self._route(entry, port) if port else None
        site_eta = self._site_eta(entry, route or _slowest(port, row.site))
        if site_eta is None:
            entry.leave_out("site_eta", "has no usable site_eta, nor a route to work it out from")
            return None

        booking = None
        if port and route and container_key(row.id) not in self._held:
            booking = self._booking(entry, port, route, site_eta)

        journey = self._journey(row, port, route, site_eta)
        arrive = expected_arrival(site_eta, self._as_of)
        if arrive != site_eta:
            text = overdue(site_eta, None if journey.route_delay else arrive, row.quantity)
            entry.warn("container_overdue", "site_eta", text)
        return TrackedContainer(row.id, row.bol, row.quantity, row.site, arrive, booking, journey)

    def _journey(self, row: Container, port: Port | None, route: PortRoute | None, site_eta: date) -> Journey:
        port_eta = row.port_eta or site_eta - timedelta(days=route.lead_days if route else 0)
        vessel_delay = row.delay or (port.delay if port else None)
        return Journey(
            vessel=row.vessel,
            port=port.id if port else None,
            port_eta=port_eta,
            mode=route.mode if route else row.mode,
            site_eta=site_eta,
            vessel_delay=if_ever_off(vessel_delay) if port_eta >= self._as_of else None,
            route_delay=if_ever_off(route.delay) if route else None,
        )

    def _is_duplicate(self, entry: "_Entry", name: str) -> bool:
        """Of a container's rows, the first in its chosen spelling counts."""
        spelling = self._spellings[container_key(name)]
        if name != spelling:
            entry.warn(
                "container_duplicate", "id", f"is listed twice, also as {spelling}, and is counted once"
            )
            return True
        if name in self._seen:
            entry.warn("container_duplicate", "id", "is listed twice and is counted once")
            return True
        self._seen.add(name)
        return False

    def _port(self, entry: "_Entry") -> Port | None:
        if entry.row.port is not None:
            return self._ports[entry.row.port]
        site = entry.row.site
        serving = [port for port in self._ports.values() if any(route.site == site for route in port.routes)]
        if len(serving) == 1:
            entry.warn("port_missing", "port", f"has no port; {serving[0].id} is the one that serves {site}")
            return serving[0]
        count = "several ports serve" if serving else "no port serves"
        entry.warn("port_unresolved", "port", f"has no port and {count} {site}, so it cannot be rerouted")
        return None

    def _route(self, entry: "_Entry", port: Port) -> PortRoute | None:
        row = entry.row
        routes = [route for route in port.routes if route.site == row.site and row.mode in (None, route.mode)]
        if not routes:
            by_mode = f" by {row.mode}" if row.mode else ""
            text = f"goes to {row.site}{by_mode}, which is not a route of {port.id}, so it cannot be rerouted"
            entry.warn("route_unknown", "mode", text)
            return None
        # Of equally cheap modes the slowest, so that no supply is counted on too early.
        route = min(routes, key=lambda route: (route.cost, -route.lead_days, route.mode))
        if row.mode is None:
            entry.warn(
                "mode_missing", "mode", f"has no mode and is taken to go by the cheapest, {route.mode}"
            )
        return route

    def _site_eta(self, entry: "_Entry", route: PortRoute | None) -> date | None:
        """As tracked, unless it is missing or earlier than the port's: then the route gives it."""
        port_eta = entry.row.port_eta
        site_eta = entry.row.site_eta
        if port_eta is None or (site_eta is not None and site_eta >= port_eta):
            return site_eta
        if route is None:
            return None
        arrive = port_eta + timedelta(days=route.lead_days)
        if site_eta is not None:
            text = (
                f"is due at its site on {site_eta}, before its port on {port_eta}; {arrive} is used instead"
            )
            entry.warn("site_eta_stale", "site_eta", text)
        else:
            entry.warn(
                "site_eta_missing", "site_eta", f"has no site_eta; going by {route.mode} gives {arrive}"
            )
        return arrive

    def _booking(self, entry: "_Entry", port: Port, route: PortRoute, site_eta: date) -> Booking | None:
        """None once the port's cutoff has passed."""
        port_eta = entry.row.port_eta
        if port_eta is None:
            port_eta = site_eta - timedelta(days=route.lead_days)
            entry.warn("port_eta_missing", "port_eta", f"has no port_eta; its route gives {port_eta}")

        booking = Booking(port, route, port_eta)
        if booking.cutoff < self._as_of:
            self.missed_cutoffs[entry.row.id] = booking.cutoff
            return None

        needed = self._horizon_to_see(route.site, site_eta)
        if needed is not None and needed <= self._horizon_days:
            return booking

        if needed:
            remedy = f"horizon_days of {needed} would see it"
        else:
            remedy = f"{route.site} works no later day in the longest horizon, of {LONGEST_HORIZON_DAYS} days"
        text = (
            f"arrives on {site_eta}, too late to be used within the horizon, so it can be expedited "
            f"but not diverted; {remedy}"
        )
        entry.warn("container_beyond_horizon", "site_eta", text)
        return replace(booking, may_divert=False)

    def _horizon_to_see(self, site: str, arrive: date) -> int | None:
        """The shortest horizon that holds the site's first working day after an arrival, if any does."""
        calendar = self._calendars.get(site, EVERY_DAY)
        for day in range((arrive - self._as_of).days + 1, LONGEST_HORIZON_DAYS):
            if calendar.works_on(self._as_of + timedelta(days=day)):
                return day + 1
        return None


@dataclass(frozen=True)
class _Entry:
    """One row of `containers`, and the means to warn of it."""

    index: int
    row: Container
    warnings: list[InputWarning]

    def warn(self, code: str, field: str, text: str) -> None:
        subject = f"Container {self.row.id}" if self.row.id else "A container"
        path = f"containers[{self.index}].{field}"
        self.warnings.append(InputWarning(code=code, path=path, message=f"{subject} {text}."))

    def leave_out(self, field: str, reason: str) -> None:
        self.warn("container_left_out", field, f"{reason}; its {self.row.quantity} units are left out")


def _spellings(rows: Sequence[Container | None]) -> dict[str, str]:
    """The one name that each container goes by, whatever the order of rows: its ISO form if given."""
    names = {row.id for row in rows if row and row.id}
    chosen: dict[str, str] = {}
    for name in sorted(names, key=lambda name: (name != container_key(name), name)):
        chosen.setdefault(container_key(name), name)
    return chosen


def _slowest(port: Port | None, site: str) -> PortRoute | None:
    routes = [route for route in port.routes if route.site == site] if port else []
    return max(routes, key=lambda route: (route.lead_days, route.mode), default=None)


def overdue(due: date, arrive: date | None, quantity: float) -> str:
    when = f"on {arrive}" if arrive else "as what is left of its route's delay has it"
    caution = f"its {quantity:.0f} units may already be counted in stock"
    return f"was due on {due} and is taken to arrive {when}; {caution}"


def transfer_warnings(transfers: Sequence[Transfer | None], as_of: date) -> Iterator[InputWarning]:
    for index, transfer in enumerate(transfers):
        if transfer is None:
            continue
        arrive = expected_arrival(transfer.arrive, as_of)
        if arrive != transfer.arrive:
            subject = f"Transfer {transfer.id}" if transfer.id else f"A transfer to {transfer.to}"
            message = f"{subject} {overdue(transfer.arrive, arrive, transfer.quantity)}."
            yield InputWarning(code="transfer_overdue", path=f"transfers[{index}].arrive", message=message)
