"""Lays enacted moves over the ERP's data, so that each counts once whether the ERP shows it or not."""

from collections import defaultdict
from datetime import date, timedelta
from typing import Literal

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.planning.container_numbers import container_key, is_same_container
from supplyroute.contracts.planning.delays import if_ever_off
from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.transport import Container, PortRoute, Transfer
from supplyroute.contracts.routing.ledger import VOYAGE_DAYS, AppliedEntry, EnactedMove, TrackingState
from supplyroute.contracts.routing.matching import Matching

MAX_TRACKING_LAG_DAYS = 7
DISAGREEMENTS = (
    "enacted_site_unknown",
    "enacted_container_missing",
    "enacted_overruled",
    "enacted_quantity_differs",
)


class Supply:
    """The containers and transfers to plan with. Rows keep their places; one that has arrived is None."""

    def __init__(self, instance: PartInstance, enacted: list[EnactedMove]) -> None:
        self.containers: list[Container | None] = list(instance.containers)
        self.transfers: list[Transfer | None] = list(instance.transfers)
        self.held: set[str] = set()  # the keys of containers whose route is settled
        self.paid_fees: set[tuple[str, str, str | None]] = set()  # by bill, new site and mode
        self.applied: list[AppliedEntry] = []
        self.warnings: list[InputWarning] = []
        # By entry. A move that was due by now has arrived, unless the data says otherwise below.
        self.states: dict[str, TrackingState] = {
            move.id: "arrived" if move.arrive < instance.as_of else "waiting" for move in enacted
        }

        self._instance = instance
        self._as_of = instance.as_of
        self._paths = {move.id: f"enacted[{index}]" for index, move in enumerate(enacted)}
        self._apply(enacted)

    def _apply(self, enacted: list[EnactedMove]) -> None:
        sites = {site.id for site in self._instance.sites}
        transfers_by_leg = defaultdict(list)
        for move in sorted(enacted, key=lambda move: (move.arrive, move.id)):
            named = {move.to} if move.type == "reroute" else {move.origin, move.to}
            if move.enacted_for and move.type == "reroute":  # the box goes there, site of this part or not
                self._reroute(move)
            elif unknown := named - sites:
                if move.arrive >= self._as_of:
                    text = (
                        f"names {min(map(str, unknown))}, which is not a site of this part, and is left out"
                    )
                    self._warn(move, "enacted_site_unknown", text)
            elif move.type == "reroute":
                self._reroute(move)
            else:
                transfers_by_leg[move.origin, move.to].append(move)

        for leg, moves in transfers_by_leg.items():
            rows = {at: row for at, row in enumerate(self._instance.transfers) if (row.origin, row.to) == leg}
            self._commit(moves, rows)

    def _reroute(self, move: EnactedMove) -> None:
        rows = self._tracking_rows(move)
        if not rows:
            if move.arrive >= self._as_of:
                text = (
                    f"reroutes {move.container}, which tracking does not list, so its units are not counted"
                )
                self._warn(move, "enacted_container_missing", text)
            return

        row = min(rows.values(), key=lambda row: str(row.id))
        if self._is_overruled(move, row):
            text = f"sends {move.container} to {move.to}, but tracking now says {row.site}, which is used"
            self._warn(move, "enacted_overruled", text)
            return
        if all(site.id != move.to for site in self._instance.sites):
            self._send_away(move, rows)
            return
        if move.origin is None and row.site not in (None, move.to):
            text = (
                f"sends {move.container} to {move.to} and has no `from`, so tracking's {row.site} is taken "
                "to be its old site; if it is a newer one, take the entry back"
            )
            self._warn(move, "enacted_origin_unknown", text)

        self.held.add(container_key(str(row.id)))
        if row.bol:
            self.paid_fees.add((row.bol, move.to, move.mode))

        rerouted = self._as_rerouted(move, row)
        for place, listed in rows.items():
            self.containers[place] = rerouted.model_copy(update={"id": listed.id}) if rerouted else None

    def _send_away(self, move: EnactedMove, rows: dict[int, Container]) -> None:
        for place in rows:
            self.containers[place] = None
        self._note(move, "rerouted", f"{move.container} goes to {move.to}, where this part is not planned.")
        text = (
            f"sends {move.container} to {move.to}, which is not a site of this part, so its units are "
            "not counted"
        )
        self._warn(move, "enacted_site_unknown", text)

    def _tracking_rows(self, move: EnactedMove) -> dict[int, Container]:
        """By place. A number is used again on later voyages, and one voyage may be listed twice."""
        return {
            place: row
            for place, row in enumerate(self._instance.containers)
            if is_same_container(row.id, move.container)
            and _days_apart(row.site_eta or row.port_eta, move.arrive) <= VOYAGE_DAYS
        }

    def _as_rerouted(self, move: EnactedMove, row: Container) -> Container | None:
        """The row as it stands once the move is made. None if it has arrived by now."""
        is_shown = self._is_shown(move, row)
        expected = self._arrival(move, row)
        arrive = row.site_eta if is_shown and row.site_eta else expected

        # On a route that runs late, a box that tracking still shows is overdue like any other.
        if arrive < self._as_of and not (is_shown and self._may_be_late(move, row)):
            is_partly_received = 0 < row.quantity < (move.quantity or 0)
            if not is_partly_received:
                self._note_arrival(move, row, arrive, expected)
                return None
            text = (
                f"is for {move.quantity} units in {row.id}; tracking's {row.quantity} are taken to be "
                "what is still open of them, and are used"
            )
            self._warn(move, "enacted_quantity_differs", text)

        self.states[move.id] = "shown" if is_shown else "waiting"
        if is_shown:
            return row
        self._note(move, "rerouted", f"{row.id} goes to {move.to} by {move.mode}, arriving on {arrive}.")
        return row.model_copy(update={"site": move.to, "mode": move.mode, "site_eta": arrive})

    def _note_arrival(self, move: EnactedMove, row: Container, arrive: date, expected: date) -> None:
        if expected >= self._as_of:
            text = f"has {row.id} due later than tracking's {arrive}; check that its units are in stock"
            self._warn(move, "enacted_arrived_early", text)
        elif self._may_be_late(move, row):
            text = (
                f"had {row.id} due at {move.to} on {arrive}, so it is taken to be in stock; its route has a "
                "delay, so if it is still under way, have tracking show its new route and date"
            )
            self._warn(move, "enacted_maybe_late", text)
        self._note(move, "arrived", f"{row.id} was due at {move.to} on {arrive} and is taken to be in stock.")

    def _is_shown(self, move: EnactedMove, row: Container) -> bool:
        """Whether tracking has caught up with the move: its site, its mode and its date."""
        is_diversion = move.origin not in (None, move.to)
        has_mode = row.mode == move.mode or (row.mode is None and is_diversion)
        return row.site == move.to and has_mode and not self._has_old_date(move, row)

    def _is_overruled(self, move: EnactedMove, row: Container) -> bool:
        """With no `from`, any site may be the old one, until tracking has had time to show the change."""
        if row.site in (None, move.origin, move.to):
            return False
        if move.origin:
            return True
        changed_by = row.port_eta or move.arrive
        return (self._as_of - changed_by).days > MAX_TRACKING_LAG_DAYS

    def _has_old_date(self, move: EnactedMove, row: Container) -> bool:
        """Tracking may show the new route before it shows that route's date."""
        if row.port_eta is None or row.site_eta in (None, move.arrive, self._arrival(move, row)):
            return False
        old_routes = [route for route in self._routes_open_to(row) if route.site == move.origin]
        return any(row.port_eta + timedelta(days=route.lead_days) == row.site_eta for route in old_routes)

    def _arrival(self, move: EnactedMove, row: Container) -> date:
        """By the latest word on the vessel, if there is any."""
        routes = self._new_routes(move, row)
        if row.port_eta and len(routes) == 1:
            return row.port_eta + timedelta(days=routes[0].lead_days)
        return move.arrive

    def _may_be_late(self, move: EnactedMove, row: Container) -> bool:
        return any(if_ever_off(route.delay) for route in self._new_routes(move, row))

    def _new_routes(self, move: EnactedMove, row: Container) -> list[PortRoute]:
        return [
            route for route in self._routes_open_to(row) if (route.site, route.mode) == (move.to, move.mode)
        ]

    def _routes_open_to(self, row: Container) -> list[PortRoute]:
        """Those of its port, or of every port if it names none."""
        ports = [port for port in self._instance.ports if row.port in (None, port.id)]
        return [route for port in ports for route in port.routes]

    def _commit(self, moves: list[EnactedMove], rows: dict[int, Transfer]) -> None:
        """For the moves and the ERP's rows of one leg."""
        matching = Matching(moves, rows, self._as_of)
        for move in moves:
            if move.id in matching.shown:
                self.states[move.id] = "shown"
                own_rows = {place: rows[place] for place in matching.shown[move.id]}
                erp_units, ledger_units = matching.quantities(move)
                self._follow_erp(move, own_rows, erp_units, ledger_units)
            elif move.arrive >= self._as_of:
                self._add_transfer(move, matching.lookalikes(move))

    def _add_transfer(self, move: EnactedMove, lookalikes: list[Transfer]) -> None:
        fields = {
            name: getattr(move, name) for name in ("id", "origin", "to", "quantity", "depart", "arrive")
        }
        self.transfers.append(Transfer.model_construct(**fields))
        self._note(move, "committed", f"{_load(move)} leave on {move.depart} and arrive on {move.arrive}.")

        if lookalikes:
            row = lookalikes[0]
            text = (
                f"is for {_load(move)}, and is counted as well as the ERP's transfer of {row.quantity} on "
                f"{row.depart}; if they are one move, take the entry back"
            )
            self._warn(move, "enacted_maybe_twice", text)

    def _follow_erp(
        self, move: EnactedMove, rows: dict[int, Transfer], erp_units: int, ledger_units: int
    ) -> None:
        """An overdue row is a receipt not yet booked. But one that has shrunk is what is still to come."""
        overdue = [place for place, row in rows.items() if row.arrive < self._as_of]
        if overdue and erp_units >= ledger_units:
            for place in overdue:
                self.transfers[place] = None
            self._note(move, "arrived", f"{_load(move)} were due by now and are taken to be in stock.")
        elif erp_units != ledger_units:
            have_left = all(row.depart < self._as_of for row in rows.values())
            taken_for = "what is still open of it" if erp_units < ledger_units and have_left else "it"
            erp = f"the ERP's transfer of {erp_units}"
            text = f"is for {_load(move)}; {erp} is taken to be {taken_for}, and is used"
            self._warn(move, "enacted_quantity_differs", text)

    def _note(
        self, move: EnactedMove, effect: Literal["rerouted", "committed", "arrived"], text: str
    ) -> None:
        if effect == "arrived":
            self.states[move.id] = "arrived"
        if move.enacted_for:
            text += f" It was rerouted for part {move.enacted_for}."
        self.applied.append(AppliedEntry(id=move.id, effect=effect, message=text))

    def _warn(self, move: EnactedMove, code: str, text: str) -> None:
        if code in DISAGREEMENTS:
            self.states[move.id] = "differs"
        whose = f" of part {move.enacted_for}" if move.enacted_for else ""
        message = f"Ledger entry {move.id}{whose} {text}."
        self.warnings.append(InputWarning(code=code, path=self._paths[move.id], message=message))


def _load(move: EnactedMove) -> str:
    return f"{move.quantity} units from {move.origin} to {move.to}"


def _days_apart(one: date | None, other: date | None) -> int:
    return abs((one - other).days) if one and other else 0
