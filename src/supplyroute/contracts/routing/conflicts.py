"""Finds where plans that were made one part at a time cannot all be carried out."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from supplyroute.contracts.base.fields import WEEKDAYS
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.routing.footprint import ExpectedContainer, Footprint
from supplyroute.contracts.routing.ledger import VOYAGE_DAYS, EnactedMove
from supplyroute.contracts.routing.result import MilkRunTransfer, Reroute, TruckTransfer

MAX_PARTS_NAMED = 8
CONFLICT_CODES = ("container_shared", "milk_run_overbooked")
PLAN_TOGETHER = "To plan them together, use `route-together` or /v1/joint-routing."

RoutingMove = Reroute | TruckTransfer | MilkRunTransfer | EnactedMove


@dataclass(frozen=True)
class PartPlan:
    part: str
    footprint: Footprint
    moves: Sequence[RoutingMove]  # advised or enacted, on top of those in the footprint


@dataclass(frozen=True)
class Conflict:
    warning: InputWarning
    move_ids: dict[str, set[str]]  # for each part concerned, even one that makes no move


class Conflicts:
    """Of several plans for one part, the last counts: they are alternatives, and do not add up."""

    def __init__(self, plans: Iterable[PartPlan]) -> None:
        latest = sorted({plan.part: plan for plan in plans}.values(), key=lambda plan: plan.part)
        found = [*_shared_containers(latest), *_overbooked_runs(latest)]
        self.warnings = [conflict.warning for conflict in found]
        self._by_part: dict[str, list[Conflict]] = defaultdict(list)
        for conflict in found:
            for part in conflict.move_ids:
                self._by_part[part].append(conflict)

    def of_part(self, part: str) -> list[InputWarning]:
        return [conflict.warning for conflict in self._by_part[part]]

    def of_move(self, part: str, move_id: str) -> list[InputWarning]:
        return [conflict.warning for conflict in self._by_part[part] if move_id in conflict.move_ids[part]]


@dataclass(frozen=True)
class _Claim:
    """What one part's plan does with a container."""

    part: str
    container: ExpectedContainer
    reroute: Reroute | EnactedMove | None

    def goes_along_with(self, reroute: Reroute | EnactedMove) -> bool:
        if self.reroute:
            return (self.reroute.to, self.reroute.mode) == (reroute.to, reroute.mode)
        is_diversion = reroute.origin != reroute.to
        same_mode = self.container.mode == reroute.mode or (self.container.mode is None and is_diversion)
        return self.container.site == reroute.to and same_mode

    def is_on_voyage_of(self, other: "_Claim") -> bool:
        ours, theirs = self.container.due, other.container.due
        return not (ours and theirs) or abs((ours - theirs).days) <= VOYAGE_DAYS

    @property
    def in_words(self) -> str:
        if self.reroute:
            return f"sent to {self.reroute.to} by {self.reroute.mode}"
        mode = f" by {self.container.mode}" if self.container.mode else ""
        return (
            f"still counted on at {self.container.site}{mode}"
            if self.container.site
            else "listed with no site"
        )


def _claims(plan: PartPlan) -> dict[str, _Claim]:
    containers = {container_key(container.number): container for container in plan.footprint.boxes}
    reroutes: dict[str, Reroute | EnactedMove] = {}
    for move in (*plan.footprint.enacted, *plan.moves):
        if not (isinstance(move, Reroute | EnactedMove) and move.container):
            continue
        key = container_key(move.container)
        is_overruled = (
            move in plan.footprint.enacted and key in containers and containers[key].site != move.to
        )
        if not is_overruled:
            reroutes[key] = move
    return {key: _Claim(plan.part, container, reroutes.get(key)) for key, container in containers.items()}


def _shared_containers(plans: Sequence[PartPlan]) -> Iterator[Conflict]:
    by_container: dict[str, list[_Claim]] = defaultdict(list)
    for plan in plans:
        for key, claim in _claims(plan).items():
            by_container[key].append(claim)

    for _, claims in sorted(by_container.items()):
        # A number is used again, so its claims may be of several voyages.
        while mover := next((claim for claim in claims if claim.reroute), None):
            aboard = [claim for claim in claims if claim.is_on_voyage_of(mover)]
            claims = [claim for claim in claims if not claim.is_on_voyage_of(mover)]
            if mover.reroute and not all(claim.goes_along_with(mover.reroute) for claim in aboard):
                yield _container_conflict(mover.container.number, aboard)


def _container_conflict(number: str, claims: list[_Claim]) -> Conflict:
    parts_by_way: dict[str, list[str]] = defaultdict(list)
    for claim in sorted(claims, key=lambda claim: claim.reroute is None):
        parts_by_way[claim.in_words].append(claim.part)
    ways = "; ".join(f"{way} for {_named(parts)}" for way, parts in parts_by_way.items())
    message = f"Container {number} holds {len(claims)} parts and can go only one way. It is {ways}."
    return Conflict(
        InputWarning(code="container_shared", path="containers", message=f"{message} {PLAN_TOGETHER}"),
        {claim.part: {claim.reroute.id} if claim.reroute else set() for claim in claims},
    )


def _overbooked_runs(plans: Sequence[PartPlan]) -> Iterator[Conflict]:
    loads: dict[tuple[date, str, str], list[tuple[PartPlan, RoutingMove]]] = defaultdict(list)
    for plan in plans:
        for move in (*plan.footprint.enacted, *plan.moves):
            if move.type == "milk_run" and move.depart and move.depart >= plan.footprint.as_of:
                loads[move.depart, str(move.origin), move.to].append((plan, move))

    for (depart, origin, to), booked in sorted(loads.items()):
        pallets: Counter[str] = Counter()
        move_ids: dict[str, set[str]] = defaultdict(set)
        for plan, move in booked:
            if pallet := plan.footprint.units_per_pallet:
                pallets[plan.part] += -(-(move.quantity or 0) // pallet)
                move_ids[plan.part].add(move.id)

        # Where parts give different limits, the run takes at least the largest.
        limits = [
            run.max_pallets
            for plan, _ in booked
            for run in plan.footprint.runs
            if (run.origin, run.to) == (origin, to) and WEEKDAYS[depart.weekday()] in run.days
        ]
        if len(pallets) > 1 and limits and pallets.total() > max(limits):
            shares = _named([f"{count} of {part}" for part, count in pallets.items()])
            message = (
                f"The milk run from {origin} to {to} on {depart} takes {max(limits)} pallets, "
                f"but {len(pallets)} parts put {pallets.total()} on it: {shares}. {PLAN_TOGETHER}"
            )
            warning = InputWarning(code="milk_run_overbooked", path="milk_runs", message=message)
            yield Conflict(warning, dict(move_ids))


def _named(parts: list[str]) -> str:
    rest = len(parts) - MAX_PARTS_NAMED
    return ", ".join(parts[:MAX_PARTS_NAMED]) + (f" and {rest} more" if rest > 0 else "")
