"""Lays enacted moves over the ERP's data, so that each counts once whether the ERP shows it or not."""

from collections import defaultdict
from datetime import date, timedelta
from typing import Literal

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.planning.container_numbers import container_key, is_same_container
from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.transport import Container, Transfer
from supplyroute.contracts.routing.ledger import VOYAGE_DAYS, AppliedEntry, EnactedMove
from supplyroute.contracts.routing.matching import Matching

MAX_TRACKING_LAG_DAYS = 7


class Supply:
    """The containers and transfers to plan with. Rows keep their places; one that has arrived is None."""

    def __init__(self, instance: PartInstance, enacted: list[EnactedMove]) -> None:
        self._instance, self._as_of = instance, instance.as_of
        self.containers: list[Container | None] = list(instance.containers)
        self.transfers: list[Transfer | None] = list(instance.transfers)
        self.held: set[str] = set()  # the keys of containers whose route is settled
        self.paid_fees: set[tuple[str, str, str | None]] = set()  # by bill, new site and mode
        self.applied: list[AppliedEntry] = []
        self.warnings: list[InputWarning] = []
        self._paths = {move.id: f"enacted[{index}]" for index, move in enumerate(enacted)}

        sites, on_leg = {site.id for site in instance.sites}, defaultdict(list)
        for move in sorted(enacted, key=lambda move: (move.arrive, move.id)):
            if absent := ({move.to} if move.type == "reroute" else {move.origin, move.to}) - sites:
                if move.arrive >= self._as_of:
                    text = f"names {min(map(str, absent))}, which is not a site of this part, and is left out"
                    self._warn(move, "enacted_site_unknown", text)
            elif move.type == "reroute":
                self._reroute(move)
            else:
                on_leg[move.origin, move.to].append(move)
        for leg, moves in on_leg.items():
            rows = {at: row for at, row in enumerate(instance.transfers) if (row.origin, row.to) == leg}
            self._commit(moves, rows)

    def _reroute(self, move: EnactedMove) -> None:
        places = [
            place
            for place, row in enumerate(self._instance.containers)
            if is_same_container(row.id, move.container)
            and _days_apart(row.site_eta or row.port_eta, move.arrive) <= VOYAGE_DAYS
        ]
        if not places:
            if move.arrive >= self._as_of:
                text = (
                    f"reroutes {move.container}, which tracking does not list, so its units are not counted"
                )
                self._warn(move, "enacted_container_missing", text)
            return
        row = min((self._instance.containers[place] for place in places), key=lambda row: str(row.id))
        if self._is_overruled(move, row):
            text = f"sends {move.container} to {move.to}, but tracking now says {row.site}, which is used"
            self._warn(move, "enacted_overruled", text)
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
        is_diversion = move.origin not in (None, move.to)
        is_shown = row.site == move.to and (row.mode == move.mode or (row.mode is None and is_diversion))
        is_shown = is_shown and not self._has_old_date(move, row)
        arrive = (is_shown and row.site_eta) or self._arrival(move, row)
        is_partly_received = arrive < self._as_of and 0 < row.quantity < (move.quantity or 0)
        if is_partly_received:
            text = (
                f"is for {move.quantity} units in {row.id}; tracking's {row.quantity} are taken to be "
                "what is still open of them, and are used"
            )
            self._warn(move, "enacted_quantity_differs", text)
        elif arrive < self._as_of <= self._arrival(move, row):
            text = f"has {row.id} due later than tracking's {arrive}; check that its units are in stock"
            self._warn(move, "enacted_arrived_early", text)
        planned: Container | None = row
        if arrive < self._as_of and not is_partly_received:
            planned = None
            self._note(
                move, "arrived", f"{row.id} was due at {move.to} on {arrive} and is taken to be in stock."
            )
        elif not is_shown:
            planned = row.model_copy(update={"site": move.to, "mode": move.mode, "site_eta": arrive})
            self._note(move, "rerouted", f"{row.id} goes to {move.to} by {move.mode}, arriving on {arrive}.")
        for place in places:
            spelling = self._instance.containers[place].id
            self.containers[place] = planned and planned.model_copy(update={"id": spelling})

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
        return any(
            route.site == move.origin and row.port_eta + timedelta(days=route.lead_days) == row.site_eta
            for port in self._instance.ports
            for route in port.routes
            if row.port in (None, port.id)
        )

    def _arrival(self, move: EnactedMove, row: Container) -> date:
        """By the latest word on the vessel, if there is any."""
        leads = [
            route.lead_days
            for port in self._instance.ports
            for route in port.routes
            if row.port in (None, port.id) and (route.site, route.mode) == (move.to, move.mode)
        ]
        return row.port_eta + timedelta(days=leads[0]) if row.port_eta and len(leads) == 1 else move.arrive

    def _commit(self, moves: list[EnactedMove], rows: dict[int, Transfer]) -> None:
        matching = Matching(moves, rows, self._as_of)
        for move in moves:
            if move.id in matching.shown:
                self._follow_erp(
                    move, {at: rows[at] for at in matching.shown[move.id]}, *matching.quantities(move)
                )
            elif move.arrive >= self._as_of:
                self._add_transfer(move, matching.lookalikes(move))

    def _add_transfer(self, move: EnactedMove, lookalikes: list[Transfer]) -> None:
        fields = {
            name: getattr(move, name) for name in ("id", "origin", "to", "quantity", "depart", "arrive")
        }
        self.transfers.append(Transfer.model_construct(**fields))
        self._note(move, "committed", f"{_load(move)} leave on {move.depart} and arrive on {move.arrive}.")
        for row in lookalikes[:1]:
            text = (
                f"is for {_load(move)}, and is counted as well as the ERP's transfer of {row.quantity} on "
                f"{row.depart}; if they are one move, take the entry back"
            )
            self._warn(move, "enacted_maybe_twice", text)

    def _follow_erp(self, move: EnactedMove, rows: dict[int, Transfer], theirs: int, ours: int) -> None:
        """An overdue row is a receipt not yet booked. But one that has shrunk is what is still to come."""
        overdue = [at for at, row in rows.items() if row.arrive < self._as_of]
        if overdue and theirs >= ours:
            for at in overdue:
                self.transfers[at] = None
            self._note(move, "arrived", f"{_load(move)} were due by now and are taken to be in stock.")
        elif theirs != ours:
            is_remainder = theirs < ours and all(row.depart < self._as_of for row in rows.values())
            taken_for = "what is still open of it" if is_remainder else "it"
            erp = f"the ERP's transfer of {theirs}"
            text = f"is for {_load(move)}; {erp} is taken to be {taken_for}, and is used"
            self._warn(move, "enacted_quantity_differs", text)

    def _note(
        self, move: EnactedMove, effect: Literal["rerouted", "committed", "arrived"], text: str
    ) -> None:
        self.applied.append(AppliedEntry(id=move.id, effect=effect, message=text))

    def _warn(self, move: EnactedMove, code: str, text: str) -> None:
        message = f"Ledger entry {move.id} {text}."
        self.warnings.append(InputWarning(code=code, path=self._paths[move.id], message=message))


def _load(move: EnactedMove) -> str:
    return f"{move.quantity} units from {move.origin} to {move.to}"


def _days_apart(one: date | None, other: date | None) -> int:
    return abs((one - other).days) if one and other else 0
