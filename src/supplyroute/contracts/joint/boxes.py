"""Which containers hold several parts, and which of those must be left alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.tracking import TrackedContainer
from supplyroute.contracts.routing.instance import RoutingInstance


class BoxListing(NamedTuple):
    """A box as one part has it."""

    part: int  # its index in the input
    row: int  # the container's
    tracked: TrackedContainer | None  # None if its tracking is too poor to count it


class Boxes:
    """Every box, by the key of its number."""

    def __init__(self, parts: Sequence[RoutingInstance | None], in_faulty_parts: Iterable[str]) -> None:
        self._parts = parts
        self.listings: dict[str, list[BoxListing]] = defaultdict(list)
        for index, part in enumerate(parts):
            if part:
                for key, listing in _listings(index, part).items():
                    self.listings[key].append(listing)

        self.with_faulty_part = set(map(container_key, in_faulty_parts))
        self.disputed = {key for key, listings in self.listings.items() if self._dissenter(listings)}

    def is_left_alone(self, container: str) -> bool:
        key = container_key(container)
        return key in self.disputed or key in self.with_faulty_part

    def warnings(self) -> Iterator[InputWarning]:
        for key in sorted(self.disputed):
            first = self.listings[key][0]
            other = self._dissenter(self.listings[key])
            assert other
            message = (
                f"The parts in container {self._number(other)} disagree, so it is left alone. "
                f"{self._in_words(first)}, and {self._in_words(other)}."
            )
            path = f"parts[{other.part}].containers[{other.row}]"
            yield InputWarning(code="container_disputed", path=path, message=message)
        yield from self._alike_numbers()

    def _alike_numbers(self) -> Iterator[InputWarning]:
        """Only an ISO number is known by any spelling. Other names that nearly match are two boxes."""
        first: dict[str, BoxListing] = {}
        for key, (listing, *_) in sorted(self.listings.items()):
            earlier = first.setdefault("".join(filter(str.isalnum, key.casefold())), listing)
            if earlier.part != listing.part:
                message = (
                    f"{self._number(listing)} and {self._number(earlier)} are planned as two containers. "
                    "If they are one, write its number one way."
                )
                path = f"parts[{listing.part}].containers[{listing.row}].id"
                yield InputWarning(code="containers_alike", path=path, message=message)

    @staticmethod
    def _dissenter(listings: list[BoxListing]) -> BoxListing | None:
        first = _voyage(listings[0].tracked)
        return next((each for each in listings[1:] if _voyage(each.tracked) != first), None)

    def _number(self, listing: BoxListing) -> str | None:
        part = self._parts[listing.part]
        return part.containers[listing.row].id if part else None

    def _in_words(self, listing: BoxListing) -> str:
        part = self._parts[listing.part]
        assert part
        box = listing.tracked
        if box is None:
            return f"{part.label} lacks its site or its dates"
        where = f"{part.label} has it at {box.site} on {box.arrive}"
        if box.booking is None:
            return f"{where}, past changing"
        return f"{where}, by {box.booking.route.mode} from {box.booking.port.id} on {box.booking.port_eta}"


def _listings(index: int, part: RoutingInstance) -> dict[str, BoxListing]:
    tracked = {container_key(box.id): box for box in part.tracking().containers}
    listings: dict[str, BoxListing] = {}
    for row, container in enumerate(part.containers):
        if container.id:
            key = container_key(container.id)
            listings.setdefault(key, BoxListing(index, row, tracked.get(key)))
    return listings


def _voyage(box: TrackedContainer | None) -> tuple[Any, ...] | None:
    """What the parts in a box must agree on."""
    if box is None:
        return None
    booking = box.booking
    booked = (booking.port.id, booking.port_eta, booking.route.mode) if booking else None
    return box.site, box.arrive, booked
