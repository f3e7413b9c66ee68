"""Whether zeros could have come by chance, going by the rest of the history."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby

MAX_CHANCE = 0.001  # of zeros that are taken not to be demand
MAX_RARE_SHARE = 0.1
MIN_STEADY_SDS = 3
MIN_PERIODS = 3  # with demand, to judge by

Series = Mapping[int, float]  # the known figures, by the period's number


def zero_chance(figures: Collection[float]) -> float:
    """Of one more period. It is never less than Poisson demand of that mean would give."""
    seen = (sum(not units for units in figures) + 0.5) / (len(figures) + 1)
    return max(seen, math.exp(-sum(figures) / max(len(figures), 1)))


def is_steady(figures: Collection[float]) -> bool:
    """Whether zeros are rare, and so far from the other figures that they must have another cause."""
    busy = [units for units in figures if units]
    if len(busy) < max(MIN_PERIODS, (1 - MAX_RARE_SHARE) * len(figures)):
        return False
    mean = math.fsum(busy) / len(busy)
    variance = math.fsum((units - mean) ** 2 for units in busy) / (len(busy) - 1)
    return mean > MIN_STEADY_SDS * math.sqrt(max(variance, mean))


def coming_periods(histories: Sequence[Series]) -> set[int]:
    """The last periods, if all the histories are zero in them and that can hardly be chance."""
    totals: dict[int, float] = defaultdict(float)
    for history in histories:
        for period, units in history.items():
            totals[period] += units
    busy = sorted(period for period, units in totals.items() if units)
    if len(busy) < MIN_PERIODS:
        return set()
    run = {period for period in totals if period > busy[-1]}
    if not run:
        return set()

    past = [period for period in sorted(totals) if busy[0] <= period <= busy[-1]]
    figures = [totals[period] for period in past]
    if is_steady(figures):
        return run

    lulls = _lulls(figures)
    chance = zero_chance(figures)
    if not lulls:  # nothing shows that they pause together, so each is a witness of its own
        witnesses = [history for history in histories if run & history.keys()]
        each = ([history[period] for period in past if period in history] for history in witnesses)
        chance = min(chance, math.prod(map(zero_chance, each)))

    is_longest_lull = len(run) > max(lulls, default=0)
    is_unlikely = chance ** len(run) < MAX_CHANCE
    return run if is_longest_lull and is_unlikely else set()


def is_before_start(count: int, figures: Sequence[float]) -> bool:
    """Whether so many zeros, just before these figures, can hardly be chance."""
    if is_steady(figures):
        return True
    is_longest_lull = count > max(_lulls(figures), default=0)
    return is_longest_lull and _run_chance(count, figures) < MAX_CHANCE


def is_shutdown(count: int, others: Collection[float]) -> bool:
    """Whether so many zeros in a row, anywhere among the other figures, can hardly be chance."""
    places = len(others) + 1
    return places * _run_chance(count, others) < MAX_CHANCE


def _run_chance(count: int, others: Collection[float]) -> float:
    """The run counts as evidence too, or a slow mover's longest lull would seem rarer than it is."""
    zeros = [0.0] * count
    return zero_chance([*others, *zeros]) ** count


def _lulls(figures: Sequence[float]) -> list[int]:
    """The length of each run of zeros."""
    return [len(list(lull)) for is_busy, lull in groupby(figures, key=bool) if not is_busy]


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
