"""Figures held against their limits, and the warnings that come of it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import pairwise
from typing import NamedTuple, TypeVar

from supplyroute.contracts.base.plausible_limits import STRAY_DATE, Limit
from supplyroute.contracts.base.problems import InputWarning, json_path

IMPLAUSIBLE = "figure_implausible"
MAX_WARNINGS_PER_LIMIT = 10
MIN_PEERS = 3
PEAK_SHARE = 0.05  # of a series, that may all be spikes
MIN_PEAK_UNITS = 5  # a slow mover's ones and twos say nothing about its largest order

Path = tuple[str | int, ...]
Key = TypeVar("Key")


class Figure(NamedTuple):
    """`measure` is what the limit applies to: the figure itself, or its ratio to another."""

    limit: Limit
    path: Path
    subject: str
    measure: float


def questioned(figures: Iterable[Figure], code: str = IMPLAUSIBLE) -> list[InputWarning]:
    """One warning for each field that is out of range. A whole column of them is cut short."""
    by_limit: dict[Limit, list[Figure]] = defaultdict(list)
    seen = set()
    for figure in figures:
        is_in_range = figure.limit.min <= figure.measure <= figure.limit.max
        if not is_in_range and (figure.path, figure.subject) not in seen:
            seen.add((figure.path, figure.subject))
            by_limit[figure.limit].append(figure)
    warnings = []
    for limit, found in by_limit.items():
        for number, figure in enumerate(found[:MAX_WARNINGS_PER_LIMIT], start=1):
            finding = limit.finding.format(in_words(figure.measure))
            message = f"{figure.subject} {finding}. {limit.advice}. It is used as given."
            if number == MAX_WARNINGS_PER_LIMIT < len(found):
                message += f" There are {len(found) - number:,} more like it."
            warnings.append(InputWarning(code=code, path=json_path(figure.path), message=message))
    return warnings


def in_words(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"


def fields_of(row: object, path: Path, owner: str, /, **limits: Limit) -> Iterator[Figure]:
    """The row's own figures, by field. One that it lacks is passed over."""
    for name, limit in limits.items():
        if (value := getattr(row, name, None)) is not None:
            yield Figure(limit, (*path, name), f"The {name} of {owner}", value)


def peaks(
    series: Mapping[Key, float | None], limit: Limit, min_peak: float = MIN_PEAK_UNITS
) -> Iterator[tuple[Key, float]]:
    """Those few that stand far above all the rest, and how many times as high they are."""
    sizes = sorted(filter(None, series.values()), reverse=True)
    few = max(1, int(PEAK_SHARE * len(sizes)))
    if len(sizes) < few + MIN_PEERS:
        return
    usual = max(sizes[few], min_peak)
    if usual > 0 and sizes[0] > limit.max * usual:
        yield from ((key, size / usual) for key, size in series.items() if size and size > limit.max * usual)


def stray_dates(dates: Iterable[date], anchor: date | None = None) -> dict[date, int]:
    """Those that a long gap parts from the anchor, or else from the middle date, and their days from it."""
    days = sorted({*dates, *filter(None, [anchor])})
    if not days:
        return {}
    middle = anchor or days[len(days) // 2]
    gaps = [(before, after) for before, after in pairwise(days) if (after - before).days > STRAY_DATE.max]
    first = max((after for _, after in gaps if after <= middle), default=days[0])
    last = min((before for before, _ in gaps if before >= middle), default=days[-1])
    return {day: max(first - day, day - last).days for day in days if not first <= day <= last}
