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
