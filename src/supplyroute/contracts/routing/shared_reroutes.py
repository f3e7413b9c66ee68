"""A container is one box, so a reroute that was enacted for one part holds for every part aboard."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.service.example_parts import is_example

if TYPE_CHECKING:
    from supplyroute.contracts.routing.ledger import LedgerEntry

# Container numbers are used again. No box is back from a round trip within this time.
VOYAGE_DAYS = 45


class Voyage(NamedTuple):
    """A container that a part lists, as that part spells it."""

    number: str
    due: date | None

    @property
    def key(self) -> str:
        return container_key(self.number)

    def includes(self, day: date) -> bool:
        return self.due is None or abs((self.due - day).days) <= VOYAGE_DAYS


def with_shared_reroutes(
    part: str,
    since: date,
    voyages: Iterable[Voyage],
    own: Sequence["LedgerEntry"],
    reroutes: Mapping[str, Sequence["LedgerEntry"]],
) -> list["LedgerEntry"]:
    """A part's `own` entries, and other parts' for its containers. `reroutes` are by `container_key`."""
    entries = {entry.id: entry for entry in own}
    for voyage in sorted(voyages, key=lambda voyage: voyage.number):
        aboard = [
            entry
            for entry in reroutes.get(voyage.key, ())
            if entry.arrive >= since and voyage.includes(entry.arrive) and may_share(entry.part, part)
        ]
        if all(entry.part == part for entry in aboard):
            continue

        # An imported or older ledger may send one box two ways. The last word holds, for every part.
        aboard.sort(key=lambda entry: (entry.enacted_at, entry.id))
        agreeing = [entry for entry in aboard if entry.does_the_same(aboard[-1])]
        for entry in aboard:
            if entry not in agreeing:
                entries.pop(entry.id, None)

        if all(entry.part != part for entry in agreeing):
            entries.setdefault(agreeing[0].id, _as_shared(agreeing[0], voyage))
    return list(entries.values())


def may_share(part: str, other: str) -> bool:
    """The example's containers hold no real part."""
    return is_example(part) == is_example(other)


def _as_shared(entry: "LedgerEntry", voyage: Voyage) -> "LedgerEntry":
    """Its quantity is of the other part, and says nothing of this one."""
    return entry.model_copy(update={"container": voyage.number, "quantity": None, "enacted_for": entry.part})
