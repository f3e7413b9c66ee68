"""Marginal analysis: one unit at a time, by fill rate gained for the money."""

import heapq
from collections.abc import Callable

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.service_parts.group import Group

ROUNDING = 1e-13  # running sums keep this far clear of a target, so that a fresh sum still meets it
STEPS_BETWEEN_CHECKS = 2000  # a fast mover alone can take many times as many


class Stopped(Exception):
    """The caller asked to stop before every target was met."""


def greedy_stock(group: Group, targets: Floats, should_stop: Callable[[], bool]) -> Ints:
    """The method of the lecture slides "Swifty Service Parts". It meets the targets, but is not optimal.

    It starts from each part's mean lead-time demand, above which a Poisson fill rate is concave.
    """
    start = np.floor(group.mean + 1e-9).astype(np.int64)
    return topped_up(group, targets, np.minimum(start, group.top), should_stop)


def topped_up(group: Group, targets: Floats, start: Ints, should_stop: Callable[[], bool]) -> Ints:
    """Adds units until every target is met. Each goes to the part i with the highest

        (sum of w_ki over the classes k still short) * (f_i(s_i + 1) - f_i(s_i)) / c_i

    in the symbols of `Group`.
    """
    missing = (targets - group.class_fill(start)).tolist()
    classes_short = sum(gap > 0 for gap in missing)
    if not classes_short:
        return start
    missing = [gap + ROUNDING if gap > 0 else gap for gap in missing]

    # Lists by part, since NumPy is slow on one element at a time.
    choice = (group.first[:-1] + start).tolist()
    last_choice = (group.first[1:] - 1).tolist()
    costs = group.unit_cost.clip(min=1e-12).tolist()
    fill = group.fill
    shares = group.shares

    def priority(part: int) -> float:
        """Negated, since a heap gives its least first."""
        weight: float = sum(share for each, share in shares[part] if missing[each] > 0)
        return -weight * float(fill[choice[part] + 1] - fill[choice[part]]) / float(costs[part])

    queue = [(priority(part), part) for part in range(len(choice)) if choice[part] < last_choice[part]]
    heapq.heapify(queue)
    steps = 0
    while classes_short and queue:
        steps += 1
        if steps % STEPS_BETWEEN_CHECKS == 0 and should_stop():
            raise Stopped

        queued, part = heapq.heappop(queue)
        if queued == priority(part):  # or else one of its classes has since been satisfied
            choice[part] += 1
            gain = float(fill[choice[part]] - fill[choice[part] - 1])
            for each, share in shares[part]:
                if 0 < missing[each] <= share * gain:
                    classes_short -= 1
                missing[each] -= share * gain
        if choice[part] < last_choice[part]:
            heapq.heappush(queue, (priority(part), part))
    return np.array(choice, dtype=np.int64) - group.first[:-1]


def trimmed(group: Group, targets: Floats, start: Ints) -> Ints:
    """Without the units that no target needs, dearest first."""
    stock = start.copy()
    slack = (group.class_fill(start) - targets - ROUNDING).tolist()  # by class
    for part in np.argsort(-group.unit_cost, kind="stable").tolist():
        level_0 = group.first[part]
        fill = group.fill[level_0 : level_0 + stock[part] + 1]  # up to its present level
        can_lose = min(slack[each] / share for each, share in group.shares[part])
        if stock[part] > 0 and fill[-1] - fill[-2] <= can_lose:
            stock[part] = np.searchsorted(fill, fill[-1] - can_lose)
            lost = float(fill[-1] - fill[stock[part]])
            for each, share in group.shares[part]:
                slack[each] -= share * lost
    return stock
