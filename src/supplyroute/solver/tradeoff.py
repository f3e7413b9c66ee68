"""The efficient edge of a set of outcomes, each with a transport cost and a shortage."""

from collections.abc import Iterable
from typing import NamedTuple


class Outcome(NamedTuple):
    transport: float
    shortage: float


def efficient(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """Those that are the cheapest at some shortage rate, by rising transport: the lower convex hull."""
    hull: list[Outcome] = []
    for outcome in sorted(outcomes):
        if hull and outcome.shortage >= hull[-1].shortage:
            continue  # dearer, and no less short
        while len(hull) > 1 and break_even(hull[-2], hull[-1]) > break_even(hull[-1], outcome):
            hull.pop()
        hull.append(outcome)
    return hull


def break_even(cheaper: Outcome, dearer: Outcome) -> float:
    """The shortage rate at which the two cost the same."""
    return (dearer.transport - cheaper.transport) / (cheaper.shortage - dearer.shortage)
