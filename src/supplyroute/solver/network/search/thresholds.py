"""Takes out of a plan the moves, and the changes to yesterday's plan, that gain too little."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

from supplyroute.solver.incumbent import TIE
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.swaps import find_swaps
from supplyroute.solver.network.undoing import Undoing, Undone, leg_of

MAX_MOVES_FOR_EVERY_SET = 8
MAX_PARTNERS = 6  # tried in a pair with one move, the nearest in time


@dataclass(frozen=True)
class SavingThresholds:
    """Money that any set of moves must save, and that any set of changes to `yesterday` must."""

    min_saving: float = 0.0
    min_change_saving: float = 0.0
    yesterday: Plan = field(default_factory=Plan)  # valid today, and with the pins

    def __bool__(self) -> bool:
        return bool(self.min_saving or self.min_change_saving)

    def kept(self, network: Network, plan: Plan) -> Plan:
        """The moves of the plan that need not save anything."""
        held = self.yesterday if self.min_change_saving else network.pinned
        unchanged = [move for move in held.moves() if plan.choice(move) == held.choice(move)]
        return Plan().choosing({move: held.choice(move) for move in unchanged})

    def applied(self, network: Network, plan: Plan) -> Plan:
        """A move is only ever dropped, or put as it was yesterday, so this ends."""
        while True:
            before = plan
            if self.min_change_saving:
                plan = _undo_all_under(self.min_change_saving, Undoing(network, plan, self.yesterday))
            if self.min_saving:
                plan = _undo_all_under(self.min_saving, Undoing(network, plan, self.kept(network, plan)))
            if plan == before:
                return plan


def without_idle_swaps(network: Network, plan: Plan) -> Plan:
    """A search that stops early can leave a swap that saves nothing, since each of its moves alone does."""
    undoing = Undoing(network, plan, network.pinned)
    for swap in find_swaps(Undoing(network, plan)):
        _undo_if_under(TIE, undoing, swap.moves)
    return undoing.plan


def _undo_all_under(threshold: float, undoing: Undoing) -> Plan:
    """One sweep, the least gain first. Single moves go before sets are formed, which leaves fewer sets."""
    for sets in (_single_moves, _sets_of_moves):
        gains = [(_gain(undoing, undoing.undo(moves)), moves) for moves in sets(undoing)]
        for gain, moves in sorted(gains, key=lambda each: each[0]):
            if gain < threshold:
                _undo_if_under(threshold, undoing, moves)
    return undoing.plan


def _undo_if_under(threshold: float, undoing: Undoing, moves: list[Move]) -> None:
    changes = list(filter(undoing.is_change, moves))  # some may have been undone already
    if changes:
        undone = undoing.undo(changes)
        if _gain(undoing, undone) < threshold:
            undoing.adopt(undone)


def _gain(undoing: Undoing, undone: Undone) -> float:
    """What the moves gain in the cost that the solve minimises."""
    allowance = undoing.network.allowance
    if allowance is None or undone.total == math.inf:
        return undone.total
    is_within = undoing.shortage_cost.sum() + undone.shortage_cost.sum() <= allowance
    return undone.transport if is_within else math.inf


def _single_moves(undoing: Undoing) -> Iterator[list[Move]]:
    return ([move] for move in undoing.changes())


def _sets_of_moves(undoing: Undoing) -> Iterator[list[Move]]:
    """All of them if the changes are few; else those that can gain less together than apart."""
    changes = undoing.changes()
    if len(changes) <= MAX_MOVES_FOR_EVERY_SET:
        for size in range(2, len(changes) + 1):
            yield from map(list, combinations(changes, size))
        return

    yield changes
    yield from _by_bill(undoing.network, changes)
    yield from _neighbours(undoing, changes)
    for swap in find_swaps(Undoing(undoing.network, undoing.plan)):
        moves = list(filter(undoing.is_change, swap.moves))
        if moves:
            yield moves


def _by_bill(network: Network, changes: list[Move]) -> Iterator[list[Move]]:
    on_bill: dict[int, list[Move]] = defaultdict(list)
    for move in changes:
        if not isinstance(move, Departure):
            on_bill[network.containers[move].bill].append(move)
    return iter(on_bill.values())


def _neighbours(undoing: Undoing, changes: list[Move]) -> Iterator[list[Move]]:
    """Pairs that touch one site at about one time, such as a load and the one that it replaces."""
    at_site = defaultdict(list)
    for move in changes:
        choice = undoing.plan.choice(move) or undoing.baseline.choice(move)
        leg = leg_of(undoing.network, move, choice)
        if leg.origin != leg.to:
            at_site[leg.origin].append((leg.leaves, move))
        at_site[leg.to].append((leg.arrives, move))

    for visits in at_site.values():
        visits.sort(key=lambda visit: visit[0])
        for place, (_, move) in enumerate(visits):
            for _, other in visits[place + 1 : place + 1 + MAX_PARTNERS]:
                yield [move, other]
