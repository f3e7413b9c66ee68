"""Tells which moves are snoozed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from supplyroute.contracts.daily.holds import Hold
from supplyroute.contracts.service.worklist import Advice


class ListedMove(NamedTuple):
    part: str
    decision: Advice
    whole: tuple[str, str]  # its job, and its swap, its load or else itself
    holds: Sequence[Hold]  # its part's that are in force


def snoozed_wholes(moves: Iterable[ListedMove]) -> set[tuple[str, str]]:
    """A swap or a load is never split. It is snoozed once each of its parts has snoozed a move in it."""
    by_whole: dict[tuple[str, str], dict[str, bool]] = defaultdict(dict)
    for part, decision, whole, holds in moves:
        by_part = by_whole[whole]
        by_part[part] = by_part.get(part, False) or any(_snoozes(hold, decision) for hold in holds)
    return {whole for whole, by_part in by_whole.items() if all(by_part.values())}


def _snoozes(hold: Hold, decision: Advice) -> bool:
    if hold.kind != "snooze":
        return False
    return hold.move is None or hold.move.covers(**vars(decision))
