"""What the solve asks of a proof, whichever way it works."""

from typing import Protocol

from supplyroute.solver.network.plan import Plan


class Proof(Protocol):
    """Raises the incumbent's bound, in turns."""

    @property
    def can_go_on(self) -> bool:
        """Whether another turn could raise the bound."""

    @property
    def is_at_root(self) -> bool:
        """Whether it has yet to branch. Until then it is given nearly all the effort."""

    def advance(self, work: int) -> int:
        """Takes a turn of about `work`. Gives the work that the turn counts as."""

    def relaxed_plan(self) -> Plan | None:
        """A rough plan for the search to follow, if there is one. It may break rules."""


class OneAfterAnother:
    """The second proof takes over when the first can go no further."""

    def __init__(self, first: Proof, second: Proof) -> None:
        self._first = first
        self._second = second

    @property
    def _current(self) -> Proof:
        return self._first if self._first.can_go_on else self._second

    @property
    def can_go_on(self) -> bool:
        return self._current.can_go_on

    @property
    def is_at_root(self) -> bool:
        return self._current.is_at_root

    def advance(self, work: int) -> int:
        return self._current.advance(work)

    def relaxed_plan(self) -> Plan | None:
        return self._current.relaxed_plan()
