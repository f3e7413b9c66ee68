"""Lays enacted shipments over the ERP's data, so that each counts once whether tracking shows it or not."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.planning.container_numbers import container_key, is_same_container
from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.tracking import TrackedContainer
from supplyroute.contracts.routing.ledger import AppliedEntry, EnactedMove, TrackingState

# How far a new container's date may be from a shipment's, if it is to be taken for that shipment.
MAX_DAYS_EARLY = 7
MAX_DAYS_LATE = 14


class EnactedShipments:
    def __init__(self, instance: PartInstance, enacted: Sequence[EnactedMove]) -> None:
        self.leaving: list[EnactedMove] = []  # still in the warehouse's stock
        self.untracked: list[tuple[EnactedMove, int]] = []  # with the units that tracking does not show
        self.states: dict[str, TrackingState] = {}
        self.applied: list[AppliedEntry] = []
        self.warnings: list[InputWarning] = []

        self._as_of = instance.as_of
        self._sites = {site.id for site in instance.sites}
        self._paths = {move.id: f"enacted[{index}]" for index, move in enumerate(enacted)}
        moves = sorted(enacted, key=lambda move: (move.arrive, move.id))
        shown = _shown(moves, instance) if moves else {}
        for move in moves:
            self._apply(move, shown.get(move.id, {}))

    def add(self, move: EnactedMove) -> None:
        """One that has yet to leave, and that tracking cannot show."""
        self.leaving.append(move)
        self.untracked.append((move, move.quantity or 0))

    def _apply(self, move: EnactedMove, containers: dict[str, int]) -> None:
        if move.depart and move.depart >= self._as_of:
            self.leaving.append(move)

        missing = (move.quantity or 0) - sum(containers.values())
        load = f"{move.quantity} units for {move.to} on {move.route}"
        names = ", ".join(containers)
        if not missing:
            self.states[move.id] = "shown"
            self._note(move, f"{load} are taken to be tracking's {names}.")
        elif move.arrive < self._as_of:
            self.states[move.id] = "shown" if containers else "arrived"
        elif move.to not in self._sites:
            self.states[move.id] = "differs"
            text = f"names {move.to}, which is not a site of this part, so its units arrive nowhere"
            self._warn(move, "enacted_site_unknown", text)
        else:
            self.states[move.id] = "differs" if containers else "waiting"
            self.untracked.append((move, missing))
            self._note(move, f"{load} leave on {move.depart} and arrive on {move.arrive}.")
            if containers:
                text = f"is for {load}; tracking's {names} lack {missing} of them, which are still counted"
                self._warn(move, "enacted_quantity_differs", text)

    def _note(self, move: EnactedMove, text: str) -> None:
        self.applied.append(AppliedEntry(id=move.id, effect="committed", message=text))

    def _warn(self, move: EnactedMove, code: str, text: str) -> None:
        message = f"Ledger entry {move.id} {text}."
        self.warnings.append(InputWarning(code=code, path=self._paths[move.id], message=message))


def _shown(moves: Sequence[EnactedMove], instance: PartInstance) -> dict[str, dict[str, int]]:
    """By move, the units of it in each container. One that a move names comes first, and then the nearest."""
    containers = instance.tracking().containers
    unclaimed = {box.id: box.quantity for box in containers}
    pairs = [(move, box) for move in moves for box in _candidates(move, containers, instance)]
    pairs.sort(key=lambda pair: (not _is_named(*pair), abs((pair[1].arrive - pair[0].arrive).days)))

    shown: dict[str, dict[str, int]] = defaultdict(dict)
    for move, box in pairs:
        missing = (move.quantity or 0) - sum(shown[move.id].values())
        if units := min(missing, unclaimed[box.id]):
            shown[move.id][box.id] = units
            unclaimed[box.id] -= units
    return shown


def _candidates(
    move: EnactedMove, containers: Sequence[TrackedContainer], instance: PartInstance
) -> Iterator[TrackedContainer]:
    """Unless the containers from before the move are known, none can be told for new until it has left."""
    older = set(map(container_key, move.other_containers or ()))
    can_tell = move.other_containers is not None or (move.depart and move.depart < instance.as_of)
    for box in containers:
        is_new = can_tell and box.site == move.to and container_key(box.id) not in older
        is_near = -MAX_DAYS_EARLY <= (box.arrive - move.arrive).days <= MAX_DAYS_LATE
        if _is_named(move, box) or (is_new and is_near):
            yield box


def _is_named(move: EnactedMove, box: TrackedContainer) -> bool:
    return bool(move.reference) and (box.bol == move.reference or is_same_container(box.id, move.reference))
