"""One fault for a name that is not defined, however many places use it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from supplyroute.contracts.base.cross_checks import Names, UnknownName
from supplyroute.contracts.base.problems import Fault, Location, fault, json_path, nearest_name, suggestion

MAX_PLACES_LISTED = 5
MAX_HINTS = 50  # each one searches all the names
MAX_FAULTS_MERGED = 100_000


class _Cause(NamedTuple):
    noun: str
    scope: Location
    name: str | None


def merged(faults: Iterable[Fault], document: Any) -> Iterator[Fault]:
    """The faults in their order, with the uses of each unknown name folded into the first."""
    found = list(islice(faults, MAX_FAULTS_MERGED))
    uses: dict[_Cause, list[UnknownName]] = defaultdict(list)
    for each in found:
        if isinstance(each, UnknownName):
            uses[_cause(each)].append(each)

    @cache
    def mentions(scope: Location) -> dict[str, int]:
        counts: dict[str, int] = defaultdict(int)
        _count_names(_at(document, scope), counts)
        return counts

    rank = {cause: number for number, cause in enumerate(uses)}
    for each in found:
        if not isinstance(each, UnknownName):
            yield each
            continue

        cause = _cause(each)
        same = uses[cause]
        if each is not same[0]:
            continue
        if rank[cause] >= MAX_HINTS:
            yield _fault(same, "it is not defined")
        elif not (_is_left_nameless(each) and _is_only_one_of_its_list(cause, uses)):
            yield _fault(same, _hint(same, mentions(each.known.scope)))


def _cause(use: UnknownName) -> _Cause:
    # Where nothing at all is defined, the missing list is the cause of them all.
    return _Cause(use.noun, use.known.scope, use.name if use.known else None)


def _is_only_one_of_its_list(cause: _Cause, causes: Iterable[_Cause]) -> bool:
    return sum(other.noun == cause.noun and other.scope == cause.scope for other in causes) == 1


def _is_left_nameless(use: UnknownName) -> bool:
    """Whether it is likely the name of a row whose own id is at fault, which is reported there."""
    return use.known.has_faulty_id and nearest_name(use.name, use.known) is None


def _hint(uses: list[UnknownName], mentions: dict[str, int]) -> str:
    name = uses[0].name
    known = uses[0].known
    if len(uses) > 1 and (misspelt := _misspelt_definition(name, known, mentions)):
        where = json_path(known.places[misspelt])
        return f"did you mean {misspelt!r}? Nothing refers to that one, so the slip is probably in {where}"
    return suggestion(name, known)


def _misspelt_definition(name: str, known: Names, mentions: dict[str, int]) -> str | None:
    """A defined name that nothing refers to: the one like this name, or else the only one."""
    unused = [each for each in known.places if mentions[each] == 1]
    if nearest_name(name, known):
        return nearest_name(name, unused)
    return unused[0] if len(unused) == 1 else None


def _fault(uses: list[UnknownName], hint: str) -> Fault:
    first, *others = uses
    message = f"unknown {first.noun}; {hint}"
    if others:
        places = ", ".join(each.path for each in others[:MAX_PLACES_LISTED])
        more = f" and {len(others) - MAX_PLACES_LISTED:,} more" if len(others) > MAX_PLACES_LISTED else ""
        message += f"{'' if hint.endswith('?') else '.'} The same goes for {places}{more}"
    return fault(first.location, first.value, message)


def _at(node: Any, location: Location) -> Any:
    for step in location:
        node = node[step]
    return node


def _count_names(document: Any, counts: dict[str, int]) -> None:
    pending = [document]
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            counts[node] += 1
        elif isinstance(node, dict):
            pending += [*node, *node.values()]
        elif isinstance(node, list):
            pending += node
